//! The hybrid controller: healthy knee and ankle curves, played in time with the thigh's IMU.
//!
//! Below two steps the wearer is *stationary*. In *transient* walking the curves are stretched to
//! the last stride's duration. Past six steps, once the oscillator agrees with that in frequency
//! and angle, it takes over in swing extension, and the walk is *steady*.

mod oscillator;
mod steps;
mod swing;

use super::GaitMode;
use super::cycle::{Curve, from_harmonics, look_up, pursue};
use super::maths::{TICK_S, approach, ease, mix, wrap, wrap_signed};
use super::standstill::STANDING_KNEE_DEG;
use super::thigh::Thigh;
use oscillator::{Gains, Oscillator};
use steps::StepCounter;
use swing::{SWING_PHASE, SwingTimer};

/// Fitted to the adults' natural walk of Bovi, Rabuffetti, Mazzoleni and Ferrarin (2011). The
/// ankle is counted from its angle at heel strike.
const KNEE_DEG: Curve = from_harmonics(
    24.55,
    &[[-2.82, -20.67], [-14.04, 7.4], [-0.77, 4.95], [-0.54, 1.07], [-0.23, 1.19]],
);
const ANKLE_DEG: Curve =
    from_harmonics(2.4, &[[-2.06, 7.16], [0.23, -7.68], [-4.34, 1.66], [2.1, 0.0], [-0.5, -1.0]]);
/// The travel of the paper's ankle.
const ANKLE_RANGE_DEG: [f32; 2] = [-7.0, 10.0];

/// The paper's R3 and R1.
const TRANSIENT_STEPS: u16 = 2;
const STEADY_STEPS: u16 = 6;
const SWING_EXTENSION: core::ops::Range<f32> = 0.76..0.95;
/// Mismatches of frequency, as a share, below which the oscillator takes over, and above which it
/// starts afresh.
const MATCHING_FREQUENCY: f32 = 0.08;
const LOST_FREQUENCY: f32 = 0.2;
const MATCHING_KNEE_DEG: f32 = 5.0;
/// A swing that comes this much of a stride early or late ends steady walking.
const LOST_PHASE: f32 = 0.1;
/// How much of the phase error at a swing is corrected.
const ANCHOR_SHARE: f32 = 0.6;
const FADE_S: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Hybrid {
    pub gains: Gains,
    pub steps: StepCounter,
    pub swings: SwingTimer,
    oscillator: Oscillator,
    /// Turns the oscillator's phase into one that counts from heel strike.
    anchor: f32,
    /// The oscillator foretold the last swing.
    in_step: bool,
    mode: GaitMode,
    phase: f32,
    /// How much of the curves is played, against standing.
    share: f32,
}

impl Hybrid {
    pub const fn new() -> Self {
        Self {
            gains: Gains { coupling_per_s: 3.0, learning_per_s: 1.0 },
            steps: StepCounter::new(),
            swings: SwingTimer::new(),
            oscillator: Oscillator::starting_at(0.0),
            anchor: 0.0,
            in_step: false,
            mode: GaitMode::Stationary,
            phase: 0.0,
            share: 0.0,
        }
    }

    pub fn sample(&mut self, thigh: &Thigh) {
        self.steps.sample(thigh.accel_g);
        let swing_starts = self.swings.sample(thigh.rate_dps);
        if self.steps.count() < TRANSIENT_STEPS {
            self.mode = GaitMode::Stationary;
            return;
        }
        if self.mode == GaitMode::Stationary {
            self.restart_oscillator();
        }
        self.oscillator.sample(thigh.accel_g, self.gains);
        if swing_starts {
            self.anchor_oscillator();
        }
        let overdue = self.swings.since_s() * self.oscillator.stride_hz > 1.0 + LOST_PHASE;
        if overdue || !self.in_step {
            self.mode = GaitMode::Transient;
        } else if self.mode == GaitMode::Transient && self.can_hand_over() {
            self.mode = GaitMode::Steady;
        }
    }

    pub fn tick(&mut self) {
        self.swings.tick();
        if self.mode == GaitMode::Stationary {
            self.share = approach(self.share, 0.0, TICK_S / FADE_S);
            return;
        }
        let (estimate, stride_hz) = match self.mode {
            GaitMode::Steady => (self.oscillator_phase(), self.oscillator.stride_hz),
            _ => self.interpolation(),
        };
        self.phase =
            if self.share > 0.0 { pursue(self.phase, estimate, stride_hz) } else { estimate };
        // Half a swing would only catch the toe: the curves come in during stance.
        if self.share > 0.0 || self.phase < SWING_PHASE {
            self.share = approach(self.share, 1.0, TICK_S / FADE_S);
        }
    }

    pub fn mode(&self) -> GaitMode {
        self.mode
    }

    pub fn phase(&self) -> f32 {
        if self.mode == GaitMode::Stationary { 0.0 } else { self.phase }
    }

    /// By the oscillator, also before it has taken over.
    pub fn cadence_spm(&self) -> f32 {
        if self.mode == GaitMode::Stationary { 0.0 } else { 120.0 * self.oscillator.stride_hz }
    }

    /// By the thigh's last two swings.
    pub fn timed_spm(&self) -> Option<f32> {
        self.swings.stride_s().map(|stride_s| 120.0 / stride_s)
    }

    pub fn knee_deg(&self) -> f32 {
        mix(STANDING_KNEE_DEG, look_up(&KNEE_DEG, self.phase), ease(self.share))
    }

    pub fn ankle_deg(&self) -> f32 {
        let curve_deg = look_up(&ANKLE_DEG, self.phase);
        ease(self.share) * curve_deg.clamp(ANKLE_RANGE_DEG[0], ANKLE_RANGE_DEG[1])
    }

    /// The last stride's rate, from the steps until two swings have been seen.
    fn timed_hz(&self) -> f32 {
        1.0 / self.swings.stride_s().unwrap_or_else(|| self.steps.stride_s())
    }

    /// The phase and its rate by the last stride's duration. It waits for the thigh to swing.
    fn interpolation(&self) -> (f32, f32) {
        let stride_hz = self.timed_hz();
        let strides = self.swings.since_s() * stride_hz;
        if strides < 1.0 { (wrap(SWING_PHASE + strides), stride_hz) } else { (SWING_PHASE, 0.0) }
    }

    fn oscillator_phase(&self) -> f32 {
        wrap(self.oscillator.phase + self.anchor)
    }

    fn frequency_mismatch(&self) -> f32 {
        (self.oscillator.stride_hz / self.timed_hz() - 1.0).abs()
    }

    fn restart_oscillator(&mut self) {
        self.oscillator = Oscillator::starting_at(self.timed_hz());
        (self.anchor, self.in_step) = (self.interpolation().0, false);
    }

    fn anchor_oscillator(&mut self) {
        if self.frequency_mismatch() > LOST_FREQUENCY {
            return self.restart_oscillator();
        }
        let error = wrap_signed(self.interpolation().0 - self.oscillator_phase());
        self.in_step = error.abs() < LOST_PHASE;
        let share = if self.mode == GaitMode::Steady && self.in_step { ANCHOR_SHARE } else { 1.0 };
        self.anchor = wrap(self.anchor + share * error);
    }

    fn can_hand_over(&self) -> bool {
        let knee_gap_deg =
            || look_up(&KNEE_DEG, self.oscillator_phase()) - look_up(&KNEE_DEG, self.phase);
        self.steps.count() > STEADY_STEPS
            && SWING_EXTENSION.contains(&self.phase)
            && self.frequency_mismatch() < MATCHING_FREQUENCY
            && knee_gap_deg().abs() < MATCHING_KNEE_DEG
    }
}
