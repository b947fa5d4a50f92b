//! The knee's angle: the motor's encoder, unwrapped, and homed on the absolute joint sensor.

use super::Travel;

const DEG_PER_COUNT: f32 = 360.0 / 182_000.0;
/// Homing averages the joint sensor's noise over this many frames. The knee may move meanwhile.
const HOMING_FRAMES: u8 = 32;

#[derive(Clone, Copy, Debug, Default)]
pub struct Knee {
    /// The motor's side of the gearhead, which the backlash parts from the shank's.
    pub angle_deg: f32,
    /// The mean since the last frame, in steps of 2 °/s.
    pub speed_dps: f32,
    /// What the joint sensor reads.
    pub joint_deg: f32,
    pub travel: Travel,
}

#[derive(Clone, Copy, Debug)]
pub struct KneeTracker {
    last_counts: Option<u16>,
    travel_counts: i32,
    home_deg: f32,
    homing_frames: u8,
    travel: Travel,
}

impl KneeTracker {
    pub const fn new() -> Self {
        Self {
            last_counts: None,
            travel_counts: 0,
            home_deg: 0.0,
            homing_frames: 0,
            travel: Travel::KNOWN,
        }
    }

    #[inline]
    pub fn update(&mut self, counts: u16, joint_deg: f32, elapsed_s: f32) -> Knee {
        let last_counts = self.last_counts.replace(counts).unwrap_or(counts);
        // Half the counter is 65°, which no knee covers between two frames.
        let step_counts = counts.wrapping_sub(last_counts).cast_signed();
        self.travel_counts = self.travel_counts.saturating_add(step_counts.into());
        if !self.is_homed() {
            self.homing_frames += 1;
            self.home_deg += (joint_deg - self.angle_deg()) / f32::from(self.homing_frames);
            // The encoder's travel counts from power-on, so the home is the angle at that time.
            self.travel = Travel::from_power_on(self.home_deg);
        }
        self.travel.visit(self.angle_deg());
        let speed_dps = f32::from(step_counts) * DEG_PER_COUNT / elapsed_s;
        Knee { angle_deg: self.angle_deg(), speed_dps, joint_deg, travel: self.travel }
    }

    pub fn angle_deg(&self) -> f32 {
        self.home_deg + self.travel_counts as f32 * DEG_PER_COUNT
    }

    fn is_homed(&self) -> bool {
        self.homing_frames >= HOMING_FRAMES
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    /// 200 counts a tick for 455 ticks is half a turn, which wraps the counter at least once.
    #[rstest]
    fn homes_while_moving_and_follows_through_a_wrap(
        #[values(0, 1, 32_767, 32_768, 65_535)] start_counts: u16,
        #[values(-200, 200)] step_counts: i16,
    ) {
        let mut tracker = KneeTracker::new();
        let mut knee = Knee::default();
        for tick in 0..=455 {
            let travel_counts = tick * i32::from(step_counts);
            // Once homed, the joint sensor must have no more say.
            let joint_deg = if tick < 32 { 20.0 + travel_counts as f32 / 505.556 } else { 0.0 };
            knee =
                tracker.update(start_counts.wrapping_add(travel_counts as u16), joint_deg, 0.001);
        }
        let direction = f32::from(step_counts.signum());
        assert!((knee.angle_deg - (20.0 + 180.0 * direction)).abs() < 0.01, "{knee:?}");
        assert!((knee.speed_dps - 395.6 * direction).abs() < 0.1, "{knee:?}");
    }

    #[test]
    fn lost_frames_do_not_look_like_speed() {
        let mut tracker = KneeTracker::new();
        tracker.update(0, 0.0, 0.001);
        assert!((tracker.update(1000, 2.0, 0.005).speed_dps - 395.6).abs() < 0.1);
    }
}
