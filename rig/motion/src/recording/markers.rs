//! Joints' angles from markers, in the plane of walking.
//!
//! Only directions and ratios of lengths are used, so the markers' unit does not matter.

use std::ops::Range;

use gaitrig_text::Problem;

use super::ankle::{self, Source};
use super::conventions::Found;
use super::points::{self, Points};
use super::{Remarks, held, signal};
use crate::names::NAMES;
use crate::pose::Channel;
use crate::settings::{Axis, Markers, Settings, Side};
use crate::table::{Table, list};

type Point = [f64; 3];
/// A point in each row: NaN where it was not seen.
type Track = Vec<Point>;

/// The hip lies this far from the front of the pelvis to its back, and this many shanks below.
const HIP_BEHIND: f64 = 0.25;
const HIP_BELOW: f64 = 0.2;

/// Skin slides over a bone by up to a tenth of its length. A marker that strays this far is another.
const STRAY_SHARE: f64 = 0.35;
/// In shares of a limb's length: how far it stretches from a held marker, or that jumps back.
const HELD_STRETCH: f64 = 0.15;
const HELD_JUMP: f64 = 0.05;
/// In shanks: from the ankle to the ball of a child's foot, and from the heel to the tip of a shoe.
const FOOT_LENGTHS: Range<f64> = 0.15..1.0;

pub enum Reading {
    Legs(Found),
    /// The names are there, but the points do not keep their distances.
    NotALeg(Problem),
    Absent,
}

struct Leg {
    names: String,
    hip: Track,
    knee: Track,
    ankle: Track,
    /// The back of the pelvis, if `hip` is only its front.
    back: Option<Track>,
}

pub fn mapped(
    table: &Table,
    names: &Markers,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    let sound = named_leg(table, &names.sound)?;
    let recorded = names.recorded.as_ref().map(|names| named_leg(table, names)).transpose()?;
    check_both(table, &sound, recorded.as_ref())?;
    for name in names.foot.iter().flatten() {
        points::columns(table, name)?;
    }
    let foot = names.foot.as_ref().map(|[heel, toe]| [heel.as_str(), toe]);
    angles(table, sound, recorded, foot, settings, remarks)
}

pub fn usual(
    table: &Table,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Reading, Problem> {
    let mut subjects = Points::of(table);
    subjects.retain(|_, points| usual_names(points, side).is_some());
    if subjects.len() > 1 && !subjects.contains_key("") {
        return Err(table
            .problem(format!(
                "these prefixes each have a leg's markers: {}",
                list(subjects.into_keys())
            ))
            .help("name the markers in a motion file, under `[segment.markers]`"));
    }
    let Some(points) = subjects.values().next() else { return Ok(Reading::Absent) };
    let leg = |side| usual_names(points, side).map(|names| usual_leg(table, names)).transpose();
    let (Some(sound), recorded) = (leg(side)?, leg(side.other())?) else {
        return Ok(Reading::Absent);
    };
    let sided = |names| points.sided(names, side.other());
    let heel = sided(&NAMES.markers.heel).or_else(|| sided(&NAMES.markers.ankle));
    let foot = heel.zip(sided(&NAMES.markers.toe)).map(<[&str; 2]>::from);
    match check_both(table, &sound, recorded.as_ref()) {
        Ok(()) => angles(table, sound, recorded, foot, settings, remarks).map(Reading::Legs),
        Err(problem) => Ok(Reading::NotALeg(problem)),
    }
}

fn angles(
    table: &Table,
    mut sound: Leg,
    mut recorded: Option<Leg>,
    foot: Option<[&str; 2]>,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    [&mut sound].into_iter().chain(&mut recorded).for_each(|leg| drop_lost(leg, remarks));
    let up = up(table, &sound, settings, remarks)?;
    let forwards = forwards(&sound, recorded.as_ref(), up);
    let mut found = Found::default();
    if let Some((leg, foot)) = recorded.as_ref().zip(foot) {
        found.ankle.insert(Channel::RecordedAnkle, ankle(table, leg, foot, up, &forwards));
    }
    for (leg, channels) in [Some(sound), recorded].iter().flatten().zip(Channel::ANGLES.chunks(2)) {
        let shank = usual_length(&lengths(&leg.knee, &leg.ankle));
        let drop = if leg.back.is_some() { HIP_BELOW * shank } else { 0.0 };
        let (hips, knees) = (0..table.rows())
            .map(|row| {
                let tilt_deg =
                    |limb| libm::atan2(dot(limb, forwards[row]), -dot(limb, up)).to_degrees();
                let thigh_deg =
                    tilt_deg(minus(leg.knee[row], minus(leg.hip[row], times(up, drop))));
                (thigh_deg, thigh_deg - tilt_deg(minus(leg.ankle[row], leg.knee[row])))
            })
            .unzip();
        found.channels.extend([(channels[0], hips), (channels[1], knees)]);
        let (hip, knee) = (channels[0].name(), channels[1].name());
        remarks.notes.push(format!(
            "{hip} (from the vertical) and {knee} come from the markers {}",
            leg.names
        ));
    }
    Ok(found)
}

/// The angle from the shank to a line along the foot, from its heel to its toe.
fn ankle(
    table: &Table,
    leg: &Leg,
    [heel, toe]: [&str; 2],
    up: Point,
    forwards: &Track,
) -> Result<ankle::Reading, Problem> {
    let name = format!("{heel}, {toe}");
    let (heel, toe) = (track(table, heel)?, track(table, toe)?);
    let limbs = [lengths(&heel, &toe), lengths(&leg.ankle, &toe)];
    let usual = limbs.each_ref().map(|lengths| usual_length(lengths));
    let shank = usual_length(&lengths(&leg.knee, &leg.ankle));
    if !usual.iter().all(|length| FOOT_LENGTHS.contains(&(length / shank))) {
        return Err(Problem::new(format!("{name} are not the recorded foot's markers")));
    }
    let angles = (0..table.rows()).map(|row| {
        let strays = (0..2).any(|limb| (limbs[limb][row] / usual[limb] - 1.0).abs() > STRAY_SHARE);
        let (shank, foot) = (minus(leg.ankle[row], leg.knee[row]), minus(toe[row], heel[row]));
        let shank_deg = libm::atan2(dot(shank, forwards[row]), -dot(shank, up)).to_degrees();
        let pitch_deg = libm::atan2(dot(foot, up), dot(foot, forwards[row])).to_degrees();
        (if strays { f64::NAN } else { pitch_deg - shank_deg }, shank_deg)
    });
    let (values, shank_deg) = angles.unzip();
    Ok(ankle::Reading { name, values, source: Source::Markers { shank_deg } })
}

fn track(table: &Table, name: &str) -> Result<Track, Problem> {
    let [x, y, z] = points::columns(table, name)?.map(|column| column.numbers());
    let (x, y, z) = (x?, y?, z?);
    let points = (0..table.rows()).map(|row| [x[row], y[row], z[row]]);
    // Some programs write zeros for a marker that they lost.
    Ok(points.map(|point| if point == [0.0; 3] { [f64::NAN; 3] } else { point }).collect())
}

fn named_leg(table: &Table, names: &[impl AsRef<str>; 3]) -> Result<Leg, Problem> {
    let names = names.each_ref().map(AsRef::as_ref);
    let [hip, knee, ankle] = names.map(|name| track(table, name));
    Ok(Leg { names: names.join(", "), hip: hip?, knee: knee?, ankle: ankle?, back: None })
}

/// The hip, the knee and the ankle. With the back of the pelvis, its front stands for the hip.
fn usual_names<'a>(points: &Points<'a>, side: Side) -> Option<([&'a str; 3], Option<&'a str>)> {
    let names = &NAMES.markers;
    let sided = |names| points.sided(names, side);
    let pelvis = || {
        let back = sided(&names.pelvis_back).or_else(|| points.central(&names.sacrum))?;
        Some((sided(&names.pelvis_front)?, Some(back)))
    };
    let alone = |names| Some((sided(names)?, None));
    let (hip, back) = alone(&names.hip).or_else(pelvis).or_else(|| alone(&names.other_hip))?;
    Some(([hip, sided(&names.knee)?, sided(&names.ankle)?], back))
}

fn usual_leg(table: &Table, (names, back): ([&str; 3], Option<&str>)) -> Result<Leg, Problem> {
    let leg = named_leg(table, &names)?;
    let Some(back) = back else { return Ok(leg) };
    Ok(Leg { names: format!("{back}, {}", leg.names), back: Some(track(table, back)?), ..leg })
}

fn lengths(from: &Track, to: &Track) -> Vec<f64> {
    from.iter().zip(to).map(|(&from, &to)| length(minus(from, to))).collect()
}

fn usual_length(lengths: &[f64]) -> f64 {
    signal::median(lengths.iter().copied()).unwrap_or(f64::NAN)
}

fn check_both(table: &Table, sound: &Leg, recorded: Option<&Leg>) -> Result<(), Problem> {
    [sound].into_iter().chain(recorded).try_for_each(|leg| check_rigid(table, leg))
}

/// A thigh and a shank keep their lengths for most of the time, and are about as long as each other.
fn check_rigid(table: &Table, leg: &Leg) -> Result<(), Problem> {
    let limbs = [lengths(&leg.hip, &leg.knee), lengths(&leg.knee, &leg.ankle)];
    let [thigh, shank] = limbs.each_ref().map(|lengths| usual_length(lengths));
    let wanders = |(lengths, usual): (&Vec<f64>, f64)| {
        let misses = lengths.iter().map(|length| (length / usual - 1.0).abs());
        signal::median(misses).is_some_and(|miss| miss > STRAY_SHARE / 3.0)
    };
    if thigh >= 2.0 * shank || shank >= 2.0 * thigh || limbs.iter().zip([thigh, shank]).any(wanders)
    {
        return Err(table
            .problem(format!("{} are not a leg's markers: they do not keep a thigh and a shank apart", leg.names))
            .help("in a motion file, name the markers under `[segment.markers]`, or angles under `[segment.channels]`"));
    }
    Ok(())
}

/// Makes gaps of where a marker was held in place, or taken for another. Then places the hip.
fn drop_lost(leg: &mut Leg, remarks: &mut Remarks) {
    let chain: Vec<&Track> = leg.back.iter().chain([&leg.hip, &leg.knee, &leg.ankle]).collect();
    let limbs: Vec<Vec<f64>> = chain.windows(2).map(|pair| lengths(pair[0], pair[1])).collect();
    let usual: Vec<f64> = limbs.iter().map(|lengths| usual_length(lengths)).collect();
    let (rows, shank) = (chain[0].len(), usual[usual.len() - 1]);
    let strays = |limb: usize, row: usize, share: f64| {
        (limbs[limb][row] - usual[limb]).abs() > share * usual[limb].max(shank)
    };
    let mut is_lost: Vec<bool> =
        (0..rows).map(|row| (0..limbs.len()).any(|limb| strays(limb, row, STRAY_SHARE))).collect();
    for (index, track) in chain.iter().enumerate() {
        let step = |a: usize, b: usize| length(minus(track[a], track[b]));
        for still in held::stills(rows, 3, step) {
            let mut own_limbs = index.saturating_sub(1)..limbs.len().min(index + 1);
            let [_, jumps_back] = held::jumps(&still, rows, HELD_JUMP * shank, step);
            // A made-up walk on the spot may never move its hips.
            let is_stretched = still.len() < rows
                && own_limbs.any(|limb| still.clone().any(|row| strays(limb, row, HELD_STRETCH)));
            if jumps_back || is_stretched {
                is_lost[still.start + 1..still.end].fill(true);
            }
        }
    }
    let lost = is_lost.iter().filter(|&&is_lost| is_lost).count();
    if lost > 0 {
        remarks.warnings.push(format!(
            "rows in which one of {} is held in place or strays from the leg, which are taken for a gap: {lost}",
            leg.names
        ));
    }
    for row in (0..rows).filter(|&row| is_lost[row]) {
        leg.hip[row] = [f64::NAN; 3];
    }
    for (hip, &back) in leg.hip.iter_mut().zip(leg.back.iter().flatten()) {
        *hip = minus(*hip, times(minus(*hip, back), HIP_BEHIND));
    }
}

fn up(
    table: &Table,
    leg: &Leg,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Point, Problem> {
    let axes = [
        (Axis::X, "x", [1.0, 0.0, 0.0]),
        (Axis::Y, "y", [0.0, 1.0, 0.0]),
        (Axis::Z, "z", [0.0, 0.0, 1.0]),
        (Axis::MinusX, "-x", [-1.0, 0.0, 0.0]),
        (Axis::MinusY, "-y", [0.0, -1.0, 0.0]),
        (Axis::MinusZ, "-z", [0.0, 0.0, -1.0]),
    ];
    let along_leg =
        direction(sum(leg.hip.iter().zip(&leg.ankle).map(|(&hip, &ankle)| minus(hip, ankle))));
    let is_up =
        |&(axis, _, up): &_| settings.up_axis.map_or(dot(along_leg, up) > 0.85, |set| set == axis);
    let (_, name, up) = axes.into_iter().find(is_up).ok_or_else(|| {
        table
            .problem(format!(
                "it is unclear which way is up: the markers {} lie along no axis",
                leg.names
            ))
            .help("give `up_axis = \"z\"` or another in a motion file")
    })?;
    if settings.up_axis.is_none() {
        remarks.notes.push(format!(
            "{name} is taken to be up, since the leg lies along it (`up_axis` overrides)"
        ));
    }
    Ok(up)
}

/// Square to the line between the hips, so that it follows a turn, and on the side to which the
/// knees bend, so that the axes may be of either hand.
fn forwards(sound: &Leg, recorded: Option<&Leg>, up: Point) -> Track {
    let bends = (0..sound.hip.len()).map(|row| {
        let (thigh, shank) =
            (minus(sound.knee[row], sound.hip[row]), minus(sound.ankle[row], sound.knee[row]));
        let bend = minus(direction(thigh), direction(shank));
        minus(bend, times(up, dot(bend, up)))
    });
    let Some(recorded) = recorded else { return vec![direction(sum(bends)); sound.hip.len()] };
    let across = sound.hip.iter().zip(&recorded.hip).map(|(&one, &other)| minus(one, other));
    let squares: Track = across.map(|across| direction(cross(across, up))).collect();
    let agreement: f64 = bends
        .zip(&squares)
        .map(|(bend, &square)| dot(bend, square))
        .filter(|dot| !dot.is_nan())
        .sum();
    squares.into_iter().map(|square| times(square, agreement.signum())).collect()
}

fn sum(points: impl Iterator<Item = Point>) -> Point {
    let seen = points.filter(|&point| length(point).is_finite());
    seen.fold([0.0; 3], |sum, point| minus(sum, times(point, -1.0)))
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

fn times(a: Point, factor: f64) -> Point {
    a.map(|value| value * factor)
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

fn direction(a: Point) -> Point {
    times(a, 1.0 / length(a))
}
