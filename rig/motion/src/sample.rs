//! What the wearer's body does in one tick.

/// The true events of the prosthetic side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GaitEvent {
    HeelStrike,
    ToeOff,
    MidSwing,
}

/// Flexion is positive. "Recorded" is the prosthetic side, as a sound leg moved it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sample {
    pub sound_hip_deg: f32,
    pub sound_hip_dps: f32,
    pub sound_knee_deg: f32,
    pub sound_knee_dps: f32,
    /// Stands for the thigh's angle from the vertical.
    pub recorded_hip_deg: f32,
    pub recorded_knee_deg: f32,
    /// Dorsiflexion is positive, and standing is 0.
    pub recorded_ankle_deg: f32,
    /// Positive when the thigh swings forwards.
    pub thigh_gyro_dps: f32,
    /// The thigh's angular acceleration, which swings the shank.
    pub thigh_dps2: f32,
    /// What an accelerometer reads along the thigh: 1 in quiet standing.
    pub thigh_accel_g: f32,
    /// What it reads across the thigh, forwards.
    pub thigh_forward_accel_g: f32,
    /// Positive in swing.
    pub shank_gyro_dps: f32,
    /// Of body weight.
    pub foot_load_pct: f32,
    /// The moment that the knee must supply, per kg of body mass: positive when the load tries to
    /// flex it.
    pub knee_moment_nm_kg: f32,
    /// Likewise for the ankle: positive when the load tries to dorsiflex it.
    pub ankle_moment_nm_kg: f32,
    pub event: Option<GaitEvent>,
}
