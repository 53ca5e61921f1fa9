//! Rigs: whatever can run a bus program on a module and tell what came of it.
//!
//! Scenarios see only the [`Rig`] trait, so they mean the same on the emulator and on a bench.

pub mod hardware;
mod rig;

pub use rig::{Identity, Offers, Question, Reading, Rig, RigError, Sight};
