//! An HD44780-family module in software, and the monitor that judges traffic to one.
//!
//! [`Core`] is the controller's logic, with no notion of time. The monitor replays captures through it.

mod core;
mod frame;
pub mod monitor;
mod picture;
mod screen;
pub mod snapshot;

pub use crate::core::{Core, Ram, Registers};
pub use frame::{Cell, Frame};
pub use picture::PictureError;
pub use screen::Screen;
