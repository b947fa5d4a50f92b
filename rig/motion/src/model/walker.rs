//! Where the wearer is in the stride, and how this stride differs from the last.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::{Cycle, FITTED, stumble};
use crate::GaitEvent;
use crate::pose::{Channel, Pose, TICKS_PER_S, ease};

/// Keeps this stream apart from the others that a run's seed starts.
const STREAM: u64 = u64::from_le_bytes(*b"strides ");
const PACE_SD: f64 = 0.02;
/// Of each channel's size, up to the ankle's angle. One more draw would change every later stride.
const GAIN_SD: [f64; 9] = [0.025, 0.02, 0.025, 0.02, 0.02, 0.02, 0.015, 0.04, 0.025];

/// Shares by which a stride is quicker and larger than the model's.
#[derive(Clone, Copy, Debug, Default)]
struct Variation {
    pace: f64,
    gains: Pose,
}

#[derive(Debug)]
pub struct Walker {
    random: Xoshiro256PlusPlus,
    phase: f64,
    /// At this stride's start and at its end.
    variations: [Variation; 2],
    last_event: GaitEvent,
    stumbles_next: bool,
    is_stumbling: bool,
    /// How far the phase went in the last tick, and what share of the model's pace that was.
    step: f64,
    pace: f64,
}

impl Walker {
    pub fn new(seed: u64) -> Self {
        let mut walker = Self {
            random: Xoshiro256PlusPlus::seed_from_u64(seed ^ STREAM),
            phase: 0.0,
            variations: Default::default(),
            last_event: GaitEvent::HeelStrike,
            stumbles_next: false,
            is_stumbling: false,
            step: 0.0,
            pace: 1.0,
        };
        walker.variations = [walker.draw(), walker.draw()];
        walker
    }

    pub fn jump_to(&mut self, phase: f64, cycle: &Cycle) {
        self.phase = phase;
        self.is_stumbling = false;
        self.last_event = match phase {
            _ if phase >= cycle.mid_swing => GaitEvent::MidSwing,
            _ if phase >= cycle.toe_off => GaitEvent::ToeOff,
            _ => GaitEvent::HeelStrike,
        };
    }

    pub fn stumble_in_next_stride(&mut self) {
        self.stumbles_next = true;
    }

    /// Moves on by one tick, at a pace of one stride in `stride_ticks`.
    #[inline]
    pub fn advance(&mut self, stride_ticks: f64, cycle: &Cycle) -> Option<GaitEvent> {
        let [from, to] = &self.variations;
        self.pace = 1.0 + from.pace + ease(self.phase) * (to.pace - from.pace);
        if self.is_stumbling {
            let hump = 4.0 * self.phase * (1.0 - self.phase);
            self.pace *= 1.0 + (FITTED.stumble.pace - 1.0) * hump * hump;
        }
        self.step = self.pace / stride_ticks;
        self.phase += self.step;
        self.last_event = match self.last_event {
            GaitEvent::HeelStrike if self.phase >= cycle.toe_off => GaitEvent::ToeOff,
            GaitEvent::ToeOff if self.phase >= cycle.mid_swing => GaitEvent::MidSwing,
            _ if self.phase >= 1.0 => {
                self.phase -= 1.0;
                self.variations = [self.variations[1], self.draw()];
                self.is_stumbling = std::mem::take(&mut self.stumbles_next);
                GaitEvent::HeelStrike
            }
            _ => return None,
        };
        Some(self.last_event)
    }

    #[inline]
    pub fn pose(&self, cycle: &Cycle) -> Pose {
        let [from, to] = &self.variations;
        let gains = from.gains.towards(&to.gains, ease(self.phase));
        let mut pose = cycle.at(self.phase);
        // Gravity does not vary.
        pose[Channel::ThighAccel] -= 1.0;
        for index in 0..pose.0.len() {
            pose.0[index] *= 1.0 + gains.0[index];
        }
        pose[Channel::ThighAccel] += 1.0;
        pose[Channel::ShankGyro] *= self.pace;
        if self.is_stumbling {
            let (change, before) = (stumble(self.phase), stumble(self.phase - self.step));
            let shank_deg = |pose: &Pose| pose[Channel::RecordedHip] - pose[Channel::RecordedKnee];
            pose = pose.plus(1.0, &change);
            pose[Channel::ShankGyro] += (shank_deg(&change) - shank_deg(&before)) * TICKS_PER_S;
        }
        pose.0[Pose::SMOOTH_HIP] = pose[Channel::RecordedHip];
        pose
    }

    fn draw(&mut self) -> Variation {
        // Bell-shaped with a standard deviation of 1, and never beyond 3.
        let mut bell = || {
            let uniform = |_| f64::from(self.random.next_u32()) / f64::from(u32::MAX);
            (0..3).map(uniform).sum::<f64>() * 2.0 - 3.0
        };
        let (pace, mut gains) = (PACE_SD * bell(), Pose::default());
        gains.0.iter_mut().zip(GAIN_SD).for_each(|(gain, sd)| *gain = sd * bell());
        gains[Channel::AnkleMoment] = gains[Channel::FootLoad];
        Variation { pace, gains }
    }
}
