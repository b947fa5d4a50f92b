//! What goes into the generator and what comes out. Flexion is positive.

/// One new sample of an IMU, in the axes of [`gaitrig_link::Imu`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ImuSample {
    pub accel_g: [f32; 3],
    pub gyro_dps: [f32; 3],
}

/// One tick's decoded sensors. Every number is finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Inputs {
    pub sound_hip_deg: f32,
    pub sound_hip_dps: f32,
    pub sound_knee_deg: f32,
    pub sound_knee_dps: f32,
    /// `Some` only in the tick in which a new sample arrives.
    pub thigh: Option<ImuSample>,
    pub shank: Option<ImuSample>,
    /// Of body weight.
    pub foot_load_pct: f32,
    /// The wearer's selector. `None` leaves the last request standing.
    pub request: Option<Activity>,
    /// The prosthetic knee. The reference starts from its value in the first tick.
    pub knee_deg: f32,
    /// The sound leg's sensors cannot be trusted: walk on the thigh IMU, and keep the activity.
    pub fallback: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outputs {
    /// Moves by less than 1° in a tick.
    pub knee_deg: f32,
    /// Dorsiflexion is positive.
    pub ankle_deg: f32,
    /// The regression, before the filter and the standstill guard.
    pub clme_deg: f32,
    pub activity: Activity,
    pub gait_mode: GaitMode,
    /// Steps of either leg since the last standstill.
    pub step_count: u16,
    /// 0 to 100 over a stride, from the prosthetic side's heel strike.
    pub gait_phase_pct: f32,
    /// The latest event that the shank's gyroscope showed.
    pub gait_event: GaitEvent,
    /// Steps per minute; 0 at a standstill.
    pub cadence_spm: f32,
    pub speed_m_s: f32,
}

/// `as u8` gives the index into `LABELS`, here and in the enums below.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Activity {
    #[default]
    Level,
    StairAscent,
    StairDescent,
}

impl Activity {
    pub const ALL: [Self; 3] = [Self::Level, Self::StairAscent, Self::StairDescent];
    pub const LABELS: &[&str] = &["level", "stair ascent", "stair descent"];

    /// This one's of three things that are in the order of [`Self::ALL`].
    pub(super) fn pick<T>(self, [level, ascent, descent]: &mut [T; 3]) -> &mut T {
        match self {
            Self::Level => level,
            Self::StairAscent => ascent,
            Self::StairDescent => descent,
        }
    }

    /// Reads [`gaitrig_link::Sensors::request`].
    pub fn from_selector(selector: u8) -> Option<Self> {
        Self::ALL.get(usize::from(selector.checked_sub(1)?)).copied()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Controller {
    #[default]
    Clme,
    Hybrid,
    Planner,
}

impl Controller {
    pub const ALL: [Self; 3] = [Self::Clme, Self::Hybrid, Self::Planner];
    pub const LABELS: &[&str] = &["clme", "hybrid", "planner"];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GaitMode {
    #[default]
    Stationary,
    Transient,
    Steady,
}

impl GaitMode {
    pub const LABELS: &[&str] = &["stationary", "transient", "steady"];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GaitEvent {
    #[default]
    None,
    MidSwing,
    HeelStrike,
    ToeOff,
}

impl GaitEvent {
    pub const LABELS: &[&str] = &["none", "mid swing", "heel strike", "toe off"];
}
