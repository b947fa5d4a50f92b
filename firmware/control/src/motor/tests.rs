use rstest::rstest;

use super::*;

/// v = √(2 a d): 2,500 °/s² over 2° is 100 °/s.
#[rstest]
#[case(98.0, 900.0, 100.0)]
#[case(98.0, 99.0, 99.0)]
#[case(100.0, 900.0, 0.0)]
#[case(105.0, 900.0, 0.0)]
#[case(105.0, -200.0, -200.0)]
#[case(0.0, -900.0, -100.0)]
#[case(-4.0, -900.0, 0.0)]
fn the_knee_can_always_stop_short_of_an_end(
    #[case] angle_deg: f32,
    #[case] wanted_dps: f32,
    #[case] allowed_dps: f32,
) {
    assert_eq!(Envelope::WALKING.allow(wanted_dps, angle_deg, [0.0; 2]), allowed_dps);
}

/// 675 °/s² over 6° is 90 °/s.
#[rstest]
#[case(94.0, 900.0, 90.0)]
#[case(20.0, 900.0, 220.0)]
#[case(48.0, -900.0, -500.0)]
fn a_loaded_knee_is_flexed_more_slowly(
    #[case] angle_deg: f32,
    #[case] wanted_dps: f32,
    #[case] allowed_dps: f32,
) {
    assert_eq!(Envelope::WALKING.allow(wanted_dps, angle_deg, [100.0; 2]), allowed_dps);
}

#[test]
fn only_a_knee_that_has_reached_its_stop_is_held() {
    let mut lockout = Lockout::new();
    let holding_a = [40.0, -3.0, -2.0, -5.0, -4.5].map(|angle_deg| lockout.holding_a(angle_deg));
    assert_eq!(holding_a, [0.0, 0.0, 0.0, 1.8, 6.3]);
}

/// 62.5° in 0.625 s is 100 °/s.
#[rstest]
#[case(20.0, 80.0)]
#[case(62.5, 100.0)]
#[case(100.0, 128.0)]
fn lockout_goes_as_fast_as_it_must_and_keeps_that_pace(
    #[case] angle_deg: f32,
    #[case] pace_dps: f32,
) {
    let mut lockout = Lockout::new();
    assert_eq!([lockout.pace_dps(angle_deg, 0.0), lockout.pace_dps(0.0, 0.5)], [pace_dps; 2]);
}

#[rstest]
#[case(100.0, 20.0, 1.0)]
#[case(145.0, 24.0, 0.5)]
#[case(25.0, 16.0, 0.5)]
#[case(145.0, 14.0, 0.25)]
#[case(300.0, 0.0, 0.0)]
fn the_worse_of_heat_and_supply_sets_the_limit(
    #[case] winding_degc: f32,
    #[case] supply_v: f32,
    #[case] left: f32,
) {
    assert_eq!(derating(winding_degc, supply_v), left);
}

/// At the continuous 6 A, with copper's α, the steady
/// rise is P·Rth / (1 − α·P·Rth), with P = 6² × 0.299 W and Rth = 6.58 K/W: 98.0 K.
#[test]
fn the_winding_settles_where_the_closed_form_says() {
    let mut thermal = Thermal::new();
    (0..100_000).for_each(|_| thermal.heat(6.0, 0.1));
    assert!((thermal.winding_degc() - 123.0).abs() < 0.5, "{thermal:?}");
}

/// 0.4162 Ω is the winding at 125 °C.
#[rstest]
#[case::hot(0.4162, 8.0, 0.0, 125.0)]
#[case::too_little_current(0.4162, 2.9, 0.0, 25.0)]
#[case::too_fast(0.4162, 8.0, 3.4, 25.0)]
#[case::low_tolerance(0.27, 8.0, 0.0, 25.0)]
#[case::impossible(0.6, 8.0, 0.0, 25.0)]
fn the_resistance_reveals_a_hot_start(
    #[case] ohm: f32,
    #[case] current_a: f32,
    #[case] emf_v: f32,
    #[case] expected_degc: f32,
) {
    let mut thermal = Thermal::new();
    (0..300).for_each(|_| thermal.measure(ohm * current_a, current_a, emf_v));
    assert!((thermal.winding_degc() - expected_degc).abs() < 0.1, "{thermal:?}");
}

/// A back-EMF that is 5 % lower than is thought takes 0.125 V from 10 A's voltage, which is 10.7 K.
#[rstest]
#[case::not_when_cool(80.0, 69.3)]
#[case::enough_to_derate(108.0, 108.0)]
#[case::never_to_brake(128.0, 117.3)]
fn a_moving_winding_gets_the_doubt(#[case] true_degc: f32, #[case] expected_degc: f32) {
    let (mut thermal, ohm) = (Thermal::new(), 0.299 + 0.001_172 * (true_degc - 25.0));
    (0..300).for_each(|_| thermal.measure(ohm * 10.0 - 0.125, 10.0, 2.5));
    assert!((thermal.winding_degc() - expected_degc).abs() < 0.1, "{thermal:?}");
}

#[rstest]
#[case::running_free([0.4, 0.4], 0.4)]
#[case::knocked([0.4, 0.12], -0.48)]
#[case::a_glitch([0.4, -3.0], -4.0)]
#[case::bearing_on_the_shank([0.1, -0.2], -0.2)]
fn a_knock_is_expected_to_grow(
    #[case] steps_v: [f32; 2],
    #[case] expected_v: f32,
    #[values(1.0, -1.0)] way: f32,
) {
    let mut trend = Trend::new();
    trend.coming_v(way * steps_v[0], way * 7.0);
    let coming_v = trend.coming_v(way * (steps_v[0] + steps_v[1]), way * 7.0);
    assert!((coming_v - way * expected_v).abs() < 1e-5, "{coming_v}");
}

/// From 100 K, 30 + 70/e are left after one time constant.
#[test]
fn a_hot_start_fades_to_what_a_low_resistance_could_hide() {
    let mut thermal = Thermal::new();
    (0..5000).for_each(|_| thermal.measure(0.4162 * 8.0, 8.0, 0.0));
    (0..300).for_each(|_| thermal.measure(0.299 * 8.0, 8.0, 0.0));
    (0..8090).for_each(|_| thermal.heat(0.0, 0.1));
    assert!((thermal.winding_degc() - 80.75).abs() < 0.1, "{thermal:?}");
}
