//! Which GPIO does what. GP0 and GP1 are the serial port.

use rp2040_hal::pac;

/// The first of 16 outputs, in the order of `lcdconform_fixture::line`: DB0 to DB7, RS, R/W, E, SCL, SDA, SCLK, SID, CSB.
pub const FIRST_LINE: u8 = 2;
/// Follows the lines, and is left open. One state machine toggles it to make another sample.
pub const SAMPLE: u8 = 18;
/// The data shifter's direction: high drives the module.
pub const DIRECTION: u8 = 19;
/// The load switch: high is on.
pub const POWER: u8 = 20;
/// For the analyzer.
pub const MARK: u8 = 21;
/// SDA as it is on the wire, since the output goes through an open-drain buffer.
pub const SDA_IN: u8 = 22;
/// Half of the module's VDD. It is the ADC's first input.
pub const SUPPLY_SENSE: u8 = 26;

const SWITCHES: [u8; 3] = [DIRECTION, POWER, MARK];

fn registers() -> (pac::SIO, pac::IO_BANK0, pac::PADS_BANK0) {
    // SAFETY: there is one thread, and the HAL touches only the serial port's pins.
    unsafe { (pac::SIO::steal(), pac::IO_BANK0::steal(), pac::PADS_BANK0::steal()) }
}

/// Sets one of the outputs that software drives.
pub fn set(pin: u8, high: bool) {
    let (sio, ..) = registers();
    // SAFETY: every bit of these registers is a pin.
    unsafe {
        if high {
            sio.gpio_out_set().write(|pins| pins.bits(1 << pin))
        } else {
            sio.gpio_out_clr().write(|pins| pins.bits(1 << pin))
        }
    };
}

/// Hands each pin to its block. The player must have set its levels first.
pub fn connect() {
    let (sio, io, pads) = registers();
    for pin in SWITCHES {
        set(pin, false);
        // SAFETY: as in `set`.
        sio.gpio_oe_set().write(|pins| unsafe { pins.bits(1 << pin) });
        io.gpio(pin.into()).gpio_ctrl().write(|control| control.funcsel().sio());
    }
    for pin in (FIRST_LINE..=SAMPLE).chain([SDA_IN]) {
        pads.gpio(pin.into()).modify(|_, pad| pad.ie().set_bit().od().clear_bit().slewfast().set_bit());
        io.gpio(pin.into()).gpio_ctrl().write(|control| control.funcsel().pio0());
    }
    pads.gpio(SDA_IN.into()).modify(|_, pad| pad.pde().clear_bit());
    // A pull-down would load the divider.
    pads.gpio(SUPPLY_SENSE.into()).modify(|_, pad| pad.ie().clear_bit().od().set_bit().pde().clear_bit());
}

/// Brings every line low and then cuts the power, whatever state the rest of the firmware is in.
pub fn shut_down() {
    let (_, io, _) = registers();
    // From the top down, so that E is low before the data lines change.
    for pin in (FIRST_LINE..SAMPLE).rev() {
        io.gpio(pin.into()).gpio_ctrl().modify(|_, control| control.outover().low());
    }
    set(POWER, false);
}
