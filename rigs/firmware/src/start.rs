//! From reset to `main`, and what the image says about itself. `layout.ld` places these.

use core::arch::global_asm;
use core::ffi::CStr;

use lcdconform_fixture::wire::{self, Greeting, IMAGE_MAGIC, PROTOCOL};

use crate::clock::TICK;

/// The plain read command, which every flash chip has. Flash is read once, at start-up, so speed is no matter.
#[unsafe(link_section = ".boot2")]
#[used]
static BOOT2: [u8; 256] = rp2040_boot2::BOOT_LOADER_GENERIC_03H;

// No interrupt is ever enabled, so the table ends with the system exceptions.
global_asm!(
    r#"
    .section .vectors, "a"
    .word __stack_top
    .word reset
    .rept 14
    .word {give_up}
    .endr

    .section .start, "ax"
    .global reset
    .type reset, %function
    .thumb_func
reset:
    ldr r0, =__copy_start
    ldr r1, =__copy_end
    ldr r2, =__copy_source
1:  ldm r2!, {{r3}}
    stm r0!, {{r3}}
    cmp r0, r1
    blo 1b

    ldr r0, =__zero_start
    ldr r1, =__zero_end
    movs r3, #0
    b 3f
2:  stm r0!, {{r3}}
3:  cmp r0, r1
    blo 2b

    ldr r0, ={main}
    bx r0
    .ltorg
    "#,
    give_up = sym crate::give_up,
    main = sym crate::main,
);

/// What lets a host recognise the image in a file. See [`IMAGE_MAGIC`].
#[repr(C)]
struct Descriptor {
    magic: [u8; 20],
    protocol: u32,
    version: [u8; 16],
}

#[unsafe(link_section = ".descriptor")]
static DESCRIPTOR: Descriptor = {
    let (mut version, text) = ([0; 16], env!("CARGO_PKG_VERSION").as_bytes());
    version.split_at_mut(text.len()).0.copy_from_slice(text);
    Descriptor { magic: IMAGE_MAGIC, protocol: PROTOCOL, version }
};

/// Describes the image as it lies in flash, whatever it was built as.
pub fn greeting() -> Greeting<'static> {
    unsafe extern "C" {
        static __image_start: u8;
        static __image_end: u8;
    }
    let (start, end) = ((&raw const __image_start).addr(), (&raw const __image_end).addr());
    // SAFETY: the linker puts these symbols at the two ends of the image, and nothing writes to flash.
    let image =
        unsafe { core::slice::from_raw_parts(core::ptr::with_exposed_provenance(start), end - start) };
    let descriptor = core::hint::black_box(&DESCRIPTOR);
    let version = CStr::from_bytes_until_nul(&descriptor.version).ok().and_then(|text| text.to_str().ok());
    Greeting {
        protocol: descriptor.protocol,
        version: version.unwrap_or("?"),
        image: wire::checksum(image),
        tick: TICK,
    }
}
