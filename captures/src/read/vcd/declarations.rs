//! The part of a VCD before `$enddefinitions`.

use std::collections::{HashMap, HashSet};

use lcdconform_base::{Frequency, Time};

use crate::Problem;
use crate::error::{Located, printable, quoted};
use crate::read::parse_rate;
use crate::read::text::Text;
use crate::write::EXACT_TIMES;

const MOST_CHANNELS: usize = 65_536;
/// For all names with their scopes and codes.
const MOST_NAME_BYTES: usize = 4 << 20;
/// Wider vectors are memories and counters, and are passed over.
const WIDEST_VECTOR: u32 = 64;
/// Of a comment or a declaration, only this much is looked at.
const MOST_COMMAND_BYTES: usize = 4096;

/// One bit of a variable.
#[derive(Debug, Clone)]
pub(super) struct Wire {
    pub code: Vec<u8>,
    /// Its place in a vector's value, from the right.
    pub bit: u32,
}

#[derive(Debug, Default)]
pub(super) struct Declarations {
    /// Femtoseconds in a tick.
    pub tick: Option<u64>,
    pub rate: Option<Frequency>,
    pub is_exact: bool,
    pub wires: Vec<Wire>,
    /// Every identifier code, also of variables that are no channel.
    pub codes: HashSet<Vec<u8>>,
    /// The scope and the name of each wire.
    names: Vec<(String, String)>,
    seen: HashSet<(Vec<u8>, String)>,
    scopes: Vec<String>,
    name_bytes: usize,
}

/// The words up to the next `$end`.
pub(super) fn command(text: &mut Text) -> Result<Vec<String>, Located> {
    let (mut words, mut bytes) = (Vec::new(), 0);
    loop {
        match text.word()? {
            Some(b"$end") => return Ok(words),
            Some(word) => {
                bytes += word.len();
                words.extend((bytes <= MOST_COMMAND_BYTES).then(|| printable(word)));
            }
            None => return Err(Problem::damaged("a command has no `$end`").at(text.line_number())),
        }
    }
}

impl Declarations {
    pub fn read(text: &mut Text) -> Result<Self, Located> {
        let mut declared = Self::default();
        loop {
            let keyword = match text.word()? {
                Some(keyword @ [b'$', ..]) => quoted(keyword),
                // sigrok-cli puts a line about the rate before the header when it converts a file.
                Some(_) => continue,
                None => return Err(Problem::damaged("there is no `$enddefinitions`").at(text.line_number())),
            };
            let words = command(text)?;
            let understood = match &keyword[..] {
                "$enddefinitions" => return Ok(declared),
                "$timescale" => declared.timescale(&words.concat()),
                "$var" => declared.variable(&words),
                "$scope" => {
                    declared.scopes.push(words.last().cloned().unwrap_or_default());
                    declared.spend(words.concat().len() + 32)
                }
                "$upscope" => {
                    declared.scopes.pop();
                    Ok(())
                }
                _ => {
                    declared.comment(&words.join(" "));
                    Ok(())
                }
            };
            understood.map_err(|problem| problem.at(text.line_number()))?;
        }
    }

    fn comment(&mut self, comment: &str) {
        self.is_exact |= comment == EXACT_TIMES;
        let rate = comment
            .split_once("Acquisition with")
            .and_then(|(_, rest)| parse_rate(rest.split_once(" at ")?.1));
        self.rate = self.rate.or(rate);
    }

    fn timescale(&mut self, text: &str) -> Result<(), Problem> {
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(0));
        let power = ["fs", "ps", "ns", "us", "ms", "s"]
            .iter()
            .position(|known| known.eq_ignore_ascii_case(&unit.replace('µ', "u")));
        let tick = number
            .parse::<f64>()
            .ok()
            .zip(power)
            .map(|(number, power)| (number * 1e3_f64.powi(power as i32)).round());
        let tick = tick.filter(|tick| (1.0..=1e18).contains(tick));
        self.tick =
            Some(tick.ok_or_else(|| Problem::damaged(format!("`{}` is not a timescale", quoted(text))))?
                as u64);
        Ok(())
    }

    fn variable(&mut self, words: &[String]) -> Result<(), Problem> {
        let ([kind, width, code, name @ ..], true) = (words, words.len() > 3) else {
            return Err(Problem::damaged("a `$var` lacks its width, code or name"));
        };
        let width: u32 =
            width.parse().map_err(|_| Problem::damaged(format!("`{}` is not a width", quoted(width))))?;
        self.codes.insert(code.as_bytes().to_vec());
        self.spend(code.len() + 32)?;
        if width > WIDEST_VECTOR || ["real", "realtime", "string", "event", "parameter"].contains(&&kind[..])
        {
            return Ok(());
        }
        let name = name.join(" ").replace(" [", "[");
        let range =
            name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).and_then(|(base, range)| {
                let (left, right) = range.split_once(':')?;
                Some((base, left.trim().parse::<i32>().ok()?, right.trim().parse::<i32>().ok()?))
            });
        for bit in 0..width {
            let name = match range {
                Some((base, left, right)) => format!(
                    "{base}[{}]",
                    i64::from(right) + i64::from(bit) * if left < right { -1 } else { 1 }
                ),
                None if width > 1 => format!("{name}[{bit}]"),
                None => name.clone(),
            };
            // A net that passes through several modules is declared in each, and is one channel.
            if self.seen.insert((code.as_bytes().to_vec(), name.clone())) {
                let scope = self.scopes.join(".");
                self.spend(scope.len() + name.len() + code.len())?;
                self.names.push((scope, name));
                self.wires.push(Wire { code: code.as_bytes().to_vec(), bit });
            }
        }
        Ok(())
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Problem> {
        self.name_bytes += bytes;
        match () {
            () if self.wires.len() >= MOST_CHANNELS => {
                Err(Problem::PastLimit { what: "the number of channels", limit: "65536" })
            }
            () if self.name_bytes > MOST_NAME_BYTES => {
                Err(Problem::PastLimit { what: "the size of the names", limit: "4 MiB" })
            }
            () => Ok(()),
        }
    }

    /// Each wire's name, with its scope only where another has the same.
    pub fn channels(&self) -> Vec<String> {
        let mut uses = HashMap::<&str, u32>::new();
        self.names.iter().for_each(|(_, name)| *uses.entry(name).or_default() += 1);
        let shown = |(scope, name): &(String, String)| {
            if uses[&name[..]] > 1 { format!("{scope}.{name}") } else { name.clone() }
        };
        self.names.iter().map(shown).collect()
    }

    /// The declared rate's period, or else a tick.
    pub fn period(&self, tick: u64) -> Time {
        let tick = Time::from_ps(tick.div_ceil(1000) as i64);
        if self.is_exact { Time::ZERO } else { self.rate.map_or(tick, |rate| rate.period().max(tick)) }
    }
}
