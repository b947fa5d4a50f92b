//! The adaptive frequency oscillator: it learns the thigh acceleration's shape over a stride as
//! three harmonics, and keeps in step with it.
//!
//! The paper gives each harmonic a phase and an amplitude. Here each has a sine and a cosine of one
//! common phase, which is the same estimate. The teaching signal can then be scaled into an error
//! of that phase, so that the gains mean the same for a heavy and for a light tread.

use core::f32::consts::TAU;

use crate::reference::maths::{IMU_PERIOD_S, cosine, sine, wrap};

const HARMONICS: usize = 3;
const LOWEST_HZ: f32 = 0.4;
const HIGHEST_HZ: f32 = 1.7;
/// Stands in for the shape's power while little of it has been learnt.
const LEAST_POWER_G2: f32 = 0.02;

#[derive(Clone, Copy, Debug)]
pub struct Gains {
    /// The paper's ε: how fast phase and frequency follow.
    pub coupling_per_s: f32,
    /// The paper's ν: how fast the shape does.
    pub learning_per_s: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Oscillator {
    pub phase: f32,
    pub stride_hz: f32,
    mean_g: f32,
    /// The weights of each harmonic's cosine and sine.
    shape_g: [[f32; 2]; HARMONICS],
}

impl Oscillator {
    /// Starting near the stride's frequency keeps it from locking onto the step's.
    pub const fn starting_at(stride_hz: f32) -> Self {
        let stride_hz = stride_hz.clamp(LOWEST_HZ, HIGHEST_HZ);
        Self { phase: 0.0, stride_hz, mean_g: 1.0, shape_g: [[0.0; 2]; HARMONICS] }
    }

    pub fn sample(&mut self, accel_g: f32, gains: Gains) {
        let first = [cosine(self.phase), sine(self.phase)];
        let next = |[cos, sin]: [f32; 2]| {
            [cos * first[0] - sin * first[1], sin * first[0] + cos * first[1]]
        };
        let waves: [_; HARMONICS] = [first, next(first), next(next(first))];

        let (mut estimate_g, mut slope_g, mut power_g2) = (self.mean_g, 0.0, LEAST_POWER_G2);
        for (([a, b], [cos, sin]), order) in
            self.shape_g.into_iter().zip(waves).zip([1.0, 2.0, 3.0])
        {
            estimate_g += a * cos + b * sin;
            slope_g += order * (b * cos - a * sin);
            power_g2 += 0.5 * order * order * (a * a + b * b);
        }
        let teaching_g = accel_g - estimate_g;
        let lag = teaching_g * slope_g / (power_g2 * TAU);

        // A quarter of the coupling's square damps phase and frequency critically.
        let coupling = gains.coupling_per_s;
        let pull_hz = 0.25 * coupling * coupling * lag * IMU_PERIOD_S;
        self.stride_hz = (self.stride_hz + pull_hz).clamp(LOWEST_HZ, HIGHEST_HZ);
        self.phase = wrap(self.phase + (self.stride_hz + coupling * lag) * IMU_PERIOD_S);

        let learnt_g = gains.learning_per_s * teaching_g * IMU_PERIOD_S;
        self.mean_g += learnt_g;
        for ([a, b], [cos, sin]) in self.shape_g.iter_mut().zip(waves) {
            *a += learnt_g * cos;
            *b += learnt_g * sin;
        }
    }
}
