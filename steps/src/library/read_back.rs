//! Steps that read RAM, the address counter and the busy flag.

use lcdconform_base::Time;
use lcdconform_fixture::{Ready, Register};
use lcdconform_modules::Operation;

use super::memory::Memory;
use super::{Definition, Need, Refusal, action, queue};
use crate::Measurement;
use crate::session::{Bench, Stop};

pub(super) const STEPS: &[Definition] = &[
    Definition::check(
        Need::ReadBack,
        "the address counter is {address}",
        "Reads it, with the busy flag low.",
        |context| {
            let address = context.byte(0, 0x7F)?;
            action(move |bench| {
                bench.host.read(Register::Instruction);
                expect_status(bench, address)
            })
        },
    ),
    Definition::check(
        Need::ReadBack,
        "{DDRAM|CGRAM} from {address} holds {codes}",
        "Reads those cells, which moves the address counter. Of CGRAM, only the five dot bits count.",
        |context| {
            let memory = Memory::named(context.word(0));
            let (first, codes) = (context.byte(1, memory.last_address())?, some(context.codes(2)?)?);
            action(move |bench| {
                let addresses = memory.addresses(bench.host.mode()).skip_while(|&address| address != first);
                let cells: Vec<(u8, u8)> = addresses.zip(codes.iter().copied()).collect();
                if cells.len() < codes.len() {
                    return Err(Stop::Invalid(format!(
                        "`{}` reaches past the last defined address",
                        bench.step_text()
                    )));
                }
                memory.fetch(bench.host, &cells);
                memory.expect(bench, &cells)
            })
        },
    ),
    Definition::check(Need::ReadBack, "every DDRAM cell holds {byte}", "Reads all 80.", |context| {
        let byte = context.byte(0, 0xFF)?;
        action(move |bench| {
            let cells: Vec<(u8, u8)> =
                Memory::Ddram.addresses(bench.host.mode()).map(|address| (address, byte)).collect();
            Memory::Ddram.fetch(bench.host, &cells);
            Memory::Ddram.expect(bench, &cells)
        })
    }),
    Definition::act(
        "I read {number} byte[s]",
        "Reads data at the address counter, and does not check it.",
        |context| {
            let count = context.count(0, 1..=1000)?;
            queue(move |host| (0..count).for_each(|_| host.read(Register::Data)))
        },
    )
    .needing(Need::ReadBack),
    Definition::check(
        Need::ReadBack,
        "reading gives {codes}",
        "Reads data at the address counter.",
        |context| {
            let codes = some(context.codes(0)?)?;
            action(move |bench| {
                codes.iter().for_each(|_| bench.host.read(Register::Data));
                let bytes = bench.flush()?.bytes;
                let read = &bytes[bytes.len().saturating_sub(codes.len())..];
                codes.iter().zip(read).for_each(|(&expected, &actual)| bench.rig.note_read(expected, actual));
                if read == codes { Ok(()) } else { Err(Stop::mismatch(hex(&codes), hex(read), None)) }
            })
        },
    ),
    Definition::check(
        Need::ReadBack,
        "it finishes within the sheet's time",
        "Polls the busy flag after the last write or read. The limit is the sheet's time at the slowest good oscillator.",
        |_| action(measure_time),
    ),
    Definition::check(
        Need::ReadBack,
        "the busy flag rises and falls",
        "Polls it after the last write.",
        |_| {
            action(|bench| match poll(bench)?.1 {
                Ready { last_busy: None, .. } => {
                    Err(Stop::mismatch("the busy flag up", "low at the first poll", None))
                }
                Ready { ready: None, .. } => {
                    Err(Stop::mismatch("the busy flag to fall", "up for four times the limit", None))
                }
                _ => Ok(()),
            })
        },
    ),
];

fn some(codes: Vec<u8>) -> Result<Vec<u8>, Refusal> {
    if codes.is_empty() {
        Err(Refusal::Mistake("empty text checks nothing: give some".to_owned()))
    } else {
        Ok(codes)
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:#04X}")).collect::<Vec<String>>().join(" ")
}

/// Runs the program, whose last read is of the status.
pub(super) fn expect_status(bench: &mut Bench<'_>, address: u8) -> Result<(), Stop> {
    let status = bench.flush()?.bytes.pop().unwrap_or(u8::MAX);
    bench.rig.note_read(address, status);
    let words = |status: u8| {
        format!(
            "the address counter at {:#04X}, {}",
            status & 0x7F,
            if status < 0x80 { "not busy" } else { "busy" }
        )
    };
    if status == address { Ok(()) } else { Err(Stop::mismatch(words(address), words(status), None)) }
}

fn poll(bench: &mut Bench<'_>) -> Result<(Operation, Ready), Stop> {
    let misplaced =
        || Stop::Invalid(format!("`{}` must come straight after a write or a read", bench.step_text()));
    let operation = bench.host.working_on().ok_or_else(misplaced)?;
    bench.host.await_ready(bench.module.execution.slowest(operation));
    let ready = bench
        .flush()?
        .waits
        .pop()
        .ok_or(Stop::Invalid("the fixture did not poll the busy flag".to_owned()))?;
    Ok((operation, ready))
}

fn measure_time(bench: &mut Bench<'_>) -> Result<(), Stop> {
    let (operation, Ready { last_busy, ready, .. }) = poll(bench)?;
    let times = &bench.module.execution;
    let limit = times.slowest(operation).as_ns_ceil();
    let Some(last_busy) = last_busy.map(i64::from) else {
        return Err(Stop::Undecided(
            "the busy flag was low at the first poll, so it timed nothing".to_owned(),
        ));
    };
    // One poll was put at the limit. A part that was not busy at that one, or later, is inside it.
    let is_late = last_busy >= limit;
    let middle = ready.map_or(last_busy, |ready| (last_busy + i64::from(ready)) / 2);
    let time = if is_late { middle.max(limit + 1) } else { middle.min(limit) };
    let measurement =
        Measurement::new(format!("{operation} time"), time as f64, "ns", None, Some(limit as f64));
    let expected = format!("{} ({} at {})", measurement.limits(), times.typical(operation), times.oscillator);
    let (time, oscillator) = (Time::from_ns(time), times.implied_oscillator(operation, Time::from_ns(time)));
    bench.record(measurement);
    match ready {
        _ if !is_late => Ok(()),
        None => Err(Stop::mismatch(expected, format!("still busy after {time}"), None)),
        Some(_) => {
            let cause = format!(
                "this operation is slow, or the oscillator runs at about {} kHz",
                oscillator.as_hz() / 1000
            );
            Err(Stop::mismatch(expected, time, Some(cause)))
        }
    }
}
