//! `lcdconform steps`: the phrases that feature files can use.

use lcdconform_steps::phrases;

use crate::console::{Console, FAINT, STRONG, paint};
use crate::status::{Failure, Status};

const NOTATION: &str = r#"{a|b} is a choice, and [words] may be left out. Any step works after any keyword.
{number} {byte} {address}  12, 0x0C or 0b1100
{bytes}                    0x38 0x0C 0x06
{text}                     "Hello", with \x00 for a code and \" for a quote
{codes}                    text or bytes
{time} {frequency} {size}  4.1 ms, 400 kHz, 20x4
{rule}                     a rule of `lcdconform check`, such as busy"#;

#[derive(Debug, clap::Args)]
pub struct Args {}

pub fn run(_: Args, console: &mut Console) -> Result<Status, Failure> {
    let phrases = phrases();
    console.json(&phrases);
    for group in phrases.chunk_by(|first, second| first.group == second.group) {
        console.line(paint(STRONG, group[0].group));
        for step in group {
            let evidence =
                step.evidence.map(|evidence| format!(" Evidence: {evidence}.")).unwrap_or_default();
            console.line(format_args!("  {} {}", step.keyword, step.phrase));
            console.line(paint(FAINT, format_args!("      {}{evidence}", step.description)));
        }
        console.line("");
    }
    console.line(NOTATION);
    Ok(Status::Success)
}
