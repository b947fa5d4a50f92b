//! Free play between two stiff, damped walls: the backlash, and the travel between the stops.

use std::ops::RangeInclusive;

use super::STEP_S;

#[derive(Clone, Debug)]
pub struct Play {
    lowest_rad: f64,
    highest_rad: f64,
    /// The share of a dent that is left after one substep, when nothing presses on it.
    dent_kept: f64,
    give_per_kgm2: f64,
}

/// A wall that is pressed on. Over one substep it acts as an inertia that moves at `speed_rad_s`.
#[derive(Clone, Copy, Debug)]
pub struct Contact {
    pub speed_rad_s: f64,
    pub give_per_kgm2: f64,
    pub is_upper: bool,
}

impl Play {
    /// `relaxation_s` is the walls' damping over their stiffness.
    pub fn new(range_deg: RangeInclusive<f64>, stiffness_nm_deg: f64, relaxation_s: f64) -> Self {
        let stiffness_nm_rad = stiffness_nm_deg / 1_f64.to_radians();
        Self {
            lowest_rad: range_deg.start().to_radians(),
            highest_rad: range_deg.end().to_radians(),
            dent_kept: relaxation_s / (relaxation_s + STEP_S),
            give_per_kgm2: 1.0 / (stiffness_nm_rad * STEP_S * (relaxation_s + STEP_S)),
        }
    }

    /// The wall that a substep from `angle_rad` at `speed_rad_s` would press on. A wall never pulls.
    #[inline]
    pub fn contact(&self, angle_rad: f64, speed_rad_s: f64) -> Option<Contact> {
        let reach_rad_s = |room_rad: f64| {
            let kept = if room_rad < 0.0 { 1.0 - self.dent_kept } else { 1.0 };
            room_rad * (kept * (1.0 / STEP_S))
        };
        let up_rad_s = reach_rad_s(self.highest_rad - angle_rad);
        let down_rad_s = -reach_rad_s(angle_rad - self.lowest_rad);
        let wall = |speed_rad_s, is_upper| Contact {
            speed_rad_s,
            give_per_kgm2: self.give_per_kgm2,
            is_upper,
        };
        if speed_rad_s > up_rad_s {
            Some(wall(up_rad_s, true))
        } else {
            (speed_rad_s < down_rad_s).then(|| wall(down_rad_s, false))
        }
    }
}
