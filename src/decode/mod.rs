//! `lcdconform decode`: a capture's instructions in words, or its raw I2C or SPI transfers.

mod instructions;
mod raw;

use std::ops::ControlFlow;
use std::path::PathBuf;

use lcdconform_base::Time;
use lcdconform_modules::Module;

use crate::check::{CaptureOptions, Wiring};
use crate::console::Console;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// A sigrok .sr, VCD, CSV or DSView .dsl file, or the folder of a Saleae binary export
    capture: PathBuf,
    /// List the instructions to this module. Without it, `--bus i2c` or `--bus spi` lists raw transfers
    #[arg(long, required_unless_present = "bus")]
    module: Option<String>,
    #[command(flatten)]
    options: CaptureOptions,
}

pub fn run(Args { capture, module, options }: Args, console: &mut Console) -> Result<Status, Failure> {
    let silence = match (module, options.bus) {
        (Some(name), _) => {
            instructions::list(&capture, &Module::find(&name).map_err(Failure::input)?, &options, console)?
        }
        (None, Some(Wiring::I2c)) => raw::i2c(&capture, &options, console)?,
        (None, Some(Wiring::Spi)) => raw::spi(&capture, &options, console)?,
        (None, _) => {
            return Err(Failure::input(
                "this bus carries a display's instructions: add --module, as in `--module hd44780`",
            ));
        }
    };
    silence.map_or(Ok(Status::Success), |why| Err(Failure::rig(format!("nothing to decode: {why}"))))
}

/// Seconds in a column, to the nanosecond.
fn stamp(time: Time) -> String {
    let (sign, ns) = (if time < Time::ZERO { "-" } else { "" }, time.as_ns().unsigned_abs());
    format!("{:>14}", format!("{sign}{}.{:09}", ns / 1_000_000_000, ns % 1_000_000_000))
}

/// Reading stops when nobody reads the listing.
fn while_read(console: &Console) -> ControlFlow<()> {
    if console.is_open() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}
