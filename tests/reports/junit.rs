use crate::{DEAD_DOT, FEATURE, Lab};

#[test]
fn case_names_survive_an_edit_of_the_feature() {
    let lab = Lab::new();
    lab.write("bench.feature", &format!("\n\n{}", FEATURE.replace("Text shows", "Renamed")));
    lab.run("--out out").exits(0);
    assert_eq!(lab.cases("out"), ["text", "blank", "read", "clear", "traffic"]);
    assert!(lab.read("out/junit.xml").contains(r#"classname="hd44780""#));
}

#[test]
fn failures_and_skips_have_their_reasons_and_are_counted() {
    let lab = Lab::new();
    lab.run("--rig emulator-pins --fault slow-instruction=clear --out out").exits(1);
    let skipped = ["text skipped not-observed", "blank skipped not-observed"];
    assert_eq!(lab.cases("out"), [skipped[0], skipped[1], "read", "clear failure fail", "traffic"]);
    let text = lab.read("out/junit.xml");
    let document = roxmltree::Document::parse(&text).unwrap();
    let suite = document.descendants().find(|node| node.has_tag_name("testsuite")).unwrap();
    let counts = ["tests", "failures", "errors", "skipped"].map(|name| suite.attribute(name).unwrap());
    assert_eq!(counts, ["5", "1", "0", "2"]);
    assert!(text.contains("cannot see the glass") && text.contains("bench.feature:"), "{text}");
}

#[test]
fn a_bench_that_is_down_gives_errors() {
    let lab = Lab::new();
    lab.write(
        "down.toml",
        "schema = 1\nname = \"down\"\nbus = \"parallel\"\n[fixture]\nport = \"./no-port\"\n",
    );
    lab.run("--rig down.toml --out out").exits(3);
    assert!(lab.cases("out").iter().all(|case| case.ends_with("error error")), "{:?}", lab.cases("out"));
    assert!(lab.read("out/report.html").contains("no verdict on the module"));
    lab.run("--baseline out").exits(2).says("was not completed");
}

#[test]
fn whatever_exits_with_a_failure_is_not_green() {
    let lab = Lab::new();
    lab.run("--tags @stimulus --out out").exits(3);
    assert_eq!(lab.cases("out"), ["traffic", "observed error inconclusive"]);
    lab.run("--rig emulator-pins --strict --out out").exits(3);
    assert_eq!(lab.cases("out")[0], "text error not-observed");
    assert!(lab.read("out/report.html").contains("<title>Inconclusive"));
    lab.command("report out").exits(3);
}

#[test]
fn a_users_text_stays_text() {
    let lab = Lab::new();
    let name = "</title><script>alert(1)</script> \"&amp; ]]> \u{FFFF}";
    lab.write("bench.feature", &FEATURE.replace("Text shows", name).replace("Bench", name));
    lab.run(&format!("{DEAD_DOT} --out out")).exits(1);
    assert_eq!(lab.cases("out")[0], "text failure fail");
    let page = lab.read("out/report.html");
    assert!(!page.contains("<script") && page.contains("alert(1)"));
}

#[test]
fn a_capture_has_a_case_for_each_rule_of_its_bus() {
    let lab = Lab::new();
    lab.check("hurried-clear.sr", "--module hd44780 --out out").exits(1);
    let cases = lab.cases("out");
    for case in
        ["capture failure fail", "busy failure fail", "nibble-order", "read-delay skipped not-observed"]
    {
        assert!(cases.iter().any(|found| found == case), "no `{case}` in {cases:?}");
    }
    assert!(!cases.iter().any(|case| case.starts_with("i2c") || case.starts_with("spi")), "{cases:?}");

    lab.check("spi.vcd", "--module amc0802br-spi --expect new.snap --update --out out").exits(0);
    let cases = lab.cases("out");
    assert!(
        ["capture", "spi-clock", "snapshot"].iter().all(|case| cases.contains(&case.to_string())),
        "{cases:?}"
    );
}

#[test]
fn an_init_that_was_not_recorded_is_not_a_pass() {
    let lab = Lab::new();
    let header = "$timescale 1 us $end\n$var wire 1 e E $end\n$var wire 1 r RS $end\n";
    let lines: String = (0..8).map(|line| format!("$var wire 1 {line} D{line} $end\n")).collect();
    let letter = "#0 0e 1r 10 01 02 03 04 05 16 07\n#100 1e\n#110 0e\n#300 1e\n#310 0e\n#500\n";
    lab.write("late.vcd", &format!("{header}{lines}$enddefinitions $end\n{letter}"));
    lab.command("check late.vcd --module hd44780 --out out").exits(0);
    let cases = lab.cases("out");
    assert!(cases.iter().any(|case| case.starts_with("init-sequence skipped")), "{cases:?}");
}

#[test]
fn a_warning_is_shown_and_fails_only_a_strict_run() {
    let lab = Lab::new();
    lab.write("bench.feature", &FEATURE.replace("@id:text", "@advisory @id:text"));
    lab.run(&format!("{DEAD_DOT} --out out")).exits(0);
    assert_eq!(lab.cases("out")[0], "text skipped inconclusive");
    let page = lab.read("out/report.html");
    assert!(page.contains("with 1 warning") && page.contains(">Warning</span><div>Expected"));
    lab.command("report out --strict --out strict").exits(1);
    assert_eq!(lab.cases("strict")[0], "text failure warning");
    assert!(lab.read("strict/report.html").contains("--strict allows no warning"));
}
