//! sigrok's session file, version 2.

use std::io::{self, Seek, Write};

use lcdconform_base::{Frequency, Time};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{channels, lies_on, origin};
use crate::{Waveform, rate_of};

const SAMPLES_IN_A_MEMBER: u64 = 1 << 21;
/// An exact waveform is sampled more slowly rather than written longer than this.
const MOST_SAMPLES: i64 = 500_000_000;

/// Writes `waveform` with its first change at sample zero, and returns the sample rate.
///
/// An exact waveform is sampled at the slowest power of ten, up to 1 GHz, that keeps its changes apart. Its edges
/// move by up to a sample, as an analyzer would move them; [`write_vcd`](crate::write_vcd) keeps them exact.
pub fn write_sr(waveform: &Waveform, out: impl Write + Seek) -> io::Result<Frequency> {
    let rate =
        rate_of(if waveform.period == Time::ZERO { period_for_exact(waveform) } else { waveform.period });
    let channels = channels(waveform);
    let unit = channels.len().div_ceil(8).max(1);
    let options = SimpleFileOptions::default().compression_level(Some(3));
    let mut zip = ZipWriter::new(out);
    zip.start_file("version", options)?;
    write!(zip, "2")?;
    zip.start_file("metadata", options)?;
    writeln!(zip, "[global]\nsigrok version=0.5.2\n\n[device 1]\ncapturefile=logic-1")?;
    writeln!(zip, "total probes={}\nsamplerate={} Hz\ntotal analog=0", channels.len(), rate.as_hz())?;
    for (index, (_, name)) in channels.iter().enumerate() {
        writeln!(zip, "probe{}={name}", index + 1)?;
    }
    writeln!(zip, "unitsize={unit}")?;

    let nearest_sample = |time: Time| {
        let ps = (time - origin(waveform)).as_ps().max(0) as u128;
        ((ps * u128::from(rate.as_hz()) + 500_000_000_000) / 1_000_000_000_000) as u64
    };
    let (mut written, mut members, mut member) = (0, 0, Vec::new());
    for (index, change) in waveform.changes.iter().enumerate() {
        let next = waveform.changes.get(index + 1);
        let until =
            next.map_or(nearest_sample(waveform.end).max(written + 1), |next| nearest_sample(next.time));
        let bits = channels
            .iter()
            .rev()
            .fold(0_u32, |bits, &(line, _)| bits << 1 | u32::from(change.levels.has(line)));
        while written < until {
            let count = (until - written).min(SAMPLES_IN_A_MEMBER - written % SAMPLES_IN_A_MEMBER);
            member.append(&mut bits.to_le_bytes()[..unit].repeat(count as usize));
            written += count;
            if written % SAMPLES_IN_A_MEMBER == 0 || next.is_none() && written == until {
                members += 1;
                zip.start_file(format!("logic-1-{members}"), options)?;
                zip.write_all(&member)?;
                member.clear();
            }
        }
    }
    zip.finish()?.flush()?;
    Ok(rate)
}

fn period_for_exact(waveform: &Waveform) -> Time {
    let closest =
        waveform.changes.windows(2).map(|pair| pair[1].time - pair[0].time).min().unwrap_or(Time::MAX);
    let suits = |&period: &Time| lies_on(waveform, period) || period <= closest.min(Time::from_ns(100));
    let mut period = [1000, 100, 10].map(Time::from_ns).into_iter().find(suits).unwrap_or(Time::from_ns(1));
    while (waveform.end - origin(waveform)).as_ps() / period.as_ps() > MOST_SAMPLES {
        period = period * 10;
    }
    period
}
