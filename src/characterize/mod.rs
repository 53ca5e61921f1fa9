//! `lcdconform characterize`: what a part really needs and does, and which controllers it can be.
//!
//! It reaches the part only through the `Rig` trait, so it measures an emulated part and a real one alike.

mod execution;
pub mod figure;
mod fit;
mod glass;
mod i2c;
mod plan;
mod read_back;
pub mod record;
mod search;
pub mod stream;
mod strobe;
mod subject;
pub mod text;
pub mod topic;

use std::fs;
use std::path::PathBuf;

use lcdconform_modules::{Controller, Module};
use lcdconform_steps::Verdict;

use self::plan::{Group, Plan};
use self::record::Characterization;
use self::stream::StreamArgs;
use crate::console::Console;
use crate::report::files;
use crate::rig::RigArgs;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A built-in module, or a module file. For a 16-pin module of unknown make, give hd44780
    #[arg(long)]
    module: String,
    /// Measure only these [default: all]
    #[arg(long, value_enum, value_name = "GROUP,...", value_delimiter = ',', ignore_case = true)]
    only: Vec<Group>,
    /// Write characterization.json, which `compare` takes, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    rig: RigArgs,
    #[command(flatten)]
    streams: StreamArgs,
}

pub fn run(args: Args, console: &mut Console) -> Result<Status, Failure> {
    let module = args.rig.fit(Module::find(&args.module).map_err(Failure::input)?)?;
    let known = Controller::built_in().map_err(Failure::input)?;
    let mut rig = args.rig.open(&module)?;
    // A folder that cannot be written is found out before an operator has answered anything.
    if let Some(folder) = &args.out {
        let trial = fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
        trial.map_err(|error| Failure::writing(folder, error))?;
    }

    let mut record = Characterization::begin(&module, rig.identity(), args.rig.emulation());
    let plan = Plan { groups: &args.only, streams: args.streams, known: &known };
    let outcome = plan.carry_out(&module, rig.as_mut(), &mut record);
    if let Err(error) = &outcome {
        record.miss("the rest", &error.to_string());
        record.verdict = Verdict::Error;
    }
    console.json(&record);
    text::print(&record, console);
    if let Some(folder) = &args.out {
        files::save(&folder.join(record::FILE_NAME), serde_json::to_vec_pretty(&record))?;
    }
    outcome.map_err(Failure::rig)?;
    Ok(record.verdict.into())
}
