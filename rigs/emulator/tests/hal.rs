//! The board's own buses, driven by hand.

use embedded_hal::delay::DelayNs;
use embedded_hal::digital::{InputPin, OutputPin};
use embedded_hal::i2c::I2c;
use embedded_hal::spi::{MODE_0, MODE_2, MODE_3, Mode, SpiBus, SpiDevice};
use lcdconform_base::{Frequency, Time};
use lcdconform_emulator::hal::{Backpack, Board, NoAcknowledge, Setup, Signal::*};
use lcdconform_emulator::monitor::Rule;
use lcdconform_emulator::{Fault, PartSpec};
use lcdconform_modules::Module;

/// The RW1063's serial init flow, then text: RS, the byte, and the wait in µs.
const HI: [(bool, u8, u32); 6] = [
    (false, 0x38, 100),
    (false, 0x0C, 100),
    (false, 0x01, 10_000),
    (false, 0x06, 100),
    (true, b'H', 100),
    (true, b'i', 100),
];

fn greeted_over_spi(mode: Mode) -> Board {
    let board = Board::for_module("amc0802br-spi").expect("it is built in");
    let (mut spi, mut rs) = (board.spi_device(mode, Frequency::from_khz(1000)), board.pin(Rs));
    board.delay().delay_ms(40);
    for (is_data, byte, wait) in HI {
        let Ok(()) = rs.set_state(is_data.into());
        let Ok(()) = spi.write(&[byte]);
        board.delay().delay_us(wait);
    }
    board
}

#[test]
fn spi_in_mode_3_shows_text_without_a_finding() {
    let board = greeted_over_spi(MODE_3);
    assert_eq!(board.text(), ["Hi      ", "        "]);
    assert_eq!(board.report().findings, []);
}

#[test]
fn spi_in_other_modes_is_found_out() {
    assert!(greeted_over_spi(MODE_0).report().finding(Rule::SpiIdleLevel).is_some());
    let board = greeted_over_spi(MODE_2);
    assert_ne!(board.text()[0], "Hi      ");
    assert!(board.report().finding(Rule::SpiTiming).is_some());
}

#[test]
fn an_spi_bus_leaves_the_select_line_to_a_pin() {
    let board = Board::for_module("amc0802br-spi").unwrap();
    let (mut spi, [mut select, mut rs]) =
        (board.spi_bus(MODE_3, Frequency::from_khz(1000)), board.pins([Cs, Rs]));
    board.delay().delay_ms(40);
    select.set_low().unwrap();
    for (is_data, byte, wait) in HI {
        rs.set_state(is_data.into()).unwrap();
        spi.write(&[byte]).unwrap();
        board.delay().delay_us(wait);
    }
    select.set_high().unwrap();
    spi.write(b"!").unwrap();
    assert_eq!(board.text()[0], "Hi      ");
}

#[test]
fn i2c_reports_what_was_not_acknowledged() {
    let module = Module::find("amc1602a-i2c").unwrap();
    let mut part = PartSpec::new(&module);
    part.faults.push(Fault::parse("i2c-no-data-acknowledge", &module).unwrap());
    let mut i2c = Board::new(part, Setup::default()).i2c(Frequency::from_khz(100));
    assert_eq!(i2c.write(0x3C, &[]), Ok(()));
    assert_eq!(i2c.write(0x3D, &[]), Err(NoAcknowledge::Address(0x3D)));
    assert_eq!(i2c.read(0x3C, &mut [0]), Err(NoAcknowledge::Address(0x3C)));
    assert_eq!(i2c.write(0x3C, &[0x40, b'A']), Err(NoAcknowledge::Data(0x40)));
}

#[test]
fn a_backpack_of_another_wiring_reads_the_busy_flag() {
    let backpack = Backpack { address: 0x20, pin_map: "mjkdz".parse().unwrap() };
    let board =
        Board::new(PartSpec::new(&Module::find("hd44780").unwrap()), Setup::default().backpack(backpack));
    // Here the data is on P0 to P3, E on P4 and R/W on P5.
    let flag = || {
        let mut port = [0];
        board.i2c(Frequency::from_khz(100)).write_read(0x20, &[0x2F, 0x3F], &mut port).unwrap();
        port[0]
    };
    assert_eq!(flag(), 0x38, "busy with its reset");
    board.delay().delay_ms(10);
    assert_eq!(flag(), 0x30);
}

#[test]
fn time_passes_in_delays_and_pin_calls() {
    let setup = Setup::default().pin_time(Time::from_ns(30)).boot_time(Time::from_ms(2));
    let board = Board::new(PartSpec::new(&Module::find("hd44780").unwrap()), setup);
    board.delay().delay_ms(60_000);
    board.pin(Rs).set_high().unwrap();
    assert_eq!(board.elapsed(), Time::from_ms(60_002) + Time::from_ns(30));
}

#[test]
#[should_panic(expected = "may be waiting for a busy flag")]
fn a_driver_that_waits_for_ever_fails_its_test() {
    let mut flag = Board::for_module("hd44780").unwrap().spare_pin();
    while flag.is_low().unwrap() {}
}
