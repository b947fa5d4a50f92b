//! A device's figures. Its file gives each a nominal value, and a step can change it.

use std::ops::Range;

use gaitrig_text::Problem;

use super::{Device, RigFigures, Table};

/// A figure that some kind of part has.
#[derive(Debug)]
pub(crate) struct Figure {
    pub name: &'static str,
    pub unit: &'static str,
    pub lowest: f64,
    pub highest: f64,
    /// Its value if the file states none.
    pub usual: Option<f64>,
    pub about: &'static str,
}

/// A made-up value could flatter the device, so the file must state it.
pub(crate) const STATED: Option<f64> = None;
/// Unless the file states it, the device has no such limit, and no such setting.
pub(crate) const UNLIMITED: Option<f64> = Some(f64::INFINITY);

/// A struct of figures, with `ALL` to describe them and `of` to fill it in that order.
macro_rules! figures {
    ($(#[$doc:meta])* $type:ident {
        $($field:ident: $name:literal $unit:literal in $lowest:literal..=$highest:literal = $usual:expr, $about:literal;)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct $type {
            $(pub $field: f64,)*
        }

        impl $type {
            pub const ALL: &[$crate::device::Figure] = &[$($crate::device::Figure {
                name: $name,
                unit: $unit,
                lowest: $lowest,
                highest: $highest,
                usual: $usual,
                about: $about,
            },)*];

            pub fn of(values: &[f64]) -> Self {
                let mut values = values.iter().copied();
                Self { $($field: values.next().unwrap_or(f64::NAN),)* }
            }
        }
    };
}
pub(crate) use figures;

/// One adjustable figure of a device, or the like figures of several of its sensors.
#[derive(Debug)]
pub struct Setting {
    pub name: String,
    pub unit: &'static str,
    pub lowest: f64,
    pub highest: f64,
    pub about: &'static str,
    slots: Vec<usize>,
}

/// Where a part's figures lie among the values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots(Range<usize>);

/// A device's settings and their nominal values, as they are collected from its file.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub(super) settings: Vec<Setting>,
    nominal: Vec<f64>,
}

impl Sheet {
    /// Makes a setting of each figure, with `prefix` before its name.
    pub fn read(
        &mut self,
        table: &mut Table,
        figures: &[Figure],
        prefix: &str,
    ) -> Result<Slots, Problem> {
        let start = self.nominal.len();
        for figure in figures {
            let stated =
                table.quantity(figure.name, figure.unit, figure.lowest..=figure.highest)?;
            let example = if figure.unit.is_empty() {
                "…".into()
            } else {
                format!("\"… {}\"", figure.unit)
            };
            let lacks =
                || table.lacks(figure.name, &example).note(format!("it is {}", figure.about));
            self.add(figure, prefix, stated.or(figure.usual).ok_or_else(lacks)?);
        }
        Ok(Slots(start..self.nominal.len()))
    }

    pub fn add(&mut self, figure: &Figure, prefix: &str, value: f64) -> Slots {
        let (Figure { name, unit, lowest, highest, about, .. }, slot) =
            (figure, self.nominal.len());
        if value.is_finite() {
            let name = format!("{prefix} {name}").trim_start().to_owned();
            let (lowest, highest) = (*lowest, *highest);
            self.settings.push(Setting { name, unit, lowest, highest, about, slots: vec![slot] });
        }
        self.nominal.push(value);
        Slots(slot..slot + 1)
    }

    /// Adds a setting for one figure of all sensors of a kind, while their nominal values agree.
    pub fn share(&mut self, name: &str, figure: &Figure, slot: usize) {
        let Some(at) = self.settings.iter().position(|it| it.name == name) else {
            let Figure { unit, lowest, highest, about, .. } = *figure;
            let (name, slots) = (name.to_owned(), vec![slot]);
            return self.settings.push(Setting { name, unit, lowest, highest, about, slots });
        };
        self.settings[at].slots.push(slot);
    }

    /// Drops the shared settings that have no one nominal value, or whose name another has.
    pub(super) fn settle(&mut self) {
        let Self { settings, nominal } = self;
        settings.retain(|it| it.slots.iter().all(|slot| nominal[*slot] == nominal[it.slots[0]]));
    }

    pub fn values(&self, slots: &Slots) -> &[f64] {
        &self.nominal[slots.0.clone()]
    }
}

impl Slots {
    pub fn iter(&self) -> Range<usize> {
        self.0.clone()
    }
}

/// A device, with a value for each of its settings. The default is the nominal `re40-knee`.
#[derive(Clone, Debug)]
pub struct Settings {
    device: &'static Device,
    values: Vec<f64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self::nominal(Device::usual())
    }
}

impl Settings {
    pub fn nominal(device: &'static Device) -> Self {
        Self { device, values: device.sheet.nominal.clone() }
    }

    pub fn device(&self) -> &'static Device {
        self.device
    }

    /// `setting` is one of this device's.
    pub fn get(&self, setting: &Setting) -> f64 {
        self.values[setting.slots[0]]
    }

    /// A value outside the setting's range makes [`crate::run`] end in an error.
    pub fn set(&mut self, setting: &Setting, value: f64) {
        setting.slots.iter().for_each(|slot| self.values[*slot] = value);
    }

    pub fn supply_v(&self) -> f64 {
        self.rig().supply_v
    }

    pub fn load_share_pct(&self) -> f64 {
        self.rig().load_share_pct
    }

    /// Whether all of the load acts on the knee's own lever arm.
    pub fn load_follows(&self) -> bool {
        self.device.setting("following load").is_some_and(|it| self.get(it) == 100.0)
    }

    pub(crate) fn values(&self, slots: &Slots) -> &[f64] {
        &self.values[slots.0.clone()]
    }

    pub(crate) fn rig(&self) -> RigFigures {
        RigFigures::of(&self.values)
    }

    pub(crate) fn flaw(&self) -> Option<String> {
        let is_bad = |it: &&Setting| !(it.lowest..=it.highest).contains(&self.get(it));
        let bad = self.device.settings().iter().find(is_bad)?;
        let Setting { name, unit, lowest, highest, .. } = bad;
        Some(format!("the {name} is {}, outside {lowest} to {highest} {unit}", self.get(bad)))
    }
}
