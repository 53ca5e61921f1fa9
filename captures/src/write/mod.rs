//! Writers, so that any waveform opens in PulseView.

mod sr;
mod vcd;

pub use sr::write_sr;
pub(crate) use vcd::EXACT_TIMES;
pub use vcd::write_vcd;

use lcdconform_base::Time;

use crate::{Signal, Waveform};

/// The recorded signals with their channel names, the control lines first.
fn channels(waveform: &Waveform) -> Vec<(Signal, String)> {
    let (data, control): (Vec<_>, Vec<_>) = waveform.signals.iter().partition(|&signal| signal <= Signal::D7);
    control.into_iter().chain(data).map(|signal| (signal, signal.name().to_uppercase())).collect()
}

/// The instant that a file calls zero: its formats have no negative times.
fn origin(waveform: &Waveform) -> Time {
    waveform.changes.first().map_or(Time::ZERO, |first| first.time)
}

/// Whether every change falls on a multiple of `step`.
fn lies_on(waveform: &Waveform, step: Time) -> bool {
    let origin = origin(waveform);
    waveform.changes.iter().all(|change| (change.time - origin).as_ps() % step.as_ps() == 0)
}
