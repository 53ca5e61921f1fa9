//! How the port of a PCF8574 backpack is wired to a parallel module.

use std::fmt;
use std::str::FromStr;

use lcdconform_base::did_you_mean;

use crate::{Signal, Signals};

/// The module's lines, in the order of [`PinMap::pins`].
const LINES: [Signal; 7] =
    [Signal::Rs, Signal::Rw, Signal::E, Signal::D4, Signal::D5, Signal::D6, Signal::D7];

/// The port pin, P0 to P7, behind each of the module's lines.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PinMap {
    /// R/W has none on a board that ties it low.
    pins: [Option<u8>; 7],
}

/// Text that is neither a board's name nor a list of pins.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{text}` is not a pin map.{hint} Give ywrobot, mjkdz or lcdxio, or a different pin for each line, as in \
     `rs=0,rw=1,e=2,d4=4,d5=5,d6=6,d7=7`"
)]
pub struct PinMapError {
    text: String,
    hint: String,
}

impl PinMap {
    /// The wirings on sale, the commonest first, each by the name of a board that has it.
    pub const COMMON: [(&'static str, Self); 3] = [
        ("ywrobot", Self { pins: [Some(0), Some(1), Some(2), Some(4), Some(5), Some(6), Some(7)] }),
        ("mjkdz", Self { pins: [Some(6), Some(5), Some(4), Some(0), Some(1), Some(2), Some(3)] }),
        ("lcdxio", Self { pins: [Some(4), Some(5), Some(6), Some(0), Some(1), Some(2), Some(3)] }),
    ];

    /// The lines that are wired to the port.
    pub fn signals(self) -> Signals {
        self.levels(0xFF)
    }

    /// The module's lines while the port holds `port`.
    pub fn levels(self, port: u8) -> Signals {
        let high = self.wires().filter(|(_, pin)| port >> pin & 1 == 1);
        high.map(|(line, _)| line).collect()
    }

    fn wires(self) -> impl Iterator<Item = (Signal, u8)> {
        LINES.into_iter().zip(self.pins).filter_map(|(line, pin)| Some((line, pin?)))
    }

    fn from_list(text: &str) -> Option<Self> {
        let mut pins = [None; 7];
        for pair in text.split(',') {
            let (line, pin) = pair.split_once('=')?;
            let place = LINES.iter().position(|known| known.name().eq_ignore_ascii_case(line.trim()))?;
            let pin = pin.trim().trim_start_matches(['p', 'P']).parse().ok().filter(|&pin: &u8| pin < 8)?;
            if pins.contains(&Some(pin)) || pins[place].replace(pin).is_some() {
                return None;
            }
        }
        let complete = LINES.into_iter().zip(pins).all(|(line, pin)| pin.is_some() || line == Signal::Rw);
        complete.then_some(Self { pins })
    }
}

impl FromStr for PinMap {
    type Err = PinMapError;

    fn from_str(text: &str) -> Result<Self, PinMapError> {
        let named = Self::COMMON.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
        named.map(|(_, map)| map).or_else(|| Self::from_list(text)).ok_or_else(|| PinMapError {
            text: text.to_owned(),
            hint: did_you_mean(text, Self::COMMON.map(|(name, _)| name)),
        })
    }
}

impl fmt::Display for PinMap {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = self.wires().map(|(line, pin)| format!("{line}=P{pin}")).collect::<Vec<_>>().join(",");
        match Self::COMMON.iter().find(|(_, map)| map == self) {
            Some((name, _)) => write!(formatter, "{name} ({list})"),
            None => formatter.write_str(&list),
        }
    }
}
