//! What a run writes: the record as it goes, each failure's evidence, and accepted golden frames.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use lcdconform_captures::write_sr;
use lcdconform_emulator::snapshot;
use lcdconform_modules::Module;
use lcdconform_steps::{Finished, Record, ScenarioResult, Verdict};

use crate::console::Console;
use crate::status::Failure;

/// The emulator ends a scenario every millisecond, and would spend its time saving.
const BETWEEN_SAVES: Duration = Duration::from_millis(250);
const EVIDENCE: &str = "evidence";

/// Which scenarios' waveforms are kept.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Keep {
    /// Those that fail, or end in an error
    #[default]
    Failed,
    /// Every one
    All,
    /// None
    None,
}

pub struct Out {
    folder: Option<PathBuf>,
    keep: Keep,
    last_save: Instant,
    snapshots: BTreeMap<PathBuf, String>,
    /// A write that failed is reported at the end, so that it never cuts a test short.
    failure: Option<Failure>,
}

impl Out {
    /// Replaces what an earlier run left at once, so that its pass is never taken for this run's.
    pub fn create(folder: Option<&Path>, keep: Keep, record: &Record) -> Result<Self, Failure> {
        if let Some(folder) = folder {
            fs::create_dir_all(folder).map_err(|error| Failure::writing(folder, error))?;
            write_reports(folder, record)?;
        }
        let folder = folder.map(Path::to_owned);
        Ok(Self { folder, keep, last_save: Instant::now(), snapshots: BTreeMap::new(), failure: None })
    }

    /// Takes what a scenario left. `record` holds the runs before this one.
    pub fn keep(&mut self, record: &Record, finished: &mut Finished<'_>, module: &Module) {
        for new in finished.snapshots {
            self.snapshots.insert(new.path.clone(), snapshot::write(&new.frame, module.font));
        }
        let Some(folder) = &self.folder else { return };
        let mut written = write_evidence(folder, self.keep, finished, module);
        if self.last_save.elapsed() >= BETWEEN_SAVES || finished.run.firmware.is_some() {
            let mut so_far = record.clone();
            so_far.runs.push(finished.run.clone());
            written = written.and(write_record(folder, &so_far));
            self.last_save = Instant::now();
        }
        self.failure = self.failure.take().or(written.err());
    }

    /// Writes the reports and the new golden frames, and says whether there were any of those.
    pub fn finish(self, record: &Record, console: &mut Console) -> Result<bool, Failure> {
        for (path, text) in &self.snapshots {
            replace(path, text.as_bytes())?;
            console.line(format_args!("wrote {}", path.display()));
        }
        if let Some(folder) = &self.folder {
            write_reports(folder, record)?;
            console.line(format_args!("report: {}", folder.join("report.html").display()));
        }
        self.failure.map_or(Ok(!self.snapshots.is_empty()), Err)
    }
}

fn write_reports(folder: &Path, record: &Record) -> Result<(), Failure> {
    write_record(folder, record)
}

fn write_record(folder: &Path, record: &Record) -> Result<(), Failure> {
    let path = folder.join("record.json");
    replace(&path, &serde_json::to_vec_pretty(record).map_err(|error| Failure::writing(&path, error))?)
}

/// Writes a whole file or none of it.
fn replace(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let partial = path.with_extension("partial");
    let write = || -> io::Result<()> {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::write(&partial, bytes)?;
        fs::rename(&partial, path)
    };
    write().map_err(|error| Failure::writing(path, error))
}

fn write_evidence(
    folder: &Path,
    keep: Keep,
    finished: &mut Finished<'_>,
    module: &Module,
) -> Result<(), Failure> {
    let Some(scenario) = finished.run.scenarios.last_mut() else { return Ok(()) };
    let stem = format!("{EVIDENCE}/{}/{}", module.id, scenario.id);
    let went_wrong = matches!(scenario.verdict, Verdict::Fail | Verdict::Error);
    if let Some(waveform) =
        finished.waveform.filter(|_| keep == Keep::All || keep == Keep::Failed && went_wrong)
    {
        let (name, mut bytes) = (format!("{stem}.sr"), Cursor::new(Vec::new()));
        write_sr(waveform, &mut bytes).map_err(|error| Failure::writing(&folder.join(&name), error))?;
        replace(&folder.join(&name), bytes.get_ref())?;
        scenario.capture = Some(name);
    }
    write_frames(folder, &stem, scenario, module)
}

fn write_frames(
    folder: &Path,
    stem: &str,
    scenario: &ScenarioResult,
    module: &Module,
) -> Result<(), Failure> {
    let Some(check) = scenario.frames.iter().rfind(|check| !check.matched) else { return Ok(()) };
    for (name, frame) in [("expected", Some(&check.expected)), ("actual", check.actual.as_ref())] {
        let (Some(frame), path) = (frame, folder.join(format!("{stem}.{name}.png"))) else { continue };
        let picture = frame.png_against(&module.glass, &check.expected);
        replace(&path, &picture.map_err(|error| Failure::writing(&path, error))?)?;
    }
    Ok(())
}
