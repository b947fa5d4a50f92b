//! Curves over one stride, and the phase that reads them.

use super::maths::{TICK_S, cosine, sine, wrap, wrap_signed};
use crate::numbers::{bound, larger};

pub const POINTS: usize = 32;
pub const SHORTEST_STRIDE_S: f32 = 0.6;
/// The oscillator's lowest frequency, 0.4 Hz.
pub const LONGEST_STRIDE_S: f32 = 2.5;

/// Values at equal steps of phase, from heel strike.
pub type Curve = [f32; POINTS];

/// Tabulates a mean and the weights of each harmonic's cosine and sine.
#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
pub const fn from_harmonics(mean: f32, harmonics: &[[f32; 2]]) -> Curve {
    let mut curve = [mean; POINTS];
    let mut term = 0;
    while term < POINTS * harmonics.len() {
        let (point, harmonic) = (term % POINTS, term / POINTS);
        let turns = (point * (harmonic + 1)) as f32 / POINTS as f32;
        curve[point] +=
            harmonics[harmonic][0] * cosine(turns) + harmonics[harmonic][1] * sine(turns);
        term += 1;
    }
    curve
}

/// Interpolates by Catmull-Rom, so that the rate which the motor loop feeds forward has no steps.
pub fn look_up(curve: &Curve, phase: f32) -> f32 {
    let place = phase * POINTS as f32;
    let index = place as u8;
    let t = place - f32::from(index);
    let at = |ahead| curve.get((usize::from(index) + ahead) % POINTS).copied().unwrap_or_default();
    let (before, from, to, after) = (at(POINTS - 1), at(0), at(1), at(2));
    let cubic = 3.0 * (from - to) + after - before;
    let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
    from + 0.5 * t * (to - before + t * (square + t * cubic))
}

/// One tick of a phase that keeps up with an estimate which jumps at gait events. It waits or
/// hurries, and never runs backwards.
pub fn pursue(phase: f32, estimate: f32, stride_hz: f32) -> f32 {
    const CATCH_UP_S: f32 = 0.05;
    const FASTEST: f32 = 2.5;
    let rate_hz = wrap_signed(estimate - phase) * (1.0 / CATCH_UP_S);
    wrap(phase + bound(rate_hz + stride_hz, 0.0, FASTEST * larger(stride_hz, 1.0)) * TICK_S)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_reproduces_its_series_between_points_and_across_the_wrap() {
        let curve = from_harmonics(5.0, &[[10.0, 0.0], [0.0, -4.0]]);
        for step in 0..=500 {
            let phase = step as f32 / 500.0;
            let radians = phase * core::f32::consts::TAU;
            let exact = 5.0 + 10.0 * libm::cosf(radians) - 4.0 * libm::sinf(2.0 * radians);
            assert!((look_up(&curve, phase) - exact).abs() < 0.01, "{phase}");
        }
    }

    #[test]
    fn the_phase_waits_for_an_estimate_that_jumped_back() {
        assert_eq!(pursue(0.05, 0.9, 1.0), 0.05);
        assert!(pursue(0.9, 0.05, 1.0) > 0.902);
    }
}
