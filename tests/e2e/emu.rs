//! `--target emu`, with and without `--realtime`.

use rstest::rstest;

use crate::images;
use crate::support::{Project, Ran, each};

fn standing(checks: &str) -> Project {
    Project::with_steps(&format!(
        "Given the motion \"standing\"\nWhen the rig runs for 0.6 s\n{checks}"
    ))
}

fn run_on_emu(project: &Project, image: &str, options: &[&str]) -> Ran {
    let elf = images::image(image);
    project.gaitrig(
        [&["run", "--target", "emu", "--firmware", elf.to_str().unwrap()], options].concat(),
    )
}

#[rstest]
fn the_image_gives_the_hash_of_sim(#[values(&[][..], &["--realtime"])] options: &[&str]) {
    let project = standing("Then from 200 ms, the state stays \"active\"");
    project.gaitrig(["run"]).exits(0);
    let on_sim = each(&project.results(), "trace_hash");
    run_on_emu(&project, "shipped", options).exits(0);
    assert_eq!(each(&project.results(), "trace_hash"), on_sim);
    assert!(project.read("gaitrig-out/results.json").contains("are an estimate"));
}

#[rstest]
#[case("endless_loop", "hung")]
#[case("hard_fault", "hard fault")]
fn a_broken_image_fails_though_its_checks_held_until_then(#[case] image: &str, #[case] what: &str) {
    let project = standing("Then the knee angle stays below 100 deg");
    run_on_emu(&project, image, &[]).exits(1).says(what).says(&format!("examples/{image}.rs:"));
    assert_eq!(each(&project.results(), "outcome"), ["failed"]);
}

#[rstest]
#[case("Then the tick time stays below 119 us", &[])]
#[case("Then the overruns stays below 1", &["--realtime"])]
#[case("Then the tick jitter stays below 10 us", &["--realtime"])]
fn only_the_slow_image_breaks_a_timing_check(#[case] check: &str, #[case] options: &[&str]) {
    let project = standing(check);
    run_on_emu(&project, "shipped", options).exits(0);
    run_on_emu(&project, "slow_tick", options).exits(1);
    assert_eq!(each(&project.results(), "outcome"), ["failed"]);
}

#[test]
fn a_file_that_is_no_image_is_refused() {
    let project = standing("Then the knee angle stays below 100 deg");
    let arguments = ["run", "--target", "emu", "--firmware", "features/a.feature"];
    project.gaitrig(arguments).exits(2).says("not an ELF file");
}
