//! Delays in virtual time.

use embedded_hal::delay::DelayNs;
use embedded_hal_02::blocking::delay::{DelayMs, DelayUs};
use lcdconform_base::Time;

use super::Shared;

/// Moves the board's clock on by exactly the time asked for: the least that a real delay may take.
#[derive(Debug, Clone)]
pub struct Delay {
    wires: Shared,
}

impl Delay {
    pub(super) fn new(wires: Shared) -> Self {
        Self { wires }
    }

    fn wait(&mut self, time: Time) {
        self.wires.borrow_mut().wait(time);
    }
}

impl DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        self.wait(Time::from_ns(ns.into()));
    }
}

macro_rules! delays_taking {
    ($($count:ty),+) => {$(
        impl DelayUs<$count> for Delay {
            fn delay_us(&mut self, us: $count) {
                self.wait(Time::from_us(us.into()));
            }
        }

        impl DelayMs<$count> for Delay {
            fn delay_ms(&mut self, ms: $count) {
                self.wait(Time::from_ms(ms.into()));
            }
        }
    )+};
}
delays_taking!(u8, u16, u32);
