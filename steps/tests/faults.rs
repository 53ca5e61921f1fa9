//! `@incoming` catches every fault in the catalogue, and does so without the glass where the catalogue says it can.

mod common;

use std::collections::HashSet;

use common::{incoming_plan, none};
use lcdconform_bench::EmulatedRig;
use lcdconform_emulator::{Fault, FaultKind, PartSpec};
use lcdconform_modules::Module;
use lcdconform_steps::{Next, Plan, Run, Runner, Verdict};

fn run_with(plan: &Plan, fault: &Fault, next: Next) -> Run {
    let mut spec = PartSpec::new(plan.module());
    spec.faults.push(fault.clone());
    let rig =
        if fault.needs_glass(plan.module()) { EmulatedRig::new(spec) } else { EmulatedRig::pins_only(spec) };
    let runner = Runner::new(Box::new(rig));
    if next == Next::Continue { runner } else { runner.without_diagnosis() }.run_watched(plan, |_| next)
}

/// Enough variants, in a seeded order, for every value of every parameter to occur: each line, cell, bit and dot row.
fn covering(mut variants: Vec<Fault>) -> Vec<Fault> {
    fastrand::Rng::with_seed(44780).shuffle(&mut variants);
    let mut seen = HashSet::new();
    variants.retain(|fault| {
        let written = fault.to_string();
        let values: Vec<(usize, String)> = written.split(',').map(str::to_owned).enumerate().collect();
        let is_new = values.iter().any(|value| !seen.contains(value));
        seen.extend(values);
        is_new
    });
    variants
}

fn escapes(id: &str, choose: fn(Vec<Fault>) -> Vec<Fault>) -> Result<(), Vec<String>> {
    let module = Module::find(id).expect("a built-in module");
    let plan = incoming_plan(&module);
    let faults: Vec<Fault> =
        FaultKind::all().iter().flat_map(|kind| choose(kind.variants(&module).collect())).collect();
    println!("{id}: {} faults", faults.len());
    let missed = |fault: &Fault| match run_with(&plan, fault, Next::StopAtFailure).verdict {
        Verdict::Fail => None,
        verdict => Some(format!("{fault}: {verdict}")),
    };
    none(faults.iter().filter_map(missed).collect())
}

macro_rules! sweeps {
    ($($name:ident $id:literal)+) => {
        mod every_line_and_cell {
            $(#[test] fn $name() -> Result<(), Vec<String>> { super::escapes($id, super::covering) })+
        }
        mod every_combination {
            $(#[test] #[ignore = "takes minutes"] fn $name() -> Result<(), Vec<String>> { super::escapes($id, |all| all) })+
        }
    };
}

sweeps!(i2c "amc1602a-i2c" st7066u "amc1602gr" spi "amc0802br-spi" s6a0069 "amc2004a" aip31066 "rf1602a");

/// Run to the end, a fault must still not pass for the rig's, and must be given a cause.
#[test]
fn each_kind_fails_a_whole_run_with_a_cause() -> Result<(), Vec<String>> {
    let mut complaints = Vec::new();
    for module in Module::built_in().unwrap() {
        let plan = incoming_plan(&module);
        for kind in FaultKind::all().iter().filter(|kind| kind.applies_to(&module)) {
            let run = run_with(&plan, &Fault::parse(kind.name(), &module).unwrap(), Next::Continue);
            if run.verdict != Verdict::Fail || run.likely_cause.is_none() {
                complaints.push(format!(
                    "{} on {}: {}, {:?}",
                    kind.name(),
                    module.id,
                    run.verdict,
                    run.likely_cause
                ));
            }
        }
    }
    none(complaints)
}

/// The pin numbers are the AMC1602GR sheet's: DB0 is pin 7.
#[test]
fn a_failure_names_the_line_the_cell_or_the_dot() -> Result<(), Vec<String>> {
    let module = Module::find("amc1602gr").unwrap();
    let plan = common::whole_plan(&module);
    let mut cases: Vec<(String, String)> = [
        ("absent", "no module in the socket"),
        ("data-lines-bridged=DB1", "pins 8 and 9"),
        ("ddram-stuck-high=0x45,5", "bit 5 of DDRAM cell 0x45"),
        ("cgram-stuck-low=0x21,4", "bit 4 of CGRAM cell 0x21"),
        ("dead-dot=13,12", "dot 3, 4 of the character in row 2, column 3"),
        ("dead-row=11", "dot row 11"),
        ("dead-column=33", "dot column 33"),
        ("dead-segment-driver=2", "segment driver 2"),
        ("slow-oscillator=140", "about 14"),
        ("needs-data-hold=25", "data hold time"),
        ("bit-inverted=R/L", "R/L is inverted"),
        ("wrong-font", "A02"),
    ]
    .map(|(fault, words)| (fault.to_owned(), words.to_owned()))
    .into();
    for line in 0..8 {
        cases.push((
            format!("data-line-stuck-low={line}"),
            format!("DB{line} stuck low: check pin {}", line + 7),
        ));
        cases.push((format!("data-line-open={line}"), format!("DB{line} open: check pin {}", line + 7)));
    }
    let wrong = |(fault, words): &(String, String)| {
        let cause = run_with(&plan, &Fault::parse(fault, &module).unwrap(), Next::Continue).likely_cause;
        (!cause.as_ref().is_some_and(|cause| cause.contains(words))).then(|| format!("{fault}: {cause:?}"))
    };
    none(cases.iter().filter_map(wrong).collect())
}
