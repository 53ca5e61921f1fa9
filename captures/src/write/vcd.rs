//! Value Change Dump, as in IEEE 1364, section 18.

use std::io::{self, BufWriter, Write};

use lcdconform_base::Time;

use super::{channels, lies_on, origin};
use crate::{Waveform, rate_of};

/// The comment by which the reader knows that no sampling blurred the times.
pub(crate) const EXACT_TIMES: &str = "lcdconform: these times are exact";

/// Writes `waveform` with its first change at time zero. An exact waveform reads back exactly.
pub fn write_vcd(waveform: &Waveform, out: impl Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    let channels = channels(waveform);
    // PulseView makes a sample of every tick, so the coarsest that will do is the best.
    let ticks =
        [(1_000_000, "1 us"), (100_000, "100 ns"), (10_000, "10 ns"), (1000, "1 ns"), (100, "100 ps")];
    let suits = |tick: Time| match waveform.period {
        Time::ZERO => lies_on(waveform, tick),
        period => tick * 20 <= period || tick <= period && lies_on(waveform, tick),
    };
    let (tick, timescale) =
        ticks.into_iter().find(|&(ps, _)| suits(Time::from_ps(ps))).unwrap_or((1, "1 ps"));
    let stamp = |time: Time| (time - origin(waveform) + Time::from_ps(tick / 2)).as_ps() / tick;

    match (waveform.period, channels.len()) {
        (Time::ZERO, _) => writeln!(out, "$comment {EXACT_TIMES} $end")?,
        (period, count) => {
            writeln!(
                out,
                "$comment Acquisition with {count}/{count} channels at {} Hz $end",
                rate_of(period).as_hz()
            )?;
        }
    }
    writeln!(out, "$timescale {timescale} $end\n$scope module lcd $end")?;
    for ((_, name), code) in channels.iter().zip('A'..) {
        writeln!(out, "$var wire 1 {code} {name} $end")?;
    }
    writeln!(out, "$upscope $end\n$enddefinitions $end")?;
    let mut before = waveform.changes.first().map(|first| !first.levels).unwrap_or_default();
    for change in &waveform.changes {
        write!(out, "#{}", stamp(change.time))?;
        for (&(signal, _), code) in channels.iter().zip('A'..) {
            if (before ^ change.levels).has(signal) {
                write!(out, " {}{code}", u8::from(change.levels.has(signal)))?;
            }
        }
        writeln!(out)?;
        before = change.levels;
    }
    // Viewers show a level only up to the next time stamp.
    let after_last = waveform.changes.last().map_or(0, |last| stamp(last.time) + 1);
    writeln!(out, "#{}", stamp(waveform.end).max(after_last))?;
    out.flush()
}
