//! `uf2 IN.elf OUT.uf2`: the firmware in the form that a Pico takes by drag and drop.
//!
//! It has no dependencies, so that `build.sh` can compile it in a moment with `rustc` alone.

use std::error::Error;
use std::{env, fs};

const FLASH: usize = 0x1000_0000;
const PAGE: usize = 256;

/// The bytes that the ELF file loads into flash, with any gaps erased.
fn image(elf: &[u8]) -> Vec<u8> {
    let number = |at: usize, size: usize| {
        elf[at..at + size].iter().rev().fold(0, |high, &low| high << 8 | usize::from(low))
    };
    let mut image = Vec::new();
    for header in (0..number(44, 2)).map(|index| number(28, 4) + index * number(42, 2)) {
        let [kind, offset, _, address, size] = [0, 4, 8, 12, 16].map(|field| number(header + field, 4));
        if kind == 1 && size > 0 {
            let place = address - FLASH..address - FLASH + size;
            image.resize(image.len().max(place.end.next_multiple_of(PAGE)), 0xFF);
            image[place].copy_from_slice(&elf[offset..offset + size]);
        }
    }
    image
}

fn main() -> Result<(), Box<dyn Error>> {
    const MAGIC: [usize; 3] = [0x0A32_4655, 0x9E5D_5157, 0x0AB1_6F30];
    const HAS_FAMILY: usize = 0x2000;
    const RP2040: usize = 0xE48B_FF56;
    let [_, from, to] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: uf2 IN.elf OUT.uf2".into());
    };
    let image = image(&fs::read(from)?);
    let mut uf2 = Vec::new();
    for (index, page) in image.chunks(PAGE).enumerate() {
        let header =
            [MAGIC[0], MAGIC[1], HAS_FAMILY, FLASH + index * PAGE, PAGE, index, image.len() / PAGE, RP2040];
        uf2.extend(header.into_iter().flat_map(|word| (word as u32).to_le_bytes()));
        uf2.extend(page);
        uf2.resize(index * 512 + 508, 0);
        uf2.extend((MAGIC[2] as u32).to_le_bytes());
    }
    Ok(fs::write(to, uf2)?)
}
