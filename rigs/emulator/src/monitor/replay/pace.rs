//! The `busy` rule: each access must wait for the work that the one before started.

use lcdconform_base::{Frequency, Time};
use lcdconform_modules::{Module, Operation};

use crate::monitor::ledger::{Ledger, Span};
use crate::monitor::limit::Limit;
use crate::monitor::symptom::Symptom;
use crate::monitor::{Access, AccessKind};
use crate::{Ram, Registers};

#[derive(Debug)]
pub(super) struct Pace {
    /// The work that may be under way, and the access that started it.
    working: Option<(Operation, Access)>,
    /// For each operation, the longest that a good part takes.
    slowest: [Time; 5],
}

impl Pace {
    pub fn new(module: &Module) -> Self {
        let slowest = |operation| {
            module.execution.slowest(operation).max(module.controller.execution.slowest(operation))
        };
        Self { working: None, slowest: Operation::ALL.map(slowest) }
    }

    /// `registers` are as they were before the access.
    pub fn access(&mut self, access: &Access, registers: Registers, judged: bool, ledger: &mut Ledger) {
        let working = self.working.filter(|_| judged);
        let Some(next) = access.operation() else {
            match (access.busy_flag(), working) {
                (Some(false), _) => self.working = None,
                (Some(true), Some((operation, last))) => self.still_busy(operation, &last, access, ledger),
                _ => {}
            }
            return;
        };
        if let Some((operation, last)) = working {
            let place = || match last.instruction() {
                _ if registers.ram == Ram::Cgram && access.kind == AccessKind::Write => {
                    format!(" while glyph {} was being loaded", registers.address / 8)
                }
                Some(instruction) if operation == Operation::Instruction => match last.known {
                    0xFF => format!(" ({instruction})"),
                    _ => format!(" (the lone nibble {:X})", last.byte >> 4),
                },
                _ => String::new(),
            };
            ledger.measure_with(Limit::after(operation), last.end, access.start, place);
        }
        self.working = Some((next, *access));
    }

    fn still_busy(&self, operation: Operation, last: &Access, poll: &Access, ledger: &mut Ledger) {
        let (span, slowest) = (Span { from: last.end, to: poll.start }, self.slowest[operation as usize]);
        if span.length() > slowest + ledger.period && last.known == 0xFF {
            let message = || {
                format!(
                    "the busy flag is still set {} after the {operation}; a good part takes up to {slowest}",
                    span.length()
                )
            };
            ledger.flag(Symptom::StillBusy, span, message);
        }
    }
}

/// The oscillator at which the tightest wait would just suffice, rounded up to a whole kilohertz.
pub(super) fn slowest_safe_oscillator(module: &Module, ledger: &Ledger) -> Option<Frequency> {
    let needed = |operation| {
        Some(module.execution.implied_oscillator(operation, ledger.shortest(Limit::after(operation))?))
    };
    let slowest = Operation::ALL.into_iter().filter_map(needed).max()?;
    Some(Frequency::from_khz(slowest.as_hz().div_ceil(1000)))
}
