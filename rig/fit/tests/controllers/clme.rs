//! CLME on real walks.

use gaitrig_bench::Activity;
use gaitrig_fit::{ClmeOptions, Runner, Walk, fit_clme};
use rstest::rstest;

use crate::rig::{CAMARGO, GAITALYTICS, STANFORD, both_legs, default_score, sim};

#[rstest]
#[case(GAITALYTICS, 10.5)]
#[case::with_a_stumble(STANFORD, 15.0)]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn fitted_to_the_first_half_it_follows_the_second_and_the_filter_helps(
    #[case] name: &str,
    #[case] most_deg: f64,
) {
    let motion = both_legs(name);
    let walks = [Walk::new(name, &motion, None, 50.0).unwrap()];
    let options = ClmeOptions { activity: Activity::Level, ridge: 0.0 };
    let fit = fit_clme(&walks, options, &mut Runner::new(sim().as_mut()).unwrap()).unwrap();
    println!("{fit}");
    let [regression, filtered] = [0, 1].map(|row| fit.rows[row].score_deg.rms);
    assert!(filtered < most_deg && filtered < regression);
}

/// Their mean hip angles are 16°, −16° and 8°.
#[rstest]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_default_model_follows_wearers_whose_hip_offsets_differ(
    #[values(GAITALYTICS, STANFORD, CAMARGO)] name: &str,
) {
    assert!(default_score(name, "clme").rms < 18.0);
}
