//! General-purpose pins.

use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin, StatefulOutputPin};
use embedded_hal_02::digital::v2 as old;
use lcdconform_captures::Signal;

use super::Shared;

/// An open-drain pin with a pull-up: set it high to read what the module drives. Each call takes the pin time.
#[derive(Debug)]
pub struct Pin {
    wires: Shared,
    signal: Option<Signal>,
    /// The level of a pin with no signal.
    spare_level: bool,
}

impl Pin {
    pub(super) fn new(wires: Shared, signal: Option<Signal>) -> Self {
        Self { wires, signal, spare_level: false }
    }

    fn set(&mut self, high: bool) -> Result<(), Infallible> {
        let mut wires = self.wires.borrow_mut();
        match self.signal {
            Some(signal) => wires.set(signal, high),
            None => self.spare_level = high,
        }
        wires.spend_pin_time();
        Ok(())
    }

    fn reads(&self, high: bool) -> Result<bool, Infallible> {
        let mut wires = self.wires.borrow_mut();
        let level = self.signal.map_or(self.spare_level, |signal| wires.is_high(signal));
        wires.spend_pin_time();
        Ok(level == high)
    }

    fn is_set(&self, high: bool) -> Result<bool, Infallible> {
        Ok(self.signal.map_or(self.spare_level, |signal| self.wires.borrow().is_set(signal)) == high)
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl StatefulOutputPin for Pin {
    fn is_set_high(&mut self) -> Result<bool, Infallible> {
        self.is_set(true)
    }

    fn is_set_low(&mut self) -> Result<bool, Infallible> {
        self.is_set(false)
    }
}

impl InputPin for Pin {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        self.reads(true)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.reads(false)
    }
}

impl old::OutputPin for Pin {
    type Error = Infallible;

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}

impl old::InputPin for Pin {
    type Error = Infallible;

    fn is_high(&self) -> Result<bool, Infallible> {
        self.reads(true)
    }

    fn is_low(&self) -> Result<bool, Infallible> {
        self.reads(false)
    }
}
