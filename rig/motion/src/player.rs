//! Plays segments one after another, blended, in constant memory.
//!
//! Rates are differences of the poses around each tick, so they are the derivatives of the angles
//! whatever is being blended.

use std::sync::Arc;

use crate::clip::{Clip, LOOK_AHEAD_TICKS};
use crate::model::{self, Cycle, Gait, Walker};
use crate::pose::{CONTACT_PCT, Channel, GRAVITY_M_S2, Pose, TICKS_PER_S, ease};
use crate::{GaitEvent, Sample};

/// From the hip down to the thigh's accelerometer.
const IMU_RADIUS_M: f64 = 0.2;
/// A gait begins just after a heel strike.
const FIRST_PHASE: f64 = 0.02;
/// Starting and stopping take the sound leg's swing, so the prosthetic foot stays on the ground.
const START_STOP_STRIDES: f64 = 0.46;
const GAIT_BLEND_TICKS: f64 = 1500.0;
const SEAM_TICKS: f64 = 400.0;

/// What may differ between two plays of one motion.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Playback {
    pub seed: u64,
    /// Replaces the walking speed, if [`Motion::speed_range_m_s`](crate::Motion::speed_range_m_s)
    /// gives a range. It is held within that range.
    pub speed_m_s: Option<f64>,
}

#[derive(Clone, Debug)]
pub enum Source {
    Standing,
    Gait(Gait),
    Clip(Arc<Clip>),
}

#[derive(Clone, Debug)]
pub struct Segment {
    pub source: Source,
    /// `None` if it never ends.
    pub ticks: Option<u32>,
    /// How long the change to this segment takes, if not the usual time.
    pub blend_ticks: Option<u32>,
    pub stumble_tick: Option<u32>,
}

/// One or more segments.
#[derive(Debug)]
pub struct Plan {
    pub segments: Vec<Segment>,
    /// The segment that follows the last.
    pub repeat_from: Option<usize>,
}

impl Plan {
    pub fn ticks(&self) -> Option<u64> {
        let ticks = self.segments.iter().map(|segment| segment.ticks.map(u64::from));
        if self.repeat_from.is_some() { None } else { ticks.sum() }
    }
}

/// A source that is playing.
#[derive(Debug)]
enum Stage {
    Standing,
    Gait(Cycle),
    Clip(Arc<Clip>),
}

/// The change from the last segment.
#[derive(Debug)]
enum Blend {
    /// Both models play, and one fades into the other.
    Fade { from: Stage },
    /// A recording cannot play on past its end. So the new segment starts from where the last was
    /// heading, and its distance from its own course dies away.
    Seam { offset: Pose, drift: Pose },
}

/// The samples of a motion, one for each tick.
#[derive(Debug)]
pub struct Player {
    plan: Arc<Plan>,
    speed_m_s: Option<f64>,
    ticks_left: Option<u64>,
    walker: Walker,
    /// The newest pose's tick, which is one ahead of the samples.
    tick: i64,
    poses: [Pose; 3],
    event: Option<GaitEvent>,
    last_event: Option<GaitEvent>,
    segment: usize,
    segment_start: i64,
    has_stumbled: bool,
    stage: Stage,
    blend: Option<Blend>,
    blend_start: i64,
    blend_ticks: f64,
}

impl Player {
    pub(crate) fn new(plan: Arc<Plan>, playback: Playback) -> Self {
        let mut player = Self {
            speed_m_s: playback.speed_m_s,
            ticks_left: plan.ticks(),
            walker: Walker::new(playback.seed),
            tick: -2,
            poses: Default::default(),
            event: None,
            last_event: None,
            segment: 0,
            segment_start: 0,
            has_stumbled: false,
            stage: stage(&plan.segments[0].source, playback.speed_m_s),
            blend: None,
            blend_start: 0,
            blend_ticks: 0.0,
            plan,
        };
        if let Stage::Gait(cycle) = &player.stage {
            player.walker.jump_to(FIRST_PHASE, cycle);
        }
        player.advance();
        player.last_event = None;
        player.advance();
        player
    }

    fn advance(&mut self) {
        self.tick += 1;
        if (self.tick - self.blend_start) as f64 >= self.blend_ticks {
            self.blend = None;
        }
        let segment = &self.plan.segments[self.segment];
        let elapsed = self.tick - self.segment_start;
        if segment.stumble_tick.is_some_and(|tick| elapsed >= i64::from(tick)) && !self.has_stumbled
        {
            self.has_stumbled = true;
            self.walker.stumble_in_next_stride();
        }
        if let Some(ticks) = segment.ticks.map(i64::from).filter(|&ticks| elapsed >= ticks) {
            self.begin_next_segment(self.segment_start + ticks);
        }
        let (pose, event) = self.blended_pose();
        self.poses = [self.poses[1], self.poses[2], pose];
        self.event = event.or_else(|| self.event_at_seam()).filter(|event| {
            let is_in_air = self.last_event.map(|last| last != GaitEvent::HeelStrike);
            match event {
                GaitEvent::ToeOff => is_in_air != Some(true),
                _ => is_in_air != Some(false) && self.last_event != Some(*event),
            }
        });
        self.last_event = self.event.or(self.last_event);
    }

    /// A seam may cut an event out, or join a swing to a stance. The load shows it all the same.
    fn event_at_seam(&self) -> Option<GaitEvent> {
        let Some(Blend::Seam { .. }) = self.blend else { return None };
        match [1, 2].map(|index| self.poses[index][Channel::FootLoad] > CONTACT_PCT) {
            [false, true] => Some(GaitEvent::HeelStrike),
            [true, false] => Some(GaitEvent::ToeOff),
            _ => None,
        }
    }

    /// Waits for the last blend, and a stop for a heel strike. Later segments keep their times.
    #[cold]
    fn begin_next_segment(&mut self, start: i64) {
        let following = Some(self.segment + 1).filter(|&index| index < self.plan.segments.len());
        let Some(index) = following.or(self.plan.repeat_from) else { return };
        let segment = &self.plan.segments[index];
        let is_stop = matches!((&self.stage, &segment.source), (Stage::Gait(_), Source::Standing));
        let is_seam =
            matches!(self.stage, Stage::Clip(_)) || matches!(segment.source, Source::Clip(_));
        if !is_seam
            && (self.blend.is_some() || is_stop && self.event != Some(GaitEvent::HeelStrike))
        {
            return;
        }
        let from = std::mem::replace(&mut self.stage, stage(&segment.source, self.speed_m_s));
        let usual_ticks = match (&from, &self.stage) {
            (Stage::Clip(_), Stage::Gait(cycle)) => {
                let [_, before, now] = self.poses;
                let ahead = now.towards(&before, -LOOK_AHEAD_TICKS as f64);
                let later =
                    |phase: f64| (phase + LOOK_AHEAD_TICKS as f64 / cycle.stride_ticks).fract();
                let phase = cycle.phase_of_least(|phase, pose| {
                    pose.distance(&now) + cycle.at(later(phase)).distance(&ahead)
                });
                self.walker.jump_to(phase, cycle);
                SEAM_TICKS
            }
            _ if is_seam => SEAM_TICKS,
            (Stage::Standing, Stage::Gait(cycle)) => {
                self.walker.jump_to(FIRST_PHASE, cycle);
                START_STOP_STRIDES * cycle.stride_ticks
            }
            (Stage::Gait(cycle), Stage::Standing) => START_STOP_STRIDES * cycle.stride_ticks,
            _ => GAIT_BLEND_TICKS.min(segment.ticks.unwrap_or(u32::MAX).into()),
        };
        let seam = Blend::Seam { offset: Pose::default(), drift: Pose::default() };
        self.blend = Some(if is_seam { seam } else { Blend::Fade { from } });
        self.blend_ticks = segment.blend_ticks.map_or(usual_ticks, f64::from);
        (self.segment, self.segment_start, self.blend_start) = (index, start, self.tick);
        self.has_stumbled = false;
    }

    #[inline]
    fn blended_pose(&mut self) -> (Pose, Option<GaitEvent>) {
        let age = (self.tick - self.blend_start) as f64;
        let (from, share) = match &self.blend {
            Some(Blend::Fade { from }) => (from, ease(age / self.blend_ticks)),
            _ => (&self.stage, 1.0),
        };
        let elapsed = self.tick - self.segment_start;
        let event = match (from, &self.stage) {
            (Stage::Gait(from), Stage::Gait(to)) => {
                let stride_ticks =
                    from.stride_ticks + share * (to.stride_ticks - from.stride_ticks);
                self.walker.advance(stride_ticks, if share < 0.5 { from } else { to })
            }
            (Stage::Gait(cycle), _) | (_, Stage::Gait(cycle)) => {
                self.walker.advance(cycle.stride_ticks, cycle)
            }
            (_, Stage::Clip(clip)) => clip.event_at(elapsed),
            _ => None,
        };
        let pose_of = |stage: &Stage| match stage {
            Stage::Standing => model::sway(self.tick),
            Stage::Gait(cycle) => self.walker.pose(cycle),
            Stage::Clip(clip) => clip.at(elapsed),
        };
        let mut pose = pose_of(&self.stage);
        if share < 1.0 {
            pose = pose_of(from).towards(&pose, share);
        }
        if let Some(Blend::Seam { offset, drift }) = &mut self.blend {
            let [third_last, second_last, last] = &self.poses;
            let miss = || third_last.plus(3.0, last).plus(-3.0, second_last).plus(-1.0, &pose);
            match self.tick - self.blend_start {
                0 => *offset = miss(),
                1 => *drift = miss().plus(-1.0, offset),
                _ => {}
            }
            pose = across_seam(pose, offset, drift, age, self.blend_ticks);
        }
        (pose, event)
    }
}

fn stage(source: &Source, speed_m_s: Option<f64>) -> Stage {
    match (source, speed_m_s) {
        (Source::Standing, _) => Stage::Standing,
        (Source::Gait(Gait::Walking { .. }), Some(speed_m_s)) => {
            Stage::Gait(Cycle::of(Gait::Walking { speed_m_s }))
        }
        (Source::Gait(gait), _) => Stage::Gait(Cycle::of(*gait)),
        (Source::Clip(clip), _) => Stage::Clip(clip.clone()),
    }
}

fn across_seam(mut pose: Pose, offset: &Pose, drift: &Pose, age: f64, ticks: f64) -> Pose {
    // A drift that lasted would overshoot, and a load that lasted would run into the next swing.
    let quickly = 1.0 - ease(age / (ticks / 4.0).min(SEAM_TICKS / 4.0));
    let slowly = 1.0 - ease(age / ticks);
    for (index, value) in pose.0.iter_mut().enumerate() {
        *value += match Pose::is_angle(index) {
            true => slowly * offset.0[index] + quickly * age * drift.0[index],
            false => quickly * offset.0[index],
        };
    }
    pose
}

impl Iterator for Player {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if let Some(left) = &mut self.ticks_left {
            *left = left.checked_sub(1)?;
        }
        let event = self.event;
        self.advance();
        let [before, now, after] = &self.poses;
        let rate = |channel| ((after[channel] - before[channel]) * (TICKS_PER_S / 2.0)) as f32;
        let [hip_before, hip, hip_after] =
            [before, now, after].map(|pose| pose.0[Pose::SMOOTH_HIP]);
        let thigh_dps2 = (hip_before - 2.0 * hip + hip_after) * TICKS_PER_S * TICKS_PER_S;
        let swing_g = thigh_dps2.to_radians() * (IMU_RADIUS_M / GRAVITY_M_S2);
        Some(Sample {
            sound_hip_deg: now[Channel::SoundHip] as f32,
            sound_hip_dps: rate(Channel::SoundHip),
            sound_knee_deg: now[Channel::SoundKnee] as f32,
            sound_knee_dps: rate(Channel::SoundKnee),
            recorded_hip_deg: now[Channel::RecordedHip] as f32,
            recorded_knee_deg: now[Channel::RecordedKnee] as f32,
            recorded_ankle_deg: now[Channel::RecordedAnkle] as f32,
            thigh_gyro_dps: rate(Channel::RecordedHip),
            thigh_dps2: thigh_dps2 as f32,
            thigh_accel_g: now[Channel::ThighAccel] as f32,
            thigh_forward_accel_g: (sine(hip.to_radians()) + swing_g) as f32,
            shank_gyro_dps: now[Channel::ShankGyro] as f32,
            foot_load_pct: now[Channel::FootLoad].max(0.0) as f32,
            knee_moment_nm_kg: now[Channel::KneeMoment] as f32,
            ankle_moment_nm_kg: now[Channel::AnkleMoment] as f32,
            event,
        })
    }
}

/// Within 0.003 for any angle that a hip reaches, and far cheaper than `libm`'s.
#[inline]
fn sine(rad: f64) -> f64 {
    let square = rad * rad;
    rad * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * (1.0 / 5040.0))))
}
