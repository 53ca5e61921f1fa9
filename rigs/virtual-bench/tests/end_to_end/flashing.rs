//! `rig flash`, through the real probe-rs and its real flash algorithm.

use std::fs;

use lcdconform_bench::hardware::Firmware;
use lcdconform_fixture::wire::IMAGE_MAGIC;

use crate::harness::{Bench, Ended, built, lcdconform};

const ELF: &str = "../firmware/lcdconform-firmware.elf";

fn flash(bench: &Bench, flags: &[&str]) -> Ended {
    lcdconform(&[&["rig", "flash", "--rig", &bench.rig], flags].concat())
}

/// A copy of the firmware that says it speaks protocol 99.
pub fn firmware_from_the_future() -> tempfile::NamedTempFile {
    let mut elf = fs::read(built(ELF)).unwrap();
    let magic = elf.windows(IMAGE_MAGIC.len()).position(|bytes| bytes == IMAGE_MAGIC).unwrap();
    elf[magic + IMAGE_MAGIC.len()] = 99;
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, elf).unwrap();
    file
}

#[test]
fn a_new_pico_is_silent_until_it_is_flashed() {
    let bench = Bench::start("amc1602gr", &["--mishap", "blank-flash"]).impatient("fixture");
    bench.command(&["rig", "doctor"]).is(3, "even after a reset").is(3, "rig flash");
    let name = Firmware::find(Some(&built(ELF))).unwrap().id.to_string();
    assert_eq!(flash(&bench, &["--format", "json"]).is(0, "").json()["firmware"], name);
    bench.command(&["rig", "doctor"]).is(0, &name);
}

#[test]
fn a_bad_flash_byte_is_caught() {
    let bench = Bench::start("amc1602gr", &["--mishap", "bad-flash"]);
    flash(&bench, &[]).is(3, "verifying failed");
}

#[test]
fn wrong_firmware_is_named_and_then_replaced() {
    let other = firmware_from_the_future();
    let other = other.path().to_str().unwrap();
    let bench = Bench::start("amc1602gr", &["--firmware", other]);
    bench.command(&["rig", "doctor"]).is(3, "speaks protocol 99");
    assert!(bench.events("power-on").is_empty());
    flash(&bench, &["--firmware", other]).is(2, "speaks protocol 99");
    flash(&bench, &[]).is(0, "Wrote and verified");
    bench.command(&["rig", "doctor"]).is(0, "is ready");
}

#[test]
fn only_our_firmware_is_flashed_and_only_with_a_probe() {
    let bench = Bench::start("amc1602gr", &[]);
    let cut = bench.path("cut.elf");
    fs::write(&cut, &fs::read(built(ELF)).unwrap()[..5000]).unwrap();
    for file in [built("lcdconform-sigrok"), built("../firmware/lcdconform-firmware.uf2"), cut.into()] {
        flash(&bench, &["--firmware", file.to_str().unwrap()]).is(2, "this is not lcdconform-firmware.elf");
    }
    flash(&bench.set("fixture", "probe", None), &[]).is(3, "is not part of a debug probe");
}

#[test]
fn the_uf2_file_holds_the_same_image() {
    const RP2040: u32 = 0xE48B_FF56;
    let image = Firmware::find(Some(&built(ELF))).unwrap().image;
    let uf2 = fs::read(built("../firmware/lcdconform-firmware.uf2")).unwrap();
    let (bytes, families) = uf2_decode::convert_from_uf2(&uf2).unwrap();
    assert_eq!(Vec::from_iter(families), [(RP2040, 0x1000_0000)]);
    assert_eq!(bytes.len(), image.len().next_multiple_of(256));
    assert!(bytes.starts_with(&image));
}
