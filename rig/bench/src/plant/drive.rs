//! A joint's drive: from the firmware's command to the bridge's voltage, once in each substep.

use gaitrig_link::v2::{JointCommand, duty_counts};

use super::winding::{Circuit, Winding};
use super::{Motor, State, TICK_S};
use crate::Settings;
use crate::device::{Joint, UNLIMITED, figures};

figures! {
    DriveFigures {
        usable_pct: "usable supply" "%" in 10.0..=100.0 = Some(100.0), "what full duty puts across the winding";
        current_limit_a: "current limit" "A" in 0.1..=500.0 = UNLIMITED, "which the drive keeps by itself, except when it brakes";
        bandwidth_hz: "current loop bandwidth" "Hz" in 10.0..=20000.0 = Some(1000.0), "of its first-order answer to a command";
        time_out_ms: "time-out" "ms" in 1.0..=60000.0 = UNLIMITED, "how long the drive keeps a command when no other comes";
    }
}

named! {
    /// What the bridge's switches do.
    Bridge {
        On = "on",
        Brake = "brake",
        Coast = "coast",
    }
}

#[derive(Clone, Debug)]
pub struct Drive {
    /// Never `Hold`.
    command: JointCommand,
    idle: JointCommand,
    age_ms: f64,
    time_out_ms: f64,
    usable: f64,
    limit_a: f64,
    current_loop: Circuit,
    /// By the device's file, whatever the motor really gives.
    a_per_nm: f64,
    /// What its encoder misreads, and how fast that changes.
    error_rad: f64,
    error_rad_s: f64,
}

impl Drive {
    pub fn new(joint: &Joint, settings: &Settings) -> Self {
        let figures = joint.drive(settings);
        let idle = if joint.idles_open { JointCommand::Coast } else { JointCommand::Brake };
        Self {
            command: idle,
            idle,
            age_ms: 0.0,
            time_out_ms: figures.time_out_ms,
            usable: figures.usable_pct / 100.0,
            limit_a: figures.current_limit_a,
            current_loop: Circuit::regulated(
                joint.actuator(settings).nm_per_a(),
                figures.bandwidth_hz,
            ),
            a_per_nm: 1.0 / joint.nominal.0.nm_per_a(),
            error_rad: 0.0,
            error_rad_s: 0.0,
        }
    }

    /// Begins a tick. With no `command` the power is off.
    #[inline]
    pub fn take(&mut self, command: Option<JointCommand>, supply_v: f64, motor: &Motor) {
        self.age_ms += 1.0;
        // At 0 V any other bridge is a short circuit already.
        let has_let_go = supply_v <= 0.0 && self.idle == JointCommand::Coast;
        match command.filter(|_| !has_let_go) {
            None => self.command = self.idle,
            Some(command) if command != JointCommand::Hold && !motor.is_deaf => {
                (self.command, self.age_ms) = (command, 0.0);
            }
            Some(_) if self.age_ms >= self.time_out_ms => self.command = self.idle,
            Some(_) => {}
        }
        self.error_rad_s = (motor.misread_rad - self.error_rad) * (1.0 / TICK_S);
        self.error_rad = motor.misread_rad;
    }

    pub fn bridge(&self) -> Bridge {
        match self.command {
            JointCommand::Brake => Bridge::Brake,
            JointCommand::Coast => Bridge::Coast,
            _ => Bridge::On,
        }
    }

    /// Whether its answer can change within a tick.
    pub fn has_inner_loop(&self) -> bool {
        self.limit_a.is_finite()
    }

    /// The circuit of the next substep, and the share of the supply that the bridge applies in it.
    #[inline]
    pub fn circuit(
        &self,
        winding: &Winding,
        state: &State,
        supply_v: f64,
        motor: &Motor,
    ) -> (Circuit, f64) {
        let polarity = motor.polarity();
        let at_duty = |duty: f64| match motor.open {
            true => (Circuit::default(), duty),
            false => (winding.circuit(duty * supply_v * polarity * self.usable), duty),
        };
        let wanted_a = match self.command {
            JointCommand::Brake | JointCommand::Hold => return at_duty(0.0),
            JointCommand::Coast => return (Circuit::default(), 0.0),
            JointCommand::Duty { duty } => {
                let direct =
                    at_duty(f64::from(duty_counts(duty).max(-i16::MAX)) / f64::from(i16::MAX));
                if !self.has_inner_loop() {
                    return direct;
                }
                let (_, end_a) = direct.0.currents_a(state.current_a, state.rotor_rad_s);
                let read_a = end_a * polarity + motor.misread_a;
                if read_a.abs() <= self.limit_a {
                    return direct;
                }
                read_a
            }
            JointCommand::Current { current_a } => current_a.into(),
            JointCommand::Torque { torque_nm } => f64::from(torque_nm) * self.a_per_nm,
            JointCommand::Impedance {
                stiffness_nm_per_rad,
                damping_nm_s_per_rad,
                equilibrium_rad,
                feed_forward_nm,
            } => {
                let off_rad = f64::from(equilibrium_rad) - state.rotor_rad - self.error_rad;
                let torque_nm = f64::from(stiffness_nm_per_rad) * off_rad
                    - f64::from(damping_nm_s_per_rad) * (state.rotor_rad_s + self.error_rad_s)
                    + f64::from(feed_forward_nm);
                torque_nm * self.a_per_nm
            }
        };
        let bridge_a = wanted_a.clamp(-self.limit_a, self.limit_a) - motor.misread_a;
        let wanted = self.current_loop.towards(bridge_a * polarity);
        let needed_v = winding.voltage_v(&wanted, state.current_a, state.rotor_rad_s) * polarity;
        match supply_v * self.usable {
            // No current comes, so the loop asks for all that there is.
            _ if motor.open => at_duty(if bridge_a == 0.0 { 0.0 } else { bridge_a.signum() }),
            usable_v if needed_v.abs() < usable_v => (wanted, needed_v / usable_v),
            _ => at_duty(needed_v.signum()),
        }
    }
}
