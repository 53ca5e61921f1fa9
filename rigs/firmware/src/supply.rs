//! The load switch, and the ADC that watches what comes out of it.

use lcdconform_fixture::{LEAST_ON_MILLIVOLTS, MOST_OFF_MILLIVOLTS};
use rp2040_hal::pac;

use crate::clock::{Clock, TICKS_PER_MICROSECOND};
use crate::pins;

/// The 3.3 V reference, behind a divider of two equal resistors.
const FULL_SCALE_MILLIVOLTS: u32 = 6600;
const READING_INTERVAL: u64 = 100 * TICKS_PER_MICROSECOND;
/// A quarter of a second.
const MOST_READINGS: u32 = 2500;

pub struct Supply {
    adc: pac::ADC,
}

impl Supply {
    pub fn new(adc: pac::ADC) -> Self {
        adc.cs().write(|control| control.en().set_bit());
        while adc.cs().read().ready().bit_is_clear() {}
        Self { adc }
    }

    pub fn millivolts(&self) -> u16 {
        const CONVERSIONS: u32 = 4;
        let convert = |_| {
            self.adc.cs().write(|control| control.en().set_bit().start_once().set_bit());
            while self.adc.cs().read().ready().bit_is_clear() {}
            u32::from(self.adc.result().read().result().bits())
        };
        ((0..CONVERSIONS).map(convert).sum::<u32>() * FULL_SCALE_MILLIVOLTS / (CONVERSIONS << 12)) as u16
    }

    /// Returns once the supply has stopped rising, or has drained: the sheets count their waits from there.
    /// If it never does, the server finds that out from its own reading.
    pub fn switch(&self, clock: &mut Clock, on: bool) {
        pins::set(pins::POWER, on);
        let mut before = self.millivolts();
        for _ in 0..MOST_READINGS {
            if !on && before < MOST_OFF_MILLIVOLTS / 2 {
                return;
            }
            clock.pause(READING_INTERVAL);
            let now = self.millivolts();
            if on && before > LEAST_ON_MILLIVOLTS && now < before + 10 {
                return;
            }
            before = now;
        }
    }
}
