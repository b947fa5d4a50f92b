//! The steps that put events on the timeline.

use gaitrig_bench::{Action, Activity, Device, Fault, FaultKind};
use gaitrig_link::ParameterWrite;

use super::setup::{parameter, parameter_and_value, parameter_value};
use crate::check::{MOMENTS, Moment};
use crate::words::{Args, Flaw, Form, units};

#[derive(Clone, Debug)]
pub struct TimedAction {
    pub action: Action,
    pub start: Moment,
    pub ending: Ending,
}

#[derive(Clone, Debug)]
pub enum Ending {
    Never,
    After { ticks: u32 },
    At(Moment),
}

pub static FORMS: &[Form<TimedAction>] = &[
    Form {
        pattern: "the emergency stop is pressed (at|from) {moment} [for {time}|until {moment}|to {moment}]",
        about: "Presses the stop button, and holds it unless told for how long.",
        example: "the emergency stop is pressed at 3 s for 50 ms",
        build: |args| lasting(args, Action::EmergencyStop),
    },
    Form {
        pattern: "the {device} is {fault} [(by|to|at) {value}] (from|at) {moment} [for {time}|until {moment}|to {moment}]",
        about: "Injects a fault, of its default size unless one is given. It stays unless told for how long.",
        example: "the thigh IMU is silent from 3 s for 8 ms",
        build: |args| {
            let fault = fault(args)?;
            lasting(args, Action::Fault(fault))
        },
    },
    Form {
        pattern: "{label} is requested at {moment}",
        about: "Moves the wearer's selector to an activity.",
        example: "\"stair descent\" is requested at 4 s",
        build: |args| {
            let activity = args.one_of("activity", Activity::ALL, |it| it.name())?;
            instant(args, Action::Request(activity))
        },
    },
    Form {
        pattern: "the knee reference is forced to {value} (at|from) {moment}",
        about: "Overrides the controller, upstream of every limit. It stays forced.",
        example: "the knee reference is forced to 130 deg at 2 s",
        build: |args| {
            let (index, parameter) = parameter(args, "forced reference")?;
            let value = parameter_value(args, parameter)?;
            args.way();
            write(args, ParameterWrite { index, value })
        },
    },
    Form {
        pattern: "the parameter {text} is set to ({value}|{label}) at {moment}",
        about: "Writes a parameter of the firmware in mid-run.",
        example: "the parameter \"hip offset\" is set to 5 deg at 2 s",
        build: |args| {
            let (index, value) = parameter_and_value(args)?;
            write(args, ParameterWrite { index, value })
        },
    },
];

fn fault(args: &mut Args) -> Result<Fault, Flaw> {
    let device = args.one_of("device", Device::ALL, |it| it.name())?;
    let kind = args.one_of("fault", FaultKind::ALL, |it| it.name())?;
    let described = format!("{} {}", kind.name(), device.name());
    if !device.faults().contains(&kind) {
        let kinds: Vec<_> = device.faults().iter().map(|it| it.name()).collect();
        let message = format!("the {} cannot be {}", device.name(), kind.name());
        return Err(args.flaw(message, format!("it can be {}", kinds.join(", "))));
    }
    if !args.present() {
        return Ok(Fault { device, kind, size: None });
    }
    args.way();
    let Some(sizing) = Fault::sizing(device, kind) else {
        args.quantity();
        return Err(
            args.flaw(format!("the fault of a {described} has no size"), "leave the size out")
        );
    };
    let owner = format!("fault of a {described}");
    let size = args.value_in(&owner, sizing.unit, sizing.lowest..=sizing.highest)?;
    if size == 0.0 && kind != FaultKind::Saturated {
        return Err(
            args.flaw("a fault of size zero is no fault", "give it a size, or leave the step out")
        );
    }
    Ok(Fault { device, kind, size: Some(size) })
}

fn write(args: &mut Args, write: ParameterWrite) -> Result<TimedAction, Flaw> {
    let parameter = &args.vocabulary.parameters[usize::from(write.index)];
    let value = match parameter.labels.get(write.value as usize) {
        Some(label) => label.clone(),
        None => units::show(write.value.into(), &parameter.unit),
    };
    instant(args, Action::Write { write, text: format!("{} {value}", parameter.name) })
}

fn instant(args: &mut Args, action: Action) -> Result<TimedAction, Flaw> {
    Ok(TimedAction { action, start: args.nested(MOMENTS)?, ending: Ending::Never })
}

fn lasting(args: &mut Args, action: Action) -> Result<TimedAction, Flaw> {
    args.way();
    let start = args.nested(MOMENTS)?;
    let ending = match args.way() {
        0 => Ending::After { ticks: args.duration()? },
        1 | 2 => Ending::At(args.nested(MOMENTS)?),
        _ => Ending::Never,
    };
    Ok(TimedAction { action, start, ending })
}
