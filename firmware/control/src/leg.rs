//! The firmware on version 2 of the link: the knee, and an ankle if the device has one.

use gaitrig_link::v2::{self, Command, Device, Input, Inputs, Output};
use gaitrig_link::{Drive, Firmware, Parameter, Sensors, Signal};

use crate::Control;
use crate::ankle::Ankle;
use crate::numbers::TICK_S;

const KNEE_INPUTS: usize = Sensors::INPUTS.len();
const ANKLE_INPUTS: [Input; 3] = [
    Input::optional("ankle encoder", ""),
    Input::optional("ankle joint sensor", ""),
    Input::optional("ankle current sensor", ""),
];
const INPUTS: [Input; KNEE_INPUTS + ANKLE_INPUTS.len()] = {
    let mut all = [Input::new("", ""); KNEE_INPUTS + ANKLE_INPUTS.len()];
    let (mut knees, ankles) = all.split_at_mut(KNEE_INPUTS);
    ankles.copy_from_slice(&ANKLE_INPUTS);
    let mut names = Sensors::INPUTS.as_slice();
    while let ([input, later @ ..], [(name, _), later_names @ ..]) = (knees, names) {
        input.name = name;
        (knees, names) = (later, later_names);
    }
    all
};
const KNEE: usize = 0;
const ANKLE: usize = 1;

/// [`Control`], which it leaves as it is, and the ankle that follows its ankle reference.
#[derive(Clone, Debug, Default)]
pub struct Leg {
    knee: Control,
    ankle: Option<Ankle>,
    /// Its gains and its monitors' times hold only at 1 kHz, and it commands only duties.
    fits_the_device: bool,
}

impl v2::Firmware for Leg {
    const NAME: &'static str = Control::NAME;
    const INPUTS: &'static [Input<'static>] = &INPUTS;
    const OUTPUTS: &'static [Output<'static>] =
        &[Output::new(Sensors::OUTPUT), Output::optional("ankle")];
    const SIGNALS: &'static [Signal] = Control::SIGNALS;
    const PARAMETERS: &'static [Parameter] = Control::PARAMETERS;

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.knee.set_parameter(index, element, value);
    }

    fn start(&mut self, device: &Device) {
        let takes_duty = |output| device.joint(output).is_some_and(|it| it.modes.duty);
        let has_sensors = (KNEE_INPUTS..INPUTS.len()).all(|it| device.channel(it).is_some());
        self.fits_the_device = takes_duty(KNEE) && (device.rate_hz() * TICK_S - 1.0).abs() < 1e-4;
        self.ankle = (takes_duty(ANKLE) && has_sensors).then(Ankle::new);
    }

    /// On a device that it does not fit, it takes no frame, and so stays braked.
    #[inline]
    fn tick(&mut self, inputs: Option<&Inputs>) -> Command {
        let counts = inputs.filter(|_| self.fits_the_device).map(Inputs::raw_counts);
        let counts = counts.and_then(|it| it.split_first_chunk::<KNEE_INPUTS>());
        let sensors = counts.map(|(knees, _)| Sensors::from_counts(knees));
        let knee = self.knee.tick(sensors.as_ref());
        let ankle = self.ankle.as_mut().map_or(Drive::Brake, |ankle| {
            let sensors = sensors.zip(counts).and_then(|(it, (_, own))| of_the_ankle(it, own));
            ankle.tick(sensors.as_ref(), self.knee.ankle_goal_deg())
        });
        Command { joints: [knee.drive.into(), ankle.into()], telemetry: knee.telemetry }
    }
}

fn of_the_ankle(sensors: Sensors, counts: &[i32]) -> Option<Sensors> {
    let [encoder_counts, joint_counts, current_counts] = counts.first_chunk()?.map(|it| it as u16);
    Some(Sensors { encoder_counts, joint_counts, current_counts, ..sensors })
}
