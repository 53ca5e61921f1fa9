//! What a board's handles share: the part, the levels on its lines, the clock and the recording.

use lcdconform_base::Time;
use lcdconform_captures::{Signal, Signals, Waveform};
use lcdconform_modules::Bus;

use super::{Backpack, Setup};
use crate::{Frame, Part, PartSpec};

/// Far more than any test of a display needs, and little enough to record.
const MOST_ACCESSES: u32 = 5_000_000;
/// The recording begins this long before the supply comes on, so that it shows the moment.
const LEAD_IN: Time = Time::from_us(1);

#[derive(Debug)]
pub(super) struct Wires {
    part: Part,
    setup: Setup,
    now: Time,
    /// The processor's levels. High also stands for a line that it lets go.
    host: Signals,
    /// The backpack's output latch.
    port: u8,
    recorded: Signals,
    recording: Waveform,
    accesses: u32,
}

impl Wires {
    pub fn new(spec: PartSpec, mut setup: Setup) -> Self {
        use Signal::*;
        let bus = spec.module.bus;
        setup.backpack = setup.backpack.filter(|_| bus == Bus::Parallel);
        let recorded = match bus {
            Bus::Parallel if setup.backpack.is_none() => Signals::of(&[Rs, Rw, E, D4, D5, D6, D7, Vdd]),
            Bus::Parallel | Bus::I2c => Signals::of(&[Scl, Sda, Vdd]),
            Bus::Spi => Signals::of(&[Sclk, Sid, Cs, Rs, Vdd]),
        };
        let mut wires = Self {
            part: Part::new(spec),
            setup,
            now: Time::ZERO,
            host: Signals::DATA | Signals::of(&[Scl, Sda, Sclk, Cs, Vdd]),
            // A PCF8574 starts with every pin high, E among them.
            port: 0xFF,
            recorded,
            recording: Waveform::new(!Signals::NONE, Time::ZERO),
            accesses: 0,
        };
        wires.recording.push(Time::ZERO, Signals::NONE);
        wires.apply();
        wires.wait(setup.boot_time);
        wires
    }

    pub fn spec(&self) -> &PartSpec {
        self.part.spec()
    }

    pub fn backpack(&self) -> Option<Backpack> {
        self.setup.backpack
    }

    pub fn now(&self) -> Time {
        self.now
    }

    /// Makes a line an output of the processor.
    pub fn connect(&mut self, signal: Signal) {
        if Signals::DATA.has(signal) && self.setup.backpack.is_none() {
            self.recorded = self.recorded.with(signal, true);
            self.set(signal, false);
        }
    }

    pub fn set(&mut self, signal: Signal, high: bool) {
        self.host = self.host.with(signal, high);
        self.apply();
    }

    /// The level that the processor has set.
    pub fn is_set(&self, signal: Signal) -> bool {
        self.host.has(signal)
    }

    /// The level that the processor reads.
    pub fn is_high(&self, signal: Signal) -> bool {
        self.part.lines(self.now).has(signal)
    }

    pub fn write_port(&mut self, port: u8) {
        self.port = port;
        self.apply();
    }

    /// The backpack's pins are weak when high, so the module can pull them low.
    pub fn read_port(&self) -> u8 {
        let Some(Backpack { pin_map, .. }) = self.setup.backpack else { return self.port };
        let low = !self.part.lines(self.now);
        let pulled = (0..8).map(|pin| 1 << pin).filter(|&pin| !(pin_map.levels(pin) & low).is_empty());
        pulled.fold(self.port, |port, pin| port & !pin)
    }

    /// Lets the time of one pin call pass.
    pub fn spend_pin_time(&mut self) {
        self.wait(self.setup.pin_time);
    }

    pub fn wait(&mut self, time: Time) {
        self.accesses += 1;
        assert!(
            self.accesses <= MOST_ACCESSES,
            "the driver is still going after {MOST_ACCESSES} calls and edges, {} after power-on: \
             it may be waiting for a busy flag that it cannot read",
            self.now
        );
        let end = self.now + time.max(Time::ZERO);
        while let Some(change) = self.part.next_change(self.now).filter(|&change| change <= end) {
            self.now = change;
            self.record();
        }
        self.now = end;
    }

    pub fn frame(&mut self) -> Frame {
        self.part.frame(self.now)
    }

    pub fn waveform(&self) -> Waveform {
        let mut waveform = Waveform::new(self.recorded, Time::ZERO);
        self.recording.changes.iter().for_each(|change| waveform.push(change.time, change.levels));
        waveform.end = LEAD_IN + self.now;
        waveform
    }

    fn apply(&mut self) {
        let levels = match self.setup.backpack {
            Some(Backpack { pin_map, .. }) => self.host & !pin_map.signals() | pin_map.levels(self.port),
            None => self.host,
        };
        self.part.drive(self.now, levels);
        self.part.set_power(self.now, levels.has(Signal::Vdd));
        self.record();
    }

    fn record(&mut self) {
        self.recording.push(LEAD_IN + self.now, self.host & !self.part.pulled_low(self.now));
    }
}
