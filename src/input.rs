//! The keyboard: typed lines, and Ctrl-C. Waiting for the one never blocks the other.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::console::aside;
use crate::status::Status;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);
/// A read that has been started and has not ended.
static PENDING: Mutex<Option<Receiver<Option<String>>>> = Mutex::new(None);

const POLL: Duration = Duration::from_millis(50);

/// From now on Ctrl-C only asks to stop. A second one ends the process, and the fixture switches off by itself.
pub fn catch_interrupts() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let installed = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::SeqCst) {
                std::process::exit(Status::NotJudged as i32);
            }
        });
        if let Err(error) = installed {
            aside(format_args!("warning: Ctrl-C will end the command at once: {error}"));
        }
    });
}

/// Whether Ctrl-C has been pressed, or the process asked to end.
pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::SeqCst)
}

/// What came of waiting for a line.
#[derive(Debug, PartialEq, Eq)]
pub enum Typed {
    /// Without the blanks around it.
    Line(String),
    /// Standard input has ended.
    End,
    Interrupted,
    TimedOut,
}

/// Waits for a line of standard input, for at most `patience`.
pub fn read_line(patience: Option<Duration>) -> Typed {
    let started = Instant::now();
    let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
    let reading = pending.take().unwrap_or_else(|| {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut line = Vec::new();
            let length = io::BufRead::read_until(&mut io::stdin().lock(), b'\n', &mut line).unwrap_or(0);
            sender.send((length > 0).then(|| String::from_utf8_lossy(&line).trim().to_owned()))
        });
        receiver
    });
    loop {
        let unanswered = match reading.recv_timeout(POLL) {
            Ok(Some(line)) => return Typed::Line(line),
            Ok(None) | Err(RecvTimeoutError::Disconnected) => return Typed::End,
            Err(_) if interrupted() => Typed::Interrupted,
            Err(_) if patience.is_some_and(|patience| started.elapsed() >= patience) => Typed::TimedOut,
            Err(_) => continue,
        };
        *pending = Some(reading);
        return unanswered;
    }
}
