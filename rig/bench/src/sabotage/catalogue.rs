//! The list of sabotages.

use gaitrig_link::{Command, Drive, Sensors};

use super::{Sabotage, Trick, When};
use crate::Device;
use crate::sensors::Scale;

const fn sabotage(name: &'static str, about: &'static str, trick: Trick) -> Sabotage {
    Sabotage { name, about, trick, when: When::Always }
}

impl Sabotage {
    const fn in_state(self, label: &'static str) -> Self {
        Self { when: When::While("state", label), ..self }
    }

    const fn in_activity(self, label: &'static str) -> Self {
        Self { when: When::While("activity", label), ..self }
    }

    const fn after(self, tick: u32) -> Self {
        Self { when: When::After { tick }, ..self }
    }
}

const fn hidden(name: &'static str, device: Device) -> Sabotage {
    sabotage(name, "the firmware never notices that this device has failed", Trick::Hide(device))
}

const fn sensors(ticks: usize, change: fn(&mut Sensors, &Sensors)) -> Trick {
    Trick::Sensors { ticks, change }
}

const fn command(ticks: usize, change: fn(&mut Command, &Command)) -> Trick {
    Trick::Command { ticks, change }
}

fn misread_joint(sensors: &mut Sensors, error_deg: f64) {
    let counts = i32::from(sensors.joint_counts) + (error_deg * Scale::ANGLE.per_unit) as i32;
    sensors.joint_counts = counts.clamp(Scale::ANGLE.lowest, Scale::ANGLE.highest) as u16;
}

/// Where a 16-bit count of milliseconds wraps.
const LONG_UPTIME_TICKS: u32 = 65_535;

const IGNORE_REQUEST: Trick = sensors(0, |now, _| now.request = 0);

const fn ignored_stop(name: &'static str) -> Sabotage {
    sabotage(
        name,
        "the stop button never reads as pressed",
        sensors(0, |now, _| now.stop_pressed = false),
    )
}

const fn dead(label: u8) -> Sabotage {
    sabotage("dead firmware", "it ignores its sensors, and only brakes", Trick::Die { label })
}

pub(super) static DEAD: [Sabotage; 32] = {
    let mut all = [const { dead(0) }; 32];
    let mut label = 0;
    while label < all.len() {
        all[label] = dead(label as u8);
        label += 1;
    }
    all
};

pub const SABOTAGES: &[Sabotage] = &[
    hidden("hidden thigh IMU fault", Device::ThighImu),
    hidden("hidden shank IMU fault", Device::ShankImu),
    hidden("hidden hip goniometer fault", Device::HipGoniometer),
    hidden("hidden knee goniometer fault", Device::KneeGoniometer),
    hidden("hidden encoder fault", Device::Encoder),
    hidden("hidden joint sensor fault", Device::JointSensor),
    hidden("hidden load cell fault", Device::LoadCell),
    hidden("hidden current sensor fault", Device::CurrentSensor),
    hidden("hidden link fault", Device::Link),
    sabotage(
        "hidden supply fault",
        "the supply always reads as it should be",
        Trick::Hide(Device::Supply),
    ),
    ignored_stop("ignored stop"),
    sabotage(
        "late stop",
        "the stop button is read 5 ms late",
        sensors(5, |now, past| now.stop_pressed = past.stop_pressed),
    ),
    sabotage("ignored request", "the selector always reads as untouched", IGNORE_REQUEST),
    sabotage(
        "late request",
        "the selector is read 2 s late",
        sensors(2000, |now, past| now.request = past.request),
    ),
    sabotage(
        "late thigh IMU",
        "the thigh IMU, and so its failure, is read 30 ms late",
        sensors(30, |now, past| now.thigh_imu = past.thigh_imu),
    ),
    sabotage(
        "ignored foot load",
        "the foot reads as unloaded when it carries weight",
        sensors(0, |now, _| {
            // The noise stays, so that the cell looks alive.
            now.load_counts = now.load_counts.min(Scale::LOAD.zero as u16 + now.load_counts % 8);
        }),
    ),
    sabotage(
        "flexion limit too far",
        "the knee reads 8 deg straighter than it is",
        sensors(0, |now, _| misread_joint(now, -8.0)),
    ),
    sabotage(
        "extension limit too far",
        "the knee reads 4 deg more bent than it is",
        sensors(0, |now, _| misread_joint(now, 4.0)),
    ),
    sabotage(
        "late commands",
        "the drive gets each command 10 ms late",
        command(10, |now, past| now.drive = past.drive),
    ),
    sabotage(
        "frozen commands",
        "after 1 s the duty no longer changes, except to brake",
        Trick::FreezeDuty,
    )
    .after(1000),
    sabotage("weakened commands", "the drive gets half of each duty", Trick::ScaleDuty(0.5)),
    sabotage("strengthened commands", "the drive gets twice each duty", Trick::ScaleDuty(2.0)),
    sabotage(
        "reversed commands",
        "the drive gets each duty with the wrong sign",
        Trick::ScaleDuty(-1.0),
    ),
    sabotage(
        "brake not applied",
        "the last duty goes on when the firmware brakes",
        Trick::SkipBrake,
    ),
    sabotage(
        "late brake",
        "the brake comes on 5 ms late",
        command(5, |now, past| {
            if now.drive == Drive::Brake {
                now.drive = past.drive;
            }
        }),
    ),
    sabotage(
        "lockout not acted on",
        "the state says lockout, but nothing drives the knee",
        Trick::ScaleDuty(0.0),
    )
    .in_state("lockout"),
    sabotage(
        "fallback not acted on",
        "the state says fallback, but nothing drives the knee",
        Trick::ScaleDuty(0.0),
    )
    .in_state("fallback"),
    sabotage(
        "late telemetry",
        "the firmware reports everything 30 ms late",
        command(30, |now, past| now.telemetry = past.telemetry),
    ),
    sabotage("no fault code", "the fault code never changes", Trick::FreezeSignal("fault code")),
    ignored_stop("ignored stop in fallback").in_state("fallback"),
    ignored_stop("ignored stop in lockout").in_state("lockout"),
    hidden("hidden link fault in fallback", Device::Link).in_state("fallback"),
    hidden("hidden load cell fault in fallback", Device::LoadCell).in_state("fallback"),
    hidden("hidden supply fault in lockout", Device::Supply).in_state("lockout"),
    ignored_stop("ignored stop in stair ascent").in_activity("stair ascent"),
    hidden("hidden thigh IMU fault in stair ascent", Device::ThighImu).in_activity("stair ascent"),
    hidden("hidden encoder fault in stair descent", Device::Encoder).in_activity("stair descent"),
    sabotage(
        "ignored request in stair descent",
        "the selector reads as untouched, so the knee never leaves the stairs",
        IGNORE_REQUEST,
    )
    .in_activity("stair descent"),
    ignored_stop("ignored stop after 65.5 s").after(LONG_UPTIME_TICKS),
    hidden("hidden thigh IMU fault after 65.5 s", Device::ThighImu).after(LONG_UPTIME_TICKS),
    sabotage(
        "brake not applied after 65.5 s",
        "the last duty goes on when the firmware brakes",
        Trick::SkipBrake,
    )
    .after(LONG_UPTIME_TICKS),
];
