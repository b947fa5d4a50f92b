//! gaitrig removes its own earlier verdicts, and none of the user's files.

use rstest::rstest;

use crate::support::{Project, each};

const STEPS: &str = "Given the motion \"standing\"\nAnd the wearer weighs any value between 60 kg and 70 kg\n\
                     When the rig runs for 20 ms\nThen the knee angle stays below 110 deg";

#[rstest]
#[case("run", "report.html", "<html>mine</html>")]
#[case("run", "junit.xml", "<testsuites name=\"pytest\"/>")]
#[case("run", "results.json", "{\"format\": 1, \"scenarios\": []}")]
#[case("run --no-such-option", "report.html", "mine")]
#[case("search", "search.json", "[]")]
#[case("mutate", "junit.xml", "mine")]
#[case("mutate", "mutation.json", "{}")]
#[case("merge shard", "report.html", "mine")]
#[case("check log.csv features/a.feature", "results.json", "mine")]
fn a_file_that_only_shares_a_name_is_kept(
    #[case] command: &str,
    #[case] name: &str,
    #[case] text: &str,
) {
    let (project, path) = (Project::with_steps(STEPS), format!("mine/{name}"));
    project.write(&path, text);
    let ran = project.gaitrig(command.split(' ').chain(["--out", "mine"])).exits(2);
    assert!(
        ran.said.contains("did not write this file") || command.contains("--no"),
        "{}",
        ran.said
    );
    assert_eq!(project.read(path), text);
}

#[rstest]
#[case::setting("run", "[settings]\n\"wearer mas\" = \"80 kg\"")]
#[case::not_toml("run", "seed = = 1")]
#[case::later_format("run", "format = 99")]
#[case::unused_firmware("run", "firmware = \"knee\"")]
#[case::path("run features/typo.feature", "")]
#[case::option("run --shard 3/2", "")]
#[case::watch("run --watch", "seed = = 1")]
#[case::mutate("mutate", "seed = = 1")]
fn a_refused_run_leaves_no_earlier_pass(#[case] command: &str, #[case] flaw: &str) {
    let project = Project::with_steps(STEPS);
    project.write("gaitrig.toml", "out = \"res\"\n");
    project.gaitrig(["run"]).exits(0);
    project.write("res/traces/mine.mcap", "mine");
    project.write("gaitrig.toml", format!("out = \"res\"\n{flaw}\n"));
    project.gaitrig(command.split(' ')).exits(2);
    let left = walkdir::WalkDir::new(project.path("res")).min_depth(1).into_iter();
    let left: Vec<_> = left.map(|it| it.unwrap().file_name().to_owned()).collect();
    assert_eq!(left, ["traces", "mine.mcap"]);
}

#[test]
fn a_refused_search_leaves_no_earlier_pass() {
    let project = Project::with_steps(STEPS);
    project.gaitrig(["search", "--budget", "2"]).exits(0);
    project.write("gaitrig.toml", "seed = = 1");
    project.gaitrig(["search"]).exits(2);
    assert!(!project.path("gaitrig-out/search.json").exists());
}

#[test]
fn no_command_writes_over_its_input_or_a_real_rig_file() {
    let project = Project::with_steps(STEPS);
    project.gaitrig(["run"]).exits(0);
    let trace = format!("gaitrig-out/{}", each(&project.results(), "trace")[0].as_str().unwrap());
    std::os::unix::fs::symlink("gaitrig-out", project.path("gaitrig-link")).unwrap();
    let export = |out: &str| project.gaitrig(["export", &trace, "--format", "csv", "--out", out]);
    for out in [
        trace.clone(),
        format!("./{trace}"),
        trace.replace("-out", "-link"),
        format!("new/../{trace}"),
    ] {
        export(&out).exits(2).says("would overwrite");
    }
    project.write("bundle/manifest.json.minisig", "");
    export("bundle/traces/walk.csv").exits(2).says("signed bundle");
    export("new/walk.csv").exits(0);

    project.write("rig.toml", "format = 1\n");
    project.gaitrig(["virtual-board", "--rig-out", "rig.toml"]).exits(2).says("did not write");
}
