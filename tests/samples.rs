//! captures/samples holds recordings of the emulated rig. `UPDATE_SAMPLES=1 cargo test --test samples` makes them anew.

mod common;

use std::fs::File;
use std::path::Path;

use common::lcdconform;
use lcdconform_base::Time;
use lcdconform_bench::{EmulatedRig, Host, Mode, Pace, Rig};
use lcdconform_captures::{Capture, ChannelMap, Signal, Signals, Wanted, Waveform, write_sr, write_vcd};
use lcdconform_emulator::PartSpec;
use lcdconform_fixture::{Op, Register};
use lcdconform_modules::{Instruction, Module};

const SAMPLES: [(&str, &str, [&str; 2], i32); 6] = [
    ("parallel-4bit.sr", "--module hd44780", ["Hello, world!", "4-bit parallel"], 0),
    ("parallel-8bit.vcd", "--module amc1602gr", ["Hello, world!", "busy flag polled"], 0),
    ("hurried-clear.sr", "--module hd44780", ["Hello, world!", "sent too soon"], 1),
    ("i2c.sr", "--module amc1602a-i2c", ["Hello, world!", "native I2C"], 0),
    ("backpack.sr", "--module hd44780 --bus pcf8574", ["Hello, world!", "PCF8574 backpack"], 0),
    ("spi.vcd", "--module amc0802br-spi", ["Hello,", "SPI!"], 0),
];

fn record(module: &Module, drive: impl FnOnce(&mut Host)) -> Waveform {
    let mut rig = EmulatedRig::new(PartSpec::new(module));
    let mut host = Host::new(module, &rig);
    host.raw(Op::Wait(1_000_000));
    host.raw(Op::Power(true));
    host.wait(Time::from_ms(50));
    drive(&mut host);
    rig.begin_scenario().expect("the emulator has no faults");
    host.run(&mut rig).expect("the emulator has no faults");
    rig.end_scenario().expect("the emulator has no faults").expect("it records")
}

fn greet(id: &str, four_bit: bool, rows: [&str; 2], before_text: impl FnOnce(&mut Host)) -> Waveform {
    let module = Module::find(id).expect("it is built in");
    record(&module, |host| {
        let flow = if four_bit { &module.init.four_bit } else { &module.init.eight_bit };
        host.follow(flow, Mode { four_bit, ..Mode::of(&module) });
        host.write(Register::Instruction, 0x0C);
        before_text(host);
        host.data(rows[0].bytes());
        host.instruction(Instruction::SetDdramAddress(0x40));
        host.data(rows[1].bytes());
    })
}

/// The emulator has no PCF8574, so a native module that is strapped to its address acknowledges the port writes.
fn backpack(rows: [&str; 2]) -> Waveform {
    let mut stand_in = Module::find("amc1602a-i2c").expect("it is built in");
    stand_in.i2c_addresses = vec![0x27.try_into().expect("it has seven bits")];
    let instructions = |bytes: &'static [u8]| bytes.iter().map(|&byte| (0, byte));
    let text = |row: usize| rows[row].bytes().map(|byte| (1, byte));
    record(&stand_in, |host| {
        host.set_timing(Op::I2c(lcdconform_bench::timing::i2c_clocked(
            "80 kHz".parse().expect("it is a rate"),
        )));
        let bytes = instructions(&[0x33, 0x32, 0x28, 0x0C, 0x01, 0x06])
            .chain(text(0))
            .chain(instructions(&[0xC0]))
            .chain(text(1));
        for port in
            bytes.flat_map(|(rs, byte): (u8, u8)| [byte & 0xF0, byte << 4].map(|nibble| nibble | 0x08 | rs))
        {
            host.i2c_transfer(0x27, &[port, port | 0x04, port]);
            host.raw(Op::I2cStop);
            host.wait(Time::from_ms(if port & 1 == 0 { 5 } else { 0 }));
        }
    })
}

/// What an analyzer records of these lines at this period.
fn sampled(exact: &Waveform, lines: Signals, period: i64) -> Waveform {
    let mut waveform = Waveform::new(exact.signals & lines, Time::from_ns(period));
    for change in &exact.changes {
        waveform.push(Time::from_ns((change.time.as_ns() + period - 1) / period * period), change.levels);
    }
    waveform.end += Time::from_ms(1);
    waveform
}

fn made_anew(name: &str, rows: [&str; 2]) -> (Waveform, Wanted) {
    let four_lines = !Signals::of(&[Signal::D0, Signal::D1, Signal::D2, Signal::D3]);
    let hurry = |host: &mut Host| {
        host.set_pace(Pace::Unpaced);
        host.instruction(Instruction::Clear);
        host.wait(Time::from_ms(1));
        host.set_pace(Pace::Relaxed);
    };
    match name {
        "parallel-4bit.sr" => {
            (sampled(&greet("hd44780", true, rows, |_| {}), four_lines, 20), Wanted::PARALLEL)
        }
        "hurried-clear.sr" => {
            (sampled(&greet("hd44780", true, rows, hurry), four_lines, 20), Wanted::PARALLEL)
        }
        "parallel-8bit.vcd" => {
            (greet("amc1602gr", false, rows, |host| host.set_pace(Pace::BusyFlag)), Wanted::PARALLEL)
        }
        "i2c.sr" => (sampled(&greet("amc1602a-i2c", false, rows, |_| {}), !Signals::NONE, 250), Wanted::I2C),
        "backpack.sr" => (sampled(&backpack(rows), !Signals::NONE, 250), Wanted::I2C),
        _ => (greet("amc0802br-spi", false, rows, |_| {}), Wanted::SPI_MODULE),
    }
}

#[test]
fn each_sample_and_a_fresh_recording_of_it_show_its_text() {
    let scratch = tempfile::tempdir().unwrap();
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("captures/samples");
    let fresh = if std::env::var_os("UPDATE_SAMPLES").is_some() { &stored } else { scratch.path() };
    for (name, options, rows, status) in SAMPLES {
        let ((waveform, wanted), file) = (made_anew(name, rows), File::create(fresh.join(name)).unwrap());
        if name.ends_with(".sr") { write_sr(&waveform, file).map(drop) } else { write_vcd(&waveform, file) }
            .unwrap();
        let capture = Capture::open(&fresh.join(name), None).unwrap();
        let map = ChannelMap::resolve(capture.channels(), wanted, &Default::default()).unwrap();
        assert_eq!(capture.waveform(&map).unwrap().changes, waveform.changes, "{name}");

        for path in [fresh.join(name), stored.join(name)] {
            let args = ["check", path.to_str().unwrap(), "--strict", "--format", "json"];
            let report = lcdconform(args.into_iter().chain(options.split(' '))).exits(status).json();
            assert_eq!(
                [0, 1].map(|row| report["screen"]["text"][row].as_str().unwrap().trim_end()),
                rows,
                "{name}"
            );
        }
    }
}
