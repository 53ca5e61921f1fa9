//! `lot soak`: the suite, over and over. Only counts are kept, so memory does not grow with time.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use jiff::Timestamp;
use lcdconform_base::Time;
use lcdconform_modules::Module;
use lcdconform_steps::{Run, Verdict};
use serde_json::json;

use super::desk::{Desk, InspectorArgs, LotArgs, Signature, stage_mark};
use super::display;
use super::drift::soak_caveat;
use super::entry::{Event, Miss, Phase, Setup, Soak, SoakFault};
use super::export::check_not_a_ledger;
use super::label::Label;
use super::session::UNJUDGED_TO_GIVE_UP;
use super::simulation::SimulatedUnit;
use super::tester::{Tester, doubt};
use crate::console::{Console, DOUBT, paint};
use crate::input;
use crate::rig::RigArgs;
use crate::status::{Failure, Status};

/// How much of a soak without new faults a crash can lose.
const CHECKPOINT: Duration = Duration::from_secs(3600);

#[derive(Debug, clap::Args)]
pub struct SoakArgs {
    /// The lot whose report it goes into
    #[arg(value_name = "LOT", required_unless_present = "module", requires = "serial")]
    lot: Option<Label>,
    /// Whose lot it is, where two share the number
    #[arg(long, value_name = "NAME", requires = "lot")]
    supplier: Option<Label>,
    /// The unit
    #[arg(long, value_name = "SERIAL", requires = "lot", allow_hyphen_values = true)]
    serial: Option<Label>,
    /// The reliability stage that the unit is in meanwhile
    #[arg(long, value_name = "STAGE", requires = "lot")]
    during: Option<String>,
    /// Soak a unit that is in no lot
    #[arg(long, value_name = "ID|FILE", conflicts_with = "lot")]
    module: Option<String>,
    /// For how long, as in 30s, 10min or 96h
    #[arg(long = "for", value_name = "TIME")]
    duration: Time,
    /// End after this many cycles, if that comes first
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    cycles: Option<u64>,
    /// The scenarios to repeat [default: all]
    #[arg(long, value_name = "EXPR")]
    tags: Option<String>,
    /// Add every failure and rig fault to this file, as a line of JSON
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    #[command(flatten)]
    inspector: InspectorArgs,
    #[command(flatten)]
    rig: RigArgs,
}

/// Where a soak's results go.
struct Books<'a> {
    unit: Option<(Desk, Signature, &'a Label)>,
    log: Option<(File, &'a Path)>,
}

impl<'a> Books<'a> {
    fn open(args: &'a SoakArgs, path: &Path) -> Result<Self, Failure> {
        let open_unit = |(lot, serial): (&Label, &'a Label)| {
            let desk =
                Desk::open_for_work(path, &LotArgs { lot: lot.clone(), supplier: args.supplier.clone() })?;
            let stage =
                args.during.as_ref().map(|key| stage_mark(&desk.lot, key, Phase::During)).transpose()?;
            Ok::<_, Failure>((desk, args.inspector.signature(stage, None)?, serial))
        };
        let open_log = |path: &'a Path| {
            check_not_a_ledger(path)?;
            let file = File::options().create(true).append(true).open(path);
            Ok::<_, Failure>((file.map_err(|error| Failure::writing(path, error))?, path))
        };
        Ok(Self {
            unit: args.lot.as_ref().zip(args.serial.as_ref()).map(open_unit).transpose()?,
            log: args.log.as_deref().map(open_log).transpose()?,
        })
    }

    fn checkpoint(&mut self, soak: &Soak) -> Result<(), Failure> {
        let Some((desk, signature, serial)) = &mut self.unit else { return Ok(()) };
        desk.write(signature, Some(serial), Event::Soak(soak.clone()), None)
    }

    fn log(&mut self, soak: &Soak, run: &Run) -> Result<(), Failure> {
        let Some((file, path)) = &mut self.log else { return Ok(()) };
        let serial = self.unit.as_ref().map(|(.., serial)| serial);
        let is_news =
            |verdict: Verdict| verdict == run.verdict && matches!(verdict, Verdict::Fail | Verdict::Error);
        for scenario in run.scenarios.iter().filter(|scenario| is_news(scenario.verdict)) {
            let line = json!({
                "schema": 1, "time": Timestamp::now(), "cycle": soak.cycles, "module": run.module, "serial": serial,
                "simulated": run.simulated, "id": scenario.id, "verdict": scenario.verdict, "reason": scenario.reason,
            });
            file.write_all(format!("{line}\n").as_bytes()).map_err(|error| Failure::writing(path, error))?;
        }
        Ok(())
    }
}

/// Counts a cycle, and says when a scenario fails for the first, tenth, hundredth time and so on.
fn count(soak: &mut Soak, run: &Run, console: &mut Console) {
    soak.cycles += 1;
    let cycle = soak.cycles;
    match run.verdict {
        Verdict::Pass => return,
        Verdict::Fail => soak.failed_cycles += 1,
        _ => {
            soak.unjudged_cycles += 1;
            let why = doubt(run, &[]).unwrap_or_default();
            return display::item(console, format_args!("cycle {cycle} was not judged: {why}"));
        }
    }
    for scenario in run.scenarios.iter().filter(|scenario| scenario.verdict == Verdict::Fail) {
        let index =
            soak.faults.iter().position(|fault| fault.scenario.id == scenario.id).unwrap_or_else(|| {
                soak.faults.push(SoakFault {
                    scenario: scenario.into(),
                    count: 0,
                    first_cycle: cycle,
                    last_cycle: cycle,
                });
                soak.faults.len() - 1
            });
        let fault = &mut soak.faults[index];
        (fault.count, fault.last_cycle) = (fault.count + 1, cycle);
        if fault.count == 10u64.pow(fault.count.ilog10()) {
            let Miss { name, reason, .. } = scenario.into();
            display::item(
                console,
                format_args!("cycle {cycle}, failure {} of {name}: {reason}", fault.count),
            );
        }
    }
}

pub fn soak(args: &SoakArgs, path: &Path, console: &mut Console) -> Result<Status, Failure> {
    let (mut books, tags) = (Books::open(args, path)?, args.tags.as_deref());
    let mut tester = match &books.unit {
        Some((desk, ..)) => Tester::for_lot(&desk.lot, &args.rig, tags)?,
        None => {
            let module = Module::find(args.module.as_deref().unwrap_or_default()).map_err(Failure::input)?;
            Tester::new(module, &[], &args.rig, tags)?
        }
    };
    tester.seat(books.unit.as_ref().and_then(|(desk, _, serial)| SimulatedUnit::of(&desk.lot, serial)))?;
    let mut soak = Soak {
        began: Timestamp::now(),
        setup: Setup::default(),
        planned_seconds: args.duration.as_secs(),
        seconds: 0.0,
        finished: false,
        cycles: 0,
        failed_cycles: 0,
        unjudged_cycles: 0,
        faults: Vec::new(),
    };
    let (start, mut saved, mut unjudged_in_a_row) = (Instant::now(), None::<(Instant, usize)>, 0);
    while !soak.finished && unjudged_in_a_row < UNJUDGED_TO_GIVE_UP {
        let run = tester.run()?;
        if input::interrupted() {
            break;
        }
        count(&mut soak, &run, console);
        console.flush();
        unjudged_in_a_row =
            if matches!(run.verdict, Verdict::Pass | Verdict::Fail) { 0 } else { unjudged_in_a_row + 1 };
        soak.setup = (&run).into();
        soak.seconds = start.elapsed().as_secs_f64();
        soak.finished = soak.seconds >= soak.planned_seconds || Some(soak.cycles) == args.cycles;
        if !soak.finished
            && saved.is_none_or(|(at, faults)| at.elapsed() >= CHECKPOINT || faults < soak.faults.len())
        {
            books.checkpoint(&soak)?;
            saved = Some((Instant::now(), soak.faults.len()));
        }
        books.log(&soak, &run)?;
    }
    if soak.cycles > 0 {
        books.checkpoint(&soak)?;
    }
    let (outcome, mark) = (soak.outcome(), if tester.is_simulated() { "SIMULATED " } else { "" });
    let caveat = (books.unit.as_ref())
        .and_then(|(desk, signature, _)| soak_caveat(&desk.lot, signature.stage.as_ref(), &soak));
    console.line(format_args!("{mark}Soak: {}. {soak}.", paint(display::style_of(outcome), outcome)));
    if let Some(caveat) = &caveat {
        console.line(paint(DOUBT, caveat));
    }
    soak.faults.iter().for_each(|fault| display::item(console, soak.describe(fault)));
    console.json(&json!({ "schema": 1, "outcome": outcome, "too_short": caveat.is_some(), "soak": soak }));
    Ok(outcome.into())
}
