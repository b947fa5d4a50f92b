//! Hip and knee angles from markers, in the plane of walking.
//!
//! Only directions and ratios of lengths are used, so the markers' unit does not matter.

use gaitrig_text::Problem;

use super::conventions::Found;
use super::{Remarks, signal};
use crate::pose::Channel;
use crate::settings::{Axis, Settings, Side};
use crate::table::{Table, key};

type Point = [f64; 3];
/// A point in each row: NaN where it was not seen.
type Track = Vec<Point>;

/// Joint centres come before the skin markers beside them.
const HIPS: &[&str] = &["hjc", "fep", "hip", "gtr", "gtro", "gt", "troc", "trochanter"];
const KNEES: &[&str] = &["kjc", "feo", "kne", "knee", "kneelat", "lek", "lfc", "lepi"];
const ANKLES: &[&str] = &["ajc", "tio", "ank", "ankle", "anklelat", "lm", "lmal"];
/// The hip lies this far from the front of the pelvis to its back, and this many shanks below.
const HIP_BEHIND: f64 = 0.25;
const HIP_BELOW: f64 = 0.2;

struct Leg {
    names: String,
    hip: Track,
    knee: Track,
    ankle: Track,
    /// The hip is still at the height of the pelvis.
    is_hip_high: bool,
}

pub fn angles(
    table: &Table,
    side: Side,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<Found, Problem> {
    let (sound, recorded) = match &settings.markers {
        Some(markers) => {
            let recorded = markers.recorded.as_ref().map(|names| mapped_leg(table, names));
            (Some(mapped_leg(table, &markers.sound)?), recorded.transpose()?)
        }
        None => (usual_leg(table, side)?, usual_leg(table, side.other())?),
    };
    let Some(sound) = sound else { return Ok(Found::default()) };
    let up = up(table, &sound, settings, remarks)?;
    let forwards = forwards(&sound, recorded.as_ref(), up);
    let mut found = Found::default();
    for (leg, channels) in [Some(sound), recorded].iter().flatten().zip(Channel::ANGLES.chunks(2)) {
        let shanks =
            leg.knee.iter().zip(&leg.ankle).map(|(&knee, &ankle)| length(minus(knee, ankle)));
        let drop =
            if leg.is_hip_high { HIP_BELOW * signal::median(shanks).unwrap_or(0.0) } else { 0.0 };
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

fn track(table: &Table, name: &str) -> Result<Track, Problem> {
    let axis = |letter| table.require(&format!("{name}.{letter}"))?.numbers();
    let (x, y, z) = (axis("X")?, axis("Y")?, axis("Z")?);
    let points = (0..table.rows()).map(|row| [x[row], y[row], z[row]]);
    // Some programs write zeros for a marker that they lost.
    Ok(points.map(|point| if point == [0.0; 3] { [f64::NAN; 3] } else { point }).collect())
}

fn mapped_leg(table: &Table, names: &[String; 3]) -> Result<Leg, Problem> {
    let [hip, knee, ankle] = names.each_ref().map(|name| track(table, name));
    Ok(Leg { names: names.join(", "), hip: hip?, knee: knee?, ankle: ankle?, is_hip_high: false })
}

fn usual_leg(table: &Table, side: Side) -> Result<Option<Leg>, Problem> {
    let seen = table.columns.iter().filter(|column| signal::range(&column.values).is_some());
    let markers =
        seen.filter_map(|column| column.label().strip_suffix(['X', 'x'])?.strip_suffix(['.', '_']));
    let markers: Vec<(String, &str)> = markers.map(|name| (key(name), name)).collect();
    let find = |wanted: &str| markers.iter().find(|(key, _)| key == wanted).map(|&(_, name)| name);
    let sided = |joints: &[&str]| {
        let (letter, word) = (side.letter(), side.name());
        let mut spellings = joints
            .iter()
            .flat_map(|&joint| [[letter, joint], [word, joint], [joint, letter], [joint, word]]);
        spellings.find_map(|parts| find(&parts.concat()))
    };
    let (Some(knee), Some(ankle)) = (sided(KNEES), sided(ANKLES)) else { return Ok(None) };
    if let Some(hip) = sided(HIPS) {
        return mapped_leg(table, &[hip, knee, ankle].map(str::to_owned)).map(Some);
    }
    let back = sided(&["psi", "psis"])
        .or_else(|| ["sacr", "sacrum", "vsacral"].into_iter().find_map(find));
    let (Some(front), Some(back)) = (sided(&["asi", "asis"]), back) else { return Ok(None) };
    let mut leg = mapped_leg(table, &[front, knee, ankle].map(str::to_owned))?;
    for (hip, back) in leg.hip.iter_mut().zip(track(table, back)?) {
        *hip = minus(*hip, times(minus(*hip, back), HIP_BEHIND));
    }
    Ok(Some(Leg { names: format!("{back}, {}", leg.names), is_hip_high: true, ..leg }))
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
