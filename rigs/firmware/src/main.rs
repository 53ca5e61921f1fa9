//! The fixture's firmware: `lcdconform-fixture`'s server on a Raspberry Pi Pico. docs/bench.md has the wiring.
//!
//! It polls and takes no interrupt, so nothing comes between a bus program and its timing.
#![no_std]
#![no_main]

mod board;
mod clock;
mod pins;
mod player;
mod start;
mod supply;

use lcdconform_fixture::Server;
use lcdconform_fixture::wire::BAUD;
use rp2040_hal::fugit::RateExtU32;
use rp2040_hal::uart::{DataBits, StopBits, UartConfig, UartPeripheral};
use rp2040_hal::{self as hal, Clock as _, pac};

use crate::board::Pico;
use crate::clock::Clock;
use crate::player::Player;
use crate::supply::Supply;

const CRYSTAL_HZ: u32 = 12_000_000;

extern "C" fn main() -> ! {
    // SAFETY: this runs once. `pins` shares the GPIO registers, and keeps to pins that the HAL is not given.
    let (mut chip, core) = unsafe { (pac::Peripherals::steal(), cortex_m::Peripherals::steal()) };
    // A reset of the core alone leaves the spinlocks as they were.
    // SAFETY: none is held.
    unsafe { hal::sio::spinlock_reset() };
    // This resets the GPIO block, so every line is low before anything slow happens.
    let gpio = hal::gpio::Pins::new(
        chip.IO_BANK0,
        chip.PADS_BANK0,
        hal::Sio::new(chip.SIO).gpio_bank0,
        &mut chip.RESETS,
    );

    let mut watchdog = hal::Watchdog::new(chip.WATCHDOG);
    let Ok(clocks) = hal::clocks::init_clocks_and_plls(
        CRYSTAL_HZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        &mut chip.RESETS,
        &mut watchdog,
    ) else {
        give_up()
    };

    // With the cable out, a pull-up keeps the receiver idle.
    let serial_pins =
        (gpio.gpio0.into_function(), gpio.gpio1.into_function().into_pull_type::<hal::gpio::PullUp>());
    let format = UartConfig::new(BAUD.Hz(), DataBits::Eight, None, StopBits::One);
    let Ok(uart) = UartPeripheral::new(chip.UART0, serial_pins, &mut chip.RESETS)
        .enable(format, clocks.peripheral_clock.freq())
    else {
        give_up()
    };

    restart_blocks(&chip.RESETS);
    let clock = Clock::new(core.SYST, chip.TIMER);
    let player = Player::new(chip.PIO0, chip.DMA);
    pins::connect();
    let mut pico = Pico::new(clock, player, Supply::new(chip.ADC), uart, start::greeting());
    let mut server = Server::default();
    loop {
        match pico.receive() {
            Some(byte) => server.receive(&mut pico, byte),
            None => server.watch(&mut pico),
        }
    }
}

/// Resets the blocks that we drive by their registers.
fn restart_blocks(resets: &pac::RESETS) {
    for held in [true, false] {
        resets
            .reset()
            .modify(|_, blocks| blocks.adc().bit(held).dma().bit(held).pio0().bit(held).timer().bit(held));
    }
    loop {
        let done = resets.reset_done().read();
        if done.adc().bit() && done.dma().bit() && done.pio0().bit() && done.timer().bit() {
            return;
        }
    }
}

/// Switches the module off and starts again. The host learns of it from its next request.
extern "C" fn give_up() -> ! {
    pins::shut_down();
    cortex_m::peripheral::SCB::sys_reset()
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    give_up()
}
