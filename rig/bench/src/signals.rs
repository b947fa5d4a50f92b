//! Which signals a run has. They follow from the device's joints and the firmware's declaration.

use gaitrig_trace::{Signal, Source};

use crate::plant::Bridge;
use crate::{Declaration, Device, Joint, JointKind, deeds};

pub const RECORDED_KNEE: &str = "recorded knee angle";
pub const RECORDED_ANKLE: &str = "recorded ankle angle";
pub const ANKLE_MOMENT: &str = "recorded ankle moment";

/// In the order of the recorder's row: the motion's, each joint's, the supply, and each drive's.
pub(crate) fn of_rig(device: &Device) -> Vec<Signal> {
    let of_motion = [
        ("sound hip angle", "deg"),
        ("sound knee angle", "deg"),
        ("recorded hip angle", "deg"),
        (RECORDED_KNEE, "deg"),
        ("foot load", "%"),
        (RECORDED_ANKLE, "deg"),
        (ANKLE_MOMENT, "Nm/kg"),
    ];
    let of_motion = of_motion.into_iter().take(motion_columns(device));
    let of_joint = |joint: &Joint| {
        let name = joint.kind.name();
        [
            (format!("{name} angle"), "deg"),
            (format!("{name} speed"), "deg/s"),
            (format!("{name} torque"), "Nm"),
            (joint.own("motor current"), "A"),
            (joint.own("winding temperature"), "degC"),
        ]
        .map(|(name, unit)| Signal::quantity(&name, Source::Plant, unit))
    };
    let of_drive = |joint: &Joint| {
        let labels = Bridge::ALL.map(Bridge::name);
        let labels =
            &labels[..labels.len() - usize::from(!joint.can_coast() && device.wiring.is_none())];
        [
            Signal::quantity(&joint.own("motor duty"), Source::Firmware, "%"),
            Signal::labelled(&joint.own("drive"), Source::Firmware, labels),
        ]
    };
    (of_motion.map(|(name, unit)| Signal::quantity(name, Source::Motion, unit)))
        .chain(device.joints.iter().flat_map(of_joint))
        .chain([Signal::quantity("supply voltage", Source::Plant, "V")])
        .chain(device.joints.iter().flat_map(of_drive))
        .collect()
}

/// The last two are an ankle's.
pub(crate) fn motion_columns(device: &Device) -> usize {
    if device.joint(JointKind::Ankle).is_some() { 7 } else { 5 }
}

/// In the order of the recorder's row of timing. Lockstep has only the first.
fn of_timing() -> [Signal; 4] {
    [("tick time", "us"), ("tick period", "us"), ("tick jitter", "us"), ("overruns", "")]
        .map(|(name, unit)| Signal::quantity(name, Source::Target, unit))
}

/// Those that the recorder has a column for.
pub(crate) fn columns(declaration: &Declaration, device: &Device, realtime: bool) -> Vec<Signal> {
    let declared = declaration.signals.iter().map(|it| it.signal.clone());
    let measured = match (declaration.clock_hz, realtime || declaration.is_at_pins) {
        (0, _) => 0,
        (_, false) => 1,
        (_, true) => usize::MAX,
    };
    of_rig(device)
        .into_iter()
        .chain(declared)
        .chain(of_timing().into_iter().take(measured))
        .collect()
}

/// The channels that [`crate::run`] can record, but for those that tell of its faults.
pub fn signals(declaration: &Declaration, device: &Device) -> Vec<Signal> {
    let mut signals = columns(declaration, device, true);
    signals.extend(crate::wearer::signals(declaration));
    signals.extend(deeds::signals(declaration));
    signals.extend(deeds::boot_signal(declaration));
    signals
}

/// A signal of the firmware's whose name the rig needs for one of its own.
pub(crate) fn taken_name<'a>(declaration: &'a Declaration, device: &Device) -> Option<&'a str> {
    let own: Vec<Signal> = of_rig(device).into_iter().chain(of_timing()).collect();
    let mut names = declaration.signals.iter().map(|it| it.signal.name.as_str());
    names.find(|name| own.iter().any(|it| it.name.eq_ignore_ascii_case(name.trim())))
}
