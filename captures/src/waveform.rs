//! A waveform held in memory, as a rig records one scenario.

use lcdconform_base::Time;

use crate::Signals;

/// The levels of all lines from one instant on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Change {
    /// When the levels began.
    pub time: Time,
    /// The lines that are high.
    pub levels: Signals,
}

/// Level changes in time order. The first gives the initial levels.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Waveform {
    /// The lines that were recorded. All others read low.
    pub signals: Signals,
    /// The time between samples. Zero means that the times are exact, as an emulator's are.
    pub period: Time,
    /// The changes, no two at one instant.
    pub changes: Vec<Change>,
    /// When the recording stopped.
    pub end: Time,
}

impl Waveform {
    /// An empty recording of `signals`.
    pub fn new(signals: Signals, period: Time) -> Self {
        Self { signals, period, changes: Vec::new(), end: Time::ZERO }
    }

    /// Records the levels from `time` on. Levels given for the same instant replace each other.
    pub fn push(&mut self, time: Time, levels: Signals) {
        let levels = levels & self.signals;
        if self.changes.last().is_some_and(|last| last.time == time) {
            self.changes.pop();
        }
        if self.changes.last().is_none_or(|last| last.levels != levels) {
            self.changes.push(Change { time, levels });
        }
        self.end = time;
    }
}
