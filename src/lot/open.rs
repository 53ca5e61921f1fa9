//! `lot plan`, `lot new` and `lot backfill`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use lcdconform_base::nearest;
use lcdconform_modules::{Aql, Class, Level, Module};
use serde::Serialize;

use super::desk::{InspectorArgs, Signature, catalogue};
use super::display;
use super::entry::{Event, Opening, Simulation, Terms, Waiver};
use super::label::Label;
use super::ledger::Ledger;
use super::sampling::{Plan, Severity, Standard};
use super::state::{Decision, Lot};
use super::switching::{self, PastLot, Ruling};
use crate::console::{Console, DOUBT, paint};
use crate::status::{Failure, Status};

const INCOMING: &str = "@incoming";

#[derive(Debug, clap::Args)]
struct SamplingArgs {
    /// A built-in module's id, or a module file
    #[arg(long, value_name = "ID|FILE")]
    module: String,
    /// How many units the lot has
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    size: u32,
    /// Whose tables and switching rules to use
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    standard: Standard,
    /// S-1 to S-4, I, II or III [default: the module file's, II]
    #[arg(long)]
    level: Option<Level>,
    /// The AQL for major defects [default: the module file's, 0.65]
    #[arg(long, value_name = "PERCENT")]
    major_aql: Option<Aql>,
    /// The AQL for minor defects [default: the module file's, 1.5]
    #[arg(long, value_name = "PERCENT")]
    minor_aql: Option<Aql>,
    /// Overrule the switching rules
    #[arg(long, value_enum, ignore_case = true)]
    severity: Option<Severity>,
    /// Production is steady, and reduced inspection is approved if the history has earned it
    #[arg(long, conflicts_with = "severity")]
    approve_reduced: bool,
}

#[derive(Debug, clap::Args)]
pub struct PlanArgs {
    #[command(flatten)]
    sampling: SamplingArgs,
    /// Apply the switching rules to this supplier's history
    #[arg(long, value_name = "NAME")]
    supplier: Option<Label>,
}

#[derive(Debug, clap::Args)]
struct OpeningArgs {
    /// The supplier's lot number
    #[arg(value_name = "LOT")]
    number: Label,
    /// Who sent it
    #[arg(long, value_name = "NAME")]
    supplier: Label,
    #[command(flatten)]
    sampling: SamplingArgs,
    /// It was rejected before and has been sent again, so it stays out of the switching rules
    #[arg(long)]
    resubmission: bool,
    /// Text for the report, such as the purchase order
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    note: Option<String>,
    #[command(flatten)]
    inspector: InspectorArgs,
}

#[derive(Debug, clap::Args)]
pub struct NewArgs {
    #[command(flatten)]
    opening: OpeningArgs,
    /// The scenarios that each unit must pass
    #[arg(long, value_name = "EXPR", default_value = INCOMING)]
    tags: String,
    /// A feature file or folder to use instead of the built-in ones; may be repeated
    #[arg(long = "feature", value_name = "PATH")]
    features: Vec<PathBuf>,
    /// Decide without these checks; the report says so
    #[arg(long, value_enum, value_delimiter = ',', value_name = "CHECKS")]
    waive: Vec<Waiver>,
    /// Make it a practice lot for the emulator, in which this share of units has a major defect
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    simulate: Option<f64>,
    /// The share of simulated units with a minor defect [default: the same]
    #[arg(long, value_name = "PERCENT", value_parser = percent, requires = "simulate")]
    simulate_minor: Option<f64>,
    /// Chooses which simulated units are defective
    #[arg(long, value_name = "N", default_value_t = 1, requires = "simulate")]
    seed: u32,
}

#[derive(Debug, clap::Args)]
pub struct BackfillArgs {
    #[command(flatten)]
    opening: OpeningArgs,
    /// How many units of its sample had a major defect
    #[arg(long, value_name = "N")]
    major: u32,
    /// How many had a minor defect
    #[arg(long, value_name = "N")]
    minor: u32,
}

/// The sign is required, since 0.05 could mean 5 % as well.
fn percent(text: &str) -> Result<f64, &'static str> {
    let digits = text.strip_suffix('%').or(Some(text).filter(|text| *text == "0"));
    let value = digits.and_then(|digits| digits.trim().parse().ok());
    value
        .filter(|value| (0.0..=100.0).contains(value))
        .ok_or("give a share from 0% to 100%, with the percent sign")
}

fn history(ledger: &Ledger, supplier: &Label, module: &str) -> Result<Vec<PastLot>, Failure> {
    let mut past = Vec::new();
    for opening in catalogue(ledger)? {
        let is_real = opening.terms.simulation.is_none();
        if is_real && opening.supplier.key() == supplier.key() && opening.module.eq_ignore_ascii_case(module)
        {
            let lot = Lot::load(ledger, &opening.lot_id())?;
            let Opening { number, terms, severity_given, .. } = &lot.opening;
            if matches!(lot.decision(), Decision::Accepted | Decision::Rejected) && !terms.resubmission {
                let defectives = lot.tallies().map(|tally| tally.defective);
                let number = number.to_string();
                past.push(PastLot { number, plan: terms.plan, severity_given: *severity_given, defectives });
            }
        }
    }
    Ok(past)
}

/// Whether one supplier's name could be a slip for the other's.
fn is_like(one: &str, other: &str) -> bool {
    one != other && (nearest(one, [other]).is_some() || one.starts_with(other) || other.starts_with(one))
}

impl SamplingArgs {
    /// The plan that a supplier's history gives. It names like suppliers, whose history a slip would lose.
    fn plan_for(
        &self,
        module: &Module,
        ledger: &Ledger,
        supplier: &Label,
    ) -> Result<(Plan, Ruling), Failure> {
        let own = history(ledger, supplier, &module.id)?;
        let (plan, mut ruling) = self.plan(module, Some(&own));
        let suppliers: BTreeMap<String, Label> =
            catalogue(ledger)?.into_iter().rev().map(|lot| (lot.supplier.key(), lot.supplier)).collect();
        for other in suppliers.values().filter(|other| is_like(&supplier.key(), &other.key())) {
            let theirs = history(ledger, other, &module.id)?;
            let Ruling { severity, discontinued, .. } = switching::rule(&theirs, self.standard, false);
            let is_stricter = severity > plan.severity || discontinued && !ruling.discontinued;
            if !theirs.is_empty() && (own.is_empty() || is_stricter) {
                let gives = if discontinued {
                    "stops acceptance".into()
                } else {
                    format!("gives {severity} inspection")
                };
                ruling.why += &format!("; check --supplier, since `{other}` has a history that {gives}");
            }
        }
        Ok((plan, ruling))
    }

    fn module(&self) -> Result<Module, Failure> {
        Module::find(&self.module).map_err(Failure::input)
    }

    /// The plan and why it has its severity. `history` is none when no supplier was named.
    fn plan(&self, module: &Module, history: Option<&[PastLot]>) -> (Plan, Ruling) {
        let mut ruling = switching::rule(history.unwrap_or_default(), self.standard, self.approve_reduced);
        ruling.why = match (self.severity, history) {
            (None, Some(_)) => ruling.why,
            (None, None) => "no --supplier was named, so no history was used".into(),
            (Some(_), None) => "chosen with --severity".into(),
            (Some(_), Some(_)) if ruling.discontinued => {
                format!("chosen with --severity, where the rules had stopped acceptance: {}", ruling.why)
            }
            (Some(_), Some(_)) => {
                format!("chosen with --severity; the rules give {}: {}", ruling.severity, ruling.why)
            }
        };
        ruling.discontinued &= self.severity.is_none();
        let sheet = &module.quality.sampling;
        let aqls = [self.major_aql.unwrap_or(sheet.major_aql), self.minor_aql.unwrap_or(sheet.minor_aql)];
        let (level, severity) = (self.level.unwrap_or(sheet.level), self.severity.unwrap_or(ruling.severity));
        (Plan::new(self.standard, level, severity, self.size, aqls), ruling)
    }
}

const DISCONTINUED: &str = "the switching rules stop acceptance from this supplier";
const RESUME: &str = "Once the supplier has taken corrective action, resume with --severity tightened";

/// Only the default ledger may be missing: one that `is_named` was meant to hold the history.
pub fn plan(args: &PlanArgs, path: &Path, is_named: bool, console: &mut Console) -> Result<Status, Failure> {
    #[derive(Serialize)]
    struct Planned<'a> {
        schema: u32,
        module: &'a str,
        #[serde(flatten)]
        plan: Plan,
        why: &'a str,
        discontinued: bool,
    }
    let module = args.sampling.module()?;
    let (plan, Ruling { why, discontinued, .. }) = match &args.supplier {
        Some(supplier) if is_named || path.exists() => {
            args.sampling.plan_for(&module, &Ledger::open(path)?, supplier)?
        }
        Some(_) => args.sampling.plan(&module, Some(&[])),
        None => args.sampling.plan(&module, None),
    };
    console.json(&Planned { schema: 1, module: &module.id, plan, why: &why, discontinued });
    display::plan(console, &plan, &why);
    if discontinued {
        console.line(paint(DOUBT, format!("Note: {DISCONTINUED}. {RESUME}.")));
    }
    Ok(Status::Success)
}

pub fn new(args: &NewArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let module = args.opening.sampling.module()?;
    let absolute = |path: &PathBuf| std::path::absolute(path).map_err(Failure::input);
    let features = args.features.iter().map(absolute).collect::<Result<Vec<_>, _>>()?;
    // A lot whose scenarios cannot be planned could never be tested.
    let scenarios = super::tester::plan(&module, &features, Some(&args.tags))?;
    let lot = open(&args.opening, &module, path, |opening| {
        let terms = &mut opening.terms;
        terms.by_eye = !module.quality.cosmetic.defects.is_empty() && !args.waive.contains(&Waiver::Eye);
        terms.waived.clone_from(&args.waive);
        terms.waived.sort();
        terms.waived.dedup();
        terms.tags.clone_from(&args.tags);
        terms.simulation = args.simulate.map(|major_percent| Simulation {
            seed: args.seed,
            major_percent,
            minor_percent: args.simulate_minor.unwrap_or(major_percent),
        });
        opening.features_hash = (!features.is_empty()).then(|| scenarios.features_hash().to_owned());
        opening.features = features;
        Ok(())
    })?;
    display::heading(console, &lot);
    display::plan(console, &lot.opening.terms.plan, &lot.opening.why);
    display::remarks(console, &lot);
    console.line(format_args!("Opened in {}. Test its units with `lcdconform lot test`.", path.display()));
    console.json(&super::export::Summary::of(&lot));
    Ok(Status::Success)
}

pub fn backfill(args: &BackfillArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let lot = open(&args.opening, &args.opening.sampling.module()?, path, |opening| {
        for (class, found) in [(Class::Major, args.major), (Class::Minor, args.minor)] {
            let size = opening.terms.plan.class(class).sample_size;
            if found > size {
                return Err(Failure::input(format!("--{class} {found} is more than the sample of {size}")));
            }
        }
        opening.terms.transcribed = Some([args.major, args.minor]);
        Ok(())
    })?;
    display::status(console, &lot);
    Ok(Status::Success)
}

/// Writes the opening, once `complete` has filled in what is particular to the verb.
fn open(
    args: &OpeningArgs,
    module: &Module,
    path: &Path,
    complete: impl FnOnce(&mut Opening) -> Result<(), Failure>,
) -> Result<Lot, Failure> {
    let signature = args.inspector.signature(None, args.note.as_deref())?;
    let ledger = Ledger::open_or_create(path)?;
    let id = ledger.atomically(|| {
        let (plan, ruling) = args.sampling.plan_for(module, &ledger, &args.supplier)?;
        let mut opening = Opening {
            supplier: args.supplier.clone(),
            number: args.number.clone(),
            module: module.id.clone(),
            module_name: module.name.clone(),
            module_file: module.file_text.clone(),
            controller_file: module.controller_text.clone(),
            features: Vec::new(),
            features_hash: None,
            why: ruling.why,
            severity_given: args.sampling.severity.is_some(),
            terms: Terms {
                plan,
                tags: INCOMING.into(),
                waived: Vec::new(),
                by_eye: true,
                resubmission: args.resubmission,
                simulation: None,
                transcribed: None,
            },
        };
        complete(&mut opening)?;
        if ruling.discontinued && opening.terms.simulation.is_none() {
            return Err(Failure::input(format!("{DISCONTINUED}: {}. {RESUME}", opening.why)));
        }
        add_opening(&ledger, &signature, opening)
    })?;
    Lot::load(&ledger, &id)
}

fn add_opening(ledger: &Ledger, signature: &Signature, opening: Opening) -> Result<String, Failure> {
    let id = opening.lot_id();
    if !catalogue(ledger)?.iter().any(|other| other.lot_id() == id) {
        ledger.add(&signature.opens(opening), None)?;
        return Ok(id);
    }
    let lot = Lot::load(ledger, &id)?;
    if lot.decision() != Decision::Withdrawn {
        return Err(Failure::input(format!(
            "lot {} from {} is already in {}, and {}. Go on with `lcdconform lot test`; to change its size or plan, \
             first use `lcdconform lot void --opening`; give a resubmitted lot a number of its own",
            opening.number,
            opening.supplier,
            ledger.path().display(),
            lot.decision()
        )));
    }
    let (drawn, size) = (lot.drawn(), opening.terms.plan.lot_size);
    if drawn > size {
        return Err(Failure::input(format!(
            "lot {} already has {drawn} units, which is more than --size {size}: check the size, or void the \
             entries of a mistyped serial with `lcdconform lot void`",
            opening.number
        )));
    }
    ledger.add(&signature.signs(&lot, None, Event::Open(opening)), None)?;
    Ok(id)
}
