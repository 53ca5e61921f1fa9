//! Four-line SPI: RW1063 datasheet, pp. 25 and 38.

use lcdconform_base::Time;
use lcdconform_captures::{Signal, Signals};
use lcdconform_modules::SpiLimits;

use super::{Chip, History, PartSpec, Receiver};
use crate::fault::Defect;

#[derive(Debug)]
pub(super) struct Spi {
    needs: SpiLimits,
    samples_on_rise: bool,
    lsb_first: bool,
    /// Which of a byte's edges samples RS, from 1.
    rs_edge: u8,
    byte: u8,
    bits: u8,
    is_data: bool,
    /// A sampling edge whose hold times are not over.
    pending: Option<Time>,
    last_sampling_edge: Time,
    last_edge: Time,
}

impl Spi {
    pub fn new(spec: &PartSpec, defects: &[Defect]) -> Option<Self> {
        Some(Self {
            needs: spec.controller.spi.clone()?,
            samples_on_rise: !defects.contains(&Defect::FallingEdge),
            lsb_first: defects.contains(&Defect::LsbFirst),
            rs_edge: if defects.contains(&Defect::RsEarly) { 1 } else { 8 },
            byte: 0,
            bits: 0,
            is_data: false,
            pending: None,
            last_sampling_edge: Time::MIN,
            last_edge: Time::MIN,
        })
    }

    fn take(&mut self, history: &History, chip: &mut Chip) {
        let Some(edge) = self.pending.take() else { return };
        let needs = &self.needs;
        if history.latched(edge, needs.select_setup, needs.select_hold).has(Signal::Cs) {
            return;
        }
        let bit = history.latched(edge, needs.data_setup, needs.data_hold).has(Signal::Sid);
        self.byte = self.byte << 1 | u8::from(bit);
        self.bits += 1;
        if self.bits == self.rs_edge {
            self.is_data = history.latched(edge, needs.rs_setup, needs.rs_hold).has(Signal::Rs);
        }
        if self.bits == 8 {
            self.bits = 0;
            chip.write(edge, self.is_data, if self.lsb_first { self.byte.reverse_bits() } else { self.byte });
        }
    }
}

impl Receiver for Spi {
    fn edge(&mut self, time: Time, before: Signals, history: &History, chip: &mut Chip) {
        let now = history.newest();
        if now.has(Signal::Sclk) != before.has(Signal::Sclk) {
            if now.has(Signal::Sclk) == self.samples_on_rise && !before.has(Signal::Cs) {
                self.take(history, chip);
                let noticed = time >= self.last_edge + self.needs.clock_width
                    && time >= self.last_sampling_edge + self.needs.clock_period;
                self.pending = noticed.then_some(time);
                self.last_sampling_edge = time;
            }
            self.last_edge = time;
        }
        if now.has(Signal::Cs) {
            self.take(history, chip);
            self.bits = 0;
        }
    }

    fn settle(&mut self, time: Time, history: &History, chip: &mut Chip) {
        let hold = self.needs.data_hold.max(self.needs.rs_hold).max(self.needs.select_hold);
        if self.pending.is_some_and(|edge| time >= edge + hold) {
            self.take(history, chip);
        }
    }
}
