//! Runs a model in the firmware, on the bench.

use std::sync::atomic::AtomicBool;

use gaitrig_bench::{Activity, Declaration, Session, Setup, Target, TargetError};
use gaitrig_text::Problem;
use gaitrig_trace::{Channel, Trace, seconds};

use crate::walk::TICKS_PER_SAMPLE;
use crate::{Error, Kind, Model, Score, Walk};

pub struct Runner<'a> {
    target: &'a mut dyn Target,
    declaration: Declaration,
}

impl<'a> Runner<'a> {
    pub fn new(target: &'a mut dyn Target) -> Result<Self, TargetError> {
        let declaration = Session::open(target)?.declaration()?;
        Ok(Self { target, declaration })
    }

    /// The knee reference's error in degrees, on the held-out part of a level walk.
    pub fn score(&mut self, model: &Model, walk: &Walk) -> Result<Score, Error> {
        self.run(model, Activity::Level, walk)?.score("knee reference")
    }

    pub(crate) fn run<'w>(
        &mut self,
        model: &Model,
        activity: Activity,
        walk: &'w Walk,
    ) -> Result<Outcome<'w>, Error> {
        let mut setup = Setup::new(walk.motion, walk.ticks);
        setup.speed_m_s = walk.playback_m_s();
        setup.parameters.push(self.choice("controller", model.kind.name())?);
        setup.parameters.push(self.choice("activity", activity.name())?);
        for (name, values) in &model.parameters {
            setup.parameters.push(self.numbers(name, values)?);
        }
        let run =
            gaitrig_bench::run(&setup, &self.declaration, self.target, &AtomicBool::new(false));
        run.error.map_or(Ok(Outcome { kind: model.kind, walk, trace: run.trace }), |error| {
            Err(error.into())
        })
    }

    fn choice(&self, name: &str, label: &str) -> Result<(u8, Vec<f32>), Problem> {
        let found = self.declaration.parameter(name).and_then(|(index, parameter)| {
            Some((index, vec![parameter.labels.iter().position(|it| it == label)? as f32]))
        });
        found.ok_or_else(|| Problem::new(format!("the firmware has no {name} \"{label}\"")))
    }

    fn numbers(&self, name: &str, values: &[f32]) -> Result<(u8, Vec<f32>), Problem> {
        let Some((index, parameter)) = self.declaration.parameter(name) else {
            return Err(Problem::new(format!("the firmware has no parameter \"{name}\"")));
        };
        let (lowest, highest) = (parameter.lowest, parameter.highest);
        match values.iter().find(|value| !(lowest..=highest).contains(value)) {
            None => Ok((index, values.to_vec())),
            Some(value) => Err(Problem::new(format!(
                "the fit gives {value} for \"{name}\", and the firmware takes {lowest} to {highest}"
            ))
            .help("check the recording's units and signs with `gaitrig inspect`")),
        }
    }
}

/// A walk, and what the firmware made of it.
pub(crate) struct Outcome<'a> {
    kind: Kind,
    walk: &'a Walk<'a>,
    trace: Trace,
}

impl Outcome<'_> {
    /// One value for each of the walk's samples.
    pub fn samples(&self, signal: &str) -> Result<Vec<f64>, Problem> {
        let values = self.channel(signal)?.values.iter().step_by(TICKS_PER_SAMPLE);
        Ok(values.copied().map(f64::from).collect())
    }

    /// Against the recorded knee, on the held-out part.
    pub fn score(&self, signal: &str) -> Result<Score, Error> {
        let estimates = self.samples(signal)?;
        let pair =
            |&index: &usize| (estimates[index], self.walk.samples[index].recorded_knee_deg.into());
        Ok(Score::of(&self.walk.held_out().iter().map(pair).collect::<Vec<_>>()))
    }

    /// Says so if the supervisor took the knee from the controller, since the figures then show that.
    pub fn trip(&self) -> Option<String> {
        let Channel { signal, values } = self.trace.channel("state")?;
        let labels = values.iter().map(|&value| signal.label(value).unwrap_or("unknown"));
        // A fallback takes the knee from CLME alone.
        let in_charge = |state: &str| {
            matches!((state, self.kind), ("starting" | "active", _) | ("fallback", Kind::Planner))
        };
        let (tick, state) = (0..).zip(labels).find(|(_, state)| !in_charge(state))?;
        Some(format!(
            "{}: the firmware went to \"{state}\" at {} s, and stopped following the model",
            self.walk.name,
            seconds(tick)
        ))
    }

    fn channel(&self, signal: &str) -> Result<&Channel, Problem> {
        let missing = || Problem::new(format!("the firmware has no signal \"{signal}\""));
        self.trace.channel(signal).ok_or_else(missing)
    }
}
