//! `gaitrig gate --results`.

use super::*;

fn run(project: &Project, more: &[&str]) -> Ran {
    project.gaitrig([&["run"], &ON_EXEC[..], more].concat())
}

fn edit_results(project: &Project, edit: impl FnOnce(&mut Value)) {
    let mut results = project.json("r/results.json");
    edit(&mut results);
    project.write("r/results.json", results.to_string());
}

#[test]
fn merged_shards_give_the_bundle_that_the_gates_own_run_gives() {
    let project = project();
    run(&project, &["--shard", "1/2", "--out", "one"]).exits(0);
    run(&project, &["--shard", "2/2", "--out", "two"]).exits(0);
    project.gaitrig(["merge", "one", "two", "--out", "r"]).exits(0);
    gate(&project, &["--results", "one"]).exits(2).says("of one shard");
    gate(&project, &[]).exits(0);
    shell(&project, "mv b own");
    gate(&project, &["--results", "r"]).exits(0);
    verify(&project, &["--replay"]).exits(0);
    shell(&project, "cmp b/results.json own/results.json; diff -r b/traces own/traces");
}

#[test]
fn results_of_anything_else_are_refused() {
    let project = project();
    let refused = |reason| gate(&project, &["--results", "r"]).exits(2).says(reason);
    run(&project, &["--out", "r", "--seed", "2"]).exits(0);
    refused("another seed");
    run(&project, &["--out", "r", "--name", "Walking"]).exits(0);
    refused("a filtered run");
    project.gaitrig(["run", "--out", "r"]).exits(0);
    refused("another target");
    run(&project, &["--out", "r"]).exits(0);
    replace(&project, "features/a.feature", "100 deg", "99 deg");
    refused("another suite");
    replace(&project, "features/requirements.toml", "its range", "its span");
    refused("other requirements");
    shell(&project, "echo >> knee");
    refused("other firmware");
    assert!(!project.path("b").exists());
}

#[test]
fn results_that_were_edited_do_not_pass() {
    let project = project();
    append(&project, "features/a.feature", FAILING);
    run(&project, &["--out", "real"]).exits(1);
    let with_edit = |edit: fn(&mut Value)| {
        shell(&project, "rm -rf r b; cp -R real r");
        edit_results(&project, edit);
        gate(&project, &["--results", "r"])
    };
    with_edit(|it| it["outcome"] = "passed".into()).exits(1).says("ended as failed");
    with_edit(|it| it["scenarios"][2]["outcome"] = "passed".into())
        .exits(2)
        .says("does not follow");
    with_edit(|it| {
        it["scenarios"][2]["outcome"] = "passed".into();
        it["scenarios"][2]["checks"][0]["outcome"] = "passed".into();
    })
    .exits(2)
    .says("does not follow");
    with_edit(|it| it["scenarios"][0]["checks"][0]["margin"] = 999.into())
        .exits(2)
        .says("does not follow");
    with_edit(|it| it["scenarios"][0]["trace"] = Value::Null)
        .exits(2)
        .says("do not name this trace");
    with_edit(|it| it["scenarios"][0]["trace_hash"] = "00".into())
        .exits(2)
        .says("does not have the hash");
    with_edit(|it| it["scenarios"][0]["requirements"][0] = "SRS-2".into())
        .exits(2)
        .says("not as in this suite");
    with_edit(|it| drop(it["scenarios"].as_array_mut().unwrap().pop()))
        .exits(2)
        .says("lack a scenario");
    with_edit(|it| it["scenarios"][2]["outcome"] = "error".into())
        .exits(3)
        .says("no waiver can cover");
    with_edit(|it| it["scenarios"][1]["points"][1]["trace_hash"] = "00".into())
        .exits(1)
        .says("at 90 kg gave another hash");
}
