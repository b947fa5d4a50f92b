//! `gaitrig inspect`.

use std::f64::consts::TAU;

use crate::support::{Project, each};

/// Five seconds of walking at 120 steps/min, in OpenSim's radians with knee flexion negative.
fn project() -> Project {
    let rows = (0..=250).map(|row| {
        let time_s = f64::from(row) / 50.0;
        let (hip, knee) = (0.2 + 0.4 * (TAU * time_s).cos(), 0.5 * (TAU * time_s).sin() - 0.6);
        format!("{time_s}\t{hip:.5}\t{knee:.5}\n")
    });
    let header = "walk\ninDegrees=no\nendheader\ntime\thip_flexion_l\tknee_angle_l\n";
    let project = Project::new();
    project.write("walk.mot", header.to_owned() + &rows.collect::<String>());
    project
}

#[test]
fn it_describes_a_recording() {
    let ran = project().gaitrig(["inspect", "walk.mot"]).exits(0);
    let words = ran.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for expected in [
        "format OpenSim rate 50 Hz length 5.00 s, 251 samples",
        "strides 4 (5 heel strikes), 1.00 s each, 120 steps/min",
        "sound_hip_deg -11.46 34.38 sound_knee_deg",
        "recorded_hip_deg -11.46 34.38 derived",
        "note: knee flexion is taken to be negative",
        "sound_hip_deg 34.4 ┤",
    ] {
        assert!(words.contains(expected), "no {expected:?} in:\n{}", ran.stdout);
    }
}

#[test]
fn its_csv_drives_the_rig_exactly_as_the_recording_does() {
    let project = project();
    let printed = project.gaitrig(["inspect", "walk.mot", "--csv"]).exits(0).says("negative");
    assert!(
        printed
            .stdout
            .starts_with("time_s,sound_hip_deg,sound_knee_deg\n0,34.377468,34.377468\n0.02,")
    );
    project.gaitrig(["inspect", "walk.mot", "--csv", "--out", "walk.csv"]).exits(0);
    assert_eq!(project.read("walk.csv"), printed.stdout);

    let scenario = |file: &str| {
        format!(
            "Scenario: {file}\nGiven the recording \"{file}\"\nWhen the rig runs for 2 s\nThen the knee angle stays below 120 deg\n"
        )
    };
    project.write(
        "a.feature",
        format!("Feature: A\n{}{}", scenario("walk.mot"), scenario("walk.csv")),
    );
    project.gaitrig(["run", "a.feature"]).exits(0);
    let hashes = each(&project.results(), "trace_hash");
    assert!(hashes[0].is_string() && hashes[0] == hashes[1], "{hashes:?}");
}

#[test]
fn a_file_that_cannot_drive_the_rig_shows_what_it_holds() {
    let project = Project::new();
    project.write("imu.csv", "gyro\u{1b}[2J,acc\n1,9\n-3,10\n");
    let ran = project.gaitrig(["inspect", "imu.csv"]).exits(2).says("-3.00").says("not known");
    assert!(!ran.says("lacks sound_hip_deg").says("rate_hz").said.contains('\u{1b}'));
    project.gaitrig(["inspect", "imu.csv", "--csv", "--out", "plain.csv"]).exits(2);
    assert!(!project.path("plain.csv").exists());
}

#[test]
fn it_describes_a_modelled_motion() {
    let project = Project::new();
    project.write("up.toml", "format = 1\n[[segment]]\ngait = \"stair ascent\"");
    project.gaitrig(["inspect", "up.toml"]).exits(0).says("never ends").says(" steps/min");
}

#[test]
fn it_never_overwrites_the_recording() {
    let project = project();
    project.gaitrig(["inspect", "walk.mot", "--csv", "--out", "./walk.mot"]).exits(2);
    assert!(project.read("walk.mot").contains("endheader"));
}

#[rstest::rstest]
#[case::in_newtons_per_kilogram(|_, load_pct| load_pct * 0.0981, "another unit")]
#[case::never_unloaded_again(|time_s, load_pct: f64| if time_s > 2.0 { load_pct.max(6.0) } else { load_pct }, "misses steps")]
fn a_foot_load_that_does_not_fit_the_walk_hides_no_step(
    #[case] spoil: fn(f64, f64) -> f64,
    #[case] says: &str,
) {
    let project = Project::new();
    project.write("walk.toml", "format = 1\n[[segment]]\ngait = \"walking\"\nduration_s = 8\n");
    let plain = project.gaitrig(["inspect", "walk.toml", "--csv"]).exits(0).stdout;
    let (heading, rows) = plain.split_once('\n').unwrap();
    let column = heading.split(',').position(|it| it == "foot_load_pct").unwrap();
    let spoilt = rows.lines().map(|row| {
        let mut cells: Vec<String> = row.split(',').map(String::from).collect();
        cells[column] =
            spoil(cells[0].parse().unwrap(), cells[column].parse().unwrap()).to_string();
        cells.join(",") + "\n"
    });
    project.write("spoilt.csv", format!("{heading}\n{}", spoilt.collect::<String>()));
    let said = project.gaitrig(["inspect", "spoilt.csv"]).exits(0).says(says).said;
    // A stride at 1.1 m/s takes under 1.2 s.
    let strikes = regex::Regex::new(r"(\d+) heel strike").unwrap().captures(&said).unwrap()[1]
        .parse::<u32>()
        .unwrap();
    assert!(strikes >= 6, "{said}");
}
