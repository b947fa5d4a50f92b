//! What the rig did, as it reached the firmware: the signals that a rule's conditions read.

use gaitrig_trace::{ABSENT, Channel, Signal, Source};

use crate::witness::Witness;
use crate::{
    Action, Activity, Boot, Declaration, Delivery, Device, Event, Fault, FaultKind, Frame, Part,
    PartKind, Role, Shown,
};

pub const POWER: &str = "power";
const BOOT: &str = "boot";
/// The labels of [`part_signal`]. A fault is hidden while no frame shows it.
const PART_LABELS: [&str; 3] = ["none", "met", "hidden"];
pub const NO_FAULT: f32 = 0.0;
pub const MET_FAULT: f32 = 1.0;
const HIDDEN_FAULT: f32 = 2.0;

/// The name of the signal that says whether a part has a fault. A run has it if it injects one.
pub fn part_signal(part: Part) -> String {
    format!("injected {} fault", part.name())
}

/// The part that a signal of [`part_signal`] is about.
pub fn part_of(signal: &Signal) -> Option<&str> {
    part_named_in(&signal.name).filter(|_| signal.labels == PART_LABELS)
}

fn part_named_in(name: &str) -> Option<&str> {
    name.strip_prefix("injected ")?.strip_suffix(" fault")
}

/// The name of the signal that is 0 without this fault, and with it the fault's size, or else 1. It
/// is absent while no frame tells: in a gap in the link, and under another fault of the part.
pub fn fault_signal(part: Part, kind: FaultKind) -> String {
    format!("injected {} {}", part.name(), kind.name())
}

/// `name`, unless the firmware has a signal of that name, which steps must go on reading.
pub fn free_name(name: &str, declaration: &Declaration) -> String {
    let is_taken = declaration.signals.iter().any(|it| it.signal.name.eq_ignore_ascii_case(name));
    if is_taken { format!("rig {name}") } else { name.to_owned() }
}

/// Those that every run has, in the order of [`Deeds::record`]'s row.
pub(crate) fn signals(declaration: &Declaration) -> [Signal; 4] {
    of_every_run().map(|it| Signal { name: free_name(&it.name, declaration), ..it })
}

fn of_every_run() -> [Signal; 4] {
    let requests = [&["none"][..], &Activity::ALL.map(Activity::name)].concat();
    [
        (POWER, &["on", "off"][..]),
        ("frame", &["valid", "lost"]),
        ("stop button", &["released", "pressed"]),
        ("request", &requests),
    ]
    .map(|(name, labels)| Signal::labelled(name, Source::Rig, labels))
}

/// Those of the rig's signal of this name, whatever the firmware.
pub fn labels_of(name: &str) -> Option<Vec<String>> {
    match name.strip_prefix("rig ").unwrap_or(name) {
        BOOT => Some(Boot::LABELS.map(String::from).into()),
        name if part_named_in(name).is_some() => Some(PART_LABELS.map(String::from).into()),
        name => of_every_run().into_iter().find(|it| it.name == name).map(|it| it.labels),
    }
}

/// Only a run at the pins has it.
pub(crate) fn boot_signal(declaration: &Declaration) -> Option<Signal> {
    let signal = Signal::labelled(&free_name(BOOT, declaration), Source::Rig, &Boot::LABELS);
    declaration.is_at_pins.then_some(signal)
}

pub fn is_boot(signal: &Signal) -> bool {
    signal.source == Source::Rig && signal.labels == Boot::LABELS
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
    /// Of the firmware's last answer.
    pub boot: Boot,
    boots: Option<Steps>,
    /// The button and the selector in the last intact frame since the power came on.
    switches: [f32; 2],
    switch_channels: [Option<usize>; 2],
    /// Each part that gets a fault, and the indices of those events.
    parts: Vec<(Part, Vec<usize>, Steps)>,
    faults: Vec<(Part, FaultKind, Steps)>,
}

impl<'a> Deeds<'a> {
    pub fn new(events: &'a [Event], declaration: &Declaration, device: &'static Device) -> Self {
        let (mut parts, mut faults) = (Vec::new(), Vec::new());
        for part in device.parts() {
            let own = (0..events.len()).filter(|it| events[*it].action.part() == Some(part));
            let own: Vec<usize> = own.collect();
            let can_show = |kind: &&FaultKind| {
                own.iter().any(|it| matches!(events[*it].action, Action::Fault(fault) if fault.can_show_as(**kind)))
            };
            for &kind in part.faults().iter().filter(can_show) {
                let unit = Fault::sizing(part, kind).map_or("", |it| it.unit);
                let signal = Signal::quantity(&fault_signal(part, kind), Source::Rig, unit);
                faults.push((part, kind, Steps(signal, Vec::new())));
            }
            if !own.is_empty() {
                let signal = Signal::labelled(&part_signal(part), Source::Rig, &PART_LABELS);
                parts.push((part, own, Steps(signal, Vec::new())));
            }
        }
        let always = signals(declaration).map(|signal| Steps(signal, Vec::new()));
        let channel_of =
            |role| device.sensors.iter().find(|it| it.role == role).map(|it| it.channels.start);
        let switch_channels = [Role::StopButton, Role::Selector].map(channel_of);
        let (boot, boots) = (Boot::Done, boot_signal(declaration).map(|it| Steps(it, Vec::new())));
        Self { events, always, boot, boots, switches: [0.0; 2], switch_channels, parts, faults }
    }

    #[inline]
    pub fn record(&mut self, tick: u32, frame: &Frame, witness: &Witness) {
        let (is_off, is_intact) = (frame.delivery.is_none(), frame.is_intact());
        if is_intact {
            self.switches =
                self.switch_channels.map(|at| at.map_or(0.0, |at| frame.readings[at] as f32));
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
        if let Some(steps) = &mut self.boots {
            steps.set(tick, if is_off { ABSENT } else { self.boot.value() });
        }

        for (part, own, steps) in &mut self.parts {
            let is_shown = frame.showing.of(*part) != Shown::Sound;
            let begun = || own.iter().filter(|it| self.events[**it].tick <= tick);
            let value = if is_shown && !is_off && begun().any(|it| witness.has_shown(*it)) {
                MET_FAULT
            } else if is_shown || begun().any(|it| self.events[*it].age_ticks(tick).is_some()) {
                HIDDEN_FAULT
            } else {
                NO_FAULT
            };
            steps.set(tick, value);
        }
        for (part, kind, steps) in &mut self.faults {
            steps.set(tick, size_shown(*part, *kind, frame, self.events, witness));
        }
    }

    pub fn finish(self, ticks: u32) -> impl Iterator<Item = Channel> {
        let parts = self.parts.into_iter().map(|(.., steps)| steps);
        let faults = self.faults.into_iter().map(|(.., steps)| steps);
        self.always
            .into_iter()
            .chain(self.boots)
            .chain(parts)
            .chain(faults)
            .map(move |steps| steps.channel(ticks))
    }
}

fn size_shown(
    part: Part,
    kind: FaultKind,
    frame: &Frame,
    events: &[Event],
    witness: &Witness,
) -> f32 {
    let Some(delivery) = frame.delivery else { return ABSENT };
    match (part.kind(), kind) {
        (PartKind::Link, FaultKind::Silent) => return f32::from(delivery == Delivery::Lost),
        (PartKind::Link, FaultKind::Stuck) => return f32::from(delivery == Delivery::Repeated),
        (PartKind::Link, FaultKind::Garbled) => {
            return f32::from(matches!(delivery, Delivery::Garbled { .. }));
        }
        (PartKind::Link, _) => {}
        _ if delivery != Delivery::Intact => return ABSENT,
        _ => {}
    }
    let is_link_delay = (part.kind(), kind) == (PartKind::Link, FaultKind::Delayed);
    let delay = frame.showing.link_delay.filter(|_| is_link_delay && delivery == Delivery::Intact);
    let delay = delay.map(|event| Shown::Alone { event, is_out: false });
    let (event, is_out) = match delay.unwrap_or(frame.showing.of(part)) {
        Shown::Sound => return 0.0,
        Shown::Mixed => return ABSENT,
        Shown::Back { event } => (event, false),
        Shown::Alone { event, is_out } => (event, is_out),
    };
    match events[event as usize].action {
        _ if !witness.has_shown(event as usize) => 0.0,
        Action::Fault(fault) if fault.kind == kind => {
            Fault::sizing(part, kind).map_or(1.0, |it| fault.size.unwrap_or(it.default) as f32)
        }
        _ => f32::from(is_out && kind == FaultKind::Silent),
    }
}
