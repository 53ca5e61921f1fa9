//! Verdicts, and the evidence that they rest on.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What is known of a scenario, a module or a whole run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It was observed to conform.
    Pass,
    /// It was observed not to.
    Fail,
    /// What was observed decides nothing.
    #[default]
    Inconclusive,
    /// The rig cannot supply the evidence.
    NotObserved,
    /// The rig failed, which says nothing about the module.
    Error,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Pass => "pass",
            Self::Fail => "fail",
            Self::Inconclusive => "inconclusive",
            Self::NotObserved => "not-observed",
            Self::Error => "error",
        })
    }
}

/// How a check sees the module.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Evidence {
    /// Its RAM, address counter and busy flag, read over the parallel bus.
    ReadBack,
    /// Acknowledges, and the waveform.
    Bus,
    /// What it shows.
    Glass,
    /// Its currents and voltages.
    Meter,
}

impl fmt::Display for Evidence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::ReadBack => "read-back",
            Self::Bus => "bus",
            Self::Glass => "glass",
            Self::Meter => "meter",
        })
    }
}
