//! Modelled gaits: short series fitted to recordings, laid out as tables for one stride.
//!
//! The phase is 0 at the prosthetic side's heel strike and 1 at its next. The sound leg does the
//! same half a stride later.

mod walker;

use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::Deserialize;
pub use walker::Walker;

use crate::pose::{Channel, Curve, Pose, TICKS_PER_S, ease};

pub const SPEEDS_M_S: RangeInclusive<f64> = 0.5..=1.8;
const ROWS: usize = 256;

static FITTED: LazyLock<Fitted> = LazyLock::new(|| {
    toml::from_str(include_str!("fitted.toml")).expect("every test of a gait reads this file")
});

#[derive(Deserialize)]
struct Fitted {
    cadence_exponent: f64,
    slowest_walk: Series,
    fastest_walk: Series,
    stair_ascent: Series,
    stair_descent: Series,
    stumble: Stumble,
}

#[derive(Deserialize)]
struct Series {
    cadence_per_min: f64,
    toe_off: f64,
    hip_deg: Vec<f64>,
    knee_deg: Vec<f64>,
    ankle_deg: Vec<f64>,
    thigh_accel_g: Vec<f64>,
    shank_gyro_dps: Vec<f64>,
    foot_load_pct: Vec<f64>,
    knee_moment_nm_kg: Vec<f64>,
    ankle_moment_nm_kg: Vec<f64>,
}

/// What one stumble adds to a stride.
#[derive(Deserialize)]
struct Stumble {
    pace: f64,
    sound_hip_deg: Vec<f64>,
    sound_knee_deg: Vec<f64>,
    hip_deg: Vec<f64>,
    knee_deg: Vec<f64>,
    ankle_deg: Vec<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gait {
    Walking { speed_m_s: f64 },
    StairAscent,
    StairDescent,
}

/// One stride of a gait.
#[derive(Debug)]
pub struct Cycle {
    curve: Curve,
    pub stride_ticks: f64,
    pub toe_off: f64,
    pub mid_swing: f64,
}

impl Cycle {
    pub fn of(gait: Gait) -> Self {
        let fitted = &*FITTED;
        let (from, to, share, pace) = match gait {
            Gait::Walking { speed_m_s } => {
                let (slowest, fastest) = SPEEDS_M_S.into_inner();
                let share = (speed_m_s - slowest) / (fastest - slowest);
                let pace = libm::pow(speed_m_s / slowest, fitted.cadence_exponent);
                (&fitted.slowest_walk, &fitted.fastest_walk, share, pace)
            }
            Gait::StairAscent => (&fitted.stair_ascent, &fitted.stair_ascent, 0.0, 1.0),
            Gait::StairDescent => (&fitted.stair_descent, &fitted.stair_descent, 0.0, 1.0),
        };
        let toe_off = from.toe_off + share * (to.toe_off - from.toe_off);
        let curve = Curve::following(ROWS, |phase| {
            let angles = Angles::new(phase, toe_off);
            from.pose(&angles).towards(&to.pose(&angles), share)
        });
        let stride_ticks = 120.0 * TICKS_PER_S / (from.cadence_per_min * pace);
        let mut cycle = Self { curve, stride_ticks, toe_off, mid_swing: 0.0 };
        cycle.mid_swing = cycle.phase_of_least(|_, pose| -pose[Channel::ShankGyro]);
        cycle
    }

    /// The level walk that is nearest to this stride time.
    pub fn walking_with(stride_s: f64) -> Self {
        let pace = 120.0 / stride_s / FITTED.slowest_walk.cadence_per_min;
        let speed_m_s = SPEEDS_M_S.start() * libm::pow(pace, 1.0 / FITTED.cadence_exponent);
        let speed_m_s = speed_m_s.clamp(*SPEEDS_M_S.start(), *SPEEDS_M_S.end());
        Self::of(Gait::Walking { speed_m_s })
    }

    #[inline]
    pub fn at(&self, phase: f64) -> Pose {
        self.curve.at(phase * ROWS as f64)
    }

    pub fn phase_of_least(&self, cost: impl Fn(f64, Pose) -> f64) -> f64 {
        let phases = (0..ROWS).map(|row| row as f64 / ROWS as f64);
        let costs = phases.map(|phase| (cost(phase, self.at(phase)), phase));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, phase)| phase)
    }
}

/// The sine and cosine of a phase, and of the progress through stance while it lasts.
struct Angles {
    stride: (f64, f64),
    stance: (f64, f64),
}

impl Angles {
    fn new(phase: f64, toe_off: f64) -> Self {
        let progress = (phase - phase.floor()) / toe_off;
        let stance = if progress < 1.0 { libm::sincos(PI * progress) } else { (0.0, 1.0) };
        Self { stride: libm::sincos(TAU * phase), stance }
    }
}

impl Series {
    fn pose(&self, angles: &Angles) -> Pose {
        let (own, opposite) = (angles.stride, (-angles.stride.0, -angles.stride.1));
        Pose([
            fourier(&self.hip_deg, opposite),
            fourier(&self.knee_deg, opposite),
            fourier(&self.hip_deg, own),
            fourier(&self.knee_deg, own),
            fourier(&self.thigh_accel_g, own),
            fourier(&self.shank_gyro_dps, own),
            sines(&self.foot_load_pct, angles.stance),
            sines(&self.knee_moment_nm_kg, angles.stance),
            fourier(&self.ankle_deg, own),
            sines(&self.ankle_moment_nm_kg, angles.stance),
            fourier(&self.hip_deg, own),
        ])
    }
}

/// The sines and cosines of an angle's multiples.
fn harmonics((sin, cos): (f64, f64)) -> impl Iterator<Item = (f64, f64)> {
    std::iter::successors(Some((sin, cos)), move |(s, c)| {
        Some((s * cos + c * sin, c * cos - s * sin))
    })
}

fn fourier(series: &[f64], angle: (f64, f64)) -> f64 {
    let terms = series[1..].as_chunks().0.iter().zip(harmonics(angle));
    series[0] + terms.map(|([a, b], (sin, cos))| a * cos + b * sin).sum::<f64>()
}

fn sines(series: &[f64], angle: (f64, f64)) -> f64 {
    series.iter().zip(harmonics(angle)).map(|(b, (sin, _))| b * sin).sum()
}

/// What a stumble adds to the angles. It starts and ends at rest.
fn stumble(phase: f64) -> Pose {
    static CURVE: LazyLock<Curve> = LazyLock::new(|| {
        let Stumble { sound_hip_deg, sound_knee_deg, hip_deg, knee_deg, ankle_deg, .. } =
            &FITTED.stumble;
        Curve::following(ROWS, |phase| {
            let fade = ease((phase.min(1.0 - phase) - 0.01) / 0.2);
            let change = |series: &[f64]| fade * sines(series, libm::sincos(PI * phase));
            let (hip, knee) = (change(hip_deg), change(knee_deg));
            Pose([
                change(sound_hip_deg),
                change(sound_knee_deg),
                hip,
                knee,
                0.0,
                0.0,
                0.0,
                0.0,
                change(ankle_deg),
                0.0,
                hip,
            ])
        })
    });
    CURVE.at(phase * ROWS as f64)
}

/// Upright and still, with half the weight on each foot, 45 mm ahead of its ankle.
pub const STANDING: Pose = Pose([0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 50.0, 0.0, 0.0, 0.22, 0.0]);

/// Quiet standing: both legs lean together, and the weight shifts between them.
pub fn sway(tick: i64) -> Pose {
    const PERIOD_TICKS: i64 = 16_000;
    static CURVE: LazyLock<Curve> = LazyLock::new(|| {
        Curve::following(ROWS, |phase| {
            let wave = |harmonic: f64| libm::sincos(TAU * harmonic * phase);
            let ((slow, slow_slope), (quick, quick_slope)) = (wave(3.0), wave(7.0));
            let (hip, knee) = (0.4 * slow + 0.15 * quick, 0.2 * slow);
            let turns_per_s = TAU * TICKS_PER_S / PERIOD_TICKS as f64;
            let shank_dps = turns_per_s * (0.2 * 3.0 * slow_slope + 0.15 * 7.0 * quick_slope);
            let (load_pct, moment) = (3.0 * wave(2.0).0, 0.01 * slow);
            // The sole stays flat, and the load stays in its place.
            let (ankle, at_ankle) = (knee - hip, STANDING[Channel::AnkleMoment] * load_pct / 50.0);
            let change =
                [hip, knee, hip, knee, 0.0, shank_dps, load_pct, moment, ankle, at_ankle, hip];
            STANDING.plus(1.0, &Pose(change))
        })
    });
    CURVE.at(tick.rem_euclid(PERIOD_TICKS) as f64 * (ROWS as f64 / PERIOD_TICKS as f64))
}
