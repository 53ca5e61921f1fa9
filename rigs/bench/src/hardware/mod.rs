//! The bench: a fixture on a serial port, with its probe, analyzer and instruments.

/// A fault of the bench.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HardwareError {}
