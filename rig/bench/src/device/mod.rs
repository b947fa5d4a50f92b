//! The device as data. Its file decides the plant, the sensors' channels, the parts that can fail,
//! the signals and the settings.

mod file;
mod joint;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod wiring;

use std::sync::{Arc, LazyLock};

use gaitrig_text::{Problem, did_you_mean, folded};

use self::file::Tables;
pub use self::file::{BUNDLED, DeviceFile, Finder};
pub(crate) use self::joint::{ActuatorFigures, LimbFigures};
pub use self::joint::{Joint, JointKind, Mode};
pub(crate) use self::settings::{Figure, STATED, Sheet, Slots, UNLIMITED, figures};
pub use self::settings::{Setting, Settings};
pub(crate) use self::table::Table;
pub use self::wiring::{Entry, Wiring};
use crate::fault::{MAX_PARTS, PartInfo};
use crate::pace::Pace;
use crate::sensor::{Channel, MAX_CHANNELS, Sensor};
use crate::{Part, PartKind, Role, Sabotage};

const TICK_RATE_HZ: f64 = 1000.0;
pub const MAX_JOINTS: usize = JointKind::ALL.len();

figures! {
    /// Those of `[settings]`, which belong to no one part.
    RigFigures {
        wearer_mass_kg: "wearer mass" "kg" in 10.0..=300.0 = Some(75.0), "scales the joints' moments";
        load_share_pct: "load share" "%" in 0.0..=200.0 = Some(100.0), "the part of those moments that reaches this leg";
        supply_v: "supply voltage" "V" in 0.0..=100.0 = STATED, "at the bridge";
        ambient_degc: "ambient temperature" "degC" in -40.0..=85.0 = Some(25.0), "of the air around the housing";
        thigh_length_m: "thigh length" "m" in 0.1..=0.7 = Some(0.42), "from hip to knee";
        shank_length_m: "shank length" "m" in 0.1..=0.7 = Some(0.42), "from knee to ankle";
        ankle_height_m: "ankle height" "m" in 0.0..=0.2 = Some(0.07), "from ankle to sole";
        toe_length_m: "toe length" "m" in 0.0..=0.3 = Some(0.15), "from under the ankle to the toe";
        noise_pct: "sensor noise" "%" in 0.0..=10000.0 = Some(100.0), "scales every sensor's noise";
        bias_pct: "sensor bias" "%" in 0.0..=10000.0 = Some(100.0), "scales every sensor's bias";
    }
}

#[derive(Debug)]
pub struct Device {
    /// As the step or the project names it.
    pub name: String,
    /// Its own file first, then what that extends.
    pub files: Vec<Arc<DeviceFile>>,
    /// Of a device that [`Self::at_pins`] has given.
    pub wiring: Option<Wiring>,
    at_pins: Option<Box<Self>>,
    pub control_rate_hz: f64,
    /// The knee before the ankle.
    pub joints: Vec<Joint>,
    pub sensors: Vec<Sensor>,
    /// Those of all sensors, in their order.
    pub channels: Vec<Channel>,
    pub sabotages: Vec<Sabotage>,
    pub(crate) parts: Vec<PartInfo>,
    sheet: Sheet,
}

impl Device {
    /// `re40-knee`, for a scenario that names no device.
    pub fn usual() -> &'static Self {
        static USUAL: LazyLock<&Device> = LazyLock::new(|| {
            Device::load(BUNDLED[0].0, &|_, _| Ok(None)).expect("tests load the bundled devices")
        });
        *USUAL
    }

    /// Load each device once: it stays for as long as the program runs, so that steps, events and
    /// results can hold its parts and settings as plain values.
    pub fn load(name: &str, find: Finder) -> Result<&'static Self, Problem> {
        let tables = Tables::read(name, find)?;
        let is_wired = !tables.wiring.is_empty();
        let mut device = Self::read(name, tables, false)?;
        if is_wired {
            device.at_pins = Some(Box::new(Self::read(name, Tables::read(name, find)?, true)?));
        }
        Ok(Box::leak(Box::new(device)))
    }

    /// If its file has `[wiring]`: the device as firmware finds it at the chip's pins, with only the
    /// sensors that are wired, and with the faults that only pins have.
    pub fn at_pins(&self) -> Option<&Self> {
        self.at_pins.as_deref().or(self.wiring.as_ref().map(|_| self))
    }

    fn read(name: &str, mut tables: Tables, is_at_pins: bool) -> Result<Self, Problem> {
        let rate_hz = tables.top.quantity("control rate", "Hz", 1.0..=1000.0)?;
        let rate_hz = rate_hz.ok_or_else(|| tables.top.lacks("control rate", "\"… Hz\""))?;
        let mut sheet = Sheet::default();
        let rig = sheet.read(&mut tables.settings, RigFigures::ALL, "")?;
        let not_here = "a joint's figures go under [joints.knee] or [joints.ankle], and a sensor's under its own heading";
        tables.settings.finish().map_err(|problem| problem.note(not_here))?;
        if RigFigures::of(sheet.values(&rig)).supply_v == 0.0 {
            let help = "give the battery's voltage; a step can cut it";
            return Err(tables.settings.refuse("supply voltage", "nothing runs on 0 V", help));
        }
        let mut device = Self {
            name: name.to_owned(),
            control_rate_hz: rate_hz,
            joints: joints(&mut tables, 1e3 / rate_hz, &mut sheet)?,
            files: tables.files,
            wiring: None,
            at_pins: None,
            sensors: Vec::new(),
            channels: Vec::new(),
            sabotages: Vec::new(),
            parts: Vec::new(),
            sheet,
        };
        if is_at_pins {
            device.wiring = Some(tables.wiring.connect(&device.joints, &mut tables.sensors)?);
        }
        tables.sensors.iter_mut().try_for_each(|table| device.add_sensor(table))?;
        device.sheet.settle();
        device.parts = PartInfo::all_of(&device);
        device.sabotages = Sabotage::all_of(&device);
        Ok(device)
    }

    fn add_sensor(&mut self, table: &mut Table) -> Result<(), Problem> {
        let mut sensor = Sensor::read(table, &self.joints, &mut self.sheet, &mut self.channels)?;
        if self.wiring.is_some() && sensor.role == Role::Imu {
            // The firmware sets the chip's own rate.
            sensor.pace = Pace::new(TICK_RATE_HZ, 0);
        }
        table.finish()?;
        let has_role = |it: &Sensor| it.is_wearers_switch() && it.role == sensor.role;
        if let Some(other) = self.sensors.iter().find(|it| has_role(it)) {
            let message = format!("the device has one of this kind already: the {}", other.name);
            return Err(table.place.refuse(message, "keep one of the two"));
        }
        self.sensors.push(sensor);
        let parts = PartInfo::all_of(self);
        // A step can also name a part with its joint's name in front, and the supply as the battery.
        let is_of_the_rig = |it: &&PartInfo| !matches!(it.kind, PartKind::Sensor(_));
        let with_joint = |it: &PartInfo| format!("{} {}", self.joints[0].kind.name(), it.name);
        let aliases: Vec<String> =
            parts.iter().filter(is_of_the_rig).map(with_joint).chain(["battery".into()]).collect();
        let twin = twin(parts.iter().map(|it| &it.name).chain(&aliases))
            .or_else(|| twin(self.channels.iter().map(|it| &it.name)))
            .or_else(|| twin(self.sheet.settings.iter().map(|it| &it.name)));
        if let Some(name) = twin {
            let message = format!("with this sensor, \"{name}\" would mean two things");
            return Err(table.place.refuse(message, "rename the sensor"));
        }
        if self.channels.len() > MAX_CHANNELS || parts.len() > MAX_PARTS {
            let message =
                format!("a device has at most {MAX_CHANNELS} channels and {MAX_PARTS} parts");
            return Err(table
                .place
                .refuse(message, "leave out the sensors that the firmware does not read"));
        }
        Ok(())
    }

    pub fn is_usual(&self) -> bool {
        matches!(&self.files[..], [only] if only.path.is_none() && only.text == BUNDLED[0].1)
    }

    pub fn settings(&self) -> &[Setting] {
        &self.sheet.settings
    }

    pub fn setting(&self, name: &str) -> Option<&Setting> {
        self.settings().iter().find(|it| it.name == name)
    }

    /// All that can fail.
    pub fn parts(&'static self) -> impl ExactSizeIterator<Item = Part> + Clone {
        // The link is the last.
        self.named_parts().take(self.parts.len() - usize::from(self.wiring.is_some()))
    }

    /// All that a condition can speak of. At the pins that includes the link, which never fails.
    pub fn named_parts(&'static self) -> impl ExactSizeIterator<Item = Part> + Clone {
        self.parts.iter().map(Part)
    }

    pub fn part(&'static self, name: &str) -> Option<Part> {
        self.parts().find(|it| it.name() == name)
    }

    pub fn has(&self, role: Role) -> bool {
        self.sensors.iter().any(|it| it.role == role)
    }

    /// The index of a joint.
    pub fn joint(&self, kind: JointKind) -> Option<usize> {
        self.joints.iter().position(|it| it.kind == kind)
    }

    /// The index of a channel, by its name in any letter case.
    pub fn channel(&self, name: &str) -> Option<usize> {
        self.channels.iter().position(|it| folded(&it.name) == folded(name))
    }

    /// When the loop and the firmware exchange. At the pins, the firmware keeps its own time.
    pub(crate) fn control_pace(&self) -> Pace {
        Pace::new(if self.wiring.is_some() { TICK_RATE_HZ } else { self.control_rate_hz }, 0)
    }
}

fn joints(tables: &mut Tables, period_ms: f64, sheet: &mut Sheet) -> Result<Vec<Joint>, Problem> {
    let mut kinds = Vec::new();
    for table in &mut tables.joints {
        let Some(kind) = JointKind::ALL.into_iter().find(|it| it.name() == folded(&table.name))
        else {
            let help = did_you_mean(&table.name, JointKind::ALL.map(JointKind::name));
            return Err(table
                .place
                .refuse(format!("gaitrig has no model of a {}", table.name), help));
        };
        kinds.push((kind, table));
    }
    if kinds.is_empty() {
        let help = "add [joints.knee] or [joints.ankle], or `extends = \"re40-knee\"`";
        return Err(tables.top.place.refuse("the device has no joint", help));
    }
    kinds.sort_by_key(|(kind, _)| *kind as u8);
    let is_alone = kinds.len() == 1;
    kinds.into_iter().map(|(kind, it)| Joint::read(it, kind, is_alone, period_ms, sheet)).collect()
}

fn twin<'a>(mut names: impl Iterator<Item = &'a String>) -> Option<String> {
    let mut seen = std::collections::BTreeSet::new();
    names.find(|name| !seen.insert(folded(name))).cloned()
}
