//! `lcdconform compare`: is the candidate a drop-in replacement for the reference?

mod comparison;
mod measured;
mod row;
mod scenarios;
mod sheets;
mod side;
mod text;
mod traffic;

use std::path::PathBuf;

use self::comparison::Comparison;
use self::side::Side;
use crate::characterize::stream::{self, StreamArgs};
use crate::check::CaptureOptions;
use crate::console::Console;
use crate::rig::RigArgs;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
#[command(mut_args = tied_to_its_switch)]
pub struct Args {
    /// The part in use: a built-in module, a module file, or what `run --out` or `characterize --out` wrote
    ///
    /// A record may be given as its file or its folder. `record.json#amc1602gr` chooses one of several runs.
    reference: String,
    /// The part that may replace it, in any of the same forms
    candidate: String,
    /// A capture of your firmware driving the reference, to be judged for the candidate
    #[arg(long, value_name = "FILE")]
    capture: Option<PathBuf>,
    /// Send random instruction streams to a unit of the candidate in the rig, and hold it to the reference's model
    #[arg(long)]
    random: bool,
    /// Also list what is the same
    #[arg(long)]
    all: bool,
    /// Exit with 3 where a difference is unknown
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    capture_options: CaptureOptions,
    #[command(flatten)]
    streams: StreamArgs,
    #[command(flatten)]
    rig: RigArgs,
}

/// Without its switch, such an option would be passed over in silence.
fn tied_to_its_switch(option: clap::Arg) -> clap::Arg {
    match option.get_help_heading() {
        Some("Capture") => option.requires("capture"),
        Some("Rig" | "Random streams") => option.requires("random"),
        _ => option,
    }
}

pub fn run(args: Args, console: &mut Console) -> Result<Status, Failure> {
    let (reference, candidate) = (Side::open(&args.reference)?, Side::open(&args.candidate)?);
    let modules = [&reference.module, &candidate.module];
    let mut comparison = Comparison::new(&reference, &candidate);
    comparison.rows = sheets::compare(modules);
    comparison.rows.extend(scenarios::rows(reference.run.as_ref(), candidate.run.as_ref()));
    comparison.rows.extend(measured::rows(&reference, &candidate));
    if let Some(path) = &args.capture {
        comparison.traffic =
            Some(traffic::judge(path, &args.capture_options, modules, &mut comparison.rows)?);
    }
    if args.random {
        let module = args.rig.fit(candidate.module.clone())?;
        let mut rig = args.rig.open(&module)?;
        let model = &reference.module.controller;
        match stream::exercise(&module, rig.as_mut(), model, args.streams).map_err(Failure::rig)? {
            Ok(result) => {
                comparison.rows.push(measured::random(None, &result));
                comparison.random = Some(result);
            }
            Err(why) => comparison.doubts.push(format!("no random stream could be checked: {why}")),
        }
    }
    let status = comparison.conclude(args.strict);
    console.json(&comparison);
    text::print(&comparison, args.all, console);
    Ok(status)
}
