//! A lot that is opened again keeps its units, but only the passes that meet its new terms.

use crate::{Bench, QUICK, common};

fn open(bench: &Bench, options: &str) -> common::Ran {
    bench.lot(&format!("new L --supplier Acme --simulate 0% {options}"))
}

fn reopen(bench: &Bench, options: &str) -> common::Ran {
    bench.lot("void L --opening --reason wrong").exits(0);
    open(bench, options)
}

#[test]
fn a_pass_under_a_waiver_does_not_meet_a_lot_without_it() {
    let (bench, terms) = (Bench::new(), format!("--module amc1602gr --size 2 {QUICK}"));
    bench.list("list", 1..=2);
    open(&bench, &format!("{terms} --waive glass")).exits(0);
    bench.lot("test L --serials list --rig emulator-pins --fault dead-row").exits(0);
    reopen(&bench, &terms).exits(0);
    bench.lot("status L").exits(3).says("Awaiting a test: S1, S2").says("Passed only under other");
    bench.lot("test L --serials list --fault dead-row").exits(1);
    reopen(&bench, &format!("{terms} --waive glass")).exits(0);
    bench.lot("status L").exits(1);
}

#[test]
fn a_pass_counts_only_under_the_same_tags_features_and_module_file() {
    let terms = format!("--module amc1602gr --size 1 {QUICK}");
    for (first, second, code) in [
        ("--module amc1602gr --size 1 --tags @ddram", "--module amc1602gr --size 1", 3),
        (&terms[..], "--module amc1602gr --size 1", 3),
        (&terms, &terms.replace("quick", "other"), 3),
        (&terms, &terms.replace("amc1602gr", "own.toml"), 3),
        (&terms, &format!("{terms} --waive glass"), 0),
        (&format!("{terms} --waive glass,meter"), &terms, 0),
    ] {
        let bench = Bench::new();
        bench.write("other.feature", bench.read("quick.feature").replace("0x55", "0x56"));
        let module = common::lcdconform(["modules", "amc1602gr", "--toml"]).stdout;
        bench.write("own.toml", module.replace("1.53 ms", "1.52 ms"));
        open(&bench, first).exits(0);
        bench.lot("test L --serial A").exits(0);
        reopen(&bench, second).exits(0);
        assert_eq!(bench.lot("status L").code, code, "{first}, then {second}");
    }
}

#[test]
fn a_measurement_must_meet_the_new_module_files_limits() {
    let bench = Bench::with_lot("amc1602gr", 1, "--simulate 0%");
    bench.lot("inspect L --serial A --measure thickness=13").exits(0);
    let module = common::lcdconform(["modules", "amc1602gr", "--toml"]).stdout;
    bench.write("own.toml", module.replace("max = 14.0", "max = 9.0"));
    reopen(&bench, "--module own.toml --size 1").exits(0);
    bench.lot("status L").exits(1).says("thickness");
}

#[test]
fn a_merge_brings_in_no_pass_under_looser_terms() {
    for looser in [format!("{QUICK} --waive glass"), "--feature other.feature".to_owned()] {
        let bench = Bench::with_lot("amc1602gr", 1, &format!("--simulate 0% {QUICK}"));
        bench.write("other.feature", bench.read("quick.feature").split("  Scenario: Every").next().unwrap());
        open(&bench, &format!("--module amc1602gr --size 1 {looser} --ledger b.db")).exits(0);
        bench.lot("test L --serial A --rig emulator-pins --fault dead-row --ledger b.db").exits(0);
        bench.lot("merge b.db").exits(2).says("nothing was merged");
        bench.lot("void L --opening --reason wrong --ledger b.db").exits(0);
        bench.lot("merge b.db").exits(0);
        bench.lot("status L").exits(3).says("Awaiting a test: A");
    }
}

#[test]
fn benches_may_keep_the_same_features_in_different_folders() {
    let bench = Bench::with_lot("amc1602gr", 1, &format!("--simulate 0% {QUICK}"));
    let other = Bench::with_lot("amc1602gr", 1, &format!("--simulate 0% {QUICK}"));
    other.lot("test L --serial A").exits(0);
    bench.lot_with("merge", &[other.path("lots.db").to_str().unwrap()]).exits(0).says("is accepted");
}

#[test]
fn more_units_than_the_lot_has_are_refused_or_remarked_on() {
    let bench = Bench::with_lot("amc1602gr", 2, "--simulate 0%");
    open(&bench, "--module amc1602gr --size 2 --ledger b.db").exits(0);
    bench.lot("inspect L --serial A --serial B --clean").exits(0);
    bench.lot("inspect L --serial C --serial D --clean --ledger b.db").exits(0);
    bench.lot("merge b.db").exits(0).says("4 of 2");
    bench.lot("status L").says("than the lot has, 4 of 2");
    reopen(&bench, "--module amc1602gr --size 3").exits(2).says("already has 4 units");
    open(&bench, "--module amc1602gr --size 4").exits(0);
}

#[test]
fn features_that_changed_since_the_opening_test_no_unit() {
    let terms = format!("--module amc1602gr --size 1 {QUICK}");
    let bench = Bench::new();
    open(&bench, &terms).exits(0);
    bench.write("quick.feature", bench.read("quick.feature").split("  Scenario: Every").next().unwrap());
    bench.lot("test L --serial A --fault dead-row").exits(2).says("quick.feature").says("changed since");
    bench.lot("status L").exits(3);
    reopen(&bench, &terms).exits(0);
    bench.lot("test L --serial A").exits(0);
}

#[test]
fn naming_the_backlight_is_no_change_of_the_features() {
    let bench = Bench::with_lot("amc2004a", 1, &format!("--simulate 0% {QUICK}"));
    bench.lot("test L --serial A --backlight white").exits(0);
}
