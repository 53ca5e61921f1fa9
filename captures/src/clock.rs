//! From sample numbers to times.

use lcdconform_base::{Frequency, Time};

/// The instants of a run of samples. Each is the nearest picosecond, so no error builds up at 24 MHz.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SampleClock {
    whole_ps: u64,
    /// The rest of a period, in units of 2⁻⁶⁴ ps.
    fraction: u64,
}

impl SampleClock {
    pub fn new(rate: Frequency) -> Self {
        let period = (1_000_000_000_000_u128 << 64) / u128::from(rate.as_hz());
        Self { whole_ps: (period >> 64) as u64, fraction: period as u64 }
    }

    #[inline]
    pub fn time(self, sample: u64) -> Time {
        let carried = (u128::from(self.fraction) * u128::from(sample) + (1 << 63)) >> 64;
        let ps = self.whole_ps.saturating_mul(sample).saturating_add(carried as u64);
        Time::from_ps(ps.min(i64::MAX as u64) as i64)
    }
}

/// The roundest rate that has this period: 24 MHz for 41.667 ns.
pub fn rate_of(period: Time) -> Frequency {
    let hz = Frequency::from_period(period).as_hz();
    let rounded =
        (0..=hz.ilog10()).rev().map(|digits| 10_u64.pow(digits)).map(|unit| (hz + unit / 2) / unit * unit);
    rounded.map(Frequency::from_hz).find(|rate| rate.period() == period).unwrap_or(Frequency::from_hz(hz))
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
