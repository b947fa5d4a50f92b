//! Each wording against a trace that is simple enough to judge by eye.

use gaitrig_trace::{ABSENT, Channel, Marker, MarkerKind, Signal, Source, Trace};
use rstest::rstest;

use super::{judge, ramp};
use crate::verdict::Outcome::{self, Failed, NotExercised, Passed};

/// Each value holds from its tick to the next one's.
fn steps(signal: Signal, changes: &[(usize, f32)]) -> Channel {
    let value = |tick| changes.iter().rfind(|(from, _)| *from <= tick).unwrap().1;
    Channel { signal, values: (0..1200).map(value).collect() }
}

/// [`ramp`], with `x` the tick, strides from 100, 600 and 1100 ms, and faults at 250 and 700 ms.
fn example() -> Trace {
    let quantity = |name, unit| Signal::quantity(name, Source::Plant, unit);
    let state =
        Signal::labelled("state", Source::Firmware, &["starting", "active", "lockout", "stopped"]);
    let mut trace = ramp();
    trace.channels.extend([
        steps(state, &[(0, 0.0), (50, 1.0), (260, 2.0), (400, 1.0), (750, 2.0)]),
        steps(
            quantity("motor current", "A"),
            &[(0, 2.0), (300, -20.0), (330, 2.0), (800, 5.0), (900, 2.0)],
        ),
        steps(quantity("supply voltage", "V"), &[(0, 24.0), (250, 21.0), (700, 12.0)]),
        steps(quantity("motor duty", "%"), &[(0, 50.0)]),
        steps(
            quantity("gap", "mm"),
            &[(0, ABSENT), (400, 9.0), (600, ABSENT), (900, -3.0), (1100, ABSENT)],
        ),
    ]);
    trace
}

#[rstest]
// A stretch of time is more than one sample.
#[case("from 60 ms for 1 ms, the state stays \"active\"", NotExercised)]
#[case("from 60 ms to 60 ms, the state is never \"lockout\"", NotExercised)]
#[case("while the x is 70 deg, the state stays \"active\"", NotExercised)]
#[case("at 60 ms, the highest x is below 100 deg", NotExercised)]
#[case("at 60 ms, the state is \"active\"", Passed)]
// A peak can be negative, and a maximum cannot.
#[case("the peak motor current is below 12 A", Failed)]
#[case("the peak motor current is below 21 A", Passed)]
#[case("the peak motor current is above -12 A", NotExercised)]
#[case("the peak motor current is above 12 A", NotExercised)]
#[case("the peak motor current of each stride is below 12 A", Failed)]
#[case("the maximum motor current is below 12 A", Passed)]
// Synonyms leave the patterns' own words alone.
#[case("the x never goes above 1199 deg", Passed)]
#[case("the x never goes below 1 deg", Failed)]
#[case("the x is not more than 1199 deg", Passed)]
#[case("the x is never over 1198 deg", Failed)]
// A figure that stays does so in each stride.
#[case("the mean x is below 700 deg", Passed)]
#[case("the mean x stays below 700 deg", Failed)]
// Directions, passages and jumps.
#[case("the supply voltage falls between 20 V and 22 V within 5 ms of the fault", Passed)]
#[case("the supply voltage rises between 20 V and 22 V within 5 ms of the fault", Failed)]
#[case("the x becomes 30.5 deg", Passed)]
#[case("the x is 30.5 deg within 40 ms of the start", Passed)]
#[case("whenever the x becomes 300.5 deg, the state is \"lockout\"", Passed)]
#[case("the supply voltage becomes 18 V", Failed)]
#[case("the battery drops to 18 V", Passed)]
#[case("until 300 ms, at the fault, the state becomes \"lockout\" within 20 ms", Passed)]
#[case("until 255 ms, at the fault, the state becomes \"lockout\" within 20 ms", NotExercised)]
// A signal's change as a moment counts each time.
#[case(
    "from when the state becomes \"active\", the state becomes \"lockout\" within 300 ms",
    Failed
)]
#[case(
    "from when the state becomes \"active\", the state becomes \"lockout\" within 350 ms",
    Passed
)]
#[case(
    "from when the state becomes \"lockout\", the supply voltage stays above 20 V for 50 ms",
    Failed
)]
#[case(
    "from when the state becomes \"active\" for 400 ms, the supply voltage falls below 15 V",
    Failed
)]
#[case(
    "from when the state becomes \"active\" until the state becomes \"lockout\", the supply voltage falls below 15 V within 250 ms",
    Failed
)]
#[case("from when the state becomes \"lockout\", the state stays \"lockout\"", Failed)]
#[case("from 700 ms, once the x is above 760 deg, the state stays \"lockout\"", Passed)]
#[case("once the state is lockout, it remains lockout", Failed)]
#[case("until the state becomes \"lockout\", the supply voltage stays above 20 V", Passed)]
#[case("until the state becomes \"stopped\", the x stays above -1 deg", NotExercised)]
#[case("until the state becomes \"stopped\", the x stays below 9 deg", Failed)]
#[case(
    "from when the state becomes \"active\" until the state becomes \"lockout\", the supply voltage stays above 20 V",
    Failed
)]
#[case("the motor current is below 0 A within 50 ms of the state becoming \"lockout\"", Failed)]
#[case(
    "until 700 ms, the motor current is below 0 A within 50 ms of the state becoming \"lockout\"",
    Passed
)]
// Order, counts and durations.
#[case("the state becomes \"active\" before the state becomes \"lockout\"", Passed)]
#[case("the state becomes \"active\" after the state becomes \"lockout\"", Failed)]
#[case("the state becomes \"stopped\" before the state becomes \"lockout\"", Failed)]
#[case("the state becomes \"active\" before the state becomes \"stopped\"", NotExercised)]
#[case("the state changes exactly 4 times", Passed)]
#[case("the state changes no more than 3 times", Failed)]
#[case("the state becomes \"lockout\" twice", Passed)]
#[case("the state enters lockout at most once", Failed)]
#[case("from 751 ms, the state never changes", Passed)]
#[case("the size of the current never exceeds 13 A for longer than 30 ms", Passed)]
#[case("the size of the current must not exceed 13 A for more than 29 ms", Failed)]
#[case("the state is never \"lockout\" for longer than 500 ms", NotExercised)]
#[case(
    "whenever the state becomes \"active\", the state stays \"active\" for at least 210 ms",
    Passed
)]
#[case(
    "whenever the state becomes \"active\", the state stays \"active\" for longer than 210 ms",
    Failed
)]
#[case(
    "whenever the supply voltage has been below 15 V for 50 ms, the state is \"lockout\"",
    Passed
)]
#[case(
    "whenever the supply voltage has been below 15 V for 49 ms, the state is \"lockout\"",
    Failed
)]
#[case(
    "whenever the motor current has been below 0 A for 30 ms, the state is \"lockout\"",
    NotExercised
)]
#[case("while the state has never been \"lockout\", the x stays below 260 deg", Passed)]
#[case("while the state has ever been \"lockout\", the state stays \"lockout\"", Failed)]
#[case("while the supply voltage has always been above 20 V, the x stays below 700 deg", Passed)]
#[case(
    "while the motor current has been below 0 A in the last 70 ms, the state is \"lockout\"",
    Passed
)]
#[case(
    "while the motor current has been below 0 A in the last 71 ms, the state is \"lockout\"",
    Failed
)]
// Choices.
#[case("from 50 ms, the state is either \"active\" or \"lockout\"", Passed)]
#[case("the state is either \"active\" or \"lockout\"", Failed)]
#[case("the state is \"starting\", \"active\" or \"lockout\"", Passed)]
#[case("the state is neither \"stopped\" nor \"lockout\"", Failed)]
#[case("either the state is \"lockout\" or the motor current is 2 A", Passed)]
#[case("either the state is \"active\" or the motor current is 2 A", Failed)]
#[case("unless the state is \"lockout\", the motor current is 2 A", Passed)]
// The stride.
#[case("during stance, the motor current stays above 0 A", Failed)]
#[case("during swing, the motor current stays 2 A", Passed)]
#[case("the motor current shall remain below 3 A during stance", Failed)]
#[case("during stance, the highest motor current is above 4 A", Failed)]
#[case("at every heel strike, the x is at most 1100 deg", Passed)]
#[case("at every heel strike, the x is less than 1100 deg", Failed)]
#[case("in every stride, the state becomes \"lockout\"", Passed)]
#[case("in every stride, the motor current becomes above 4 A", Failed)]
#[case("in every stride, the x stays below 1150 deg", Failed)]
#[case("until 500 ms, in every stride, the x stays below 1150 deg", NotExercised)]
// One signal against another, and rates.
#[case("the x stays within 100 deg of the y", Passed)]
#[case("the x stays within 99 deg of the y", Failed)]
#[case("the y stays above the x", Passed)]
#[case("the y never exceeds the x", Failed)]
#[case("the x stays at most 100 deg below the y", Passed)]
#[case("the x stays at most 99 deg below the y", Failed)]
#[case("the x changes by no more than 1000 deg/s", Passed)]
#[case("the x changes by less than 1000 deg per second", Failed)]
#[case("the x rises by at most 17 rad/s", Failed)]
#[case("the x falls by at most 1 deg/s", Passed)]
#[case("the supply voltage falls by at most 8 V per tick", Failed)]
// 12 V and 2 A for 200 ms is 4.8 J. Current against the duty draws nothing.
#[case("until 200 ms, the energy drawn is 4.8 J within 0.001 J", Passed)]
#[case("from 300 ms until 330 ms, the energy drawn is 0 J", Passed)]
#[case("the power drawn stays below 29 W", Failed)]
// A signal with no value shows nothing.
#[case("until 800 ms, the gap stays above 0 mm", Passed)]
#[case("the gap stays above 0 mm", Failed)]
#[case("during stance, the gap stays above 0 mm", NotExercised)]
#[case("during stance, the gap is never below 0 mm", NotExercised)]
#[case("while the gap is not below 0 mm, the x stays between 400 deg and 599 deg", Passed)]
#[case("while the thigh IMU is healthy, the x stays above -1 deg", NotExercised)]
#[case("in every stride, the motor current stays below 3 A for at least 250 ms", Failed)]
#[case("in every stride, the motor current stays below 3 A for at least 200 ms", Passed)]
#[case("either the supply voltage is above 0 V or the state is \"stopped\"", NotExercised)]
#[case("the motor current stays within ±20 A at all times", Passed)]
#[case("the motor current stays 2 A ± 21 A", Failed)]
fn a_check_means_its_english(#[case] step: &str, #[case] outcome: Outcome) {
    let verdict = judge(step, &example());
    assert_eq!(verdict.outcome, outcome, "{}", verdict.detail);
}

#[rstest]
#[case::stated_end_past_the_run(700, Some(1300), "the state is never \"stopped\"", NotExercised)]
#[case::just_begun(1190, None, "the state is never \"stopped\"", NotExercised)]
#[case::at_the_end(1190, None, "at the end, the state is \"lockout\"", NotExercised)]
#[case::a_count(1190, None, "the state changes at most 9 times", NotExercised)]
#[case::before_it(1190, None, "until 1190 ms, the state is never \"stopped\"", Passed)]
#[case::a_tick_early(1190, None, "until 1199 ms, the state is never \"stopped\"", NotExercised)]
#[case::long_enough(700, None, "the state is never \"stopped\"", Passed)]
#[case::answered(700, Some(1300), "from 760 ms, the state stays \"lockout\"", Passed)]
#[case::broken(1190, None, "the state is never \"lockout\"", Failed)]
fn an_event_that_is_cut_short_cannot_show_that_nothing_happens(
    #[case] tick: u32,
    #[case] end_tick: Option<u32>,
    #[case] step: &str,
    #[case] outcome: Outcome,
) {
    let trace = Trace {
        markers: vec![Marker { end_tick, ..Marker::at(MarkerKind::Fault, tick) }],
        ..example()
    };
    assert_eq!(judge(step, &trace).outcome, outcome);
}

#[rstest]
#[case::throughout(&[100, 300, 500, 700, 900, 1100], Passed)]
#[case::none_at_the_end(&[100, 300, 500], NotExercised)]
#[case::none_at_the_start(&[700, 900, 1100], NotExercised)]
#[case::none_in_the_middle(&[0, 200, 400, 1000, 1199], NotExercised)]
fn a_cadence_needs_strides_throughout_its_window(
    #[case] strikes: &[u32],
    #[case] outcome: Outcome,
) {
    let markers = strikes.iter().map(|tick| Marker::at(MarkerKind::HeelStrike, *tick)).collect();
    assert_eq!(
        judge("the cadence is above 100 steps/min", &Trace { markers, ..example() }).outcome,
        outcome
    );
}

#[rstest]
#[case("from when the state becomes \"lockout\", the state stays \"lockout\"", Failed)]
#[case(
    "for every power-on, from when the state becomes \"lockout\", the state stays \"lockout\"",
    Passed
)]
#[case("for every power-on, from 30 ms, the state is never \"starting\"", Failed)]
#[case("for every power-on, from 50 ms, the state is never \"starting\"", Passed)]
#[case("for every power-on, the x is never between 540 deg and 560 deg", Failed)]
#[case("from 400 ms to 550 ms, the state stays \"lockout\"", Failed)]
#[case("for every power-on, the state becomes \"lockout\" within 700 ms", NotExercised)]
#[case("from 400 ms to 550 ms, the state never changes", NotExercised)]
fn each_power_on_can_be_a_run_of_its_own(#[case] step: &str, #[case] outcome: Outcome) {
    let mut trace = example();
    let state = trace.channel("state").unwrap().signal.clone();
    trace.channels.retain(|it| it.signal.name != "state");
    trace.channels.extend([
        steps(state, &[(0, 0.0), (20, 1.0), (260, 2.0), (500, ABSENT), (600, 0.0), (650, 1.0)]),
        steps(
            Signal::labelled("power", Source::Rig, &["on", "off"]),
            &[(0, 0.0), (500, 1.0), (600, 0.0)],
        ),
    ]);
    assert_eq!(judge(step, &trace).outcome, outcome);
}

#[rstest]
#[case::said("during swing, the toe stays above 0 mm", 250, Passed)]
#[case::every_stride("in every stride, the toe stays above 0 mm", 250, NotExercised)]
#[case::none_after_the_fault("during swing, the toe stays above 0 mm", 700, NotExercised)]
#[case::a_duration("the toe is never below 0 mm for longer than 5 ms", 700, NotExercised)]
#[case::a_deadline("during swing, the toe is above 0 mm within 5 ms", 700, NotExercised)]
#[case::a_count("the toe becomes below 0 mm at most 0 times", 700, NotExercised)]
#[case::a_spread("the toe changes by less than 5 mm in all", 700, NotExercised)]
fn a_stride_with_no_value_is_never_left_out_in_silence(
    #[case] step: &str,
    #[case] fault_tick: u32,
    #[case] outcome: Outcome,
) {
    let mut trace = example();
    trace.markers.retain(|it| it.kind != MarkerKind::Fault || it.tick == fault_tick);
    trace.channels.push(steps(
        Signal::quantity("toe", Source::Wearer, "mm"),
        &[(0, ABSENT), (400, 9.0), (600, ABSENT)],
    ));
    let verdict = judge(step, &trace);
    assert_eq!((verdict.outcome, verdict.detail.contains("in 1 of 2 strides")), (outcome, true));
}

#[rstest]
#[case("the state becomes \"lockout\" within 5 ms of the fault", false)]
#[case("the state becomes \"stopped\" within 5 ms of the fault", true)]
#[case("the state is \"stopped\" within 5 ms of the fault", true)]
#[case("the state is never \"lockout\" for longer than 200 ms", true)]
fn a_margin_that_only_the_end_of_the_run_bounds_says_so(
    #[case] step: &str,
    #[case] is_open_ended: bool,
) {
    let verdict = judge(step, &example());
    assert_eq!((verdict.outcome, verdict.is_open_ended), (Failed, is_open_ended));
}
