//! Keeps a controller's reference where the wearer is safe: bent enough for the toe to pass the
//! floor, straight by the landing, and no more bent than stance is while the foot carries weight.
//!
//! It times itself by the thigh and the load cell, never by a clock or by the sound leg, so it
//! holds for every controller, at any speed, and from the first step.

use super::Activity;
use super::maths::{TICK_S, approach, ease, mix, onward, smooth, softly_larger, softly_smaller};
use super::standstill::STANDING_KNEE_DEG;
use crate::numbers::{bound, larger, share, smaller};

const SMOOTHING_S: f32 = 0.01;
/// The reference bends away from a bound from this far off: the drive cannot follow a corner.
const CUSHION_DEG: f32 = 12.0;
/// The bounds while a phase has none, and how fast a bound moves to a new phase's.
const FREE_DEG: [f32; 2] = [-10.0, 115.0];
const ONSET_DPS: f32 = 600.0;
/// Asked for more, the motor only runs at full duty, with nothing left to steer by.
const FASTEST_KNEE_DPS: f32 = 420.0;

/// The most flexion under full load: about what the drive can still hold.
const STANCE_KNEE_DEG: f32 = 26.0;
/// Nor could it stop a loaded knee that bends fast. So the bound stays this near the reference,
/// and gives way at this speed.
const STANCE_ROOM_DEG: f32 = 18.0;
const STANCE_DPS: f32 = 60.0;
/// A knee that runs further ahead of the thigh than this folds before the foot has left.
const AHEAD_DEG: f32 = 36.0;
const AHEAD_DEG_PER_THIGH_DEG: f32 = 1.8;
/// Down the stairs a loaded knee may yield as the thigh comes forward, by this much at most.
const YIELD_DEG: f32 = 22.0;
const YIELD_DEG_PER_THIGH_DEG: f32 = 3.0;

/// A thigh that comes forward this fast begins a swing, if the foot is light or the wearer has
/// just rolled over it.
const SWING_DPS: f32 = 10.0;
const LIGHT_PCT: f32 = 35.0;
const ROLLED_OVER_DEG: f32 = 8.0;
/// More than that is not remembered, so a wearer who stops soon counts as standing.
const MOST_ROLLED_DEG: f32 = 14.0;
/// A straight knee could not be flexed in time, so it is unlocked as the thigh turns round under a
/// wearer who is on this leg alone.
const UNLOCKED_DEG: f32 = 12.0;
const TURNING_DPS: f32 = -80.0;
const ONE_LEG_PCT: f32 = 90.0;
/// In the swing the least flexion grows with the thigh's travel, up to what lets the toe pass.
const FIRST_LIFT_DEG: f32 = 18.0;
const LIFT_DEG_PER_THIGH_DEG: f32 = 2.6;
const LIFTED_KNEE_DEG: f32 = 56.0;
const LIFT_CUSHION_DEG: f32 = 30.0;

/// The knee reaches for the ground once the thigh has slowed to the first share of its fastest. At
/// the second, the thigh only faltered.
const REACH_SHARE: f32 = 0.7;
const RESUME_SHARE: f32 = 0.8;
/// Reaching takes this many times as long as the thigh's travel would at its fastest.
const REACH_PER_TRAVEL: f32 = 1.28;
const REACH_S: [f32; 2] = [0.21, 0.6];
/// The lower bound falls this much later than the upper.
const LOWEST_LAG: f32 = 1.25;
const REACH_FROM_DEG: f32 = 73.0;
const LANDING_KNEE_DEG: f32 = 15.0;
const LANDED_PCT: f32 = 60.0;
/// A step so light that the load never shows it must not stiffen the next swing.
const MOST_REACHES: f32 = 2.5;

/// Where a reference comes from.
#[derive(Clone, Copy, Debug)]
pub enum Gait {
    /// A curve of level walking that is played by the clock, and so may be out of step.
    Played,
    /// The sound leg.
    Followed(Activity),
}

#[derive(Clone, Copy, Debug)]
enum Phase {
    /// `rolled_deg` is how far the thigh has gone back.
    Stance {
        rolled_deg: f32,
    },
    Lift,
    /// `progress` is 1 when the knee should be straight.
    Reach {
        from_deg: f32,
        progress: f32,
        per_tick: f32,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct StrideGuard {
    phase: Phase,
    load_pct: f32,
    thigh_dps: f32,
    /// How far and how fast the thigh has come forward in this swing.
    travel_deg: f32,
    fastest_dps: f32,
    /// The phase's bounds, before the load's.
    lowest_deg: f32,
    highest_deg: f32,
    guarded_deg: f32,
}

impl StrideGuard {
    pub const fn new() -> Self {
        Self {
            phase: Phase::Stance { rolled_deg: 0.0 },
            // Until the load cell has been read, the wearer may be standing on it.
            load_pct: 100.0,
            thigh_dps: 0.0,
            travel_deg: 0.0,
            fastest_dps: 0.0,
            lowest_deg: FREE_DEG[0],
            highest_deg: FREE_DEG[1],
            guarded_deg: STANDING_KNEE_DEG,
        }
    }

    /// `reference_deg` is the last tick's.
    pub fn watch(&mut self, thigh_dps: f32, foot_load_pct: f32, reference_deg: f32) {
        self.load_pct = smooth(self.load_pct, foot_load_pct, TICK_S / SMOOTHING_S);
        self.thigh_dps = smooth(self.thigh_dps, thigh_dps, TICK_S / SMOOTHING_S);
        self.phase = match self.phase {
            Phase::Stance { rolled_deg } => self.stand(rolled_deg, reference_deg),
            Phase::Lift => self.lift(),
            Phase::Reach { from_deg, progress, per_tick } => {
                self.reach(from_deg, progress, per_tick)
            }
        };
    }

    /// Where the bounds cross, carrying the wearer comes first.
    pub fn apply(&mut self, knee_deg: f32, gait: Gait) -> f32 {
        let ahead_deg = AHEAD_DEG + AHEAD_DEG_PER_THIGH_DEG * self.travel_deg;
        let lifted_deg = softly_larger(knee_deg, self.lowest_deg, CUSHION_DEG);
        let highest_deg = match gait {
            // The foot lands on the next step with the knee bent, and the weight goes onto it.
            Gait::Followed(Activity::StairAscent) => FREE_DEG[1],
            _ => smaller(smaller(self.highest_deg, ahead_deg), self.loaded_deg(gait)),
        };
        let goal_deg = softly_smaller(lifted_deg, highest_deg, CUSHION_DEG);
        self.guarded_deg = approach(self.guarded_deg, goal_deg, FASTEST_KNEE_DPS * TICK_S);
        self.guarded_deg
    }

    /// The most flexion for the foot's load.
    pub fn loaded_deg(&self, gait: Gait) -> f32 {
        const CUSHION_PCT: f32 = 20.0;
        let released_deg = |from_pct: f32, deg_per_pct: f32| {
            deg_per_pct * softly_larger(from_pct - self.load_pct, 0.0, CUSHION_PCT)
        };
        let yield_deg = smaller(YIELD_DEG_PER_THIGH_DEG * self.travel_deg, YIELD_DEG);
        STANCE_KNEE_DEG
            + match gait {
                Gait::Played => released_deg(60.0, 0.9),
                Gait::Followed(Activity::StairDescent) => released_deg(60.0, 0.9) + yield_deg,
                Gait::Followed(_) => released_deg(90.0, 0.6),
            }
    }

    fn stand(&mut self, rolled_deg: f32, reference_deg: f32) -> Phase {
        self.travel_deg = onward(self.travel_deg, self.thigh_dps, TICK_S);
        self.fastest_dps = 0.0;
        let turning = share(self.thigh_dps, TURNING_DPS, 0.0)
            * share(rolled_deg, ROLLED_OVER_DEG, MOST_ROLLED_DEG)
            * share(self.load_pct, LANDED_PCT, ONE_LEG_PCT);
        let unlocked_deg = mix(FREE_DEG[0], UNLOCKED_DEG, turning);
        self.lowest_deg = approach(self.lowest_deg, unlocked_deg, ONSET_DPS * TICK_S);
        self.highest_deg = match self.load_pct < LIGHT_PCT {
            true => approach(self.highest_deg, FREE_DEG[1], ONSET_DPS * TICK_S),
            false => {
                let goal_deg = reference_deg + STANCE_ROOM_DEG;
                let given_deg = smaller(goal_deg, self.highest_deg + STANCE_DPS * TICK_S);
                larger(given_deg, self.highest_deg - ONSET_DPS * TICK_S)
            }
        };
        let is_free = self.load_pct < LIGHT_PCT || rolled_deg > ROLLED_OVER_DEG;
        if is_free && self.thigh_dps > SWING_DPS {
            return Phase::Lift;
        }
        Phase::Stance {
            rolled_deg: smaller(onward(rolled_deg, -self.thigh_dps, TICK_S), MOST_ROLLED_DEG),
        }
    }

    fn lift(&mut self) -> Phase {
        self.travel_deg = onward(self.travel_deg, self.thigh_dps, TICK_S);
        self.fastest_dps = larger(self.thigh_dps, larger(self.fastest_dps, SWING_DPS));
        let lift_deg = FIRST_LIFT_DEG + LIFT_DEG_PER_THIGH_DEG * self.travel_deg;
        let lift_deg = softly_smaller(lift_deg, LIFTED_KNEE_DEG, LIFT_CUSHION_DEG);
        self.lowest_deg = approach(self.lowest_deg, lift_deg, ONSET_DPS * TICK_S);
        self.highest_deg = approach(self.highest_deg, FREE_DEG[1], ONSET_DPS * TICK_S);
        if self.thigh_dps > REACH_SHARE * self.fastest_dps {
            Phase::Lift
        } else if self.load_pct > LIGHT_PCT {
            // The foot has not left, so the swing is yet to come, or is called off.
            Phase::Stance { rolled_deg: MOST_ROLLED_DEG }
        } else {
            let reach_s = REACH_PER_TRAVEL * self.travel_deg / self.fastest_dps;
            let per_tick = TICK_S / bound(reach_s, REACH_S[0], REACH_S[1]);
            Phase::Reach { from_deg: self.lowest_deg, progress: 0.0, per_tick }
        }
    }

    fn reach(&mut self, from_deg: f32, progress: f32, per_tick: f32) -> Phase {
        let done = |progress: f32| ease(smaller(progress, 1.0));
        self.lowest_deg = mix(from_deg, FREE_DEG[0], done(progress * (1.0 / LOWEST_LAG)));
        let highest_deg = mix(REACH_FROM_DEG, LANDING_KNEE_DEG, done(progress));
        self.highest_deg = approach(self.highest_deg, highest_deg, ONSET_DPS * TICK_S);
        if self.load_pct > LANDED_PCT || progress > MOST_REACHES {
            self.travel_deg = 0.0;
            Phase::Stance { rolled_deg: 0.0 }
        } else if self.thigh_dps > RESUME_SHARE * self.fastest_dps && self.load_pct < LIGHT_PCT {
            Phase::Lift
        } else {
            Phase::Reach { from_deg, progress: progress + per_tick, per_tick }
        }
    }
}
