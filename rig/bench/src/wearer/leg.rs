//! The leg as two links and a rigid foot, seen from the hip.

use crate::Settings;

const MM_PER_M: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub struct LegModel {
    thigh_mm: f32,
    shank_mm: f32,
    /// From the knee straight to the toe, and how far that line points forward of the shank.
    toe_mm: f32,
    toe_rad: f32,
}

impl LegModel {
    pub fn new(settings: &Settings) -> Self {
        let (down_m, ahead_m) =
            (settings.shank_length_m + settings.ankle_height_m, settings.toe_length_m);
        Self {
            thigh_mm: (settings.thigh_length_m * MM_PER_M) as f32,
            shank_mm: (settings.shank_length_m * MM_PER_M) as f32,
            toe_mm: (libm::hypot(down_m, ahead_m) * MM_PER_M) as f32,
            toe_rad: libm::atan2(ahead_m, down_m) as f32,
        }
    }

    /// From hip to ankle.
    pub fn length_mm(&self, knee_deg: f32) -> f32 {
        let Self { thigh_mm, shank_mm, .. } = *self;
        let across_mm2 = 2.0 * thigh_mm * shank_mm * libm::cosf(knee_deg.to_radians());
        (thigh_mm * thigh_mm + shank_mm * shank_mm + across_mm2).abs().sqrt()
    }

    /// How far the toe is below the hip.
    pub fn toe_depth_mm(&self, thigh_deg: f32, knee_deg: f32) -> f32 {
        self.thigh_mm * libm::cosf(thigh_deg.to_radians())
            + self.toe_mm * libm::cosf((thigh_deg - knee_deg).to_radians() + self.toe_rad)
    }
}
