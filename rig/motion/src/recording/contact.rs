//! When the recorded foot is on the ground, and with what load: from the best that a file has for
//! each step. That is a measured load, then the lab's events, then the leg's movement.

use super::plates::{self, Caught};
use super::signal::range;
use super::swings::{self, Swing};
use super::{Channels, Remarks};
use crate::pose::CONTACT_PCT;
use crate::pose::Channel::{self, *};
use crate::settings::Side;
use crate::table::FootEvent;

/// A stance that is shorter may be a flaw of the estimate.
const SURE_STANCE_S: f64 = 0.3;
/// Of body weight. An unaided step passes this.
const LIGHT_STEP_PCT: f64 = 65.0;

/// What a file says of the feet, besides its channels. Times and rows are the recording's.
pub struct Evidence {
    pub events: Vec<FootEvent>,
    /// If it is known.
    pub recorded_side: Option<Side>,
    /// Channels that are zero in a step that missed the plates.
    pub from_force_plates: Vec<Channel>,
    pub plates_n: Vec<Vec<f64>>,
    pub body_mass_kg: Option<f64>,
}

pub struct Contacts {
    pub swings: Vec<Swing>,
    pub marks_used: usize,
    /// The stances whose load was measured, unless it is a channel.
    pub caught: Vec<Caught>,
    /// Good in those stances.
    pub moment_nm_kg: Option<Vec<f64>>,
}

/// Takes out of `channels` a load and a moment that miss steps. `derived` are those not measured.
pub fn find(
    channels: &mut Channels,
    derived: &[Channel],
    evidence: &Evidence,
    rate_hz: f64,
    remarks: &mut Remarks,
) -> Contacts {
    let (mut swings, source) = seen_swings(channels, rate_hz);
    let is_measured = |leg: [Channel; 2]| leg.iter().all(|angle| !derived.contains(angle));
    let has_recorded_leg = is_measured([RecordedHip, RecordedKnee]);
    if let (Some(hip), Some(knee)) = (channels.get(&RecordedHip), channels.get(&RecordedKnee)) {
        let has_both_legs = has_recorded_leg && is_measured([SoundHip, SoundKnee]);
        let other = has_both_legs.then(|| [&channels[&SoundHip][..], &channels[&SoundKnee]]);
        let moves = swings.len();
        swings.retain(|swing| swings::is_step(swing, [hip, knee], other, rate_hz));
        if moves > swings.len() {
            remarks.notes.push(format!(
                "moves of the leg that are not taken for steps, as the feet stay together or the body sits: {}",
                moves - swings.len()
            ));
        }
    }
    let mut contacts = Contacts { swings, marks_used: 0, caught: Vec::new(), moment_nm_kg: None };
    match with_marks(&contacts.swings, evidence) {
        Some(marked) => (contacts.swings, contacts.marks_used) = marked,
        None => remarks
            .warnings
            .push(format!("the file's events are not used: they disagree with {source}")),
    }
    let mass_note = contacts.weigh(channels, evidence, has_recorded_leg, rate_hz, remarks);
    let mut origins = Vec::new();
    if !contacts.caught.is_empty() {
        origins.push(format!("the force plates' in {} of the stances", contacts.caught.len()));
    }
    if contacts.marks_used > 0 {
        origins.push(format!("the file's {} events", contacts.marks_used));
    }
    let origin = match origins.is_empty() {
        _ if channels.contains_key(&FootLoad) => {
            format!("where the foot load crosses {CONTACT_PCT} %")
        }
        true => format!("estimated from {source}"),
        false => format!("{}, and elsewhere estimated from {source}", origins.join(", then ")),
    };
    remarks.notes.push(format!("heel strike and toe off are {origin}"));
    remarks.notes.extend(mass_note);
    contacts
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

/// A mapping does not say which leg is the recorded one, and an event need not say which foot's it
/// is. Those that agree with the leg's movement are its own.
fn with_marks(seen: &[Swing], evidence: &Evidence) -> Option<(Vec<Swing>, usize)> {
    let of_side = |side: Side| {
        let marks =
            evidence.events.iter().map(|event| (event.side, (event.time_s, event.is_strike)));
        let own =
            marks.filter(|&(own, mark)| own.map_or(swings::is_near(seen, mark), |own| own == side));
        swings::marked(seen, &own.map(|(_, mark)| mark).collect::<Vec<_>>())
    };
    match evidence.recorded_side {
        Some(side) => of_side(side),
        None if evidence.events.is_empty() => of_side(Side::Right),
        None if seen.is_empty() => None,
        None => {
            Side::BOTH.into_iter().filter_map(of_side).filter(|it| it.1 > 0).max_by_key(|it| it.1)
        }
    }
}

impl Contacts {
    /// Finds the stances that force plates caught. Gives a note on the mass, if one was needed.
    fn weigh(
        &mut self,
        channels: &mut Channels,
        evidence: &Evidence,
        has_recorded_leg: bool,
        rate_hz: f64,
        remarks: &mut Remarks,
    ) -> Option<String> {
        let is_from_plates = |channel| evidence.from_force_plates.contains(&channel);
        let mut warn = |text: &str| remarks.warnings.push(text.to_owned());
        let is_partial = match channels.get(&FootLoad) {
            None => true,
            Some(load) if is_from_plates(FootLoad) => {
                !covers_every_step(load, &self.swings, rate_hz)
            }
            Some(load) if has_recorded_leg && self.swings.len() > 1 => {
                let peak_pct = range(load).map_or(0.0, |(_, highest)| highest);
                if peak_pct > 0.0 && peak_pct < LIGHT_STEP_PCT {
                    warn(&format!(
                        "foot_load_pct never passes {peak_pct:.0} % of body weight in a walk: is it in another unit? (see `unit`)"
                    ));
                }
                peak_pct > 0.0 && peak_pct < 4.0 * CONTACT_PCT
                    || skips_a_step(load, &self.swings, rate_hz)
                    || skips_a_swing(load, &self.swings, rate_hz)
            }
            Some(load) => has_recorded_leg && skips_a_step(load, &self.swings, rate_hz),
        };
        let load = if is_partial { channels.remove(&FootLoad) } else { None };
        if let Some(load) = load {
            self.caught = plates::catch(&[load], &self.swings, rate_hz);
            warn(match self.caught.is_empty() {
                true => {
                    "the measured foot_load_pct is not used: it misses steps, and has none whole"
                }
                false => "the measured foot_load_pct misses steps: the modelled walk's fills them",
            });
        }
        if is_from_plates(KneeMoment) {
            let size =
                range(&channels[&KneeMoment]).map_or(0.0, |(lowest, highest)| highest.max(-lowest));
            if !(0.05..3.0).contains(&size) || is_partial && self.caught.is_empty() {
                warn(
                    "the force plates' knee_moment_nm_kg is not used: it misses steps, or is not believable",
                );
                channels.remove(&KneeMoment);
            } else if is_partial {
                self.moment_nm_kg = channels.remove(&KneeMoment);
            }
        }
        let mut note = None;
        if is_partial && self.caught.is_empty() && !evidence.plates_n.is_empty() {
            let found = plates::catch_newtons(
                &evidence.plates_n,
                evidence.body_mass_kg,
                &self.swings,
                rate_hz,
            );
            note = Some(match found.filter(|(caught, _)| !caught.is_empty()) {
                Some((caught, mass_kg)) => {
                    self.caught = caught;
                    let origin =
                        if evidence.body_mass_kg.is_some() { "" } else { ", as they weigh it" };
                    format!(
                        "the force plates' load is for a body of {mass_kg:.0} kg{origin} (`body_mass_kg` overrides)"
                    )
                }
                None => "the force plates catch no whole stance of the recorded foot".to_owned(),
            });
        }
        for Caught { stance, rows, load_pct } in &self.caught {
            // The load crosses its threshold just inside these rows, unless the recording cuts it.
            if let Some(before) = stance.checked_sub(1).filter(|_| load_pct[0] <= CONTACT_PCT) {
                self.swings[before].strike_s = (rows.start as f64 + 0.5) / rate_hz;
            }
            if let Some(after) =
                self.swings.get_mut(*stance).filter(|_| load_pct[rows.len() - 1] <= CONTACT_PCT)
            {
                after.toe_off_s = (rows.end as f64 - 1.5) / rate_hz;
            }
        }
        note
    }
}

/// Whether the load is there in the middle of every stance and gone in the middle of every swing.
fn covers_every_step(load_pct: &[f64], swings: &[Swing], rate_hz: f64) -> bool {
    let places = swings::places(swings, load_pct.len(), rate_hz, 0.6);
    places.iter().zip(load_pct).all(|(place, &load)| match place.grounded_s {
        ..-0.12 => load < 4.0 * CONTACT_PCT,
        0.15.. => (4.0 * CONTACT_PCT..300.0).contains(&load),
        _ => true,
    })
}

/// Whether the foot stays loaded through a whole swing, as with a cell that has drifted.
fn skips_a_swing(load_pct: &[f64], swings: &[Swing], rate_hz: f64) -> bool {
    swings.iter().filter(|swing| swing.toe_off_s >= 0.0).any(|swing| {
        let [start, end] =
            [swing.toe_off_s, swing.strike_s].map(|time_s| (time_s * rate_hz) as usize);
        load_pct
            .get(start..end)
            .is_some_and(|it| !it.is_empty() && it.iter().all(|load| *load > CONTACT_PCT))
    })
}

/// Whether a load that the user gave is a plate's: whole in one stance, and absent from another.
fn skips_a_step(load_pct: &[f64], swings: &[Swing], rate_hz: f64) -> bool {
    let row = |time_s: f64| ((time_s * rate_hz) as usize).min(load_pct.len());
    let is_skipped = plates::stances(swings).any(|times| {
        let loads = &load_pct[row(times.start)..row(times.end).max(row(times.start))];
        loads.len() as f64 > SURE_STANCE_S * rate_hz
            && loads.iter().all(|&load| load <= CONTACT_PCT)
    });
    is_skipped && !plates::catch(&[load_pct.to_vec()], swings, rate_hz).is_empty()
}
