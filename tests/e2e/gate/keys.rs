//! `gaitrig keygen`, and the keys that the gate takes.

use std::os::unix::fs::PermissionsExt;

use super::*;

#[test]
fn keygen_keeps_the_secret_key_private_and_overwrites_nothing() {
    let project = Project::new();
    project.gaitrig(["keygen", "--out", "new/keys"]).exits(0);
    let mode = project.path("new/keys/gaitrig.key").metadata().unwrap().permissions().mode();
    assert_eq!(mode & 0o777, 0o600);
    let public = project.read("new/keys/gaitrig.pub");
    project.gaitrig(["keygen", "--out", "new/keys"]).exits(2).says("exists already");
    shell(&project, "rm new/keys/gaitrig.key");
    project.gaitrig(["keygen", "--out", "new/keys"]).exits(2).says("gaitrig.pub");
    assert_eq!(project.read("new/keys/gaitrig.pub"), public);
    assert!(!project.path("new/keys/gaitrig.key").exists());
    project.gaitrig(["keygen", "--encrypt", "--out", "locked"]).exits(2).says("no terminal");
}

#[test]
fn a_key_from_stock_minisign_signs_and_another_key_does_not_verify() {
    let project = project();
    shell(
        &project,
        "mv keys other; mkdir keys; minisign -G -W -s keys/gaitrig.key -p keys/gaitrig.pub >/dev/null",
    );
    gate(&project, &[]).exits(0);
    verify(&project, &[]).exits(0);
    project
        .gaitrig(["verify", "b", "--public-key", "other/gaitrig.pub"])
        .exits(1)
        .says("wrong key");
    project
        .gaitrig(["verify", "b", "--public-key", "keys/gaitrig.key"])
        .exits(2)
        .says("not a public key");
}

#[test]
fn an_encrypted_key_takes_its_password_from_the_environment() {
    let project = project();
    shell(&project, "rm -r keys");
    let with_password = |arguments: &[&str]| {
        Ran::from(
            project.command(arguments).env("GAITRIG_KEY_PASSWORD", "secret").output().unwrap(),
        )
    };
    with_password(&["keygen", "--encrypt", "--out", "keys"]).exits(0);
    gate(&project, &[]).exits(2).says("GAITRIG_KEY_PASSWORD");
    with_password(&[&SIGNED[..], &ON_EXEC, &["--out", "b"]].concat()).exits(0);
    verify(&project, &[]).exits(0);
}
