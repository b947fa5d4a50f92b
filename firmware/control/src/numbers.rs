//! Arithmetic that cannot panic, and that every target rounds alike.

pub const TICK_S: f32 = 0.001;

/// Like `f32::clamp`, but NaN gives `lowest`, and crossed bounds do not panic. Comparisons also
/// settle the sign of a zero, which `min` and `max` leave to the target.
pub fn bound(value: f32, lowest: f32, highest: f32) -> f32 {
    smaller(larger(value, lowest), highest)
}

/// Gives `limit` for a NaN.
pub fn smaller(value: f32, limit: f32) -> f32 {
    if value < limit { value } else { limit }
}

/// Gives `limit` for a NaN.
pub fn larger(value: f32, limit: f32) -> f32 {
    if value > limit { value } else { limit }
}

/// Moves `value` towards `goal` by at most `step`.
pub fn approach(value: f32, goal: f32, step: f32) -> f32 {
    bound(goal, value - step, value + step)
}

/// Where `value` lies between two points: 0 at the first, 1 at the second, and no further.
pub fn share(value: f32, none_at: f32, all_at: f32) -> f32 {
    bound((value - none_at) / (all_at - none_at), 0.0, 1.0)
}

/// One step of a first-order lag that spans this many steps. It arrives, and does not creep on
/// through subnormal numbers, which are slow on a PC.
pub fn lag(state: f32, input: f32, steps: f32) -> f32 {
    let gap = input - state;
    if gap.abs() < 1e-20 { input } else { state + gap * (1.0 / steps) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nan_never_gets_past_a_bound() {
        assert_eq!(bound(f32::NAN, -2.0, 100.0), -2.0);
        assert_eq!(share(f32::NAN, 17.0, 20.0), 0.0);
    }

    #[test]
    fn a_share_can_fall_as_well_as_rise() {
        assert_eq!([16.0, 17.0, 18.5, 21.0].map(|v| share(v, 17.0, 20.0)), [0.0, 0.0, 0.5, 1.0]);
        assert_eq!([16.0, 18.5, 21.0].map(|v| share(v, 20.0, 17.0)), [1.0, 0.5, 0.0]);
    }
}
