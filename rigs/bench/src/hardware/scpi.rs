//! Lines of SCPI, over TCP or a serial port.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use lcdconform_base::Time;

use super::rig_file::{InstrumentSetup, Place};
use super::{HardwareError, duration, printable};

const LONGEST_ANSWER: usize = 1024;
/// Reads wait this long at a time, so that the deadline covers a whole answer however it trickles in.
const READ_SLICE: Duration = Duration::from_millis(50);

trait Stream: Read + Write + Send {}
impl<T: Read + Write + Send> Stream for T {}

/// A connection to one instrument.
pub(super) struct Scpi {
    stream: Box<dyn Stream>,
    /// What messages call it.
    pub role: &'static str,
    pub place: Place,
    timeout: Time,
    /// Its answer to `*IDN?`.
    pub name: String,
}

impl Scpi {
    pub fn connect(role: &'static str, setup: &InstrumentSetup) -> Result<Self, HardwareError> {
        let stream: Box<dyn Stream> =
            match &setup.place {
                Place::Serial(port, baud) => Box::new(port.find()?.open(*baud, READ_SLICE)?),
                Place::Tcp(address) => {
                    Box::new(dial(address, duration(setup.timeout)).map_err(|source| {
                        HardwareError::Instrument { role, place: address.clone(), source }
                    })?)
                }
            };
        let mut scpi =
            Self { stream, role, place: setup.place.clone(), timeout: setup.timeout, name: String::new() };
        scpi.name = scpi.query("*IDN?")?;
        Ok(scpi)
    }

    fn failed(&self, source: io::Error) -> HardwareError {
        HardwareError::Instrument { role: self.role, place: self.place.to_string(), source }
    }

    pub fn command(&mut self, line: &str) -> Result<(), HardwareError> {
        self.stream.write_all(format!("{line}\n").as_bytes()).map_err(|source| self.failed(source))
    }

    fn query(&mut self, query: &str) -> Result<String, HardwareError> {
        use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
        self.command(query)?;
        let deadline = Instant::now() + duration(self.timeout);
        let (mut answer, mut byte) = (Vec::new(), [0]);
        while Instant::now() < deadline {
            match self.stream.read(&mut byte) {
                Ok(0) => return Err(self.failed(UnexpectedEof.into())),
                // The other half of the last answer's CR LF.
                Ok(_) if matches!(byte, [b'\r' | b'\n']) && answer.is_empty() => {}
                Ok(_) if matches!(byte, [b'\r' | b'\n']) || answer.len() == LONGEST_ANSWER => {
                    return Ok(printable(&String::from_utf8_lossy(&answer)));
                }
                Ok(_) => answer.extend(byte),
                Err(error) if matches!(error.kind(), Interrupted | TimedOut | WouldBlock) => {}
                Err(source) => return Err(self.failed(source)),
            }
        }
        let place = self.place.to_string();
        Err(HardwareError::InstrumentSilent {
            role: self.role,
            place,
            query: query.into(),
            waited: self.timeout,
        })
    }

    /// Asks for a value in `unit`, which some instruments append.
    pub fn number(&mut self, query: &str, unit: &str) -> Result<f64, HardwareError> {
        let answer = self.query(query)?;
        let number =
            answer.trim_end_matches("DC").trim_end().trim_end_matches(unit).trim_end().parse::<f64>();
        // SCPI writes an overload as 9.9E37.
        number
            .ok()
            .filter(|number| number.abs() < 1e6)
            .ok_or_else(|| self.unexpected(query, answer, "a reading"))
    }

    pub fn unexpected(&self, query: &str, answer: String, expected: impl ToString) -> HardwareError {
        HardwareError::InstrumentAnswer {
            role: self.role,
            query: query.into(),
            answer,
            expected: expected.to_string(),
        }
    }
}

fn dial(address: &str, timeout: Duration) -> io::Result<TcpStream> {
    // Looking a name up has no deadline of its own.
    let (found, lookup) = mpsc::channel();
    let name = address.to_owned();
    thread::spawn(move || found.send(name.to_socket_addrs().map(Vec::<SocketAddr>::from_iter)).ok());
    let mut outcome = Err(io::ErrorKind::NotFound.into());
    for address in lookup.recv_timeout(timeout).map_err(|_| io::ErrorKind::TimedOut)?? {
        outcome = outcome.or_else(|_| TcpStream::connect_timeout(&address, timeout));
    }
    let stream = outcome?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(READ_SLICE))?;
    stream.set_write_timeout(Some(timeout))?;
    Ok(stream)
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader};
    use std::net::TcpListener;

    use super::*;

    /// An instrument that names itself, then gives these answers in turn, then hangs up.
    fn answering(answers: &'static [&'static str]) -> Scpi {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let place = Place::Tcp(listener.local_addr().unwrap().to_string());
        thread::spawn(move || {
            let (stream, _) = listener.accept().unwrap();
            for (answer, _) in
                ["ACME,\x1b[2J,1\r\n"].iter().chain(answers).zip(BufReader::new(&stream).lines())
            {
                (&stream).write_all(answer.as_bytes()).unwrap();
            }
        });
        Scpi::connect("meter", &InstrumentSetup { place, channel: None, timeout: Time::from_ms(60_000) })
            .unwrap()
    }

    #[test]
    fn readings_come_in_each_makers_spelling() {
        let mut meter = answering(&["+1.20000E-03\n", "0.0012A\r\n", " 1.2e-3 ADC\r", "0.0012\n"]);
        assert_eq!(meter.name, "ACME, [2J,1");
        (0..4).for_each(|_| assert_eq!(meter.number("MEAS?", "A").unwrap(), 0.0012));
    }

    #[test]
    fn what_is_no_reading_is_never_taken_for_one() {
        let mut meter = answering(&["9.9E37\n", "NaN\n", "1.2mA\n", "1,2\n", "0.001"]);
        (0..4).for_each(|_| {
            assert!(matches!(meter.number("MEAS?", "A"), Err(HardwareError::InstrumentAnswer { .. })))
        });
        assert!(matches!(meter.number("MEAS?", "A"), Err(HardwareError::Instrument { .. })));
    }
}
