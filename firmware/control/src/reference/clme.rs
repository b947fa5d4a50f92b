//! Complementary Limb Motion Estimation (Vallery et al. 2011): the knee from the sound leg.

use super::kalman::{Kalman, Noise};
use super::maths::dot;
use super::standstill::StandstillGuard;
use super::{HIGHEST_KNEE_DEG, Inputs, LOWEST_KNEE_DEG, defaults};

/// One activity's mapping. A row weighs hip angle, knee angle, hip velocity, knee velocity and 1.
#[derive(Clone, Copy, Debug)]
pub struct Regression {
    pub angle: [f32; 5],
    pub velocity: [f32; 5],
    /// The RMS residual of each row.
    pub noise: [f32; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Clme {
    /// One for each of [`super::Activity::ALL`].
    pub regressions: [Regression; 3],
    /// Added to the measured hip angle.
    pub hip_offset_deg: f32,
    pub process_noise_dps2: f32,
    pub bias_drift_dps2: f32,
    filter: Kalman,
    guard: StandstillGuard,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub regression_deg: f32,
    pub knee_deg: f32,
}

impl Clme {
    pub const fn new() -> Self {
        Self {
            regressions: defaults::CLME,
            hip_offset_deg: 0.0,
            process_noise_dps2: 3000.0,
            bias_drift_dps2: 60.0,
            filter: Kalman::new(),
            guard: StandstillGuard::new(),
        }
    }

    /// `shares` says how much of each activity's regression to take.
    pub fn tick(&mut self, inputs: &Inputs, shares: [f32; 3]) -> Estimate {
        let sound_leg = [
            inputs.sound_hip_deg + self.hip_offset_deg,
            inputs.sound_knee_deg,
            inputs.sound_hip_dps,
            inputs.sound_knee_dps,
            1.0,
        ];
        let (mut regression_deg, mut regression_dps) = (0.0, 0.0);
        let mut noise = Noise {
            angle_deg: 0.0,
            velocity_dps: 0.0,
            acceleration_dps2: self.process_noise_dps2,
            bias_drift_dps2: self.bias_drift_dps2,
        };
        for (regression, share) in self.regressions.iter().zip(shares) {
            if share > 0.0 {
                regression_deg += share * dot(&regression.angle, &sound_leg);
                regression_dps += share * dot(&regression.velocity, &sound_leg);
                noise.angle_deg += share * regression.noise[0];
                noise.velocity_dps += share * regression.noise[1];
            }
        }

        let motion_dps = inputs.sound_hip_dps.abs() + inputs.sound_knee_dps.abs();
        let filtered_deg = if self.guard.watch(motion_dps, inputs.foot_load_pct) {
            self.filter.update(regression_deg, regression_dps, &noise)
        } else {
            self.filter.restart(regression_deg, &noise);
            regression_deg
        };
        let knee_deg = self.guard.apply(filtered_deg.clamp(LOWEST_KNEE_DEG, HIGHEST_KNEE_DEG));
        Estimate { regression_deg, knee_deg }
    }
}
