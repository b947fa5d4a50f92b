//! The steps that put events on the timeline.

use gaitrig_bench::{Action, Activity, Fault, FaultKind, PartKind, Role, SupplyChange};
use gaitrig_link::ParameterWrite;

use super::setup::{parameter, parameter_and_value, parameter_value};
use crate::check::{MOMENTS, Moment};
use crate::words::{Args, Flaw, Form, units};

/// With a table under it, which the reader of feature files turns into a step for each row.
pub const FAULT_TABLE: &str = "the following faults occur";
const POWER_OFF_TICKS: u32 = 100;
const BROWN_OUT_TICKS: u32 = 10;
const HIGHEST_SUPPLY_V: f64 = 120.0;

#[derive(Clone, Debug)]
pub struct TimedAction {
    pub action: Action,
    pub timing: Timing,
    /// Of a supply that the step says rises, or falls, from wherever it is.
    pub is_rising: Option<bool>,
}

#[derive(Clone, Debug)]
pub struct Timing {
    pub start: Moment,
    /// For how long it lasts, each time that it comes.
    pub for_ticks: Option<u32>,
    pub every_ticks: Option<u32>,
    pub until: Option<Moment>,
}

pub const PRESS: &str = "the (emergency stop|stop button) is pressed {timing}";

pub static FORMS: &[Form<TimedAction>] = &[
    Form {
        pattern: PRESS,
        about: "Presses the stop button, and holds it unless told for how long.",
        example: "the emergency stop is pressed at 3 s for 50 ms",
        build: |args| {
            args.way();
            let press = lasting(args, Action::EmergencyStop)?;
            expect_switch(args, Role::StopButton, "stop button").map(|()| press)
        },
    },
    Form {
        pattern: "the {device} (is|becomes) {fault} [(by|at|to) {value}] {timing}",
        about: "Injects a fault, of its default size unless one is given. It stays unless told for how long. \
                `at` is for a rate or a level of noise, and `to` is refused: a size adds to the true value.",
        example: "the thigh IMU is silent from 3 s for 8 ms",
        build: |args| {
            let fault = fault(args)?;
            lasting(args, Action::Fault(fault))
        },
    },
    Form {
        pattern: "the {device} (does not acknowledge|stops acknowledging|holds its bus low) {timing}",
        about: "At the pins: a chip on SPI or I2C is `unresponsive`, or its data line is `grounded`.",
        example: "the shank IMU does not acknowledge from 3 s for 8 ms",
        build: |args| {
            let name = args.text();
            let kind = if args.way() == 2 { FaultKind::Grounded } else { FaultKind::Unresponsive };
            let action = plain_fault(args, &name, kind)?;
            lasting(args, action)
        },
    },
    Form {
        pattern: "the {device} (resets|resets to its defaults) at {moment}",
        about: "At the pins: a chip on SPI or I2C is `reset`, and starts as from power-on.",
        example: "the thigh IMU resets to its defaults at 3 s",
        build: |args| {
            let (name, _) = (args.text(), args.way());
            let action = plain_fault(args, &name, FaultKind::Reset)?;
            instant(args, action)
        },
    },
    Form {
        pattern: "the firmware hangs {timing}",
        about: "At the pins: the firmware is `hung` on entry to its tick, and only more urgent interrupts run. \
                A reset ends that, and the scenario goes on.",
        example: "the firmware hangs at 3 s",
        build: |args| {
            let action = plain_fault(args, "firmware", FaultKind::Hung)?;
            lasting(args, action)
        },
    },
    Form {
        pattern: "the chip browns out at {moment} [for {time}]",
        about: "At the pins: the chip is `undervolted`, and held in reset for 10 ms or that time. Its RAM and the sensors keep their state.",
        example: "the chip browns out at 3 s",
        build: |args| {
            let action = plain_fault(args, "chip", FaultKind::Undervolted)?;
            let mut dip = instant(args, action)?;
            dip.timing.for_ticks =
                Some(if args.present() { args.duration()? } else { BROWN_OUT_TICKS });
            Ok(dip)
        },
    },
    Form {
        pattern: "the following faults (occur|occur:)",
        about: "With a table under it: a fault for each row. Its columns are `device`, `fault` and `from`, \
                and where wanted, `size`, `for`, `until` and `every`.",
        example: "the following faults occur:",
        build: |args| {
            Err(args.flaw(
                "this step has no table",
                "add `| device | fault | from |` and a row for each fault",
            ))
        },
    },
    Form {
        pattern: "the (supply|battery) [voltage] (falls to|rises to|becomes) {value} {timing}",
        about: "Steps the supply to that voltage.",
        example: "the supply drops to 12 V at 2 s for 100 ms",
        build: |args| {
            let (_, _, is_rising) =
                (args.way(), args.way(), [Some(false), Some(true), None][args.way()]);
            let to_v = supply_v(args)?;
            let supply = args.part_named("supply")?;
            let action = Action::Supply(SupplyChange { supply, from_v: to_v, to_v, ramp_ticks: 0 });
            Ok(TimedAction { is_rising, ..lasting(args, action)? })
        },
    },
    Form {
        pattern: "the (supply|battery) [voltage] (falls|rises|ramps) from {value} to {value} (over|in) {time} (from|at) {moment}",
        about: "Ramps the supply, and leaves it at the second voltage.",
        example: "the supply falls from 24 V to 14 V over 2 s from 1 s",
        build: |args| {
            let (_, _, verb) = (args.way(), args.way(), args.way());
            let (from_v, to_v) = (supply_v(args)?, supply_v(args)?);
            if ![to_v < from_v, to_v > from_v, to_v != from_v][verb] {
                let message = format!(
                    "from {from_v} V to {to_v} V it does not {}",
                    ["fall", "rise", "change"][verb]
                );
                return Err(args.flaw(message, "change the verb or the voltages"));
            }
            let (_, ramp_ticks, _) = (args.way(), args.duration()?, args.way());
            let supply = args.part_named("supply")?;
            instant(args, Action::Supply(SupplyChange { supply, from_v, to_v, ramp_ticks }))
        },
    },
    Form {
        pattern: "the power is cycled at {moment} [for {time}]",
        about: "Turns the power off for 100 ms or that time, with the drives idle and the leg moving on. \
                The firmware then starts anew, with the parameters of the `Given` steps.",
        example: "the power is cycled at 3 s",
        build: |args| {
            let mut cycle = instant(args, Action::PowerCycle)?;
            cycle.timing.for_ticks =
                Some(if args.present() { args.duration()? } else { POWER_OFF_TICKS });
            Ok(cycle)
        },
    },
    Form {
        pattern: "{label} is requested at {moment}",
        about: "Moves the wearer's selector to an activity.",
        example: "\"stair descent\" is requested at 4 s",
        build: |args| {
            let activity = args.one_of("activity", Activity::ALL, |it| it.name())?;
            expect_switch(args, Role::Selector, "selector")?;
            instant(args, Action::Request(activity))
        },
    },
    Form {
        pattern: "the knee reference is forced to {value} (at|from) {moment}",
        about: "Overrides the controller, upstream of every limit. It stays forced.",
        example: "the knee reference is forced to 130 deg at 2 s",
        build: |args| {
            // Blamed on the value, so that no other reading of the step gets further.
            let (index, parameter) = parameter(args, "forced reference").map_err(|flaw| {
                args.quantity();
                args.flaw(flaw.message, flaw.help)
            })?;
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

pub static TIMINGS: &[Form<Timing>] = &[
    Form {
        pattern: "(at|from) {moment} [(until|to) {moment}] [for {time} [every {time}]]",
        about: "From that tick on: for good, for that long, or again and again. The tick of `until` or `to` is the first without it.",
        example: "from 2 s for 50 ms",
        build: |args| {
            let (start, until) = stretch(args)?;
            let (for_ticks, every_ticks) =
                if args.present() { bursts(args)? } else { (None, None) };
            checked(args, Timing { start, for_ticks, every_ticks, until })
        },
    },
    Form {
        pattern: "for {time} [every {time}] (at|from) {moment} [(until|to) {moment}]",
        about: "The same, in the other order.",
        example: "for 3 ms every 200 ms from 2 s",
        build: |args| {
            let ((for_ticks, every_ticks), (start, until)) = (bursts(args)?, stretch(args)?);
            checked(args, Timing { start, for_ticks, every_ticks, until })
        },
    },
];

/// Reads `(at|from) {moment} [(until|to) {moment}]`.
fn stretch(args: &mut Args) -> Result<(Moment, Option<Moment>), Flaw> {
    let (_, start) = (args.way(), args.nested(MOMENTS)?);
    if !args.present() {
        return Ok((start, None));
    }
    args.way();
    Ok((start, Some(args.nested(MOMENTS)?)))
}

/// Reads `{time} [every {time}]`.
fn bursts(args: &mut Args) -> Result<(Option<u32>, Option<u32>), Flaw> {
    Ok((Some(args.duration()?), args.present().then(|| args.duration()).transpose()?))
}

fn checked(args: &Args, timing: Timing) -> Result<Timing, Flaw> {
    match (timing.for_ticks, timing.every_ticks, &timing.until) {
        (Some(each), Some(period), _) if each >= period => {
            Err(args
                .flaw("it would come again before it is over", "make `every` longer than `for`"))
        }
        (Some(_), None, Some(_)) => {
            Err(args.flaw("this has two ends", "keep `for` or `until`, or add `every`"))
        }
        _ => Ok(timing),
    }
}

fn expect_switch(args: &Args, role: Role, kind: &str) -> Result<(), Flaw> {
    let device = args.vocabulary.device;
    if device.has(role) {
        return Ok(());
    }
    let help = format!("add a sensor with `kind = \"{kind}\"` to its file");
    Err(args.flaw(format!("the device \"{}\" has no {kind}", device.name), help))
}

fn supply_v(args: &mut Args) -> Result<f64, Flaw> {
    args.value_in("supply voltage", "V", 0.0..=HIGHEST_SUPPLY_V)
}

fn plain_fault(args: &Args, part: &str, kind: FaultKind) -> Result<Action, Flaw> {
    let part = args.part_named(part)?;
    args.expect_fault(part, kind).map(|()| Action::Fault(Fault { part, kind, size: None }))
}

/// The flaw of the one kind of step that cannot be run at the pins.
pub const NO_LINK: &str = "at the pins there is no link that could fail";

fn fault(args: &mut Args) -> Result<Fault, Flaw> {
    let name = args.text();
    let (part, _) = (args.part_named(&name)?, args.way());
    let kind = args.one_of("fault", FaultKind::ALL, |it| it.name())?;
    args.expect_fault(part, kind)?;
    if part.kind() == PartKind::Link && args.vocabulary.device.wiring.is_some() {
        let help = "tag the scenario @link, which leaves it out at the pins";
        return Err(args.flaw(NO_LINK, help));
    }
    if !args.present() {
        return Ok(Fault { part, kind, size: None });
    }
    let (described, word) = (format!("{} {}", kind.name(), part.name()), args.way());
    let Some(sizing) = Fault::sizing(part, kind) else {
        args.quantity();
        return Err(
            args.flaw(format!("the fault of a {described} has no size"), "leave the size out")
        );
    };
    let size = args.value_in(
        &format!("fault of a {described}"),
        sizing.unit,
        sizing.lowest..=sizing.highest,
    )?;
    let is_a_rate =
        matches!(kind, FaultKind::Drifting | FaultKind::Noisy | FaultKind::Intermittent);
    if word == 2 || word == 1 && !is_a_rate {
        let size = units::show(size, sizing.unit);
        let level = match (part.kind(), kind) {
            (PartKind::Supply, FaultKind::Biased) => {
                format!(", or `the supply drops to {size}` for that voltage")
            }
            _ => String::new(),
        };
        let help = format!("write `{} by {size}` for an error of that size{level}", kind.name());
        return Err(
            args.flaw("a fault's size is how far it is from the truth, not where it ends up", help)
        );
    }
    if size == 0.0 {
        return Err(
            args.flaw("a fault of size zero is no fault", "give it a size, or leave the step out")
        );
    }
    Ok(Fault { part, kind, size: Some(size) })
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
    let timing =
        Timing { start: args.nested(MOMENTS)?, for_ticks: None, every_ticks: None, until: None };
    Ok(TimedAction { action, timing, is_rising: None })
}

fn lasting(args: &mut Args, action: Action) -> Result<TimedAction, Flaw> {
    Ok(TimedAction { action, timing: args.nested(TIMINGS)?, is_rising: None })
}
