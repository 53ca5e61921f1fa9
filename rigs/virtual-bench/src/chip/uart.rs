//! UART0's data path, with the wire's speed and the FIFOs' depth. RP2040 datasheet, section 4.2.

use std::collections::VecDeque;

use lcdconform_base::Time;
use lcdconform_fixture::wire::BAUD;

const FIFO_DEPTH: usize = 32;
/// A start bit, eight data bits and a stop bit.
const BYTE_TIME: Time = Time::from_ps(10_000_000_000_000 / BAUD as i64);

#[derive(Debug, Default)]
pub struct Uart {
    /// Whether it is switched on, routed to its pins, and set to the cable's format. Otherwise nothing gets through.
    pub(super) in_tune: bool,
    /// Bytes on the wire, each with the time at which it is complete.
    arriving: VecDeque<(Time, u8)>,
    leaving: VecDeque<(Time, u8)>,
    received: VecDeque<u8>,
    sent: Vec<u8>,
}

fn enqueue(wire: &mut VecDeque<(Time, u8)>, now: Time, byte: u8) {
    let start = wire.back().map_or(now, |&(done, _)| done.max(now));
    wire.push_back((start + BYTE_TIME, byte));
}

impl Uart {
    /// Starts bytes on their way to the chip.
    pub fn feed(&mut self, now: Time, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| enqueue(&mut self.arriving, now, byte));
    }

    /// The bytes that have left the chip since the last call.
    pub fn drain(&mut self, now: Time) -> Vec<u8> {
        self.catch_up(now);
        std::mem::take(&mut self.sent)
    }

    pub(super) fn reset(&mut self, now: Time) {
        self.catch_up(now);
        self.leaving.clear();
        self.received.clear();
        self.in_tune = false;
    }

    pub(super) fn catch_up(&mut self, now: Time) {
        while let Some(&(_, byte)) = self.arriving.front().filter(|(done, _)| *done <= now) {
            self.arriving.pop_front();
            if self.in_tune && self.received.len() < FIFO_DEPTH {
                self.received.push_back(byte);
            }
        }
        while let Some(&(_, byte)) = self.leaving.front().filter(|(done, _)| *done <= now) {
            self.leaving.pop_front();
            self.sent.push(byte);
        }
    }

    /// When there is next something to do, if ever.
    pub(super) fn next_event(&self, now: Time) -> Option<Time> {
        let waiting = (!self.received.is_empty()).then_some(now);
        let on_the_wire =
            [self.arriving.front(), self.leaving.front()].into_iter().flatten().map(|&(done, _)| done);
        on_the_wire.chain(waiting).min()
    }

    /// The flag register.
    pub(super) fn flags(&mut self, now: Time) -> u32 {
        self.catch_up(now);
        let (busy, nothing_received) = (!self.leaving.is_empty(), self.received.is_empty());
        let (no_room, nothing_to_send) = (self.leaving.len() > FIFO_DEPTH, self.leaving.len() <= 1);
        u32::from(busy) << 3
            | u32::from(nothing_received) << 4
            | u32::from(no_room) << 5
            | u32::from(nothing_to_send) << 7
    }

    pub(super) fn read(&mut self, now: Time) -> u32 {
        self.catch_up(now);
        self.received.pop_front().unwrap_or_default().into()
    }

    pub(super) fn write(&mut self, now: Time, byte: u8) {
        self.catch_up(now);
        if self.in_tune && self.leaving.len() <= FIFO_DEPTH {
            enqueue(&mut self.leaving, now, byte);
        }
    }
}
