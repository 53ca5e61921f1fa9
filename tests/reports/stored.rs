//! Records of every format open, and no record makes the command panic.

use std::fs;

use serde_json::Value;

use crate::{DEAD_DOT, Lab};

/// Two merged shards of the feature, with a dead dot and a slow oscillator, against a baseline.
const RUN_1: &str = include_str!("record-1.json");
const CHECK_1: &str = include_str!("../check/record-1.json");

#[test]
fn a_run_of_format_1_opens() {
    let lab = Lab::new();
    lab.write("old.json", &format!("\u{FEFF}{}", RUN_1.replace('\n', "\r\n")));
    lab.command("report old.json --out out").exits(1).says("clear time moved from");
    assert_eq!(
        lab.cases("out"),
        ["text failure fail", "blank", "read", "clear failure regression", "traffic"]
    );
    assert!(lab.read("out/report.html").contains("Row 1, column 3"));
    lab.run("--fosc 220 --baseline old.json").exits(0);
}

#[test]
fn a_check_of_format_1_opens() {
    let lab = Lab::new();
    lab.write("old.json", CHECK_1);
    lab.command("report old.json --out out").exits(1).says("busy");
    assert!(lab.read("out/report.html").contains("class=\"diagram bad\""));
    lab.run("--baseline old.json").exits(2).says("record of a check");
}

#[test]
fn a_stored_record_gives_the_same_reports_again() {
    let lab = Lab::new();
    lab.run(&format!("{DEAD_DOT} --out run")).exits(1);
    lab.check("hurried-clear.sr", "--module hd44780 --out check").exits(1);
    for (folder, evidence) in [("run", "evidence/hd44780/text.sr"), ("check", "frames/frame-001.txt")] {
        lab.command(&format!("report {folder} --out again")).exits(1);
        lab.command("report again --out again").exits(1);
        for name in ["record.json", "junit.xml", "report.html", evidence] {
            let [first, second] =
                [folder, "again"].map(|folder| fs::read(lab.path(folder).join(name)).unwrap());
            assert!(first == second, "{folder}/{name} differs");
        }
    }
}

#[test]
fn an_unfinished_or_newer_record_is_no_pass() {
    let lab = Lab::new();
    lab.run("--out out").exits(0);
    lab.edit_record("out", |record| record["finished"] = false.into());
    lab.command("report out").exits(3).says("has not finished");
    lab.edit_record("out", |record| record["schema"] = 2.into());
    lab.command("report out").exits(2).says("upgrade lcdconform");
}

/// Gives one in `rarity` of the numbers an extreme value, and empties as many lists.
fn damage(value: &mut Value, random: &mut fastrand::Rng, rarity: u32) {
    let is_hit = random.u32(..rarity) == 0;
    match value {
        Value::Number(number) if is_hit && number.is_f64() => {
            *value = [-1e300, 0.0, 1e300][random.usize(..3)].into()
        }
        Value::Number(_) if is_hit => *value = [0, u32::MAX][random.usize(..2)].into(),
        Value::Array(items) if is_hit && items.len() > 2 => items.clear(),
        Value::Array(items) => items.iter_mut().for_each(|item| damage(item, random, rarity)),
        Value::Object(fields) => fields.values_mut().for_each(|field| damage(field, random, rarity)),
        _ => {}
    }
}

#[test]
fn damaged_records_are_reported_or_refused() {
    let (lab, mut random, mut reported) = (Lab::new(), fastrand::Rng::with_seed(7), 0);
    for text in [RUN_1, CHECK_1].repeat(20) {
        let mut record: Value = serde_json::from_str(text).unwrap();
        damage(&mut record, &mut random, 8);
        lab.write("damaged.json", &record.to_string());
        let ran = lab.command("report damaged.json --out out");
        assert!((0..=3).contains(&ran.code), "{}\n{record}", ran.stderr);
        reported += usize::from(ran.code != 2);
    }
    assert!(reported >= 10, "only {reported} got as far as a report");
}
