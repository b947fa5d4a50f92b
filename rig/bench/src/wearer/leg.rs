//! The leg as two links and a foot, seen from the hip.

use crate::Settings;

const MM_PER_M: f64 = 1000.0;
/// How far the heel reaches behind the ankle.
const HEEL_MM: f32 = 50.0;

#[derive(Clone, Copy, Debug)]
pub struct LegModel {
    thigh_mm: f32,
    shank_mm: f32,
    /// From the ankle to the sole, and along that to the toe.
    height_mm: f32,
    toe_mm: f32,
    /// With the ankle at 0: from the knee straight to the toe, and how far that points forward of the shank.
    rigid_toe: (f32, f32),
}

impl LegModel {
    pub fn new(settings: &Settings) -> Self {
        let settings = settings.rig();
        let (down_m, ahead_m) =
            (settings.shank_length_m + settings.ankle_height_m, settings.toe_length_m);
        Self {
            thigh_mm: (settings.thigh_length_m * MM_PER_M) as f32,
            shank_mm: (settings.shank_length_m * MM_PER_M) as f32,
            height_mm: (settings.ankle_height_m * MM_PER_M) as f32,
            toe_mm: (ahead_m * MM_PER_M) as f32,
            rigid_toe: (
                (libm::hypot(down_m, ahead_m) * MM_PER_M) as f32,
                libm::atan2(ahead_m, down_m) as f32,
            ),
        }
    }

    /// From hip to ankle.
    pub fn length_mm(&self, knee_deg: f32) -> f32 {
        let Self { thigh_mm, shank_mm, .. } = *self;
        let across_mm2 = 2.0 * thigh_mm * shank_mm * libm::cosf(knee_deg.to_radians());
        (thigh_mm * thigh_mm + shank_mm * shank_mm + across_mm2).abs().sqrt()
    }

    /// From the hip to the point of the sole that lies `ahead_mm` in front of the ankle.
    pub fn reach_mm(&self, knee_deg: f32, ankle_deg: f32, ahead_mm: f32) -> f32 {
        let (down_mm, forward_mm) =
            self.below_knee_mm(ankle_deg, ahead_mm.clamp(-HEEL_MM, self.toe_mm));
        let (sin, cos) = libm::sincosf(knee_deg.to_radians());
        libm::hypotf(down_mm + self.thigh_mm * cos, forward_mm + self.thigh_mm * sin)
    }

    /// How far the toe is below the hip.
    pub fn toe_depth_mm(&self, thigh_deg: f32, knee_deg: f32, ankle_deg: f32) -> f32 {
        let (toe_mm, toe_rad) = if ankle_deg == 0.0 {
            self.rigid_toe
        } else {
            let (down_mm, forward_mm) = self.below_knee_mm(ankle_deg, self.toe_mm);
            (libm::hypotf(down_mm, forward_mm), libm::atan2f(forward_mm, down_mm))
        };
        self.thigh_mm * libm::cosf(thigh_deg.to_radians())
            + toe_mm * libm::cosf((thigh_deg - knee_deg).to_radians() + toe_rad)
    }

    /// Where a point of the sole is from the knee: along the shank, and in front of it.
    fn below_knee_mm(&self, ankle_deg: f32, ahead_mm: f32) -> (f32, f32) {
        let (sin, cos) = libm::sincosf(ankle_deg.to_radians());
        (
            self.shank_mm + self.height_mm * cos - ahead_mm * sin,
            self.height_mm * sin + ahead_mm * cos,
        )
    }
}
