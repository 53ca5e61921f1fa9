//! A display driver that writes bus programs: instructions and data in, ops with the right framing and waits out.

mod told;

use lcdconform_base::{Frequency, Time};
use lcdconform_fixture::{Op, Ready, Register, Reply, Width};
use lcdconform_modules::{Bus, ExecutionTimes, Init, InitStep, Instruction, Module, Operation};

use self::told::Told;
pub use self::told::{Glyphs, Mode};
use crate::timing::{self, nanos};
use crate::{Rig, RigError};

/// Long enough for the module's capacitors to drain, so that its reset runs again.
const OFF_TIME: Time = Time::from_ms(100);
/// After the busy flag falls, the address counter takes up to 8 µs more.
const AFTER_READY: Time = Time::from_us(10);
const A0: u8 = 0x40;

/// How long the module is given for each operation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Pace {
    /// Twice the longest that a good part takes, so that a slow part fails only the tests of its speed.
    #[default]
    Relaxed,
    /// The longest that a good part takes.
    AtLimit,
    /// Until its busy flag falls.
    BusyFlag,
    /// No time at all.
    Unpaced,
}

/// What a program's replies said.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answers {
    /// From [`Host::read`].
    pub bytes: Vec<u8>,
    /// From [`Host::probe`].
    pub probes: Vec<bool>,
    /// From [`Host::await_ready`].
    pub waits: Vec<Ready>,
    /// The first I2C byte for the module that it did not acknowledge.
    pub unacknowledged: Option<u8>,
    /// Whether the busy flag stayed up while it set the pace.
    pub stayed_busy: bool,
}

/// Why a reply was asked for.
#[derive(Debug, Clone, Copy)]
enum Purpose {
    Result,
    Pacing,
    Delivery(u8),
    None,
}

/// Queues ops for one module, until [`run`](Self::run) sends them.
#[derive(Debug)]
pub struct Host {
    bus: Bus,
    times: ExecutionTimes,
    poll_wait: Time,
    init: Init,
    i2c_address: u8,
    relaxed: Op,
    timing: Op,
    told: Told,
    at_reset: Told,
    pace: Pace,
    powered: bool,
    ops: Vec<Op>,
    purposes: Vec<Purpose>,
    /// The operation that the module is working on.
    working: Option<Operation>,
    /// The last byte written and its register; none after a read of RAM.
    last_write: Option<(Register, u8)>,
    /// The I2C transfer or SPI selection that is held open, and for which register.
    open: Option<Register>,
    streams: bool,
}

impl Host {
    /// A driver for a module that is switched off, at the I2C address that `rig` expects.
    pub fn new(module: &Module, rig: &dyn Rig) -> Self {
        let relaxed = match (module.safe_parallel_limits(), module.bus) {
            (Some(limits), _) => Op::Parallel(timing::relaxed_parallel(&limits)),
            (None, Bus::I2c) => Op::I2c(timing::i2c_clocked(Frequency::from_khz(100))),
            (None, _) => Op::Spi(timing::spi_clocked(Frequency::from_khz(250))),
        };
        let shipped = module.i2c_addresses.first().map(|address| address.get());
        Self {
            bus: module.bus,
            times: module.execution.clone(),
            poll_wait: module.controller.poll_wait,
            init: module.init.clone(),
            i2c_address: rig.identity().i2c_address.or(shipped).unwrap_or_default(),
            relaxed,
            timing: relaxed,
            told: Told::after_reset(module),
            at_reset: Told::after_reset(module),
            pace: Pace::Relaxed,
            powered: false,
            ops: vec![relaxed],
            purposes: Vec::new(),
            working: None,
            last_write: None,
            open: None,
            streams: false,
        }
    }

    /// The mode that the module was last put in.
    pub fn mode(&self) -> Mode {
        self.told.mode
    }

    /// Whether the address counter was last set to count up.
    pub fn increments(&self) -> bool {
        self.told.increments
    }

    /// What has been written to CGRAM since the module was last initialised.
    pub fn glyphs(&self) -> &Glyphs {
        &self.told.glyphs
    }

    /// The module's I2C address.
    pub fn i2c_address(&self) -> u8 {
        self.i2c_address
    }

    /// The bus timing for tests of function: an [`Op::Parallel`], [`Op::I2c`] or [`Op::Spi`].
    pub fn relaxed_timing(&self) -> Op {
        self.relaxed
    }

    /// Changes the bus timing, to an op of the same kind as [`relaxed_timing`](Self::relaxed_timing).
    pub fn set_timing(&mut self, timing: Op) {
        self.settle();
        self.timing = timing;
        self.ops.push(timing);
    }

    /// Changes the pace. At the limit, serial bytes are streamed, and I2C's relaxed clock is doubled: otherwise sending
    /// a byte would by itself outlast most limits.
    pub fn set_pace(&mut self, pace: Pace) {
        self.settle();
        (self.pace, self.streams) = (pace, pace == Pace::AtLimit);
        if self.streams && self.bus == Bus::I2c && self.timing == self.relaxed {
            self.set_timing(Op::I2c(timing::i2c_clocked(Frequency::from_khz(200))));
        }
    }

    /// Sends bytes that follow each other in one I2C transfer, or within one low period of CSB.
    pub fn stream(&mut self) {
        self.streams = true;
    }

    /// Goes back to the relaxed timing and pace.
    pub fn relax(&mut self) {
        self.set_pace(Pace::Relaxed);
        self.set_timing(self.relaxed);
    }

    /// Switches the module off.
    pub fn power_off(&mut self) {
        self.settle();
        self.ops.push(Op::Power(false));
        self.powered = false;
    }

    /// Starts the module from cold, and waits as long as its sheet says.
    pub fn power_cycle(&mut self) {
        self.power_off();
        self.ops.extend([
            Op::Wait(nanos(OFF_TIME)),
            Op::Power(true),
            Op::Wait(nanos(self.init.power_on_wait)),
        ]);
        (self.powered, self.told) = (true, self.at_reset.clone());
    }

    /// Switches the module on unless it is, and gives it ample time.
    pub fn ensure_power(&mut self) {
        if !self.powered {
            self.power_cycle();
            self.wait(self.init.power_on_wait);
        }
    }

    /// Brings the module from any state to a cleared display that is on, with the cursor off and moving right.
    pub fn initialise(&mut self, mode: Mode) {
        // Hitachi and Sunplus forbid changing N and F once they are set, so a good part need not follow.
        if (mode.two_lines, mode.tall_font) != (self.told.mode.two_lines, self.told.mode.tall_font) {
            self.powered = false;
        }
        self.ensure_power();
        if self.bus == Bus::Parallel {
            // Three of these reach 8-bit mode from any nibble phase. The first may complete a Return Home.
            let width = if mode.four_bit { Width::HighNibble } else { Width::Byte };
            let longest = (self.times.slowest(Operation::Home) * 2).max(Time::from_us(4100));
            let short = (self.times.slowest(Operation::Instruction) * 2).max(Time::from_us(100));
            self.settle();
            let resets = [(0x30, longest), (0x30, short), (0x30, short), (0x20, short)];
            for (byte, wait) in resets.into_iter().take(if mode.four_bit { 4 } else { 3 }) {
                self.ops.extend([Op::Write(Register::Instruction, width, byte), Op::Wait(nanos(wait))]);
            }
            self.told.mode = mode;
        } else {
            self.follow(&self.init.eight_bit.clone(), mode);
        }
        self.told.glyphs = self.at_reset.glyphs;
        self.instruction(mode.function_set());
        [0x08, 0x01, 0x06, 0x0C].into_iter().for_each(|byte| self.write(Register::Instruction, byte));
    }

    /// Follows an init flow.
    pub fn follow(&mut self, flow: &[InitStep], mode: Mode) {
        self.told.mode = mode;
        for &step in flow {
            match step {
                InitStep::Instruction(byte) => self.write(Register::Instruction, byte),
                InitStep::Nibble(nibble) => self.nibble(Register::Instruction, nibble),
                InitStep::FunctionSet => self.instruction(mode.function_set()),
                InitStep::Wait(time) => {
                    // The flow's figure takes the execution time's place where it is the longer.
                    self.working = self.working.filter(|&operation| self.times.slowest(operation) > time);
                    self.wait(time);
                }
            }
        }
    }

    /// Sends an instruction.
    pub fn instruction(&mut self, instruction: Instruction) {
        self.write(Register::Instruction, instruction.encode());
    }

    /// Writes to RAM.
    pub fn data(&mut self, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| self.write(Register::Data, byte));
    }

    /// Sends a byte to either register.
    pub fn write(&mut self, register: Register, byte: u8) {
        let continues = self.open.is_some_and(|open| open == register || self.bus == Bus::Spi);
        if continues && self.streams {
            self.give_time(self.byte_time())
        } else {
            self.settle()
        }
        match self.bus {
            Bus::Parallel => self.ops.push(Op::Write(register, self.width(), byte)),
            Bus::I2c => {
                if self.open.is_none() {
                    self.ops.push(Op::I2cStart);
                    self.deliver(self.i2c_address << 1);
                    self.deliver(if register == Register::Data { A0 } else { 0 });
                }
                self.deliver(byte);
            }
            Bus::Spi => {
                self.ops.extend(self.open.is_none().then_some(Op::SpiSelect(true)));
                self.ops.push(Op::SpiWrite { register, byte, bits: 8 });
            }
        }
        self.open = (self.bus != Bus::Parallel).then_some(register);
        self.last_write = Some((register, byte));
        self.working = Some(if register == Register::Data {
            self.told.access(Some(byte));
            Operation::Write
        } else {
            self.told.instruction(Instruction::decode(byte), self.bus == Bus::Parallel);
            Instruction::decode(byte).operation()
        });
    }

    /// One strobe of DB7 to DB4.
    pub fn nibble(&mut self, register: Register, nibble: u8) {
        self.settle();
        self.ops.push(Op::Write(register, Width::HighNibble, nibble << 4));
        // Half a byte may be pending, so the busy flag cannot be read.
        self.wait(
            self.times.slowest(Operation::Instruction) * if self.pace == Pace::AtLimit { 1 } else { 2 },
        );
    }

    /// Reads a byte into [`Answers::bytes`].
    pub fn read(&mut self, register: Register) {
        self.settle();
        self.ask(Op::Read(register, self.width()), Purpose::Result);
        if register == Register::Data {
            self.told.access(None);
            (self.working, self.last_write) = (Some(Operation::Read), None);
        }
    }

    /// The operation that was started last, until the module has been given its time.
    pub fn working_on(&self) -> Option<Operation> {
        self.working
    }

    /// Whether a quick part may be done with `operation` before its controller allows a poll.
    pub fn ends_before_a_poll_is_allowed(&self, operation: Operation) -> bool {
        self.times.typical(operation) / 2 < self.poll_wait
    }

    /// Polls the busy flag in place of the usual wait, into [`Answers::waits`]. One poll falls at `limit`. The
    /// controller's wait before a poll is kept unless it would hide the operation.
    pub fn await_ready(&mut self, limit: Time) {
        let waits = self.working.is_some_and(|operation| !self.ends_before_a_poll_is_allowed(operation));
        self.poll(if waits { self.poll_wait } else { Time::ZERO }, limit, Purpose::Result);
    }

    /// Starts the last operation again, and sets the address counter `limit` later. Gives that address, which the
    /// counter holds only if the module was ready by then.
    pub fn repeat_and_follow_up(&mut self, limit: Time) -> u8 {
        let repeated = self.last_write;
        // Its lowest bit keeps the address apart from any that the repeated instruction sets.
        let address = 0x10 | repeated.map_or(0, |(_, byte)| !byte & 1);
        self.set_pace(Pace::Relaxed);
        self.instruction(Instruction::SetDdramAddress(0));
        match repeated {
            Some((register, byte)) => self.write(register, byte),
            None => self.read(Register::Data),
        }
        self.working = None;
        self.wait(limit);
        self.instruction(Instruction::SetDdramAddress(address));
        address
    }

    fn poll(&mut self, first_wait: Time, limit: Time, purpose: Purpose) {
        self.working = None;
        self.wait(first_wait);
        self.ask(
            Op::AwaitReady { width: self.width(), limit: nanos(limit), timeout: nanos(limit * 4) },
            purpose,
        );
        self.ops.push(Op::Wait(nanos(AFTER_READY)));
    }

    /// Sends an I2C address with nothing after it, and puts whether it was acknowledged in [`Answers::probes`].
    pub fn probe(&mut self, address: u8) {
        self.raw(Op::I2cStart);
        self.ask(Op::I2cWrite(address << 1), Purpose::Result);
        self.raw(Op::I2cStop);
    }

    /// START and an address, then bytes with time after each for whatever it may be. The caller sends STOP. Only the
    /// module's own address must be acknowledged.
    pub fn i2c_transfer(&mut self, address: u8, bytes: &[u8]) {
        self.raw(Op::I2cStart);
        for byte in [address << 1].into_iter().chain(bytes.iter().copied()) {
            let purpose = if address == self.i2c_address { Purpose::Delivery(byte) } else { Purpose::None };
            self.ask(Op::I2cWrite(byte), purpose);
            let longest = self.times.slowest(Instruction::decode(byte).operation());
            self.wait(longest.max(self.times.slowest(Operation::Write)) * 2);
        }
    }

    /// Any op that gives no reply, once the module has had its time.
    pub fn raw(&mut self, op: Op) {
        self.settle();
        self.ops.push(op);
    }

    /// Waits, beyond the time that the module is given.
    pub fn wait(&mut self, mut time: Time) {
        self.settle();
        while time > Time::ZERO {
            let part = time.min(Time::from_ms(1000));
            self.ops.push(Op::Wait(nanos(part)));
            time = time - part;
        }
    }

    /// Runs all that is queued.
    pub fn run(&mut self, rig: &mut dyn Rig) -> Result<Answers, RigError> {
        self.settle();
        let (ops, purposes) = (std::mem::take(&mut self.ops), std::mem::take(&mut self.purposes));
        let replies = if ops.is_empty() { Vec::new() } else { rig.run(&ops)? };
        if replies.len() != purposes.len() {
            return Err(RigError::Lacks("reply to part of a program"));
        }
        let mut answers = Answers::default();
        for (reply, purpose) in replies.into_iter().zip(purposes) {
            match (reply, purpose) {
                (Reply::Byte(byte), _) => answers.bytes.push(byte),
                (Reply::Ready(ready), Purpose::Pacing) => answers.stayed_busy |= ready.ready.is_none(),
                (Reply::Ready(ready), _) => answers.waits.push(ready),
                (Reply::Ack(false), Purpose::Delivery(byte)) => {
                    _ = answers.unacknowledged.get_or_insert(byte)
                }
                (Reply::Ack(acknowledged), Purpose::Result) => answers.probes.push(acknowledged),
                _ => {}
            }
        }
        Ok(answers)
    }

    fn width(&self) -> Width {
        if self.told.mode.four_bit { Width::Nibbles } else { Width::Byte }
    }

    fn ask(&mut self, op: Op, purpose: Purpose) {
        self.ops.push(op);
        self.purposes.push(purpose);
    }

    fn deliver(&mut self, byte: u8) {
        self.ask(Op::I2cWrite(byte), Purpose::Delivery(byte));
    }

    /// How long the next streamed byte takes to arrive.
    fn byte_time(&self) -> Time {
        Time::from_ns(match self.timing {
            Op::I2c(timing) => 9 * (i64::from(timing.low) + i64::from(timing.high)),
            Op::Spi(timing) => 8 * (i64::from(timing.low) + i64::from(timing.high)),
            _ => 0,
        })
    }

    /// Ends an open transfer, and gives the module its time.
    fn settle(&mut self) {
        if self.open.take().is_some() {
            self.ops.push(if self.bus == Bus::I2c { Op::I2cStop } else { Op::SpiSelect(false) });
        }
        self.give_time(Time::ZERO);
    }

    fn give_time(&mut self, passing_anyway: Time) {
        let Some(limit) = self.working.take().map(|operation| self.times.slowest(operation)) else { return };
        match self.pace {
            Pace::Relaxed => self.ops.push(Op::Wait(nanos(limit * 2))),
            Pace::AtLimit => self.ops.push(Op::Wait(nanos(limit - passing_anyway))),
            Pace::BusyFlag => self.poll(self.poll_wait, limit, Purpose::Pacing),
            Pace::Unpaced => {}
        }
    }
}
