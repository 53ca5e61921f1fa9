//! Rig files and `lcdconform rig`, as far as they go with no bench. The rest is in rigs/virtual-bench.
#![expect(clippy::unwrap_used, reason = "a helper that fails should fail its test")]

mod common;

use common::{Ran, lcdconform, lcdconform_in};

const STORED: &str = include_str!("data/rig-1.toml");

/// Runs a command in a folder whose `rig.toml` is the stored file with one change.
fn with_rig(old: &str, new: &str, command: &str) -> Ran {
    assert!(STORED.contains(old), "{old}");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("rig.toml"), STORED.replacen(old, new, 1)).unwrap();
    lcdconform_in(folder.path(), command.split(' '))
}

#[test]
fn the_stored_the_shipped_and_the_documented_rig_files_open() {
    let listed = lcdconform(["rig", "list", "tests/data/rig-1.toml", "--format", "json"]).exits(0).json();
    let rigs = listed["rigs"].as_array().unwrap().iter().filter(|rig| rig["state"] != "invalid");
    let rigs: Vec<String> =
        rigs.map(|rig| format!("{} {}", rig["rig"], rig["bus"]).replace(['"', '\\'], "")).collect();
    for expected in [
        "emulator null",
        "pico-parallel parallel",
        "pico-i2c i2c",
        "pico-spi spi",
        "tests/data/rig-1.toml i2c",
    ] {
        assert!(rigs.iter().any(|rig| rig == expected), "{rigs:?}");
    }
    let documented =
        include_str!("../docs/rig-files.md").split("```").nth(1).unwrap().trim_start_matches("toml");
    with_rig(STORED, documented, "rig list rig.toml").exits(0).says("rig.toml");
}

#[test]
fn a_mistake_is_reported_at_its_line() {
    for (old, new, message) in [
        ("schema = 1", "schema = 2", "upgrade lcdconform"),
        ("name = \"line 2\"", "name = \" \"", "give the rig a name"),
        ("bus = \"i2c\"", "bus = \"ic2\"", "Did you mean `i2c`?"),
        ("i2c_address = 0x3D", "i2c_address = 0x80", "7 bits"),
        ("usb_serial =", "usb_seriel =", "Did you mean `usb_serial`?"),
        ("probe = \"2e8a:000c:", "probe = \"", "VID:PID"),
        ("timeout = \"2 s\"", "timeout = \"1 ms\"", "from 100 ms to 2 min"),
        ("timeout = \"2 s\"", "timeout = \"2\"", "a unit"),
        ("shifter_delay = \"24 ns\"", "shifter_delay = \"1 us\"", "would hide"),
        ("i2c_rise = \"250 ns\"", "i2c_rise = \"2 us\"", "stronger pull-ups"),
        ("sample_rate = \"24 MHz\"", "sample_rate = \"1 MHz\"", "miss whole pulses"),
        ("sda = \"D1\"", "sdo = \"D1\"", "Did you mean `sda`?"),
        ("sda = \"D1\"", "sda = \"d0\"", "`scl` is on the channel d0 too"),
        ("[analyzer.channels]\nscl = \"D0\"", "[analyzer.channels]", "no channel is given for scl"),
        ("address = \"127.0.0.1:5025\"", "address = \"127.0.0.1\"", "HOST:PORT"),
        ("current_limit = \"50 mA\"", "current_limit = \"1 mA\"", "starve a good module"),
        (
            "[backlight]\naddress = \"127.0.0.1:5025\"\nchannel = 2",
            "[backlight]\naddress = \"127.0.0.1:5025\"",
            "its own `channel`",
        ),
        ("baud = 115200", "usb_serial = \"1\"", "not both"),
        ("baud = 115200", "current_limit = \"1 A\"", "belongs in [supply]"),
    ] {
        let line = 1 + STORED[..STORED.find(old).unwrap()].matches('\n').count();
        with_rig(old, new, "rig list rig.toml").exits(2).says(&format!("rig.toml:{line}: ")).says(message);
    }
}

#[test]
fn bad_usage_is_refused_before_the_bench_is_looked_for() {
    let run = |flags: &str| with_rig("", "", &format!("run --rig rig.toml {flags}")).exits(2);
    run("--module amc1602gr").says("pins 1 and 2");
    run("--module amc1602a-i2c --fault absent").says("use --rig emulator");
    run("--module amc1602a-i2c --wait soon").says("--wait");
    with_rig("", "", "rig flash --rig rig.toml --firmware rig.toml")
        .exits(2)
        .says("not lcdconform-firmware.elf");
    lcdconform(["run", "--rig", "pico-paralel", "--module", "rf1602a"])
        .exits(2)
        .says("Did you mean `pico-parallel`?");
}

#[test]
fn a_bench_that_is_not_there_is_a_rig_fault() {
    let run = "run --rig rig.toml --module amc1602a-i2c --format json";
    let record =
        with_rig("", "", run).exits(3).says("found no port with the USB serial number NO-SUCH-PROBE").json();
    assert_eq!(record["verdict"], "error");
    with_rig("usb_serial = \"NO-SUCH-PROBE\"", "port = \"no-such-port\"", run)
        .exits(3)
        .says("cannot open no-such-port");
    with_rig("", "", "rig doctor --rig rig.toml").exits(3).says("line 2 is not ready");
}
