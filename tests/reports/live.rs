//! What a run or a check leaves while it goes on, and when nobody reads it.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::common::command;
use crate::{DEAD_DOT, Lab};

#[test]
fn a_run_that_is_killed_does_not_leave_the_pass_before_it() {
    let lab = Lab::new();
    lab.run("--out out").exits(0);
    let mut run = command();
    run.current_dir(lab.path("")).args("run bench.feature --module hd44780 --operator --out out".split(' '));
    let mut child = run.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    // It waits at its first question.
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains('┌')));
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(lab.record("out")["finished"], false);
    assert_eq!(lab.cases("out"), ["complete error incomplete"]);
    assert!(lab.read("out/report.html").contains("The run has not finished"));
    lab.command("report out").exits(3);
}

#[test]
fn a_closed_pipe_changes_neither_the_status_nor_the_reports() {
    let (lab, (reader, writer)) = (Lab::new(), std::io::pipe().unwrap());
    drop(reader);
    let mut run = command();
    run.current_dir(lab.path(""))
        .args(format!("run bench.feature --module hd44780 {DEAD_DOT} --out out").split(' '));
    let status = run.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
    assert_eq!(status.code(), Some(1));
    assert_eq!(lab.cases("out")[0], "text failure fail");
}

#[test]
fn a_mistake_in_the_options_leaves_the_folder_as_it_was() {
    let lab = Lab::new();
    lab.run("--out out").exits(0);
    let before = lab.read("out/record.json");
    lab.write("wrong.toml", "schema = 1\nnmae = \"bench\"\n");
    for options in ["--rig wrong.toml", "--rig emulatr", "--fault dead-dott", "--tags @none"] {
        lab.run(&format!("{options} --out out")).exits(2);
        assert_eq!(lab.read("out/record.json"), before, "{options}");
    }
}

#[test]
fn a_check_that_stops_early_does_not_leave_the_pass_before_it() {
    let lab = Lab::new();
    lab.check("parallel-8bit.vcd", "--module amc1602gr --out out").exits(0);
    assert_eq!(lab.record("out")["finished"], true);
    lab.write("backwards.vcd", &format!("{}#5 1C\n", lab.read("parallel-8bit.vcd")));
    lab.command("check backwards.vcd --module amc1602gr --out out").exits(2);

    let record = lab.record("out");
    assert_eq!((&record["finished"], &record["verdict"]), (&false.into(), &"inconclusive".into()));
    assert_eq!(record["capture"]["file"], "backwards.vcd");
    let cases = lab.cases("out");
    assert_eq!(cases[0], "capture error inconclusive");
    assert!(cases[1..].iter().all(|case| case.ends_with("skipped not-observed")), "{cases:?}");
    assert!(lab.read("out/report.html").contains("The check has not finished"));
    assert!(!lab.path("out/frames/frame-001.png").exists());
    lab.command("report out").exits(3);
}

#[test]
fn a_check_that_cannot_begin_leaves_the_folder_as_it_was() {
    let lab = Lab::new();
    lab.check("i2c.sr", "--module amc1602a-i2c --out out").exits(0);
    let before = lab.read("out/record.json");
    for options in ["missing.sr", "i2c.sr --map scl=CLOCK", "i2c.sr --bus spi", "i2c.sr --expect none.snap"] {
        lab.command(&format!("check {options} --module amc1602a-i2c --out out")).exits(2);
        assert_eq!(lab.read("out/record.json"), before, "{options}");
    }
}
