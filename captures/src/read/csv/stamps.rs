//! The time column: its unit, from its title, and the time of each row.

use lcdconform_base::Time;

use super::cells::Decimal;
use crate::Problem;
use crate::clock::SampleClock;
use crate::error::quoted;
use crate::read::{LONGEST, TOO_LONG};

/// What a title says that a column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Title {
    /// Ten to this power of picoseconds.
    Unit(i32),
    Samples,
    /// Time, in a unit that it does not give.
    Bare,
}

impl Title {
    /// Nothing, unless it is the title of a time column.
    pub fn of(title: &str) -> Option<Self> {
        let lower = title.to_lowercase().replace(['µ', 'μ', char::REPLACEMENT_CHARACTER], "u");
        let words: Vec<&str> =
            lower.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let unit = |word: &&str| match *word {
            "s" | "sec" | "seconds" => Some(Self::Unit(12)),
            "ms" | "milliseconds" => Some(Self::Unit(9)),
            "us" | "microseconds" => Some(Self::Unit(6)),
            "ns" | "nanoseconds" => Some(Self::Unit(3)),
            "ps" | "picoseconds" => Some(Self::Unit(0)),
            _ => None,
        };
        match words[..] {
            ["time" | "timestamp" | "t", ..] => Some(words.iter().find_map(unit).unwrap_or(Self::Bare)),
            ["sample" | "samples" | "samplenum", ..] => Some(Self::Samples),
            [word] if word.ends_with("seconds") => unit(&word),
            _ => None,
        }
    }
}

/// How a cell becomes a time.
#[derive(Debug, Clone, Copy)]
pub(super) enum Scale {
    /// Ten to the `power` of picoseconds, counted from `origin` picoseconds.
    Decimal { power: i32, origin: i128 },
    /// ISO 8601, counted from this many picoseconds after 1970.
    Calendar { origin: i128 },
    /// A sample's number times `step`.
    Samples { clock: SampleClock, step: i128 },
}

/// Picoseconds since 1970. A time without an offset is as good as UTC, since only differences matter.
pub(super) fn calendar(cell: &[u8]) -> Option<i128> {
    let text = std::str::from_utf8(cell).ok().filter(|text| text.contains(':'))?;
    let civil = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
    Some(text.parse::<jiff::Timestamp>().ok().or_else(civil)?.as_nanosecond() * 1000)
}

impl Scale {
    /// Counts from `first` where that is too late to be anything but a date.
    pub fn decimal(power: i32, first: &[u8]) -> Self {
        let first = Decimal::parse(first).and_then(|first| first.scaled(power));
        Self::Decimal { power, origin: first.filter(|&ps| ps > LONGEST.as_ps().into()).unwrap_or(0) }
    }

    #[inline]
    pub fn time(self, cell: &[u8]) -> Result<Time, Problem> {
        let ps = match self {
            Self::Decimal { power, origin } => {
                Decimal::parse(cell).and_then(|number| Some(number.scaled(power)? - origin))
            }
            Self::Calendar { origin } => calendar(cell).map(|ps| ps - origin),
            Self::Samples { clock, step } => Decimal::parse(cell).and_then(|number| {
                let sample = number.scaled(0)? / step;
                Some(sample.signum() * i128::from(clock.time(sample.unsigned_abs().try_into().ok()?).as_ps()))
            }),
        };
        match ps {
            Some(ps) if ps.abs() <= LONGEST.as_ps().into() => Ok(Time::from_ps(ps as i64)),
            Some(_) => Err(TOO_LONG),
            None => Err(Problem::Unusable {
                found: format!("`{}` is not a time", quoted(cell)),
                cure: "each row needs a plain number or an ISO 8601 time, so take out any other rows or export it again",
            }),
        }
    }
}
