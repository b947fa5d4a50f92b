//! `gaitrig check`. A log shows only what its rows hold, so each expected outcome is worked out from
//! the rows' times.

use rstest::rstest;

use crate::support::{Project, each};

const PASSED: &str = "passed";
const FAILED: &str = "failed";
const UNSHOWN: &str = "not_exercised";

#[track_caller]
fn expect(log: &str, claims: &[(&str, &str)]) {
    let steps: Vec<String> = claims.iter().map(|(claim, _)| format!("Then {claim}")).collect();
    let project = Project::with_steps(&steps.join("\n"));
    project.write("log.csv", log.replace(" / ", "\n"));
    let said = project.gaitrig(["check", "log.csv", "features/a.feature", "--out", "out"]).said;
    assert!(project.path("out/results.json").exists(), "{said}");
    let results = project.json("out/results.json");
    let checks = results["scenarios"][0]["checks"].as_array().unwrap();
    let wrong =
        checks.iter().zip(claims).filter(|(check, (_, outcome))| check["outcome"] != *outcome);
    let wrong: Vec<String> =
        wrong.map(|(it, claim)| format!("{claim:?}: {} {}", it["outcome"], it["detail"])).collect();
    assert!(checks.len() == claims.len() && wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_fast_log_keeps_each_row_whole_and_counts_them_all() {
    expect(
        "time_us,motor current [A],drive [on|brake] / 0,2,on / 250,2,on / 500,-9,brake / 1000,30,on / \
         1250,2,brake / 1500,2,on / 2000,2,brake / 2250,2,brake / 3000,3,brake",
        &[
            ("while the drive is \"on\", the motor current is below 12 A", FAILED),
            ("while the drive is \"brake\", the motor current is below 12 A", PASSED),
            ("the highest motor current is above 29 A", PASSED),
            ("the mean motor current is between 3.9 A and 4.1 A", PASSED),
            ("the motor current changes by less than 35 A in all", FAILED),
            ("the drive changes at most 4 times", FAILED),
            ("the drive changes at most 5 times", PASSED),
            ("until 1 ms, the motor current is above -5 A", FAILED),
        ],
    );
}

#[test]
fn a_deadline_on_a_fast_log_goes_by_the_real_times() {
    let log = |stop_us: u32, brake_us: u32| {
        let row = |time_us: u32| {
            let (drive, marker) = (["on", "brake"], ["", "emergency stop"]);
            let cells =
                (drive[usize::from(time_us >= brake_us)], marker[usize::from(time_us == stop_us)]);
            format!(" / {time_us},{},{}", cells.0, cells.1)
        };
        "time_us,drive [on|brake],marker".to_owned()
            + &(0..40).map(|it| row(it * 250)).collect::<String>()
    };
    let claim = "the drive becomes \"brake\" within 1 ms of the emergency stop";
    for stop_us in [2000, 2250, 2500, 2750] {
        expect(&log(stop_us, stop_us + 1000), &[(claim, PASSED)]);
        expect(&log(stop_us, stop_us + 1250), &[(claim, FAILED)]);
    }
}

#[test]
fn a_slow_log_proves_only_what_its_steps_allow() {
    expect(
        "time_ms,knee_angle_deg,drive [on|brake],state,marker / 0,1,on,a, / 100,1,on,b, / \
         200,6,brake,b,emergency stop / 300,50,brake,c, / 400,1,brake,c, / 500,1,brake,d, / 600,1,brake,d,",
        &[
            ("the drive becomes \"brake\" within 1 ms of the emergency stop", UNSHOWN),
            ("the drive becomes \"brake\" within 100 ms of the emergency stop", PASSED),
            ("the drive is \"brake\" within 50 ms of the emergency stop", UNSHOWN),
            ("from the emergency stop, the drive becomes \"brake\" within 50 ms", UNSHOWN),
            ("from the emergency stop for 2 ms, the drive becomes \"brake\"", UNSHOWN),
            ("until 2 ms after the emergency stop, the drive becomes \"brake\"", UNSHOWN),
            ("from the emergency stop for 150 ms, the drive becomes \"brake\"", PASSED),
            ("whenever the state is \"c\", the drive is \"brake\" within 5 ms", UNSHOWN),
            ("the state becomes \"c\" within 20 ms of the emergency stop", UNSHOWN),
            ("the state becomes \"c\" within 150 ms of the emergency stop", UNSHOWN),
            ("the state becomes \"c\" within 200 ms of the emergency stop", PASSED),
            ("the state becomes \"d\" within 100 ms of the emergency stop", FAILED),
            ("the knee angle is never above 40 deg for longer than 150 ms", UNSHOWN),
            ("the knee angle is never above 40 deg for longer than 200 ms", PASSED),
            (
                "whenever the state becomes \"b\", the state stays \"b\" for at least 200 ms",
                UNSHOWN,
            ),
            ("whenever the state becomes \"b\", the state stays \"b\" for at least 100 ms", PASSED),
            ("from 410 ms to 490 ms, the knee angle stays below 20 deg", UNSHOWN),
            ("at 150 ms, the knee angle is below 20 deg", UNSHOWN),
            ("at 200 ms, the knee angle is below 20 deg", PASSED),
            ("from 350 ms to 450 ms, the knee angle stays below 20 deg", UNSHOWN),
            ("from 350 ms to 550 ms, the knee angle stays below 20 deg", PASSED),
            ("from 150 ms to 350 ms, the lowest knee angle is below 5 deg", FAILED),
            ("the knee angle changes by less than 1 deg per tick", UNSHOWN),
            ("the knee angle changes by less than 0.4 deg per tick", FAILED),
            ("while the drive is \"on\", the knee angle stays below 2 deg", PASSED),
        ],
    );
}

#[test]
fn a_window_that_reaches_into_a_gap_does_not_pass() {
    expect(
        "time_ms,knee_angle_deg / 0,1 / 10,1 / 20,1 / 30,1 / 900,1 / 910,1",
        &[
            ("from 0 ms to 30 ms, the knee angle stays below 2 deg", PASSED),
            ("from 0 ms to 800 ms, the knee angle stays below 2 deg", UNSHOWN),
            ("the knee angle stays below 2 deg", FAILED),
        ],
    );
}

#[test]
fn a_file_s_rules_are_judged_too_and_its_starts_are_not() {
    let project = Project::with_steps(
        "Then the knee angle stays below 9 deg\n@explore\nScenario: Start\nGiven the motion \"standing\"\n\
         @always\nScenario: Rule\nThen the knee angle is below 2 deg\nBut not while the load is above 1, because \"it yields\"",
    );
    for (load, code) in [(2, 0), (0, 1)] {
        project.write("log.csv", format!("tick,knee_angle_deg,load\n0,1,0\n1,5,{load}\n2,1,0\n"));
        project.gaitrig(["check", "log.csv", "features/a.feature"]).exits(code).says("2 scenarios");
    }
}

#[rstest]
#[case::fault(
    "When the thigh IMU is silent from 1 s\n\
     Then the state becomes \"lockout\" within 20 ms of the fault\nAnd the knee angle stays below 10 deg"
)]
#[case::power_cycle(
    "When the power is cycled at 1 s\nThen the state is never \"lockout\"\n\
     And from 500 ms, the state stays \"active\"\nAnd while the power is \"off\", the drive is never \"on\"\n\
     And the knee angle stays below 10 deg"
)]
#[case::hidden_fault(
    "When the power is cycled at 1 s\nAnd the thigh IMU is silent at 1001 ms for 2 ms\n\
     Then while the thigh IMU is silent, the state is \"active\"\nAnd the state is never \"lockout\""
)]
fn check_judges_a_trace_and_its_export_as_the_run_did(#[case] steps: &str) {
    let walk = "Given the motion \"level-walk\"\nWhen the rig runs for 2 s";
    let project = Project::with_steps(&format!("{walk}\n{steps}"));
    project.gaitrig(["run"]).exits(1);
    let trace = format!("gaitrig-out/{}", each(&project.results(), "trace")[0].as_str().unwrap());
    project
        .write("log.csv", project.gaitrig(["export", &trace, "--format", "csv"]).exits(0).stdout);
    for file in [trace.as_str(), "log.csv"] {
        project.gaitrig(["check", file, "features/a.feature", "--out", "checked"]).exits(1);
        let checked = project.json("checked/results.json");
        for field in ["checks", "reasons", "outcome"] {
            assert_eq!(each(&checked, field), each(&project.results(), field), "{file}");
        }
    }
}

#[rstest]
#[case("active", 0)]
#[case("Lockout", 1)]
#[case("locked out", 2)]
fn a_log_is_never_clean_by_its_spelling(#[case] label: &str, #[case] code: i32) {
    let project = Project::with_steps("Then the state is never \"lockout\"");
    project.write("log.csv", format!("time_s,state\n0,active\n0.01,{label}\n0.02,active\n"));
    project.gaitrig(["check", "log.csv", "features/a.feature"]).exits(code);
}

#[rstest]
#[case("99,active", 0)]
#[case("101,active", 1)]
#[case("99,lockout", 1)]
fn no_row_of_a_fast_log_is_lost(#[case] row: &str, #[case] code: i32) {
    let project = Project::with_steps(
        "Then the knee angle stays below 100 deg\nAnd the state is never \"lockout\"",
    );
    project.write("log.csv", format!("time_us,knee_angle_deg,state\n0,99,active\n1000,99,active\n1200,{row}\n1400,90,stopped\n2000,90,active\n"));
    project.gaitrig(["check", "log.csv", "features/a.feature"]).exits(code);
}

#[test]
fn a_log_that_ends_too_soon_after_an_event_is_not_told_to_wait() {
    let project = Project::with_steps("Then the knee angle stays below 9 deg");
    project.write("log.csv", "tick,knee_angle_deg,marker\n0,1,\n1,1,emergency stop\n2,1,\n");
    let ran = project.gaitrig(["check", "log.csv", "features/a.feature"]).exits(1);
    ran.says("that takes a run or a log in which it has longer");
}
