use gaitrig_bench::*;
use gaitrig_link::{Drive, TickReport};
use rstest::rstest;

use crate::mock::*;

fn setup(ticks: u32) -> Setup<'static> {
    let events = [during(20..30, fault(Known::Link, FaultKind::Silent)), from(40, turn_knob(7.0))];
    Setup { realtime: true, parameters: vec![(0, vec![3.0])], ..walk(ticks, events) }
}

fn with_paced_tick_50(change: fn(&mut TickReport)) -> Run {
    let mut mock = Mock::with_timer();
    mock.meddler = Box::new(move |paced, tick, report| {
        if paced && tick == 50 {
            change(report);
        }
        Ok(())
    });
    let run = mock.run(&setup(100));
    assert!(!mock.running);
    run
}

#[rstest]
fn the_queue_is_kept_full_and_the_trace_is_that_of_lockstep(#[values(3, 8, 100)] ticks: u32) {
    let mut mock = Mock::with_timer();
    let run = mock.run(&setup(ticks));
    assert_eq!(run.error, None);
    assert_eq!(mock.deepest_queue, QUEUE_TICKS.min(ticks as usize));
    assert_eq!(
        run.trace.hash(),
        Mock::new().run(&Setup { realtime: false, ..setup(ticks) }).trace.hash()
    );
}

#[test]
fn timing_is_that_of_the_paced_pass() {
    let run = with_paced_tick_50(|report| {
        (report.timing.period_cycles, report.timing.overran) = (97_500, true)
    });
    let at = |name| [0, 49, 50, 99].map(|tick| run.trace.channel(name).unwrap().values[tick]);
    assert_eq!(at("tick time"), [60.0; 4]);
    assert_eq!(at("tick period"), [1000.0, 1000.0, 975.0, 1000.0]);
    assert_eq!(at("tick jitter"), [0.0, 0.0, 25.0, 0.0]);
    assert_eq!(at("overruns"), [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn a_time_that_was_not_measured_is_not_a_short_one() {
    let run = with_paced_tick_50(|report| report.timing.tick_cycles = 0);
    assert!(run.trace.channel("tick time").unwrap().values[50].is_nan());
}

#[test]
fn another_command_is_a_firmware_failure_that_names_its_tick() {
    let run = with_paced_tick_50(|report| report.command.drive = Drive::Brake);
    let Some(TargetError::Firmware(text)) = run.error else { panic!("{:?}", run.error) };
    assert!(
        text.contains("tick 50") && text.ends_with("was a duty of 0.3051851, and is brake"),
        "{text}"
    );
    assert!(run.trace.channel("tick period").unwrap().values[50..].iter().all(|it| it.is_nan()));
}

#[test]
fn a_starved_queue_is_the_rigs_error_whatever_followed_from_it() {
    let run = with_paced_tick_50(|report| {
        (report.timing.starved, report.frame_accepted, report.command.drive) =
            (true, false, Drive::Brake);
    });
    assert!(matches!(run.error, Some(TargetError::Rig(text)) if text.contains("run dry")));
}

#[test]
fn a_sabotage_is_no_difference_between_the_passes() {
    let sabotage = sabotages().iter().find(|it| it.name == "reversed commands");
    assert_eq!(Mock::with_timer().run(&Setup { sabotage, ..setup(100) }).error, None);
}
