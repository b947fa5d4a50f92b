//! The names that steps can use with one firmware on one device.

use gaitrig_bench::{Declaration, DeclaredParameter, Device, JointKind};
use gaitrig_trace::{Signal, Source, Trace};

use super::synonyms;
use super::token::folded;

#[derive(Clone, Debug)]
pub struct Vocabulary {
    pub device: &'static Device,
    pub signals: Vec<Signal>,
    pub parameters: Vec<DeclaredParameter>,
    /// Settings and parameters as signals. A run records those that a check reads.
    pub givens: Vec<Signal>,
    joints: Vec<JointKind>,
}

impl Default for Vocabulary {
    fn default() -> Self {
        Self::of_device(Device::usual())
    }
}

impl Vocabulary {
    /// It has the timing signals on every target: where they are not measured, a check on them is
    /// not exercised rather than refused.
    pub fn of_firmware(declaration: &Declaration, device: &'static Device) -> Self {
        let timed = Declaration { clock_hz: 1, ..declaration.clone() };
        let settings =
            device.settings().iter().map(|it| Signal::quantity(&it.name, Source::Rig, it.unit));
        let parameters =
            declaration.parameters.iter().filter(|it| it.elements == 1).map(|it| Signal {
                labels: it.labels.clone(),
                ..Signal::quantity(&it.name, Source::Rig, &it.unit)
            });
        Self {
            signals: gaitrig_bench::signals::signals(&timed, device),
            givens: settings.chain(parameters).collect(),
            parameters: timed.parameters,
            ..Self::of_device(device)
        }
    }

    /// With no signal and no parameter.
    pub fn of_device(device: &'static Device) -> Self {
        let joints = device.joints.iter().map(|it| it.kind).collect();
        Self { device, signals: Vec::new(), parameters: Vec::new(), givens: Vec::new(), joints }
    }

    /// `device` is what a step may name the parts of. The joints are the trace's own.
    pub fn of_trace(trace: &Trace, device: &'static Device) -> Self {
        let signals = trace.channels.iter().map(|channel| channel.signal.clone()).collect();
        let has_angle =
            |joint: &JointKind| trace.channel(&format!("{} angle", joint.name())).is_some();
        let joints = JointKind::ALL.into_iter().filter(has_angle).collect();
        Self { signals, joints, ..Self::of_device(device) }
    }

    /// The signal of this name, or of a name that means the same.
    pub fn signal(&self, name: &str) -> Option<&Signal> {
        let all = || self.signals.iter().chain(&self.givens);
        self.readings_of(name)
            .into_iter()
            .find_map(|name| all().find(|it| folded(&it.name) == name))
    }

    /// `name`, folded, and then the names that it may stand for. Where there is one joint, its name
    /// may be left out: `knee motor current` is the `motor current`.
    pub fn readings_of(&self, name: &str) -> Vec<String> {
        let name = folded(name);
        let mut readings: Vec<String> = synonyms::readings_of(&name).map(String::from).collect();
        for joint in self.joints.iter().map(|it| it.name()) {
            let Some(own) = name.strip_prefix(joint).and_then(|it| it.strip_prefix(' ')) else {
                continue;
            };
            readings.extend(synonyms::readings_of(own).skip(1).map(|it| format!("{joint} {it}")));
            readings.extend(
                synonyms::readings_of(own).filter(|_| self.joints.len() == 1).map(String::from),
            );
        }
        readings
    }

    /// `name` with each joint's name before it, on a device where it could be either's.
    pub fn for_each_joint(&self, name: &str) -> impl Iterator<Item = String> {
        let joints = self.joints.iter().filter(|_| self.joints.len() > 1);
        joints.flat_map(move |joint| self.readings_of(&format!("{} {name}", joint.name())))
    }
}
