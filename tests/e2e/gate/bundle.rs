//! What a bundle holds, and that `verify` finds any change to it.

use std::fs;

use super::*;

#[test]
fn verify_finds_a_change_to_any_file_and_any_file_more_or_less() {
    let project = project();
    gate(&project, &[]).exits(0);
    verify(&project, &[]).exits(0).says("its gate passed");

    let manifest = project.json("b/manifest.json");
    let listed = manifest["files"].as_object().unwrap().keys().map(String::as_str);
    for name in listed.chain(["manifest.json", "manifest.json.minisig"]) {
        let path = project.path("b").join(name);
        let original = fs::read(&path).unwrap();
        let mut changed = original.clone();
        // In the signature file this is a letter of the comment that no signature covers.
        changed[25] ^= 1;
        fs::write(&path, changed).unwrap();
        verify(&project, &[]).exits(1).says(name).says("changed");
        fs::write(&path, original).unwrap();
    }

    shell(&project, "mv b signed");
    let tamperings = [
        ("rm results.json", "missing"),
        ("rm -r traces", "missing"),
        ("rm manifest.json.minisig", "missing"),
        ("touch .hidden", "added"),
        ("touch project/features/waivers.toml", "added"),
        ("mkdir traces/empty", "added"),
        ("cp manifest.json traces/", "added"),
        ("ln -s nowhere link", "added"),
        ("mkfifo pipe", "added"),
        ("touch 'project\\features\\a.feature'", "added"),
        ("rm junit.xml; mkfifo junit.xml", "no longer a plain file"),
        ("ln -sf ../signed/junit.xml junit.xml", "no longer a plain file"),
        ("ln -sf ../signed/manifest.json manifest.json", "added"),
        ("rm -r traces; ln -s ../signed/traces traces", "missing"),
        ("echo >> manifest.json.minisig", "was changed"),
        (
            "sed 's/gate passed/gate failed/' ../signed/*.minisig > manifest.json.minisig",
            "was changed",
        ),
    ];
    for (tampering, finding) in tamperings {
        shell(&project, &format!("rm -rf b; cp -R signed b; cd b; {tampering}"));
        verify(&project, &[]).exits(1).says(finding);
    }
}

#[test]
fn a_failed_gate_cannot_be_edited_or_signed_anew_into_a_pass() {
    let project = project();
    append(&project, "features/a.feature", FAILING);
    gate(&project, &[]).exits(1);
    replace(&project, "b/manifest.json", "\"failed\"", "\"passed\"");
    verify(&project, &[]).exits(1).says("the manifest or its signature was changed");
    project.gaitrig(["keygen", "--out", "other"]).exits(0);
    shell(
        &project,
        "minisign -S -s other/gaitrig.key -m b/manifest.json -c 'signature of a gaitrig bundle'",
    );
    verify(&project, &[]).exits(1).says("wrong key");
}

#[test]
fn stock_tools_accept_the_signature_and_the_hashes() {
    let project = project();
    gate(&project, &[]).exits(0);
    shell(&project, "minisign -V -q -p keys/gaitrig.pub -m b/manifest.json");
    let manifest = project.json("b/manifest.json");
    let files = manifest["files"].as_object().unwrap();
    let line = |(name, hash): (&String, &Value)| format!("{}  b/{name}\n", hash.as_str().unwrap());
    let of_firmware = format!("{}  knee\n", manifest["firmware_sha256"].as_str().unwrap());
    project.write("sums", files.iter().map(line).collect::<String>() + &of_firmware);
    shell(&project, "sha256sum --quiet -c sums; cmp knee b/firmware/knee");

    let record = project.json("b/record.json");
    assert_eq!([&record["tester"], &record["result"]["outcome"]], ["A tester", "passed"]);
    assert_eq!(record["software_version"]["sha256"], manifest["firmware_sha256"]);
    assert_eq!(record["procedure"]["features"][0]["name"], "features/a.feature");
    assert_eq!(record["configuration"]["target"], "exec");
    assert!(record["date"].as_str().unwrap().parse::<jiff::Timestamp>().is_ok());
    assert!(
        files.contains_key("report.html")
            && files.contains_key("built-in/scenarios/level-walk.toml")
    );
}

#[test]
fn no_command_writes_over_a_bundle_or_a_users_files() {
    let project = project();
    gate(&project, &[]).exits(0);
    gate(&project, &[]).exits(2).says("not empty");
    project.gaitrig(["run", "--out", "b"]).exits(2).says("signed bundle");
    verify(&project, &[]).exits(0);
    for (out, reason) in
        [("keys", "not empty"), ("knee", "not a folder"), ("features/out", "among the feature")]
    {
        gate_with(&project, &[&ON_EXEC[..], &["--out", out]].concat()).exits(2).says(reason);
    }
    assert_eq!(fs::read_dir(project.path("keys")).unwrap().count(), 2);
}

#[test]
fn the_sabotage_matrix_goes_into_the_bundle_or_the_record_says_that_there_is_none() {
    let project = project();
    let feature = "Feature: Stop\n@SRS-1\nScenario: Stop\nGiven the motion \"level-walk\"\n\
                   When the emergency stop is pressed at 250 ms\nAnd the rig runs for 300 ms\n\
                   Then the drive becomes \"brake\" within 2 ms of the emergency stop\n";
    project.write("features/a.feature", feature);
    gate(&project, &[]).exits(0);
    assert_eq!(project.json("b/record.json")["mutation"], "No sabotage matrix was made.");
    shell(&project, "rm -r b");
    project.gaitrig([&["mutate", "--out", "m"], &ON_EXEC[..]].concat()).exits(1);
    let matrix = project.json("m/mutation.json");
    assert!(matrix["sabotages"].to_string().contains("a--stop"));
    for (option, origin) in
        [(&["--mutate"][..], "the gate made"), (&["--mutation", "m"], "was given")]
    {
        gate(&project, option).exits(0).says(origin);
        assert_eq!(project.json("b/mutation.json"), matrix);
        verify(&project, &[]).exits(0);
        shell(&project, "rm -r b");
    }
    replace(&project, "features/a.feature", "2 ms", "3 ms");
    gate(&project, &["--mutation", "m"]).exits(2).says("of another suite");
    shell(&project, "echo >> knee");
    gate(&project, &["--mutation", "m"]).exits(2).says("of other firmware");
}
