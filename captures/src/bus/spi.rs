//! SPI as the modules speak it: select low, sampled on the rising edge, most significant bit first.

use crate::{Signal, Signals};

/// A byte, at its eighth rising edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SpiByte {
    /// The eight bits.
    pub byte: u8,
    /// RS at that edge.
    pub rs: bool,
}

/// Follows SCLK, SID, CS and RS. A select that was not recorded reads low, and so is always active.
#[derive(Debug, Clone, Default)]
pub struct SpiDecoder {
    bits: u8,
    byte: u8,
}

impl SpiDecoder {
    /// Takes one change.
    #[inline]
    pub fn step(&mut self, before: Signals, after: Signals) -> Option<SpiByte> {
        let mut complete = None;
        if self.samples(before, after) {
            self.byte = self.byte << 1 | u8::from(after.has(Signal::Sid));
            self.bits = (self.bits + 1) % 8;
            complete = (self.bits == 0).then_some(SpiByte { byte: self.byte, rs: after.has(Signal::Rs) });
        }
        if after.has(Signal::Cs) {
            self.bits = 0;
        }
        complete
    }

    /// Whether this change clocks a bit in. A slow analyzer can put a byte's last edge in the sample that ends its select.
    #[inline]
    pub fn samples(&self, before: Signals, after: Signals) -> bool {
        let rose = after.has(Signal::Sclk) && !before.has(Signal::Sclk);
        rose && (!after.has(Signal::Cs) || self.bits == 7)
    }

    /// The bits that the byte under way has so far.
    pub fn bits(&self) -> u8 {
        self.bits
    }
}
