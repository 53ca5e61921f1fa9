//! The Pico as the engine's port and the server's board.

use lcdconform_fixture::wire::Greeting;
use lcdconform_fixture::{Board, Nanos, PREPARED, Phase, Played, Port};
use rp2040_hal::pac;
use rp2040_hal::uart::{Enabled, UartPeripheral, ValidUartPinout};

use crate::clock::{Clock, TICK, TICKS_PER_MICROSECOND};
use crate::pins;
use crate::player::{Player, Script};
use crate::supply::Supply;

/// More than the fixed cycles by which every burst starts late. Until it has started, the player looks finished.
const START_LAG: u64 = 24;
/// The clock must be kept up while a burst this long plays.
const LONG_BURST: u32 = 10_000 * TICKS_PER_MICROSECOND as u32;
/// For a module to let the data lines go after a read. The sheets give no maximum; their access times are under half of this.
const MODULE_RELEASE: u64 = TICKS_PER_MICROSECOND;
/// For the shifter or the Pico to let the wires between them go: at least 64 ns.
const SHIFTER_RELEASE: u32 = 8;

/// `play` and `wait_until` return as early as they can, so that the next burst is worked out in the meantime.
#[repr(C)]
pub struct Pico<P: ValidUartPinout<pac::UART0>> {
    drives_data: bool,
    /// Whether the last burst is known to have started.
    has_started: bool,
    /// When the last burst ends.
    played_until: u64,
    /// When the last burst or wait ends.
    busy_until: u64,
    clock: Clock,
    player: Player,
    supply: Supply,
    uart: UartPeripheral<Enabled, pac::UART0, P>,
    greeting: Greeting<'static>,
    last_written: usize,
    /// The prepared bursts, then two more: one is written while the other plays.
    scripts: [Script; PREPARED + 2],
}

impl<P: ValidUartPinout<pac::UART0>> Pico<P> {
    pub fn new(
        clock: Clock,
        player: Player,
        supply: Supply,
        uart: UartPeripheral<Enabled, pac::UART0, P>,
        greeting: Greeting<'static>,
    ) -> Self {
        Self {
            clock,
            player,
            supply,
            uart,
            greeting,
            scripts: [Script::EMPTY; PREPARED + 2],
            last_written: 0,
            drives_data: false,
            has_started: true,
            played_until: 0,
            busy_until: 0,
        }
    }

    /// The next byte from the host. One that came damaged is dropped, and its frame then fails the checksum.
    pub fn receive(&mut self) -> Option<u8> {
        self.clock.now();
        let mut byte = [0];
        self.uart.read_raw(&mut byte).ok().map(|_| byte[0])
    }

    #[inline]
    fn finish_burst(&mut self) {
        if !self.has_started {
            self.clock.wait_until(self.played_until + START_LAG);
        }
        while !self.player.is_waiting() {}
    }

    #[inline(never)]
    fn perform(&mut self, script: usize, drives_data: bool, not_before: u64) -> Played {
        self.finish_burst();
        if drives_data != self.drives_data {
            self.turn(drives_data);
        }
        let script = &self.scripts[script];
        // SAFETY: `finish_burst` is called again before this script is next written.
        unsafe { self.player.load(script) };
        let due = self.busy_until.max((not_before + u64::from(TICK - 1)) / u64::from(TICK));
        // Reading the clock also gives DMA the time to fill the player's queue.
        let start = self.player.start_at(due.max(self.clock.approach(due)));
        self.played_until = start + u64::from(script.ticks);
        self.busy_until = self.played_until;

        let mut samples = [0; 2];
        if script.samples > 0 {
            if script.ticks > LONG_BURST {
                self.clock.approach(self.played_until);
            }
            samples = [self.player.sample(), self.player.sample()];
        }
        self.has_started = script.samples > 0;
        Played { start: start * u64::from(TICK), samples }
    }

    /// Turns the data lines round. Whoever drives a wire lets go before the other side takes it.
    fn turn(&mut self, drives_data: bool) {
        if drives_data {
            self.clock.wait_until(self.busy_until.max(self.played_until + MODULE_RELEASE));
            pins::set(pins::DIRECTION, true);
            cortex_m::asm::delay(SHIFTER_RELEASE);
            self.player.drive_data(true);
        } else {
            if self.busy_until > self.played_until {
                self.clock.wait_until(self.busy_until);
            }
            self.player.drive_data(false);
            cortex_m::asm::delay(SHIFTER_RELEASE);
            pins::set(pins::DIRECTION, false);
        }
        self.drives_data = drives_data;
    }
}

impl<P: ValidUartPinout<pac::UART0>> Port for Pico<P> {
    fn tick(&self) -> Nanos {
        TICK
    }

    fn now(&mut self) -> u64 {
        self.busy_until * u64::from(TICK)
    }

    fn power(&mut self, on: bool) {
        self.settle();
        self.supply.switch(&mut self.clock, on);
        self.settle();
    }

    fn wait_until(&mut self, time: u64) {
        self.busy_until = self.busy_until.max(time.div_ceil(TICK.into()));
    }

    fn play(&mut self, not_before: u64, phases: &[Phase]) -> Played {
        let Some(first) = phases.first() else { return Played { start: self.now(), samples: [0; 2] } };
        self.last_written ^= 1;
        let script = PREPARED + self.last_written % 2;
        self.scripts[script].write(phases);
        self.perform(script, first.drives_data, not_before)
    }

    fn prepare(&mut self, slot: usize, phases: &[Phase]) {
        self.finish_burst();
        self.scripts[slot % PREPARED].write(phases);
    }

    #[inline]
    fn play_prepared(&mut self, slot: usize, not_before: u64, phases: &[Phase]) -> Played {
        self.perform(slot % PREPARED, phases.first().is_some_and(|first| first.drives_data), not_before)
    }
}

impl<P: ValidUartPinout<pac::UART0>> Board for Pico<P> {
    fn greeting(&self) -> Greeting<'static> {
        self.greeting
    }

    fn settle(&mut self) {
        self.finish_burst();
        self.clock.wait_until(self.busy_until);
        self.busy_until = self.clock.now();
    }

    fn mark(&mut self, high: bool) {
        pins::set(pins::MARK, high);
    }

    fn supply_millivolts(&mut self) -> u16 {
        self.supply.millivolts()
    }

    fn microseconds(&mut self) -> u32 {
        self.clock.microseconds()
    }

    fn send(&mut self, bytes: &[u8]) {
        self.uart.write_full_blocking(bytes);
    }
}
