//! Arithmetic for the tick. It uses only the operations that IEEE 754 defines exactly, so the host
//! and the Cortex-M4F agree bit for bit. A phase is in turns: 0 to 1 over a stride.

use core::f32::consts::TAU;

pub use crate::numbers::{TICK_S, approach};
use crate::numbers::{larger, smaller};

pub const IMU_PERIOD_S: f32 = 0.005;

/// Adds a turn to a travel, which a gyroscope's bias or a standing wearer's sway never does.
pub fn onward(travel_deg: f32, rate_dps: f32, seconds: f32) -> f32 {
    const CREEP_DPS: f32 = 5.0;
    larger(travel_deg + (rate_dps - CREEP_DPS) * seconds, 0.0)
}

pub fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + share * (to - from)
}

/// A first-order low-pass. It arrives, where [`mix`] would creep on through slow subnormal numbers.
pub fn smooth(value: f32, goal: f32, share: f32) -> f32 {
    if (goal - value).abs() < 1e-6 { goal } else { mix(value, goal, share) }
}

/// Maps 0..1 onto itself with no slope at either end.
pub fn ease(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}

/// The smaller of two values, with the corner rounded off where they are within `width` of each
/// other. It is never more than either.
pub fn softly_smaller(a: f32, b: f32, width: f32) -> f32 {
    let overlap = larger(width - (a - b).abs(), 0.0);
    smaller(a, b) - overlap * overlap * (0.25 / width)
}

pub fn softly_larger(a: f32, b: f32, width: f32) -> f32 {
    -softly_smaller(-a, -b, width)
}

pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// The same phase within 0..=1.
pub const fn wrap(turns: f32) -> f32 {
    let fraction = turns - turns as i32 as f32;
    if fraction < 0.0 { fraction + 1.0 } else { fraction }
}

/// The same phase within ±0.5.
pub const fn wrap_signed(turns: f32) -> f32 {
    wrap(turns + 0.5) - 0.5
}

/// Within 1e-5, by Taylor's series on a quarter turn. `libm::sinf` works in `f64`.
pub const fn sine(turns: f32) -> f32 {
    let x = TAU * (0.25 - wrap_signed(turns - 0.25).abs());
    let xx = x * x;
    x * (1.0
        + xx * (-1.0 / 6.0 + xx * (1.0 / 120.0 + xx * (-1.0 / 5040.0 + xx * (1.0 / 362_880.0)))))
}

pub const fn cosine(turns: f32) -> f32 {
    sine(turns + 0.25)
}

/// A second-order Butterworth low-pass at 10 Hz for samples at 200 Hz, by the bilinear transform.
#[derive(Clone, Copy, Debug)]
pub struct LowPass {
    /// `None` before the first sample, which the filter then starts from.
    delays: Option<[f32; 2]>,
}

impl LowPass {
    const GAIN: f32 = 0.020_083_366;
    const FEEDBACK: [f32; 2] = [1.561_018_1, -0.641_351_5];

    pub const fn new() -> Self {
        Self { delays: None }
    }

    pub fn filter(&mut self, input: f32) -> f32 {
        let fed = Self::GAIN * input;
        let [first, second] = self.delays.unwrap_or([input - fed, fed + Self::FEEDBACK[1] * input]);
        let output = fed + first;
        self.delays = Some([
            2.0 * fed + Self::FEEDBACK[0] * output + second,
            fed + Self::FEEDBACK[1] * output,
        ]);
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_and_cosine_match_libm() {
        for step in -3000..3000 {
            let turns = step as f32 / 997.0;
            let radians = f64::from(turns) * core::f64::consts::TAU;
            assert!((f64::from(sine(turns)) - libm::sin(radians)).abs() < 1e-5, "{turns}");
            assert!((f64::from(cosine(turns)) - libm::cos(radians)).abs() < 1e-5, "{turns}");
        }
    }

    #[rstest::rstest]
    fn the_low_pass_has_a_butterworth_response(#[values(1.0, 10.0, 30.0)] hz: f32) {
        let mut low_pass = LowPass::new();
        let outputs = (0..600).map(|n| low_pass.filter(sine(n as f32 * hz * IMU_PERIOD_S)));
        let power = outputs.skip(200).map(|output| output * output).sum::<f32>() / 200.0;
        let warped = |hz: f32| libm::tanf(TAU / 2.0 * hz * IMU_PERIOD_S);
        let expected = 1.0 / (1.0 + libm::powf(warped(hz) / warped(10.0), 4.0));
        assert!((power / expected - 1.0).abs() < 0.01, "{power} against {expected}");
    }

    #[test]
    fn the_low_pass_starts_without_a_transient() {
        let mut low_pass = LowPass::new();
        assert!((0..50).all(|_| (low_pass.filter(3.0) - 3.0).abs() < 1e-4));
    }
}
