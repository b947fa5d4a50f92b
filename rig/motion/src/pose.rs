//! The channels of a motion, and the smooth curves that hold them.

use std::ops::{Index, IndexMut};

pub const TICKS_PER_S: f64 = 1000.0;
pub const GRAVITY_M_S2: f64 = 9.806_65;
/// The load that tells a foot on the ground from one in the air.
pub const CONTACT_PCT: f64 = 5.0;

/// A column of the plain recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Channel {
    SoundHip,
    SoundKnee,
    RecordedHip,
    RecordedKnee,
    ThighAccel,
    ShankGyro,
    FootLoad,
    KneeMoment,
    RecordedAnkle,
    AnkleMoment,
}

impl Channel {
    pub const ALL: [Self; 10] = [
        Self::SoundHip,
        Self::SoundKnee,
        Self::RecordedHip,
        Self::RecordedKnee,
        Self::ThighAccel,
        Self::ShankGyro,
        Self::FootLoad,
        Self::KneeMoment,
        Self::RecordedAnkle,
        Self::AnkleMoment,
    ];
    /// These are read last, and nothing else depends on them.
    pub const ANKLE: [Self; 2] = [Self::RecordedAnkle, Self::AnkleMoment];
    /// Of the hips and the knees.
    pub const ANGLES: [Self; 4] =
        [Self::SoundHip, Self::SoundKnee, Self::RecordedHip, Self::RecordedKnee];

    pub fn name(self) -> &'static str {
        match self {
            Self::SoundHip => "sound_hip_deg",
            Self::SoundKnee => "sound_knee_deg",
            Self::RecordedHip => "recorded_hip_deg",
            Self::RecordedKnee => "recorded_knee_deg",
            Self::ThighAccel => "thigh_accel_g",
            Self::ShankGyro => "shank_gyro_dps",
            Self::FootLoad => "foot_load_pct",
            Self::KneeMoment => "knee_moment_nm_kg",
            Self::RecordedAnkle => "recorded_ankle_deg",
            Self::AnkleMoment => "ankle_moment_nm_kg",
        }
    }
}

/// Every channel at one instant, and last the recorded hip without a recording's noise, which
/// would swamp its second derivative.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pose(pub [f64; Channel::ALL.len() + 1]);

impl Pose {
    pub const SMOOTH_HIP: usize = Channel::ALL.len();

    pub fn is_angle(index: usize) -> bool {
        index < Channel::ANGLES.len()
            || index == Channel::RecordedAnkle as usize
            || index == Self::SMOOTH_HIP
    }

    /// `self + gain × other`.
    #[inline]
    pub fn plus(mut self, gain: f64, other: &Self) -> Self {
        for index in 0..self.0.len() {
            self.0[index] += gain * other.0[index];
        }
        self
    }

    #[inline]
    pub fn towards(self, other: &Self, share: f64) -> Self {
        self.plus(share, &other.plus(-1.0, &self))
    }

    /// How unlike two poses' legs are.
    pub fn distance(&self, other: &Self) -> f64 {
        Channel::ANGLES.iter().map(|&angle| (self[angle] - other[angle]).abs()).sum()
    }
}

impl Index<Channel> for Pose {
    type Output = f64;

    #[inline]
    fn index(&self, channel: Channel) -> &f64 {
        &self.0[channel as usize]
    }
}

impl IndexMut<Channel> for Pose {
    #[inline]
    fn index_mut(&mut self, channel: Channel) -> &mut f64 {
        &mut self.0[channel as usize]
    }
}

/// Rises from 0 to 1, with no speed or acceleration at either end.
#[inline]
pub fn ease(progress: f64) -> f64 {
    let x = progress.clamp(0.0, 1.0);
    x * x * x * (10.0 + x * (6.0 * x - 15.0))
}

/// A cubic B-spline: its velocity and its acceleration are continuous.
#[derive(Clone, Debug)]
pub struct Curve {
    /// With one more point before the first row, and one after the last.
    controls: Vec<Pose>,
}

impl Curve {
    /// Follows a smooth function of the phase, which is 0 at the first row and 1 at row `rows`.
    pub fn following(rows: usize, pose_at: impl Fn(f64) -> Pose) -> Self {
        let phases = (0..rows + 3).map(|row| (row as f64 - 1.0) / rows as f64);
        Self { controls: phases.map(pose_at).collect() }
    }

    /// Takes a position in rows. Just outside the ends, the curve goes on.
    #[inline]
    pub fn at(&self, position: f64) -> Pose {
        let row = (position as usize).min(self.controls.len() - 4);
        let t = position - row as f64;
        let s = 1.0 - t;
        let near = &self.controls[row..row + 4];
        let weights = [
            s * s * s * (1.0 / 6.0),
            2.0 / 3.0 - t * t * (1.0 - 0.5 * t),
            2.0 / 3.0 - s * s * (1.0 - 0.5 * s),
            t * t * t * (1.0 / 6.0),
        ];
        let mut pose = Pose::default();
        for index in 0..pose.0.len() {
            pose.0[index] = weights[0] * near[0].0[index]
                + weights[1] * near[1].0[index]
                + weights[2] * near[2].0[index]
                + weights[3] * near[3].0[index];
        }
        pose
    }

    /// Passes through two or more evenly spaced poses, and ends in parabolas.
    pub fn through(mut poses: Vec<Pose>) -> Self {
        let last = poses.len() - 1;
        let bend = |row: usize| match last {
            1 => Pose::default(),
            _ => poses[row - 1].plus(-2.0, &poses[row]).plus(1.0, &poses[row + 1]),
        };
        let (first_bend, last_bend) = (bend(1), bend(last - 1));
        poses[0] = poses[0].plus(-1.0 / 6.0, &first_bend);
        poses[last] = poses[last].plus(-1.0 / 6.0, &last_bend);
        // Between the ends, the control points solve c[i-1] + 4 c[i] + c[i+1] = 6 y[i].
        let mut factors = vec![0.0; last];
        for row in 1..last {
            factors[row] = 1.0 / (4.0 - factors[row - 1]);
            let rest = poses[row].plus(5.0, &poses[row]).plus(-1.0, &poses[row - 1]);
            poses[row] = Pose::default().plus(factors[row], &rest);
        }
        for row in (1..last).rev() {
            poses[row] = poses[row].plus(-factors[row], &poses[row + 1]);
        }
        poses.reserve_exact(2);
        poses.push(poses[last].towards(&poses[last - 1], -1.0).plus(1.0, &last_bend));
        poses.insert(0, poses[0].towards(&poses[1], -1.0).plus(1.0, &first_bend));
        Self { controls: poses }
    }
}
