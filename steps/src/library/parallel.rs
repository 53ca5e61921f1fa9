//! Steps for the parallel bus's timing and nibbles.

use lcdconform_base::Time;
use lcdconform_bench::Rig;
use lcdconform_bench::timing::{nanos, parallel_at, relaxed_parallel};
use lcdconform_fixture::{Op, ParallelTiming, Register, Sample};
use lcdconform_modules::{Bus, ParallelLimits};

use super::{Definition, Refusal, action, only_if, queue};

pub(super) const STEPS: &[Definition] = &[
    Definition::act(
        "{the enable cycle time|the enable pulse width|the address setup time|the address hold time|the data setup time\
         |the data hold time|the read data delay|the read data hold time|every bus time} is at the sheet's limit",
        "Drives that figure at its limit, or the controller's where that needs more. RS and data are inverted outside their windows.",
        |context| {
            let limits = context.module.safe_parallel_limits().ok_or(Refusal::DoesNotApply)?;
            let figure = context.word(0);
            let (timing, limit) = at_limit(figure, &limits);
            let condition = format!(
                "{figure} at its limit{}",
                limit.map(|time| format!(" of {time}")).unwrap_or_default()
            );
            action(move |bench| {
                bench.host.set_timing(Op::Parallel(timing));
                bench.scenario.conditions.push(condition.clone());
                if matches!(timing.sample, Sample::AfterFall(_)) && bench.rig.identity().firmware.is_some() {
                    let note = "the read hold time is shorter than a bench's own delays: only data that is gone before E falls would fail";
                    bench.scenario.result.notes.push(note.to_owned());
                }
                Ok(())
            })
        },
    ),
    Definition::act(
        "I send the lone {instruction|data} nibble {byte}",
        "One strobe of DB7 to DB4.",
        |context| {
            only_if(context.module.bus == Bus::Parallel)?;
            let register = if context.word(0) == "data" { Register::Data } else { Register::Instruction };
            let nibble = context.byte(1, 0x0F)?;
            queue(move |host| host.nibble(register, nibble))
        },
    ),
];

/// One figure at its limit and the others relaxed, so that a failure names the figure.
fn at_limit(figure: &str, limits: &ParallelLimits) -> (ParallelTiming, Option<Time>) {
    let (tight, mut timing) =
        (parallel_at(limits), ParallelTiming { scramble: true, ..relaxed_parallel(limits) });
    let limit = match figure {
        "the enable cycle time" => {
            // Nothing else can be relaxed beyond its share of the cycle.
            let width = tight.width.max(tight.cycle / 2);
            let share = tight.cycle.saturating_sub(width) / 3;
            let [address_setup, address_hold, data_hold] =
                [tight.address_setup, tight.address_hold, tight.data_hold].map(|least| least.max(share));
            let sample = Sample::AfterRise(width.max(nanos(limits.read_delay)));
            timing = ParallelTiming {
                width,
                address_setup,
                address_hold,
                data_hold,
                sample,
                scramble: false,
                ..tight
            };
            limits.e_cycle
        }
        "the enable pulse width" => {
            let earliest = nanos(limits.read_delay);
            (timing.width, timing.sample) = (tight.width, Sample::AfterRise(tight.width.max(earliest)));
            limits.e_width
        }
        "the address setup time" => {
            timing.address_setup = tight.address_setup;
            limits.address_setup
        }
        "the address hold time" => {
            timing.address_hold = tight.address_hold;
            limits.address_hold
        }
        "the data setup time" => {
            timing.data_setup = tight.data_setup;
            limits.data_setup
        }
        "the data hold time" => {
            timing.data_hold = tight.data_hold;
            limits.data_hold
        }
        "the read data delay" => {
            timing.sample = tight.sample;
            limits.read_delay
        }
        "the read data hold time" => {
            timing.sample = Sample::AfterFall(limits.read_hold.as_ns().try_into().unwrap_or(0));
            limits.read_hold
        }
        _ => return (tight, None),
    };
    (timing, Some(limit))
}
