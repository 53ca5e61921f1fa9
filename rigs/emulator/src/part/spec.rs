//! What a part is built from.

use lcdconform_base::Frequency;
use lcdconform_modules::{Bus, Controller, Font, I2cAddress, Module};

use crate::Fault;

/// A controller that cannot be put in a module.
#[derive(Debug, thiserror::Error)]
#[error("the {controller} has no {bus} bus, which {module} needs: choose another controller or module")]
pub struct WrongBus {
    controller: String,
    bus: Bus,
    module: String,
}

/// One unit of a module. It needs all that its controller's tables allow it to, so it is the worst of the good parts.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PartSpec {
    /// Its glass, bus and electrical figures.
    pub module: Module,
    /// Its execution times, bus timing and reset.
    pub controller: Controller,
    /// Its character ROM.
    pub font: Font,
    /// Its clock, with which execution times scale.
    pub oscillator: Frequency,
    /// What it is strapped to, on I2C.
    pub i2c_address: Option<I2cAddress>,
    /// What is wrong with it.
    pub faults: Vec<Fault>,
}

impl PartSpec {
    /// A good unit as shipped, with a typical oscillator.
    pub fn new(module: &Module) -> Self {
        Self {
            module: module.clone(),
            controller: module.controller.clone(),
            font: module.font,
            oscillator: module.controller.execution.oscillator,
            i2c_address: module.i2c_addresses.first().copied(),
            faults: Vec::new(),
        }
    }

    /// The same module built with another chip, which brings its own font, oscillator and I2C addresses.
    pub fn with_controller(mut self, controller: Controller) -> Result<Self, WrongBus> {
        if !controller.speaks(self.module.bus) {
            return Err(WrongBus {
                controller: controller.name,
                bus: self.module.bus,
                module: self.module.id,
            });
        }
        // A chip is ordered with the module's ROM code, so only its version of that font is its own.
        if self.font.variants().contains(&controller.font) {
            self.font = controller.font;
        }
        if let (Some(strap), Some(i2c)) = (self.i2c_address, &controller.i2c)
            && !i2c.addresses.contains(&strap)
        {
            self.i2c_address = i2c.addresses.first().copied();
        }
        self.oscillator = controller.execution.oscillator;
        self.controller = controller;
        Ok(self)
    }
}
