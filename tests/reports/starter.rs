//! `init` and `generate`.

use lcdconform_bench::hardware::RigFile;
use lcdconform_modules::Module;

use crate::Lab;

#[test]
fn the_starter_of_every_module_runs_as_it_is() {
    let lab = Lab::new();
    for module in Module::built_in().unwrap() {
        let id = &module.id;
        lab.command(&format!("init {id} --module {id}"))
            .exits(0)
            .says("lcdconform run features --module module.toml");
        let run = format!("run {id}/features --module {id}/module.toml --strict");
        lab.command(&run).exits(0).says("my-module");
        lab.command(&format!("{run} --fault dead-column=1")).exits(1).says("display.battery");
        let rig = RigFile::find(lab.path(id).join("rig.toml").to_str().unwrap()).unwrap();
        assert_eq!((rig.name.as_str(), rig.bus), ("my-bench", module.bus));
    }
}

#[test]
fn the_starters_snapshot_is_the_glyph_that_its_feature_defines() {
    let lab = Lab::new();
    lab.command("init").exits(0);
    let snapshot = lab.read("features/snapshots/battery@16x2.snap");
    let first_cell: Vec<&str> =
        snapshot.lines().filter(|line| line.starts_with(['.', '#'])).map(|line| &line[..5]).collect();
    assert_eq!(first_cell[..8], [".###.", "##.##", "#...#", "#...#", "#####", "#####", "#####", "....."]);
}

#[test]
fn init_replaces_nothing() {
    let lab = Lab::new();
    lab.write("rig.toml", "mine");
    lab.command("init").exits(2).says("rig.toml is there already");
    assert!(lab.read("rig.toml") == "mine" && !lab.path("module.toml").exists());
    lab.command("init new --module amc2004").exits(2).says("Did you mean `amc2004a`");
    lab.command("init rig.toml").exits(2).says("cannot write");
}

#[test]
fn completions_and_the_man_page_know_every_command() {
    let lab = Lab::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        lab.command(&format!("generate completions {shell}")).exits(0).says("baseline").says("doctor");
    }
    let page = lab.command("generate man").exits(0);
    page.says(".TH lcdconform 1")
        .says(".SS \"lcdconform lot plan")
        .says("\\-\\-baseline")
        .says("3\nrig fault");
}
