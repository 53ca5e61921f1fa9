//! Which channel of a file carries which signal.

use std::str::FromStr;

use lcdconform_base::did_you_mean;

use crate::Signal::{self, *};
use crate::Signals;

/// The channels that a message lists.
const LISTED: usize = 40;

/// The signals of one bus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Wanted {
    required: &'static [Signal],
    optional: &'static [Signal],
}

impl Wanted {
    /// A parallel module, with four data lines or more.
    pub const PARALLEL: Self =
        Self { required: &[Rs, E, D4, D5, D6, D7], optional: &[Rw, D0, D1, D2, D3, Vdd] };
    /// Anything on I2C.
    pub const I2C: Self = Self { required: &[Scl, Sda], optional: &[Vdd] };
    /// A module on SPI.
    pub const SPI_MODULE: Self = Self { required: &[Sclk, Sid, Rs], optional: &[Cs, Vdd] };
    /// Anything on SPI.
    pub const SPI: Self = Self { required: &[Sclk, Sid], optional: &[Cs, Rs] };

    fn all(self) -> impl Iterator<Item = Signal> {
        self.required.iter().chain(self.optional).copied()
    }
}

/// Channels that cannot be matched with signals.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the messages show each variant's and field's meaning")]
pub enum MapError {
    #[error("`{0}` is not of the form SIGNAL=CHANNEL, as in `rs=D0,e=D1`")]
    Syntax(String),
    #[error(
        "no signal is called `{name}`.{hint} The signals are rs, rw, e, d0 to d7, scl, sda, sclk, sid, cs and vdd"
    )]
    UnknownSignal { name: String, hint: String },
    #[error("`{0}` is mapped twice")]
    SignalTwice(Signal),
    #[error("`{signal}` is not a line of this bus, which has {lines}. Check --module and --bus")]
    OtherBus { signal: Signal, lines: String },
    #[error("no channel is called `{name}`.{hint}\nThe channels are: {channels}")]
    UnknownChannel { name: String, hint: String, channels: String },
    #[error("the channel `{0}` is given for two signals")]
    ChannelTwice(String),
    #[error("{what}.\nThe channels are: {channels}\n{advice}")]
    Unresolved { what: String, channels: String, advice: String },
}

/// What a user says about the channels: `rs=D0,e=D1`. An empty channel, as in `rw=`, leaves a signal out.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Assignments(Vec<(Signal, String)>);

impl FromStr for Assignments {
    type Err = MapError;

    fn from_str(text: &str) -> Result<Self, MapError> {
        let mut pairs: Vec<(Signal, String)> = Vec::new();
        for pair in text.split(',').filter(|pair| !pair.trim().is_empty()) {
            let (name, channel) = pair.split_once('=').ok_or_else(|| MapError::Syntax(pair.to_owned()))?;
            let key = key(name);
            let usual = || Signal::ALL.into_iter().find(|&signal| rank(signal, &key) == Some(0));
            let signal = Signal::from_name(&key).or_else(usual).ok_or_else(|| {
                let hint = did_you_mean(name, Signal::ALL.map(Signal::name));
                MapError::UnknownSignal { name: name.to_owned(), hint }
            })?;
            if pairs.iter().any(|&(known, _)| known == signal) {
                return Err(MapError::SignalTwice(signal));
            }
            pairs.push((signal, channel.trim().to_owned()));
        }
        Ok(Self(pairs))
    }
}

/// The channel of each recorded signal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ChannelMap {
    pairs: Vec<(usize, Signal)>,
}

impl ChannelMap {
    /// Applies `given`, and maps the other signals by their usual names.
    pub fn resolve(channels: &[String], wanted: Wanted, given: &Assignments) -> Result<Self, MapError> {
        let keys: Vec<String> = channels.iter().map(|name| key(name)).collect();
        let mut map = Self::given(channels, wanted, given)?;
        // Where `D2` is given for E, the D names are the analyzer's inputs and say nothing about the module.
        let numbered_inputs = map
            .pairs
            .iter()
            .any(|&(channel, signal)| data_bit(&keys[channel]).is_some_and(|bit| bit != signal as u8));
        let mut ambiguous = Vec::new();
        for signal in wanted.all().filter(|&signal| given.0.iter().all(|&(named, _)| named != signal)) {
            let ranked: Vec<(u8, usize)> = map
                .free(channels)
                .filter_map(|channel| Some((rank(signal, &keys[channel])?, channel)))
                .collect();
            let best: Vec<usize> = ranked
                .iter()
                .filter(|(rank, _)| ranked.iter().all(|(other, _)| rank <= other))
                .map(|&(_, channel)| channel)
                .take(4)
                .collect();
            match best[..] {
                _ if numbered_inputs && signal < D4 => {}
                [] => {}
                [channel] => map.pairs.push((channel, signal)),
                _ => ambiguous.push((signal, best)),
            }
        }
        let settled =
            |signal: Signal| map.signals().has(signal) || ambiguous.iter().any(|&(other, _)| other == signal);
        let missing: Vec<Signal> =
            wanted.required.iter().copied().filter(|&signal| !settled(signal)).collect();
        if missing.is_empty() && ambiguous.is_empty() {
            return Ok(map);
        }
        let doubts = ambiguous.iter().map(|(signal, best)| {
            format!(
                "{signal} could be {}",
                best.iter()
                    .map(|&channel| format!("`{}`", channels[channel]))
                    .collect::<Vec<_>>()
                    .join(" or ")
            )
        });
        let absent = (!missing.is_empty())
            .then(|| format!("no channel is named for {}", names(missing.iter().copied())));
        let what = absent.into_iter().chain(doubts).collect::<Vec<_>>().join("; ");
        map.pairs.extend(ambiguous.iter().map(|(signal, best)| (best[0], *signal)));
        Err(MapError::Unresolved {
            what,
            channels: listing(channels),
            advice: map.advice(channels, &keys, wanted),
        })
    }

    fn given(channels: &[String], wanted: Wanted, given: &Assignments) -> Result<Self, MapError> {
        let mut pairs: Vec<(usize, Signal)> = Vec::new();
        for (signal, name) in given.0.iter().filter(|(_, name)| !name.is_empty()) {
            if wanted.all().all(|line| line != *signal) {
                return Err(MapError::OtherBus { signal: *signal, lines: names(wanted.all()) });
            }
            let only = |matches: &dyn Fn(&String) -> bool| {
                let mut found = channels.iter().enumerate().filter(|(_, channel)| matches(channel));
                found.next().filter(|_| found.next().is_none()).map(|(index, _)| index)
            };
            let channel = only(&|channel| channel == name)
                .or_else(|| only(&|channel| letters(channel) == letters(name)));
            let channel = channel.ok_or_else(|| MapError::UnknownChannel {
                name: name.clone(),
                hint: did_you_mean(name, channels.iter().take(1000).map(String::as_str)),
                channels: listing(channels),
            })?;
            if pairs.iter().any(|&(taken, _)| taken == channel) {
                return Err(MapError::ChannelTwice(name.clone()));
            }
            pairs.push((channel, *signal));
        }
        Ok(Self { pairs })
    }

    fn free<'a>(&'a self, channels: &[String]) -> impl Iterator<Item = usize> + use<'a> {
        (0..channels.len()).filter(|channel| self.pairs.iter().all(|(taken, _)| taken != channel))
    }

    /// Completes the map as well as names allow, and words it as an option to copy.
    fn advice(mut self, channels: &[String], keys: &[String], wanted: Wanted) -> String {
        let backpack = wanted == Wanted::PARALLEL && keys.iter().any(|key| rank(Sda, key) == Some(0));
        let has = |map: &Self, lines: &[Signal]| lines.iter().any(|&line| map.signals().has(line));
        if !has(&self, &[Rs, E]) {
            self.pairs.retain(|&(_, signal)| signal > D7);
        } else if !has(&self, &[D4, D5, D6, D7]) {
            // Four lines numbered from 0 are a 4-bit bus.
            self.pairs
                .iter_mut()
                .filter(|(_, signal)| *signal < D4)
                .for_each(|(_, signal)| *signal = Signal::ALL[*signal as usize + 4]);
        }
        for by_name in [true, false] {
            for &signal in wanted.required {
                let resembles = |&channel: &usize| {
                    !by_name
                        || signal != E
                            && keys[channel].contains(signal.name())
                            && data_bit(&keys[channel]).is_none()
                };
                let channel = self.free(channels).find(resembles).filter(|_| !self.signals().has(signal));
                self.pairs.extend(channel.map(|channel| (channel, signal)));
            }
        }
        if !wanted.required.iter().all(|&signal| self.signals().has(signal)) {
            let hint = if backpack { " For an I2C backpack, add `--bus pcf8574`." } else { "" };
            return format!(
                "This bus needs {}: check --module and --bus.{hint}",
                names(wanted.required.iter().copied())
            );
        }
        let pair = |signal| {
            self.pairs
                .iter()
                .find(|pair| pair.1 == signal)
                .map(|&(channel, _)| format!("{signal}={}", channels[channel]))
        };
        let list = wanted.all().filter_map(pair).collect::<Vec<_>>().join(",");

        let hint = if backpack { "For an I2C backpack, add `--bus pcf8574`. Otherwise, say" } else { "Say" };
        format!(
            "{hint} which is which, correcting this to match the wiring:\n  --map '{}'",
            list.replace('\'', r"'\''")
        )
    }

    /// Each mapped channel's place among the capture's channels, with its signal.
    pub fn pairs(&self) -> &[(usize, Signal)] {
        &self.pairs
    }

    /// The signals that have a channel.
    pub fn signals(&self) -> Signals {
        self.pairs.iter().map(|&(_, signal)| signal).collect()
    }
}

fn names(signals: impl Iterator<Item = Signal>) -> String {
    signals.map(Signal::name).collect::<Vec<_>>().join(", ")
}

fn listing(channels: &[String]) -> String {
    let more = if channels.len() > LISTED {
        format!(" and {} more", channels.len() - LISTED)
    } else {
        String::new()
    };
    channels[..channels.len().min(LISTED)].join(", ") + &more
}

fn letters(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// A name without its scope, its punctuation, and the words that designs put around a pin's name.
fn key(name: &str) -> String {
    let own = letters(name.rsplit('.').next().unwrap_or(name));
    let stripped = ["hd44780", "lcd", "i2c", "iic", "spi", "pin"]
        .iter()
        .fold(&own[..], |key, word| key.strip_prefix(word).unwrap_or(key));
    ["pin", "lcd", "out"].iter().fold(stripped, |key, word| key.strip_suffix(word).unwrap_or(key)).to_owned()
}

fn data_bit(key: &str) -> Option<u8> {
    let digit = ["data", "dat", "db", "d"].iter().find_map(|word| key.strip_prefix(word))?;
    digit.parse().ok().filter(|&bit| bit < 8)
}

/// 0 for a usual name of the signal, and more for a name that it only has where nothing fits better.
fn rank(signal: Signal, key: &str) -> Option<u8> {
    let (usual, possible): (&[&str], &[&str]) = match signal {
        Rs => (&["rs", "dc", "regsel", "registerselect"], &["a0", "cd", "di"]),
        Rw => (&["rw", "rnw", "rwn", "readwrite"], &[]),
        E => (&["e", "en", "enable"], &["ena"]),
        Scl => (&["scl"], &["sck", "sclk", "clk", "clock"]),
        Sda => (&["sda"], &["dat", "data"]),
        Sclk => (&["sclk", "sck"], &["clk", "clock", "scl"]),
        Sid => (&["sid", "mosi", "copi", "sdi", "si"], &["din", "dat", "data", "sda"]),
        Cs => (&["cs", "csb", "csn", "ncs", "ss", "ssn", "nss"], &["ce", "select", "enable"]),
        Vdd => (&["vdd", "vcc"], &[]),
        _ => return (data_bit(key) == Some(signal as u8)).then_some(u8::from(key.len() == 2)),
    };
    usual
        .contains(&key)
        .then_some(0)
        .or((1..).zip(possible).find(|(_, name)| **name == key).map(|(rank, _)| rank))
}
