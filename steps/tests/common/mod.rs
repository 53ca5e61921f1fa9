//! Runs plans on emulated parts.
#![allow(dead_code, clippy::allow_attributes, reason = "each test binary uses its own part of this")]

use lcdconform_bench::EmulatedRig;
use lcdconform_emulator::PartSpec;
use lcdconform_modules::Module;
use lcdconform_steps::{Plan, Run, Runner, Selection, Suite, Verdict};

pub fn whole_plan(module: &Module) -> Plan {
    Suite::built_in()
        .expect("the features parse")
        .plan(module, &Selection::default())
        .expect("the steps resolve")
}

pub fn incoming_plan(module: &Module) -> Plan {
    let selection = Selection::tagged("@incoming");
    Suite::built_in().expect("the features parse").plan(module, &selection).expect("the steps resolve")
}

pub fn run(plan: &Plan, spec: PartSpec) -> Run {
    Runner::new(Box::new(EmulatedRig::new(spec))).run(plan)
}

/// Each scenario that did not pass, with its reason.
pub fn exceptions(run: &Run) -> Vec<String> {
    let others = run.scenarios.iter().filter(|scenario| scenario.verdict != Verdict::Pass);
    others.map(|scenario| format!("{} {}: {:?}", run.module, scenario.id, scenario.reason)).collect()
}

/// Tests here return their complaints, since cucumber on another thread may have silenced the panic hook.
pub fn none(complaints: Vec<String>) -> Result<(), Vec<String>> {
    if complaints.is_empty() { Ok(()) } else { Err(complaints) }
}
