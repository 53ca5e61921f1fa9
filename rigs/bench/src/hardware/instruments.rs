//! The supply, the backlight's supply and the meter. Every voltage that is commanded passes the checks here.

use std::thread;
use std::time::{Duration, Instant};

use lcdconform_base::{Current, Voltage};
use lcdconform_modules::Module;

use super::rig_file::{InstrumentSetup, SupplySetup};
use super::scpi::Scpi;
use super::{HardwareError, RigFile, duration};
use crate::RigError;

/// The highest supply of the 74LVC8T245.
const SHIFTER_LIMIT: Voltage = Voltage::from_volts(5.5);
/// How far above its highest forward voltage a backlight may be driven, so that one which needs more is seen to.
const BACKLIGHT_HEADROOM_VOLTS: f64 = 0.5;
const SETTLING_POLL: Duration = Duration::from_millis(20);

pub(super) struct Instruments {
    supply: Option<SupplySetup>,
    backlight: Option<InstrumentSetup>,
    meter: Option<InstrumentSetup>,
    /// One for each instrument, however many roles it has.
    connections: Vec<Scpi>,
    /// What the supply is known to give.
    pub vdd: Option<Voltage>,
    /// Whether the supply's output may be on.
    supply_on: bool,
}

impl Instruments {
    pub fn new(rig: &RigFile) -> Self {
        let (supply, backlight, meter) = (rig.supply.clone(), rig.backlight.clone(), rig.meter.clone());
        Self { supply, backlight, meter, connections: Vec::new(), vdd: None, supply_on: false }
    }

    pub fn reads_current(&self) -> bool {
        self.meter.is_some() || self.supply.as_ref().is_some_and(|supply| supply.fixture_current.is_some())
    }

    /// Each instrument's role, and its name or why it gives none.
    pub fn identify(&mut self) -> Vec<(&'static str, Result<String, HardwareError>)> {
        let supply = self.supply.clone().map(|supply| supply.instrument);
        [("supply", supply), ("backlight supply", self.backlight.clone()), ("meter", self.meter.clone())]
            .into_iter()
            .filter_map(|(role, setup)| Some((role, self.with(role, &setup?, |scpi| Ok(scpi.name.clone())))))
            .collect()
    }

    /// Does `job` on the instrument's channel. After a failure the connection is made anew, so that a late answer
    /// is never taken for the next one.
    fn with<T>(
        &mut self,
        role: &'static str,
        setup: &InstrumentSetup,
        job: impl FnOnce(&mut Scpi) -> Result<T, HardwareError>,
    ) -> Result<T, HardwareError> {
        let mut scpi = match self.connections.iter().position(|scpi| scpi.place == setup.place) {
            Some(index) => self.connections.swap_remove(index),
            None => Scpi::connect(role, setup)?,
        };
        scpi.role = role;
        if let Some(channel) = setup.channel {
            scpi.command(&format!("INST:NSEL {channel}"))?;
            // Otherwise VDD could go to the backlight, or the other way round.
            let chosen = scpi.number("INST:NSEL?", "")?;
            if chosen != f64::from(channel) {
                return Err(scpi.unexpected("INST:NSEL?", chosen.to_string(), channel));
            }
        }
        let outcome = job(&mut scpi)?;
        self.connections.push(scpi);
        Ok(outcome)
    }

    pub fn set_vdd(&mut self, module: &Module, voltage: Voltage) -> Result<(), RigError> {
        let supply = self.supply.clone().ok_or(RigError::Lacks("adjustable supply"))?;
        if voltage > module.ratings.vdd_max {
            return Err(RigError::AboveRating { asked: voltage, rating: module.ratings.vdd_max });
        }
        if voltage > SHIFTER_LIMIT {
            return Err(HardwareError::AboveShifters(voltage).into());
        }
        if self.vdd == Some(voltage) {
            return Ok(());
        }
        (self.vdd, self.supply_on) = (None, true);
        let deadline = Instant::now() + duration(supply.instrument.timeout);
        self.with("supply", &supply.instrument, |scpi| {
            switch_on(scpi, voltage, supply.current_limit)?;
            loop {
                let volts = scpi.number("MEAS:VOLT?", "V")?;
                if (volts - voltage.as_volts()).abs() <= 0.05 {
                    return Ok(());
                }
                if Instant::now() >= deadline {
                    scpi.command("OUTP OFF")?;
                    return Err(scpi.unexpected("MEAS:VOLT?", volts.to_string(), voltage));
                }
                thread::sleep(SETTLING_POLL);
            }
        })?;
        self.vdd = Some(voltage);
        Ok(())
    }

    /// The current into VDD, in amperes.
    pub fn supply_current(&mut self) -> Result<f64, RigError> {
        match (self.meter.clone(), self.supply.clone()) {
            // Its leads may be either way round.
            (Some(meter), _) => {
                Ok(self.with("meter", &meter, |scpi| scpi.number("MEAS:CURR:DC?", "A"))?.abs())
            }
            (None, Some(SupplySetup { instrument, fixture_current: Some(own), .. })) => {
                Ok(self.with("supply", &instrument, |scpi| scpi.number("MEAS:CURR?", "A"))? - own.as_amps())
            }
            _ => Err(RigError::Lacks("meter")),
        }
    }

    /// Drives `current` through the backlight for as long as it takes to read its voltage.
    pub fn backlight_voltage(&mut self, module: &Module, current: Current) -> Result<f64, RigError> {
        let setup = self.backlight.clone().ok_or(RigError::Lacks("supply for the backlight"))?;
        let rated = module.backlights.iter().filter(|backlight| backlight.current >= current);
        let highest = rated
            .map(|backlight| backlight.forward_voltage.max)
            .max()
            .ok_or(HardwareError::AboveBacklight(current))?;
        let ceiling =
            Voltage::from_volts(highest.as_volts() + BACKLIGHT_HEADROOM_VOLTS).min(module.ratings.vdd_max);
        let deadline = Instant::now() + duration(setup.timeout);
        Ok(self.with("backlight supply", &setup, |scpi| {
            let volts = switch_on(scpi, ceiling, current)
                .and_then(|()| settled_voltage(scpi, ceiling, current, deadline));
            let off = scpi.command("OUTP OFF");
            volts.and_then(|volts| off.map(|()| volts))
        })?)
    }
}

/// The output goes on only once the instrument has repeated both settings: it may hold 24 V from its last user.
fn switch_on(scpi: &mut Scpi, voltage: Voltage, current: Current) -> Result<(), HardwareError> {
    // Rounded down, so that a setting at the rating stays inside it.
    let (volts, amps) = ((voltage.as_volts() * 1e3 + 1e-6).floor() / 1e3, current.as_amps());
    for (setting, unit, value, tolerance) in [("VOLT", "V", volts, 0.011), ("CURR", "A", amps, 0.0011)] {
        scpi.command(&format!("{setting} {value:.4}"))?;
        let query = format!("{setting}?");
        let taken = scpi.number(&query, unit)?;
        if (taken - value).abs() > tolerance {
            scpi.command("OUTP OFF")?;
            return Err(scpi.unexpected(&query, taken.to_string(), value));
        }
    }
    scpi.command("OUTP ON")
}

/// The voltage once the supply has reached its current or its ceiling. Before that it is still on its way up.
fn settled_voltage(
    scpi: &mut Scpi,
    ceiling: Voltage,
    current: Current,
    deadline: Instant,
) -> Result<f64, HardwareError> {
    loop {
        let amps = scpi.number("MEAS:CURR?", "A")?;
        let volts = scpi.number("MEAS:VOLT?", "V")?;
        if amps >= 0.9 * current.as_amps() || volts >= ceiling.as_volts() - 0.05 {
            return Ok(volts);
        }
        if Instant::now() >= deadline {
            return Err(scpi.unexpected("MEAS:CURR?", amps.to_string(), current));
        }
        thread::sleep(SETTLING_POLL);
    }
}

impl Drop for Instruments {
    fn drop(&mut self) {
        if let Some(supply) = self.supply.clone().filter(|_| self.supply_on) {
            // The query holds the connection open until the command has been taken. The load switch is off already.
            let _ = self.with("supply", &supply.instrument, |scpi| {
                scpi.command("OUTP OFF")?;
                scpi.number("VOLT?", "V")
            });
        }
    }
}
