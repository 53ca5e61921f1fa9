//! `lcdconform run` on the bench, against the same run on the emulator.

use std::io::Write;
use std::path::Path;

use serde_json::Value;

use crate::harness::{Bench, Ended, lcdconform};

/// Each scenario's id and verdict.
pub fn verdicts(record: &Value) -> Vec<String> {
    let scenarios = record["runs"][0]["scenarios"].as_array().unwrap().iter();
    scenarios.map(|scenario| format!("{} {}", scenario["id"], scenario["verdict"]).replace('"', "")).collect()
}

/// Runs with `flags` on both rigs, each with the `part`'s flags, and gives the bench's run.
#[track_caller]
fn assert_agrees(module: &str, part: &[&str], flags: &[&str]) -> Ended {
    let run = [&["run", "--format", "json"], flags].concat();
    let emulated = lcdconform(&[&run, part, &["--rig", "emulator-pins", "--module", module]].concat());
    let bench = Bench::start(module, part);
    let real = bench.command(&run);
    let (expected, found) = (verdicts(&emulated.json()), verdicts(&real.json()));
    let differences: Vec<_> =
        expected.iter().zip(&found).filter(|(expected, found)| expected != found).collect();
    assert!(differences.is_empty() && expected.len() == found.len(), "{module} {part:?}: {differences:#?}");
    assert_eq!(real.code, emulated.code);
    assert!(!bench.is_powered());
    real
}

/// The runner also holds each scenario's waveform to the sheet, and makes a breach an `error`.
macro_rules! whole_suite {
    ($($test:ident: $module:literal exits $code:literal;)*) => {$(
        #[test]
        fn $test() {
            let record = assert_agrees($module, &[], &[]).is($code, "").json();
            assert!(record["runs"][0]["firmware"].as_str().unwrap().starts_with("lcdconform-firmware 0."));
            assert!(verdicts(&record).iter().any(|verdict| verdict.ends_with(".traffic pass")));
        }
    )*};
}

whole_suite! {
    amc1602gr_gets_the_emulators_verdicts: "amc1602gr" exits 0;
    amc2004a_gets_the_emulators_verdicts: "amc2004a" exits 0;
    rf1602a_gets_the_emulators_verdicts: "rf1602a" exits 0;
    amc1602a_i2c_gets_the_emulators_verdicts: "amc1602a-i2c" exits 0;
    // Nothing comes back from an SPI module, so without an operator nothing is shown about it.
    amc0802br_spi_gets_the_emulators_verdicts: "amc0802br-spi" exits 3;
}

#[test]
fn good_parts_pass_at_both_ends_of_the_oscillators_range() {
    for (module, fosc) in [("amc2004a", "190"), ("rf1602a", "190"), ("amc1602gr", "350")] {
        assert_agrees(module, &["--fosc", fosc], &["--tags", "@execution or @init"]).is(0, "");
    }
}

#[test]
fn an_empty_socket_never_passes() {
    for (module, code) in [("amc1602gr", 1), ("amc1602a-i2c", 1), ("amc0802br-spi", 1)] {
        assert_agrees(module, &["--fault", "absent"], &["--tags", "@incoming"]).is(code, "");
    }
}

#[test]
fn faults_that_lie_in_timing_or_supply_are_found_as_on_the_emulator() {
    for (fault, tags) in [
        ("slow-instruction=clear", "@execution"),
        ("late-read-data=40", "@covers:parallel.read-delay"),
        ("fails-at-low-vdd", "@electrical"),
        ("excess-current", "@electrical"),
        ("backlight-open", "@electrical"),
    ] {
        assert_agrees("amc1602gr", &["--fault", fault], &["--tags", tags]).is(1, "");
    }
}

/// The `.sr` files under a run's folder.
fn captures(out: &str) -> Vec<String> {
    let modules = std::fs::read_dir(Path::new(out).join("evidence")).into_iter().flatten();
    let files = modules.flat_map(|module| std::fs::read_dir(module.unwrap().path()).unwrap());
    files
        .map(|file| file.unwrap().path().display().to_string())
        .filter(|path| path.ends_with(".sr"))
        .collect()
}

#[test]
fn a_stuck_data_line_fails_and_leaves_its_capture() {
    let fault = ["--fault", "data-line-stuck-low=DB5"];
    assert_agrees("amc1602gr", &fault, &["--tags", "@incoming"]).is(1, "DB5");
    let bench = Bench::start("amc1602gr", &fault);
    let out = bench.path("out");
    bench.command(&["run", "--tags", "@id:parallel.data-lines", "--out", &out]).is(1, "");
    let [capture] = &captures(&out)[..] else { panic!("{:?}", captures(&out)) };
    lcdconform(&["decode", capture, "--module", "amc1602gr"]).is(0, "");
}

#[test]
fn a_capture_in_one_of_libsigroks_other_formats_is_decoded() {
    // One SPI byte, 0xA5, as raw samples: the clock on bit 0, the data on bit 1 and the select on bit 2.
    let bits = (0..8).rev().flat_map(|bit| [0, 1].map(|clock| (0xA5 >> bit & 1) << 1 | clock));
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, Vec::from_iter([5, 1].into_iter().chain(bits).chain([1, 5]))).unwrap();
    let flags = "--bus spi --map sclk=0,sid=1,cs=2 --format json --input-format binary --input-option samplerate=1000000";
    let args: Vec<&str> =
        ["decode", file.path().to_str().unwrap()].into_iter().chain(flags.split(' ')).collect();
    assert_eq!(lcdconform(&args).is(0, "").json()["byte"], 0xA5);
}

#[test]
fn a_kept_capture_of_the_tightest_timing_is_inside_the_sheets_limits() {
    for (module, tags) in [
        ("amc2004a", "@id:parallel.traffic"),
        ("amc1602a-i2c", "@id:i2c.traffic"),
        ("amc0802br-spi", "@id:spi.traffic"),
    ] {
        let bench = Bench::start(module, &[]).set("analyzer", "sample_rate", Some("\"125 MHz\""));
        let out = bench.path("out");
        bench.command(&["run", "--tags", tags, "--out", &out, "--keep-captures", "all"]);
        let checked = lcdconform(&["check", &captures(&out)[0], "--module", module, "--format", "json"]);
        let report = checked.is(0, "").json();
        assert!(report["findings"].as_array().unwrap().iter().all(|finding| finding["severity"] != "error"));
        assert_eq!(report["screen"]["on"], true);
    }
}

#[test]
fn slow_and_absent_analyzers_never_fail_a_good_module() {
    // The rates of the shipped rig files.
    for (module, rate) in [("amc1602gr", "\"12 MHz\""), ("amc1602a-i2c", "\"24 MHz\"")] {
        let bench = Bench::start(module, &["--no-instruments"]).set("analyzer", "sample_rate", Some(rate));
        bench.command(&["run"]).is(0, "PASS");
        bench.without("analyzer").command(&["run", "--tags", "@incoming"]).is(0, "PASS");
    }
}

#[test]
fn an_analyzer_with_a_window_is_armed_for_each_scenario() {
    let bench = Bench::start("amc1602a-i2c", &[]).set("analyzer", "sample_rate", Some("\"25 MHz\""));
    let run = ["run", "--tags", "@id:i2c.traffic or @id:i2c.own-address"];
    let bench = bench.set("analyzer", "window", Some("\"1 s\""));
    bench.command(&run).is(0, "2 passed");
    bench.set("analyzer", "window", Some("\"100 ms\"")).command(&run).is(3, "raise `window`");
}

#[test]
fn an_operators_word_decides_a_write_only_module() {
    for (answer, code) in [("y\n", 0), ("n\n", 1)] {
        let bench = Bench::start("amc0802br-spi", &[]);
        let mut run = bench.begin(&["run", "--operator", "--tags", "@incoming"]);
        run.child.stdin.take().unwrap().write_all(answer.repeat(20).as_bytes()).unwrap();
        run.finish().is(code, "[y]es");
    }
}

/// Bench time is simulated, so this figure does not depend on the computer.
#[test]
fn incoming_inspection_takes_under_two_seconds_of_bench_time() {
    for module in ["amc1602gr", "amc2004a", "rf1602a"] {
        let bench = Bench::start(module, &[]);
        bench.command(&["run", "--tags", "@incoming"]).is(0, "PASS");
        let seconds = bench.events("power-off").pop().unwrap()["bench_ns"].as_f64().unwrap() / 1e9;
        println!("{module}: {seconds:.2} s");
        assert!(seconds < 2.0);
    }
}
