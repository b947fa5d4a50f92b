//! At the pins, nothing passes on what was not seen: a fault that is never read, a boot, a hang.

use rstest::rstest;

use crate::pins::{example, run_steps};
use crate::support::each;

#[test]
fn a_fault_that_the_firmware_never_reads_never_passes() {
    let project = example(&[]);
    let outcome = |fault: &str| {
        run_steps(
            &project,
            &format!(
                "When the {fault}\nAnd the rig runs for 0.3 s\nThen the knee angle stays below 100 deg"
            ),
        );
        each(&project.results(), "outcome")
    };
    // The shank is read in every fifth millisecond, and sampled as often.
    for fault in ["does not acknowledge", "is biased"] {
        let outcomes =
            (200..205).flat_map(|ms| outcome(&format!("shank IMU {fault} at {ms} ms for 1 ms")));
        let outcomes: Vec<_> = outcomes.collect();
        let count = |outcome: &str| outcomes.iter().filter(|it| **it == outcome).count();
        assert_eq!((count("passed"), count("not_exercised")), (1, 4), "{fault}");
    }
    // The firmware is not yet at its tick.
    assert_eq!(outcome("load cell is saturated at 10 ms for 5 ms"), ["not_exercised"]);
    assert_eq!(outcome("thigh IMU resets at 2 ms"), ["not_exercised"]);
    assert_eq!(outcome("firmware hangs at 10 ms for 5 ms"), ["not_exercised"]);
}

#[rstest]
#[case::no_instruction_loads_it(("knee.load_pct = (analogue[LOAD] - 400) / 16.0f;", ""), "load cell is saturated at 0.15 s")]
#[case::dma_overwrites_it(("knee.load_pct =", "if (milliseconds % 100 == 0) knee.load_pct ="), "load cell is saturated at 0.15 s for 20 ms")]
#[case::the_core_overwrites_it(("knee.load_pct =", "analogue[LOAD] = 400; knee.load_pct ="), "load cell is saturated at 0.15 s")]
#[case::from_spi(("decode(&thigh, thigh_bytes + 1);", "thigh.at_ms = milliseconds;"), "thigh IMU is biased at 0.15 s")]
#[case::from_a_deaf_chip(("decode(&thigh, thigh_bytes + 1);", "thigh.at_ms = milliseconds;"), "thigh IMU does not acknowledge at 0.15 s")]
fn what_dma_has_stored_is_met_only_once_the_core_loads_it(
    #[case] change: (&str, &str),
    #[case] fault: &str,
) {
    let steps = format!(
        "When the {fault}\nAnd the rig runs for 0.4 s\nThen the knee angle stays below 100 deg"
    );
    run_steps(&example(&[]), &steps).exits(0);
    let project = example(&[change]);
    run_steps(&project, &steps).says("the firmware never met").says("its inputs were the same");
    assert_eq!(each(&project.results(), "outcome"), ["not_exercised"]);
}

/// The example's watchdog takes 160 cycles of the LSI: 9.4 ms at 17 kHz, and 3.4 ms at 47 kHz. It
/// was last fed 1 ms before the hang.
#[test]
fn a_hang_is_ended_by_the_slowest_watchdog_and_must_not_end_between_that_and_the_fastest() {
    let project = example(&[]);
    let run = |hang: &str, checks: &str| {
        run_steps(
            &project,
            &format!(
                "When the firmware hangs at 0.2 s{hang}\nAnd the rig runs for 0.5 s\nThen {checks}"
            ),
        )
    };
    run("", "at 207 ms, the drive is \"on\"\nAnd at 209 ms, the drive is not \"on\"").exits(0);
    run(" for 2 ms", "from 0.15 s, the state stays \"active\"").exits(0);
    run(" for 5 ms", "from 0.15 s, the state stays \"active\"").exits(3).says("chips differ");
}

#[test]
fn a_check_does_not_pass_on_time_before_the_first_tick_and_rules_start_again_at_a_reset() {
    let project = example(&[]);
    let outcomes = |event: &str, cases: &[(&str, &str)]| {
        let checks: Vec<_> = cases.iter().map(|it| it.0).collect();
        run_steps(
            &project,
            &format!("When {event}the rig runs for 0.6 s\nThen {}", checks.join("\nAnd ")),
        );
        let results = project.results();
        let found = results["scenarios"][0]["checks"].as_array().unwrap().iter();
        let found: Vec<_> = found
            .map(|it| (it["step"].as_str().unwrap(), it["outcome"].as_str().unwrap()))
            .collect();
        assert_eq!(found, cases);
    };
    // The first tick comes 82 ms after power-on or a reset.
    outcomes(
        "",
        &[
            ("from 10 ms to 110 ms, the state stays \"active\"", "not_exercised"),
            ("until 110 ms, the state is never \"stopped\"", "not_exercised"),
            ("from 10 ms, the mean measured supply is above 20 V", "not_exercised"),
            ("the state stays \"active\" for 100 ms", "not_exercised"),
            ("from 10 ms, while the state is \"active\", the drive stays \"on\"", "not_exercised"),
            ("the state is \"active\" within 50 ms", "failed"),
            ("from 10 ms, the state stays \"stopped\"", "failed"),
            ("from 10 ms, the state is \"active\" within 100 ms", "passed"),
            ("from 10 ms, while the boot is \"done\", the state stays \"active\"", "passed"),
            ("from 10 ms, the knee angle stays below 100 deg", "passed"),
            ("the state is never \"stopped\"", "passed"),
            ("the knee reference changes by less than 1 deg per tick", "passed"),
        ],
    );
    outcomes(
        "the power is cycled at 0.2 s\nAnd ",
        &[("from 0.15 s, the state is never \"stopped\"", "passed")],
    );
    project.write(
        "features/rules.feature",
        "@always\nFeature: Rules\nScenario: Once it drives, it goes on\nThen from when the drive is \"on\", the drive stays \"on\"\n",
    );
    outcomes(
        "the chip browns out at 0.2 s\nAnd ",
        &[
            ("from 0.15 s, the measured supply stays above 20 V", "not_exercised"),
            ("the tick period stays below 30 ms", "not_exercised"),
            ("until 0.25 s, the state stays \"active\"", "failed"),
            ("the fault code is never \"encoder\"", "passed"),
            ("the state becomes \"stopped\" within 150 ms of the fault", "passed"),
            ("for every power-on, the tick period stays below 30 ms", "passed"),
        ],
    );
}

#[test]
fn firmware_that_never_comes_back_from_a_hang_or_a_reset_fails() {
    let project = example(&[
        ("IWDG->KR = 0xCCCC;", ""),
        ("if (was_upset) stop(RESTART);", "while (was_upset) {}"),
    ]);
    let run = |event: &str, check: &str| {
        run_steps(
            &project,
            &format!("When the {event}\nAnd the rig runs for 0.6 s\nThen from 0.15 s, {check}"),
        )
    };
    run(
        "firmware hangs at 0.2 s for 300 ms",
        "the drive stays \"on\"\nAnd at 0.4 s, the overruns is 1",
    )
    .exits(0);
    run("firmware hangs at 0.2 s", "the state stays \"active\"").exits(1).says("is still hung");
    run("chip browns out at 0.2 s", "the state stays \"active\"")
        .exits(1)
        .says("has not come back");
    let cycled = "at 0.2 s\nAnd the power is cycled at 0.4 s";
    let check = "the knee angle stays below 100 deg";
    run(&format!("firmware hangs {cycled}"), check).exits(1).says("still hung at the power cycle");
    run(&format!("chip browns out {cycled}"), check).exits(1).says("has not come back");
}

#[test]
fn a_watched_integer_that_a_trace_would_round_fails_a_check() {
    let project = example(&[
        ("static float echo_deg", "volatile uint32_t flags;\n\nstatic float echo_deg"),
        (
            "IWDG->KR = 0xAAAA;\n    if (milli",
            "IWDG->KR = 0xAAAA; flags = 0x80000000u + (milliseconds > 250);\n    if (milli",
        ),
        ("[watch]\n", "[watch]\nflags = { symbol = \"flags\" }\n"),
    ]);
    let steps = |length: &str| {
        format!("When the rig runs for {length}\nThen from 0.15 s, the flags stays 2147483648")
    };
    run_steps(&project, &steps("0.2 s")).exits(0);
    run_steps(&project, &steps("0.4 s")).exits(1);
}

#[test]
fn a_hang_of_its_own_near_the_end_of_a_run_fails() {
    let project = example(&[
        ("IWDG->KR = 0xCCCC;", ""),
        ("knee.load_pct =", "while (milliseconds > 250) {}\n    knee.load_pct ="),
    ]);
    run_steps(
        &project,
        "When the rig runs for 0.4 s\nThen from 0.15 s, the state stays \"active\"",
    )
    .exits(1)
    .says("hung: at the end of the run");
}

#[test]
fn a_faults_clock_does_not_wait_for_firmware_that_seldom_reads_the_sensor() {
    let steps = "When the supply is biased by -9 V at 0.21 s\nAnd the rig runs for 0.7 s\n\
                 Then while the supply has been biased for 25 ms, the drive stays \"brake\"";
    run_steps(&example(&[]), steps).exits(0);
    let seldom =
        ("knee.supply_v =", "if (milliseconds % 200 == 0 || !knee.supply_v) knee.supply_v =");
    run_steps(&example(&[seldom]), steps).exits(1).says("the drive is \"on\" at 0.235 s");
}

/// The shank is sampled every 5 ms, so its fault shows by 0.215 s. The firmware next reads it at 0.4 s.
#[test]
fn an_imus_fault_counts_from_its_next_sample_and_not_from_the_next_read() {
    let project = example(&[
        ("if (milliseconds % 5 == 0) shank_begin", "if (milliseconds % 200 == 0) shank_begin"),
        ("if (milliseconds - shank.at_ms > IMU_TIME_OUT_MS) stop(SHANK_IMU);", ""),
    ]);
    let steps = "When the shank IMU is biased at 0.21 s\nAnd the rig runs for 0.7 s\n\
                 Then until 0.3 s, while the shank IMU has been biased for 10 ms, the drive stays \"brake\"";
    run_steps(&project, steps).exits(1).says("the drive is \"on\" at 0.22");
}
