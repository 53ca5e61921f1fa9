//! An HD44780-family module in software, and the monitor that judges traffic to one.
//!
//! [`Core`] is the controller's logic, with no notion of time. A [`Part`] puts it behind timed pins, in virtual time,
//! and can be given [`Fault`]s. The [`monitor`] replays recorded traffic through the same `Core`.

mod core;
mod fault;
mod frame;
pub mod hal;
pub mod monitor;
mod part;
mod picture;
mod screen;
pub mod snapshot;

pub use crate::core::{Core, Ram, Registers};
pub use fault::{Fault, FaultError, FaultKind};
pub use frame::{Cell, Frame};
pub use part::{Part, PartSpec, WrongBus};
pub use picture::PictureError;
pub use screen::Screen;
