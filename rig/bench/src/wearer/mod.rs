//! What happens to the wearer: the toe's clearance in level swing, and the hip's drop in stance.
//!
//! Both hold the prosthetic leg against the recorded one on the same thigh. They follow from a
//! finished trace, and act on nothing in the loop.

mod leg;
mod swing;
#[cfg(test)]
mod tests;

use std::ops::Range;

use gaitrig_motion::{GaitEvent, Sample};
use gaitrig_trace::{ABSENT, Channel, MarkerKind, Signal, Source, Trace};

use self::leg::LegModel;
use self::swing::{Floor, Pose};
use crate::deeds::free_name;
use crate::plant::GRAVITY_M_S2;
use crate::signals::{ANKLE_MOMENT, RECORDED_ANKLE, RECORDED_KNEE};
use crate::{Declaration, JointKind, Setup};

pub const TOE_CLEARANCE: &str = "toe clearance";
pub const HIP_DROP: &str = "hip drop";
/// A foot that carries less is in the air.
const CONTACT_PCT: f32 = 5.0;
/// How long past the run's end a landing is awaited.
const LONGEST_SWING_TICKS: usize = 5000;

pub(crate) fn signals(declaration: &Declaration) -> [Signal; 2] {
    [TOE_CLEARANCE, HIP_DROP]
        .map(|name| Signal::quantity(&free_name(name, declaration), Source::Wearer, "mm"))
}

/// Adds the channels of [`signals`] to the trace that `setup` gave.
pub(crate) fn add_channels(
    trace: &mut Trace,
    setup: &Setup,
    declaration: &Declaration,
    rest: impl Iterator<Item = Sample>,
) {
    let Measures { toe_clearance_mm, hip_drop_mm } =
        measure(trace, setup, rest).unwrap_or_else(|| Measures::absent(trace));
    let both = signals(declaration).into_iter().zip([toe_clearance_mm, hip_drop_mm]);
    trace.channels.extend(both.map(|(signal, values)| Channel { signal, values }));
}

/// A value for each tick, or [`ABSENT`].
#[derive(Clone, Debug)]
pub struct Measures {
    pub toe_clearance_mm: Vec<f32>,
    pub hip_drop_mm: Vec<f32>,
}

impl Measures {
    fn absent(trace: &Trace) -> Self {
        let absent = vec![ABSENT; trace.ticks() as usize];
        Self { toe_clearance_mm: absent.clone(), hip_drop_mm: absent }
    }
}

/// Gives nothing for a trace without the recorded knee, or without the recorded ankle if the device has one.
/// `rest` is the motion after the trace's end.
pub fn measure(
    trace: &Trace,
    setup: &Setup,
    mut rest: impl Iterator<Item = Sample>,
) -> Option<Measures> {
    let column = |name: &str| Some(&trace.channel(name)?.values[..]);
    let has = |kind| setup.settings.device().joint(kind).is_some();
    let (hip_deg, recorded_deg) = (column("recorded hip angle")?, column(RECORDED_KNEE)?);
    let knee_deg = if has(JointKind::Knee) { column("knee angle")? } else { recorded_deg };
    let (sound_deg, load_pct) = (column("sound knee angle")?, column("foot load")?);
    let ankles = match has(JointKind::Ankle) {
        true => Some((column(RECORDED_ANKLE)?, column("ankle angle")?, column(ANKLE_MOMENT)?)),
        false => None,
    };
    let has_hip = !setup.motion.derived().iter().any(|name| name == "recorded_hip_deg");
    let leg = LegModel::new(&setup.settings);

    let mut measures = Measures::absent(trace);
    for Span { ticks, is_stance } in spans(trace, *load_pct.first()?) {
        if is_stance {
            for tick in ticks {
                measures.hip_drop_mm[tick] = match ankles {
                    None => leg.length_mm(recorded_deg[tick]) - leg.length_mm(knee_deg[tick]),
                    // The leg stands on the centre of pressure: the moment over the load.
                    Some((recorded_ankle_deg, ankle_deg, moment_nm_kg)) => {
                        let load_n_kg =
                            load_pct[tick].max(CONTACT_PCT) / 100.0 * GRAVITY_M_S2 as f32;
                        let ahead_mm = 1000.0 * moment_nm_kg[tick] / load_n_kg;
                        leg.reach_mm(recorded_deg[tick], recorded_ankle_deg[tick], ahead_mm)
                            - leg.reach_mm(knee_deg[tick], ankle_deg[tick], ahead_mm)
                    }
                };
            }
            continue;
        }
        // A swing whose start or end the motion lacks may lack its lowest point too.
        if !has_hip || ticks.start == 0 {
            continue;
        }
        let pose = |tick: usize| Pose {
            hip_deg: hip_deg[tick],
            knee_deg: recorded_deg[tick],
            ankle_deg: ankles.map_or(0.0, |(recorded_deg, ..)| recorded_deg[tick]),
            sound_knee_deg: sound_deg[tick],
        };
        let mut swing: Vec<Pose> = ticks.clone().map(pose).collect();
        if ticks.end == knee_deg.len() {
            let Some(rest) = until_landing(&mut rest, ankles.is_some()) else { continue };
            swing.extend(rest);
        }
        let Some(floor) = Floor::under(&swing, &leg) else { continue };
        for (in_swing, tick) in ticks.enumerate() {
            let ankle_deg = ankles.map_or(0.0, |(_, own_deg, _)| own_deg[tick]);
            let own = Pose { knee_deg: knee_deg[tick], ankle_deg, ..swing[in_swing] };
            measures.toe_clearance_mm[tick] = floor.clearance_mm(&leg, in_swing, &own);
        }
    }
    Some(measures)
}

struct Span {
    ticks: Range<usize>,
    is_stance: bool,
}

/// The stances and swings that make up the trace.
fn spans(trace: &Trace, first_load_pct: f32) -> Vec<Span> {
    let changes = trace.markers.iter().filter_map(|marker| match marker.kind {
        MarkerKind::HeelStrike => Some((marker.tick as usize, true)),
        MarkerKind::ToeOff => Some((marker.tick as usize, false)),
        _ => None,
    });
    let mut changes = changes.peekable();
    let is_stance = changes.peek().map_or(first_load_pct > CONTACT_PCT, |(_, lands)| !lands);
    let end = trace.ticks() as usize;
    let mut spans = vec![Span { ticks: 0..end, is_stance }];
    for (tick, is_stance) in changes {
        let last = spans.len() - 1;
        spans[last].ticks.end = tick;
        spans.push(Span { ticks: tick..end, is_stance });
    }
    spans
}

/// The rest of the swing in which a run ends, so that a toe which catches just then is not missed.
fn until_landing(rest: impl Iterator<Item = Sample>, has_ankle: bool) -> Option<Vec<Pose>> {
    let mut poses = Vec::new();
    for sample in rest.take(LONGEST_SWING_TICKS) {
        if sample.event == Some(GaitEvent::HeelStrike) {
            return Some(poses);
        }
        poses.push(Pose {
            hip_deg: sample.recorded_hip_deg,
            knee_deg: sample.recorded_knee_deg,
            ankle_deg: if has_ankle { sample.recorded_ankle_deg } else { 0.0 },
            sound_knee_deg: sample.sound_knee_deg,
        });
    }
    None
}
