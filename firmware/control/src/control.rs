//! One tick: read, judge, choose a reference, limit it, drive.

use gaitrig_link::{Command, Firmware, Parameter, Sensors, Signal};

use crate::motor::{Envelope, Limiter, Motor};
use crate::parameters::{self, Settings};
use crate::reference::{Generator, Inputs, Outputs};
use crate::sensing::{Readings, Sensing};
use crate::supervisor::{State, Supervisor};
use crate::telemetry::{self, Report};

/// The whole firmware, less the hardware.
#[derive(Clone, Debug)]
pub struct Control {
    settings: Settings,
    sensing: Sensing,
    supervisor: Supervisor,
    generator: Generator,
    /// What the generator was last told. `None` until the first frame.
    inputs: Option<Inputs>,
    limiter: Limiter,
    motor: Motor,
    first_tick: bool,
}

impl Default for Control {
    fn default() -> Self {
        Self::new()
    }
}

impl Control {
    pub const fn new() -> Self {
        Self {
            settings: Settings::DEFAULT,
            sensing: Sensing::new(),
            supervisor: Supervisor::new(),
            generator: Generator::new(),
            inputs: None,
            limiter: Limiter::at(0.0),
            motor: Motor::new(),
            first_tick: true,
        }
    }

    /// For a board with real IMUs. They may take 90 ms to answer, and the thigh's samples are
    /// `thigh_late_s` old when they arrive.
    pub const fn with_real_imus(thigh_late_s: f32) -> Self {
        let mut control = Self::new();
        control.supervisor.await_imus();
        control.generator.allow_for(thigh_late_s);
        control
    }

    /// Where a powered ankle should be. `None` while the knee is braked.
    pub(crate) fn ankle_goal_deg(&self) -> Option<f32> {
        self.supervisor.drives().then_some(self.limiter.ankle_deg)
    }

    /// The generator keeps time through a lost frame, on the last readings.
    fn generate(&mut self, readings: Option<&Readings>) -> Outputs {
        let last = self.inputs.map(|last| self.supervisor.still_trusted(last));
        self.inputs = readings.map(|readings| self.supervisor.trusted(readings)).or(last);
        match &self.inputs {
            Some(inputs) => self.generator.tick(inputs),
            None => self.generator.at_rest(),
        }
    }

    /// The knee's and the ankle's goals, and the limits on the way there.
    fn goals(&self, gait: &Outputs) -> (f32, f32, &'static Envelope) {
        let drives = self.supervisor.drives();
        match self.supervisor.state() {
            State::Stopped => (self.limiter.knee_deg, 0.0, &Envelope::WALKING),
            State::Lockout if !drives => (self.sensing.knee_deg(), 0.0, &Envelope::LOCKOUT),
            _ if !drives => (self.sensing.knee_deg(), 0.0, &Envelope::WALKING),
            State::Lockout => (Envelope::LOCKOUT.lowest_deg, 0.0, &Envelope::LOCKOUT),
            State::Starting | State::Active | State::Fallback => {
                let knee_deg = self.settings.forced_reference_deg.unwrap_or(gait.knee_deg);
                (knee_deg, gait.ankle_deg, &Envelope::WALKING)
            }
        }
    }
}

impl Firmware for Control {
    const NAME: &'static str = "gaitrig-control";
    const SIGNALS: &'static [Signal] = &telemetry::SIGNALS;
    const PARAMETERS: &'static [Parameter] = &parameters::DECLARATIONS;

    fn reset(&mut self) {
        *self = Self::new();
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.settings.write(&mut self.generator, index, element, value);
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        let readings = self.sensing.read(sensors);
        let readings = readings.as_ref();
        if core::mem::take(&mut self.first_tick) {
            self.limiter = Limiter::at(Envelope::WALKING.contain(self.sensing.knee_deg()));
        }
        let highest_a = self.settings.highest_current_a;
        self.supervisor.judge(readings.map(|it| (it, self.motor.observe(it, highest_a))));

        let gait = self.generate(readings);
        self.supervisor.note_gait(&gait);
        let (knee_goal_deg, ankle_goal_deg, envelope) = self.goals(&gait);
        self.limiter.follow(knee_goal_deg, ankle_goal_deg, envelope);

        if !self.supervisor.drives() {
            self.motor.brake();
        } else if let Some(readings) = readings {
            self.motor.follow(&self.limiter, envelope, readings);
        }

        let report = Report {
            state: self.supervisor.state(),
            fault: self.supervisor.fault(),
            knee_reference_deg: self.limiter.knee_deg,
            ankle_reference_deg: self.limiter.ankle_deg,
            current_limit_a: self.motor.limit_a(),
            winding_degc: self.motor.winding_degc(),
            gait: &gait,
        };
        Command { drive: self.motor.drive(), telemetry: report.encode() }
    }
}
