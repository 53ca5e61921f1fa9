//! A part at its pins: it works at each limit of its datasheet, and misbehaves one nanosecond outside it.

use lcdconform_base::{Frequency, Time, Voltage};
use lcdconform_bench::timing::{i2c_clocked, relaxed_parallel, spi_at};
use lcdconform_bench::{EmulatedRig, Host, Mode, Pace, Question, Rig, RigError, Sight};
use lcdconform_emulator::{Frame, PartSpec};
use lcdconform_fixture::{EngineError, Op, ParallelTiming, Register, Sample, SpiTiming, Width};
use lcdconform_modules::{Font, I2cAddress, Instruction, Module};

fn module(id: &str) -> Module {
    Module::find(id).expect("a built-in module")
}

fn started(spec: PartSpec, four_bit: bool) -> (EmulatedRig, Host) {
    let (module, rig) = (spec.module.clone(), EmulatedRig::new(spec));
    let mut host = Host::new(&module, &rig);
    host.initialise(Mode { four_bit, ..Mode::of(&module) });
    (rig, host)
}

fn first_row(rig: &mut EmulatedRig, host: &mut Host) -> String {
    host.run(rig).expect("the program runs");
    match rig.look(Question { text: "", expected: &Frame::blank(1, 1), more_follow: false }) {
        Ok(Sight::Dots(frame)) => frame.text(Font::A00)[0].trim_end().to_owned(),
        other => panic!("{other:?}"),
    }
}

/// The figures are the HD44780U datasheet's, p. 52.
#[test]
fn each_parallel_limit_is_exact() {
    type Setter = fn(&mut ParallelTiming, u32);
    let limits: [(&str, u32, Setter); 7] = [
        ("cycle", 500, |timing, ns| {
            (timing.cycle, timing.width, timing.scramble, timing.sample) =
                (ns, 250, false, Sample::AfterRise(250));
            (timing.address_setup, timing.address_hold, timing.data_setup, timing.data_hold) =
                (50, 50, 100, 50);
        }),
        ("width", 230, |timing, ns| (timing.width, timing.sample) = (ns, Sample::AfterRise(200))),
        ("address setup", 40, |timing, ns| timing.address_setup = ns),
        ("address hold", 10, |timing, ns| timing.address_hold = ns),
        ("data setup", 80, |timing, ns| timing.data_setup = ns),
        ("data hold", 10, |timing, ns| timing.data_hold = ns),
        ("read delay", 160, |timing, ns| timing.sample = Sample::AfterRise(ns)),
    ];
    let module = module("hd44780");
    let works = |set: &dyn Fn(&mut ParallelTiming)| {
        let (mut rig, mut host) = started(PartSpec::new(&module), true);
        let mut timing =
            ParallelTiming { scramble: true, ..relaxed_parallel(&module.safe_parallel_limits().unwrap()) };
        set(&mut timing);
        host.set_timing(Op::Parallel(timing));
        host.data([0x5A]);
        host.instruction(Instruction::SetDdramAddress(0));
        host.read(Register::Data);
        host.run(&mut rig).unwrap().bytes == [0x5A]
    };
    for (name, limit, set) in limits {
        assert!(works(&|timing| set(timing, limit)), "{name} at its limit");
        assert!(!works(&|timing| set(timing, limit - 1)), "{name} under its limit");
    }
    assert!(works(&|timing| timing.sample = Sample::AfterFall(5)));
    assert!(!works(&|timing| timing.sample = Sample::AfterFall(6)));
}

/// 1.52 ms at 270 kHz, and in proportion to the clock's period.
#[test]
fn busy_time_scales_with_the_oscillator() {
    for (khz, nanoseconds) in [(270, 1_520_000), (190, 2_160_000), (350, 1_172_571)] {
        let mut spec = PartSpec::new(&module("hd44780"));
        spec.oscillator = Frequency::from_khz(khz);
        let (mut rig, mut host) = started(spec, false);
        for limit in [nanoseconds - 1, nanoseconds + 1] {
            host.instruction(Instruction::Home);
            host.await_ready(Time::from_ns(limit.into()));
        }
        let waits = host.run(&mut rig).unwrap().waits;
        assert_eq!((waits[0].last_busy, waits[1].ready), (Some(nanoseconds - 1), Some(nanoseconds + 1)));
    }
}

#[test]
fn a_write_to_a_busy_controller_is_lost_on_every_bus() {
    for id in ["hd44780", "amc1602a-i2c", "amc0802br-spi"] {
        let (mut rig, mut host) = started(PartSpec::new(&module(id)), false);
        host.set_pace(Pace::Unpaced);
        host.instruction(Instruction::Clear);
        host.data(*b"L");
        host.wait(Time::from_ms(3));
        host.set_pace(Pace::Relaxed);
        host.data(*b"OK");
        assert_eq!(first_row(&mut rig, &mut host), "OK", "{id}");
    }
}

#[test]
fn the_internal_reset_keeps_the_controller_busy_for_ten_milliseconds() {
    let module = module("hd44780");
    let mut rig = EmulatedRig::new(PartSpec::new(&module));
    let (timing, status) =
        (Host::new(&module, &rig).relaxed_timing(), Op::Read(Register::Instruction, Width::Byte));
    let replies =
        rig.run(&[timing, Op::Power(true), Op::Wait(9_990_000), status, Op::Wait(20_000), status]).unwrap();
    assert_eq!(format!("{replies:?}"), "[Byte(128), Byte(0)]");
}

#[test]
fn each_strap_answers_at_its_own_address_up_to_400_khz() {
    for strap in 0x3C..=0x3F {
        let mut spec = PartSpec::new(&module("amc1602a-i2c"));
        spec.i2c_address = I2cAddress::try_from(strap).ok();
        let (mut rig, mut host) = started(spec, false);
        for khz in [400, 410] {
            host.set_timing(Op::I2c(i2c_clocked(Frequency::from_khz(khz))));
            (0x3C..=0x3F).for_each(|address| host.probe(address));
            let expected: Vec<bool> = (0x3C..=0x3F).map(|address| address == strap && khz == 400).collect();
            assert_eq!(host.run(&mut rig).unwrap().probes, expected);
        }
    }
}

#[test]
fn each_spi_limit_is_exact() {
    let module = module("amc0802br-spi");
    let at_limit = spi_at(module.controller.spi.as_ref().unwrap());
    let shown = |timing: SpiTiming| {
        let (mut rig, mut host) = started(PartSpec::new(&module), false);
        host.set_timing(Op::Spi(timing));
        host.data(*b"SPI");
        first_row(&mut rig, &mut host)
    };
    assert_eq!(shown(at_limit), "SPI");
    for short in [
        SpiTiming { low: 239, high: 300, ..at_limit },
        SpiTiming { data_setup: 39, ..at_limit },
        SpiTiming { data_hold: 39, ..at_limit },
        SpiTiming { rs_setup: 79, ..at_limit },
        SpiTiming { rs_hold: 39, ..at_limit },
    ] {
        assert_ne!(shown(short), "SPI", "{short:?}");
    }
}

#[test]
fn the_rig_refuses_what_would_harm_the_module() {
    let module = module("amc1602a-i2c");
    let mut rig = EmulatedRig::new(PartSpec::new(&module));
    let timing = Host::new(&module, &rig).relaxed_timing();
    assert!(matches!(rig.run(&[timing, Op::I2cStart]), Err(RigError::Refused(EngineError::Unpowered))));
    assert!(rig.set_supply(Voltage::from_volts(5.5)).is_ok());
    assert!(matches!(rig.set_supply(Voltage::from_volts(5.6)), Err(RigError::AboveRating { .. })));
}
