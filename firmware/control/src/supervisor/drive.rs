//! Watches what the motor loop depends on: the knee's two angles, the current, heat and the supply.

use core::ops::RangeInclusive;

use super::Fault;
use super::pinned::Pinned;
use super::timer::{Record, Timer};
use crate::motor::{IDLE_A, Status};
use crate::numbers::{TICK_S, lag, larger};
use crate::sensing::Readings;

/// Backlash parts the two angles by up to 1°, since homing may find either side of it, and the
/// gearhead's twist by about 0.5° more.
const DISAGREEMENT_DEG: f32 = 2.5;
const DISAGREEMENT_TICKS: u16 = 3;
/// Just beyond the mechanical stops. The two agree on such an angle if homing believed a bad sensor.
const POSSIBLE_DEG: [f32; 2] = [-7.5, 112.5];
/// A knee that will not extend past its lowest angle so far, with this much current, is on a stop
/// that the joint sensor has misplaced. Under load that can be the wearer's weight, for a while.
const BLOCKED_A: f32 = -4.0;
/// It takes this much to drive most of that current, whatever the current sensor reads.
const BLOCKED_V: f32 = -0.9;
const BLOCKED_WITHIN_DEG: f32 = 1.0;
/// A stop does not give way by this much.
const PROGRESS_DEG: f32 = 0.5;
const UNLOADED_PCT: f32 = 10.0;
const BLOCKED_UNLOADED_TICKS: u16 = 60;

/// Under drive only: the shorted windings of a fast knee carry far more.
const OVER_CURRENT_A: f32 = 15.0;
const FROZEN_CURRENT_TICKS: u16 = 40;
/// Such a step may be interference on a frozen reading, so it is no sign of life.
const LEAP_A: f32 = 0.5;
/// The allowance is 3.3 A in a cold winding, and a tolerance on the back-EMF.
const UNEXPLAINED_V: f32 = 1.0;
const UNEXPLAINED_EMF_SHARE: f32 = 0.1;
const UNEXPLAINED_TICKS: u16 = 25;
/// Frames that were late already at power-on show only in how late the current answers, and the
/// loop then rings. So there is no patience until it has once answered such a step in one tick.
const PROVING_STEP_V: f32 = 0.7;
const UNPROVED_MORE_V: f32 = 0.6;
const UNPROVED_TICKS: u16 = 2;

const STALLED_DPS: f32 = 5.0;
const STALL_TICKS: u16 = 600;
/// The wearer's weight helps to flex the knee, so it does not hold out against this much current
/// for so long. A reversed motor that just carries that weight looks so, and shows no back-EMF.
const FLEXING_A: f32 = 8.5;
const UNYIELDING_DPS: RangeInclusive<f32> = -40.0..=10.0;
const LOADED_PCT: f32 = 65.0;
/// Past straight, that weight presses the knee onto its stop instead.
const BENT_DEG: f32 = 0.0;
const UNYIELDING_TICKS: u16 = 85;
/// From this speed on, shorted windings resist more than the current limit lets the drive.
const BUCKLING_DPS: f32 = 75.0;
const BUCKLING_TICKS: u16 = 20;
const RECENT_TICKS: f32 = 8.0;
/// So much current would slow a knee within its rated load from any speed sooner than this.
const RESISTING_A: f32 = -9.8;
const SINKING_DPS: f32 = 135.0;
const SINKING_TICKS: u16 = 52;
const SUNK_TICKS: u16 = SINKING_TICKS + BUCKLING_TICKS - 1;
/// No motor changes its speed so much in a tick, so that is the encoder's glitch.
const LEAP_DPS: f32 = 100.0;

const HOTTEST_DEGC: f32 = 130.0;
const SUPPLY_V: RangeInclusive<f32> = 16.0..=32.0;
const SUPPLY_TICKS: u16 = 20;

#[derive(Clone, Copy, Debug)]
pub struct DriveMonitor {
    possible_deg: [f32; 2],
    last_current_a: f32,
    recent_dps: f32,
    frames: u16,
    disagreement: Timer,
    supply: Timer,
    frozen_current: Record,
    pinned: Pinned,
    unexplained: Timer,
    has_answered: bool,
    unanswered: Timer,
    stall: Timer,
    unyielding: Timer,
    blocked_at_deg: f32,
    blocked: Timer,
    blocked_unloaded: Timer,
    sinking_dps: Option<f32>,
    sinking: Timer,
    buckling: Timer,
}

impl DriveMonitor {
    pub const fn new() -> Self {
        Self::between(POSSIBLE_DEG)
    }

    /// For a joint with other stops than the knee's.
    pub const fn between(possible_deg: [f32; 2]) -> Self {
        Self {
            possible_deg,
            last_current_a: 0.0,
            recent_dps: 0.0,
            frames: 0,
            disagreement: Timer::new(),
            supply: Timer::new(),
            frozen_current: Record::new(),
            pinned: Pinned::new(),
            unexplained: Timer::new(),
            has_answered: false,
            unanswered: Timer::new(),
            stall: Timer::new(),
            unyielding: Timer::new(),
            blocked_at_deg: f32::MAX,
            blocked: Timer::new(),
            blocked_unloaded: Timer::new(),
            sinking_dps: None,
            sinking: Timer::new(),
            buckling: Timer::new(),
        }
    }

    /// Whether a sensor that was dead from the start would have been found by now. Homing is
    /// over by then too.
    pub fn is_proved(&self) -> bool {
        self.frames > FROZEN_CURRENT_TICKS
    }

    #[inline]
    pub fn check(&mut self, readings: &Readings, motor: &Status) -> Option<Fault> {
        let Readings { knee, current_a, supply_v, .. } = *readings;
        self.frames = self.frames.saturating_add(1);
        let disagrees = (knee.angle_deg - knee.joint_deg).abs() >= DISAGREEMENT_DEG
            || !(self.possible_deg[0]..=self.possible_deg[1]).contains(&knee.joint_deg);
        let step_a = current_a - core::mem::replace(&mut self.last_current_a, current_a);
        let (frozen, leapt) = (step_a == 0.0, step_a.abs() >= LEAP_A);
        let allowance_v = allowance_v(motor.emf_v, current_a);
        let reversed = self.pinned.is_reversed(&knee, current_a, self.possible_deg);
        let unexplained = motor.driving && (motor.unexplained_v.abs() >= allowance_v || reversed);
        let stalled = motor.at_limit && knee.speed_dps.abs() <= STALLED_DPS;
        let is_unyielding = motor.at_limit
            && current_a >= FLEXING_A
            && readings.foot_load_pct >= LOADED_PCT
            && knee.angle_deg >= BENT_DEG
            && UNYIELDING_DPS.contains(&knee.speed_dps);
        // Against all that the motor may give, the knee flexes ever faster, or hardly slows.
        self.recent_dps = lag(self.recent_dps, knee.speed_dps, RECENT_TICKS);
        let gains = motor.at_limit
            && current_a.is_sign_negative()
            && (BUCKLING_DPS..=knee.speed_dps).contains(&self.recent_dps);
        let sinks = self.sinks(motor.driving && current_a <= RESISTING_A, knee.speed_dps);
        // It goes on sinking while frames are lost.
        let elapsed_ticks = (readings.elapsed_s * (1.0 / TICK_S) + 0.5) as u16;
        let buckles = gains | self.sinking.spans(sinks, elapsed_ticks, SINKING_TICKS);
        [
            (Fault::Encoder, self.disagreement.prevails(disagrees, DISAGREEMENT_TICKS)),
            (Fault::Encoder, self.has_met_a_stop(readings, motor)),
            (Fault::Supply, self.supply.outweighs(!SUPPLY_V.contains(&supply_v), SUPPLY_TICKS)),
            (Fault::OverCurrent, motor.driving && current_a.abs() >= OVER_CURRENT_A),
            (
                Fault::CurrentSensor,
                !leapt && self.frozen_current.prevails(frozen, 1, FROZEN_CURRENT_TICKS),
            ),
            (Fault::MotorCircuit, self.unexplained.prevails(unexplained, UNEXPLAINED_TICKS)),
            (Fault::MotorCircuit, self.answers_late(motor, allowance_v)),
            (Fault::Stall, self.stall.prevails(stalled, STALL_TICKS)),
            (Fault::Stall, self.unyielding.prevails(is_unyielding, UNYIELDING_TICKS)),
            (Fault::Overload, self.buckling.prevails(buckles, BUCKLING_TICKS)),
            (Fault::Overload, self.sinking.has_reached(SUNK_TICKS)),
            (Fault::Heat, motor.winding_degc >= HOTTEST_DEGC),
        ]
        .into_iter()
        .find_map(|(fault, failed)| failed.then_some(fault))
    }

    fn sinks(&mut self, resists: bool, speed_dps: f32) -> bool {
        let is_glitch = |last_dps: &f32| (speed_dps - last_dps).abs() >= LEAP_DPS;
        let measured_dps = (speed_dps >= SINKING_DPS).then_some(speed_dps);
        self.sinking_dps = self.sinking_dps.filter(is_glitch).or(measured_dps).filter(|_| resists);
        self.sinking_dps.is_some()
    }

    fn answers_late(&mut self, motor: &Status, allowance_v: f32) -> bool {
        let (step_v, missed_v) = (motor.step_v.abs(), motor.unexplained_v.abs());
        self.has_answered |= motor.driving && step_v >= PROVING_STEP_V && missed_v <= 0.5 * step_v;
        let misses = motor.driving && missed_v >= allowance_v + UNPROVED_MORE_V;
        self.unanswered.lasts(misses && !self.has_answered, UNPROVED_TICKS)
    }

    fn has_met_a_stop(&mut self, readings: &Readings, motor: &Status) -> bool {
        let Readings { knee, current_a, foot_load_pct, .. } = *readings;
        let is_near = |lowest_deg: f32| knee.angle_deg <= lowest_deg + BLOCKED_WITHIN_DEG;
        let blocked = knee.travel.untried_below_deg.is_some_and(is_near)
            && current_a <= BLOCKED_A
            && motor.winding_v <= BLOCKED_V
            && knee.speed_dps.abs() <= STALLED_DPS;
        if knee.angle_deg <= self.blocked_at_deg - PROGRESS_DEG {
            (self.blocked_at_deg, self.blocked) = (knee.angle_deg, Timer::new());
        }
        let unloaded = foot_load_pct <= UNLOADED_PCT;
        self.blocked.prevails(blocked, STALL_TICKS)
            | self.blocked_unloaded.prevails(blocked && unloaded, BLOCKED_UNLOADED_TICKS)
    }
}

/// At full speed the sum is as much as the full current takes, and would hide an open motor. With no
/// current there is no error of the resistance to allow for.
fn allowance_v(emf_v: f32, current_a: f32) -> f32 {
    let tolerance_v = UNEXPLAINED_EMF_SHARE * emf_v.abs();
    match current_a.abs() <= IDLE_A {
        true => larger(tolerance_v, UNEXPLAINED_V),
        false => tolerance_v + UNEXPLAINED_V,
    }
}
