//! Value Change Dump, as in IEEE 1364, section 18, from analyzers and from simulators.

mod declarations;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lcdconform_base::Time;
use memchr::memmem;

use self::declarations::{Declarations, command};
use super::text::{Text, whole_number};
use super::{Body, Emitter, Header, LONGEST, TOO_LONG};
use crate::error::{Located, quoted};
use crate::{Format, Problem, Signal, Signals};

/// Lines that are high before their first value: an idle serial bus. Wokwi leaves initial values out.
const IDLE: [Signal; 4] = [Signal::Scl, Signal::Sda, Signal::Sclk, Signal::Cs];
/// Lines that read low when they are x or z. The others have pull-ups.
const NOT_PULLED_UP: [Signal; 2] = [Signal::E, Signal::Vdd];

struct Dump {
    path: PathBuf,
    /// Femtoseconds in a tick.
    tick: u64,
}

pub(super) fn is_vcd(start: &[u8]) -> bool {
    let keywords: [&[u8]; 3] = [b"$timescale", b"$var ", b"$enddefinitions"];
    start.trim_ascii_start().starts_with(b"$")
        || keywords.iter().any(|keyword| memmem::find(start, keyword).is_some())
}

pub(super) fn open(path: &Path, mut text: Text) -> Result<Header, Located> {
    let declared = Declarations::read(&mut text)?;
    let cure = "add one to its header, such as `$timescale 1 ns $end`";
    let tick =
        declared.tick.ok_or_else(|| Problem::Unusable { found: "it has no `$timescale`".into(), cure })?;
    let body = Box::new(Dump { path: path.to_owned(), tick });
    Ok(Header { format: Format::Vcd, channels: declared.channels(), period: declared.period(tick), body })
}

struct Lines {
    levels: Signals,
    /// Those that have had no value yet.
    unset: Signals,
    /// The levels before any value, until the first change is given out.
    idle: Option<Signals>,
}

impl Lines {
    fn new(mapped: Signals) -> Self {
        let idle = mapped & Signals::of(&IDLE);
        Self { levels: idle, unset: mapped, idle: Some(idle) }
    }

    #[inline]
    fn emit(&mut self, now: Time, out: &mut Emitter<'_>) {
        // First values that come late, and only for some lines, are edges rather than initial levels.
        if let Some(idle) = self.idle.take().filter(|_| now > Time::ZERO && !self.unset.is_empty()) {
            out.push(Time::ZERO, idle);
        }
        out.push(now, self.levels);
    }
}

/// For each identifier code, the bits of its value that are signals. Analyzers use codes of one character.
struct Routes {
    short: Vec<Option<Vec<(u32, Signal)>>>,
    long: HashMap<Vec<u8>, Vec<(u32, Signal)>>,
}

impl Routes {
    fn new(declared: Declarations, channels: &[(usize, Signal)]) -> Self {
        let mut long: HashMap<_, Vec<_>> =
            declared.codes.into_iter().map(|code| (code, Vec::new())).collect();
        for (wire, signal) in
            channels.iter().filter_map(|&(channel, signal)| Some((declared.wires.get(channel)?, signal)))
        {
            long.entry(wire.code.clone()).or_default().push((wire.bit, signal));
        }
        Self { short: (0..=u8::MAX).map(|code| long.remove(&[code][..])).collect(), long }
    }

    #[inline]
    fn apply(&self, code: &[u8], value: &[u8], lines: &mut Lines) -> Result<(), Problem> {
        let routes = match code {
            [short] => self.short[usize::from(*short)].as_ref(),
            _ => self.long.get(code),
        };
        let undeclared =
            || Problem::damaged(format!("a value is given for `{}`, which no `$var` declares", quoted(code)));
        for &(bit, signal) in routes.ok_or_else(undeclared)? {
            // A short value is padded on the left: with zeros, unless it begins with x or z.
            let padding = value.first().map(|&first| if first == b'1' { b'0' } else { first });
            let high =
                match value.iter().rev().nth(bit as usize).copied().or(padding).map(|digit| digit | 0x20) {
                    Some(b'0' | b'l') => false,
                    Some(b'1' | b'h') => true,
                    Some(b'x' | b'z' | b'u' | b'w' | b'-') => !NOT_PULLED_UP.contains(&signal),
                    _ => return Err(Problem::damaged(format!("`{}` is not a value", quoted(value)))),
                };
            (lines.levels, lines.unset) = (lines.levels.with(signal, high), lines.unset.with(signal, false));
        }
        Ok(())
    }
}

impl Dump {
    #[inline]
    fn time(&self, digits: &[u8]) -> Result<Time, Problem> {
        let ticks = whole_number(digits)
            .ok_or_else(|| Problem::damaged(format!("`#{}` is not a time", quoted(digits))))?;
        let ps = match self.tick % 1000 {
            0 => u128::from(ticks) * u128::from(self.tick / 1000),
            _ => (u128::from(ticks) * u128::from(self.tick) + 500) / 1000,
        };
        if ps > LONGEST.as_ps() as u128 { Err(TOO_LONG) } else { Ok(Time::from_ps(ps as i64)) }
    }
}

impl Body for Dump {
    fn read(&self, channels: &[(usize, Signal)], out: &mut Emitter<'_>) -> Result<Time, Located> {
        let mut text = Text::open(&self.path)?;
        let routes = Routes::new(Declarations::read(&mut text)?, channels);
        let mut lines = Lines::new(channels.iter().map(|&(_, signal)| signal).collect());
        let (mut now, mut is_stamped, mut has_values, mut vector) = (Time::ZERO, false, false, Vec::new());
        while out.is_open() {
            let Some(word) = text.word()? else { break };
            let done = match word[0] {
                b'#' => self.time(&word[1..]).and_then(|time| {
                    if time < now {
                        return Err(Problem::TimeRunsBackwards(quoted(word)));
                    } else if time > now && (has_values || is_stamped) {
                        lines.emit(now, out);
                    }
                    (now, is_stamped) = (time, true);
                    Ok(())
                }),
                b'$' if matches!(word, b"$end" | b"$dumpvars" | b"$dumpall" | b"$dumpon" | b"$dumpoff") => {
                    Ok(())
                }
                b'$' => command(&mut text).map(|_| Ok(()))?,
                kind @ (b'b' | b'B' | b'r' | b'R' | b's' | b'S') => {
                    word[1..].clone_into(&mut vector);
                    has_values = true;
                    match text.word()? {
                        Some(code) if kind | 0x20 == b'b' => routes.apply(code, &vector, &mut lines),
                        Some(_) => Ok(()),
                        None => Err(Problem::damaged("a value lacks its identifier code")),
                    }
                }
                digit if word.len() > 1 && b"01xXzZlLhHuUwW-".contains(&digit) => {
                    has_values = true;
                    routes.apply(&word[1..], &word[..1], &mut lines)
                }
                _ => Err(Problem::damaged(format!("`{}` is neither a time nor a value", quoted(word)))),
            };
            done.map_err(|problem| problem.at(text.line_number()))?;
        }
        if has_values {
            lines.emit(now, out);
        }
        Ok(now)
    }
}
