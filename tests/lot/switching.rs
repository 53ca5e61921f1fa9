//! The switching rules. A lot of 1000 has, at normal, 80 units with 1/2 for major and 3/4 for minor defects.

use crate::Bench;

const LOT: &str = "--supplier Acme --module rf1602a --size 1000";

/// Adds a lot for each letter: `a` is accepted and `R` is rejected at every severity.
fn add(bench: &Bench, lots: &str, options: &str) {
    for letter in lots.chars() {
        add_with(bench, if letter == 'R' { 9 } else { 0 }, 0, options);
    }
}

fn add_with(bench: &Bench, major: u32, minor: u32, options: &str) {
    let number = fastrand::u64(..);
    bench.lot(&format!("backfill L{number} {LOT} --major {major} --minor {minor} {options}")).exits(0);
}

#[track_caller]
fn next_is(bench: &Bench, options: &str, severity: &str, why: &str) {
    let plan = bench.json(&format!("plan {LOT} {options}"));
    assert!(
        plan["severity"] == severity && plan["why"].as_str().is_some_and(|text| text.contains(why)),
        "{plan}"
    );
}

fn after(lots: &str, options: &str) -> Bench {
    let bench = Bench::new();
    add(&bench, lots, options);
    bench
}

#[test]
fn two_rejections_within_five_lots_tighten() {
    next_is(&Bench::new(), "", "normal", "no earlier lot");
    next_is(&after("R", ""), "", "normal", "no 5 consecutive lots");
    next_is(&after("RaaaR", ""), "", "tightened", "were rejected within 5 consecutive lots");
    next_is(&after("RaaaaR", ""), "", "normal", "no 5 consecutive lots");
}

#[test]
fn five_acceptances_in_a_row_end_tightened_inspection() {
    let bench = after("RRaaaaRaaaa", "");
    next_is(&bench, "", "tightened", "4 accepted in a row");
    add(&bench, "a", "");
    next_is(&bench, "", "normal", "accepted on tightened inspection");
}

#[test]
fn passing_a_looser_plan_than_the_rules_ask_for_earns_nothing() {
    let bench = after("RR", "");
    add(&bench, "aaaaa", "--severity normal");
    next_is(&bench, "", "tightened", "0 accepted in a row");
    next_is(&bench, "--severity normal", "normal", "chosen with --severity; the rules give tightened");
}

#[test]
fn five_rejections_on_tightened_inspection_stop_acceptance() {
    let bench = after("RRRaRaRR", "");
    assert_eq!(bench.json(&format!("plan {LOT}"))["discontinued"], false);
    add(&bench, "R", "");
    bench.lot(&format!("new X {LOT}")).exits(2).says("stop acceptance").says("--severity tightened");
    add(&bench, "a", "--severity tightened");
    next_is(&bench, "", "tightened", "inspection was resumed");
}

#[test]
fn z14_reduces_after_ten_acceptances_with_approval() {
    let bench = after("aaaaaaaaa", "");
    next_is(&bench, "--approve-reduced", "normal", "9 accepted in a row");
    add(&bench, "a", "");
    next_is(&bench, "", "normal", "--approve-reduced");
    next_is(&bench, "--approve-reduced", "reduced", "10 accepted in a row");
    add(&bench, "a", "--approve-reduced");
    next_is(&bench, "", "reduced", "was approved");
    // Reduced is 32 units with 0/2 for major defects, so one falls between the two numbers.
    bench
        .lot(&format!("backfill GAP {LOT} --major 1 --minor 0"))
        .says("ACCEPTED")
        .says("normal inspection resumes");
    next_is(&bench, "--approve-reduced", "normal", "more defectives than its accept number");
}

#[test]
fn iso_keeps_a_switching_score() {
    let (iso, approved) = ("--standard iso2859", "--standard iso2859 --approve-reduced");
    // Major has accept number 1 and earns 2 a lot. Minor has 3, which is 2 at the next lower AQL, and earns 3.
    let bench = after("aaa", iso);
    add_with(&bench, 1, 2, iso);
    next_is(&bench, approved, "normal", "score is 8");
    add_with(&bench, 0, 3, iso);
    next_is(&bench, approved, "normal", "score is 0");
    add(&bench, "aaaaaaaaa", iso);
    next_is(&bench, approved, "normal", "score is 27");
    add(&bench, "a", iso);
    next_is(&bench, approved, "reduced", "score is 30");
    add(&bench, "R", approved);
    next_is(&bench, approved, "normal", "rejected on reduced inspection");
}

#[test]
fn history_holds_only_real_first_submissions_of_one_module_from_one_supplier() {
    let bench = after("R", "");
    add(&bench, "R", "--resubmission");
    bench.lot("backfill A --supplier Other --module rf1602a --size 1000 --major 9 --minor 0").exits(0);
    bench.lot("backfill B --supplier Acme --module amc2004a --size 1000 --major 9 --minor 0").exits(0);
    for (number, options) in [("SIM", "--simulate 50%"), ("VOID", "")] {
        bench.lot(&format!("new {number} {LOT} {options}")).exits(0);
        bench.lot(&format!("inspect {number} --serial 1 --defect leakage")).exits(1);
        bench.lot(&format!("inspect {number} --serial 2 --defect leakage")).says("REJECTED");
    }
    bench.lot("void VOID --opening --reason mistake").exits(0);
    next_is(&bench, "", "normal", "");

    bench.lot("new REAL --supplier ACME --module rf1602a --size 1000").exits(0);
    bench.lot("inspect REAL --serial 1 --defect leakage").exits(1);
    next_is(&bench, "", "normal", "");
    bench.lot("inspect REAL --serial 2 --defect leakage").exits(1);
    bench.lot(&format!("new NEXT {LOT}")).exits(0).says("Why tightened").says("and REAL were rejected");
}

#[test]
fn a_mistyped_supplier_or_ledger_does_not_lose_the_history_in_silence() {
    let (bench, lot) = (Bench::new(), "--module rf1602a --size 9");
    bench.lot(&format!("plan {lot} --supplier Acme")).exits(0).says("no earlier lot");
    bench.lot(&format!("plan {lot} --supplier Acme --ledger missing.db")).exits(2).says("there is no ledger");
    for number in 1..=2 {
        bench
            .lot_with(&format!("backfill {number} {lot} --major 3 --minor 0 --supplier"), &["Acme Ltd"])
            .exits(0);
    }
    let hint = "`Acme Ltd` has a history that gives tightened inspection";
    for verb in ["plan", "backfill 3 --major 0 --minor 0", "new 4"] {
        bench.lot_with(&format!("{verb} {lot} --supplier"), &["Acme Ltd."]).exits(0).says(hint);
    }
    assert!(!bench.lot(&format!("plan {lot} --supplier Other")).exits(0).stdout.contains("Acme"));
}
