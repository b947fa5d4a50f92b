//! The steps that set a run up.

use gaitrig_bench::{DeclaredParameter, Device, JointKind, Setting, Settings};

use crate::words::{Args, Flaw, Form, Matcher, Vocabulary, token};

#[derive(Clone, Debug)]
pub enum Given {
    Device(String),
    Motion(String),
    Recording(String),
    /// Stands for a [`Self::Recording`] of each file that matches.
    EachRecording(String),
    Model(String),
    WalkingSpeed {
        speed_m_s: f64,
    },
    Parameter {
        index: u8,
        value: f32,
    },
    Setting(&'static Setting, f64),
    Seed(u64),
    /// With no ticks, the motion's.
    Length {
        ticks: Option<u32>,
    },
    Exemption {
        rule: String,
        reason: String,
    },
}

impl Given {
    /// What it sets. Two steps with one subject cannot both count.
    pub fn subject(&self) -> String {
        match self {
            Self::Device(_) => "device".to_owned(),
            Self::Motion(_) | Self::Recording(_) | Self::EachRecording(_) => "motion".to_owned(),
            Self::Model(name) => format!("model {name}"),
            Self::WalkingSpeed { .. } => "speed".to_owned(),
            Self::Parameter { index, .. } => format!("parameter {index}"),
            Self::Setting(setting, _) => format!("setting {}", setting.name),
            Self::Seed(_) => "seed".to_owned(),
            Self::Length { .. } => "length".to_owned(),
            Self::Exemption { rule, .. } => format!("rule {rule}"),
        }
    }
}

pub static FORMS: &[Form<Given>] = &[
    Form {
        pattern: "the device [is] {text}",
        about: "Runs on `scenarios/devices/NAME.toml`, or on a bundled device, in place of the project's.",
        example: "the device \"re40-knee\"",
        build: |args| {
            args.way();
            Ok(Given::Device(args.text()))
        },
    },
    Form {
        pattern: "the motion [is] {text}",
        about: "Plays `scenarios/NAME.toml`, or the bundled motion if the project has none.",
        example: "the motion \"level-walk\"",
        build: |args| {
            args.way();
            Ok(Given::Motion(args.text()))
        },
    },
    Form {
        pattern: "the recording [is] {text}",
        about: "Plays a recording, found from the feature file's folder. Its first sample is 0 s.",
        example: "the recording \"walk.csv\"",
        build: |args| {
            args.way();
            Ok(Given::Recording(args.text()))
        },
    },
    Form {
        pattern: "every recording [in] {text}",
        about: "Runs the scenario once on each file that matches, from the feature file's folder.",
        example: "each recording in \"*.csv\"",
        build: |args| {
            args.way();
            Ok(Given::EachRecording(args.text()))
        },
    },
    Form {
        pattern: "the walking speed is {value}",
        about: "Sets the speed of a modelled motion's level walking.",
        example: "the walking speed is 1.3 m/s",
        build: |args| Ok(Given::WalkingSpeed { speed_m_s: args.value("walking speed", "m/s")? }),
    },
    Form {
        pattern: "the controller is {label}",
        about: "Chooses the controller: `clme` (the default), `hybrid` or `planner`.",
        example: "the controller is \"hybrid\"",
        build: |args| labelled_parameter(args, "controller"),
    },
    Form {
        pattern: "the activity is {label}",
        about: "Sets the activity at the start: `level` (the default), `stair ascent` or `stair descent`.",
        example: "the activity is \"stair ascent\"",
        build: |args| labelled_parameter(args, "activity"),
    },
    Form {
        pattern: "the model is {text}",
        about: "Loads `scenarios/models/NAME.toml`, a bundled model, or a file from `gaitrig fit`.",
        example: "the model is \"published\"",
        build: |args| Ok(Given::Model(args.text())),
    },
    Form {
        pattern: "the parameter {text} is ({value}|{label})",
        about: "Sets a parameter that the firmware declares.",
        example: "the parameter \"hip offset\" is 15 deg",
        build: |args| {
            let (index, value) = parameter_and_value(args)?;
            Ok(Given::Parameter { index, value })
        },
    },
    Form {
        pattern: "the wearer weighs {value}",
        about: "Sets the wearer's mass.",
        example: "the wearer weighs 75 kg",
        build: |args| setting(args, "wearer mass"),
    },
    Form {
        pattern: "the (knee|ankle|leg|device) carries {value} of the load",
        about: "Sets the share of the wearer's moments that reaches the device, at all of its joints.",
        example: "the knee carries 25 % of the load",
        build: |args| {
            let (joints, named) = (&args.vocabulary.device.joints, JointKind::ALL.get(args.way()));
            if named.is_some_and(|named| joints.iter().any(|it| it.kind != *named)) {
                return Err(args.flaw(
                    "this device has another joint, and one share serves all",
                    "write `the leg carries …`",
                ));
            }
            setting(args, "load share")
        },
    },
    Form {
        pattern: "the seed is {number}",
        about: "Fixes the noise and the stride-to-stride variation, whatever `--seed` says.",
        example: "the seed is 7",
        build: |args| args.count("seed", 0.0..=9e15).map(Given::Seed),
    },
    Form {
        pattern: "the {setting} is {value} of nominal",
        about: "Scales one of the rig's settings from the value in the device's file.",
        example: "the winding resistance is 110 % of nominal",
        build: |args| {
            let device = args.vocabulary.device;
            let setting = args.one_of("setting", device.settings(), |it| &it.name)?;
            let value = Settings::nominal(device).get(setting) * args.value("share", "%")? / 100.0;
            args.within(value, &setting.name, setting.unit, setting.lowest..=setting.highest)?;
            Ok(Given::Setting(setting, value))
        },
    },
    Form {
        pattern: "the {setting} is {value}",
        about: "Sets one of the rig's settings.",
        example: "the supply voltage is 22 V",
        build: |args| {
            let name = args.text();
            setting(args, &name)
        },
    },
    Form {
        pattern: "the rig runs for {time}",
        about: "Sets the length of the run, at most 4 h. Its last sample is 1 ms before that time.",
        example: "the rig runs for 8 s",
        build: |args| Ok(Given::Length { ticks: Some(args.duration()?) }),
    },
    Form {
        pattern: "the rig runs to the end of the recording",
        about: "Runs to the last sample of a recording, or of a motion that ends.",
        example: "the rig runs to the end of the recording",
        build: |_| Ok(Given::Length { ticks: None }),
    },
    Form {
        pattern: "the rule {text} (is broken on purpose|does not apply) because {text}",
        about: "Exempts this scenario from a rule, by its name. The gate lists the reason.",
        example: "the rule \"The knee stays in its range\" is broken on purpose, because \"its stop is taken off\"",
        build: |args| {
            let (rule, _) = (args.text(), args.way());
            Ok(Given::Exemption { rule, reason: reason(args)? })
        },
    },
];

pub(super) fn reason(args: &mut Args) -> Result<String, Flaw> {
    let reason = args.text();
    match reason.chars().any(char::is_alphanumeric) {
        true => Ok(reason),
        false => Err(args.flaw("this gives no reason", "say why the rule cannot hold here")),
    }
}

fn setting(args: &mut Args, name: &str) -> Result<Given, Flaw> {
    let (setting, value) = read_setting(args, name)?;
    Ok(Given::Setting(setting, value))
}

fn read_setting(args: &mut Args, name: &str) -> Result<(&'static Setting, f64), Flaw> {
    let setting = args.find(name, "setting", args.vocabulary.device.settings(), |it| &it.name)?;
    Ok((setting, args.value_in(&setting.name, setting.unit, setting.lowest..=setting.highest)?))
}

/// Reads a setting as the project's file gives it: a name, and a text such as `22 V`.
pub fn setting_value(
    device: &'static Device,
    name: &str,
    text: &str,
) -> Result<(&'static Setting, f64), Flaw> {
    let tokens = token::split(text)?;
    let captures = Matcher::new(text, &tokens).readings("{value}").into_iter().next();
    let no_value =
        || Flaw::new(0..text.len(), "this is not a value", "write a number and its unit");
    read_setting(
        &mut Args::new(
            captures.ok_or_else(no_value)?,
            &Vocabulary::of_device(device),
            0..text.len(),
        ),
        name,
    )
}

/// A parameter that has one element, and its index.
pub(super) fn parameter<'a>(
    args: &Args<'a>,
    name: &str,
) -> Result<(u8, &'a DeclaredParameter), Flaw> {
    let declared = (0..=u8::MAX).zip(&args.vocabulary.parameters);
    let (index, parameter) = args.find(name, "firmware parameter", declared, |(_, it)| &it.name)?;
    if parameter.elements != 1 {
        let message = format!("\"{name}\" holds {} numbers", parameter.elements);
        return Err(args.flaw(message, "set it in a model file"));
    }
    Ok((index, parameter))
}

pub(super) fn parameter_value(args: &mut Args, parameter: &DeclaredParameter) -> Result<f32, Flaw> {
    // Compared as `f32`, as the firmware will.
    let value = args.value(&parameter.name, &parameter.unit)? as f32;
    args.expect_number(&parameter.name, &parameter.labels)?;
    let allowed = parameter.lowest.into()..=parameter.highest.into();
    args.within(value.into(), &parameter.name, &parameter.unit, allowed).map(|_| value)
}

/// Reads `{text} … ({value}|{label})`.
pub(super) fn parameter_and_value(args: &mut Args) -> Result<(u8, f32), Flaw> {
    let name = args.text();
    let (index, parameter) = parameter(args, &name)?;
    match args.way() {
        0 => Ok((index, parameter_value(args, parameter)?)),
        _ => Ok((index, args.label(&parameter.name, &parameter.labels)? as f32)),
    }
}

fn labelled_parameter(args: &mut Args, name: &str) -> Result<Given, Flaw> {
    let (index, parameter) = parameter(args, name)?;
    Ok(Given::Parameter { index, value: args.label(name, &parameter.labels)? as f32 })
}
