//! The Pico as the engine's port and the server's board.

use lcdconform_fixture::wire::Greeting;
use lcdconform_fixture::{Board, Nanos, Phase, Played, Port};
use rp2040_hal::pac;
use rp2040_hal::uart::{Enabled, UartPeripheral, ValidUartPinout};

use crate::clock::{Clock, TICK, TICKS_PER_MICROSECOND};
use crate::pins;
use crate::player::{Player, Script};
use crate::supply::Supply;

/// More than the fixed cycles by which every burst starts late. Until it has started, the player looks finished.
const START_LAG: u64 = 24;
/// For a module to let the data lines go after a read. The sheets give no maximum; their access times are under half of this.
const MODULE_RELEASE: u64 = TICKS_PER_MICROSECOND;
/// For the shifter to let the Pico's side go.
const SHIFTER_RELEASE: u32 = 8;

/// `play` and `wait_until` return as early as they can, so that the next burst is worked out in the meantime.
pub struct Pico<P: ValidUartPinout<pac::UART0>> {
    clock: Clock,
    player: Player,
    supply: Supply,
    uart: UartPeripheral<Enabled, pac::UART0, P>,
    greeting: Greeting<'static>,
    /// One is written while the other plays.
    scripts: [Script; 2],
    next_script: usize,
    sample_level: u32,
    drives_data: bool,
    /// When the last burst ends.
    played_until: u64,
    /// When the last burst or wait ends.
    busy_until: u64,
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
            scripts: [Script::EMPTY; 2],
            next_script: 0,
            sample_level: 0,
            drives_data: false,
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
        self.clock.wait_until(self.played_until + START_LAG);
        while !self.player.is_waiting() {}
    }

    /// Turns the data lines round. Whoever drives a wire lets go before the other side takes it.
    fn turn(&mut self, drives_data: bool) {
        if drives_data {
            self.clock.wait_until(self.busy_until.max(self.played_until + MODULE_RELEASE));
            pins::set(pins::DIRECTION, true);
            cortex_m::asm::delay(SHIFTER_RELEASE);
            self.player.drive_data(true);
        } else {
            self.clock.wait_until(self.busy_until);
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
        self.next_script ^= 1;
        let index = self.next_script & 1;
        self.scripts[index].write(phases, &mut self.sample_level);
        self.finish_burst();
        if first.drives_data != self.drives_data {
            self.turn(first.drives_data);
        }
        let script = &self.scripts[index];
        // SAFETY: this script is next written two bursts on, and `finish_burst` comes between.
        unsafe { self.player.load(script) };
        let due = self.busy_until.max(not_before.div_ceil(TICK.into()));
        // Reading the clock also gives DMA the time to fill the player's queue.
        let start = self.player.start_at(due.max(self.clock.approach(due)));
        self.played_until = start + u64::from(script.ticks);
        self.busy_until = self.played_until;

        let mut samples = [0; 2];
        if script.samples > 0 {
            self.clock.approach(self.played_until);
            samples.iter_mut().take(script.samples).for_each(|sample| *sample = self.player.sample());
        }
        Played { start: start * u64::from(TICK), samples }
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
