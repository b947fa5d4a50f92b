//! When a foot is in the air, and from that where each moment lies in its stride.

use std::ops::Range;

use super::signal::{derivative, low_pass, median, range, runs};
use crate::pose::{CONTACT_PCT, ease};

const SHORTEST_SWING_S: f64 = 0.15;
const LONGEST_SWING_S: f64 = 2.0;
const USUAL_STANCE_S: f64 = 0.7;
const LIMB_M: f64 = 0.42;
/// Hip and knee are both bent further than this on a chair, and never when a foot leaves the ground.
const SEATED_DEG: f64 = 60.0;
const SINKING_DEG: f64 = 25.0;
/// How far a marked event may be from the one that the angles show.
const MARK_REACH_S: f64 = 0.2;

/// A time outside the recording stands for one that it did not catch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Swing {
    pub toe_off_s: f64,
    pub strike_s: f64,
}

/// A swing is the ankle moving forwards of the hip (Zeni, Richards and Higginson 2008).
pub fn from_angles(hip_deg: &[f64], knee_deg: &[f64], rate_hz: f64) -> Vec<Swing> {
    let reach_m: Vec<f64> =
        hip_deg.iter().zip(knee_deg).map(|(&hip, &knee)| reach_m(hip, knee)).collect();
    // The heel lands just after the ankle has reached furthest.
    forward_moves(&derivative(&reach_m, rate_hz), rate_hz, 0.15, [0.0, 0.1])
}

/// How far the ankle is ahead of the hip.
fn reach_m(hip_deg: f64, knee_deg: f64) -> f64 {
    let sin = |deg: f64| libm::sin(deg.to_radians());
    LIMB_M * (sin(hip_deg) + sin(hip_deg - knee_deg))
}

/// The ankle also gets ahead of the hip when the body sinks back to sit, or bows. A leg is its hip
/// and its knee.
pub fn is_step(swing: &Swing, leg: [&[f64]; 2], other: Option<[&[f64]; 2]>, rate_hz: f64) -> bool {
    let [hip, knee] = leg;
    let [from, to] =
        [swing.toe_off_s, swing.strike_s].map(|it| ((it * rate_hz) as usize).min(hip.len() - 1));
    let travel_m =
        |[hip, knee]: [&[f64]; 2]| reach_m(hip[to], knee[to]) - reach_m(hip[from], knee[from]);
    let own_m = travel_m(leg);
    let is_with_other = other
        .is_some_and(|other| own_m != 0.0 && (travel_m(other) - own_m).abs() < own_m.abs() / 2.0);
    let starts_seated = from > 0 && hip[from].min(knee[from]) > SEATED_DEG;
    // A swinging knee straightens before it lands, even on stairs.
    let ends_sinking = to + 1 < hip.len()
        && knee[to] > knee[from] + SINKING_DEG
        && knee[from..to].iter().all(|&earlier| earlier <= knee[to]);
    !(is_with_other || starts_seated || ends_sinking)
}

/// The foot leaves a little before the shank turns forwards, and lands a little after it stops.
pub fn from_gyroscope(shank_dps: &[f64], rate_hz: f64) -> Vec<Swing> {
    forward_moves(shank_dps, rate_hz, 20.0, [-0.1, 0.12])
}

/// `delays` are from a move's ends to the events, in shares of its length.
fn forward_moves(speeds: &[f64], rate_hz: f64, least_travel: f64, delays: [f64; 2]) -> Vec<Swing> {
    let speeds = low_pass(speeds, rate_hz, 6.0);
    // Well above the sway of standing, and well below any swing.
    let creep = least_travel / 3.0;
    let moves = runs(speeds.len(), |row| speeds[row] > creep).filter(|rows| {
        let travel = speeds[rows.clone()].iter().sum::<f64>() / rate_hz;
        let is_cut = rows.start == 0 || rows.end == speeds.len();
        let is_quick =
            range(&speeds[rows.clone()]).is_some_and(|(_, peak)| peak > 5.0 * least_travel);
        travel > least_travel || is_cut && is_quick
    });
    let swings = moves.map(|rows| swing(&speeds, creep, rows, rate_hz));
    tidy(swings.map(|Swing { toe_off_s, strike_s }| {
        let length_s = (strike_s - toe_off_s).min(LONGEST_SWING_S / 2.0);
        Swing {
            toe_off_s: toe_off_s + delays[0] * length_s,
            strike_s: strike_s + delays[1] * length_s,
        }
    }))
}

pub fn from_load(load_pct: &[f64], rate_hz: f64) -> Vec<Swing> {
    // A sensor's noise may cross the threshold in mid-air, but it does not carry weight.
    let stances = runs(load_pct.len(), |row| load_pct[row] > CONTACT_PCT).filter(|rows| {
        rows.start == 0
            || rows.end == load_pct.len()
            || load_pct[rows.clone()].iter().any(|&load| load > 4.0 * CONTACT_PCT)
    });
    let mut is_down = vec![false; load_pct.len()];
    stances.for_each(|rows| is_down[rows].fill(true));
    tidy(
        runs(is_down.len(), |row| !is_down[row])
            .map(|rows| swing(load_pct, CONTACT_PCT, rows, rate_hz)),
    )
}

/// Times the ends of `rows` by where the values cross `level`, between samples.
fn swing(values: &[f64], level: f64, rows: Range<usize>, rate_hz: f64) -> Swing {
    let crossing_s = |row: usize| {
        let (before, after) = (values.get(row.checked_sub(1)?)?, values.get(row)?);
        Some((row as f64 - (after - level) / (after - before)) / rate_hz)
    };
    let (toe_off_s, strike_s) = (crossing_s(rows.start), crossing_s(rows.end));
    let (usual_s, end_s) = (0.6 * USUAL_STANCE_S, values.len() as f64 / rate_hz);
    Swing {
        toe_off_s: toe_off_s.unwrap_or((strike_s.unwrap_or(0.0) - usual_s).min(-0.1)),
        strike_s: strike_s.unwrap_or((toe_off_s.unwrap_or(0.0) + usual_s).max(end_s + 0.1)),
    }
}

/// Keeps swings of a believable length, in order, with a stance between them.
fn tidy(swings: impl Iterator<Item = Swing>) -> Vec<Swing> {
    let mut kept: Vec<Swing> = Vec::new();
    for swing in swings.filter(|swing| swing.strike_s - swing.toe_off_s >= SHORTEST_SWING_S) {
        match kept.last_mut() {
            Some(last) if swing.toe_off_s < last.strike_s + SHORTEST_SWING_S => {
                last.strike_s = last.strike_s.max(swing.strike_s);
            }
            _ => kept.push(swing),
        }
    }
    kept
}

/// Whether a mark, its time and whether it is a strike, lies at such an event of these swings.
pub fn is_near(swings: &[Swing], (mark_s, is_strike): (f64, bool)) -> bool {
    let time_s = |swing: &Swing| if is_strike { swing.strike_s } else { swing.toe_off_s };
    let next = swings.get(swings.partition_point(|swing| time_s(swing) < mark_s - MARK_REACH_S));
    next.is_some_and(|swing| time_s(swing) <= mark_s + MARK_REACH_S)
}

/// Moves events to where the lab marked them, and adds swings that only the marks show. A mark is
/// its time and whether it is a strike. Also gives how many were used; or nothing, if most marks
/// lie far from any event that was seen.
pub fn marked(swings: &[Swing], marks: &[(f64, bool)]) -> Option<(Vec<Swing>, usize)> {
    let mut marks = marks.to_vec();
    marks.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut used = 0;
    let mut nearest = |time_s: f64, is_strike: bool| {
        let from = marks.partition_point(|mark| mark.0 < time_s - MARK_REACH_S);
        let near = marks[from..].iter().take_while(|mark| mark.0 <= time_s + MARK_REACH_S);
        let times = near.filter(|mark| mark.1 == is_strike).map(|mark| mark.0);
        let nearest = times.min_by(|a, b| (a - time_s).abs().total_cmp(&(b - time_s).abs()));
        nearest.inspect(|_| used += 1).unwrap_or(time_s)
    };
    let moved = swings.iter().map(|swing| Swing {
        toe_off_s: nearest(swing.toe_off_s, false),
        strike_s: nearest(swing.strike_s, true),
    });
    let mut all: Vec<Swing> = moved.collect();
    if !swings.is_empty() && 2 * used < marks.len() {
        return None;
    }
    let pairs = marks.windows(2).filter(|pair| !pair[0].1 && pair[1].1);
    let pairs = pairs.map(|pair| Swing { toe_off_s: pair[0].0, strike_s: pair[1].0 });
    all.extend(pairs.filter(|pair| {
        let next = swings.get(swings.partition_point(|swing| swing.strike_s < pair.toe_off_s));
        pair.strike_s - pair.toe_off_s < LONGEST_SWING_S / 2.0
            && next.is_none_or(|next| next.toe_off_s > pair.strike_s)
    }));
    used += 2 * (all.len() - swings.len());
    all.sort_by(|a, b| a.toe_off_s.total_cmp(&b.toe_off_s));
    Some((tidy(all.into_iter()), used))
}

/// The usual time from one swing to the next.
pub fn stride_s(swings: &[Swing]) -> Option<f64> {
    let strides = swings
        .windows(2)
        .map(|pair| pair[1].toe_off_s - pair[0].strike_s + pair[1].strike_s - pair[1].toe_off_s);
    let from_one = || swings.first().map(|swing| (swing.strike_s - swing.toe_off_s) / 0.38);
    median(strides.filter(|&stride_s| stride_s < 2.0 * LONGEST_SWING_S)).or_else(from_one)
}

/// Where a moment lies in its stride.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub phase: f64,
    /// 1 in gait, and 0 in standing.
    pub walking: f64,
    /// Time to the nearest lift or landing: negative in the air.
    pub grounded_s: f64,
}

/// Places each sample in a stride whose stance ends at the phase `toe_off`.
pub fn places(swings: &[Swing], rows: usize, rate_hz: f64, toe_off: f64) -> Vec<Place> {
    let usual_s = stride_s(swings).map_or(USUAL_STANCE_S, |stride_s| toe_off * stride_s);
    let end_s = rows as f64 / rate_hz;
    let place = |time_s: f64| {
        let index = swings.partition_point(|swing| swing.strike_s <= time_s);
        let (landed_s, next) =
            (index.checked_sub(1).map(|last| swings[last].strike_s), swings.get(index));
        if let Some(swing) = next.filter(|swing| swing.toe_off_s <= time_s) {
            let (since_s, until_s) = (time_s - swing.toe_off_s, swing.strike_s - time_s);
            let phase = toe_off + (1.0 - toe_off) * since_s / (since_s + until_s);
            return Place { phase, walking: 1.0, grounded_s: -since_s.min(until_s) };
        }
        // A stance that an end of the recording cuts is a usual one, if that is long enough.
        let lifts_s = next.map(|swing| swing.toe_off_s);
        let cut_start_s = lifts_s
            .filter(|&lifts_s| lifts_s < 1.2 * usual_s)
            .map(|lifts_s| (lifts_s - usual_s).min(-0.05));
        let cut_end_s = landed_s
            .filter(|&landed_s| end_s - landed_s < 1.2 * usual_s)
            .map(|landed_s| (landed_s + usual_s).max(end_s + 0.05));
        let since_s = landed_s.or(cut_start_s).map_or(f64::INFINITY, |landed_s| time_s - landed_s);
        let until_s = lifts_s.or(cut_end_s).map_or(f64::INFINITY, |lifts_s| lifts_s - time_s);
        let grounded_s = since_s.min(until_s);
        if since_s + until_s < 1.8 * usual_s {
            return Place {
                phase: toe_off * since_s / (since_s + until_s),
                walking: 1.0,
                grounded_s,
            };
        }
        // A longer one is a stop: the end of a usual stance, standing, and the start of another.
        let share = (grounded_s / usual_s).min(1.0);
        let phase = toe_off * if since_s < until_s { share } else { 1.0 - share };
        Place { phase, walking: 1.0 - ease((share - 0.1) / 0.7), grounded_s }
    };
    (0..rows).map(|row| place(row as f64 / rate_hz)).collect()
}
