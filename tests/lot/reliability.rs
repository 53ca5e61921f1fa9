//! Reliability stages and soaks.

use serde_json::{Value, json};

use crate::Bench;

#[test]
fn a_stage_shows_each_measurements_drift_and_stays_out_of_the_sample() {
    let bench = Bench::with_lot("amc2004a", 50, "--simulate 0%");
    let (before, after) = ("--serial A --before humidity-storage", "--serial A --after humidity-storage");
    bench.lot(&format!("test L {after}")).exits(2).says("was not tested before");
    bench.lot(&format!("test L {before} --fosc 270")).exits(0).says("60 °C, 90 % RH");
    bench.lot(&format!("inspect L {before} --measure contrast=3.2")).exits(0);
    bench.lot(&format!("test L {after} --fosc 216")).exits(0).says("less than the stage takes");
    bench
        .lot(&format!("inspect L {after} --measure contrast=1.6"))
        .exits(1)
        .says("3.2 to 1.6, drift −1.6 (−50.0 %)");

    let lot = bench.export();
    let stage = &lot["units"][0]["stages"][0];
    assert_eq!(
        (&stage["before"], &stage["after"], &lot["major"]["judged"]),
        (&json!("pass"), &json!("fail"), &json!(0))
    );
    // Times scale with the oscillator's period, and 270 / 216 is 1.25. Polling the busy flag blurs that a little.
    let is_clear = |row: &&Value| row["after"]["name"].as_str().unwrap().contains("clear time");
    let clear = stage["drift"].as_array().unwrap().iter().find(is_clear).unwrap();
    assert!((clear["percent"].as_f64().unwrap() - 25.0).abs() < 2.0, "{clear}");
    assert!(bench.read("out/report.html").contains("−1.6 (−50.0 %)"));
}

#[test]
fn the_incoming_test_serves_as_a_baseline_and_a_stage_cannot_reject_the_lot() {
    let bench = Bench::with_lot("amc1602gr", 1, "--simulate 0%");
    bench.lot("test L --serial A").exits(0);
    bench.lot("test L --serial A --after shok").exits(2).says("Did you mean `shock`?");
    bench.lot("test L --serial A --after shock --fault dead-row").exits(1).says("pass before; fail after");
    bench.lot("status L").exits(0).says("Failed in a reliability stage");
    Bench::with_lot("rf1602a", 1, "--simulate 0%")
        .lot("test L --serial A --before shock")
        .exits(2)
        .says("no reliability stages");
}

#[test]
fn a_soak_of_a_good_unit_passes_after_its_time() {
    let soak =
        Bench::new().lot("soak --module rf1602a --for 0.5s --tags @glass --format json").exits(0).json();
    assert!(soak["soak"]["seconds"].as_f64().unwrap() >= 0.5 && soak["soak"]["finished"] == true, "{soak}");
}

#[test]
fn a_soak_logs_an_intermittent_fault() {
    let bench = Bench::with_lot("amc1602gr", 50, &format!("--simulate 0% {}", crate::QUICK));
    let options = "--during humidity-operation --fault intermittent-write=400 --log soak.log";
    let soak = bench.json(&format!("soak L --serial A --for 60s --cycles 60 {options}"))["soak"].clone();
    let failed = soak["failed_cycles"].as_u64().unwrap();
    assert!(0 < failed && failed < 60, "{soak}");

    let failures: u64 =
        soak["faults"].as_array().unwrap().iter().map(|fault| fault["count"].as_u64().unwrap()).sum();
    let log: Vec<Value> =
        bench.read("soak.log").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(log.len() as u64, failures);
    assert_eq!(log[0]["cycle"], soak["faults"][0]["first_cycle"]);
    bench.export();
    let page = bench.read("out/report.html");
    assert!(
        page.contains("intermittent: ") && page.matches("<h3>A: soak during humidity-operation").count() == 1
    );
}

#[test]
fn a_failure_before_any_stage_is_a_defect_of_the_unit() {
    let bench = Bench::with_lot("amc1602gr", 2, &format!("--simulate 0% {}", crate::QUICK));
    bench.lot("test L --serial A --serial B").exits(0);
    bench.lot("test L --serial B --after shock").exits(0);
    bench.lot("test L --serial B --before vibration --fault dead-row").exits(1);
    bench.lot("status L").exits(0);
    bench.lot("test L --serial A --before shock --fault dead-row").exits(1);
    bench.lot("status L").exits(1).says("which does not count: B.");
    assert_eq!(crate::each(&bench.export()["units"], "outcome"), ["fail", "pass"]);
    assert!(bench.read("out/units.csv").contains("rejected,A,1,fail"));
}

#[test]
fn a_late_baseline_does_not_displace_the_incoming_test() {
    let bench = Bench::with_lot("amc1602gr", 1, &format!("--simulate 0% {}", crate::QUICK));
    bench.lot("test L --serial A").exits(0);
    bench.lot("inspect L --serial A --measure contrast=3 --after shock").says("pass before");
    bench.lot("test L --serial A --before shock").exits(0).says("pass before").says("is no baseline");
    bench.lot("test L --serial A --before shock --fault dead-row").exits(1).says("pass before");
    bench.lot("status L").exits(0).says("Failed in a reliability stage");
}

#[test]
fn a_soak_that_is_shorter_than_its_stage_says_so() {
    let bench = Bench::with_lot("amc1602gr", 1, &format!("--simulate 0% {}", crate::QUICK));
    let (soak, caveat) = ("soak L --serial A --for 96h --cycles 1", "less than the stage takes (96 h)");
    assert_eq!(bench.json(soak)["too_short"], false);
    bench.lot(&format!("{soak} --during high-temperature-operation")).exits(0).says(caveat);
    bench.lot("status L").says("Soaked for less than the stage takes: A");
    bench.export();
    assert_eq!(bench.read("out/report.html").matches(caveat).count(), 1);
}
