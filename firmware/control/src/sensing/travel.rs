//! What is known of the knee's travel.
//!
//! Homing has only the joint sensor's word, and a bias in it would move both end stops. A knee that
//! reads straight at power-on is believed. One that reads bent may be bent, or may be straight with
//! a sensor that reads high, so the way to its extension stop is untried until it has been gone.

use crate::numbers::{larger, smaller};

/// How far from 0° a straight knee can read: half the backlash, and the sensor's tolerance.
const STRAIGHT_DEG: f32 = 1.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Travel {
    /// The lowest angle so far, until the knee has read straight.
    pub untried_below_deg: Option<f32>,
    /// A knee that reads hyperextended at power-on may be straight, with a sensor this much low.
    pub may_read_low_deg: f32,
}

impl Travel {
    pub const KNOWN: Self = Self { untried_below_deg: None, may_read_low_deg: 0.0 };

    pub fn from_power_on(angle_deg: f32) -> Self {
        let may_read_low_deg = larger(-angle_deg - STRAIGHT_DEG, 0.0);
        Self { untried_below_deg: Some(angle_deg), may_read_low_deg }
    }

    pub fn visit(&mut self, angle_deg: f32) {
        let lowest_deg = self.untried_below_deg.map(|lowest_deg| smaller(angle_deg, lowest_deg));
        self.untried_below_deg = lowest_deg.filter(|lowest_deg| *lowest_deg > STRAIGHT_DEG);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_way_down_is_untried_until_the_knee_has_read_straight() {
        let mut travel = Travel::from_power_on(20.0);
        let untried = [30.0, 12.0, 60.0, 1.1, 0.9, 40.0].map(|angle_deg| {
            travel.visit(angle_deg);
            travel.untried_below_deg
        });
        assert_eq!(untried, [Some(20.0), Some(12.0), Some(12.0), Some(1.1), None, None]);
    }

    #[test]
    fn only_a_hyperextended_start_may_read_low() {
        let low_deg = [20.0, -1.0, -6.0].map(|deg| Travel::from_power_on(deg).may_read_low_deg);
        assert_eq!(low_deg, [0.0, 0.0, 5.0]);
    }
}
