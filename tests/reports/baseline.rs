use crate::common::Ran;
use crate::{DEAD_DOT, FEATURE, Lab};

fn with_baseline(options: &str, status: i32) -> Lab {
    let lab = Lab::new();
    lab.run(&format!("{options} --out base")).exits(status);
    lab
}

/// Each as its scenario and its kind.
fn regressions(ran: &Ran) -> Vec<String> {
    let found = ran.json()["runs"][0]["regressions"].as_array().cloned().unwrap_or_default();
    found.iter().map(|one| format!("{} {}", one["scenario"], one["kind"]).replace('"', "")).collect()
}

fn compared(lab: &Lab, options: &str, status: i32) -> Vec<String> {
    regressions(&lab.run(&format!("--baseline base/record.json --format json {options}")).exits(status))
}

#[test]
fn the_same_run_and_a_better_one_pass() {
    with_baseline("", 0).run("--baseline base --tolerance 0").exits(0).says("no regression");
    with_baseline("--rig emulator-pins", 0).run("--baseline base").exits(0);
    with_baseline(DEAD_DOT, 1).run("--baseline base").exits(0);
}

#[test]
fn a_new_failure_is_a_regression_and_an_old_one_still_fails() {
    assert_eq!(compared(&with_baseline("", 0), DEAD_DOT, 1), ["text new-failure"]);
    let lab = with_baseline(DEAD_DOT, 1);
    lab.run(&format!("{DEAD_DOT} --baseline base")).exits(1).says("no regression; 1 failure that it had too");
}

#[test]
fn a_scenario_that_is_no_longer_observed_fails_the_run() {
    let lab = with_baseline("", 0);
    let lost = compared(&lab, "--rig emulator-pins --out out", 1);
    assert_eq!(lost, ["text no-longer-observed", "blank no-longer-observed"]);
    assert_eq!(lab.cases("out")[0], "text failure regression");
    assert!(
        lab.read("out/report.html").contains("No scenario failed, but the run is worse than its baseline")
    );

    lab.write("bench.feature", FEATURE.split("  @stimulus").next().unwrap());
    assert_eq!(compared(&lab, "--out out", 1), ["traffic no-longer-observed"]);
    assert_eq!(lab.cases("out").last().unwrap(), "traffic failure regression");
    assert_eq!(compared(&lab, "--shard 1/2", 1), ["traffic no-longer-observed"]);
    assert!(compared(&lab, "--shard 2/2", 0).is_empty());
}

#[test]
fn what_fail_fast_leaves_out_is_no_regression() {
    assert_eq!(compared(&with_baseline("", 0), &format!("{DEAD_DOT} --fail-fast"), 1), ["text new-failure"]);
}

#[test]
fn drift_inside_the_limit_counts_either_way_past_the_tolerance() {
    let lab = with_baseline("", 0);
    // Times go as 270 kHz over the oscillator: +22.7 %, -18.2 % and +3.8 %.
    assert_eq!(compared(&lab, "--fosc 220", 1), ["clear drift"]);
    assert_eq!(compared(&lab, "--fosc 330", 1), ["clear drift"]);
    assert!(compared(&lab, "--fosc 260", 0).is_empty());
    assert_eq!(compared(&lab, "--fosc 260 --tolerance 3%", 1), ["clear drift"]);
    assert!(compared(&lab, "--fosc 220 --tolerance 24", 0).is_empty());
    lab.run("--baseline base --fosc 220").exits(1).says("clear time moved from").says("no scenario failed");

    lab.run("--fosc 220 --out later").exits(0);
    lab.command("report later --baseline base --out judged").exits(1).says("drift:");
    assert_eq!(lab.record("judged")["baseline"]["tolerance_percent"], 10.0);
}

#[test]
fn the_fixtures_own_times_do_not_drift() {
    let lab = with_baseline("", 0);
    lab.edit_record("base", |record| {
        record["runs"][0]["scenarios"][4]["measurements"][0]["value"] = 1.into()
    });
    lab.run("--baseline base").exits(0);
}

#[test]
fn a_baseline_that_proves_nothing_is_refused_before_the_run() {
    let lab = with_baseline("", 0);
    let before = lab.read("base/record.json");
    lab.run("--baseline base --out base").exits(2).says("--out would replace it");
    assert_eq!(lab.read("base/record.json"), before);
    lab.command("run bench.feature --module rf1602a --baseline base")
        .exits(2)
        .says("has hd44780, and not rf1602a");
    lab.run("--baseline bench.feature").exits(2).says("not a record");
    lab.run("--baseline nowhere.json").exits(2).says("nowhere.json");
    lab.run("--baseline base --tolerance NaN").exits(2).says("per cent");
    lab.run("--tolerance 5").exits(2).says("--baseline");
    lab.run("--shard 1/2 --out half").exits(0);
    lab.run("--baseline half").exits(2).says("only one shard");
    lab.run("--baseline half --shard 1/2").exits(0);
    lab.edit_record("base", |record| record["runs"][0]["simulated"] = false.into());
    lab.run("--baseline base").exits(2).says("this run is simulated");
}
