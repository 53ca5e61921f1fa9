//! Finds the mode and the nibble phase at the start of a waveform, by trying each on its first strobes.

use lcdconform_base::Time;

use super::pairing::{self, Group, Pairing, Phase};
use super::strobes::Strobe;
use crate::monitor::AccessKind;

/// Later strobes say more about later faults than about the start.
pub(super) const STROBES_TRIED: usize = 200;

/// The phase under which the strobes look most like a working driver's. Of equals, the state after power-on wins.
pub(super) fn likeliest(strobes: &[Strobe], execution: Time) -> Phase {
    let phases = [Phase::EightBit, Phase::HighNibble, Phase::LowNibble];
    // An init says where the controller stands, and a fault after it must not be explained away.
    let is_function_set = |strobe: &Strobe| strobe.instructs(3);
    if strobes.len() >= 3 && strobes[..3].iter().all(is_function_set) {
        return Phase::EightBit;
    }
    phases.into_iter().min_by_key(|&phase| oddness(strobes, phase, execution)).unwrap_or(Phase::EightBit)
}

fn oddness(strobes: &[Strobe], phase: Phase, execution: Time) -> u32 {
    let low_lines_move = strobes.windows(2).any(|pair| (pair[0].data ^ pair[1].data) & 0x0F != 0);
    let is_too_short_to_tell = strobes.len() < 4 && strobes.iter().all(|strobe| strobe.known == 0xFF);
    let mut pairing = Pairing::new(phase, false);
    strobes.iter().for_each(|&strobe| pairing.push(strobe));
    let mut oddness = 0;
    while let Some(group) = pairing.next(true) {
        let next = pairing.peek();
        let hurried = |last: &Strobe| {
            next.is_some_and(|next| {
                next.fall - last.fall < execution && ![last.kind, next.kind].contains(&AccessKind::Poll)
            })
        };
        let weights: &[(bool, u32)] = match group {
            Group::Reset(_) => break,
            Group::Leftover => &[(true, 1)],
            Group::Abandoned(_) => &[(true, 2)],
            Group::Single(strobe) => {
                let needs_low_lines = !strobe.instructs(2) && !strobe.instructs(3) && !low_lines_move;
                let is_half_an_init = strobe.instructs(2) && next.is_some_and(|next| !next.instructs(2));
                &[(needs_low_lines && !is_too_short_to_tell, 5), (is_half_an_init, 5), (hurried(&strobe), 2)]
            }
            Group::Pair(high, low) => {
                let access = pairing::pair(high, low);
                &[
                    (high.kind != low.kind, 40),
                    ((high.data ^ low.data) & 0x0F != 0, 8),
                    (hurried(&low) && low.fall - high.fall >= execution, 8),
                    (next.is_some_and(|next| next.fall - low.fall < low.fall - high.fall), 2),
                    (access.kind == AccessKind::Write && !(0x20..0x7F).contains(&access.byte), 1),
                    (access.kind == AccessKind::Instruction && access.byte == 0, 4),
                ]
            }
        };
        oddness += weights.iter().filter(|(odd, _)| *odd).map(|(_, weight)| weight).sum::<u32>();
    }
    oddness
}
