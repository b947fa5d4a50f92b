//! The wearer's two signals against real hip, knee, ankle and toe markers.
//!
//! The markers give a prosthetic leg too: the real shank, turned about the real knee by as much as
//! the prosthesis differs from the recorded knee.

use std::ops::Range;

use gaitrig_bench::Setup;
use gaitrig_bench::wearer::{HIP_DROP, TOE_CLEARANCE, measure};
use gaitrig_fit::Score;
use gaitrig_motion::read_columns;
use gaitrig_trace::Trace;
use nalgebra::{Rotation2, Vector2};
use rstest::rstest;

use crate::rig::{
    BIOMECHZOO, GAITALYTICS, SCHREIBER, play_setup, recording, stretches, values, with_prosthesis,
};

const TICKS_PER_ROW: usize = 10;
const HEALTHY_CLEARANCE_MM: f64 = 19.0;
const PLUG_IN_GAIT: [&str; 4] = ["FEP", "FEO", "TIO", "TOE"];

/// Forwards and up, in mm.
type Point = Vector2<f64>;

struct Leg {
    hip: Point,
    knee: Point,
    ankle: Point,
    toe: Point,
}

/// Z is up in these files, and forwards is the axis along which the foot points.
fn legs(name: &str, side: &str, markers: [&str; 4]) -> Vec<Leg> {
    let [hip, knee, ankle, toe] = markers.map(|marker| {
        let columns =
            ["X", "Y", "Z"].map(|axis| format!("{}{marker}.{axis}", &side[..1].to_uppercase()));
        read_columns(&recording(name), &columns.each_ref().map(String::as_str)).unwrap()
    });
    let foot = |axis: usize| -> f64 {
        toe[axis].iter().zip(&ankle[axis]).map(|(a, b)| a - b).filter(|it| it.is_finite()).sum()
    };
    let axis = usize::from(foot(1).abs() > foot(0).abs());
    let sign = foot(axis).signum();
    let leg = |row: usize| {
        let [hip, knee, ankle, toe] =
            [&hip, &knee, &ankle, &toe].map(|it| Point::new(sign * it[axis][row], it[2][row]));
        Leg { hip, knee, ankle, toe }
    };
    (0..hip[0].len()).map(leg).collect()
}

fn rows(ticks: Range<usize>) -> Vec<usize> {
    (ticks.start.div_ceil(TICKS_PER_ROW)..ticks.end.div_ceil(TICKS_PER_ROW)).collect()
}

fn lowest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

/// The toe's lowest in the middle of a swing. At its start the toe is still on the floor.
fn passing_row(legs: &[Leg], rows: &[usize]) -> usize {
    let middle = rows[rows.len() * 2 / 5..].iter().copied();
    middle.min_by(|&a, &b| legs[a].toe.y.total_cmp(&legs[b].toe.y)).unwrap()
}

/// Pairs of the model's figure and the markers'.
#[derive(Default)]
struct Pairs {
    own_toe_mm: Vec<(f64, f64)>,
    lowest_clearance_mm: Vec<(f64, f64)>,
    hip_drop_mm: Vec<(f64, f64)>,
}

impl Pairs {
    fn add_own_toe(&mut self, legs: &[Leg], setup: &Setup, mut trace: Trace) {
        let recorded_deg = trace.channel("recorded knee angle").unwrap().values.clone();
        trace.channels.iter_mut().find(|it| it.signal.name == "knee angle").unwrap().values =
            recorded_deg;
        let model_mm = measure(&trace, setup, [].into_iter()).unwrap().toe_clearance_mm;
        for rows in stretches(&trace, TOE_CLEARANCE).into_iter().map(rows) {
            let floor_mm = legs[passing_row(legs, &rows)].toe.y - HEALTHY_CLEARANCE_MM;
            let pair =
                |row: &usize| (model_mm[row * TICKS_PER_ROW].into(), legs[*row].toe.y - floor_mm);
            self.own_toe_mm.extend(rows.iter().map(pair));
        }
    }

    fn add_prosthesis(&mut self, legs: &[Leg], trace: &Trace) {
        let [knee_deg, recorded_deg, clearance_mm, drop_mm] =
            ["knee angle", "recorded knee angle", TOE_CLEARANCE, HIP_DROP].map(|name| {
                values(trace, name).into_iter().step_by(TICKS_PER_ROW).collect::<Vec<_>>()
            });
        let turn = |row: usize| Rotation2::new((recorded_deg[row] - knee_deg[row]).to_radians());
        let shank = |row: usize| legs[row].ankle - legs[row].knee;
        for rows in stretches(trace, TOE_CLEARANCE).into_iter().map(rows) {
            // The prosthetic ankle stays as the real one is when the toe passes the floor.
            let passing = passing_row(legs, &rows);
            let toe_mm = |&row: &usize| {
                let swung = Rotation2::rotation_between(&shank(passing), &shank(row));
                (legs[row].knee + turn(row) * swung * (legs[passing].toe - legs[passing].knee)).y
            };
            let floor_mm = legs[passing].toe.y - HEALTHY_CLEARANCE_MM;
            self.lowest_clearance_mm.push((
                lowest(rows.iter().map(|&row| clearance_mm[row])),
                lowest(rows.iter().map(toe_mm)) - floor_mm,
            ));
        }
        for row in stretches(trace, HIP_DROP).into_iter().flat_map(rows) {
            let thigh = legs[row].knee - legs[row].hip;
            let real_mm = (thigh + shank(row)).norm() - (thigh + turn(row) * shank(row)).norm();
            self.hip_drop_mm.push((drop_mm[row], real_mm));
        }
    }
}

fn cell(pairs: &[(f64, f64)]) -> String {
    let bias_mm = pairs.iter().map(|(model, real)| model - real).sum::<f64>() / pairs.len() as f64;
    let Score { rms, largest, .. } = Score::of(pairs);
    format!("{bias_mm:+.0}, {rms:.0}, {largest:.0}")
}

/// With the default model, the published one, and the hybrid controller without its guard.
#[rstest]
#[case(GAITALYTICS, PLUG_IN_GAIT)]
#[case(SCHREIBER, ["_FTC", "_FLE", "_FAL", "_FM2"])]
#[case::a_child(BIOMECHZOO, PLUG_IN_GAIT)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_leg_model_errs_by_less_than_the_limits_it_serves(
    #[case] name: &str,
    #[case] markers: [&str; 4],
) {
    let mut pairs = Pairs::default();
    for side in ["left", "right"] {
        let (motion, legs) = (with_prosthesis(name, side), legs(name, side, markers));
        let setup = Setup::new(&motion, motion.ticks().unwrap());
        assert_eq!(rows(0..setup.ticks as usize).len(), legs.len(), "rows and ticks line up");
        let default = play_setup(setup.clone(), &[], None);
        pairs.add_prosthesis(&legs, &default);
        pairs.add_prosthesis(&legs, &play_setup(setup.clone(), &[], Some("published")));
        let stiff_at_first = [("controller", "hybrid"), ("stride guard", "off")];
        pairs.add_prosthesis(&legs, &play_setup(setup.clone(), &stiff_at_first, None));
        pairs.add_own_toe(&legs, &setup, default);
    }
    let Pairs { own_toe_mm, lowest_clearance_mm: swings, hip_drop_mm } = &pairs;
    let missed = swings.iter().filter(|(model, real)| *model > 0.0 && *real <= 0.0).count();
    let false_alarms = swings.iter().filter(|(model, real)| *model <= 0.0 && *real > 0.0).count();
    let [own, lowest, drop] = [own_toe_mm, swings, hip_drop_mm].map(|pairs| cell(pairs));
    println!(
        "| {name} | {own} | {lowest} | {} | {missed}, {false_alarms} | {drop} |",
        swings.len()
    );
    assert!(Score::of(swings).rms < HEALTHY_CLEARANCE_MM);
    assert!(Score::of(hip_drop_mm).rms < 25.0, "half of the 50 mm that the suite allows");
}
