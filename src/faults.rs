//! `lcdconform faults`: what `--fault` can give an emulated module.

use lcdconform_emulator::FaultKind;
use lcdconform_modules::Module;
use serde::Serialize;

use crate::console::{Console, FAINT, STRONG, paint};
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// List only the faults of this module: an id or a module file
    #[arg(long)]
    module: Option<String>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'static str,
    description: String,
    usage: String,
    /// The parameters that the bare name stands for.
    default: &'static str,
    modules: Vec<&'a str>,
    /// Whether any of `modules` is in `needs_glass_on`.
    needs_glass: bool,
    /// The modules on which only the glass shows it, with some parameter or with all.
    needs_glass_on: Vec<&'a str>,
}

pub fn run(args: Args, console: &mut Console) -> Result<Status, Failure> {
    let modules = args.module.as_deref().map_or_else(Module::built_in, |name| Ok(vec![Module::find(name)?]));
    let modules = modules.map_err(Failure::input)?;
    let entry = |kind: &'static FaultKind| {
        let own = || modules.iter().filter(|module| kind.applies_to(module));
        let hidden =
            own().filter(|module| kind.variants(module).take(20).any(|fault| fault.needs_glass(module)));
        let needs_glass_on: Vec<&str> = hidden.map(|module| module.id.as_str()).collect();
        Entry {
            name: kind.name(),
            description: kind.description(),
            usage: kind.usage(),
            default: kind.default_parameters(),
            modules: own().map(|module| module.id.as_str()).collect(),
            needs_glass: !needs_glass_on.is_empty(),
            needs_glass_on,
        }
    };
    let entries: Vec<Entry<'_>> =
        FaultKind::all().iter().map(entry).filter(|entry| !entry.modules.is_empty()).collect();
    console.json(&entries);

    let width = entries.iter().map(|entry| entry.usage.len()).max().unwrap_or(0);
    for entry in &entries {
        let mark = match entry.needs_glass_on.len() {
            0 => ' ',
            count if count == entry.modules.len() => 'G',
            _ => 'g',
        };
        let default = if entry.default.is_empty() { String::new() } else { format!(" [{}]", entry.default) };
        let usage = paint(STRONG, format_args!("{:width$}", entry.usage));
        console.line(format_args!("{usage} {mark} {}{}", entry.description, paint(FAINT, default)));
    }
    console.line("\nG: it may take the glass to see this. g: only on the write-only modules. Defaults are in brackets.");
    console.line("Try one with `lcdconform run --fault NAME`; --module lists those of one module.");
    Ok(Status::Success)
}
