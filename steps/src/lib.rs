//! Gherkin scenarios for LCD modules: their steps, the plan of a run, and its record.

mod record;
mod verdict;

pub use record::{
    FrameCheck, Measurement, Mismatch, RECORD_SCHEMA, Record, RecordError, Regression, RegressionKind, Run,
    ScenarioResult, Shard,
};
pub use verdict::{Evidence, Verdict};
