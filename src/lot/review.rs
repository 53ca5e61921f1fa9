//! `lot status`, `lot list`, `lot record` and `lot merge`.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lcdconform_modules::Quality;
use serde_json::json;

use super::criteria::Criteria;
use super::desk::{Desk, LotArgs, catalogue};
use super::display;
use super::export::{Summary, write_file};
use super::inspect::{conclude, find_entry, find_unit};
use super::label::{Label, printable};
use super::ledger::Ledger;
use super::remarks::overfull;
use super::state::{Decision, Lot, module_file};
use crate::console::{Console, DOUBT, FAINT, paint};
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub struct StatusArgs {
    #[command(flatten)]
    lot: LotArgs,
    /// Show every entry of this unit
    #[arg(long, value_name = "SERIAL", allow_hyphen_values = true)]
    serial: Option<Label>,
}

pub fn status(args: &StatusArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let lot = Desk::open(path, &args.lot)?.lot;
    match &args.serial {
        Some(serial) => {
            display::unit(console, &lot, find_unit(&lot, serial)?);
            conclude(console, &lot, args.serial.as_slice());
        }
        None => display::status(console, &lot),
    }
    Ok(lot.decision().into())
}

#[derive(Debug, clap::Args)]
pub struct ListArgs {
    /// Only this supplier's lots
    #[arg(long, value_name = "NAME")]
    supplier: Option<Label>,
}

pub fn list(args: &ListArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let ledger = Ledger::open(path)?;
    let mut openings = catalogue(&ledger)?;
    openings.retain(|opening| args.supplier.as_ref().is_none_or(|name| name.key() == opening.supplier.key()));
    let mut rows =
        vec![["id", "opened", "supplier", "lot", "module", "size", "severity", "decision"].map(String::from)];
    let mut summaries = Vec::new();
    for opening in openings {
        let lot = Lot::load(&ledger, &opening.lot_id())?;
        let (plan, decision) = (lot.opening.terms.plan, lot.decision());
        rows.push([
            lot.id.clone(),
            lot.opened.time.strftime("%Y-%m-%d").to_string(),
            opening.supplier.to_string(),
            opening.number.to_string(),
            printable(&opening.module),
            plan.lot_size.to_string(),
            plan.severity.to_string(),
            paint(display::style_of_decision(decision), format!("{}{decision}", display::mark(&lot))),
        ]);
        summaries.push(json!(Summary::of(&lot)));
    }
    let widths: [usize; 7] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0));
    for (index, [cells @ .., decision]) in rows.iter().enumerate() {
        let padded: String =
            cells.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        let line = padded + decision;
        console.line(if index == 0 { paint(FAINT, line) } else { line });
    }
    console.json(&json!({ "schema": 1, "lots": summaries }));
    Ok(Status::Success)
}

#[derive(Debug, clap::Args)]
pub struct RecordArgs {
    #[command(flatten)]
    lot: LotArgs,
    /// The unit
    #[arg(long, value_name = "SERIAL", allow_hyphen_values = true)]
    serial: Label,
    /// Its entry, as `lot status --serial` numbers them [default: its last test]
    #[arg(long, value_name = "N")]
    entry: Option<usize>,
    /// The file to write, which `lcdconform report` reads
    #[arg(long, value_name = "FILE", default_value = "record.json")]
    out: PathBuf,
}

pub fn record(args: &RecordArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let Desk { ledger, lot } = Desk::open(path, &args.lot)?;
    let unit = find_unit(&lot, &args.serial)?;
    let stored = match args.entry {
        Some(number) => Some(find_entry(unit, number)?),
        None => unit.entries.iter().rfind(|stored| stored.entry.test().is_some()),
    };
    let (stored, test) =
        (stored.and_then(|stored| Some((stored, stored.entry.test()?)))).ok_or_else(|| {
            Failure::input("only a test has a record; `lcdconform lot status --serial` lists the entries")
        })?;
    write_file(&args.out, ledger.record(stored, &test.record_digest)?.as_bytes())?;
    console.line(format_args!("Wrote {}", args.out.display()));
    console.json(&json!({ "schema": 1, "files": [args.out.display().to_string()] }));
    Ok(Status::Success)
}

#[derive(Debug, clap::Args)]
pub struct MergeArgs {
    /// The ledgers to take entries from. They are only read
    #[arg(value_name = "LEDGER", required = true)]
    others: Vec<PathBuf>,
}

/// How a lot stands on one side of a merge.
struct Standing {
    id: String,
    name: String,
    decision: Decision,
    overfull: Option<String>,
}

/// Each lot's decision, once its standing openings are known to agree.
fn decisions(ledger: &Ledger) -> Result<Vec<Standing>, Failure> {
    let decide = |id: String| {
        let lot = Lot::load(ledger, &id)?;
        let (ours, name) = (&lot.opening, format!("{}Lot {}", display::mark(&lot), lot.opening.number));
        for theirs in lot.standing_openings().filter_map(|stored| stored.entry.opening()) {
            let difference = if theirs.terms.plan != ours.terms.plan {
                format!("two plans ({}; and {})", ours.terms.plan, theirs.terms.plan)
            } else if theirs.terms != ours.terms {
                "different tags, waivers or options".to_owned()
            } else if Quality::parse(&module_file(theirs)).ok().as_ref() != Some(&lot.quality) {
                "different inspection criteria".to_owned()
            } else if Criteria::of(theirs) != Criteria::of(ours) {
                "different features or module files".to_owned()
            } else {
                continue;
            };
            return Err(Failure::input(format!(
                "nothing was merged. {name} from {} was opened with {difference}: void the wrong one in its own \
                 ledger with `lcdconform lot void --opening`, and merge again",
                ours.supplier
            )));
        }
        Ok(Standing { id, name, decision: lot.decision(), overfull: overfull(&lot) })
    };
    catalogue(ledger)?.iter().map(|opening| decide(opening.lot_id())).collect()
}

pub fn merge(args: &MergeArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let here = path.canonicalize().ok();
    // A pattern such as *.db takes in the ledger itself.
    let elsewhere = args.others.iter().filter(|other| here.is_none() || other.canonicalize().ok() != here);
    let others = elsewhere.map(|other| Ledger::open(other)).collect::<Result<Vec<_>, _>>()?;
    let ledger = Ledger::open_or_create(path)?;
    let before: HashMap<String, Decision> =
        decisions(&ledger)?.into_iter().map(|was| (was.id, was.decision)).collect();
    let (counts, after) = ledger.atomically(|| {
        let counts = others.iter().map(|other| ledger.take_from(other)).collect::<Result<Vec<_>, _>>()?;
        if let Some(lot) = ledger.unopened_lot()? {
            return Err(Failure::input(format!(
                "nothing was merged. Lot {lot} is opened in none of these ledgers: name its own with --ledger"
            )));
        }
        Ok((counts, decisions(&ledger)?))
    })?;
    for (other, (new, known)) in others.iter().zip(&counts) {
        console.line(format_args!("{}: {new} new, {known} already here", other.path().display()));
    }
    let mut changes = Vec::new();
    for Standing { id, name, decision: now, .. } in
        after.iter().filter(|now| before.get(&now.id) != Some(&now.decision))
    {
        let was = before.get(id).map_or("new here".to_owned(), |was| format!("was {was}"));
        console.line(format_args!("{name} is {} ({was})", paint(display::style_of_decision(*now), now)));
        changes.push(json!({ "id": id, "was": before.get(id), "decision": now }));
    }
    let remarks: Vec<String> =
        after.iter().filter_map(|lot| Some(format!("{}: {}", lot.name, lot.overfull.as_ref()?))).collect();
    for remark in &remarks {
        console.line(format_args!("{} {remark}", paint(DOUBT, "Note:")));
    }
    let (new, known) = counts.iter().fold((0, 0), |(new, known), count| (new + count.0, known + count.1));
    console.json(&json!({ "schema": 1, "new": new, "known": known, "changed": changes, "remarks": remarks }));
    Ok(Status::Success)
}
