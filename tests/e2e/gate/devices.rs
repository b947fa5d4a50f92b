//! The gate on a device that is not the usual one.

use super::*;

const BASE: &str = "format = 1\nextends = \"re40-knee-ankle\"\n";

#[test]
fn a_bundle_holds_the_devices_files_and_a_baseline_shows_a_change_in_them() {
    let project = project();
    project.write("scenarios/devices/base.toml", BASE);
    project.write("scenarios/devices/mine.toml", "format = 1\nextends = \"base\"\n");
    replace(
        &project,
        "features/a.feature",
        "Given the motion",
        "Given the device \"mine\"\nGiven the motion",
    );
    gate(&project, &[]).exits(0);
    assert_eq!(project.read("b/project/scenarios/devices/base.toml"), BASE);
    assert_eq!(
        project.json("b/record.json")["configuration"]["devices"],
        serde_json::json!(["mine"])
    );

    append(&project, "scenarios/devices/base.toml", "joints.knee.flexion_stop = \"90 deg\"\n");
    let arguments = [&ON_EXEC[..], &["--out", "c", "--baseline", "b"]].concat();
    gate_with(&project, &arguments).exits(0).says("flexion_stop");
    shell(&project, "rm -r scenarios");
    verify(&project, &["--replay"]).exits(0).says("every scenario gave the same hash");
}

#[test]
fn a_script_that_imports_its_neighbour_is_not_signed() {
    let project = Project::new();
    project.gaitrig(["init", "--device", "osl-v2", "--language", "python"]).exits(0);
    project.gaitrig(["keygen", "--out", "keys"]).exits(0);
    gate_with(&project, &["--out", "b"]).exits(0).says("none of the wearer's load");
    project.write("tuning.py", "GAIN = 1\n");
    replace(&project, "controller.py", "import gaitrig", "import gaitrig\nimport tuning");
    gate_with(&project, &["--out", "c"]).exits(1).says("No module named 'tuning'");
}
