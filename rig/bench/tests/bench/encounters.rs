//! Whether the firmware met an event, and what the rig says that it did.

use crate::mock::Known::*;
use gaitrig_bench::FaultKind::*;
use gaitrig_bench::{Action, Activity, Event, Repeat, SupplyChange};
use gaitrig_trace::{MarkerKind, is_absent};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use crate::mock::*;

fn hidden(events: impl IntoIterator<Item = Event>) -> Vec<bool> {
    let markers = Observed::of(&walk(200, events)).trace.markers;
    markers.iter().filter(|it| !it.kind.is_gait_event()).map(|it| it.is_hidden).collect()
}

/// Short and close together, so that they often hide one another.
fn any_event() -> impl Strategy<Value = Event> {
    let faults = Known::ALL
        .into_iter()
        .flat_map(|device| device.faults().iter().map(move |kind| fault(device, *kind)));
    let often = [
        fault(Link, Silent),
        fault(ThighImu, Silent),
        Action::EmergencyStop,
        Action::Request(Activity::Level),
    ];
    let action = prop_oneof![
        prop::sample::select(faults.collect::<Vec<_>>()),
        prop::sample::select(often.to_vec())
    ];
    (20..30_u32, 1..10_u32, action)
        .prop_map(|(tick, ticks, action)| during(tick..tick + ticks, action))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// The frames come from the firmware itself, in a run with the event and in one without it.
    #[test]
    fn an_event_that_leaves_every_frame_unchanged_is_hidden(mut events in prop::collection::vec(any_event(), 1..4)) {
        events.sort_by_key(|event| event.tick);
        let with_all = Observed::of(&walk(200, events.clone())).seen;
        for (index, is_hidden) in hidden(events.clone()).into_iter().enumerate() {
            let mut others = events.clone();
            let left_out = others.remove(index);
            let is_unchanged = Observed::of(&walk(200, others)).seen == with_all;
            prop_assert!(is_hidden || !is_unchanged, "{left_out:?}");
            // A fault of the power that was never seen can still leave its mark on the knee.
            let is_of_power = matches!(left_out.action, Action::Fault(it) if [Supply.part(), Motor.part()].contains(&it.part));
            prop_assert!(is_unchanged || !is_hidden || is_of_power, "{left_out:?}");
        }
    }
}

#[rstest]
#[case::a_dip_inside_a_gap(fault(Supply, Silent), 22..27, true)]
#[case::a_dip_that_outlasts_it(fault(Supply, Silent), 22..30, false)]
#[case::a_press_inside_it(Action::EmergencyStop, 21..26, true)]
#[case::pulses_lost_in_it_stay_lost(fault(Encoder, Silent), 21..28, false)]
fn a_gap_in_the_link_hides_what_is_over_by_its_end(
    #[case] action: Action,
    #[case] ticks: std::ops::Range<u32>,
    #[case] is_hidden: bool,
) {
    assert_eq!(
        hidden([during(20..29, fault(Link, Silent)), during(ticks, action)]),
        [false, is_hidden]
    );
}

#[test]
fn the_rigs_signals_tell_what_reached_the_firmware() {
    let late = Observed::of(&walk(
        200,
        [from(10, sized(Link, Delayed, 30.0)), during(50..60, Action::EmergencyStop)],
    ));
    let pressed: Vec<bool> = late.seen.iter().map(|frame| frame.unwrap().stop_pressed).collect();
    assert_eq!(late.values("stop button").iter().map(|it| *it == 1.0).collect::<Vec<_>>(), pressed);
    assert!(pressed[80] && !pressed[79]);

    let run = Observed::of(&walk(
        200,
        [during(101..120, fault(ThighImu, Silent)), during(110..113, fault(Link, Silent))],
    ));
    let silent = run.values("injected thigh IMU silent");
    // Its first missing sample is that of tick 105.
    assert_eq!([silent[104], silent[105], silent[119], silent[120]], [0.0, 1.0, 1.0, 0.0]);
    assert!(is_absent(silent[111]));
    assert_eq!(run.values("frame")[109..114], [0.0, 1.0, 1.0, 1.0, 0.0]);
}

#[rstest]
#[case(Link, Delayed, "injected link delayed", 0)]
#[case(ThighImu, Silent, "injected thigh IMU silent", 0)]
#[case(ThighImu, Silent, "injected thigh IMU silent", 8)]
fn faults_that_cover_for_each_other_still_show(
    #[case] device: Known,
    #[case] kind: gaitrig_bench::FaultKind,
    #[case] signal: &str,
    #[case] second_tick: u32,
) {
    let events = [0, second_tick].map(|tick| from(tick, fault(device, kind)));
    let run = Observed::of(&walk(16, events));
    // An IMU's second sample is due at 5 ms.
    assert!(run.values(signal)[5..].iter().all(|it| *it > 0.0), "{:?}", run.values(signal));
    assert!(run.trace.markers.iter().any(|it| it.is_hidden));
}

/// Were it absent there, its spells would add up to one long silence.
#[rstest]
fn an_intermittent_device_is_not_silent_while_it_is_back(#[values(false, true)] is_first: bool) {
    let mut events =
        [from(0, fault(ShankImu, Saturated)), from(0, sized(ShankImu, Intermittent, 14.0))];
    events.rotate_left(is_first.into());
    let run = Observed::of(&walk(100, events));
    assert_eq!(run.values("injected shank IMU silent")[20], 0.0);
}

#[test]
fn a_fault_that_repeats_acts_in_each_period_until_its_end() {
    let repeat = Some(Repeat { period_ticks: 50, end_tick: Some(150) });
    let run = Observed::of(&walk(200, [Event { repeat, ..during(20..23, fault(Link, Silent)) }]));
    let lost: Vec<usize> = (0..200).filter(|tick| run.seen[*tick].is_none()).collect();
    assert_eq!(lost, [20, 21, 22, 70, 71, 72, 120, 121, 122]);
}

#[test]
fn a_ramp_is_straight_and_stays_at_its_end() {
    let ramp = SupplyChange { supply: Supply.part(), from_v: 24.0, to_v: 14.0, ramp_ticks: 100 };
    let run = Observed::of(&walk(200, [from(50, Action::Supply(ramp))]));
    assert_eq!(
        [50, 75, 100, 150, 199].map(|tick| run.values("supply voltage")[tick]),
        [24.0, 21.5, 19.0, 14.0, 14.0]
    );
}

#[rstest]
fn a_power_cycle_starts_the_firmware_anew_while_the_leg_moves_on(
    #[values(false, true)] realtime: bool,
) {
    let mut setup = walk(1000, [from(100, turn_knob(7.0)), during(600..700, Action::PowerCycle)]);
    (setup.parameters, setup.realtime) = (vec![(0, vec![3.0])], realtime);
    let run = Mock::with_timer().run(&setup);
    assert_eq!(run.error, None);
    let values = |name: &str| &run.trace.channel(name).unwrap().values;
    assert_eq!(
        [599, 700].map(|tick| (values("knob")[tick], values("state")[tick])),
        [(7.0, 1.0), (3.0, 0.0)]
    );
    assert!(
        ["state", "tick time"]
            .iter()
            .all(|name| values(name)[600..700].iter().all(|it| is_absent(*it)))
    );
    assert!(values("tick time")[700..].iter().all(|it| it.is_finite()));
    assert_eq!(
        [values("supply voltage")[650], values("drive")[650], values("power")[650]],
        [0.0, 1.0, 1.0]
    );
    assert_eq!(
        values("sound knee angle"),
        Observed::of(&walk(1000, [])).values("sound knee angle")
    );
    assert_ne!(values("knee angle")[601], values("knee angle")[699]);
    assert_eq!(run.trace.moments(MarkerKind::PowerCycle).collect::<Vec<_>>(), [600]);
}
