//! Logic analyzer files: readers, writers and bus decoders, all speaking one model of a waveform.

mod signal;
mod waveform;

pub use signal::{Signal, Signals};
pub use waveform::{Change, Waveform};
