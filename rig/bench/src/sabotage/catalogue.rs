//! The list of sabotages.

use gaitrig_link::{Command, Drive, Sensors};

use super::{Sabotage, Trick};
use crate::Device;
use crate::sensors::Scale;

const fn sabotage(name: &'static str, about: &'static str, trick: Trick) -> Sabotage {
    Sabotage { name, about, trick }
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
    sabotage("hidden supply fault", "the supply always reads as it should be", Trick::HideSupply),
    sabotage(
        "ignored stop",
        "the stop button never reads as pressed",
        sensors(0, |now, _| now.stop_pressed = false),
    ),
    sabotage(
        "late stop",
        "the stop button is read 5 ms late",
        sensors(5, |now, past| now.stop_pressed = past.stop_pressed),
    ),
    sabotage(
        "ignored request",
        "the selector always reads as untouched",
        sensors(0, |now, _| now.request = 0),
    ),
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
        Trick::FreezeDuty { tick: 1000 },
    ),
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
        Trick::IdleIn("lockout"),
    ),
    sabotage(
        "fallback not acted on",
        "the state says fallback, but nothing drives the knee",
        Trick::IdleIn("fallback"),
    ),
    sabotage(
        "late telemetry",
        "the firmware reports everything 30 ms late",
        command(30, |now, past| now.telemetry = past.telemetry),
    ),
    sabotage("no fault code", "the fault code never changes", Trick::FreezeSignal("fault code")),
];
