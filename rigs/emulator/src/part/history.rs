//! The last few changes of the lines, from which setup and hold are decided.

use lcdconform_base::Time;
use lcdconform_captures::Signals;

const DEPTH: usize = 16;

#[derive(Debug)]
pub(super) struct History {
    changes: [(Time, Signals); DEPTH],
    newest: usize,
}

impl History {
    pub fn new(levels: Signals) -> Self {
        Self { changes: [(Time::MIN, levels); DEPTH], newest: 0 }
    }

    pub fn push(&mut self, time: Time, levels: Signals) {
        self.newest = (self.newest + 1) % DEPTH;
        self.changes[self.newest] = (time, levels);
    }

    pub fn newest(&self) -> Signals {
        self.changes[self.newest].1
    }

    /// The levels at `time`, a change at that very instant included.
    pub fn at(&self, time: Time) -> Signals {
        let mut index = self.newest;
        for _ in 1..DEPTH {
            if self.changes[index].0 <= time {
                break;
            }
            index = (index + DEPTH - 1) % DEPTH;
        }
        self.changes[index].1
    }

    pub fn just_before(&self, time: Time) -> Signals {
        self.at(time - Time::from_ps(1))
    }

    /// What a latch takes at `edge`. A line that moves inside the window gives the level that was not meant.
    pub fn latched(&self, edge: Time, setup: Time, hold: Time) -> Signals {
        let meant = self.just_before(edge);
        meant ^ ((self.at(edge - setup) ^ meant) | (self.just_before(edge + hold) ^ meant))
    }
}
