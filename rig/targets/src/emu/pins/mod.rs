//! An image that knows nothing of the rig, on a chip with the device's parts at its pins.

mod log;
mod powered;
mod stopwatch;
mod watch;
mod wiring;

use std::sync::{Arc, Mutex, PoisonError};

use gaitrig_bench::{Declaration, Device, Wiring};
use gaitrig_text::Problem;

pub(super) use self::powered::Powered;
use self::watch::Watch;
use super::circuit::{Frame, MS_NS, Trouble};
use super::machine::{Goal, Machine};
use crate::image::Image;

/// How long an image is given to set up its clock, when that is all that is asked of it.
const CLOCK_SET_UP_MS: u64 = 200;

/// The wired devices that one image has been fitted to, as reading its debug information takes time.
#[derive(Default)]
pub(super) struct Boards(Mutex<Vec<Arc<Rigged>>>);

impl Boards {
    pub fn rig(&self, image: &Arc<Image>, device: &'static Device) -> Result<Arc<Rigged>, Problem> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let texts = |it: &'static Device| it.files.iter().map(|file| &file.text);
        if let Some(rigged) = known.iter().find(|it| texts(it.device).eq(texts(device))) {
            return Ok(rigged.clone());
        }
        Ok(known.push_mut(Arc::new(Rigged::new(image.clone(), device)?)).clone())
    }
}

/// An image and a wired device that have been found to fit each other.
pub(super) struct Rigged {
    pub device: &'static Device,
    wiring: &'static Wiring,
    image: Arc<Image>,
    /// The `tick` function.
    tick: (&'static str, u32),
    watch: Watch,
}

impl Rigged {
    fn new(image: Arc<Image>, device: &'static Device) -> Result<Self, Problem> {
        let wiring =
            device.wiring.as_ref().ok_or_else(|| Problem::new("the device has no [wiring]"))?;
        wiring::assemble(device, wiring)?;
        let entry = wiring.required("tick", "\"control_step\"")?;
        let help =
            "name the function or the interrupt handler that runs once in each control period";
        let name = entry.value.as_str().ok_or_else(|| entry.refuse("this is no name", help))?;
        let tick = (name, image.function(name).map_err(|flaw| entry.refuse(flaw, help))?);
        Ok(Self { device, wiring, tick, watch: Watch::new(wiring, &image)?, image })
    }

    /// The chip at power-on, about to run to its first tick.
    fn machine(&self) -> Result<Machine, String> {
        let (hse, circuit) =
            wiring::assemble(self.device, self.wiring).map_err(|it| it.to_string())?;
        let mut machine = Machine::wired(&self.image.flash, hse, circuit)?;
        (machine.stack_floor, machine.goal) = (self.image.stack.start, Some(self.entry()));
        Ok(machine)
    }

    fn entry(&self) -> Goal {
        Goal::Address(self.tick.1, None)
    }

    pub fn declaration(&self, name: String) -> Result<Declaration, Problem> {
        let declaration = Declaration {
            name,
            is_at_pins: true,
            build_id: self.image.build_id.unwrap_or_default(),
            clock_hz: self.clock_hz().map_err(Problem::new)?,
            signals: self.watch.signals.clone(),
            parameters: self.watch.parameters.clone(),
            ..Declaration::default()
        };
        match declaration.flaw_on(self.device) {
            Some(flaw) => {
                Err(self.wiring.refuse(format!("[watch] has {flaw}"), "rename it, or leave it out"))
            }
            None => Ok(declaration),
        }
    }

    /// The core's clock once the image has set it up. Whatever goes wrong, a scenario will tell.
    fn clock_hz(&self) -> Result<u32, String> {
        let mut machine = self.machine()?;
        let counts: Vec<_> = self.device.channels.iter().map(|it| it.scale.zero).collect();
        let troubles = vec![Trouble::default(); self.device.sensors.len()];
        machine.with_io(|io| io.sense(&Frame { tick: 0, counts: &counts, troubles: &troubles }, 0));
        machine.run_to_ns(CLOCK_SET_UP_MS * MS_NS);
        Ok(machine.core_hz().try_into().unwrap_or(u32::MAX))
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::emu::images;
    use crate::emu::machine::Stop;

    /// The production image polls SPI and I²C, as it starts its IMUs and then for each sample.
    #[test]
    fn skipping_the_laps_of_a_wait_changes_no_byte_and_no_cycle() {
        let file =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("../../scenarios/devices/production.toml");
        let device =
            Device::load("own", &|name, _| Ok((name == "own").then(|| file.clone()))).unwrap();
        let image = Arc::new(Image::read(&images::production()).unwrap());
        let rigged = Rigged::new(image, device.at_pins().unwrap()).unwrap();
        let [skipping, plain] = [true, false].map(|skips| {
            let mut machine = rigged.machine().unwrap();
            machine.goal = None;
            if !skips {
                machine.run_every_lap();
            }
            let mut ends = Vec::new();
            for tick in 0..100 {
                let (counts, troubles) = (&[1000 + tick as i32; 64], &[Trouble::default(); 16]);
                machine.with_io(|io| {
                    io.sense(&Frame { tick, counts, troubles }, u64::from(tick) * MS_NS)
                });
                assert_eq!(machine.run_to_ns(u64::from(tick + 1) * MS_NS), Stop::Spent);
                ends.push((machine.cycles(), machine.registers()));
            }
            let ram: Vec<_> = machine
                .with_ram(|ram| crate::image::SRAM.chain(crate::image::CCM).map(ram).collect());
            (ends, ram, machine.skipped_cycles())
        });
        assert!(skipping.0 == plain.0 && skipping.1 == plain.1);
        assert!(skipping.2 > 1_000_000 && plain.2 == 0, "{}", skipping.2);
    }
}
