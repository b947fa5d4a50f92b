//! Arithmetic for the tick. It uses only the operations that IEEE 754 defines exactly, so the host
//! and the Cortex-M4F agree bit for bit.

pub const TICK_S: f32 = 0.001;

/// Moves `value` towards `goal` by at most `step`.
pub fn approach(value: f32, goal: f32, step: f32) -> f32 {
    goal.max(value - step).min(value + step)
}

pub fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + share * (to - from)
}

/// Maps 0..1 onto itself with no slope at either end.
pub fn ease(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}

pub fn dot<const N: usize>(a: &[f32; N], b: &[f32; N]) -> f32 {
    a.iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}
