/* Everything but the start-up code runs from RAM, so no flash cache miss can delay a burst. */
MEMORY {
    FLASH : ORIGIN = 0x10000000, LENGTH = 2048K
    RAM   : ORIGIN = 0x20000000, LENGTH = 256K
}

ENTRY(reset)

SECTIONS {
    /* The boot ROM runs these 256 bytes, which set the flash up and start the vector table after them. */
    .boot2 ORIGIN(FLASH) : { KEEP(*(.boot2)) } > FLASH

    .start ORIGIN(FLASH) + 0x100 : {
        KEEP(*(.vectors))
        KEEP(*(.descriptor))
        *(.start)
        . = ALIGN(8);
    } > FLASH

    .text : ALIGN(8) {
        __copy_start = .;
        *(.text .text.* .rodata .rodata.* .data .data.*)
        . = ALIGN(8);
        __copy_end = .;
    } > RAM AT > FLASH

    .bss (NOLOAD) : ALIGN(4) {
        __zero_start = .;
        *(.bss .bss.* COMMON)
        . = ALIGN(4);
        __zero_end = .;
    } > RAM

    /DISCARD/ : { *(.ARM.exidx .ARM.exidx.* .ARM.extab .ARM.extab.*) }
}

__copy_source = LOADADDR(.text);
__image_start = ORIGIN(FLASH);
__image_end = LOADADDR(.text) + SIZEOF(.text);
__stack_top = ORIGIN(RAM) + LENGTH(RAM);

ASSERT(SIZEOF(.boot2) == 256, "the second-stage loader is missing");
ASSERT(__stack_top - __zero_end >= 160K, "the stack needs room for the server's buffers");
