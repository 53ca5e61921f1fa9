//! Tests of every RAM cell.

use lcdconform_bench::{Host, Mode};
use lcdconform_fixture::Register;
use lcdconform_modules::{Geometry, Instruction};

use super::{Definition, Need, action};
use crate::diagnosis;
use crate::session::{Bench, Stop};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Memory {
    Ddram,
    Cgram,
}

impl Memory {
    pub fn named(name: &str) -> Self {
        if name == "CGRAM" { Self::Cgram } else { Self::Ddram }
    }

    fn name(self) -> &'static str {
        if self == Self::Cgram { "CGRAM" } else { "DDRAM" }
    }

    pub fn last_address(self) -> u8 {
        if self == Self::Cgram { 0x3F } else { 0x7F }
    }

    /// Only five bits of a CGRAM byte are dots, and not every datasheet promises the other three.
    fn graded_bits(self) -> u8 {
        if self == Self::Cgram { 0x1F } else { 0xFF }
    }

    pub fn point_at(self, address: u8) -> Instruction {
        if self == Self::Cgram {
            Instruction::SetCgramAddress(address)
        } else {
            Instruction::SetDdramAddress(address)
        }
    }

    /// Its addresses, in the order that the counter takes them.
    pub fn addresses(self, mode: Mode) -> impl DoubleEndedIterator<Item = u8> + Clone {
        let (line, second) = (Geometry::LINE_LENGTH, Geometry::SECOND_LINE);
        match self {
            Self::Cgram => (0..64).chain(0..0),
            Self::Ddram if mode.two_lines => (0..line).chain(second..second + line),
            Self::Ddram => (0..2 * line).chain(0..0),
        }
    }

    /// Points the counter at `address`, unless it has got there by itself from `previous`.
    fn reach(self, host: &mut Host, previous: Option<u8>, address: u8) {
        let mut onwards = self.addresses(host.mode()).skip_while(|&other| Some(other) != previous);
        if !host.increments() || onwards.nth(1) != Some(address) {
            host.instruction(self.point_at(address));
        }
    }

    /// Writes bytes to addresses, in the order given.
    pub fn store(self, host: &mut Host, cells: impl IntoIterator<Item = (u8, u8)>) {
        let mut previous = None;
        for (address, byte) in cells {
            self.reach(host, previous.replace(address), address);
            host.data([byte]);
        }
    }

    /// Queues reads of addresses, for [`expect`](Self::expect).
    pub fn fetch(self, host: &mut Host, cells: &[(u8, u8)]) {
        let mut previous = None;
        for &(address, _) in cells {
            self.reach(host, previous.replace(address), address);
            host.read(Register::Data);
        }
    }

    /// Runs the program, and compares its last reads with these bytes at these addresses.
    pub fn expect(self, bench: &mut Bench<'_>, cells: &[(u8, u8)]) -> Result<(), Stop> {
        let bytes = bench.flush()?.bytes;
        let (mask, mut wrong) = (self.graded_bits(), Vec::new());
        for (&(address, expected), &actual) in
            cells.iter().zip(&bytes[bytes.len().saturating_sub(cells.len())..])
        {
            bench.rig.note_read(expected & mask | actual & !mask, actual);
            if (expected ^ actual) & mask != 0 {
                wrong.push((address, expected & mask, actual & mask));
            }
        }
        let Some(&(address, expected, actual)) = wrong.first() else { return Ok(()) };
        let others = match wrong.len() {
            1 => String::new(),
            count => format!(", and {} more of {} reads were wrong", count - 1, cells.len()),
        };
        Err(Stop::mismatch(
            format!("{expected:#04X} in {} at {address:#04X}", self.name()),
            format!("{actual:#04X}{others}"),
            // A few cells say little about a fault's kind unless many others are right.
            diagnosis::of_cells(self.name(), &wrong).filter(|_| cells.len() >= 64),
        ))
    }

    /// A byte for each cell, such that no two cells have the same in every one of the `rounds`.
    fn patterns(self, mode: Mode) -> Vec<Vec<(u8, u8)>> {
        let number = |value: fn(u8) -> u8| {
            self.addresses(mode).zip(0..).map(|(address, index)| (address, value(index))).collect()
        };
        match self {
            Self::Ddram => vec![number(ddram_pattern)],
            // Five bits cannot tell 64 cells apart at once.
            Self::Cgram => vec![number(|index| index % 32), number(|index| index / 2)],
        }
    }
}

/// A code of its own for each of the 80 cells. It and its complement are both visible characters.
pub(super) fn ddram_pattern(index: u8) -> u8 {
    let (line, offset) = (index / Geometry::LINE_LENGTH, index % Geometry::LINE_LENGTH);
    if line == 0 { b'0' + offset } else { !(b'0' + offset) }
}

pub(super) const STEPS: &[Definition] = &[Definition::check(
    Need::ReadBack,
    "{DDRAM|CGRAM} passes the {pattern|March C-|address-line} test",
    "Pattern: a different byte in each cell, upwards, then its complement, downwards. The others are the classic tests.",
    |context| {
        let memory = Memory::named(context.word(0));
        let test = match context.word(1) {
            "pattern" => pattern_test,
            "March C-" => march_test,
            _ => address_line_test,
        };
        action(move |bench| test(bench, memory))
    },
)];

/// Finds stuck bits by the complement, aliases by the cells' differing, and couplings by the two directions.
fn pattern_test(bench: &mut Bench<'_>, memory: Memory) -> Result<(), Stop> {
    let mut read = Vec::new();
    for pattern in memory.patterns(bench.host.mode()) {
        let complement: Vec<(u8, u8)> = pattern.iter().map(|&(address, byte)| (address, !byte)).collect();
        // A write disturbs other cells only when it changes its own, and CGRAM may hold anything.
        if memory == Memory::Cgram && read.is_empty() {
            memory.store(bench.host, complement.iter().copied());
        }
        memory.store(bench.host, pattern.iter().copied());
        memory.fetch(bench.host, &pattern);
        memory.store(bench.host, complement.iter().rev().copied());
        memory.fetch(bench.host, &complement);
        read.extend(pattern.into_iter().chain(complement));
    }
    memory.expect(bench, &read)
}

/// Any(w0) up(r0,w1) up(r1,w0) down(r0,w1) down(r1,w0) any(r0).
fn march_test(bench: &mut Bench<'_>, memory: Memory) -> Result<(), Stop> {
    let up: Vec<u8> = memory.addresses(bench.host.mode()).collect();
    let down: Vec<u8> = up.iter().rev().copied().collect();
    let zeros: Vec<(u8, u8)> = up.iter().map(|&address| (address, 0x00)).collect();
    memory.store(bench.host, zeros.iter().copied());
    let mut read = Vec::new();
    for (order, held) in [(&up, 0x00), (&up, 0xFF), (&down, 0x00), (&down, 0xFF)] {
        for &address in order {
            memory.fetch(bench.host, &[(address, held)]);
            memory.store(bench.host, [(address, !held)]);
            read.push((address, held));
        }
    }
    memory.fetch(bench.host, &zeros);
    memory.expect(bench, &[read, zeros].concat())
}

/// Marks address 0 and each address with one bit set, in turn, and sees that no other of them changes.
fn address_line_test(bench: &mut Bench<'_>, memory: Memory) -> Result<(), Stop> {
    let probes: Vec<u8> =
        memory.addresses(bench.host.mode()).filter(|address| address.count_ones() <= 1).collect();
    let mut read = Vec::new();
    for &marked in &probes {
        let cells: Vec<(u8, u8)> =
            probes.iter().map(|&address| (address, if address == marked { 0x55 } else { 0xAA })).collect();
        memory.store(bench.host, cells.iter().map(|&(address, _)| (address, 0xAA)).chain([(marked, 0x55)]));
        memory.fetch(bench.host, &cells);
        read.extend(cells);
    }
    memory.expect(bench, &read)
}
