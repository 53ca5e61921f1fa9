//! The debug probe, through probe-rs: flashing the fixture, and resetting it.

use std::error::Error;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use probe_rs::flashing::{DownloadOptions, FlashError};
use probe_rs::probe::list::Lister;
use probe_rs::probe::{DebugProbeInfo, DebugProbeSelector};
use probe_rs::{Permissions, Session};

use super::firmware::FLASH_START;
use super::rig_file::FixtureSetup;
use super::{HardwareError, duration, printable};

/// What a probe's job may take on top of the fixture's timeout. Loading probe-rs's list of chips is part of it.
const RESET_TIME: Duration = Duration::from_secs(15);
const FLASH_TIME: Duration = Duration::from_secs(60);

/// A debug probe on this computer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct AttachedProbe {
    /// What it calls itself.
    pub name: String,
    /// How a rig file names it.
    pub selector: String,
}

/// The debug probes that probe-rs can see.
pub fn attached_probes() -> Vec<AttachedProbe> {
    let describe = |info: &DebugProbeInfo| AttachedProbe {
        name: printable(&info.identifier),
        selector: printable(&DebugProbeSelector::from(info).to_string()),
    };
    Lister::new().list_all().iter().map(describe).collect()
}

pub(super) struct Probe {
    info: DebugProbeInfo,
    timeout: Duration,
}

impl Probe {
    /// The one that the rig file names, or else the one whose serial bridge leads to the fixture.
    /// It must be the only match: resetting another bench's Pico would spoil that bench's run.
    pub fn find(fixture: &FixtureSetup) -> Result<Self, HardwareError> {
        let selector = match &fixture.probe {
            Some(named) => named.clone(),
            None => {
                let port = fixture.port.find()?;
                let usb = port.usb.ok_or(HardwareError::NoProbeNamed { port: port.path })?;
                DebugProbeSelector {
                    vendor_id: usb.vendor,
                    product_id: usb.product,
                    interface: None,
                    serial_number: usb.serial,
                }
            }
        };
        match <[DebugProbeInfo; 1]>::try_from(Lister::new().list(Some(&selector))) {
            Ok([info]) => Ok(Self { info, timeout: duration(fixture.timeout) }),
            Err(found) => {
                Err(HardwareError::ProbeCount { selector: selector.to_string(), count: found.len() })
            }
        }
    }

    pub fn name(&self) -> String {
        printable(&self.info.identifier)
    }

    /// Attaches to the Pico, and leaves it running.
    pub fn reach(&self) -> Result<(), HardwareError> {
        self.attached("reach the Pico", RESET_TIME, |_| Ok(()))
    }

    /// Resets the whole chip. Its pins let go, so the module loses power.
    pub fn reset(&self) -> Result<(), HardwareError> {
        self.attached("reset the Pico", RESET_TIME, reset)
    }

    /// Programs the image, reads it back, and starts it.
    pub fn flash(&self, image: &[u8]) -> Result<(), HardwareError> {
        const ACTION: &str = "write the flash";
        let image = image.to_vec();
        self.attached(ACTION, FLASH_TIME, move |session| {
            let mut loader = session.target().flash_loader();
            let mut options = DownloadOptions::new();
            options.verify = true;
            match loader.add_data(FLASH_START.into(), &image).and_then(|()| loader.commit(session, options)) {
                Ok(()) => reset(session),
                Err(FlashError::Verify) => Err(HardwareError::BadFlash),
                Err(error) => Err(failed(ACTION, &error)),
            }
        })
    }

    /// Does `job` on a thread of its own, since some of probe-rs's drivers wait without end for a probe that has gone.
    fn attached(
        &self,
        action: &'static str,
        allowance: Duration,
        job: impl FnOnce(&mut Session) -> Result<(), HardwareError> + Send + 'static,
    ) -> Result<(), HardwareError> {
        let selector = DebugProbeSelector::from(&self.info);
        let (done, outcome) = mpsc::channel();
        thread::spawn(move || done.send(attach(selector).and_then(|mut session| job(&mut session))).ok());
        outcome.recv_timeout(self.timeout + allowance).unwrap_or_else(|error| {
            let cause =
                if error == RecvTimeoutError::Timeout { "it stopped answering" } else { "probe-rs gave up" };
            Err(HardwareError::Probe { action, cause: cause.into() })
        })
    }
}

fn attach(selector: DebugProbeSelector) -> Result<Session, HardwareError> {
    let probe = Lister::new().open(selector).map_err(|error| failed("be opened", &error))?;
    probe.attach("RP2040", Permissions::default()).map_err(|error| failed("reach the Pico", &error))
}

fn reset(session: &mut Session) -> Result<(), HardwareError> {
    session.core(0).and_then(|mut core| core.reset()).map_err(|error| failed("reset the Pico", &error))
}

/// probe-rs keeps the useful part of a message in the error's sources.
fn failed(action: &'static str, error: &(dyn Error + 'static)) -> HardwareError {
    let chain = std::iter::successors(Some(error), |&error| error.source());
    let parts: Vec<String> = chain.map(|error| error.to_string().trim_end_matches('.').into()).collect();
    HardwareError::Probe { action, cause: printable(&parts.join(": ")) }
}
