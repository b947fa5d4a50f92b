//! No real recording of a healthy walk trips the reference firmware.

use std::fmt::Write;

use walkdir::WalkDir;

use crate::support::Project;
use gaitrig_motion::Motion;

/// Enough for every stumble and spike that the recordings are known for.
const LONGEST_TICKS: u32 = 25_000;

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn every_recording_that_loads_leaves_the_knee_active() {
    let folder = std::env::var("GAITRIG_RECORDINGS").unwrap();
    let mut feature = String::from("Feature: Healthy recordings\n");
    let mut recordings = 0;
    for entry in WalkDir::new(std::fs::canonicalize(folder).unwrap()).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let Ok(motion) = Motion::from_recording(&path) else { continue };
        let ticks = motion.ticks().unwrap().min(LONGEST_TICKS);
        let path = path.display();
        recordings += 1;
        writeln!(
            feature,
            "Scenario: {path}
               Given the recording \"{path}\"
               When the rig runs for {ticks} ms
               Then from 200 ms, the state stays \"active\"
               And the fault code stays \"none\"
               And the knee angle stays between -5.5 deg and 105 deg"
        )
        .unwrap();
    }
    assert!(recordings >= 10, "only {recordings} recordings load");
    let project = Project::new();
    project.write("features/recordings.feature", feature);
    project.gaitrig(["run"]).exits(0);
}
