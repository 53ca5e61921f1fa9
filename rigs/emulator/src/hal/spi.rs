//! An SPI controller, MSB first, in any mode. No module has a data output, so every read gives 0xFF.

use std::convert::Infallible;

use embedded_hal::spi::{self, ErrorType, Mode, Operation, Phase, Polarity, SpiBus as _};
use embedded_hal_02::blocking::spi as old;
use lcdconform_base::{Frequency, Time};
use lcdconform_captures::Signal::{Cs, Sclk, Sid};

use super::Shared;

const NOTHING_READ: u8 = 0xFF;

/// SCLK and SID, with no gaps between bytes.
#[derive(Debug)]
pub struct SpiBus {
    wires: Shared,
    mode: Mode,
    half: Time,
}

impl SpiBus {
    pub(super) fn new(wires: Shared, mode: Mode, clock: Frequency) -> Self {
        wires.borrow_mut().set(Sclk, mode.polarity == Polarity::IdleHigh);
        Self { wires, mode, half: clock.period() / 2 }
    }

    fn send(&mut self, byte: u8) {
        let mut wires = self.wires.borrow_mut();
        let idle = self.mode.polarity == Polarity::IdleHigh;
        // Data moves on the edge that does not capture it.
        let moving = idle == (self.mode.phase == Phase::CaptureOnFirstTransition);
        for bit in (0..8).rev() {
            wires.set(Sclk, moving);
            wires.set(Sid, byte >> bit & 1 == 1);
            wires.wait(self.half);
            wires.set(Sclk, !moving);
            wires.wait(self.half);
        }
        wires.set(Sclk, idle);
    }
}

impl ErrorType for SpiBus {
    type Error = Infallible;
}

impl spi::SpiBus for SpiBus {
    fn read(&mut self, words: &mut [u8]) -> Result<(), Infallible> {
        self.transfer(words, &[])
    }

    fn write(&mut self, words: &[u8]) -> Result<(), Infallible> {
        self.transfer(&mut [], words)
    }

    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), Infallible> {
        (0..read.len().max(write.len())).for_each(|index| self.send(write.get(index).copied().unwrap_or(0)));
        read.fill(NOTHING_READ);
        Ok(())
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), Infallible> {
        let sent = words.to_vec();
        self.transfer(words, &sent)
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl old::Write<u8> for SpiBus {
    type Error = Infallible;

    fn write(&mut self, words: &[u8]) -> Result<(), Infallible> {
        self.transfer(&mut [], words)
    }
}

/// An [`SpiBus`] that holds CSB low for each transaction, as a pin would.
#[derive(Debug)]
pub struct SpiDevice {
    bus: SpiBus,
}

impl SpiDevice {
    pub(super) fn new(bus: SpiBus) -> Self {
        Self { bus }
    }

    fn select(&mut self, selected: bool) {
        let mut wires = self.bus.wires.borrow_mut();
        wires.set(Cs, !selected);
        wires.spend_pin_time();
    }
}

impl ErrorType for SpiDevice {
    type Error = Infallible;
}

impl spi::SpiDevice for SpiDevice {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), Infallible> {
        self.select(true);
        for operation in operations {
            match operation {
                Operation::Read(words) => self.bus.read(words)?,
                Operation::Write(words) => self.bus.write(words)?,
                Operation::Transfer(read, write) => self.bus.transfer(read, write)?,
                Operation::TransferInPlace(words) => self.bus.transfer_in_place(words)?,
                Operation::DelayNs(ns) => self.bus.wires.borrow_mut().wait(Time::from_ns((*ns).into())),
            }
        }
        self.select(false);
        Ok(())
    }
}
