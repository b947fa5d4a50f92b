//! The checks against a naive reading of the manual, on random traces and on worked cases.

mod english;
mod refusals;

use gaitrig_trace::{Channel, Marker, MarkerKind, Signal, Source, Trace};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use super::parse_judgement;
use crate::check::{Claim, Judge, PowerOns};
use crate::verdict::Outcome::{self, Failed, NotExercised, Passed};
use crate::verdict::Verdict;
use crate::words::Vocabulary;

fn trace(x: &[f32], y: &[f32], markers: &[(MarkerKind, u32)]) -> Trace {
    let channel = |name, values: &[f32]| Channel {
        signal: Signal::quantity(name, Source::Plant, "deg"),
        values: values.to_vec(),
    };
    let marker = |&(kind, tick): &(MarkerKind, u32)| Marker {
        kind,
        tick,
        end_tick: None,
        is_hidden: false,
        text: String::new(),
    };
    Trace {
        channels: vec![channel("x", x), channel("y", y)],
        markers: markers.iter().map(marker).collect(),
    }
}

fn judge(step: &str, trace: &Trace) -> Verdict {
    let judgement =
        parse_judgement(step, &Vocabulary::of_trace(trace, gaitrig_bench::Device::usual()))
            .unwrap();
    let Claim::Check(check) = &judgement.claim else { panic!("{step} is a snapshot") };
    Judge::of(&PowerOns::of(trace)).verdict(&judgement.clauses, check.as_ref())
}

/// Two short signals of small whole numbers, so that ties and edges are common, and a window.
#[derive(Clone, Debug)]
struct Sample {
    x: Vec<f32>,
    y: Vec<f32>,
    from: usize,
    until: usize,
    y_above: i8,
}

impl Sample {
    fn any() -> impl Strategy<Value = Self> {
        // Long enough to cross the 64-sample blocks in which the checks scan.
        let pairs = prop::collection::vec((-4..=4_i8, -4..=4_i8, 1..12_usize), 1..25);
        (pairs, 0..40_usize, 0..170_usize, -5..=3_i8).prop_map(|(pairs, from, until, y_above)| {
            let held =
                pairs.iter().flat_map(|&(x, y, ticks)| vec![(f32::from(x), f32::from(y)); ticks]);
            let (x, y) = held.unzip();
            Self { x, y, from, until, y_above }
        })
    }

    fn ticks(&self) -> Vec<usize> {
        (self.from..self.until.min(self.x.len()))
            .filter(|tick| self.y[*tick] > self.y_above.into())
            .collect()
    }

    fn judge(&self, claim: &str) -> Verdict {
        let Self { from, until, y_above, .. } = self;
        let step =
            format!("from {from} ms until {until} ms, while the y is above {y_above} deg, {claim}");
        judge(&step, &trace(&self.x, &self.y, &[]))
    }

    /// Of a check that one sample cannot show.
    fn outcome_if(&self, has_enough_samples: bool, held: bool) -> Outcome {
        Some(self.outcome(held))
            .filter(|it| has_enough_samples || *it != Passed)
            .unwrap_or(NotExercised)
    }

    fn outcome(&self, held: bool) -> Outcome {
        match (self.ticks().is_empty(), held) {
            (true, _) => NotExercised,
            (_, false) => Failed,
            _ if self.until > self.x.len() => NotExercised,
            _ => Passed,
        }
    }
}

fn tick_of(verdict: &Verdict) -> Option<usize> {
    verdict.at_s.map(|at_s| (at_s * 1000.0).round() as usize)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn limits_match_the_naive_reading(sample in Sample::any(), low in -5..=5_i8, width in 0..=8_i8, kind in 0..5_usize) {
        let (low, high) = (f32::from(low), f32::from(low + width));
        let (claim, holds, margin): (_, &dyn Fn(f32) -> bool, &dyn Fn(f32) -> f32) = match kind {
            0 => (format!("stays below {high} deg"), &|x| x < high, &|x| high - x),
            1 => (format!("stays above {low} deg"), &|x| x > low, &|x| x - low),
            2 => (format!("stays between {low} deg and {high} deg"), &|x| low <= x && x <= high, &|x| (x - low).min(high - x)),
            3 => (format!("is never above {high} deg"), &|x| x <= high, &|x| high - x),
            _ => (format!("is {low} deg within {width} deg"), &|x| (x - low).abs() <= width.into(), &|x| f32::from(width) - (x - low).abs()),
        };
        let (verdict, ticks) = (sample.judge(&format!("the x {claim}")), sample.ticks());
        let broken = ticks.iter().copied().find(|tick| !holds(sample.x[*tick]));
        let has_a_stretch = ticks.windows(2).any(|it| it[1] == it[0] + 1);
        prop_assert_eq!(verdict.outcome, sample.outcome_if(has_a_stretch || claim.ends_with(&format!("within {width} deg")), broken.is_none()));
        if verdict.outcome != NotExercised {
            let least = ticks.iter().map(|tick| margin(sample.x[*tick])).fold(f32::MAX, f32::min);
            prop_assert_eq!(verdict.margin, Some(least.into()));
            prop_assert_eq!(tick_of(&verdict), broken.or(ticks.into_iter().find(|tick| margin(sample.x[*tick]) == least)));
        }
    }

    #[test]
    fn a_response_matches_the_naive_reading(sample in Sample::any(), level in -5..=4_i8, allowed in 0..30_usize) {
        let verdict = sample.judge(&format!("the x is above {level} deg within {allowed} ms"));
        let length = sample.x.len();
        let wait = |from: usize| (from..length).position(|tick| sample.x[tick] > level.into());
        let unanswered: Vec<_> = sample.ticks().into_iter().filter(|tick| wait(*tick).is_none_or(|it| it > allowed)).collect();
        let late = unanswered.iter().find(|tick| *tick + allowed < length);
        let expected = if late.is_none() && !unanswered.is_empty() { NotExercised } else { sample.outcome(late.is_none()) };
        prop_assert_eq!(verdict.outcome, expected);
        if expected != NotExercised {
            let longest = sample.ticks().into_iter().map(|tick| wait(tick).unwrap_or(length - tick)).max().unwrap();
            prop_assert_eq!(verdict.margin, Some(allowed as f64 - longest as f64));
            prop_assert!(late.is_none_or(|tick| tick_of(&verdict) == Some(tick + allowed)));
        }
    }

    #[test]
    fn becoming_matches_the_naive_reading(sample in Sample::any(), level in -5..=4_i8, allowed in 0..30_usize) {
        let (x, anchor) = (&sample.x, sample.from);
        let step = format!("the x becomes above {level} deg within {allowed} ms of {anchor} ms");
        let verdict = judge(&step, &trace(x, &sample.y, &[]));
        let holds = |tick: usize| x.get(tick).is_some_and(|value| *value > level.into());
        let expected = match (anchor..=anchor + allowed).any(holds) {
            _ if anchor >= x.len() => NotExercised,
            true if holds(anchor.saturating_sub(1)) => NotExercised,
            true => Passed,
            false if anchor + allowed >= x.len() => NotExercised,
            false => Failed,
        };
        prop_assert_eq!(verdict.outcome, expected);
        prop_assert_eq!(verdict.margin.map(|margin| margin >= 0.0), (expected != NotExercised).then_some(expected == Passed));
    }

    #[test]
    fn change_per_tick_matches_the_naive_reading(sample in Sample::any(), limit in 1..=9_i8) {
        let verdict = sample.judge(&format!("the x changes by less than {limit} deg per tick"));
        let changes = sample.ticks().into_iter().filter(|tick| *tick > 0).map(|tick| (sample.x[tick] - sample.x[tick - 1]).abs());
        let largest = changes.reduce(f32::max);
        prop_assert_eq!(verdict.outcome, largest.map_or(NotExercised, |it| sample.outcome(it < limit.into())));
        prop_assert!(verdict.outcome == NotExercised || verdict.margin == largest.map(|it| f64::from(f32::from(limit) - it)));
    }

    #[test]
    fn an_rms_difference_matches_the_naive_reading(sample in Sample::any()) {
        let verdict = sample.judge("the RMS difference between the x and the y is below 3.3 deg");
        let squares: Vec<f64> = sample.ticks().into_iter().map(|tick| f64::from(sample.x[tick] - sample.y[tick]).powi(2)).collect();
        let rms = (squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
        prop_assert_eq!(verdict.outcome, sample.outcome_if(squares.len() > 1, rms < 3.3));
        prop_assert!(verdict.margin.is_none_or(|margin| (margin - (3.3 - rms)).abs() < 1e-5));
    }
}

#[rstest]
fn a_sample_with_no_value_fails_every_check(
    #[values(f32::NAN, f32::INFINITY)] bad: f32,
    #[values(
        "the x stays above -9 deg",
        "the x is never below -9 deg",
        "the size of the x stays above -1 deg",
        "while the x is below 9 deg, the y stays below 9 deg",
        "the x becomes above 2 deg within 5 ms of 1 ms",
        "at 1 ms, the x is above 2 deg within 5 ms",
        "from 2 ms, the x changes by less than 9 deg per tick",
        "the x changes by less than 9 deg in all",
        "the mean x is above -9 deg",
        "the lowest x is above -9 deg",
        "the largest difference between the y and the x is above -1 deg",
        "the R² of the x against the y is below 9",
        "the peak x of each stride is above -9 deg"
    )]
    step: &str,
) {
    let strikes = [(MarkerKind::HeelStrike, 0), (MarkerKind::HeelStrike, 4)];
    let y = [0.0, 1.0, 0.0, 1.0, 0.0];
    assert_eq!(judge(step, &trace(&[0.0, 0.0, 1.0, 3.0, 3.0], &y, &strikes)).outcome, Passed);
    let verdict = judge(step, &trace(&[0.0, 0.0, bad, 3.0, 3.0], &y, &strikes));
    assert_eq!((verdict.outcome, verdict.at_s), (Failed, Some(0.002)));
}

#[test]
fn a_number_that_is_no_label_fails() {
    let signal = Signal::labelled("state", Source::Firmware, &["active", "lockout"]);
    let trace =
        Trace { channels: vec![Channel { signal, values: vec![0.0, 7.0] }], markers: Vec::new() };
    assert_eq!(judge("the state is never \"lockout\"", &trace).outcome, Failed);
}

/// `x` is the tick. Strides start at 100, 600 and 1100 ms, with 300 ms of stance.
fn ramp() -> Trace {
    use MarkerKind::{Fault, HeelStrike, MidSwing, ToeOff};
    let x: Vec<f32> = (0..1200_u16).map(f32::from).collect();
    let y: Vec<f32> = x.iter().map(|x| x + 100.0).collect();
    let markers = [
        (HeelStrike, 100),
        (Fault, 250),
        (ToeOff, 400),
        (MidSwing, 500),
        (HeelStrike, 600),
        (Fault, 700),
        (ToeOff, 900),
        (MidSwing, 1000),
        (HeelStrike, 1100),
    ];
    trace(&x, &y, &markers)
}

#[rstest]
#[case("the fault", Some(250))]
#[case("the second fault", Some(700))]
#[case("the last fault", Some(700))]
#[case("the third fault", None)]
#[case("the request", None)]
#[case("0.05 s before the fault", Some(200))]
#[case("1 s before the fault", None)]
#[case("the first heel strike after 100 ms", Some(600))]
#[case("20 ms after the first toe off after the second fault", Some(920))]
#[case("mid swing of stride 2", Some(1000))]
#[case("mid swing of stride 3", None)]
#[case("30 % of stride 2", Some(750))]
#[case("the end", Some(1199))]
#[case("1.2 s", None)]
fn moments_fall_where_the_manual_says(#[case] moment: &str, #[case] tick: Option<usize>) {
    let verdict = judge(&format!("at {moment}, the x is below 9000 deg"), &ramp());
    assert_eq!(
        (verdict.outcome, tick_of(&verdict)),
        (if tick.is_some() { Passed } else { NotExercised }, tick)
    );
}

#[rstest]
#[case("from 0.1 s to 0.2 s, the x stays below 200 deg", Failed, 0.0)]
#[case("from 0.1 s until 0.2 s, the x stays below 200 deg", Passed, 1.0)]
#[case("from 1 s to 1.2 s, the x stays below 1200 deg", Passed, 1.0)]
#[case("until the fault, the x stays below 250 deg", Passed, 1.0)]
#[case("the x is never between 10.2 deg and 10.8 deg", Failed, -0.3)]
#[case("from the first toe-off after 0 s for 10 ms, the maximum x is below 410 deg", Passed, 1.0)]
#[case("the x is above 259 deg within 30 ms of the fault", Passed, 20.0)]
#[case("the cadence is above 200 steps/min", Passed, 40.0)]
#[case("the stance-to-swing ratio is below 2", Passed, 0.5)]
#[case("the peak x of each stride is below 1000 deg", Failed, -99.0)]
#[case("until 0.7 s, the peak x of each stride is below 1000 deg", Passed, 401.0)]
#[case("the mean x is below 600 deg", Passed, 0.5)]
#[case("the mean difference between the x and the y is below 1 rad", Failed, 57.29578 - 100.0)]
// The variance of 1200 whole numbers in a row is (1200² - 1) / 12.
#[case("the R² of the x against the y is above 0.9", Passed, 0.1 - 1e4 / 119_999.917)]
#[case(
    "whenever the y becomes above 199 deg, the x rises above 149 deg within 60 ms",
    Passed,
    10.0
)]
fn margins_are_those_worked_out_by_hand(
    #[case] step: &str,
    #[case] outcome: Outcome,
    #[case] margin: f64,
) {
    let verdict = judge(step, &ramp());
    assert_eq!(verdict.outcome, outcome);
    assert!((verdict.margin.unwrap() - margin).abs() < 1e-4, "{verdict:?}");
}

#[test]
fn nothing_becomes_anything_after_its_window() {
    let step = "until the second fault, the x rises above 800 deg within 600 ms of the fault";
    assert_eq!(judge(step, &ramp()).outcome, NotExercised);
    assert_eq!(judge(&step.replace("800", "600"), &ramp()).outcome, Passed);
    let claim = "the x rises above 800 deg within 600 ms";
    assert_eq!(judge(&format!("from 250 ms for 1 ms, {claim}"), &ramp()).outcome, NotExercised);
    assert_eq!(judge(&format!("at 250 ms, {claim}"), &ramp()).outcome, Passed);
}

#[rstest]
#[case::in_time(&[130, 590], Passed)]
#[case::late(&[130, 651], Failed)]
#[case::missed(&[130], Failed)]
#[case::none(&[], Failed)]
#[case::twice(&[110, 130, 600], Failed)]
#[case::spurious(&[100, 350, 600], Failed)]
fn detected_events_pair_with_true_ones(#[case] detected_ticks: &[usize], #[case] outcome: Outcome) {
    let mut trace = ramp();
    let values =
        (0..1200).map(|tick| f32::from(u8::from(detected_ticks.contains(&tick)))).collect();
    trace.channels.push(Channel {
        signal: Signal::labelled("gait event", Source::Firmware, &["none", "heel strike"]),
        values,
    });
    let verdict =
        judge("until 1 s, the detected heel strikes come within 50 ms of the true ones", &trace);
    assert_eq!((verdict.outcome, verdict.margin.unwrap() >= 0.0), (outcome, outcome == Passed));
}
