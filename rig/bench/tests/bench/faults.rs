use crate::mock::Known::*;
use gaitrig_bench::FaultKind::*;
use gaitrig_bench::{Action, Fault, FaultKind};
use gaitrig_link::Sensors;
use gaitrig_trace::MarkerKind;

use crate::mock::*;

/// A healthy run, and one with `action` from 200 ms to 300 ms.
fn pair(action: Action) -> (Observed, Observed) {
    (Observed::of(&walk(400, [])), Observed::of(&walk(400, [during(200..300, action)])))
}

fn blank(device: Known, mut sensors: Sensors) -> Sensors {
    match device {
        ThighImu => sensors.thigh_imu = Default::default(),
        ShankImu => sensors.shank_imu = Default::default(),
        HipGoniometer => sensors.hip_goniometer = Default::default(),
        KneeGoniometer => sensors.knee_goniometer = Default::default(),
        Encoder => sensors.encoder_counts = 0,
        JointSensor => sensors.joint_counts = 0,
        LoadCell => sensors.load_counts = 0,
        CurrentSensor => sensors.current_counts = 0,
        Supply | Motor | Link => sensors = Sensors::default(),
    }
    sensors
}

#[test]
fn every_fault_acts_from_its_marker_and_on_its_device_alone() {
    for device in Known::ALL {
        for &kind in device.faults() {
            let (healthy, faulty) = pair(fault(device, kind));
            let name = format!("{} {}", device.part().name(), kind.name());
            let first = (0..400).find(|&tick| healthy.seen[tick] != faulty.seen[tick]);
            // A drift takes a few ticks to reach one count, and an IMU has a sample every fifth.
            let slack = if kind == Drifting { 10 } else { 3 };
            assert!(
                first.is_some_and(|tick| (200..200 + slack).contains(&tick)),
                "{name}: {first:?}"
            );
            for (healthy, faulty) in
                healthy.seen.iter().zip(&faulty.seen).filter(|_| device != Link)
            {
                assert_eq!(
                    blank(device, healthy.unwrap()),
                    blank(device, faulty.unwrap()),
                    "{name}"
                );
            }
            if !matches!(device, Encoder | Supply | Motor) {
                assert_eq!(healthy.seen[300..], faulty.seen[300..], "{name}");
            }
            let marker =
                faulty.trace.markers.iter().find(|it| it.kind == MarkerKind::Fault).unwrap();
            assert_eq!((marker.tick, marker.end_tick, &marker.text), (200, Some(300), &name));
        }
    }
}

#[test]
fn every_fault_runs_from_the_first_tick_at_both_ends_of_its_size() {
    for (device, kind) in Known::ALL
        .into_iter()
        .flat_map(|device| device.faults().iter().map(move |kind| (device, *kind)))
    {
        let sizes = Fault::sizing(device.part(), kind).map(|it| [it.lowest, it.highest]);
        for size in sizes.map_or([None; 2], |it| it.map(Some)) {
            let run = Observed::of(&walk(
                300,
                [from(0, Action::Fault(Fault { part: device.part(), kind, size }))],
            ));
            let pinned = run.trace.channels.iter().filter(|it| it.signal.source.is_pinned());
            assert!(pinned.flat_map(|it| &it.values).all(|it| it.is_finite()));
        }
    }
    for kind in FaultKind::ALL {
        let is_over_the_link = Known::ALL.iter().any(|it| it.faults().contains(&kind));
        assert_ne!(is_over_the_link, kind.is_only_at_pins(), "{kind:?}");
    }
}

#[test]
fn a_silent_imu_stops_counting_and_a_stuck_one_counts_on() {
    let (healthy, silent) = pair(fault(ThighImu, Silent));
    assert_eq!(silent.at(299).thigh_imu, healthy.at(199).thigh_imu);
    let stuck = pair(fault(ThighImu, Stuck)).1.at(299).thigh_imu;
    assert_eq!(stuck.sample_count, healthy.at(299).thigh_imu.sample_count);
    assert_eq!(stuck.accel_counts, healthy.at(199).thigh_imu.accel_counts);
}

#[test]
fn an_imus_noise_changes_only_with_its_samples() {
    let (_, noisy) = pair(fault(ThighImu, Noisy));
    assert!(
        (201..300)
            .all(|tick| (noisy.at(tick).thigh_imu == noisy.at(tick - 1).thigh_imu)
                == (tick % 5 != 0))
    );
}

#[test]
fn sizes_are_in_their_stated_units() {
    let (healthy, biased) = pair(sized(HipGoniometer, Biased, -45.0));
    let (good, bad) = (healthy.at(250).hip_goniometer, biased.at(250).hip_goniometer);
    assert_eq!((bad.pot_a_counts + 512, bad.pot_b_counts), (good.pot_a_counts, good.pot_b_counts));
    assert_eq!(
        pair(sized(LoadCell, Drifting, 100.0)).1.at(299).load_counts,
        healthy.at(299).load_counts + 160
    );
    assert_eq!(
        pair(sized(JointSensor, Delayed, 70.0)).1.at(210).joint_counts,
        healthy.at(140).joint_counts
    );
    assert_eq!(pair(sized(Link, Delayed, 70.0)).1.seen[200..300], healthy.seen[130..230]);
    let shifted = pair(sized(Encoder, Biased, 36.0)).1.at(250).encoder_counts;
    assert_eq!(shifted.wrapping_sub(healthy.at(250).encoder_counts), 18_200);
    assert_eq!(
        pair(sized(Supply, Biased, -6.0)).1.values("supply voltage")[199..201],
        [24.0, 18.0]
    );
}

#[test]
fn an_intermittent_device_is_out_and_back_for_equal_times() {
    let (_, run) = pair(sized(Link, Intermittent, 20.0));
    let lost: Vec<_> = (0..400).filter(|&tick| run.seen[tick].is_none()).collect();
    assert_eq!(lost, [200..220, 240..260, 280..300].into_iter().flatten().collect::<Vec<_>>());
}

#[test]
fn a_silent_encoder_loses_its_counts_for_good_and_a_stuck_one_catches_up() {
    let (healthy, silent) = pair(fault(Encoder, Silent));
    let counts = |run: &Observed, tick| run.at(tick).encoder_counts;
    let lost = counts(&healthy, 299).wrapping_sub(counts(&healthy, 199));
    assert!(lost > 1000);
    assert_eq!(counts(&silent, 399), counts(&healthy, 399).wrapping_sub(lost));
    assert_eq!(counts(&pair(fault(Encoder, Stuck)).1, 300), counts(&healthy, 300));
    let reversed = pair(fault(Encoder, Reversed)).1;
    assert_eq!(counts(&reversed, 299), counts(&healthy, 199).wrapping_sub(lost));
}

#[test]
fn motor_faults_change_the_plant() {
    assert_eq!(pair(fault(Motor, Silent)).1.values("motor current")[201..=300], [0.0; 100]);
    let jammed = pair(fault(Motor, Jammed)).1;
    assert_eq!(jammed.at(200).encoder_counts, jammed.at(300).encoder_counts);
    assert!((jammed.values("motor current")[250] - 24.0 * 10_000.0 / 32_767.0 / 0.299).abs() < 0.3);
    assert!(pair(fault(Motor, Reversed)).1.values("knee speed")[290] < -50.0);
}

#[test]
fn no_broken_frame_is_ever_valid_and_each_is_one_tick() {
    for kind in [Silent, Garbled, Stuck] {
        // Past the wrap of the sequence number.
        let run = Observed::of(&walk(66_000, [from(1, fault(Link, kind))]));
        assert_eq!((run.seen.len(), run.seen.iter().flatten().count()), (66_000, 1));
    }
}

#[test]
fn a_write_waits_for_an_intact_frame_and_is_marked_when_it_goes() {
    let events =
        [during(10..20, fault(Link, Garbled)), from(15, turn_knob(1.0)), from(15, turn_knob(2.0))];
    let run = Observed::of(&walk(30, events));
    assert_eq!(run.values("knob")[19..23], [0.0, 1.0, 2.0, 2.0]);
    assert_eq!(run.trace.moments(MarkerKind::Write).collect::<Vec<_>>(), [20, 21]);
}
