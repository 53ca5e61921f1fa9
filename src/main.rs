//! The `lcdconform` command.

mod check;
mod console;
mod decode;
mod status;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::console::{Console, Format};
use crate::status::{Failure, Status};

/// Conformance tests for HD44780-family character LCD modules.
#[derive(Debug, Parser)]
#[command(name = "lcdconform", version, after_help = status::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// What to write to standard output
    #[arg(long, global = true, value_enum, default_value_t, display_order = 100)]
    format: Format,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Show what a logic analyzer capture put on the display, and what is wrong with its traffic
    Check(check::Args),
    /// List a capture's instructions, or its raw I2C or SPI transfers
    Decode(decode::Args),
}

fn dispatch(command: Command, console: &mut Console) -> Result<Status, Failure> {
    match command {
        Command::Check(args) => check::run(args, console),
        Command::Decode(args) => decode::run(args, console),
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut console = Console::new(cli.format);
    let outcome = dispatch(cli.command, &mut console);
    let written = console.finish();
    match outcome.and_then(|status| written.map(|()| status)) {
        Ok(status) => status.into(),
        Err(failure) => {
            console::complain(&failure);
            failure.status.into()
        }
    }
}
