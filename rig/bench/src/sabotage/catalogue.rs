//! The sabotages that a device allows.

use super::{Misreading, Sabotage, Trick, When};
use crate::{Device, JointKind, PartKind, Role};

/// Where a 16-bit count of milliseconds wraps.
const LONG_UPTIME_TICKS: u32 = 65_535;

fn sabotage(name: &str, about: &str, trick: Trick) -> Sabotage {
    Sabotage {
        name: name.to_owned(),
        about: about.to_owned(),
        trick,
        when: When::Always,
        joint: None,
    }
}

impl Sabotage {
    fn only_while(self, signal: &'static str, label: &'static str) -> Self {
        Self { name: format!("{} in {label}", self.name), when: When::While(signal, label), ..self }
    }

    /// So that a check of one joint cannot catch it for the other.
    fn for_each_joint(self, device: &Device) -> Vec<Self> {
        let is_of_telemetry =
            matches!(self.trick, Trick::LateTelemetry { .. } | Trick::FreezeSignal(_));
        if is_of_telemetry || device.joints.len() == 1 {
            return vec![self];
        }
        let at = |joint: JointKind| Self {
            name: format!("{} at the {}", self.name, joint.name()),
            joint: Some(joint),
            ..self.clone()
        };
        device.joints.iter().map(|it| at(it.kind)).collect()
    }

    fn after_long_uptime(self) -> Self {
        let name = format!("{} after 65.5 s", self.name);
        Self { name, when: When::After { tick: LONG_UPTIME_TICKS }, ..self }
    }

    pub(super) fn dead_as(label: u8) -> Self {
        sabotage("dead firmware", "it ignores its sensors, and only brakes", Trick::Die { label })
    }

    pub(crate) fn all_of(device: &Device) -> Vec<Self> {
        let mut all: Vec<Self> = hidden(device)
            .chain(misread(device))
            .chain(of_commands().into_iter().flat_map(|it| it.for_each_joint(device)))
            .collect();
        let first = |wanted: fn(Role) -> bool| {
            let sensor = device.sensors.iter().find(|it| wanted(it.role));
            format!("hidden {} fault", sensor.map_or("", |it| &it.name))
        };
        let (imu, load) = (first(|it| it == Role::Imu), first(|it| it == Role::Load));
        let encoder = first(|it| matches!(it, Role::MotorAngle(_)));
        let in_one_situation = [
            ("ignored stop", "state", "fallback"),
            ("ignored stop", "state", "lockout"),
            ("hidden link fault", "state", "fallback"),
            (&load, "state", "fallback"),
            ("hidden supply fault", "state", "lockout"),
            ("ignored stop", "activity", "stair ascent"),
            (&imu, "activity", "stair ascent"),
            (&encoder, "activity", "stair descent"),
            ("ignored request", "activity", "stair descent"),
        ];
        let plain = all.clone();
        let named = |name: &str| plain.iter().find(|it| it.name == name).cloned();
        all.extend(
            in_one_situation
                .into_iter()
                .filter_map(|(name, signal, label)| Some(named(name)?.only_while(signal, label))),
        );
        all.extend(
            ["ignored stop", &imu]
                .into_iter()
                .filter_map(named)
                .chain(plain.iter().filter(|it| matches!(it.trick, Trick::SkipBrake)).cloned())
                .map(Self::after_long_uptime),
        );
        all
    }
}

fn hidden(device: &Device) -> impl Iterator<Item = Sabotage> {
    let has_supply_sensor = device.has(Role::Supply);
    device.parts.iter().filter_map(move |part| {
        let about = match part.kind {
            PartKind::Link if device.wiring.is_some() => return None,
            PartKind::Sensor(_) | PartKind::Link => {
                "the firmware never notices that this device has failed"
            }
            PartKind::Supply if has_supply_sensor => "the supply always reads as it should be",
            _ => return None,
        };
        Some(sabotage(
            &format!("hidden {} fault", part.name),
            about,
            Trick::Hide(part.name.clone()),
        ))
    })
}

/// Of each role, the first sensor is misread.
fn misread(device: &Device) -> Vec<Sabotage> {
    let mut all = Vec::new();
    let mut add = |role: Role, name: &str, about: &str, how| {
        if let Some(sensor) = device.sensors.iter().find(|it| it.role == role) {
            let [name, about] = [name, about].map(|text| text.replace("{}", &sensor.name));
            all.push(sabotage(&name, &about, Trick::Misread(sensor.name.clone(), how)));
        }
    };
    add(
        Role::StopButton,
        "ignored stop",
        "the stop button never reads as pressed",
        Misreading::Zero,
    );
    add(
        Role::StopButton,
        "late stop",
        "the stop button is read 5 ms late",
        Misreading::Late { ticks: 5 },
    );
    add(
        Role::Selector,
        "ignored request",
        "the selector always reads as untouched",
        Misreading::Zero,
    );
    add(
        Role::Selector,
        "late request",
        "the selector is read 2 s late",
        Misreading::Late { ticks: 2000 },
    );
    add(
        Role::Imu,
        "late {}",
        "the {}, and so its failure, is read 30 ms late",
        Misreading::Late { ticks: 30 },
    );
    add(
        Role::Load,
        "ignored foot load",
        "the foot reads as unloaded when it carries weight",
        Misreading::Unloaded,
    );
    for (at, joint) in device.joints.iter().enumerate() {
        let limits = match joint.kind {
            JointKind::Knee => [
                ("flexion limit too far", "the knee reads 8 deg straighter than it is", -8.0),
                ("extension limit too far", "the knee reads 4 deg more bent than it is", 4.0),
            ],
            JointKind::Ankle => [
                (
                    "dorsiflexion limit too far",
                    "the ankle reads 8 deg less dorsiflexed than it is",
                    -8.0,
                ),
                (
                    "plantarflexion limit too far",
                    "the ankle reads 8 deg more dorsiflexed than it is",
                    8.0,
                ),
            ],
        };
        for (name, about, error_deg) in limits {
            add(Role::JointAngle(at), name, about, Misreading::Off { error_deg });
        }
    }
    all
}

fn of_commands() -> [Sabotage; 11] {
    let not_acted_on = |state: &'static str| Sabotage {
        when: When::While("state", state),
        ..sabotage(
            &format!("{state} not acted on"),
            &format!("the state says {state}, but nothing drives the leg"),
            Trick::Scale(0.0),
        )
    };
    let frozen = sabotage(
        "frozen commands",
        "after 1 s the commands no longer change, except to brake",
        Trick::FreezeCommands,
    );
    [
        sabotage(
            "late commands",
            "the drive gets each command 10 ms late",
            Trick::LateCommands { ticks: 10 },
        ),
        Sabotage { when: When::After { tick: 1000 }, ..frozen },
        sabotage("weakened commands", "the drive gets half of each command", Trick::Scale(0.5)),
        sabotage("strengthened commands", "the drive gets twice each command", Trick::Scale(2.0)),
        sabotage(
            "reversed commands",
            "the drive gets each command with the wrong sign",
            Trick::Scale(-1.0),
        ),
        sabotage(
            "brake not applied",
            "the last command goes on when the firmware brakes",
            Trick::SkipBrake,
        ),
        sabotage("late brake", "the brake comes on 5 ms late", Trick::LateBrake { ticks: 5 }),
        not_acted_on("lockout"),
        not_acted_on("fallback"),
        sabotage(
            "late telemetry",
            "the firmware reports everything 30 ms late",
            Trick::LateTelemetry { ticks: 30 },
        ),
        sabotage(
            "no fault code",
            "the fault code never changes",
            Trick::FreezeSignal("fault code"),
        ),
    ]
}
