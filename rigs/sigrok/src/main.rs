//! `lcdconform-sigrok`: everything that lcdconform asks of libsigrok, in a process of its own.
//!
//! That keeps the system library and its licence out of the main executable, and lets it end an
//! acquisition that libsigrok would never return from.

mod acquire;
mod libsigrok;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::str::FromStr;

use clap::Parser;

use crate::libsigrok::Library;

/// Live acquisition and file conversion through libsigrok. This program is under the GPL, version 3 or later.
#[derive(Debug, Parser)]
#[command(name = "lcdconform-sigrok", version)]
enum Command {
    /// Acquire from an analyzer, and print its level changes until standard input closes
    Acquire(acquire::Args),
    /// Convert a capture in one of libsigrok's input formats to a .sr file, which `lcdconform check` reads
    Convert {
        /// The capture
        input: PathBuf,
        /// The .sr file to write
        output: PathBuf,
        /// The capture's format, where libsigrok cannot tell
        #[arg(long, value_name = "ID")]
        input_format: Option<String>,
        /// An option of that format, such as samplerate=24000000
        #[arg(long = "option", value_name = "NAME=VALUE", requires = "input_format")]
        options: Vec<Setting>,
    },
    /// List the input formats and their options
    Formats,
}

/// An option of a driver or an input format.
#[derive(Debug, Clone)]
struct Setting {
    name: String,
    value: String,
}

impl FromStr for Setting {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (name, value) = text.split_once('=').ok_or("write NAME=VALUE")?;
        Ok(Self { name: name.into(), value: value.into() })
    }
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error("{0}")]
    Usage(String),
    #[error("{}: {source}", path.display())]
    File { path: PathBuf, source: io::Error },
    #[error("{}: libsigrok does not recognise this file; name its format with --input-format", .0.display())]
    UnknownFormat(PathBuf),
    #[error("{}: libsigrok found no logic samples in this file", .0.display())]
    NoSamples(PathBuf),
    #[error("the driver {0} finds no analyzer: check its cable, its firmware files and your access to it")]
    NoDevice(String),
    #[error("the driver {0} finds {1} analyzers: choose one with the option `conn`")]
    SeveralDevices(String, usize),
    #[error("cannot {attempt}: {cause}")]
    Library { attempt: String, cause: String },
}

/// Converts into a folder beside `output`, so that a failure leaves what was there.
fn convert(input: &Path, format: Option<&str>, options: &[Setting], output: &Path) -> Result<(), Error> {
    let unwritable = |source| Error::File { path: output.into(), source };
    if input.canonicalize().is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output)) {
        return Err(Error::Usage("the output would replace the capture: give it another name".into()));
    }
    let folder = tempfile::tempdir_in(output.parent().unwrap_or(Path::new("."))).map_err(unwritable)?;
    let draft = folder.path().join("draft.sr");
    libsigrok::convert(&Library::start()?, input, format, options, &draft)?;
    std::fs::rename(draft, output).map_err(unwritable)
}

fn list_formats() {
    for format in libsigrok::input_formats() {
        let options: Vec<String> = format.options().into_iter().map(|(name, _)| name).collect();
        let options = if options.is_empty() { String::new() } else { format!(" ({})", options.join(", ")) };
        // A reader that leaves early is no error.
        let _ = writeln!(io::stdout(), "{:14}{}{options}", format.id, format.description);
    }
}

fn main() -> ExitCode {
    let (outcome, status) = match Command::parse() {
        Command::Acquire(args) => (acquire::run(&args), 3),
        Command::Convert { input, output, input_format, options } => {
            (convert(&input, input_format.as_deref(), &options, &output), 2)
        }
        Command::Formats => {
            list_formats();
            return ExitCode::SUCCESS;
        }
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let _ = writeln!(io::stderr(), "error: {error}");
    ExitCode::from(if matches!(error, Error::Usage(_)) { 2 } else { status })
}
