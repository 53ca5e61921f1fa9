//! An emulated module behind the `embedded-hal` 1.0 and 0.2 traits, for testing a driver with `cargo test`.
//!
//! ```
//! use hd44780_driver::HD44780;
//! use lcdconform_emulator::hal::{Board, Signal::*};
//!
//! let board = Board::for_module("hd44780")?;
//! let [rs, e, d4, d5, d6, d7] = board.pins([Rs, E, D4, D5, D6, D7]);
//! let mut delay = board.delay();
//! let mut lcd = HD44780::new_4bit(rs, e, d4, d5, d6, d7, &mut delay).unwrap();
//! lcd.write_str("Hello", &mut delay).unwrap();
//! assert_eq!(board.text()[0].trim_end(), "Hello_"); // this driver leaves the cursor on
//! # Ok::<(), lcdconform_modules::SpecError>(())
//! ```
//!
//! Time is virtual: it passes in delays, pin calls and transfers, and nothing sleeps.

mod delay;
mod i2c;
mod pin;
mod spi;
mod wires;

use std::cell::RefCell;
use std::rc::Rc;

use embedded_hal::spi::Mode;
use lcdconform_base::{Frequency, Time};
use lcdconform_captures::Waveform;
pub use lcdconform_captures::{PinMap, Signal};
use lcdconform_modules::{Module, SpecError};

pub use self::delay::Delay;
pub use self::i2c::{I2c, NoAcknowledge};
pub use self::pin::Pin;
pub use self::spi::{SpiBus, SpiDevice};
use self::wires::Wires;
use crate::monitor::{self, Report};
use crate::{Frame, PartSpec};

type Shared = Rc<RefCell<Wires>>;

/// A PCF8574 that puts a parallel module on I2C.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Backpack {
    /// Its 7-bit address.
    pub address: u8,
    /// How its port is wired to the module.
    pub pin_map: PinMap,
}

impl Default for Backpack {
    /// The commonest board: 0x27, with the data on P4 to P7.
    fn default() -> Self {
        Self { address: 0x27, pin_map: PinMap::COMMON[0].1 }
    }
}

/// The processor's side of a [`Board`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Setup {
    pin_time: Time,
    boot_time: Time,
    backpack: Option<Backpack>,
}

impl Default for Setup {
    /// A slow processor that starts with the module: 1 µs for each pin call, no boot time, no backpack.
    fn default() -> Self {
        Self { pin_time: Time::from_us(1), boot_time: Time::ZERO, backpack: None }
    }
}

impl Setup {
    /// How long it takes to set or read a pin, from 1 ns up. A short time shows what an optimised build does.
    pub fn pin_time(self, time: Time) -> Self {
        Self { pin_time: time.max(Time::from_ns(1)), ..self }
    }

    /// How long the module has had power when the driver starts.
    pub fn boot_time(self, time: Time) -> Self {
        Self { boot_time: time, ..self }
    }

    /// Puts a backpack between [`Board::i2c`] and a parallel module.
    pub fn backpack(self, backpack: Backpack) -> Self {
        Self { backpack: Some(backpack), ..self }
    }
}

/// A powered module, and the pins, buses and delays that reach it. They all share one clock.
///
/// # Panics
///
/// Its pins and buses panic after five million calls and edges, so that a driver that waits for ever fails its test.
#[derive(Debug)]
pub struct Board {
    wires: Shared,
}

impl Board {
    /// A good, typical unit of a built-in module or a module file, with the default [`Setup`].
    pub fn for_module(name: &str) -> Result<Self, SpecError> {
        Ok(Self::new(PartSpec::new(&Module::find(name)?), Setup::default()))
    }

    /// Any unit: slow, faulty, or built with another controller.
    pub fn new(part: PartSpec, setup: Setup) -> Self {
        Self { wires: Rc::new(RefCell::new(Wires::new(part, setup))) }
    }

    /// A pin wired to one of the module's lines. It starts low, or high on a line that idles high.
    ///
    /// Without a pin, R/W is tied low and a data line is open.
    pub fn pin(&self, signal: Signal) -> Pin {
        self.wires.borrow_mut().connect(signal);
        Pin::new(self.wires.clone(), Some(signal))
    }

    /// A [`pin`](Self::pin) for each of these lines.
    pub fn pins<const N: usize>(&self, signals: [Signal; N]) -> [Pin; N] {
        signals.map(|signal| self.pin(signal))
    }

    /// A pin that does not reach the controller, as for a backlight.
    pub fn spare_pin(&self) -> Pin {
        Pin::new(self.wires.clone(), None)
    }

    /// A delay in virtual time.
    pub fn delay(&self) -> Delay {
        Delay::new(self.wires.clone())
    }

    /// The I2C bus, to the backpack if there is one and else to the module.
    pub fn i2c(&self, clock: Frequency) -> I2c {
        I2c::new(self.wires.clone(), clock)
    }

    /// SCLK and SID. CSB and RS are [`pin`](Self::pin)s.
    pub fn spi_bus(&self, mode: Mode, clock: Frequency) -> SpiBus {
        SpiBus::new(self.wires.clone(), mode, clock)
    }

    /// SCLK, SID and CSB. RS is a [`pin`](Self::pin).
    pub fn spi_device(&self, mode: Mode, clock: Frequency) -> SpiDevice {
        SpiDevice::new(self.spi_bus(mode, clock))
    }

    /// The time since power-on.
    pub fn elapsed(&self) -> Time {
        self.wires.borrow().now()
    }

    /// The dots on the glass. Whatever the part lost, by being busy or hurried, is missing from them.
    pub fn frame(&self) -> Frame {
        self.wires.borrow_mut().frame()
    }

    /// Each row of the glass as the characters that it shows. The cursor under a blank cell is `_`.
    pub fn text(&self) -> Vec<String> {
        self.frame().text(self.wires.borrow().spec().font)
    }

    /// The traffic since power-on, as the processor and the module drive it. A short on a line does not show.
    pub fn waveform(&self) -> Waveform {
        self.wires.borrow().waveform()
    }

    /// That traffic, judged against the module's sheet. It finds what this unit forgave and another would not.
    pub fn report(&self) -> Report {
        let wires = self.wires.borrow();
        let backpack = wires.backpack();
        let options = monitor::Options {
            backpack: backpack.is_some(),
            pin_map: backpack.map(|backpack| backpack.pin_map),
            ..monitor::Options::default()
        };
        monitor::judge_with(&wires.spec().module, &wires.waveform(), &options)
    }
}
