//! An I2C controller, bit by bit, and the PCF8574 that may be on its bus.

use embedded_hal::i2c::{self, ErrorKind, ErrorType, NoAcknowledgeSource, Operation};
use embedded_hal_02::blocking::i2c as old;
use lcdconform_base::{Frequency, Time};
use lcdconform_captures::Signal::{Scl, Sda};

use super::Shared;
use super::wires::Wires;

/// A byte that nothing acknowledged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum NoAcknowledge {
    /// The address. The modules with native I2C do not answer a read.
    #[error("nothing acknowledged the address {0:#04X}")]
    Address(u8),
    /// A byte after it.
    #[error("the byte {0:#04X} was not acknowledged")]
    Data(u8),
}

impl i2c::Error for NoAcknowledge {
    fn kind(&self) -> ErrorKind {
        ErrorKind::NoAcknowledge(match self {
            Self::Address(_) => NoAcknowledgeSource::Address,
            Self::Data(_) => NoAcknowledgeSource::Data,
        })
    }
}

/// An I2C bus with no gaps between its bytes. Clones share it.
#[derive(Debug, Clone)]
pub struct I2c {
    wires: Shared,
    low: Time,
    high: Time,
}

impl I2c {
    pub(super) fn new(wires: Shared, clock: Frequency) -> Self {
        // SCL is low for 56 % of a clock, which suits both the standard and the fast mode's tables.
        let high = clock.period() * 11 / 25;
        Self { wires, low: clock.period() - high, high }
    }

    /// From SCL low: sets SDA, then raises SCL.
    fn rise(&self, wires: &mut Wires, sda: bool) {
        wires.wait(self.low / 4);
        wires.set(Sda, sda);
        wires.wait(self.low - self.low / 4);
        wires.set(Scl, true);
    }

    /// Ends a clock, and gives SDA as it was.
    fn fall(&self, wires: &mut Wires) -> bool {
        wires.wait(self.high);
        let level = wires.is_high(Sda);
        wires.set(Scl, false);
        level
    }

    fn clock(&self, wires: &mut Wires, sda: bool) -> bool {
        self.rise(wires, sda);
        self.fall(wires)
    }

    fn eight_clocks(&self, wires: &mut Wires, byte: u8) -> u8 {
        (0..8).rev().fold(0, |read, bit| read << 1 | u8::from(self.clock(wires, byte >> bit & 1 == 1)))
    }

    fn start(&self, wires: &mut Wires) {
        if !wires.is_set(Scl) {
            self.rise(wires, true);
        }
        wires.wait(self.low);
        wires.set(Sda, false);
        self.fall(wires);
    }

    fn stop(&self, wires: &mut Wires) {
        self.rise(wires, false);
        wires.wait(self.high);
        wires.set(Sda, true);
    }

    fn transfer(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), NoAcknowledge> {
        let wires = &mut *self.wires.borrow_mut();
        // The backpack has no pin-level model: its answers are put on SDA here.
        let to_backpack = wires.backpack().is_some_and(|backpack| backpack.address == address);
        let is_read = |operation: &Operation<'_>| matches!(operation, Operation::Read(_));
        for run in operations.chunk_by_mut(|first, second| is_read(first) == is_read(second)) {
            self.start(wires);
            self.eight_clocks(wires, address << 1 | u8::from(is_read(&run[0])));
            if self.clock(wires, !to_backpack) {
                return Err(NoAcknowledge::Address(address));
            }
            let mut wanted: Vec<&mut u8> = Vec::new();
            for operation in run {
                match operation {
                    Operation::Read(buffer) => wanted.extend(buffer.iter_mut()),
                    Operation::Write(bytes) => {
                        bytes.iter().try_for_each(|&byte| self.send(wires, byte, to_backpack))?;
                    }
                }
            }
            let count = wanted.len();
            for (number, byte) in (1..).zip(wanted) {
                let answer = if to_backpack { wires.read_port() } else { 0xFF };
                *byte = self.eight_clocks(wires, answer);
                self.clock(wires, number == count);
            }
        }
        Ok(())
    }

    fn send(&self, wires: &mut Wires, byte: u8, to_backpack: bool) -> Result<(), NoAcknowledge> {
        self.eight_clocks(wires, byte);
        self.rise(wires, !to_backpack);
        if to_backpack {
            wires.write_port(byte);
        }
        if self.fall(wires) { Err(NoAcknowledge::Data(byte)) } else { Ok(()) }
    }
}

impl ErrorType for I2c {
    type Error = NoAcknowledge;
}

impl i2c::I2c for I2c {
    fn transaction(&mut self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), NoAcknowledge> {
        let outcome = self.transfer(address, operations);
        if !operations.is_empty() {
            self.stop(&mut self.wires.borrow_mut());
        }
        outcome
    }
}

impl old::Write for I2c {
    type Error = NoAcknowledge;

    fn write(&mut self, address: u8, bytes: &[u8]) -> Result<(), NoAcknowledge> {
        i2c::I2c::write(self, address, bytes)
    }
}

impl old::Read for I2c {
    type Error = NoAcknowledge;

    fn read(&mut self, address: u8, buffer: &mut [u8]) -> Result<(), NoAcknowledge> {
        i2c::I2c::read(self, address, buffer)
    }
}

impl old::WriteRead for I2c {
    type Error = NoAcknowledge;

    fn write_read(&mut self, address: u8, bytes: &[u8], buffer: &mut [u8]) -> Result<(), NoAcknowledge> {
        i2c::I2c::write_read(self, address, bytes, buffer)
    }
}
