//! The sample period of a file that gives only time stamps.

use lcdconform_base::Time;

use crate::clock::gcd;

/// The stamps that are looked at. A finer grid later on would only make verdicts more cautious than they need be.
pub(super) const STAMPS_TRIED: usize = 20_000;

/// The leading digits of the rates that analyzers offer, in thousandths.
const RATES: [u64; 17] =
    [1000, 1200, 1250, 1500, 1600, 2000, 2400, 2500, 3000, 3125, 3200, 4000, 4800, 5000, 6000, 6250, 8000];

/// The coarsest grid on which the stamps lie. A period such as 31.25 ns is found although the stamps are rounded.
pub(super) fn period(stamps: &[Time]) -> Time {
    // The first and the last stamp are where the export was cut, which need not be a sample.
    let inner = if stamps.len() > 8 { &stamps[1..stamps.len() - 1] } else { stamps };
    let mut steps: Vec<u64> = inner
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).as_ps().unsigned_abs())
        .filter(|&step| step > 0)
        .collect();
    steps.sort_unstable();
    steps.dedup();
    let exact = steps.iter().copied().fold(0, gcd).max(1);
    let last_digit =
        (0..18).map(|power| 10_u64.pow(power)).take_while(|unit| exact % unit == 0).last().unwrap_or(1);
    let rounding = last_digit.max(2) as f64;
    let fits = |period: &f64| {
        let on_grid =
            |&step: &u64| (step as f64 - (step as f64 / period).round().max(1.0) * period).abs() <= rounding;
        steps.len() >= 4 && steps.iter().all(on_grid)
    };
    let periods = (0..7).flat_map(|decade| RATES.map(|rate| 1e12 / (rate * 10_u64.pow(decade)) as f64));
    let rounded = periods.take_while(|&period| period >= 6.0 * rounding).find(fits);
    Time::from_ps(rounded.map_or(0, |period| period.round() as i64).max(exact as i64))
}
