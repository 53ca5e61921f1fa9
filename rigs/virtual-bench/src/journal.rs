//! What happened on the bench, as JSON lines, for tests and benchmarks.

use std::fs::File;
use std::io::Write;

use lcdconform_base::Time;
use serde_json::json;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    PowerOn,
    /// With the number of parallel writes since it came on.
    PowerOff {
        writes: u32,
    },
    /// Something that could damage real parts.
    Hazard(&'static str),
    /// A mishap has struck.
    Mishap,
    /// The host has stopped asking for things.
    Quiet,
}

pub struct Journal {
    pub file: Option<File>,
}

impl Journal {
    /// `bench_time` leaves out the time spent waiting for a quiet host.
    pub fn write(&mut self, time: Time, bench_time: Time, event: Event) {
        let mut line = match event {
            Event::PowerOn => json!({ "event": "power-on" }),
            Event::PowerOff { writes } => json!({ "event": "power-off", "writes": writes }),
            Event::Hazard(what) => json!({ "event": "hazard", "what": what }),
            Event::Mishap => json!({ "event": "mishap" }),
            Event::Quiet => json!({ "event": "quiet" }),
        };
        line["time_ns"] = time.as_ns().into();
        line["bench_ns"] = bench_time.as_ns().into();
        // A full disk is no reason to stop serving.
        if let Some(file) = &mut self.file {
            let _ = file.write_all(format!("{line}\n").as_bytes());
        }
    }
}
