//! `gaitrig verify --replay`.

use super::*;
use crate::fetch::motion_at;
use crate::support::walk_csv;

#[test]
fn a_bundle_replays_with_nothing_but_its_recordings() {
    let project = project();
    project.write("data/swing.csv", walk_csv(2, 25.0));
    project.write(
        "lab/scenarios/own.toml",
        "format = 1\n[[segment]]\nrecording = \"../../data/swing.csv\"\n",
    );
    project.write("lab/gaitrig.toml", "seed = 7\n[settings]\n\"wearer mass\" = \"60 kg\"\n");
    let feature = "Feature: Shared\nScenario: Own motion\nGiven the motion \"own\"\n\
                   When the rig runs for 200 ms\nThen the trace matches its snapshot\n";
    project.write("shared/b.feature", feature);
    shell(&project, "mv features lab/; ln -s ../../shared lab/features/linked");
    project.gaitrig(["run", "lab/features"]).exits(1);
    let mut accept = project.command(["snapshot", "accept"]);
    Ran::from(accept.current_dir(project.path("lab")).output().unwrap()).exits(0);
    gate(&project, &["lab/features"]).exits(0);
    assert!(!project.json("b/manifest.json")["files"].to_string().contains("swing.csv"));

    shell(&project, "rm -r lab shared knee; chmod -x b/firmware/knee");
    verify(&project, &["--replay"]).exits(0).says("every scenario gave the same hash");
    shell(&project, "mkdir archive; mv data archive/");
    verify(&project, &["--replay"]).exits(2).says("swing.csv is missing");
    verify(&project, &["--replay", "--recordings", "archive"]).exits(0);
    append(&project, "archive/data/swing.csv", "2,10,55\n");
    verify(&project, &["--replay", "--recordings", "archive"]).exits(2).says("not the recording");
    verify(&project, &[]).exits(0);
}

#[test]
fn a_cohort_and_what_is_named_by_address_replay() {
    let project = project();
    project.write("lab/any name", walk_csv(2, 25.0));
    project.write("walks/near.csv", walk_csv(1, 20.0));
    project.write("walks/far.toml", motion_at("http://127.0.0.1/far.csv"));
    let cohort = "@SRS-1\nScenario: All\nGiven each recording in \"../walks\"\nThen the knee angle stays below 100 deg\n";
    append(&project, "features/a.feature", cohort);
    gate(&project, &[]).exits(2).says("has not been fetched");
    gate(&project, &["--recordings", "lab"]).exits(0);
    assert!(
        project.path("b/project/walks/far.toml").exists()
            && !project.path("b/project/lab").exists()
    );
    verify(&project, &["--replay"]).exits(0).says("every scenario gave the same hash");

    shell(&project, "mkdir archive; mv lab/* archive/renamed; mv walks archive; rm -r features");
    verify(&project, &["--replay"]).exits(2).says("is missing");
    verify(&project, &["--replay", "--recordings", "archive"]).exits(0);
}

#[test]
fn a_replay_that_differs_fails_and_a_changed_bundle_is_never_run() {
    let project = project();
    wrap_firmware(&project, "touch ran");
    gate(&project, &[]).exits(0);
    project.build_other_firmware("wrapped");
    verify(&project, &[]).exits(0);
    verify(&project, &["--replay"]).exits(1).says("at 90 kg gave another hash");

    shell(&project, "rm ran; touch b/extra");
    verify(&project, &["--replay"]).exits(1).says("added");
    assert!(!project.path("ran").exists());
}

#[test]
fn the_arm_image_passes_on_emu_and_replays() {
    let project = project();
    let feature = "Feature: Time\n@SRS-1 @timing\nScenario: In time\nGiven the motion \"level-walk\"\n\
                   When the rig runs for 50 ms\nThen the tick time stays below 1 ms\n";
    project.write("features/a.feature", feature);
    let image = crate::images::image("shipped");
    gate_with(&project, &["--target", "emu", "--firmware", image.to_str().unwrap(), "--out", "b"])
        .exits(0);
    verify(&project, &["--replay"]).exits(0).says("replaying on emu");
    assert!(
        project.json("b/record.json")["configuration"]["caveats"].to_string().contains("emulated")
    );
}

#[test]
fn a_bundle_has_only_names_that_any_disk_can_hold() {
    let project = project();
    let walk = std::fs::read(crate::support::in_repository("scenarios/level-walk.toml")).unwrap();
    let mut feature = "@SRS-1\nFeature: Names\n".to_owned();
    for name in ["aux.toml", "Walk.toml", "walk.toml", "Lab/a.toml", "lab/b.toml"] {
        project.write(&format!("features/{name}"), &walk);
        feature += &format!("Scenario: {name}\nGiven the motion \"{name}\"\n");
        feature += "When the rig runs for 100 ms\nThen the knee angle stays below 100 deg\n";
    }
    project.write("features/names.feature", feature);
    gate(&project, &[]).exits(0);
    verify(&project, &["--replay"]).exits(0);

    let entries = walkdir::WalkDir::new(project.path("b")).min_depth(1).into_iter().flatten();
    let paths: Vec<String> = entries.map(|it| it.path().to_string_lossy().to_lowercase()).collect();
    assert_eq!(paths.iter().collect::<std::collections::BTreeSet<_>>().len(), paths.len());
    assert!(!paths.iter().any(|path| path.ends_with("/aux.toml")), "{paths:#?}");
}
