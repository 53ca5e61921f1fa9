//! A lot on a bench whose rig file does not say that it is simulated.

use crate::harness::{Bench, lcdconform};

#[test]
fn a_real_lot_is_accepted_on_a_bench_and_enters_the_history() {
    let bench = Bench::start("rf1602a", &[]);
    let ledger = bench.path("lots.db");
    let lot = |words: &str| {
        let args = words.split(' ').map(|word| if word == "RIG" { &bench.rig[..] } else { word });
        lcdconform(&["lot", "--ledger", &ledger].into_iter().chain(args).collect::<Vec<_>>())
    };
    lot("new L --supplier Acme --module rf1602a --size 2 --waive glass").is(0, "Opened");
    lot("test L --rig RIG --serial A").is(2, "is simulated");

    let text = std::fs::read_to_string(&bench.rig).unwrap();
    std::fs::write(&bench.rig, text.replace("simulated = true", "")).unwrap();
    lot("test L --rig RIG --serial A --serial B").is(2, "nothing would change the unit");
    // The RF1602A has major defects that only the eye finds.
    lot("test L --rig RIG --serial A --serial B --handler true").is(3, "major sample is 2 units short");
    assert!(!bench.is_powered());
    let done = lot("inspect L --serial A --serial B --clean --format json").json();
    assert_eq!((done["decision"].as_str(), done["simulated"].as_bool()), (Some("accepted"), Some(false)));
    let firmware = &done["units"][0]["entries"][0]["event"]["test"]["setup"]["firmware"];
    assert!(firmware.as_str().unwrap().starts_with("lcdconform-firmware"));
    lot("plan --supplier Acme --module rf1602a --size 2").is(0, "1 accepted in a row");
}
