//! The thigh planner (Eslamy, Oswald, Schilling): speed by a support vector machine, gait percent
//! by the thigh angle's integral, and the knee's angle from a table of both.

use super::cycle::{Curve, LONGEST_STRIDE_S, SHORTEST_STRIDE_S, look_up, pursue};
use super::defaults;
use super::maths::{IMU_PERIOD_S, dot, mix, wrap};
use super::speeds::{SPEEDS, neighbours};
use super::standstill::STANDING_KNEE_DEG;
use super::thigh::Thigh;
use crate::numbers::{larger, smaller};

/// The thigh's angle counts from the horizontal, which makes its integral nearly a straight line.
const UPRIGHT_DEG: f32 = 90.0;
/// The load cell is the paper's heel-strike sensor.
const CONTACT_PCT: f32 = 20.0;
const LIFTED_PCT: f32 = 10.0;
const TOE_OFF_PHASE: f32 = 0.62;
/// How far the phase runs on into stance while the heel strike is awaited.
const OVERRUN: f32 = 0.05;
const SPEED_FADE_S: f32 = 0.1;
const SHORTEST_STANCE_S: f32 = 0.3;
/// The newest stride's weight in the integral that the next one is expected to have.
const STRIDE_SHARE: f32 = 0.7;

#[derive(Clone, Copy, Debug)]
pub struct Model {
    /// A linear kernel folds the support vectors into these. They weigh a stride's rate (Hz), the
    /// standard deviation and the range of the thigh's acceleration over it (g), and 1.
    pub speed_weights: [f32; 4],
    /// Rising.
    pub speeds_m_s: [f32; SPEEDS],
    /// A first stride is taken to last this long, unless its toe off comes early.
    pub first_stride_s: f32,
    pub knee_deg: [Curve; SPEEDS],
}

/// What has been gathered since the last heel strike.
#[derive(Clone, Copy, Debug)]
struct Stride {
    duration_s: f32,
    integral_deg_s: f32,
    /// The integral that the whole stride would have, to judge by its toe off.
    foretold_deg_s: Option<f32>,
    /// Of the acceleration without gravity, and of its square.
    sums: [f32; 2],
    extremes_g: [f32; 2],
}

impl Stride {
    const NEW: Self = Self {
        duration_s: 0.0,
        integral_deg_s: 0.0,
        foretold_deg_s: None,
        sums: [0.0; 2],
        extremes_g: [f32::MAX, f32::MIN],
    };

    fn add(&mut self, thigh: &Thigh) {
        let accel_g = thigh.accel_g - 1.0;
        self.duration_s += IMU_PERIOD_S;
        self.integral_deg_s += larger(UPRIGHT_DEG + thigh.angle_deg, 0.0) * IMU_PERIOD_S;
        self.sums = [self.sums[0] + accel_g, self.sums[1] + accel_g * accel_g];
        self.extremes_g =
            [smaller(self.extremes_g[0], accel_g), larger(self.extremes_g[1], accel_g)];
    }

    fn features(&self) -> [f32; 4] {
        let stride_hz = 1.0 / self.duration_s;
        let [mean_g, square_g2] = self.sums.map(|sum| sum * IMU_PERIOD_S * stride_hz);
        let deviation_g = libm::sqrtf(larger(square_g2 - mean_g * mean_g, 0.0));
        [stride_hz, deviation_g, self.extremes_g[1] - self.extremes_g[0], 1.0]
    }
}

/// What a walk's earlier strides have shown.
#[derive(Clone, Copy, Debug)]
struct Pace {
    speed_m_s: f32,
    integral_deg_s: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Planner {
    model: Model,
    /// The model is no longer the default.
    pub is_replaced: bool,
    /// `None` before the first sample.
    loaded: Option<bool>,
    /// `None` while the wearer stands.
    stride: Option<Stride>,
    /// The walk began at a toe off, so this stride is only the end of one.
    partial: bool,
    pace: Option<Pace>,
    /// The speed that reads the table: it must not jump.
    table_speed_m_s: f32,
    estimate: f32,
    stride_hz: f32,
    phase: f32,
}

impl Planner {
    pub const fn new() -> Self {
        Self {
            model: defaults::PLANNER,
            is_replaced: false,
            loaded: None,
            stride: None,
            partial: false,
            pace: None,
            table_speed_m_s: 0.0,
            estimate: 0.0,
            stride_hz: 0.0,
            phase: 0.0,
        }
    }

    pub fn replace(&mut self) -> &mut Model {
        self.is_replaced = true;
        &mut self.model
    }

    pub fn sample(&mut self, thigh: &Thigh, foot_load_pct: f32) {
        let loaded =
            foot_load_pct > if self.loaded == Some(true) { LIFTED_PCT } else { CONTACT_PCT };
        match (self.loaded.replace(loaded), loaded) {
            (Some(false), true) => self.heel_strike(),
            (Some(true), false) => self.toe_off(),
            _ => {}
        }
        let expected_deg_s = self.expected_deg_s();
        let Some(stride) = &mut self.stride else { return };
        stride.add(thigh);
        let strides = stride.integral_deg_s / expected_deg_s;
        self.estimate = wrap(smaller(strides, 1.0 + OVERRUN));
        self.stride_hz = if strides < 1.0 + OVERRUN { UPRIGHT_DEG / expected_deg_s } else { 0.0 };
        if stride.duration_s > LONGEST_STRIDE_S {
            (self.stride, self.pace) = (None, None);
        }
        let speed_m_s = self.pace.map_or(self.model.speeds_m_s[SPEEDS / 2], |pace| pace.speed_m_s);
        self.table_speed_m_s = mix(self.table_speed_m_s, speed_m_s, IMU_PERIOD_S / SPEED_FADE_S);
    }

    pub fn tick(&mut self) {
        self.phase = pursue(self.phase, self.estimate, self.stride_hz);
    }

    pub fn walking(&self) -> bool {
        self.stride.is_some()
    }

    pub fn phase(&self) -> f32 {
        if self.walking() { self.phase } else { 0.0 }
    }

    /// Over the last whole stride; 0 before one.
    pub fn speed_m_s(&self) -> f32 {
        self.pace.map_or(0.0, |pace| pace.speed_m_s)
    }

    /// Beyond the table's speeds, its first or last curve holds.
    pub fn knee_deg(&self) -> f32 {
        if !self.walking() {
            return STANDING_KNEE_DEG;
        }
        let Model { speeds_m_s, knee_deg, .. } = &self.model;
        let (slower, faster, share) = neighbours(speeds_m_s, knee_deg, self.table_speed_m_s);
        let slower_deg = look_up(slower, self.phase);
        if share > 0.0 { mix(slower_deg, look_up(faster, self.phase), share) } else { slower_deg }
    }

    fn expected_deg_s(&self) -> f32 {
        let first_deg_s = UPRIGHT_DEG * self.model.first_stride_s;
        let foretold_deg_s = self.stride.and_then(|stride| stride.foretold_deg_s);
        self.pace.map_or(foretold_deg_s.unwrap_or(first_deg_s), |pace| pace.integral_deg_s)
    }

    /// In a first stride that is faster than assumed, the knee would otherwise land bent.
    fn toe_off(&mut self) {
        let assumed_deg_s = UPRIGHT_DEG * self.model.first_stride_s;
        let Some(stride) = &mut self.stride else { return self.begin_at(TOE_OFF_PHASE) };
        if stride.duration_s >= SHORTEST_STANCE_S {
            let whole_deg_s =
                larger(stride.integral_deg_s / TOE_OFF_PHASE, UPRIGHT_DEG * SHORTEST_STRIDE_S);
            stride.foretold_deg_s = Some(smaller(whole_deg_s, assumed_deg_s));
        }
    }

    fn begin_at(&mut self, phase: f32) {
        self.stride = Some(Stride { integral_deg_s: phase * self.expected_deg_s(), ..Stride::NEW });
        (self.phase, self.partial) = (phase, phase > 0.0);
        self.table_speed_m_s = self.model.speeds_m_s[SPEEDS / 2];
    }

    fn heel_strike(&mut self) {
        let Some(stride) = self.stride else { return self.begin_at(0.0) };
        if !self.partial {
            if stride.duration_s < SHORTEST_STRIDE_S {
                return; // The foot bounced.
            }
            let whole_deg_s = larger(stride.integral_deg_s, UPRIGHT_DEG * SHORTEST_STRIDE_S);
            self.pace = Some(Pace {
                speed_m_s: dot(&self.model.speed_weights, &stride.features()).clamp(0.0, 10.0),
                integral_deg_s: self.pace.map_or(whole_deg_s, |pace| {
                    mix(pace.integral_deg_s, whole_deg_s, STRIDE_SHARE)
                }),
            });
        }
        (self.stride, self.partial) = (Some(Stride::NEW), false);
    }
}
