//! Plays bursts with PIO, to the cycle.
//!
//! Three state machines share the work. The *player* puts out levels that DMA feeds it. The *starter* counts
//! down to the cycle at which the player is let go. The *sampler* reads all pins when the player toggles
//! [`pins::SAMPLE`]: that edge passes through the same pads and synchronisers as the data, so their delay cancels.

use core::arch::asm;
use core::sync::atomic::{Ordering, compiler_fence};

use cortex_m::peripheral::SYST;
use lcdconform_fixture::{MAX_PHASES, Phase, line};
use rp2040_hal::pac;

use crate::clock::TICK;
use crate::pins;

const PLAYER: usize = 0;
const SAMPLER: usize = 1;
const STARTER: usize = 2;
/// Never runs. It is handed single instructions that turn the data pins.
const TURNER: usize = 3;

// Addresses in the program. IDLE is at 0.
const LADDER: u32 = 3;
const HOLD: u32 = 21;
const SAMPLER_LOOP: (u8, u8) = (25, 28);
const STARTER_LOOP: (u8, u8) = (29, 31);

/// A counted phase takes this many cycles with a count of zero. Shorter ones use one rung of the ladder a cycle.
const SHORTEST_HOLD: u32 = 4;
const JUMP_SHIFT: u32 = 27;
const THEN_HOLD: u32 = HOLD << JUMP_SHIFT;
/// More than the three words that a phase can take, and a power of two, which spares the bounds checks.
const WORDS: usize = (4 * MAX_PHASES).next_power_of_two();
const SAMPLE_BIT: u32 = 1 << (pins::SAMPLE - pins::FIRST_LINE);

fn program() -> pio::Program<32> {
    const { assert!(pins::SAMPLE == 18) };
    pio::pio_asm!(
        // IDLE: the flag tells the processor that the last burst is over, and the starter clears it.
        "irq set 0 [1]",
        "wait 0 irq 0",
        "jmp count",
        // LADDER: entered as many rungs from its end as there are one-cycle levels before the next hold.
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        "out pins, 32",
        // HOLD: a word of levels, then a word with the count and where to go next.
        "out pins, 32",
        "count:",
        "out x, 27",
        "holding:",
        "jmp x-- holding",
        "out pc, 5",
        // SAMPLER_LOOP: it reads one cycle after each edge.
        "wait 1 gpio 18",
        "in pins, 32",
        "wait 0 gpio 18",
        "in pins, 32",
        // STARTER_LOOP
        "out x, 32",
        "counting:",
        "jmp x-- counting",
        "irq clear 0",
    )
    .program
}

/// A burst as the player takes it.
#[repr(C)]
pub struct Script {
    length: usize,
    /// One-cycle levels since the last count word.
    rungs: u32,
    sample_level: u32,
    /// How long its phases last. The player may take a few cycles more.
    pub ticks: u32,
    /// How many samples it asks for. Asking for one gives two, as the sample pin goes up and down.
    pub samples: usize,
    /// Last, so that the other fields are within one instruction's reach.
    words: [u32; WORDS],
}

impl Script {
    pub const EMPTY: Self =
        Self { length: 0, rungs: 0, sample_level: 0, ticks: 0, samples: 0, words: [0; WORDS] };

    pub fn write(&mut self, phases: &[Phase]) {
        // The script opens with a count of nothing, since only a count word says where to go.
        self.words[0] = THEN_HOLD;
        (self.length, self.ticks, self.samples, self.rungs, self.sample_level) = (1, 0, 0, 0, 0);
        let mut levels = 0;
        for phase in phases {
            let mut ticks = phase.duration / TICK;
            levels = u32::from(phase.levels);
            if phase.sample {
                self.hold(levels, ticks.saturating_sub(1));
                self.sample_level ^= SAMPLE_BIT;
                self.samples += 1;
                ticks = 1;
            }
            self.hold(levels, ticks);
        }
        let ticks = self.ticks;
        // A pulse of one cycle might not get through the pad.
        if self.sample_level != 0 && self.rungs > 0 {
            self.hold(levels, SHORTEST_HOLD);
        }
        // Only a count word can lead back to IDLE. The sample pin ends low, so that a script can be played again.
        if self.rungs > 0 || self.sample_level != 0 {
            self.sample_level = 0;
            self.hold(levels, SHORTEST_HOLD);
        }
        self.ticks = ticks;
        self.words[(self.length - 1) % WORDS] -= THEN_HOLD;
    }

    #[inline(always)]
    fn hold(&mut self, levels: u32, mut ticks: u32) {
        let levels = levels | self.sample_level;
        if ticks < SHORTEST_HOLD {
            if self.rungs + ticks <= HOLD - LADDER {
                return self.climb(levels, ticks);
            }
            // A short phase that finds the ladder full is stretched: a minimum stays a minimum.
            ticks = SHORTEST_HOLD;
        }
        self.words[self.length % WORDS] = levels;
        self.words[(self.length + 1) % WORDS] = THEN_HOLD | (ticks - SHORTEST_HOLD);
        self.length += 2;
        self.ticks += ticks;
        self.rungs = 0;
    }

    /// Adds one-cycle levels, and has the last count word enter the ladder that much higher.
    #[inline(never)]
    fn climb(&mut self, levels: u32, ticks: u32) {
        self.words[(self.length - 1 - self.rungs as usize) % WORDS] -= ticks << JUMP_SHIFT;
        // Writing all three costs less than a loop. Spare ones are overwritten.
        for rung in 0..3 {
            self.words[(self.length + rung) % WORDS] = levels;
        }
        self.length += ticks as usize;
        self.ticks += ticks;
        self.rungs += ticks;
    }
}

pub struct Player {
    pio: pac::PIO0,
    dma: pac::DMA,
}

impl Player {
    /// Starts the state machines, with every line low and the data pins as inputs.
    pub fn new(pio: pac::PIO0, dma: pac::DMA) -> Self {
        let player = Self { pio, dma };
        let machine = |index| player.pio.sm(index);
        let line_count = pins::SAMPLE - pins::FIRST_LINE + 1;
        // SAFETY: each value fits its field.
        unsafe {
            for (address, instruction) in program().code.into_iter().enumerate() {
                player.pio.instr_mem(address).write(|slot| slot.bits(instruction.into()));
            }
            let turner = machine(TURNER).sm_pinctrl();
            turner.write(|pins| pins.out_base().bits(pins::FIRST_LINE).out_count().bits(line_count));
            player.execute(
                TURNER,
                &pio::pio_asm!("mov pins, null", "mov osr, ~null", "out pindirs, 32").program.code,
            );
            turner.write(|pins| pins.out_base().bits(pins::FIRST_LINE).out_count().bits(8));
            player.drive_data(false);

            machine(PLAYER)
                .sm_pinctrl()
                .write(|pins| pins.out_base().bits(pins::FIRST_LINE).out_count().bits(line_count));
            machine(PLAYER).sm_shiftctrl().write(|shift| shift.autopull().set_bit().fjoin_tx().set_bit());
            machine(SAMPLER).sm_shiftctrl().write(|shift| shift.autopush().set_bit());
            machine(STARTER).sm_shiftctrl().write(|shift| shift.autopull().set_bit());
            for (index, (first, last)) in [(SAMPLER, SAMPLER_LOOP), (STARTER, STARTER_LOOP)] {
                machine(index)
                    .sm_execctrl()
                    .write(|wrap| wrap.wrap_bottom().bits(first).wrap_top().bits(last));
                // An address on its own is the instruction that jumps there.
                player.execute(index, &[first.into()]);
            }
            player.dma.ch(0).ch_write_addr().write(|to| to.bits(player.pio.txf(PLAYER).as_ptr() as u32));
            player
                .pio
                .ctrl()
                .write(|control| control.sm_enable().bits(1 << PLAYER | 1 << SAMPLER | 1 << STARTER));
        }
        player
    }

    fn execute(&self, machine: usize, instructions: &[u16]) {
        for &instruction in instructions {
            // SAFETY: any 16 bits are an instruction.
            self.pio.sm(machine).sm_instr().write(|next| unsafe { next.bits(instruction.into()) });
        }
    }

    /// Makes the Pico's own data pins outputs or inputs.
    pub fn drive_data(&self, drives: bool) {
        const MOV_OSR_NULL: u16 = 0xA0E3;
        const MOV_OSR_NOT_NULL: u16 = 0xA0EB;
        const OUT_PINDIRS_8: u16 = 0x6088;
        self.execute(TURNER, &[if drives { MOV_OSR_NOT_NULL } else { MOV_OSR_NULL }, OUT_PINDIRS_8]);
    }

    /// Whether the player waits for a start. It also does while the starter counts down.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.pio.irq().read().bits() & 1 != 0
    }

    /// Begins to feed the player.
    ///
    /// # Safety
    /// `script` must stay as it is until it has been played.
    #[inline]
    pub unsafe fn load(&self, script: &Script) {
        let channel = self.dma.ch(0);
        compiler_fence(Ordering::Release);
        // SAFETY: the channel reads `length` words of the script, and writes to the player's queue.
        unsafe {
            channel.ch_read_addr().write(|from| from.bits(script.words.as_ptr() as u32));
            channel.ch_trans_count().write(|count| count.bits(script.length as u32));
        }
        channel.ch_ctrl_trig().write(|control| {
            control.treq_sel().pio0_tx0().data_size().size_word().incr_read().set_bit().en().set_bit()
        });
    }

    /// Lets the player go a fixed few cycles after `time`, or at once if that has passed. Gives the time that it used.
    /// `time` must be within 67 ms of now.
    #[inline]
    pub fn start_at(&self, time: u64) -> u64 {
        let ahead: i32;
        // In assembly and without a branch, so that the same cycles always pass between reading the clock and
        // starting the count. The shifts spread the sign of SysTick's 24 bits.
        // SAFETY: it reads SysTick's count and writes to the starter's queue.
        unsafe {
            asm!(
                "ldr {ahead}, [{counter}]",
                "adds {ahead}, {ahead}, {time}",
                "lsls {ahead}, {ahead}, #8",
                "asrs {ahead}, {ahead}, #8",
                "asrs {time}, {ahead}, #31",
                "mvns {time}, {time}",
                "ands {time}, {ahead}",
                "str {time}, [{queue}]",
                ahead = out(reg) ahead,
                time = inout(reg) time as u32 => _,
                counter = in(reg) &raw const (*SYST::PTR).cvr,
                queue = in(reg) self.pio.txf(STARTER).as_ptr(),
                options(nostack),
            );
        }
        time + u64::from(ahead.min(0).unsigned_abs())
    }

    /// Waits for the next sample, and gives it as `line` bits.
    #[inline]
    pub fn sample(&self) -> u16 {
        while self.pio.fstat().read().rxempty().bits() & 1 << SAMPLER != 0 {}
        let gpio = self.pio.rxf(SAMPLER).read().bits();
        let sda = if gpio & 1 << pins::SDA_IN == 0 { 0 } else { line::SDA };
        (gpio >> pins::FIRST_LINE) as u16 & !line::SDA | sda
    }
}
