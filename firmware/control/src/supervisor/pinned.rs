//! Finds a reversed motor in a joint that lies on a stop.
//!
//! There it cannot run, so its voltage and current fit, as if a load held the joint. But the motor's
//! side of the gearhead winds up towards the stop, where the current should pull it away.

use crate::sensing::Knee;

/// From the ends of what is possible to a little short of the stops.
const ON_A_STOP_DEG: f32 = 3.2;
const SLACK_A: f32 = 1.0;
/// This much current winds the gearhead up by 0.11°.
const PULLING_A: f32 = 5.0;
const WOUND_DEG: f32 = 0.06;
/// Less than two counts of the joint sensor.
const STILL_DEG: f32 = 0.15;

#[derive(Clone, Copy, Debug)]
pub struct Pinned {
    /// The motor's angle and the joint's, when there was last no current.
    slack_deg: Option<(f32, f32)>,
}

impl Pinned {
    pub const fn new() -> Self {
        Self { slack_deg: None }
    }

    pub fn is_reversed(&mut self, knee: &Knee, current_a: f32, possible_deg: [f32; 2]) -> bool {
        let inwards = match knee.joint_deg {
            deg if deg <= possible_deg[0] + ON_A_STOP_DEG => 1.0,
            deg if deg >= possible_deg[1] - ON_A_STOP_DEG => -1.0,
            _ => {
                self.slack_deg = None;
                return false;
            }
        };
        if current_a.abs() <= SLACK_A {
            self.slack_deg = Some((knee.angle_deg, knee.joint_deg));
        }
        self.slack_deg.is_some_and(|(angle_deg, joint_deg)| {
            let motor_moved_deg = inwards * (angle_deg - knee.angle_deg);
            let joint_moved_deg = inwards * (joint_deg - knee.joint_deg);
            // A load that pushes the joint onto the stop takes it further than the motor.
            let is_pushed =
                joint_moved_deg > STILL_DEG && motor_moved_deg < joint_moved_deg + WOUND_DEG;
            inwards * current_a >= PULLING_A && motor_moved_deg >= WOUND_DEG && !is_pushed
        })
    }
}
