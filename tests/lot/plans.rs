//! Sampling plans against the standards' tables, as independent transcriptions give them.

use serde_json::{Value, json};

use crate::Bench;

/// The smallest and the largest lot of each row, and its letters for S-1 to S-4 and I to III.
const LETTERS: [(u32, u32, &str); 15] = [
    (2, 8, "AAAAAAB"),
    (9, 15, "AAAAABC"),
    (16, 25, "AABBBCD"),
    (26, 50, "ABBCCDE"),
    (51, 90, "BBCCCEF"),
    (91, 150, "BBCDDFG"),
    (151, 280, "BCDEEGH"),
    (281, 500, "BCDEFHJ"),
    (501, 1200, "CCEFGJK"),
    (1201, 3200, "CDEGHKL"),
    (3201, 10000, "CDFGJLM"),
    (10001, 35000, "CDFHKMN"),
    (35001, 150000, "DEGJLNP"),
    (150001, 500000, "DEGJMPQ"),
    (500001, 4000000, "DEHKNQR"),
];

/// `sample:accept/reject` after the arrows, at AQL 0.65 and 1.5: normal, tightened, Z1.4 reduced, ISO reduced.
const PLANS: &str = "
    A      20:0/1      8:0/1     32:0/1     13:0/1      8:0/1      3:0/1      8:0/1      3:0/1
    B      20:0/1      8:0/1     32:0/1     13:0/1      8:0/1      3:0/1      8:0/1      3:0/1
    C      20:0/1      8:0/1     32:0/1     13:0/1      8:0/1      3:0/1      8:0/1      3:0/1
    D      20:0/1      8:0/1     32:0/1     13:0/1      8:0/1      3:0/1      8:0/1      3:0/1
    E      20:0/1      8:0/1     32:0/1     13:0/1      8:0/1      3:0/1      8:0/1      3:0/1
    F      20:0/1     32:1/2     32:0/1     50:1/2      8:0/1     13:0/2      8:0/1     20:1/2
    G      20:0/1     32:1/2     32:0/1     50:1/2      8:0/1     13:0/2      8:0/1     20:1/2
    H      80:1/2     50:2/3    125:1/2     50:1/2     32:0/2     20:1/3     50:1/2     20:1/2
    J      80:1/2     80:3/4    125:1/2     80:2/3     32:0/2     32:1/4     50:1/2     32:2/3
    K     125:2/3    125:5/6    125:1/2    125:3/4     50:1/3     50:2/5     50:1/2     50:3/4
    L     200:3/4    200:7/8    200:2/3    200:5/6     80:1/4     80:3/6     80:2/3     80:5/6
    M     315:5/6  315:10/11    315:3/4    315:8/9    125:2/5    125:5/8    125:3/4    125:6/7
    N     500:7/8  500:14/15    500:5/6  500:12/13    200:3/6   200:7/10    200:5/6    200:8/9
    P   800:10/11  800:21/22    800:8/9  800:18/19    315:5/8  315:10/13    315:6/7  315:10/11
    Q  1250:14/15  800:21/22 1250:12/13  800:18/19   500:7/10  315:10/13    500:8/9  315:10/11
    R  2000:21/22  800:21/22 2000:18/19  800:18/19  800:10/13  315:10/13  800:10/11  315:10/11";

fn plan(options: &str) -> Value {
    Bench::new().json(&format!("plan --module rf1602a {options}"))
}

fn cell(class: &Value) -> String {
    format!("{}:{}/{}", class["sample_size"], class["accept"], class["reject"])
}

#[test]
fn each_level_and_lot_size_has_its_code_letter() {
    for (smallest, largest, letters) in LETTERS {
        for (level, letter) in ["S-1", "s2", "S-3", "S-4", "I", "II", "III"].into_iter().zip(letters.chars())
        {
            assert_eq!(plan(&format!("--size {largest} --level {level}"))["code_letter"], letter.to_string());
        }
        assert_eq!(plan(&format!("--size {smallest}"))["code_letter"], letters[5..6], "lot of {smallest}");
    }
}

#[test]
fn each_code_letter_has_its_plans() {
    let columns = ["normal", "tightened --standard iso2859", "reduced", "reduced --standard iso2859"];
    for row in PLANS.trim().lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
        // The largest lot with this letter, so that no sample is capped.
        let levels = ["S-1", "S-2", "S-3", "S-4", "I", "II", "III"];
        let with_letter =
            |(_, size, letters): &(u32, u32, &str)| Some((*size, levels[letters.find(row[0])?]));
        let (size, level) = LETTERS.iter().rev().find_map(with_letter).unwrap();
        for (severity, expected) in columns.iter().zip(row[1..].chunks(2)) {
            let plan = plan(&format!("--size {size} --level {level} --severity {severity}"));
            assert_eq!([cell(&plan["major"]), cell(&plan["minor"])], expected, "{} {severity}", row[0]);
        }
    }
}

#[test]
fn the_default_is_the_rf1602a_sheets_plan_for_every_module() {
    for module in ["rf1602a", "amc2004a", "hd44780"] {
        let plan = Bench::new().json(&format!("plan --module {module} --size 100"));
        assert_eq!(plan["major"], json!({"aql": 0.65, "sample_size": 20, "accept": 0, "reject": 1}));
        assert_eq!(plan["minor"], json!({"aql": 1.5, "sample_size": 32, "accept": 1, "reject": 2}));
        assert_eq!((&plan["level"], &plan["standard"]), (&json!("II"), &json!("z1.4")));
    }
}

#[test]
fn a_small_lot_is_inspected_whole() {
    assert_eq!([cell(&plan("--size 12")["major"]), cell(&plan("--size 12")["minor"])], ["12:0/1", "8:0/1"]);
    assert_eq!(cell(&plan("--size 1")["minor"]), "1:0/1");
    Bench::new().lot("plan --module rf1602a --size 12").exits(0).says("the whole lot");
}

#[test]
fn other_aqls_follow_the_diagonal() {
    let plan = plan("--size 1000 --major-aql 2.5 --minor-aql 4.0");
    assert_eq!([cell(&plan["major"]), cell(&plan["minor"])], ["80:5/6", "80:7/8"]);
}

#[test]
fn what_the_tables_do_not_have_is_refused() {
    for (options, cure) in
        [("--size 0", "--size"), ("--size 9 --level IV", "S-1, S-2"), ("--size 9 --major-aql 0.7", "0.65, 1")]
    {
        Bench::new().lot(&format!("plan --module rf1602a {options}")).exits(2).says(cure);
    }
}
