//! What the rig did, as it reached the firmware: the signals that a rule's conditions read.

use gaitrig_trace::{ABSENT, Channel, Signal, Source};

use crate::fault::{Delivery, Shown, device_of};
use crate::witness::Witness;
use crate::world::Sensed;
use crate::{Action, Activity, Declaration, Device, Event, Fault, FaultKind};

pub const POWER: &str = "power";
/// The labels of [`device_signal`]. A fault is hidden while no frame shows it.
const DEVICE_LABELS: [&str; 3] = ["none", "met", "hidden"];
pub const NO_FAULT: f32 = 0.0;
pub const MET_FAULT: f32 = 1.0;
const HIDDEN_FAULT: f32 = 2.0;

/// The name of the signal that says whether a device has a fault. A run has it if it injects one.
pub fn device_signal(device: Device) -> String {
    format!("injected {} fault", device.name())
}

/// The name of the signal that is 0 without this fault, and with it the fault's size, or else 1. It
/// is absent while no frame tells: in a gap in the link, and under another fault of the device.
pub fn fault_signal(device: Device, kind: FaultKind) -> String {
    format!("injected {} {}", device.name(), kind.name())
}

/// `name`, unless the firmware has a signal of that name, which steps must go on reading.
pub fn free_name(name: &str, declaration: &Declaration) -> String {
    let is_taken = declaration.signals.iter().any(|it| it.signal.name.eq_ignore_ascii_case(name));
    if is_taken { format!("rig {name}") } else { name.to_owned() }
}

/// Those that every run has, in the order of [`Deeds::record`]'s row.
pub(crate) fn signals(declaration: &Declaration) -> [Signal; 4] {
    let requests = [&["none"][..], &Activity::ALL.map(Activity::name)].concat();
    [
        (POWER, &["on", "off"][..]),
        ("frame", &["valid", "lost"]),
        ("stop button", &["released", "pressed"]),
        ("request", &requests),
    ]
    .map(|(name, labels)| Signal::labelled(&free_name(name, declaration), Source::Rig, labels))
}

/// A signal that seldom changes: each tick at which it does, and its new value.
struct Steps(Signal, Vec<(u32, f32)>);

impl Steps {
    #[inline]
    fn set(&mut self, tick: u32, value: f32) {
        if self.1.last().is_none_or(|(_, last)| last.to_bits() != value.to_bits()) {
            self.1.push((tick, value));
        }
    }

    fn channel(self, ticks: u32) -> Channel {
        let mut values = Vec::with_capacity(ticks as usize);
        let ends = self.1.iter().skip(1).map(|(tick, _)| *tick).chain([ticks]);
        for ((_, value), end) in self.1.iter().zip(ends) {
            values.resize(end.min(ticks) as usize, *value);
        }
        Channel { signal: self.0, values }
    }
}

pub(crate) struct Deeds<'a> {
    events: &'a [Event],
    always: [Steps; 4],
    /// The button and the selector in the last intact frame since the power came on.
    switches: [f32; 2],
    /// Each device that gets a fault, and the indices of those events.
    devices: Vec<(Device, Vec<usize>, Steps)>,
    faults: Vec<(Device, FaultKind, Steps)>,
}

impl<'a> Deeds<'a> {
    pub fn new(events: &'a [Event], declaration: &Declaration) -> Self {
        let (mut devices, mut faults) = (Vec::new(), Vec::new());
        for device in Device::ALL {
            let own = (0..events.len()).filter(|it| device_of(&events[*it].action) == Some(device));
            let own: Vec<usize> = own.collect();
            let can_show = |kind: &&FaultKind| {
                own.iter().any(|it| matches!(events[*it].action, Action::Fault(fault) if fault.can_show_as(**kind)))
            };
            for &kind in device.faults().iter().filter(can_show) {
                let unit = Fault::sizing(device, kind).map_or("", |it| it.unit);
                let signal = Signal::quantity(&fault_signal(device, kind), Source::Rig, unit);
                faults.push((device, kind, Steps(signal, Vec::new())));
            }
            if !own.is_empty() {
                let signal = Signal::labelled(&device_signal(device), Source::Rig, &DEVICE_LABELS);
                devices.push((device, own, Steps(signal, Vec::new())));
            }
        }
        let always = signals(declaration).map(|signal| Steps(signal, Vec::new()));
        Self { events, always, switches: [0.0; 2], devices, faults }
    }

    #[inline]
    pub fn record(&mut self, tick: u32, sensed: &Sensed, witness: &Witness) {
        let (is_off, is_intact) = (sensed.delivery.is_none(), sensed.is_intact());
        if is_intact {
            self.switches =
                [u8::from(sensed.sensors.stop_pressed), sensed.sensors.request].map(f32::from);
        } else if is_off {
            self.switches = [0.0; 2];
        }
        let [button, request] = self.switches;
        let row = if is_off {
            [1.0, ABSENT, ABSENT, ABSENT]
        } else {
            [0.0, f32::from(!is_intact), button, request]
        };
        self.always.iter_mut().zip(row).for_each(|(steps, value)| steps.set(tick, value));

        for (device, own, steps) in &mut self.devices {
            let is_shown = sensed.showing.of(*device) != Shown::Sound;
            let begun = || own.iter().filter(|it| self.events[**it].tick <= tick);
            let value = if is_shown && !is_off && begun().any(|it| witness.has_met(*it)) {
                MET_FAULT
            } else if is_shown || begun().any(|it| self.events[*it].age_ticks(tick).is_some()) {
                HIDDEN_FAULT
            } else {
                NO_FAULT
            };
            steps.set(tick, value);
        }
        for (device, kind, steps) in &mut self.faults {
            steps.set(tick, size_shown(*device, *kind, sensed, self.events, witness));
        }
    }

    pub fn finish(self, ticks: u32) -> impl Iterator<Item = Channel> {
        let devices = self.devices.into_iter().map(|(.., steps)| steps);
        let faults = self.faults.into_iter().map(|(.., steps)| steps);
        self.always.into_iter().chain(devices).chain(faults).map(move |steps| steps.channel(ticks))
    }
}

fn size_shown(
    device: Device,
    kind: FaultKind,
    sensed: &Sensed,
    events: &[Event],
    witness: &Witness,
) -> f32 {
    let Some(delivery) = sensed.delivery else { return ABSENT };
    match (device, kind) {
        (Device::Link, FaultKind::Silent) => return f32::from(delivery == Delivery::Lost),
        (Device::Link, FaultKind::Stuck) => return f32::from(delivery == Delivery::Repeated),
        (Device::Link, FaultKind::Garbled) => {
            return f32::from(matches!(delivery, Delivery::Garbled { .. }));
        }
        (Device::Link, _) => {}
        _ if delivery != Delivery::Intact => return ABSENT,
        _ => {}
    }
    match sensed.showing.of(device) {
        Shown::Sound => 0.0,
        Shown::Mixed => ABSENT,
        Shown::Alone { event, is_out } => match events[event as usize].action {
            _ if !witness.has_met(event as usize) => 0.0,
            Action::Fault(fault) if fault.kind == kind => Fault::sizing(device, kind)
                .map_or(1.0, |it| fault.size.unwrap_or(it.default) as f32),
            _ => f32::from(is_out && kind == FaultKind::Silent),
        },
    }
}
