//! A debug probe on the loopback interface, and the chip's SWD ports behind it.
//!
//! It speaks the protocol of the Glasgow's probe-rs applet, which probe-rs can reach over TCP. So the `lcdconform`
//! that users run flashes this bench with no hook for tests. The ports follow ADIv5.2 and the RP2040 datasheet, 2.3.4.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};

use crate::chip::Width;
use crate::world::{Remote, World};

/// The Glasgow's USB vendor and product, by which probe-rs picks its driver.
pub const USB_ID: &str = "20b7:9db1";

/// The first byte of a packet.
const TO_PROBE: u8 = 0;
const TO_SWD: u8 = 1;

const TARGET_ID: u32 = 0x0100_2927;
const RESCUE_INSTANCE: usize = 15;
const POWER_UP_REQUESTS: u32 = 0x5000_0000;
const DEBUG_POWER_UP: u32 = 1 << 28;

pub fn serve(listener: TcpListener, world: Remote) {
    for stream in listener.incoming().flatten() {
        // A host that goes away leaves the probe to the next.
        let _ = converse(&stream, &world);
    }
}

fn converse(mut stream: &TcpStream, world: &Remote) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let (mut divisor, mut swd) = ([0; 2], Swd::default());
    for packet in BufReader::new(stream).split(0) {
        let mut packet = packet?;
        let length = cobs::decode_in_place(&mut packet).map_err(|_| io::ErrorKind::InvalidData)?;
        let Some((&target, commands)) = packet[..length].split_first() else { continue };
        let mut answer = vec![target];
        if target == TO_PROBE {
            answer_for_probe(commands, &mut divisor, &mut answer);
        } else if target == TO_SWD {
            let commands = commands.to_vec();
            (swd, answer) = world.call(move |world| {
                swd.obey(world, &commands, &mut answer);
                (swd, answer)
            });
        }
        if answer.len() > 1 {
            let mut framed = vec![0; cobs::max_encoding_length(answer.len()) + 1];
            let length = cobs::encode(&answer, &mut framed);
            framed[length] = 0;
            stream.write_all(&framed[..=length])?;
        }
    }
    Ok(())
}

fn answer_for_probe(mut commands: &[u8], divisor: &mut [u8; 2], answer: &mut Vec<u8>) {
    while let Some(command) = commands.split_off_first() {
        match command {
            0x00 => answer.extend(b"probe-rs,v01"),
            0x10 => answer.extend(24_000_000_u32.to_le_bytes()),
            0x11 => answer.extend(*divisor),
            0x12 => *divisor = take(&mut commands),
            // The reset line, which a Debug Probe's cable does not have.
            _ => {}
        }
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> [u8; N] {
    bytes.split_off(..N).and_then(|taken| taken.try_into().ok()).unwrap_or([0; N])
}

/// One debug port, with its memory access port.
#[derive(Debug, Clone, Copy, Default)]
struct Port {
    control: u32,
    select: u32,
    /// An access port's reads come back one transfer late.
    posted: u32,
    access_control: u32,
    address: u32,
}

#[derive(Debug, Default)]
struct Swd {
    ports: [Port; 16],
    /// The port that TARGETSEL chose: a core's number, or the rescue port.
    instance: usize,
    /// Whether the first 32 bits of a TARGETSEL have come. It is sent as raw bits since nothing acknowledges it.
    selecting: bool,
}

impl Swd {
    fn obey(&mut self, world: &mut World, mut commands: &[u8], answer: &mut Vec<u8>) {
        const SEQUENCE: u8 = 0x20;
        const READ: u8 = 2;
        const OK: u8 = 1;
        const NO_DATA: u8 = 0x10;
        while let Some(&command) = commands.split_off_first() {
            let (is_access_port, register) = (command & 1 != 0, u32::from(command & 0xC));
            if command & SEQUENCE != 0 {
                self.sequence(command & 0x1F, u32::from_le_bytes(take(&mut commands)));
            } else if command & READ != 0 {
                answer.push(OK);
                answer.extend(self.read(world, is_access_port, register).to_le_bytes());
            } else {
                self.write(world, is_access_port, register, u32::from_le_bytes(take(&mut commands)));
                answer.push(NO_DATA | OK);
            }
        }
    }

    /// A `length` of 0 stands for 32.
    fn sequence(&mut self, length: u8, bits: u32) {
        const TARGETSEL_REQUEST: u8 = 0x99;
        if self.selecting && length == 16 {
            // The word starts at bit 13 of the 48, and its top four bits are the instance.
            self.instance = (bits >> (13 + 28 - 32) & 0xF) as usize;
        }
        self.selecting = length == 0 && bits as u8 == TARGETSEL_REQUEST;
    }

    fn read(&mut self, world: &mut World, is_access_port: bool, register: u32) -> u32 {
        let (instance, port) = (self.instance, &mut self.ports[self.instance]);
        if !is_access_port {
            return match (register, port.select & 0xF) {
                // DPIDR, CTRL/STAT with each request acknowledged, TARGETID, DLPIDR and RDBUFF.
                (0, _) => 0x0BC1_2477,
                (4, 0) => port.control | (port.control & POWER_UP_REQUESTS) << 1,
                (4, 2) => TARGET_ID,
                (4, 3) => (instance as u32) << 28 | 1,
                (0xC, _) => port.posted,
                _ => 0,
            };
        }
        // CSW with DeviceEn, TAR, DRW, BASE and IDR.
        let value = match port.select & 0xFF00_00F0 | register {
            _ if instance > 1 => 0,
            0x00 => port.access_control | 0x40,
            0x04 => port.address,
            0x0C => world.chip.debug_read(instance, port.next_access().0 & !3),
            0xF8 => 0xE00F_F003,
            0xFC => 0x0477_0031,
            _ => 0,
        };
        std::mem::replace(&mut port.posted, value)
    }

    fn write(&mut self, world: &mut World, is_access_port: bool, register: u32, value: u32) {
        let (instance, port) = (self.instance, &mut self.ports[self.instance]);
        match (is_access_port, if is_access_port { port.select & 0xFF00_00F0 | register } else { register }) {
            (false, 4) => {
                let dropped = std::mem::replace(&mut port.control, value) & !value;
                if instance == RESCUE_INSTANCE && dropped & DEBUG_POWER_UP != 0 {
                    world.chip.rescue();
                }
            }
            (false, 8) => port.select = value,
            (true, 0x00) => port.access_control = value,
            (true, 0x04) => port.address = value,
            (true, 0x0C) if instance <= 1 => {
                let (address, width) = port.next_access();
                world.chip.debug_write(&mut world.board, instance, address, value, width);
            }
            _ => {}
        }
    }
}

impl Port {
    fn next_access(&mut self) -> (u32, Width) {
        let width = [Width::Byte, Width::Half, Width::Word][(self.access_control as usize & 7).min(2)];
        let address = self.address;
        if self.access_control & 0x30 != 0 {
            // It counts within 1 KiB only.
            self.address = address & !0x3FF | address.wrapping_add(width as u32) & 0x3FF;
        }
        (address, width)
    }
}
