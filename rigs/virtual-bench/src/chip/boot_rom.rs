//! The flash chip, and what the boot ROM does with it. RP2040 datasheet, section 2.8.
//!
//! The ROM's code is not here: its tables are, and a jump to one of its routines is carried out in Rust.

use super::Chip;

pub const SIZE: u32 = 0x4000;
const FLASH_START: u32 = 0x1000_0000;
const FLASH_SIZE: usize = 2 << 20;
const VECTOR_TABLE: u32 = FLASH_START + 0x100;

const FUNCTION_TABLE: u16 = 0x80;
const EMPTY_TABLE: u16 = 0xC0;
const LOOK_UP: u32 = 0x100;
const BOOT: u32 = 0x104;
const FIRST_FUNCTION: u32 = 0x200;
/// The routines that a flash algorithm calls, by their codes.
const FUNCTIONS: [&[u8; 2]; 6] = [b"RE", b"RP", b"IF", b"EX", b"FC", b"CX"];

pub struct Flash {
    bytes: Vec<u8>,
    /// A byte that cannot be programmed.
    worn: Option<usize>,
}

impl Flash {
    pub fn holding(image: &[u8], worn: Option<usize>) -> Self {
        let mut bytes = image.to_vec();
        bytes.resize(FLASH_SIZE, 0xFF);
        Self { bytes, worn }
    }

    /// The ROM starts only a second stage whose checksum holds.
    fn is_bootable(&self) -> bool {
        let sum = crc::Crc::<u32>::new(&crc::CRC_32_MPEG_2).checksum(&self.bytes[..252]);
        self.bytes[252..256] == sum.to_le_bytes()
    }
}

fn tables() -> Vec<u8> {
    let mut rom = vec![0; 0x100];
    let header = [u16::from_le_bytes(*b"Mu"), 0x0301, FUNCTION_TABLE, EMPTY_TABLE, LOOK_UP as u16 | 1];
    let functions = FUNCTIONS
        .iter()
        .enumerate()
        .flat_map(|(index, code)| [u16::from_le_bytes(**code), entry(index) as u16]);
    for (start, words) in [(0x10, header.to_vec()), (FUNCTION_TABLE.into(), functions.collect())] {
        rom.splice(start..start + 2 * words.len(), words.iter().flat_map(|word| word.to_le_bytes()));
    }
    rom
}

fn entry(function: usize) -> u32 {
    (FIRST_FUNCTION + 4 * function as u32) | 1
}

impl Chip {
    pub(super) fn enter_boot_rom(&mut self) {
        self.io.bus.load_bootrom(&tables());
        self.io.bus.load_flash(&self.flash.bytes);
        self.core.regs.set_sp(0x2004_2000);
        self.core.regs.set_pc(BOOT);
    }

    pub(super) fn run_boot_rom(&mut self) {
        let [first, second, third, ..] = self.core.regs.r;
        let within_flash = |length: u32| {
            (first as usize).min(FLASH_SIZE)..(first as usize + length as usize).min(FLASH_SIZE)
        };
        match self.core.regs.pc() {
            BOOT if self.flash.is_bootable() => return self.start_firmware(),
            LOOK_UP => {
                let found = FUNCTIONS.iter().position(|code| u32::from(u16::from_le_bytes(**code)) == second);
                self.core.regs.r[0] = found.map_or(0, entry);
            }
            address => match (0..FUNCTIONS.len())
                .find(|&index| entry(index) == address | 1)
                .map(|index| FUNCTIONS[index])
            {
                Some(b"RE") => self.flash.bytes[within_flash(second)].fill(0xFF),
                Some(b"RP") => {
                    for (place, source) in
                        within_flash(third).zip(second..).filter(|(place, _)| Some(*place) != self.flash.worn)
                    {
                        self.flash.bytes[place] &= self.io.bus.read8(source);
                    }
                }
                // Flushing the cache is what lets the new contents be read.
                Some(b"FC") => {
                    self.io.bus.load_flash(&self.flash.bytes);
                    self.core.invalidate_decode_cache_all();
                }
                Some(_) => {}
                None => return self.hang(),
            },
        }
        self.core.regs.set_pc(self.core.regs.lr() & !1);
    }

    /// What the second stage does once the flash is set up.
    fn start_firmware(&mut self) {
        let (stack, start) = (self.io.bus.read32(VECTOR_TABLE), self.io.bus.read32(VECTOR_TABLE + 4));
        self.io.bus.ppb[0].vtor = VECTOR_TABLE;
        self.core.regs.msp = stack;
        self.core.regs.set_sp(stack);
        self.core.regs.set_pc(start & !1);
    }
}
