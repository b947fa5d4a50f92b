//! Watches a joint of the sound leg: two potentiometers and a gyroscope must tell one story.

use super::timer::Timer;
use crate::numbers::lag;
use crate::sensing::Joint;

const SPLIT_LIMIT_DEG: f32 = 5.0;
/// Garbage agrees by luck once in 36 reads, so after a split it takes this many to be believed.
const SETTLING_TICKS: u8 = 4;
/// The angle that the potentiometers saw and the gyroscope did not fades over this long, which
/// forgives the gyroscope its bias.
const SLIP_TICKS: f32 = 200.0;
const SLIP_LIMIT_DEG: f32 = 8.0;
/// After power-on or a split there is no good angle to start from, and the first may be a glitch's.
/// So the slip counts only after this many ticks with no jump.
const FIRST_TICKS: u16 = 12;
const JUMP_DEG: f32 = 2.0;
const DOUBT_TICKS: u16 = 20;
/// A joint at rest still shows noise. Two channels frozen, one of them the gyroscope, is a dead converter.
const FROZEN_TICKS: u16 = 30;

#[derive(Clone, Copy, Debug)]
pub struct GoniometerMonitor {
    raw: Joint,
    trusted: Joint,
    settling_ticks: u8,
    running: Timer,
    slip_deg: f32,
    doubt: Timer,
    frozen: Timer,
    failed: bool,
}

impl GoniometerMonitor {
    pub const fn new() -> Self {
        let straight = Joint { angle_deg: 0.0, split_deg: 0.0, speed_dps: 0.0 };
        Self {
            raw: straight,
            trusted: straight,
            settling_ticks: 0,
            running: Timer::new(),
            slip_deg: 0.0,
            doubt: Timer::new(),
            frozen: Timer::new(),
            failed: false,
        }
    }

    /// The last reading that raised no doubt.
    pub fn trusted(&self) -> Joint {
        self.trusted
    }

    #[inline]
    pub fn fails(&mut self, joint: &Joint, elapsed_s: f32) -> bool {
        let before = core::mem::replace(&mut self.raw, *joint);
        // With one potentiometer still, their difference moves twice as far as their mean.
        let repeated = joint.speed_dps == before.speed_dps
            && (joint.split_deg - before.split_deg).abs()
                == 2.0 * (joint.angle_deg - before.angle_deg).abs();
        let split = joint.split_deg.abs() >= SPLIT_LIMIT_DEG;
        self.settling_ticks =
            if split { SETTLING_TICKS } else { self.settling_ticks.saturating_sub(1) };
        let agree = self.settling_ticks == 0;
        let slipped_deg = joint.angle_deg - before.angle_deg - joint.speed_dps * elapsed_s;
        let is_steady = self.running.has_reached(FIRST_TICKS) || slipped_deg.abs() < JUMP_DEG;
        // The slip starts afresh after a split, so that a dropout leaves none behind.
        self.slip_deg = match self.running.lasts(agree && is_steady, FIRST_TICKS) {
            true => lag(self.slip_deg, 0.0, SLIP_TICKS) + slipped_deg,
            false => 0.0,
        };
        let doubtful = !agree || self.slip_deg.abs() >= SLIP_LIMIT_DEG;
        if !doubtful {
            self.trusted = *joint;
        }
        self.failed |= self.doubt.prevails(doubtful, DOUBT_TICKS);
        self.failed |= self.frozen.lasts(repeated, FROZEN_TICKS);
        self.failed
    }
}
