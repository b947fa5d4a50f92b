//! Free play between two stiff, damped walls: the backlash, and the travel between the stops.

use std::ops::RangeInclusive;

use super::STEP_S;

#[derive(Clone, Debug)]
pub struct Play {
    lowest_rad: f64,
    highest_rad: f64,
    /// How fast a dent heals when nothing presses on it.
    recovery_per_s: f64,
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
            recovery_per_s: 1.0 / (relaxation_s + STEP_S),
            give_per_kgm2: 1.0 / (stiffness_nm_rad * STEP_S * (relaxation_s + STEP_S)),
        }
    }

    /// The wall that a substep from `angle_rad` at `speed_rad_s` would press on. A wall never pulls.
    #[inline]
    pub fn contact(&self, angle_rad: f64, speed_rad_s: f64) -> Option<Contact> {
        let end_rad = angle_rad + speed_rad_s * STEP_S;
        let is_upper = end_rad > self.highest_rad;
        if !is_upper && end_rad >= self.lowest_rad {
            return None;
        }
        let room_rad = if is_upper { self.highest_rad } else { self.lowest_rad } - angle_rad;
        let is_dented = (room_rad < 0.0) == is_upper;
        let wall_rad_s = room_rad * if is_dented { self.recovery_per_s } else { 1.0 / STEP_S };
        let wall = Contact { speed_rad_s: wall_rad_s, give_per_kgm2: self.give_per_kgm2, is_upper };
        ((speed_rad_s > wall_rad_s) == is_upper).then_some(wall)
    }
}
