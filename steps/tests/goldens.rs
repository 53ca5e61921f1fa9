//! The golden frames that the binary embeds are insta snapshots: `cargo insta review` updates them.

use lcdconform_bench::EmulatedRig;
use lcdconform_emulator::{PartSpec, snapshot};
use lcdconform_modules::Module;
use lcdconform_steps::{Next, Runner, Selection, Suite};

#[test]
fn the_emulator_shows_each_golden_frame_and_ids_are_stable() {
    let mut ids = std::collections::BTreeSet::new();
    let mut frames = std::collections::BTreeMap::new();
    for module in Module::with_sheets().unwrap() {
        let mut selection = Selection::default();
        selection.accept_snapshots = true;
        let plan = Suite::built_in().unwrap().plan(&module, &selection).unwrap();
        let run =
            Runner::new(Box::new(EmulatedRig::new(PartSpec::new(&module)))).run_watched(&plan, |finished| {
                for seen in finished.snapshots {
                    let name = seen.path.file_stem().unwrap().to_str().unwrap().to_owned();
                    frames.insert(name, snapshot::body(&seen.frame, module.font));
                }
                Next::Continue
            });
        ids.extend(run.scenarios.into_iter().map(|scenario| scenario.id));
    }
    assert_eq!(frames.len(), 6);
    insta::with_settings!({snapshot_path => "../../features/snapshots", prepend_module_to_snapshot => false}, {
        frames.into_iter().for_each(|(name, frame)| insta::assert_snapshot!(name, frame));
    });
    // Baselines and ledgers name scenarios by id: a line may be added to this list, and none changed.
    insta::assert_snapshot!("scenario-ids", Vec::from_iter(ids).join("\n"));
}
