//! Changes of activity: a request waits for an unloaded foot, and then the models are blended.

use super::Activity;
use super::maths::{TICK_S, approach};

const UNLOADED_PCT: f32 = 8.0;
/// One low reading is not a swing.
const UNLOADED_TICKS: u16 = 20;
/// Shorter than a swing, so that a change which waited for one is over before the foot lands.
const BLEND_S: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct ActivityBlend {
    current: Activity,
    wanted: Activity,
    unloaded_ticks: u16,
    /// One for each of [`Activity::ALL`]; their sum is 1.
    shares: [f32; 3],
}

impl ActivityBlend {
    pub const fn new() -> Self {
        let level = Activity::Level;
        Self { current: level, wanted: level, unloaded_ticks: 0, shares: [1.0, 0.0, 0.0] }
    }

    pub fn start_in(&mut self, activity: Activity) {
        let shares = Activity::ALL.map(|other| f32::from(other == activity));
        *self = Self { current: activity, wanted: activity, unloaded_ticks: 0, shares };
    }

    /// Replaces any request that still waits, so asking for the current activity cancels it.
    pub fn request(&mut self, activity: Activity) {
        self.wanted = activity;
    }

    pub fn tick(&mut self, foot_load_pct: f32) {
        let unloaded = foot_load_pct < UNLOADED_PCT;
        self.unloaded_ticks = if unloaded { self.unloaded_ticks.saturating_add(1) } else { 0 };
        if self.unloaded_ticks >= UNLOADED_TICKS {
            self.current = self.wanted;
        }
        let goals = Activity::ALL.map(|activity| f32::from(activity == self.current));
        if self.shares != goals {
            // The others give way in proportion, so a blend can turn back or aside at any point.
            let own = self.shares.iter().zip(goals).map(|(share, goal)| share * goal).sum();
            let next = approach(own, 1.0, TICK_S / BLEND_S);
            let kept = if next < 1.0 { (1.0 - next) / (1.0 - own) } else { 0.0 };
            for (share, goal) in self.shares.iter_mut().zip(goals) {
                *share = if goal > 0.0 { next } else { *share * kept };
            }
        }
    }

    pub fn current(&self) -> Activity {
        self.current
    }

    pub fn shares(&self) -> [f32; 3] {
        self.shares
    }
}
