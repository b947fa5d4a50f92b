//! One swing of the recorded leg: whether it is on the level, and where the floor is.

use super::leg::LegModel;

/// A healthy toe passes the floor by 19 ± 5 mm (Moosabhoy and Gard 2006).
const HEALTHY_CLEARANCE_MM: f32 = 19.0;
/// Half way between its rearmost and its foremost, the line from hip to ankle leans this far.
const MIDDLE_LEAN_DEG: f32 = -3.0;
/// The hip vaults over the other leg, so a knee that is late to bend meets the floor sooner. Three
/// walkers' markers rose by 17 to 25 mm.
const HIP_RISE_MM: f32 = 20.0;

/// Uphill the knee never straightens for the landing.
const STRAIGHTEST_DEG: f32 = 25.0;
/// Downstairs the other knee is lowering the wearer at the landing, or this one has folded far
/// to leave its step.
const SOUND_AT_LANDING_DEG: f32 = 30.0;
const EXTENSION_DEG: f32 = 75.0;

/// The angles in one tick.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub hip_deg: f32,
    pub knee_deg: f32,
    /// 0 for a device that has no ankle, whose foot is rigid.
    pub ankle_deg: f32,
    pub sound_knee_deg: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Floor {
    /// What the lab's hip angle has over the thigh's from the vertical: mostly the pelvis's tilt.
    tilt_deg: f32,
    ticks: f32,
    /// Below the hip at toe off.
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
            let at_hip = Self { tilt_deg, ticks: swing.len() as f32, depth_mm: 0.0 };
            let toes_mm =
                (swing.iter().enumerate()).map(|(tick, it)| at_hip.clearance_mm(leg, tick, it));
            let lowest_mm = toes_mm.fold(f32::INFINITY, f32::min);
            Self { depth_mm: HEALTHY_CLEARANCE_MM - lowest_mm, ..at_hip }
        })
    }

    /// `tick` counts from toe off.
    pub fn clearance_mm(&self, leg: &LegModel, tick: usize, pose: &Pose) -> f32 {
        let progress = tick as f32 / self.ticks;
        let risen_mm = HIP_RISE_MM * 4.0 * progress * (1.0 - progress);
        self.depth_mm + risen_mm
            - leg.toe_depth_mm(pose.hip_deg - self.tilt_deg, pose.knee_deg, pose.ankle_deg)
    }
}

fn range(poses: &[Pose], of: impl Fn(&Pose) -> f32) -> [f32; 2] {
    let widen = |[lowest, highest]: [f32; 2], value: f32| [lowest.min(value), highest.max(value)];
    poses.iter().map(of).fold([f32::INFINITY, f32::NEG_INFINITY], widen)
}
