//! What keeps a module from harm. Each bench also checks, when it is dropped, that its journal holds no hazard.

use std::io::Write;
use std::time::Duration;

use lcdconform_base::{Current, Voltage};
use lcdconform_bench::hardware::RigFile;
use lcdconform_bench::{Reading, Rig, RigError};
use lcdconform_fixture::Op;
use lcdconform_fixture::wire::{self, BAUD, Encoder, Request};

use crate::harness::{Bench, eventually};

#[test]
fn the_fixture_powers_the_module_down_when_the_host_falls_silent() {
    let bench = Bench::start("amc0802br-spi", &["--no-instruments"]);
    let port = RigFile::find(&bench.rig).unwrap().port().unwrap().path;
    let mut port = serialport::new(port, BAUD).timeout(Duration::from_secs(60)).open().unwrap();
    let idle_high = Op::Spi(lcdconform_bench::timing::spi_clocked(lcdconform_base::Frequency::from_khz(250)));
    let mut packed = [0; 100];
    let program = Request::Run(wire::pack(&[idle_high, Op::Power(true)], &mut packed).unwrap());
    for (number, request) in (1..).zip([Request::Open { patience_ms: 400 }, program]) {
        port.write_all(Encoder::new().encode(number, &request).unwrap()).unwrap();
        port.read_exact(&mut [0; 12]).unwrap();
    }
    let off = eventually("the power to go off", || bench.events("power-off").pop());
    let on_for = off["time_ns"].as_i64().unwrap() - bench.events("power-on")[0]["time_ns"].as_i64().unwrap();
    assert!((400_000_000..425_000_000).contains(&on_for), "{on_for} ns");
}

#[test]
fn a_host_that_only_waits_keeps_the_power_on_until_it_drops_the_rig() {
    let bench = Bench::start("amc1602gr", &[]).impatient("fixture");
    let mut rig = bench.open();
    rig.run(&[Op::Power(true)]).unwrap();
    let on = bench.events("power-on")[0]["time_ns"].as_i64().unwrap();
    eventually("the fixture's patience to pass", || {
        bench.events("quiet").pop().filter(|quiet| quiet["time_ns"].as_i64().unwrap() > on + 3_200_000_000)
    });
    assert!(bench.is_powered());
    drop(rig);
    assert!(!bench.is_powered());
}

#[test]
fn nothing_above_a_rating_is_commanded() {
    // This module is rated for 5.5 V, and the next for 7 V.
    let bench = Bench::start("amc0802br-spi", &[]);
    let mut rig = bench.open();
    rig.set_supply(Voltage::from_volts(5.5)).unwrap();
    assert!(matches!(rig.set_supply(Voltage::from_volts(5.501)), Err(RigError::AboveRating { .. })));
    let refused = rig.measure(Reading::BacklightVoltage(Current::from_amps(0.016))).unwrap_err();
    assert!(refused.to_string().contains("refused to drive the backlight at 16 mA"));

    let bench = Bench::start("amc1602gr", &[]);
    let refused = bench.open().set_supply(Voltage::from_volts(6.0)).unwrap_err();
    assert!(refused.to_string().contains("level shifters take 5.5 V"));
}

#[test]
fn the_instruments_read_the_sheets_typical_figures() {
    let bench = Bench::start("amc1602gr", &[]);
    let current = |bench: &Bench| {
        let mut rig = bench.open();
        rig.run(&[Op::Power(true)]).unwrap();
        rig.offers()
            .supply_current
            .then(|| (rig.measure(Reading::SupplyCurrent).unwrap().unwrap() * 1e6).round())
    };
    assert_eq!(bench.open().measure(Reading::BacklightVoltage(Current::from_amps(0.03))).unwrap(), Some(4.1));
    assert_eq!(current(&bench), Some(1200.0));
    // The supply's own reading includes the fixture, so it is used only once that share is known.
    let bench = bench.without("meter");
    assert_eq!(current(&bench), None);
    assert_eq!(current(&bench.set("supply", "fixture_current", Some("\"0.6 mA\""))), Some(1200.0));
}
