//! Time, in cycles of the 125 MHz system clock.

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use rp2040_hal::pac;

/// One cycle, in nanoseconds.
pub const TICK: u32 = 8;
pub const TICKS_PER_MICROSECOND: u64 = 125;
/// SysTick counts down through 24 bits.
const COUNTER_MASK: u32 = 0x00FF_FFFF;

pub struct Clock {
    timer: pac::TIMER,
    /// Its low bits are SysTick's count, negated.
    ticks: u64,
}

impl Clock {
    pub fn new(mut counter: SYST, timer: pac::TIMER) -> Self {
        counter.set_clock_source(SystClkSource::Core);
        counter.set_reload(COUNTER_MASK);
        counter.clear_current();
        counter.enable_counter();
        // The timer would otherwise stop while a probe holds the unused core halted.
        timer.dbgpause().write(|pause| pause.dbg0().clear_bit().dbg1().clear_bit());
        Self { timer, ticks: 0 }
    }

    /// The time. It keeps count only if it is called at least every 134 ms.
    #[inline]
    pub fn now(&mut self) -> u64 {
        let passed = SYST::get_current().wrapping_neg().wrapping_sub(self.ticks as u32) & COUNTER_MASK;
        self.ticks += u64::from(passed);
        self.ticks
    }

    pub fn microseconds(&self) -> u32 {
        self.timer.timerawl().read().bits()
    }

    /// Returns at most 8 µs before `time`, and not after it unless it has passed. Gives the time then.
    #[inline]
    pub fn approach(&mut self, time: u64) -> u64 {
        loop {
            let now = self.now();
            let left = time.saturating_sub(now);
            if left <= 8 * TICKS_PER_MICROSECOND {
                return now;
            }
            // Dividing by 128 errs on the short side.
            let (since, pause) = (self.microseconds(), (left / 128).min(50_000) as u32 - 5);
            while self.microseconds().wrapping_sub(since) < pause {}
        }
    }

    #[inline]
    pub fn wait_until(&mut self, time: u64) {
        let mut now = self.approach(time);
        while now < time {
            now = self.now();
        }
    }

    pub fn pause(&mut self, ticks: u64) {
        let until = self.now() + ticks;
        self.wait_until(until);
    }
}
