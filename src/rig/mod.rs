//! `lcdconform rig`.

mod args;
mod operator;

use crate::console::Console;
use crate::status::{Failure, Status};
pub use args::RigArgs;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &mut Console) -> Result<Status, Failure> {
    Err(Failure::input("`rig` is not built yet"))
}
