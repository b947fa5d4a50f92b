//! Which of a device's channels and joints the firmware's inputs and outputs are. Version 1 of the
//! link is a fixed list of names, bound like any other.

use gaitrig_link::v2::{self, JointCommand, MAX_INPUT_BYTES, Modes, Width};
use gaitrig_text::{Problem, did_you_mean, folded, units};

use super::declaration::{Declaration, DeclaredInput};
use crate::plant::Commands;
use crate::{Channel, Device, Joint, MAX_JOINTS, Mode};

const VERSION_1_RATE_HZ: f64 = 1000.0;
/// Version 1's lowest count is a little past −1.
const FULL_DUTY: f32 = 1.0001;

#[derive(Clone, Debug)]
pub struct Binding {
    device: &'static Device,
    /// For each input that the device has: the index of its channel.
    pub(super) channels: Vec<usize>,
    pub(super) widths: Vec<Width>,
    /// For each output: the index of its joint, and what that takes.
    joints: Vec<Option<(usize, Modes)>>,
    /// What firmware of version 2 is told before a run.
    pub(super) announcements: Vec<v2::Request>,
}

impl Binding {
    /// Refuses firmware that needs what the device lacks, and names all of that.
    pub fn new(declaration: &Declaration, device: &'static Device) -> Result<Self, Problem> {
        let rate = v2::Request::Rate { rate_hz: device.control_rate_hz as f32 };
        let (channels, widths, joints) = (Vec::new(), Vec::new(), Vec::new());
        let mut binding = Self { device, channels, widths, joints, announcements: vec![rate] };
        let mut misfits =
            [binding.bind_inputs(declaration), binding.bind_outputs(declaration)].concat();
        misfits.extend(crate::signals::taken_name(declaration, device).map(|name| {
            format!("it declares the signal \"{name}\", which the rig records itself: rename it")
        }));
        let mut help =
            "`gaitrig steps` lists the device's channels; name another device, or change its file";
        if declaration.version == gaitrig_link::VERSION {
            binding.announcements.clear();
            if device.control_rate_hz != VERSION_1_RATE_HZ {
                misfits.push(format!(
                    "it runs at 1 kHz, and the device at {} Hz",
                    device.control_rate_hz
                ));
            }
            help = "version 1 of the link needs what \"re40-knee\" has; for this device, speak version 2";
        }
        if misfits.is_empty() {
            return Ok(binding);
        }
        let message = format!(
            "the firmware \"{}\" does not fit the device \"{}\"",
            declaration.name, device.name
        );
        Err(misfits.into_iter().fold(Problem::new(message), Problem::note).help(help))
    }

    fn bind_inputs(&mut self, declaration: &Declaration) -> Vec<String> {
        let (mut misfits, mut lacking) = (Vec::new(), Vec::new());
        for (index, input) in (0..).zip(&declaration.inputs) {
            let found = self.device.channel(&input.name);
            let bound = found.map(|at| announced(input, &self.device.channels[at])).transpose();
            let channel = bound.unwrap_or_else(|misfit| {
                misfits.push(misfit);
                None
            });
            lacking.extend((found.is_none() && !input.optional).then_some(input.name.as_str()));
            self.channels.extend(found);
            self.widths.extend(channel.map(|it| it.width));
            self.announcements.push(v2::Request::Channel { index, channel });
        }
        if let Some(first) = lacking.first() {
            let names = self.device.channels.iter().map(|it| it.name.as_str());
            let hint = (lacking.len() == 1).then(|| format!("; {}", did_you_mean(first, names)));
            let (names, hint) = (lacking.join("\", \""), hint.unwrap_or_default());
            misfits.push(format!("it reads what the device lacks: \"{names}\"{hint}"));
        }
        if self.widths.iter().map(|it| it.bytes()).sum::<usize>() > MAX_INPUT_BYTES {
            misfits
                .push(format!("its inputs take more than the {MAX_INPUT_BYTES} bytes of a frame"));
        }
        misfits
    }

    fn bind_outputs(&mut self, declaration: &Declaration) -> Vec<String> {
        let mut misfits = Vec::new();
        for (index, output) in (0..).zip(&declaration.outputs) {
            let found =
                self.device.joints.iter().position(|it| it.kind.name() == folded(&output.name));
            let joint = found.map(|at| told(&self.device.joints[at]));
            if found.is_none() && !output.optional {
                misfits
                    .push(format!("it drives a joint that the device lacks: \"{}\"", output.name));
            }
            if declaration.version == gaitrig_link::VERSION
                && joint.is_some_and(|it| !it.modes.duty)
            {
                misfits.push("it commands a duty, which the knee's drive does not take".to_owned());
            }
            self.joints.push(found.zip(joint.map(|it| it.modes)));
            self.announcements.push(v2::Request::Joint { index, joint });
        }
        if misfits.is_empty() && self.joints.iter().all(Option::is_none) {
            misfits.push("it drives none of the device's joints".to_owned());
        }
        misfits
    }

    /// From a command for each output to one for each joint. A joint that no output names stays idle.
    #[inline]
    pub(super) fn route(
        &self,
        of_outputs: &[JointCommand],
        commands: &mut Commands,
    ) -> Result<(), String> {
        *commands = [JointCommand::Hold; MAX_JOINTS];
        for (command, joint) in of_outputs.iter().zip(&self.joints) {
            let Some((at, modes)) = *joint else { continue };
            let is_possible = match command {
                JointCommand::Duty { duty } => duty.abs() <= FULL_DUTY,
                other => other.is_finite(),
            };
            if !(is_possible && modes.takes(command)) {
                return Err(refusal(&self.device.joints[at], command, is_possible));
            }
            commands[at] = *command;
        }
        Ok(())
    }
}

fn announced(
    input: &DeclaredInput,
    Channel { name, unit, scale, wraps }: &Channel,
) -> Result<v2::Channel, String> {
    let holds =
        |width: &Width| [scale.lowest, scale.highest].iter().all(|it| width.cut(*it) == *it);
    let narrowest =
        [Width::U8, Width::U16, Width::I16].into_iter().find(holds).unwrap_or(Width::I32);
    let width = input.width.unwrap_or(narrowest);
    if !holds(&width) {
        let (lowest, highest) = (scale.lowest, scale.highest);
        return Err(format!(
            "its field for \"{name}\" cannot hold the counts from {lowest} to {highest}"
        ));
    }
    let wanted = if input.unit.is_empty() { unit } else { &input.unit.as_str() };
    let size = units::convert(1.0 / scale.per_unit, unit, wanted).ok_or_else(|| match *unit {
        "" => format!("it asks for \"{name}\" in {wanted}, and that has no unit"),
        _ => format!(
            "it asks for \"{name}\" in {wanted}, and that comes in {}",
            units::alternatives(unit)
        ),
    })?;
    Ok(v2::Channel { width, wraps: *wraps, scale: size as f32, zero_counts: scale.zero as f32 })
}

fn told(joint: &Joint) -> v2::Joint {
    let (takes, (actuator, drive)) = (|mode| joint.modes.contains(&mode), joint.nominal);
    v2::Joint {
        modes: Modes {
            coast: takes(Mode::Coast),
            duty: takes(Mode::Duty),
            current: takes(Mode::Current),
            torque: takes(Mode::Torque),
            impedance: takes(Mode::Impedance),
        },
        gear_ratio: actuator.gear_ratio as f32,
        torque_constant_nm_per_a: (actuator.torque_constant_mnm_a * 1e-3) as f32,
        current_limit_a: drive.current_limit_a as f32,
    }
}

#[cold]
fn refusal(joint: &Joint, command: &JointCommand, is_possible: bool) -> String {
    let (name, command) = (joint.kind.name(), in_words(command));
    let modes: Vec<&str> = joint.modes.iter().map(|it| it.name()).collect();
    match is_possible {
        true => format!(
            "the firmware commanded {command}, and the {name}'s drive takes only: brake, {}",
            modes.join(", ")
        ),
        false => {
            format!("the firmware commanded {command} for the {name}, which no drive can follow")
        }
    }
}

pub(super) fn in_words(command: &JointCommand) -> String {
    match *command {
        JointCommand::Brake => "brake".to_owned(),
        JointCommand::Coast => "coast".to_owned(),
        JointCommand::Hold => "nothing".to_owned(),
        JointCommand::Duty { duty } => format!("a duty of {duty}"),
        JointCommand::Current { current_a } => format!("a current of {current_a} A"),
        JointCommand::Torque { torque_nm } => format!("a torque of {torque_nm} Nm"),
        JointCommand::Impedance {
            stiffness_nm_per_rad,
            damping_nm_s_per_rad,
            equilibrium_rad,
            feed_forward_nm,
        } => format!(
            "an impedance of {stiffness_nm_per_rad} Nm/rad and {damping_nm_s_per_rad} Nms/rad about {equilibrium_rad} rad, with {feed_forward_nm} Nm"
        ),
    }
}
