//! Complementary Limb Motion Estimation (Vallery et al. 2011): the knee from the sound leg.

use super::kalman::{Kalman, Noise};
use super::maths::{TICK_S, approach, dot, smooth};
use super::speeds::{SPEEDS, neighbours};
use super::standstill::StandstillGuard;
use super::{Activity, HIGHEST_KNEE_DEG, Inputs, LOWEST_KNEE_DEG, defaults};

/// One activity's mapping. A row weighs hip angle, knee angle, hip velocity, knee velocity and 1.
#[derive(Clone, Copy, Debug)]
pub struct Regression {
    pub angle: [f32; 5],
    pub velocity: [f32; 5],
    /// The RMS residual of each row.
    pub noise: [f32; 2],
}

/// Level walking at several speeds. The weights of the velocities that suit one are wrong for
/// another, and the paper's single mapping bends the knee least when the wearer is slow.
#[derive(Clone, Copy, Debug)]
pub struct BySpeed {
    /// Rising. A speed is told by its cadence, which can be measured.
    pub cadences_spm: [f32; SPEEDS],
    pub regressions: [Regression; SPEEDS],
}

#[derive(Clone, Copy, Debug)]
pub struct Clme {
    /// One for each of [`Activity::ALL`], and whether it is no longer the default.
    regressions: [Regression; 3],
    replaced: [bool; 3],
    /// Takes over from the default level regression once a stride has been timed.
    pub by_speed: BySpeed,
    by_speed_share: f32,
    cadence_spm: f32,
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
            replaced: [false; 3],
            by_speed: defaults::CLME_BY_SPEED,
            by_speed_share: 0.0,
            cadence_spm: 0.0,
            hip_offset_deg: 0.0,
            process_noise_dps2: 3000.0,
            bias_drift_dps2: 60.0,
            filter: Kalman::new(),
            guard: StandstillGuard::new(),
        }
    }

    pub fn replace(&mut self, activity: Activity) -> &mut Regression {
        *activity.pick(&mut self.replaced) = true;
        activity.pick(&mut self.regressions)
    }

    pub fn is_replaced(&self, activity: Activity) -> bool {
        *activity.pick(&mut { self.replaced })
    }

    /// `shares` says how much of each activity's regression to take.
    pub fn tick(
        &mut self,
        inputs: &Inputs,
        shares: [f32; 3],
        cadence_spm: Option<f32>,
    ) -> Estimate {
        self.follow_cadence(cadence_spm.filter(|_| !self.is_replaced(Activity::Level)));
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
        for (regression, share) in self.parts(shares) {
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

    fn follow_cadence(&mut self, cadence_spm: Option<f32>) {
        const FADE_S: f32 = 0.15;
        if let Some(cadence_spm) = cadence_spm {
            let share = if self.by_speed_share > 0.0 { TICK_S / FADE_S } else { 1.0 };
            self.cadence_spm = smooth(self.cadence_spm, cadence_spm, share);
        }
        let goal = f32::from(cadence_spm.is_some());
        self.by_speed_share = approach(self.by_speed_share, goal, TICK_S / FADE_S);
    }

    /// The regressions to add up, each with its share.
    fn parts(&self, [level, ascent, descent]: [f32; 3]) -> [(&Regression, f32); 5] {
        let [any_speed, up, down] = &self.regressions;
        let BySpeed { cadences_spm, regressions } = &self.by_speed;
        let (slower, faster, faster_share) =
            neighbours(cadences_spm, regressions, self.cadence_spm);
        let timed = level * self.by_speed_share;
        [
            (any_speed, level - timed),
            (slower, timed * (1.0 - faster_share)),
            (faster, timed * faster_share),
            (up, ascent),
            (down, descent),
        ]
    }
}
