//! The parts of a device that can fail.

use super::FaultKind::{self, *};
use super::Magnitudes;
use crate::{Device, Role, Sensor};

pub const MAX_PARTS: usize = 32;

/// A number is the index of a sensor or a joint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    Sensor(usize),
    Supply,
    Motor(usize),
    /// The way of the commands to a drive. Only one that has a time-out can lose them.
    Drive(usize),
    /// The microcontroller, or the firmware on it. Only at the pins.
    Processor,
    Link,
}

#[derive(Debug)]
pub struct PartInfo {
    pub(crate) name: String,
    index: usize,
    pub(crate) kind: PartKind,
    faults: Vec<FaultKind>,
    magnitudes: Option<Magnitudes>,
    is_one_reading: bool,
}

impl PartInfo {
    pub(crate) fn all_of(device: &Device) -> Vec<Self> {
        let part = |name: String, kind, faults: &[FaultKind], magnitudes, is_one_reading| Self {
            name,
            index: 0,
            kind,
            faults: faults.to_vec(),
            magnitudes,
            is_one_reading,
        };
        let can_fail = |(_, it): &(usize, &Sensor)| {
            !(it.kind.faults().is_empty() || it.role == Role::Supply && it.name == "supply")
        };
        let of_sensor = |(at, Sensor { name, kind, .. }): (usize, &Sensor)| {
            let is_on_a_bus = device.wiring.as_ref().is_some_and(|it| it.sensors[at].is_on_a_bus());
            let of_chips = if is_on_a_bus { &[Unresponsive, Grounded, Reset][..] } else { &[] };
            part(
                name.clone(),
                PartKind::Sensor(at),
                &[kind.faults(), of_chips].concat(),
                kind.magnitudes(),
                kind.is_one_reading(),
            )
        };
        let mut parts: Vec<Self> =
            device.sensors.iter().enumerate().filter(can_fail).map(of_sensor).collect();
        let faults = &[Silent, Noisy, Biased, Drifting, Intermittent];
        parts.push(part("supply".into(), PartKind::Supply, faults, Some(Magnitudes::SUPPLY), true));
        for (at, joint) in device.joints.iter().enumerate() {
            let faults = &[Silent, Stuck, Intermittent, Reversed, Jammed];
            parts.push(part(joint.own("motor"), PartKind::Motor(at), faults, None, false));
            if joint.nominal.1.time_out_ms.is_finite() {
                parts.push(part(
                    joint.own("drive"),
                    PartKind::Drive(at),
                    &[Silent, Intermittent],
                    None,
                    true,
                ));
            }
        }
        if device.wiring.is_some() {
            parts.push(part("firmware".into(), PartKind::Processor, &[Hung], None, true));
            parts.push(part("chip".into(), PartKind::Processor, &[Undervolted], None, true));
        }
        let faults = &[Silent, Stuck, Noisy, Delayed, Intermittent, Garbled];
        parts.push(part("link".into(), PartKind::Link, faults, None, true));
        parts.into_iter().enumerate().map(|(index, part)| Self { index, ..part }).collect()
    }
}

/// One of [`Device::parts`].
#[derive(Clone, Copy, Debug)]
pub struct Part(pub(crate) &'static PartInfo);

impl PartialEq for Part {
    fn eq(&self, other: &Self) -> bool {
        self.0.name == other.0.name
    }
}

impl Eq for Part {}

impl Part {
    pub fn name(self) -> &'static str {
        &self.0.name
    }

    /// Its place among the device's parts.
    pub fn index(self) -> usize {
        self.0.index
    }

    pub fn kind(self) -> PartKind {
        self.0.kind
    }

    /// The kinds of fault that make sense for it.
    pub fn faults(self) -> &'static [FaultKind] {
        &self.0.faults
    }

    pub(super) fn magnitudes(self) -> Option<Magnitudes> {
        self.0.magnitudes
    }

    /// False if its faults act on different things, so that a later one replaces no earlier.
    pub(super) fn is_one_reading(self) -> bool {
        self.0.is_one_reading
    }

    /// Whether its faults change the plant, and reach the firmware only through healthy sensors.
    pub(crate) fn is_physical(self) -> bool {
        matches!(self.kind(), PartKind::Supply | PartKind::Motor(_) | PartKind::Drive(_))
    }
}
