//! A walk's training strides, as the firmware's planner sees them.

use gaitrig_bench::Activity;
use gaitrig_text::Problem;

use super::svm::{FEATURES, Features};
use super::{FIRST_STRIDE, SPEED_WEIGHTS};
use crate::score::mean;
use crate::walk::SAMPLE_S;
use crate::{Error, Kind, Model, Runner, Walk};

/// The paper trains on two.
const LEAST_STRIDES: usize = 2;
const LEG_M: f64 = 0.9;

pub struct Strides<'a> {
    pub walk: &'a Walk<'a>,
    pub speed_m_s: f64,
    pub features: Vec<Features>,
    /// The phase from 0 to 1, and the recorded knee's angle then.
    pub knee_by_phase: Vec<(f64, f64)>,
}

impl<'a> Strides<'a> {
    /// With one weight at 1 and the others at 0, the firmware's estimated speed is that feature. So
    /// the machine is trained on exactly what it will be given, through the same sensors and filter.
    pub fn observe(walk: &'a Walk, runner: &mut Runner) -> Result<Self, Error> {
        let (mut columns, mut phase_pct) = (Vec::new(), Vec::new());
        for feature in 0..FEATURES {
            let mut probe = Model::new(Kind::Planner);
            probe.set(SPEED_WEIGHTS, (0..=FEATURES).map(|index| f64::from(index == feature)), 0);
            // So that the fit owes nothing to the firmware's default model.
            probe.set(FIRST_STRIDE, [1.0], 0);
            let outcome = runner.run(&probe, Activity::Level, walk)?;
            if let Some(trip) = outcome.trip() {
                let cure =
                    "name the recording in a motion file, and cut that part with from_s or to_s";
                return Err(Problem::new(trip).help(cure).into());
            }
            columns.push(outcome.samples("estimated speed")?);
            phase_pct = outcome.samples("gait phase")?;
        }
        // Until a whole stride has been seen there are no features, and the phase is a guess.
        let paced = || walk.training().iter().copied().filter(|&index| columns[0][index] > 0.0);
        let middles: Vec<_> = paced()
            .filter(|&index| phase_pct[index - 1] < 50.0 && phase_pct[index] >= 50.0)
            .collect();
        if middles.len() < LEAST_STRIDES {
            return Err(Problem::new(format!(
                "too short: {} whole strides to fit to, and the planner needs {LEAST_STRIDES}",
                middles.len()
            ))
            .in_file(&walk.name)
            .note("strides run from heel strike to heel strike, by the foot load")
            .help("record ten strides or more at each speed")
            .into());
        }
        let knee_deg = |index: usize| f64::from(walk.samples[index].recorded_knee_deg);
        let mut strides = Self {
            walk,
            speed_m_s: 0.0,
            features: middles
                .iter()
                .map(|&index| std::array::from_fn(|it| columns[it][index]))
                .collect(),
            knee_by_phase: paced()
                .map(|index| (phase_pct[index] / 100.0, knee_deg(index)))
                .collect(),
        };
        if span(strides.knee_by_phase.iter().map(|it| it.1)) < 5.0 {
            return Err(Problem::new("the recorded knee angle is standing still")
                .in_file(&walk.name)
                .help("check that column, and its unit, with `gaitrig inspect`")
                .into());
        }
        strides.speed_m_s = walk.speed_m_s.unwrap_or_else(|| strides.estimated_m_s(&middles));
        Ok(strides)
    }

    pub fn stride_s(&self) -> f64 {
        mean(self.features.iter().map(|features| 1.0 / features[0]))
    }

    pub fn notes(&self) -> Vec<String> {
        let name = &self.walk.name;
        let speed = self.walk.speed_m_s.is_none().then(|| {
            format!(
                "{name}: no speed was given; {:.2} m/s is estimated from the hip's swing and the cadence, for a {LEG_M} m leg",
                self.speed_m_s
            )
        });
        let derived = self.walk.motion.derived();
        let derived = (!derived.is_empty())
            .then(|| format!("{name}: derived, not recorded: {}", derived.join(", ")));
        speed.into_iter().chain(derived).collect()
    }

    /// A compass gait: a step is the chord that the leg's swing spans.
    fn estimated_m_s(&self, middles: &[usize]) -> f64 {
        let stride_samples = (self.stride_s() / SAMPLE_S) as usize;
        let swing_deg = mean(middles.iter().map(|&end| {
            let stride = &self.walk.samples[end.saturating_sub(stride_samples)..end];
            span(stride.iter().map(|it| it.recorded_hip_deg.into()))
        }));
        let step_m = 2.0 * LEG_M * libm::sin(swing_deg.to_radians() / 2.0);
        2.0 * step_m / self.stride_s()
    }
}

fn span(values: impl Iterator<Item = f64> + Clone) -> f64 {
    values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
}
