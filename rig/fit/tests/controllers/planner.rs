//! The thigh planner: its paper's four protocols on modelled walks, and real ones.

use gaitrig_fit::{Runner, Score, Walk, fit_planner};
use gaitrig_motion::{Motion, read_columns};
use rstest::rstest;

use crate::rig::{
    CAMARGO, GAITALYTICS, STANFORD, both_legs, default_score, one_leg, play, recording, sim, values,
};

const SPEEDS_M_S: [f64; 5] = [0.6, 0.9, 1.2, 1.4, 1.6];
/// Of 30 s. It leaves two to five strides to train on, and 13 or more to test.
const HELD_OUT_PCT: f64 = 76.0;

/// The R² at each speed of `tested`.
fn protocol(name: &str, trained: &[f64], tested: &[f64]) -> Vec<f64> {
    let motion = Motion::walking(1.1).unwrap();
    let walk = |&speed: &f64| Walk::new("modelled", &motion, Some(speed), HELD_OUT_PCT).unwrap();
    let mut target = sim();
    let mut runner = Runner::new(target.as_mut()).unwrap();
    let model =
        fit_planner(&trained.iter().map(walk).collect::<Vec<_>>(), &mut runner).unwrap().model;
    let test = |speed: &f64| {
        let score = runner.score(&model, &walk(speed)).unwrap();
        println!("{name}, {speed} m/s: {score:.3?}");
        score.r_squared
    };
    tested.iter().map(test).collect()
}

#[test]
fn trained_on_all_speeds_it_meets_its_papers_r_squared() {
    assert!(protocol("all speeds", &SPEEDS_M_S, &SPEEDS_M_S).iter().all(|&it| it > 0.8));
}

#[test]
fn it_meets_it_at_each_speed_that_is_left_out() {
    for left_out in SPEEDS_M_S {
        let others: Vec<_> = SPEEDS_M_S.into_iter().filter(|&speed| speed != left_out).collect();
        assert!(protocol("leave one out", &others, &[left_out])[0] > 0.8);
    }
}

#[test]
fn it_interpolates_and_extrapolation_is_worse() {
    let between = protocol("interpolation", &[0.6, 1.6], &[0.9, 1.2, 1.4]);
    let beyond = protocol("extrapolation", &[0.6, 0.9], &[1.2, 1.4, 1.6]);
    assert!(between.iter().all(|&it| it > 0.8));
    assert!(beyond[1] < between[2], "at 1.4 m/s");
}

/// The paper trains on the wearer. Other wearers' figures are printed, and promise nothing.
#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn fitted_to_a_real_walk_it_does_better_than_a_stiff_knee(
    #[values(GAITALYTICS, STANFORD, CAMARGO)] name: &str,
) {
    default_score(name, "planner");
    let motion = both_legs(name);
    let walks = [Walk::new(name, &motion, None, 50.0).unwrap()];
    let fit = fit_planner(&walks, &mut Runner::new(sim().as_mut()).unwrap()).unwrap();
    println!("{fit}");
    assert!(fit.rows[0].score_deg.r_squared > 0.0);
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_gait_percent_follows_the_labels_of_tamu() {
    const NAME: &str = "tamu/Predict_Subject_2.csv";
    // The angle's column repeats samples, which the supervisor would take for a broken gyroscope.
    let channels = "recorded_hip_deg = { column = \"Velocity_thigh\", unit = \"rad/s\" }\n\
                    foot_load_pct = { column = \"Force_heel\" }";
    let phase_pct = values(&play(&one_leg(NAME, 250.0, channels), "planner"), "gait phase");
    let labels = read_columns(&recording(NAME), &["Index_SIN", "Index_COS"]).unwrap();
    let pairs = phase_pct.iter().step_by(4).zip(labels[0].iter().zip(&labels[1])).map(
        |(estimate, (sin, cos))| {
            let true_pct = libm::atan2(*sin, *cos).to_degrees() / 3.6;
            ((estimate - true_pct + 50.0).rem_euclid(100.0) - 50.0, 0.0)
        },
    );
    // From 4 s, when it has seen a whole stride.
    let Score { rms, mean, largest, .. } = Score::of(&pairs.skip(1000).collect::<Vec<_>>());
    println!("tamu, error in % of a stride: RMS {rms:.1}, mean {mean:.1}, largest {largest:.1}");
    assert!(rms < 10.0, "a phase that knew nothing would be off by 29 %");
}
