//! Works out the channels that a recording lacks, and its true events.
//!
//! The events are always the foot load's crossings. So the plain CSV, which has a column for the
//! load and none for events, holds all of a motion.

use std::ops::Range;

use super::contact::{self, Evidence};
use super::signal::{self, derivative, low_pass};
use super::swings::{self, Place, Swing};
use super::{Channels, Recording};
use crate::GaitEvent;
use crate::model::{Cycle, STANDING};
use crate::pose::Channel::{self, *};
use crate::pose::{CONTACT_PCT, Pose, ease};

/// Nm/kg at full load, for each unit of the sine of half the knee's angle: the load line passes
/// that far behind the knee. It gives Bovi's peaks on the level and on stairs within a tenth.
const MOMENT_NM_KG: f64 = 2.5;

/// Gives the rows of the stances that force plates caught, unless the load is measured throughout.
pub fn complete(recording: &mut Recording, evidence: &Evidence) -> Vec<Range<usize>> {
    let round = |value: &mut f64| *value = signal::round(*value);
    recording.channels.values_mut().flatten().for_each(round);
    let (rows, rate_hz) = (recording.rows(), recording.rate_hz);
    let Recording { channels, derived, partly_measured, remarks, .. } = recording;
    derived.extend(Channel::ANGLES.iter().filter(|angle| !channels.contains_key(angle)));

    if echo_sound_leg(channels, rate_hz) {
        remarks.notes.push(
            "the missing angles of the recorded leg are the sound leg's, half a stride later"
                .to_owned(),
        );
    }
    let contacts = contact::find(channels, derived, evidence, rate_hz, remarks);
    let others = Channel::ALL.iter().filter(|channel| !Channel::ANGLES.contains(channel));
    derived.extend(others.filter(|channel| !channels.contains_key(channel)));
    if derived.contains(&FootLoad) && contacts.marks_used + contacts.caught.len() > 0 {
        partly_measured.push(FootLoad);
    }
    let load = channels.entry(FootLoad).or_insert_with(|| load(&contacts.swings, rows, rate_hz));
    for caught in &contacts.caught {
        load[caught.rows.clone()].copy_from_slice(&caught.load_pct);
    }
    load.iter_mut().for_each(round);
    let swings = swings::from_load(load, rate_hz);
    if Channel::ANGLES.iter().any(|angle| !channels.contains_key(angle)) {
        remarks.notes.push(
            "the missing angles are a modelled walk's, in step with this recording".to_owned(),
        );
    }
    fill_from_model(channels, &swings, rows, rate_hz);
    if let Some((measured, moment)) = contacts.moment_nm_kg.zip(channels.get_mut(&KneeMoment)) {
        for (row, load_pct) in
            contacts.caught.iter().flat_map(|it| it.rows.clone().zip(&it.load_pct))
        {
            // It fades in with the load, so that there is no step at either end.
            moment[row] += ease(load_pct / (4.0 * CONTACT_PCT)) * (measured[row] - moment[row]);
        }
        moment.iter_mut().for_each(round);
        partly_measured.push(KneeMoment);
    }
    recording.events = events(&swings, &recording.channels[&ShankGyro], rate_hz);
    contacts.caught.into_iter().map(|caught| caught.rows).collect()
}

/// Gives whether any angle was missing.
fn echo_sound_leg(channels: &mut Channels, rate_hz: f64) -> bool {
    let (Some(hip), Some(knee)) = (channels.get(&SoundHip), channels.get(&SoundKnee)) else {
        return false;
    };
    let mut steps = swings::from_angles(hip, knee, rate_hz);
    steps.retain(|swing| swings::is_step(swing, [hip, knee], None, rate_hz));
    let stride_s = swings::stride_s(&steps).unwrap_or(0.0);
    let (delay, last) = ((stride_s * rate_hz / 2.0).round() as usize, hip.len() - 1);
    // Before there is a past to echo, the future stands in.
    let echo = |values: &[f64]| -> Vec<f64> {
        let echoes = (0..=last).map(|row| {
            let (past, future) =
                (values[row.saturating_sub(delay)], values[(row + delay).min(last)]);
            let share = ease((row as f64 - delay as f64) / (0.5 * delay as f64 + 1.0));
            future + share * (past - future)
        });
        echoes.collect()
    };
    let echoes = [(RecordedHip, hip), (RecordedKnee, knee)]
        .into_iter()
        .filter(|(channel, _)| !channels.contains_key(channel));
    let echoes: Vec<_> = echoes.map(|(channel, values)| (channel, echo(values))).collect();
    let any = !echoes.is_empty();
    channels.extend(echoes);
    any
}

/// The modelled walk's pose for each sample.
fn modelled(swings: &[Swing], rows: usize, rate_hz: f64) -> impl Iterator<Item = (Place, Pose)> {
    let cycle = Cycle::walking_with(swings::stride_s(swings).unwrap_or(1.0));
    let places = swings::places(swings, rows, rate_hz, cycle.toe_off);
    places
        .into_iter()
        .map(move |place| (place, STANDING.towards(&cycle.at(place.phase), place.walking)))
}

fn load(swings: &[Swing], rows: usize, rate_hz: f64) -> Vec<f64> {
    let loads = modelled(swings, rows, rate_hz).map(|(place, pose)| {
        // Within a sample of each event this is a straight line that crosses the threshold on time.
        let samples = place.grounded_s * rate_hz;
        let edge = CONTACT_PCT * (1.0 + samples).clamp(0.0, 2.0);
        if samples <= 1.0 { edge } else { pose[FootLoad].max(edge) }
    });
    loads.collect()
}

fn fill_from_model(channels: &mut Channels, swings: &[Swing], rows: usize, rate_hz: f64) {
    let poses: Vec<Pose> = modelled(swings, rows, rate_hz).map(|(_, pose)| pose).collect();
    // The pace changes at each event, which would leave a kink.
    let smooth = |angle: Channel| {
        low_pass(&poses.iter().map(|pose| pose[angle]).collect::<Vec<_>>(), rate_hz, 8.0)
    };
    for angle in Channel::ANGLES {
        channels.entry(angle).or_insert_with(|| smooth(angle));
    }
    let [hip, knee, load] =
        [RecordedHip, RecordedKnee, FootLoad].map(|channel| channels[&channel].clone());
    channels.entry(ShankGyro).or_insert_with(|| {
        let shank_deg: Vec<f64> = hip.iter().zip(&knee).map(|(hip, knee)| hip - knee).collect();
        derivative(&low_pass(&shank_deg, rate_hz, 15.0), rate_hz)
    });
    channels.entry(RecordedAnkle).or_insert_with(|| smooth(RecordedAnkle));
    // Angles do not show the jolts of walking, so those are the model's.
    channels.entry(ThighAccel).or_insert_with(|| {
        let gravity = |hip_deg: f64| libm::cos(hip_deg.to_radians());
        let accels = poses
            .iter()
            .zip(&hip)
            .map(|(pose, &hip)| pose[ThighAccel] - gravity(pose[RecordedHip]) + gravity(hip));
        accels.collect()
    });
    channels.entry(KneeMoment).or_insert_with(|| {
        let lever = |knee_deg: f64| MOMENT_NM_KG * libm::sin(knee_deg.to_radians() / 2.0);
        knee.iter().zip(&load).map(|(&knee, load)| load.max(0.0) / 100.0 * lever(knee)).collect()
    });
    // The load stands where the modelled walk has it under the foot, at that point of the stance.
    channels.entry(AnkleMoment).or_insert_with(|| {
        let lever = |pose: &Pose| pose[AnkleMoment] / pose[FootLoad].max(2.0 * CONTACT_PCT);
        poses.iter().zip(&load).map(|(pose, load)| load.max(0.0) * lever(pose)).collect()
    });
}

/// Mid swing is the shank's greatest forward speed.
fn events(swings: &[Swing], shank_dps: &[f64], rate_hz: f64) -> Vec<(f64, GaitEvent)> {
    let (shank_dps, last) = (low_pass(shank_dps, rate_hz, 10.0), shank_dps.len() - 1);
    let events = swings.iter().flat_map(|swing| {
        let rows = (swing.toe_off_s * rate_hz).ceil() as usize
            ..=((swing.strike_s * rate_hz) as usize).min(last);
        let peak = rows
            .max_by(|&a, &b| shank_dps[a].total_cmp(&shank_dps[b]))
            .filter(|row| (1..last).contains(row));
        let inside = |time_s: f64| time_s.max(swing.toe_off_s + 0.01).min(swing.strike_s - 0.01);
        [
            Some((swing.toe_off_s, GaitEvent::ToeOff)),
            peak.map(|row| (inside(row as f64 / rate_hz), GaitEvent::MidSwing)),
            Some((swing.strike_s, GaitEvent::HeelStrike)),
        ]
    });
    events.flatten().filter(|(time_s, _)| (0.0..=last as f64 / rate_hz).contains(time_s)).collect()
}
