//! One swing of the recorded leg: whether it is on the level, and where the floor is.

use super::leg::LegModel;

/// A healthy toe passes the floor by 19 ± 5 mm (Moosabhoy and Gard 2006).
const HEALTHY_CLEARANCE_MM: f32 = 19.0;
/// Half way between its rearmost and its foremost, the line from hip to ankle leans this far.
const MIDDLE_LEAN_DEG: f32 = -3.0;

/// Uphill the knee never straightens for the landing.
const STRAIGHTEST_DEG: f32 = 25.0;
/// Downstairs the other knee is lowering the wearer at the landing, or this one has folded far
/// to leave its step.
const SOUND_AT_LANDING_DEG: f32 = 30.0;
const EXTENSION_DEG: f32 = 75.0;

/// The recorded angles in one tick.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub hip_deg: f32,
    pub knee_deg: f32,
    pub sound_knee_deg: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Floor {
    /// What the lab's hip angle has over the thigh's from the vertical: mostly the pelvis's tilt.
    tilt_deg: f32,
    depth_mm: f32,
}

impl Floor {
    /// Takes a whole swing, and gives nothing unless that is on the level.
    pub fn under(swing: &[Pose], leg: &LegModel) -> Option<Self> {
        let [_, peak_deg] = range(swing, |it| it.knee_deg);
        let [straightest_deg, _] = range(&swing[swing.len() / 2..], |it| it.knee_deg);
        let is_level = swing.last()?.sound_knee_deg <= SOUND_AT_LANDING_DEG
            && straightest_deg <= STRAIGHTEST_DEG
            && peak_deg - straightest_deg <= EXTENSION_DEG;
        is_level.then(|| {
            let [rearmost_deg, foremost_deg] = range(swing, |it| it.hip_deg - it.knee_deg / 2.0);
            let tilt_deg = rearmost_deg.midpoint(foremost_deg) - MIDDLE_LEAN_DEG;
            let [_, toe_mm] =
                range(swing, |it| leg.toe_depth_mm(it.hip_deg - tilt_deg, it.knee_deg));
            Self { tilt_deg, depth_mm: toe_mm + HEALTHY_CLEARANCE_MM }
        })
    }

    pub fn clearance_mm(&self, leg: &LegModel, hip_deg: f32, knee_deg: f32) -> f32 {
        self.depth_mm - leg.toe_depth_mm(hip_deg - self.tilt_deg, knee_deg)
    }
}

fn range(poses: &[Pose], of: impl Fn(&Pose) -> f32) -> [f32; 2] {
    let widen = |[lowest, highest]: [f32; 2], value: f32| [lowest.min(value), highest.max(value)];
    poses.iter().map(of).fold([f32::INFINITY, f32::NEG_INFINITY], widen)
}
