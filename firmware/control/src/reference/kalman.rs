//! Merges the regression's angle and velocity, on the model of a double integrator.
//!
//! A third state, which the paper lacks, is the bias of the regressed velocity. A knee's velocity
//! has no mean, so whatever mean the regression gives it (18 to 29 °/s for each degree of hip
//! offset) can be learnt and left out. With no drift allowed, this is the paper's filter.

use super::maths::TICK_S;

/// Standard deviations.
#[derive(Clone, Copy, Debug)]
pub struct Noise {
    pub angle_deg: f32,
    pub velocity_dps: f32,
    pub acceleration_dps2: f32,
    pub bias_drift_dps2: f32,
}

/// The states are angle, velocity and bias.
#[derive(Clone, Copy, Debug)]
pub struct Kalman {
    state: [f32; 3],
    covariance: [[f32; 3]; 3],
}

impl Kalman {
    pub const fn new() -> Self {
        Self { state: [0.0; 3], covariance: [[0.0; 3]; 3] }
    }

    /// Starts again from `angle_deg`, and keeps the bias as a first guess.
    pub fn restart(&mut self, angle_deg: f32, noise: &Noise) {
        /// The first guess is worth this much drift. The residuals are far from white at 1 kHz, so
        /// an honest prior would take the first few milliseconds of them for bias.
        const BIAS_PRIOR_S: f32 = 0.15;
        let bias_dps = noise.bias_drift_dps2 * BIAS_PRIOR_S;
        self.state = [angle_deg, 0.0, if bias_dps > 0.0 { self.state[2] } else { 0.0 }];
        self.covariance = [
            [1.0, 0.0, 0.0],
            [0.0, noise.velocity_dps * noise.velocity_dps, 0.0],
            [0.0, 0.0, bias_dps * bias_dps],
        ];
    }

    /// Runs one tick and returns the filtered angle.
    pub fn update(&mut self, angle_deg: f32, velocity_dps: f32, noise: &Noise) -> f32 {
        self.predict(noise);

        let with_angle = self.covariance[0];
        let variance = with_angle[0] + noise.angle_deg * noise.angle_deg;
        self.correct(with_angle, variance, angle_deg - self.state[0]);

        let with_velocity = self.covariance.map(|row| row[1] + row[2]);
        let variance =
            with_velocity[1] + with_velocity[2] + noise.velocity_dps * noise.velocity_dps;
        self.correct(with_velocity, variance, velocity_dps - self.state[1] - self.state[2]);
        self.state[0]
    }

    fn predict(&mut self, noise: &Noise) {
        self.state[0] += self.state[1] * TICK_S;
        let [[aa, av, ab], [_, vv, vb], [_, _, bb]] = self.covariance;
        let kick_dps = noise.acceleration_dps2 * TICK_S;
        let drift_dps = noise.bias_drift_dps2 * TICK_S;
        let aa = aa + TICK_S * (2.0 * av + TICK_S * vv);
        let (av, ab) = (av + TICK_S * vv, ab + TICK_S * vb);
        let (vv, bb) = (vv + kick_dps * kick_dps, bb + drift_dps * drift_dps);
        self.covariance = [[aa, av, ab], [av, vv, vb], [ab, vb, bb]];
    }

    /// Takes one scalar measurement, given its covariance with each state and its own variance.
    fn correct(&mut self, shared: [f32; 3], variance: f32, innovation: f32) {
        let inverse = 1.0 / variance;
        for ((state, row), with_state) in
            self.state.iter_mut().zip(&mut self.covariance).zip(shared)
        {
            let gain = with_state * inverse;
            *state += gain * innovation;
            for (entry, with_other) in row.iter_mut().zip(shared) {
                *entry -= gain * with_other;
            }
        }
    }
}
