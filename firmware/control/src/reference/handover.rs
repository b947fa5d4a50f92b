//! Makes one continuous reference out of sources that take turns.

use super::maths::{TICK_S, approach, ease};

const FADE_S: f32 = 0.25;
/// The drive manages about 500 °/s unloaded, so this limit only cuts what it could not follow.
const LARGEST_STEP_DEG: f32 = 0.8;

#[derive(Clone, Copy, Debug)]
pub struct Handover {
    angle_deg: f32,
    /// How far the new source was from the reference when it took over.
    gap_deg: f32,
    gap_share: f32,
}

impl Handover {
    pub const fn at(angle_deg: f32) -> Self {
        Self { angle_deg, gap_deg: 0.0, gap_share: 0.0 }
    }

    pub fn angle_deg(&self) -> f32 {
        self.angle_deg
    }

    pub fn follow(&mut self, source_deg: f32, source_is_new: bool) -> f32 {
        if source_is_new {
            (self.gap_deg, self.gap_share) = (self.angle_deg - source_deg, 1.0);
        }
        let goal_deg = source_deg + self.gap_deg * ease(self.gap_share);
        self.gap_share = approach(self.gap_share, 0.0, TICK_S / FADE_S);

        self.angle_deg = approach(self.angle_deg, goal_deg, LARGEST_STEP_DEG);
        self.angle_deg
    }
}
