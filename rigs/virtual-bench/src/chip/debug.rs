//! The chip as a debugger sees it. ARMv6-M Architecture Reference Manual, chapter C1.

use super::Chip;
use super::peripherals::{AIRCR, SYSTEM_RESET_REQUEST};
use crate::board::Board;

const CPUID: u32 = 0xD000_0000;
const DFSR: u32 = 0xE000_ED30;
const DHCSR: u32 = 0xE000_EDF0;
const DCRSR: u32 = 0xE000_EDF4;
const DCRDR: u32 = 0xE000_EDF8;
const DEMCR: u32 = 0xE000_EDFC;
/// The watchpoint and breakpoint units, which here have no comparators.
const COMPARATORS: std::ops::Range<u32> = 0xE000_1000..0xE000_3000;

const DEBUG_KEY: u32 = 0xA05F;
const C_DEBUGEN: u32 = 1;
const C_HALT: u32 = 1 << 1;
const C_STEP: u32 = 1 << 2;
const S_REGRDY: u32 = 1 << 16;
const S_HALT: u32 = 1 << 17;
const S_RESET_ST: u32 = 1 << 25;
const VC_CORERESET: u32 = 1;
const HALTED_BY_REQUEST: u32 = 1;
const HALTED_BY_BREAKPOINT: u32 = 1 << 1;
const HALTED_BY_RESET: u32 = 1 << 3;

/// The size of an access.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Byte = 1,
    Half = 2,
    Word = 4,
}

/// One core's debug registers. The second core never runs: it only has these.
#[derive(Debug, Default)]
pub(super) struct DebugUnit {
    pub halted: bool,
    control: u32,
    catches: u32,
    data: u32,
    halt_reasons: u32,
    was_reset: bool,
}

impl DebugUnit {
    #[inline]
    pub fn is_enabled(&self) -> bool {
        self.control & C_DEBUGEN != 0
    }

    fn halt(&mut self, reason: u32) {
        self.halted = true;
        self.halt_reasons |= reason;
    }

    pub fn halt_at_breakpoint(&mut self) {
        self.halt(HALTED_BY_BREAKPOINT);
    }

    pub fn note_reset(&mut self) {
        (self.halted, self.was_reset) = (false, true);
        if self.is_enabled() && self.catches & VC_CORERESET != 0 {
            self.halt(HALTED_BY_RESET);
        }
    }

    fn status(&mut self) -> u32 {
        let halted = if self.halted { S_HALT | C_HALT } else { 0 };
        let reset = if std::mem::take(&mut self.was_reset) { S_RESET_ST } else { 0 };
        self.control & !C_HALT | S_REGRDY | halted | reset
    }
}

impl Chip {
    /// The reset that the rescue port gives: it reaches the debug units too, and the ROM then waits.
    pub fn rescue(&mut self) {
        self.debug = Default::default();
        self.reset();
        self.hang();
    }

    pub fn debug_read(&mut self, core: usize, address: u32) -> u32 {
        let unit = &mut self.debug[core];
        match address {
            CPUID => core as u32,
            DHCSR => unit.status(),
            DCRDR => unit.data,
            DEMCR => unit.catches,
            DFSR => unit.halt_reasons,
            _ if COMPARATORS.contains(&address) => 0,
            _ => {
                let word = self.io.bus.read32(address);
                self.io.bus.clear_bus_fault();
                word
            }
        }
    }

    /// A narrow `value` lies in the byte lanes of its address.
    pub fn debug_write(&mut self, board: &mut Board, core: usize, address: u32, value: u32, width: Width) {
        let unit = &mut self.debug[core];
        let narrow = value >> (8 * (address % 4));
        match (address, width) {
            (DHCSR, _) if value >> 16 == DEBUG_KEY => self.control(board, core, value & 0xF),
            (DCRSR, _) if core == 0 => self.move_register(value),
            (DHCSR | DCRSR, _) => {}
            (DCRDR, _) => unit.data = value,
            (DEMCR, _) => unit.catches = value,
            (DFSR, _) => unit.halt_reasons &= !value,
            (AIRCR, _) if value == SYSTEM_RESET_REQUEST && core == 0 => self.reset(),
            _ if COMPARATORS.contains(&address) => {}
            (_, Width::Byte) => self.io.bus.write8(address, narrow as u8),
            (_, Width::Half) => self.io.bus.write16(address, narrow as u16),
            (_, Width::Word) => self.io.bus.write32(address, value),
        }
        self.io.bus.clear_bus_fault();
        self.core
            .invalidate_decode_cache_entries(&std::mem::take(&mut self.io.bus.pending_cache_invalidations));
    }

    fn control(&mut self, board: &mut Board, core: usize, control: u32) {
        let was_halted = std::mem::take(&mut self.debug[core].halted);
        self.debug[core].control = control;
        if control & C_DEBUGEN == 0 {
            return;
        }
        if control & C_HALT != 0 {
            self.debug[core].halt(if was_halted { 0 } else { HALTED_BY_REQUEST });
        } else if control & C_STEP != 0 {
            if core == 0 {
                self.run(board, 1);
            }
            self.debug[core].halt(HALTED_BY_REQUEST);
        }
    }

    fn move_register(&mut self, selector: u32) {
        const WRITE: u32 = 1 << 16;
        let (registers, data, mut unused) = (&mut self.core.regs, &mut self.debug[0].data, 0);
        let register = match selector as usize & 0x7F {
            number @ 0..=15 => &mut registers.r[number],
            16 => &mut registers.xpsr,
            // Only the main stack is ever in use.
            17 => &mut registers.r[13],
            _ => &mut unused,
        };
        if selector & WRITE == 0 {
            *data = *register;
        } else {
            *register = *data;
            registers.r[15] &= !1;
            self.stuck = false;
        }
    }
}
