//! `lot inspect` and `lot void`: what a person enters about a unit.

use std::path::Path;

use lcdconform_modules::Quality;
use lcdconform_steps::Measurement;

use super::desk::{Desk, EntryArgs, InspectorArgs, LotArgs};
use super::display;
use super::drift::{self, Passage};
use super::entry::{Event, Inspection, Outcome, Phase, StageMark, Stored};
use super::export::{Summary, UnitView};
use super::inspection::why_disregarded;
use super::label::Label;
use super::serials::SerialArgs;
use super::sighting::{Sighting, parse_measurement};
use super::state::Lot;
use super::unit::{Unit, shown};
use crate::console::Console;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
#[command(group = clap::ArgGroup::new("findings").args(["defect", "clean", "measure"]).required(true).multiple(true))]
#[command(group = clap::ArgGroup::new("units").args(["serial", "serials"]).required(true))]
pub struct InspectArgs {
    #[command(flatten)]
    lot: LotArgs,
    #[command(flatten)]
    serials: SerialArgs,
    /// Something seen, as in "clear-spot 0.15 at 12,4"; `lcdconform modules MODULE` lists the kinds; may be repeated
    #[arg(long, value_name = "KIND [SIZE] [at X,Y]")]
    defect: Vec<String>,
    /// The units were looked over, and nothing more was seen
    #[arg(long, conflicts_with = "defect")]
    clean: bool,
    /// A measured figure, as in thickness=13.5; may be repeated
    #[arg(long, value_name = "FIGURE=VALUE")]
    measure: Vec<String>,
    /// The agreed tolerance, either way, for dimensions that the sheet gives no limits
    #[arg(long, value_name = "MM", value_parser = tolerance, requires = "measure")]
    tolerance: Option<f64>,
    #[command(flatten)]
    entry: EntryArgs,
}

fn tolerance(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|mm| (0.0..=10.0).contains(mm)).ok_or("give a length from 0 to 10 mm, as in 0.3")
}

/// Refuses a unit that the lot has no room for, or that comes out of a stage with nothing to compare against.
pub fn admit(lot: &Lot, serials: &[Label], stage: Option<&StageMark>) -> Result<(), Failure> {
    let Some(StageMark { key, phase }) = stage else { return lot.check_room(serials) };
    let has_baseline =
        |serial: &&Label| lot.unit(serial).is_some_and(|unit| !drift::baseline(lot, unit, key).is_empty());
    match serials.iter().find(|serial| *phase == Phase::After && !has_baseline(serial)) {
        Some(serial) => Err(Failure::input(format!(
            "{serial} was not tested before {key}, so there is no drift to show: check the serial, or use --before"
        ))),
        None => Ok(()),
    }
}

/// How a unit stands, in the sample or on one side of a stage.
pub fn outcome(lot: &Lot, unit: &Unit, stage: Option<&StageMark>) -> Outcome {
    let Some(mark) = stage else { return lot.outcome(unit) };
    if mark.phase == Phase::Before && !drift::late_defects(lot, unit, &mark.key).is_empty() {
        return Outcome::Fail;
    }
    let side = |passage: Passage| if mark.phase == Phase::Before { passage.before } else { passage.after };
    drift::passages(lot, unit).find(|passage| passage.stage == mark.key).map_or(Outcome::Unjudged, side)
}

pub fn show(console: &mut Console, lot: &Lot, unit: &Unit, stage: Option<&StageMark>) {
    let Some(mark) = stage else {
        display::verdict(console, lot, unit);
        return display::defects(console, &unit.findings.defects, 3);
    };
    if let Some(passage) = drift::passages(lot, unit).find(|passage| passage.stage == mark.key) {
        display::passage(console, lot, &passage);
        display::defects(console, &drift::late_defects(lot, unit, &mark.key), 3);
    }
}

pub fn say_if_disregarded(console: &mut Console, sighting: &Sighting, quality: &Quality) {
    if let Some(why) = why_disregarded(sighting, quality) {
        display::item(console, format_args!("{sighting}: disregarded, since {why}"));
    }
}

pub fn describe_measurement(measurement: &Measurement) -> String {
    let judgement = match (measurement.min.or(measurement.max), measurement.conforms()) {
        (None, _) => {
            "recorded, not judged: the sheet gives no tolerance; `lot inspect --tolerance` takes one".into()
        }
        (Some(_), true) => format!("within its limits ({})", measurement.limits().trim_end()),
        (Some(_), false) => format!("outside its limits ({})", measurement.limits().trim_end()),
    };
    format!("{} {}: {judgement}", measurement.name, shown(measurement))
}

pub fn inspect(args: &InspectArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let mut desk = Desk::open_for_work(path, &args.lot)?;
    let quality = &desk.lot.quality;
    let sightings = args.defect.iter().map(|text| Sighting::parse(text, quality));
    let measurements = args.measure.iter().map(|text| parse_measurement(text, quality, args.tolerance));
    let inspection = Inspection {
        by_eye: args.clean || !args.defect.is_empty(),
        sightings: sightings.collect::<Result<_, _>>().map_err(Failure::input)?,
        measurements: measurements.collect::<Result<_, _>>().map_err(Failure::input)?,
    };
    let serials = args.serials.read()?;
    if serials.len() > 1 && !(args.defect.is_empty() && args.measure.is_empty()) {
        return Err(Failure::input("a defect or a measurement belongs to one unit: give one --serial"));
    }
    let signature = args.entry.signature(&desk.lot)?;
    admit(&desk.lot, &serials, signature.stage.as_ref())?;
    let mut failed = false;
    for serial in &serials {
        desk.write(&signature, Some(serial), Event::Inspection(inspection.clone()), None)?;
        let (unit, stage) = (find_unit(&desk.lot, serial)?, signature.stage.as_ref());
        show(console, &desk.lot, unit, stage);
        failed |= outcome(&desk.lot, unit, stage) == Outcome::Fail;
    }
    inspection.sightings.iter().for_each(|seen| say_if_disregarded(console, seen, &desk.lot.quality));
    inspection.measurements.iter().for_each(|figure| display::item(console, describe_measurement(figure)));
    conclude(console, &desk.lot, &serials);
    let judged_nothing = !inspection.by_eye
        && inspection.measurements.iter().all(|figure| figure.min.or(figure.max).is_none());
    Ok(match (failed, judged_nothing) {
        (true, _) => Status::Nonconforming,
        (false, true) => Status::NotJudged,
        (false, false) => Status::Success,
    })
}

/// Ends a verb that worked on these units.
pub fn conclude(console: &mut Console, lot: &Lot, serials: &[Label]) {
    display::conclusion(console, lot);
    let mut summary = Summary::of(lot);
    summary.units =
        Some(serials.iter().filter_map(|serial| Some(UnitView::of(lot, lot.unit(serial)?))).collect());
    console.json(&summary);
}

pub fn find_unit<'a>(lot: &'a Lot, serial: &Label) -> Result<&'a Unit, Failure> {
    lot.unit(serial)
        .ok_or_else(|| Failure::input(format!("lot {} has no unit `{serial}`", lot.opening.number)))
}

pub fn find_entry(unit: &Unit, number: usize) -> Result<&Stored, Failure> {
    unit.entries.get(number.wrapping_sub(1)).ok_or_else(|| {
        let (serial, last) = (&unit.serial, unit.entries.len());
        Failure::input(format!(
            "{serial} has entries 1 to {last}; `lcdconform lot status --serial` lists them"
        ))
    })
}

#[derive(Debug, clap::Args)]
pub struct VoidArgs {
    #[command(flatten)]
    lot: LotArgs,
    /// The unit
    #[arg(long, value_name = "SERIAL", required_unless_present = "opening", requires = "entry")]
    #[arg(allow_hyphen_values = true)]
    serial: Option<Label>,
    /// Its entry, as `lot status --serial` numbers them; may be repeated
    #[arg(long, value_name = "N", requires = "serial")]
    entry: Vec<usize>,
    /// Void the lot's opening instead. `lot new` can then open it afresh, with its units
    #[arg(long, conflicts_with = "serial")]
    opening: bool,
    /// Why; it is printed in the report
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    reason: Label,
    #[command(flatten)]
    inspector: InspectorArgs,
}

pub fn void(args: &VoidArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let mut desk = Desk::open(path, &args.lot)?;
    let targets: Vec<&Stored> = match &args.serial {
        Some(serial) => {
            let unit = find_unit(&desk.lot, serial)?;
            args.entry.iter().map(|&number| find_entry(unit, number)).collect::<Result<_, _>>()?
        }
        None => desk.lot.openings.iter().collect(),
    };
    let mut ids: Vec<String> = targets.iter().map(|stored| stored.id.clone()).collect();
    ids.retain(|id| !desk.lot.voids.contains_key(id));
    if ids.is_empty() {
        return Err(Failure::input("that is already void"));
    }
    let signature = args.inspector.signature(None, Some(args.reason.as_str()))?;
    for id in ids {
        desk.write(&signature, args.serial.as_ref(), Event::Void(id), None)?;
    }
    if let Some(serial) = &args.serial {
        display::unit(console, &desk.lot, find_unit(&desk.lot, serial)?);
    }
    conclude(console, &desk.lot, args.serial.as_slice());
    Ok(Status::Success)
}
