//! The README's commands and output are real, and the pages' links lead somewhere.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{lcdconform, lcdconform_in};

const README: &str = include_str!("../README.md");

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn the_first_screen_shows_the_real_output() {
    assert!(README.contains(&lcdconform(["run"]).exits(0).stdout));
}

#[test]
fn every_example_reaches_its_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let status = |line: &str| {
        let line = line.replace("\"Example Supply\"", "Example");
        let in_checkout =
            |word: &str| if word.starts_with("captures/") { root().join(word) } else { word.into() };
        lcdconform_in(folder.path(), line.split(' ').skip(1).map(in_checkout)).code
    };
    let statuses: Vec<i32> =
        README.lines().filter(|line| line.starts_with("lcdconform ")).map(status).collect();
    // The lot is rejected, the module and the capture have a fault, and the second source is no drop-in.
    assert_eq!(statuses, [0, 1, 0, 1, 1, 0, 1]);
}

#[test]
fn every_link_leads_to_a_file_and_every_page_is_in_the_readme() {
    let entries = root().join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> =
        entries.filter(|path| path.extension().is_some_and(|kind| kind == "md")).collect();
    for page in pages.iter().chain([&root().join("README.md")]) {
        let text = fs::read_to_string(page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
    for name in pages.iter().filter_map(|page| page.file_name()?.to_str()) {
        assert!(README.contains(&format!("(docs/{name})")), "{name}");
    }
}
