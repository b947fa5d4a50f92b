//! Works out the channels that a recording lacks, and its true events.
//!
//! The events are always the foot load's crossings. So the plain CSV, which has a column for the
//! load and none for events, holds all of a motion.

use super::signal::{derivative, low_pass, range};
use super::swings::{self, Place, Swing};
use super::{Channels, Recording, Remarks};
use crate::GaitEvent;
use crate::model::{Cycle, STANDING};
use crate::pose::Channel::{self, *};
use crate::pose::{CONTACT_PCT, Pose, ease};

/// Nm/kg at full load, for each unit of the sine of half the knee's angle: the load line passes
/// that far behind the knee. It gives Bovi's peaks on the level and on stairs within a tenth.
const MOMENT_NM_KG: f64 = 2.5;

/// `marks` are the recorded side's events: a time, and whether it is a strike.
pub fn complete(recording: &mut Recording, marks: &[(f64, bool)], from_force_plates: &[Channel]) {
    // Far below any sensor's noise, and short to print.
    let round = |value: &mut f64| *value = (*value * 1e6).round() / 1e6 + 0.0;
    recording.channels.values_mut().flatten().for_each(round);
    let (rows, rate_hz) = (recording.rows(), recording.rate_hz);
    let mut missing = Channel::ALL.to_vec();
    missing.retain(|channel| !recording.channels.contains_key(channel));
    let Recording { channels, remarks: Remarks { notes, warnings }, .. } = recording;

    if echo_sound_leg(channels, rate_hz) {
        notes.push(
            "the missing angles of the recorded leg are the sound leg's, half a stride later"
                .to_owned(),
        );
    }
    let (mut seen, source) = seen_swings(channels, rate_hz);
    let mut marks_used = 0;
    let is_inside = |mark: &&(f64, bool)| (0.0..rows as f64 / rate_hz).contains(&mark.0);
    let marks: Vec<_> = marks.iter().filter(is_inside).copied().collect();
    match swings::marked(&seen, &marks) {
        Some(marked) => (seen, marks_used) = marked,
        None => {
            warnings.push(format!("the file's events are not used: they disagree with {source}"))
        }
    }
    for &channel in from_force_plates {
        if !covers_every_step(channels, channel, &seen, rate_hz) {
            warnings.push(format!(
                "the force plates' {} is not used: it misses steps, or is not believable",
                channel.name()
            ));
            channels.remove(&channel);
            missing.push(channel);
        }
    }
    let has_load = !missing.contains(&FootLoad);
    recording.has_marked_events = !has_load && marks_used > 0;
    let origin = match marks_used {
        _ if has_load => format!("where the foot load crosses {CONTACT_PCT} %"),
        0 => format!("estimated from {source}"),
        used => format!("the file's {used} events, and elsewhere estimated from {source}"),
    };
    notes.push(format!("heel strike and toe off are {origin}"));
    let load = channels.entry(FootLoad).or_insert_with(|| load(&seen, rows, rate_hz));
    load.iter_mut().for_each(round);
    let swings = swings::from_load(load, rate_hz);
    if Channel::ANGLES.iter().any(|angle| !channels.contains_key(angle)) {
        notes.push(
            "the missing angles are a modelled walk's, in step with this recording".to_owned(),
        );
    }
    fill_from_model(channels, &swings, rows, rate_hz);
    recording.events = events(&swings, &channels[&ShankGyro], rate_hz);
    missing.sort();
    recording.derived = missing;
}

/// Gives whether any angle was missing.
fn echo_sound_leg(channels: &mut Channels, rate_hz: f64) -> bool {
    let (Some(hip), Some(knee)) = (channels.get(&SoundHip), channels.get(&SoundKnee)) else {
        return false;
    };
    let stride_s = swings::stride_s(&swings::from_angles(hip, knee, rate_hz)).unwrap_or(0.0);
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

fn seen_swings(channels: &Channels, rate_hz: f64) -> (Vec<Swing>, &'static str) {
    match [RecordedHip, RecordedKnee, ShankGyro].map(|channel| channels.get(&channel)) {
        [_, _, Some(gyro)] => (swings::from_gyroscope(gyro, rate_hz), "the shank gyroscope"),
        [Some(hip), Some(knee), _] => (swings::from_angles(hip, knee, rate_hz), "the leg's angles"),
        [Some(hip), None, _] => {
            (swings::from_angles(hip, &vec![0.0; hip.len()], rate_hz), "the thigh's angle alone")
        }
        _ => (Vec::new(), "nothing, so the wearer is taken to stand"),
    }
}

/// Whether the load is there in the middle of every stance and gone in the middle of every swing,
/// and the moment has a believable size beside it.
fn covers_every_step(
    channels: &Channels,
    channel: Channel,
    swings: &[Swing],
    rate_hz: f64,
) -> bool {
    let Some(load) = channels.get(&FootLoad) else { return false };
    if channel == KneeMoment {
        return range(&channels[&KneeMoment])
            .is_some_and(|(lowest, highest)| (0.05..3.0).contains(&highest.max(-lowest)));
    }
    let places = swings::places(swings, load.len(), rate_hz, 0.6);
    places.iter().zip(load).all(|(place, &load)| match place.grounded_s {
        ..-0.12 => load < 4.0 * CONTACT_PCT,
        0.15.. => (4.0 * CONTACT_PCT..300.0).contains(&load),
        _ => true,
    })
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
    for angle in Channel::ANGLES {
        // The pace changes at each event, which would leave a kink.
        let smooth =
            || low_pass(&poses.iter().map(|pose| pose[angle]).collect::<Vec<_>>(), rate_hz, 8.0);
        channels.entry(angle).or_insert_with(smooth);
    }
    let [hip, knee, load] =
        [RecordedHip, RecordedKnee, FootLoad].map(|channel| channels[&channel].clone());
    channels.entry(ShankGyro).or_insert_with(|| {
        let shank_deg: Vec<f64> = hip.iter().zip(&knee).map(|(hip, knee)| hip - knee).collect();
        derivative(&low_pass(&shank_deg, rate_hz, 15.0), rate_hz)
    });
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
