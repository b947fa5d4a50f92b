//! `[wiring]` and `[watch]`: which sensors reach the chip's pins. What the entries say of pins and
//! symbols is for the emulator to read.

use std::sync::Arc;

use gaitrig_text::{Problem, did_you_mean, folded};
use serde::Deserialize;
use toml::Value;

use super::file::Entries;
use super::table::{Place, Table};
use super::{DeviceFile, Joint};

const SETTINGS: [&str; 4] = ["chip", "crystal", "oscillator", "tick"];

/// One line of `[wiring]` or `[watch]`.
#[derive(Clone, Debug)]
pub struct Entry {
    pub name: String,
    pub value: Value,
    place: Place,
}

impl Entry {
    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Problem {
        self.place.refuse(message, help)
    }

    /// Whether it wires a chip on SPI or I²C.
    pub fn is_on_a_bus(&self) -> bool {
        self.value.get("chip").is_some()
    }

    fn is_named(&self, name: &str) -> bool {
        folded(&self.name.replace('_', " ")) == folded(name)
    }
}

#[derive(Debug)]
pub struct Wiring {
    /// One for each of the device's joints.
    pub bridges: Vec<Entry>,
    /// One for each of its sensors.
    pub sensors: Vec<Entry>,
    pub signals: Vec<Entry>,
    pub parameters: Vec<Entry>,
    settings: Vec<Entry>,
    place: Place,
}

impl Wiring {
    pub fn setting(&self, key: &str) -> Option<&Entry> {
        self.settings.iter().find(|it| it.is_named(key))
    }

    /// `example` is the text after the equals sign.
    pub fn required(&self, key: &str, example: &str) -> Result<&Entry, Problem> {
        self.setting(key).ok_or_else(|| {
            self.refuse(format!("[wiring] has no {key}"), format!("add `{key} = {example}`"))
        })
    }

    /// A complaint about its file as a whole.
    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Problem {
        self.place.refuse(message, help)
    }
}

#[derive(Deserialize)]
struct StoredWatch {
    parameters: Entries,
}

/// The entries of a file and of those that it extends. A later one replaces an earlier.
#[derive(Default)]
pub(super) struct Layers {
    /// Of the nearest file that has `[wiring]`.
    place: Option<Place>,
    wiring: Vec<Entry>,
    signals: Vec<Entry>,
    parameters: Vec<Entry>,
}

impl Layers {
    pub fn lay_over(
        &mut self,
        file: &Arc<DeviceFile>,
        wiring: Option<Entries>,
        mut signals: Entries,
    ) -> Result<(), Problem> {
        /// For the places of the parameters, which a plain value does not keep.
        #[derive(Deserialize)]
        struct Stored {
            watch: StoredWatch,
        }
        let mut parameters = Entries::new();
        if signals.remove("parameters").is_some() {
            let stored: Stored =
                gaitrig_text::parse_toml(&file.text).map_err(|it| it.in_file(&file.name))?;
            parameters = stored.watch.parameters;
        }
        self.place = wiring.as_ref().map(|_| Place::whole(file)).or(self.place.take());
        lay(&mut self.wiring, file, wiring.unwrap_or_default())?;
        lay(&mut self.signals, file, signals)?;
        lay(&mut self.parameters, file, parameters)
    }

    /// For a sensor or a joint that a file does `without`.
    pub fn remove(&mut self, name: &str) {
        self.wiring.retain(|it| !it.is_named(name) && !it.is_named(&format!("{name} bridge")));
    }

    pub fn is_empty(&self) -> bool {
        self.place.is_none() && self.signals.is_empty() && self.parameters.is_empty()
    }

    /// Leaves in `sensors` those that are wired.
    pub fn connect(self, joints: &[Joint], sensors: &mut Vec<Table>) -> Result<Wiring, Problem> {
        let Self { place, mut wiring, signals, parameters } = self;
        let Some(place) = place else {
            let help = "add [wiring]; firmware on the link declares its own signals";
            let problem = Problem::new("[watch] needs [wiring]").help(help);
            let stray = signals.iter().chain(&parameters).take(1);
            return Err(stray.fold(problem, |problem, it| it.place.mark(problem)));
        };
        let mut known: Vec<String> = SETTINGS.map(String::from).into();
        known.extend(
            joints
                .iter()
                .map(|it| it.own("bridge"))
                .chain(sensors.iter().map(|it| it.name.clone())),
        );
        let mut take =
            |name: &str| Some(wiring.remove(wiring.iter().position(|it| it.is_named(name))?));
        let settings = SETTINGS.into_iter().filter_map(&mut take).collect();
        let bridge = |it: &Joint| {
            take(&it.own("bridge")).or_else(|| take(&format!("{} bridge", it.kind.name())))
        };
        let bridges: Vec<_> = joints.iter().map(bridge).collect();
        let mut wired = Vec::new();
        sensors.retain(|table| take(&table.name).map(|entry| wired.push(entry)).is_some());
        if let Some(stray) = wiring.first() {
            let help = did_you_mean(&stray.name, known.iter().map(String::as_str));
            return Err(stray.refuse(format!("the device has no \"{}\" to wire", stray.name), help));
        }
        if let Some((joint, _)) = joints.iter().zip(&bridges).find(|(_, bridge)| bridge.is_none()) {
            let help =
                format!(r#"add `"{}" = {{ flex = "PB6", extend = "PB7" }}`"#, joint.own("bridge"));
            return Err(
                place.refuse(format!("[wiring] has no bridge for the {}", joint.kind.name()), help)
            );
        }
        let bridges = bridges.into_iter().flatten().collect();
        Ok(Wiring { bridges, sensors: wired, signals, parameters, settings, place })
    }
}

fn lay(entries: &mut Vec<Entry>, file: &Arc<DeviceFile>, stored: Entries) -> Result<(), Problem> {
    let mut stored: Vec<_> = stored.into_iter().collect();
    stored.sort_by_key(|(name, _)| name.span().start);
    let mut own: Vec<Entry> = Vec::new();
    for (name, value) in stored {
        let (place, plain) = (Place::of(file, &value), name.get_ref().replace('_', " "));
        if own.iter().any(|it| it.is_named(&plain)) {
            return Err(place.refuse("this is set twice", "keep one of the two"));
        }
        entries.retain(|it| !it.is_named(&plain));
        own.push(Entry { name: name.into_inner(), value: value.into_inner(), place });
    }
    entries.append(&mut own);
    Ok(())
}
