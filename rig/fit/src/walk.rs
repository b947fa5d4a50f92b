//! One recording, ready for a fit: its samples, the moving part of them, and its split.

use gaitrig_motion::{GaitEvent, Motion, Playback, Sample};
use gaitrig_text::Problem;

use crate::score::mean;

/// Fits work at 100 Hz: gait has nothing above that.
pub(crate) const TICKS_PER_SAMPLE: usize = 10;
pub(crate) const SAMPLE_S: f64 = 0.01;
/// How much of an endless motion is taken.
const ENDLESS_TICKS: u32 = 30_000;
/// The mean of the sound hip's and knee's speeds together; slow walking has about 120 °/s.
const MOVING_DPS: f64 = 30.0;
const MOVING_WINDOW_SAMPLES: usize = 30;
/// About a stride on either side of the split.
const LEAST_MOVING_S: f64 = 3.0;
const LEAST_PART_S: f64 = 0.75;

pub struct Walk<'a> {
    pub(crate) name: String,
    pub(crate) motion: &'a Motion,
    pub(crate) ticks: u32,
    pub(crate) speed_m_s: Option<f64>,
    pub(crate) samples: Vec<Sample>,
    /// Indices of the samples in which the wearer moves; those from `split` on are held out.
    moving: Vec<usize>,
    split: usize,
}

impl<'a> Walk<'a> {
    /// A modelled walk is played at `speed_m_s`; for any other it states how fast the wearer went.
    /// The last `held_out_pct` of the movement is kept from the fit.
    pub fn new(
        name: &str,
        motion: &'a Motion,
        speed_m_s: Option<f64>,
        held_out_pct: f64,
    ) -> Result<Self, Problem> {
        let refuse = |why: String, cure: &str| Err(Problem::new(why).in_file(name).help(cure));
        if !motion.has_recorded_knee() {
            return refuse(
                "this recording has only the sound leg, so there is no knee to fit to".into(),
                "record both legs; in a CSV the other knee is the column recorded_knee_deg",
            );
        }
        if let Some(speed) = speed_m_s {
            let range = motion.speed_range_m_s().unwrap_or(0.05..=5.0);
            if !range.contains(&speed) {
                let (lowest, highest) = range.into_inner();
                let why = format!("a speed of {speed} m/s is outside {lowest} to {highest} m/s");
                return refuse(why, "give the walking speed in m/s");
            }
        }
        let mut walk = Self {
            name: speed_m_s
                .map_or_else(|| name.to_owned(), |speed| format!("{name} at {speed} m/s")),
            motion,
            ticks: motion.ticks().unwrap_or(ENDLESS_TICKS),
            speed_m_s,
            samples: Vec::new(),
            moving: Vec::new(),
            split: 0,
        };
        let played = motion.play(Playback { seed: 0, speed_m_s: walk.playback_m_s() });
        walk.samples = played.take(walk.ticks as usize).step_by(TICKS_PER_SAMPLE).collect();
        walk.moving = moving_samples(&walk.samples);
        walk.split = (walk.moving.len() as f64 * (1.0 - held_out_pct / 100.0)) as usize;
        walk.split = walk.split.min(walk.moving.len());

        let seconds = |samples: usize| samples as f64 * SAMPLE_S;
        let (whole_s, moving_s) = (seconds(walk.samples.len()), seconds(walk.moving.len()));
        let parts_s = [seconds(walk.training().len()), seconds(walk.held_out().len())];
        if whole_s >= 1.0 && moving_s < 0.5 {
            refuse(
                format!(
                    "the wearer is standing still: the sound leg does not move in these {whole_s:.1} s"
                ),
                "fit to a recording of the activity itself",
            )
        } else if moving_s < LEAST_MOVING_S {
            refuse(
                format!(
                    "too short: {moving_s:.1} s of movement, and a fit needs {LEAST_MOVING_S} s"
                ),
                "record ten strides or more, so that some can be held out",
            )
        } else if parts_s.iter().any(|&part_s| part_s < LEAST_PART_S) {
            let [training_s, held_out_s] = parts_s;
            refuse(
                format!(
                    "too short: {training_s:.1} s to fit to and {held_out_s:.1} s held out, and each needs {LEAST_PART_S} s"
                ),
                "hold out nearer to half, or record more",
            )
        } else {
            Ok(walk)
        }
    }

    pub(crate) fn playback_m_s(&self) -> Option<f64> {
        self.speed_m_s.filter(|_| self.motion.speed_range_m_s().is_some())
    }

    /// By the median stride of the part to fit to.
    pub(crate) fn cadence_spm(&self) -> Result<f64, Problem> {
        let end = self.training().last().map_or(0, |last| last * TICKS_PER_SAMPLE);
        let played = self.motion.play(Playback { seed: 0, speed_m_s: self.playback_m_s() });
        let strikes =
            (0..end).zip(played).filter(|(_, it)| it.event == Some(GaitEvent::HeelStrike));
        let strikes: Vec<_> = strikes.map(|(tick, _)| tick).collect();
        let mut strides: Vec<_> = strikes.windows(2).map(|pair| pair[1] - pair[0]).collect();
        strides.sort_unstable();
        let stride_ticks = strides.get(strides.len() / 2).ok_or_else(|| {
            Problem::new("too short: there is no whole stride to take the cadence from")
                .in_file(&self.name)
                .help("record ten strides or more at each speed")
        })?;
        Ok(120.0 * f64::from(gaitrig_trace::TICKS_PER_S) / *stride_ticks as f64)
    }

    pub(crate) fn training(&self) -> &[usize] {
        &self.moving[..self.split]
    }

    pub(crate) fn held_out(&self) -> &[usize] {
        &self.moving[self.split..]
    }

    /// By central difference; `index` is one of the moving samples, which have two neighbours.
    pub(crate) fn recorded_knee_dps(&self, index: usize) -> f64 {
        let knee_deg = |index: usize| f64::from(self.samples[index].recorded_knee_deg);
        (knee_deg(index + 1) - knee_deg(index - 1)) / (2.0 * SAMPLE_S)
    }
}

/// Judged by how far the joints get, not by their rates, which a noisy sensor would inflate.
fn moving_samples(samples: &[Sample]) -> Vec<usize> {
    const STEP: usize = 10;
    let travel_dps = |pair: &[Sample]| {
        let (from, to) = (pair[0], pair[STEP]);
        let hip_deg = (to.sound_hip_deg - from.sound_hip_deg).abs();
        let knee_deg = (to.sound_knee_deg - from.sound_knee_deg).abs();
        f64::from(hip_deg + knee_deg) / (STEP as f64 * SAMPLE_S)
    };
    let moves = |&index: &usize| {
        let end = (index + MOVING_WINDOW_SAMPLES).min(samples.len());
        let around = &samples[index.saturating_sub(MOVING_WINDOW_SAMPLES)..end];
        mean(around.windows(STEP + 1).map(travel_dps)) > MOVING_DPS
    };
    (1..samples.len().saturating_sub(1)).filter(moves).collect()
}
