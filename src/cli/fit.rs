//! `gaitrig fit`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::ValueEnum;
use gaitrig_bench::{Activity, TargetError};
use gaitrig_fit::{
    ClmeOptions, Error, Fit, Runner, Walk, fit_clme, fit_clme_by_speed, fit_planner,
};
use gaitrig_motion::Motion;
use gaitrig_targets::{OpenError, Options, TargetKind};
use gaitrig_text::Problem;

use super::options::write_to;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{counted, plain, say};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    controller: Controller,
}

#[derive(clap::Subcommand)]
enum Controller {
    /// The regression from the sound leg to the knee, for one activity
    Clme {
        #[command(flatten)]
        data: Data,
        /// Which activity the recordings show
        #[arg(long, default_value = "level", ignore_case = true)]
        activity: ActivityName,
        /// Shrinks the weights so that they suit other wearers better; try 0.02
        #[arg(long, default_value_t = 0.0, value_parser = within(0.0..=1.0))]
        ridge: f64,
        /// One regression for each speed of level walking, for up to five speeds
        #[arg(long, conflicts_with = "activity")]
        by_speed: bool,
    },
    /// The thigh planner's speed estimate and knee table
    Planner {
        #[command(flatten)]
        data: Data,
    },
}

#[derive(clap::Args)]
struct Data {
    /// Recordings of both legs, or motion files
    #[arg(required = true, value_name = "RECORDING")]
    recordings: Vec<PathBuf>,
    /// The model file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Each recording's walking speed, or the speeds at which to play one modelled walk [default: estimated]
    #[arg(long, value_name = "M/S,…", value_delimiter = ',')]
    speed: Vec<f64>,
    /// How much of each recording, at its end, is kept from the fit to test it
    #[arg(long, value_name = "PERCENT", default_value_t = 50.0, value_parser = within(5.0..=95.0))]
    hold_out: f64,
    #[command(flatten)]
    by_hash: super::options::RecordingsOption,
}

#[derive(Clone, Copy, ValueEnum)]
enum ActivityName {
    Level,
    #[value(alias = "stair ascent")]
    StairAscent,
    #[value(alias = "stair descent")]
    StairDescent,
}

fn within(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| range.contains(number));
        number.ok_or_else(|| format!("give a number from {} to {}", range.start(), range.end()))
    }
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let (Controller::Clme { data, .. } | Controller::Planner { data }) = &args.controller;
    let store = data.by_hash.store()?;
    let motions: Vec<_> =
        data.recordings.iter().map(|path| Motion::read(path, &store)).collect::<Result<_, _>>()?;
    data.check_out(&motions)?;
    let walks = data.walks(&motions)?;

    let mut fit = fit_on_sim(&args.controller, &walks).map_err(|error| match error {
        Error::Refused(problem) => Stop::from(problem),
        Error::Target(error) => Stop::Broken(error.to_string()),
    })?;
    let command = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    fit.model.about.insert("arguments".into(), command.collect::<Vec<_>>().into());
    write_to(Some(&data.out), |out| write!(out, "{}", fit.model))?;

    fit.notes.extend(motions.iter().flat_map(Motion::notes).cloned());
    fit.to_string().lines().map(plain).for_each(say);
    say(plain(&format!("wrote {}", data.out.display())));
    Ok(Outcome::Passed)
}

fn fit_on_sim(controller: &Controller, walks: &[Walk]) -> Result<Fit, Error> {
    let sim =
        Options { kind: TargetKind::Sim, firmware: None, rig: None, cancel: Default::default() };
    let launcher = gaitrig_targets::open(&sim).map_err(|error| match error {
        OpenError::Refused(problem) => TargetError::Rig(problem.message().to_owned()),
        OpenError::Target(error) => error,
    })?;
    let mut target = launcher.launch()?;
    let mut runner = Runner::new(target.as_mut())?;
    match *controller {
        Controller::Planner { .. } => fit_planner(walks, &mut runner),
        Controller::Clme { by_speed: true, ridge, .. } => {
            fit_clme_by_speed(walks, ridge, &mut runner)
        }
        Controller::Clme { activity, ridge, .. } => {
            let activity = match activity {
                ActivityName::Level => Activity::Level,
                ActivityName::StairAscent => Activity::StairAscent,
                ActivityName::StairDescent => Activity::StairDescent,
            };
            fit_clme(walks, ClmeOptions { activity, ridge }, &mut runner)
        }
    }
}

impl Data {
    /// A slip of the hand must not cost a recording.
    fn check_out(&self, motions: &[Motion]) -> Result<(), Problem> {
        let Ok(out) = self.out.canonicalize() else { return Ok(()) };
        let mut inputs = self.recordings.iter().chain(motions.iter().flat_map(Motion::files));
        if out.is_dir() || inputs.any(|input| input.canonicalize().is_ok_and(|it| it == out)) {
            let problem = Problem::new("--out names a folder, or one of the recordings");
            return Err(problem.in_file(&self.out).help("name a new file, such as wearer.toml"));
        }
        Ok(())
    }

    fn walks<'a>(&self, motions: &'a [Motion]) -> Result<Vec<Walk<'a>>, Vec<Problem>> {
        let speeds = match (motions, self.speed.len()) {
            (_, 0) => vec![None; motions.len()],
            ([one], _) if one.speed_range_m_s().is_some() => {
                self.speed.iter().copied().map(Some).collect()
            }
            (_, count) if count == motions.len() => self.speed.iter().copied().map(Some).collect(),
            (_, count) => {
                let (speeds, recordings) =
                    (counted(count, "speed"), counted(motions.len(), "recording"));
                let problem = Problem::new(format!("--speed gives {speeds} for {recordings}"));
                return Err(vec![problem.help("give one for each, in the same order, or none")]);
            }
        };
        let (mut walks, mut problems) = (Vec::new(), Vec::new());
        for ((path, motion), speed) in self.recordings.iter().zip(motions).cycle().zip(speeds) {
            match Walk::new(&gaitrig_platform::slashed(path), motion, speed, self.hold_out) {
                Ok(walk) => walks.push(walk),
                Err(problem) => problems.push(problem),
            }
        }
        if problems.is_empty() { Ok(walks) } else { Err(problems) }
    }
}
