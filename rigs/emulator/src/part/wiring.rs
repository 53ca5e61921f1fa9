//! Faults between the connector and the chip. Where two drivers meet, low wins.

use lcdconform_captures::{Signal, Signals};

use crate::fault::Defect;

fn swapped(levels: Signals, first: Signal, second: Signal) -> Signals {
    levels.with(first, levels.has(second)).with(second, levels.has(first))
}

/// The connector's levels once shorts have had their way.
pub(super) fn shorted(defects: &[Defect], levels: Signals) -> Signals {
    defects.iter().fold(levels, |levels, defect| match *defect {
        Defect::Stuck(line, high) => levels.with(line, high),
        Defect::Bridged(first, second) => {
            let high = levels.has(first) && levels.has(second);
            levels.with(first, high).with(second, high)
        }
        _ => levels,
    })
}

/// What the chip sees of the host's levels. Every input but E has a pull-up.
pub(super) fn inward(defects: &[Defect], levels: Signals) -> Signals {
    defects.iter().fold(shorted(defects, levels), |levels, defect| match *defect {
        Defect::Open(line) => levels.with(line, line != Signal::E),
        Defect::Swapped(first, second) => swapped(levels, first, second),
        _ => levels,
    })
}

/// Which of the lines that the chip pulls low go low at the connector.
pub(super) fn outward(defects: &[Defect], low: Signals) -> Signals {
    defects.iter().fold(low, |low, defect| match *defect {
        Defect::Open(line) => low.with(line, false),
        Defect::Swapped(first, second) => swapped(low, first, second),
        _ => low,
    })
}
