//! Reports, baselines, shards and the starter folder, through the command.

mod baseline;
#[path = "../common/mod.rs"]
mod common;
mod junit;
mod live;
mod page;
mod shards;
mod starter;
mod stored;

use std::fs;
use std::path::PathBuf;

use common::{Ran, lcdconform_in};
use serde_json::Value;

/// Five scenarios: two that need the glass, a read-back, a timing, and one of the stimulus alone.
const FEATURE: &str = r#"Feature: Bench
  @id:text @covers:instruction.write
  Scenario: Text shows
    Given an initialised module
    When I write "HHH"
    Then the display shows "HHH"

  @id:blank @covers:instruction.clear
  Scenario: Clear blanks it
    Given an initialised module
    Then the display is blank

  @id:read @covers:instruction.write @covers:instruction.read
  Scenario: Text reads back
    Given an initialised module
    When I write "HHH"
    Then DDRAM from 0x00 holds "HHH"

  @timed @id:clear @covers:time.clear
  Scenario: Clear is in time
    Given an initialised module
    When I clear the display
    Then it finishes within the sheet's time

  @stimulus @id:traffic @covers:parallel.e-width
  Scenario: The traffic is sound
    Given an initialised module
    When I write "H"
    Then the traffic keeps every rule
"#;

/// The middle of the third H's bar, which only `text` sees.
const DEAD_DOT: &str = "--fault dead-dot=13,4";

/// A scratch folder with the feature in it.
struct Lab(tempfile::TempDir);

impl Lab {
    fn new() -> Self {
        let lab = Self(tempfile::tempdir().expect("a scratch folder"));
        lab.write("bench.feature", FEATURE);
        lab
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Ran {
        lcdconform_in(self.0.path(), arguments.split_whitespace())
    }

    /// Runs the feature on the generic module.
    fn run(&self, options: &str) -> Ran {
        self.command(&format!("run bench.feature --module hd44780 {options}"))
    }

    /// Checks one of the project's sample captures.
    fn check(&self, sample: &str, options: &str) -> Ran {
        let from = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("captures/samples").join(sample);
        fs::copy(from, self.path(sample)).expect("the sample is there");
        self.command(&format!("check {sample} {options}"))
    }

    #[track_caller]
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("the file was written")
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).expect("the scratch folder takes files");
    }

    fn record(&self, folder: &str) -> Value {
        serde_json::from_str(&self.read(&format!("{folder}/record.json"))).expect("a record is JSON")
    }

    fn edit_record(&self, folder: &str, edit: impl FnOnce(&mut Value)) {
        let mut record = self.record(folder);
        edit(&mut record);
        self.write(&format!("{folder}/record.json"), &record.to_string());
    }

    /// Each case of a junit.xml as its name, then its element and type unless it passed.
    fn cases(&self, folder: &str) -> Vec<String> {
        let text = self.read(&format!("{folder}/junit.xml"));
        let document = roxmltree::Document::parse(&text).expect("junit.xml is well-formed");
        let describe = |case: roxmltree::Node<'_, '_>| {
            let name = case.attribute("name").expect("a case has a name");
            match case.children().find(|child| child.has_attribute("message")) {
                Some(status) => {
                    assert_ne!(status.attribute("message"), Some(""), "{name} has no reason");
                    let kind = status.attribute("type").unwrap_or_default();
                    format!("{name} {} {kind}", status.tag_name().name())
                }
                None => name.to_owned(),
            }
        };
        document.descendants().filter(|node| node.has_tag_name("testcase")).map(describe).collect()
    }
}
