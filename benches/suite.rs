//! Times `lcdconform run` on the five modules, beside the time that its traffic takes on the bus.

use std::error::Error;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use lcdconform_base::Time;
use lcdconform_bench::EmulatedRig;
use lcdconform_emulator::PartSpec;
use lcdconform_modules::Module;
use lcdconform_steps::{Next, Runner, Selection, Suite};

const REPEATS: usize = 9;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut on_the_bus, mut scenarios) = (Time::ZERO, 0);
    for module in Module::with_sheets()? {
        let plan = Suite::built_in()?.plan(&module, &Selection::default())?;
        scenarios += plan.len();
        Runner::new(Box::new(EmulatedRig::new(PartSpec::new(&module)))).run_watched(&plan, |finished| {
            on_the_bus += finished.waveform.map_or(Time::ZERO, |waveform| waveform.end);
            Next::Continue
        });
    }
    let mut times: Vec<Duration> = (0..REPEATS).map(|_| time_the_command()).collect::<Result<_, _>>()?;
    times.sort();
    let (median, on_the_bus) = (times[REPEATS / 2].as_secs_f64(), on_the_bus.as_secs());
    println!("{scenarios} scenarios in {median:.3} s (median of {REPEATS})");
    println!("{:.0} times as fast as their {on_the_bus:.1} s on the bus", on_the_bus / median);
    Ok(())
}

fn time_the_command() -> Result<Duration, Box<dyn Error>> {
    let started = Instant::now();
    let status = Command::new(env!("CARGO_BIN_EXE_lcdconform")).arg("run").stdout(Stdio::null()).status()?;
    if status.success() { Ok(started.elapsed()) } else { Err(format!("the run ended with {status}").into()) }
}
