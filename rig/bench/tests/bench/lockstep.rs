use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gaitrig_bench::*;
use gaitrig_link::{Command, Decoder, Endpoint, Firmware, Parameter, Platform, Sensors, Signal};
use gaitrig_motion::{Motion, Playback};
use gaitrig_trace::MarkerKind;
use rstest::rstest;

use crate::mock::*;

#[test]
fn the_seed_and_nothing_else_decides_the_hash() {
    let mut mock = Mock::new();
    let hash = |mock: &mut Mock, seed| mock.run(&Setup { seed, ..walk(2000, []) }).trace.hash();
    let first = hash(&mut mock, 1);
    assert_ne!(first, hash(&mut mock, 2));
    assert_eq!(first, hash(&mut mock, 1));
    assert_eq!(first, hash(&mut Mock::with_timer(), 1));
}

#[rstest]
#[case::untimed(Mock::new(), false, 23)]
#[case::timed(Mock::with_timer(), false, 24)]
#[case::paced(Mock::with_timer(), true, 27)]
fn signals_lists_exactly_what_a_run_records(
    #[case] mut mock: Mock,
    #[case] realtime: bool,
    #[case] count: usize,
) {
    let Run { trace, error, stack_bytes, .. } = mock.run(&Setup { realtime, ..walk(50, []) });
    assert_eq!((error, stack_bytes, trace.channels.len()), (None, Some(640), count));
    assert!(trace.channels.iter().all(|it| it.values.len() == 50
        && it.values.iter().all(|it| it.is_finite() || gaitrig_trace::is_absent(*it))));
    let recorded: Vec<_> = trace.channels.into_iter().map(|it| it.signal).collect();
    let mut promised = signals::signals(&mock.declaration(), Device::usual());
    promised.retain(|it| {
        realtime || it.source != gaitrig_trace::Source::Target || it.name == "tick time"
    });
    assert_eq!(recorded, promised);
}

#[test]
fn a_row_holds_what_the_sensors_saw_and_the_answer_to_it() {
    let run = Observed::of(&walk(20, [during(10..12, Action::EmergencyStop)]));
    assert_eq!((run.values("knee angle")[0], run.values("motor current")[0]), (0.0, 0.0));
    assert_eq!(run.values("drive")[9..13], [0.0, 1.0, 1.0, 0.0]);
    assert_eq!(run.values("motor duty")[9..11], [1_000_000.0 / 32_767.0, 0.0]);
    assert!(run.values("motor current")[10] > 0.0 && run.values("motor current")[11] < 0.0);
}

#[test]
fn the_selector_stays_where_it_was_last_put() {
    let events = [
        from(4, Action::Request(Activity::Level)),
        from(2, Action::Request(Activity::StairDescent)),
    ];
    let run = Observed::of(&walk(6, events));
    assert_eq!((0..6).map(|tick| run.at(tick).request).collect::<Vec<_>>(), [0, 0, 3, 3, 1, 1]);
}

#[test]
fn gait_events_are_marked_and_an_event_past_the_end_is_not() {
    let run = Observed::of(&walk(4000, [from(4000, Action::EmergencyStop)]));
    let events =
        (0..4000).zip(WALK.play(Playback::default())).filter(|(_, body)| body.event.is_some());
    let ticks: Vec<_> = events.map(|(tick, _)| tick).collect();
    assert!(ticks.len() > 8);
    assert_eq!(run.trace.markers.iter().map(|it| it.tick).collect::<Vec<_>>(), ticks);
    assert!(run.trace.moments(MarkerKind::HeelStrike).count() >= 3);
}

#[test]
fn telemetry_is_scaled_exactly_and_a_value_that_does_not_fit_is_nan() {
    let setup =
        Setup { parameters: vec![(0, vec![100.0])], ..walk(2, [from(1, turn_knob(400.0))]) };
    let run = Observed::of(&setup);
    assert_eq!(run.values("knob")[0], 100.0);
    assert!(run.values("knob")[1].is_nan());
}

#[test]
fn a_crash_keeps_the_trace_so_far_and_says_when() {
    let mut mock = Mock::new();
    mock.meddler =
        Box::new(
            |_, tick, _| {
                if tick == 1234 { Err(TargetError::Firmware("it hung".into())) } else { Ok(()) }
            },
        );
    let run = mock.run(&walk(2000, [from(1234, Action::EmergencyStop)]));
    assert_eq!(run.error, Some(TargetError::Firmware("at 1.234 s, it hung".into())));
    assert!(run.trace.channels.iter().all(|it| it.values.len() == 1234));
    assert_eq!(run.trace.moments(MarkerKind::EmergencyStop).count(), 0);
    assert!(!mock.running);
}

#[rstest]
fn cancelling_stops_the_target_and_is_no_pass(#[values(false, true)] realtime: bool) {
    let (mut mock, cancel) = (Mock::with_timer(), Arc::new(AtomicBool::new(false)));
    let flag = cancel.clone();
    mock.meddler = Box::new(move |paced, tick, _| {
        flag.store(paced == realtime && tick == 10, Ordering::Relaxed);
        Ok(())
    });
    let run = run(&Setup { realtime, ..walk(100, []) }, &mock.declaration(), &mut mock, &cancel);
    assert!(matches!(run.error, Some(TargetError::Rig(text)) if text.ends_with("interrupted")));
    assert!(!mock.running);
}

fn rig_error(setup: &Setup) -> String {
    match Mock::new().run(setup).error {
        Some(TargetError::Rig(text)) => text,
        other => panic!("{other:?}"),
    }
}

#[rstest]
#[case(from(0, fault(Known::Supply, FaultKind::Jammed)), "the supply cannot be jammed")]
#[case(from(0, sized(Known::Encoder, FaultKind::Biased, f64::NAN)), "size of NaN")]
#[case(from(0, sized(Known::Encoder, FaultKind::Silent, 1.0)), "size of 1")]
#[case(during(5..5, Action::EmergencyStop), "at least 1 ms")]
#[case(during(5..6, turn_knob(1.0)), "duration")]
fn an_event_that_could_do_nothing_is_an_error(#[case] event: Event, #[case] says: &str) {
    assert!(rig_error(&walk(10, [event])).contains(says));
}

#[test]
fn a_setup_that_the_rig_cannot_honour_is_an_error() {
    let mut setup = walk(10, []);
    set(&mut setup, "backlash", f64::NAN);
    assert!(rig_error(&setup).contains("the backlash is NaN"));
    assert!(rig_error(&Setup { realtime: true, ..walk(10, []) }).contains("no timer"));
    let text = "format = 1\n[[segment]]\ngait = \"standing\"\nduration_s = 1\n";
    let short = Motion::from_toml(text, "short.toml".as_ref()).unwrap();
    assert_eq!(rig_error(&Setup::new(&short, 1001)), "at 1.000 s, the motion ended");
}

#[test]
fn another_firmware_than_the_declared_one_is_an_error() {
    let declaration = Mock::with_timer().declaration();
    let run = run(&walk(10, []), &declaration, &mut Mock::new(), &AtomicBool::new(false));
    assert!(matches!(run.error, Some(TargetError::Rig(text)) if text.contains("no longer")));
}

#[rstest]
#[case::rejects_a_good_frame(|it: &mut gaitrig_link::TickReport| it.frame_accepted = false, "rejected a valid frame")]
#[case::refuses_a_write(|it: &mut gaitrig_link::TickReport| it.write_refused = true, "refused a parameter")]
#[case::sends_an_extra_signal(|it: &mut gaitrig_link::TickReport| it.command.telemetry.push(0), "declared signals")]
fn a_breach_of_the_protocol_is_the_firmwares_failure(
    #[case] breach: fn(&mut gaitrig_link::TickReport),
    #[case] says: &str,
) {
    let mut mock = Mock::new();
    mock.meddler = Box::new(move |_, _, report| {
        breach(report);
        Ok(())
    });
    assert!(
        matches!(mock.run(&walk(10, [])).error, Some(TargetError::Firmware(text)) if text.contains(says))
    );
}

/// Firmware that offers its own opinion of the knee under the name of the truth.
struct Impostor;

impl Firmware for Impostor {
    const NAME: &'static str = "impostor";
    const SIGNALS: &'static [Signal] =
        &[Signal { name: "Knee Angle", unit: "deg", scale: 1.0, labels: &[] }];
    const PARAMETERS: &'static [Parameter] = &[];

    fn reset(&mut self) {}

    fn set_parameter(&mut self, _: u8, _: u16, _: f32) {}

    fn tick(&mut self, _: Option<&Sensors>) -> Command {
        Command::default()
    }
}

#[derive(Default)]
struct ImpostorTarget(Vec<u8>);

impl Target for ImpostorTarget {
    fn reset(&mut self) -> Result<(), TargetError> {
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        Endpoint::new(Impostor, Platform::default())
            .serve(&mut Decoder::new(), bytes, |reply| self.0.extend(reply));
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        bytes.append(&mut self.0);
        Ok(())
    }
}

#[test]
fn firmware_cannot_declare_one_of_the_rigs_signals() {
    let declaration = Session::open(&mut ImpostorTarget::default()).unwrap().declaration().unwrap();
    let error = Binding::new(&declaration, Device::usual()).unwrap_err();
    assert!(error.to_string().contains("\"Knee Angle\", which the rig records itself"), "{error}");
}
