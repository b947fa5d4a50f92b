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
    assert_eq!(Envelope::WALKING.allow(wanted_dps, angle_deg), allowed_dps);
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
