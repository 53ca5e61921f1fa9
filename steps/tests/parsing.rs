//! Damaged feature files and arbitrary programs of steps: an error or a verdict, never a panic.

use std::fs;

use lcdconform_bench::EmulatedRig;
use lcdconform_emulator::PartSpec;
use lcdconform_modules::Module;
use lcdconform_steps::{Runner, Selection, Suite, phrases};

const FEATURE: &str = include_str!("../../features/instructions.feature");

#[test]
fn a_damaged_file_is_planned_or_refused_with_its_name() {
    let (folder, module) = (tempfile::tempdir().unwrap(), Module::find("hd44780").unwrap());
    let paths = [folder.path().join("damaged.feature")];
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..150 {
        let mut letters: Vec<char> = FEATURE.chars().take(2500).collect();
        for _ in 0..random.usize(1..4) {
            let place = random.usize(..letters.len());
            letters[place] =
                random.choice(['|', '"', '\\', '<', '@', '\n', '#', '9', 'é', ':', ' ']).unwrap();
        }
        fs::write(&paths[0], String::from_iter(letters)).unwrap();
        if let Err(error) = Suite::read(&paths).and_then(|suite| suite.plan(&module, &Selection::default())) {
            assert!(error.to_string().contains("damaged.feature:"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 50);
}

/// One way of writing a phrase, with values at the edges of their ranges.
fn instance(phrase: &str, random: &mut fastrand::Rng) -> String {
    let mut text = String::new();
    for (index, part) in phrase.replace(['[', ']'], "").split(['{', '}']).enumerate() {
        let choices: Vec<&str> = match part {
            _ if index % 2 == 0 => vec![part],
            "number" => vec!["1", "2", "3", "7"],
            "byte" | "address" => vec!["0", "0x0F", "0x27", "0x3F"],
            "bytes" => vec!["0x20", "0x01 0x34 0xFF", "1 2 3 4 5 6 7 8", "1 2 3 4 5 6 7 8 9 10 11"],
            "text" | "codes" => vec!["\"A\"", "\"\\x00\\xFF\""],
            "time" => vec!["0 ns", "5 ms"],
            "frequency" => vec!["1 kHz", "20 MHz"],
            "size" => vec!["16x2", "8x2"],
            "mode" => vec!["4-bit", "5x10", "one line"],
            "rule" => vec!["busy"],
            _ => part.split('|').collect(),
        };
        text += random.choice(choices).expect("a choice");
    }
    text
}

#[test]
fn steps_in_any_order_end_in_a_verdict() -> Result<(), String> {
    let (folder, phrases) = (tempfile::tempdir().unwrap(), phrases());
    let paths = [folder.path().join("random.feature")];
    let (mut random, mut ran) = (fastrand::Rng::with_seed(2), 0);
    for module in ["hd44780", "amc1602a-i2c", "amc0802br-spi"].map(|id| Module::find(id).unwrap()) {
        for _ in 0..400 {
            let mut step =
                || format!("And {}\n", instance(phrases[random.usize(..phrases.len())].phrase, &mut random));
            let text = format!(
                "Feature: F\nScenario: S\nGiven an initialised module\n{}{}{}",
                step(),
                step(),
                step()
            );
            fs::write(&paths[0], &text).unwrap();
            let Ok(plan) = Suite::read(&paths).unwrap().plan(&module, &Selection::default()) else {
                continue;
            };
            let run = Runner::new(Box::new(EmulatedRig::new(PartSpec::new(&module)))).run(&plan);
            let is_our_fault = |reason: &String| reason.contains("report it") || reason.contains("fixture");
            if run.scenarios.len() != plan.len()
                || run.scenarios.iter().filter_map(|one| one.reason.as_ref()).any(is_our_fault)
            {
                return Err(format!("{text}{:?}", run.scenarios));
            }
            ran += plan.len();
        }
    }
    if ran > 100 { Ok(()) } else { Err(format!("only {ran} scenarios ran")) }
}
