//! The exec target: the example in C, and a program that outstays its welcome.

use std::fs;
use std::process::Command;

use crate::background::{Process, wait_until};
use crate::support::{Project, each};

const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/firmware/c-example");

#[test]
fn the_c_example_passes_its_checks_and_fails_them_when_it_is_weakened() {
    let project = Project::new();
    let run = |source: &str| {
        project.write("knee.c", source);
        let compiler = Command::new("cc")
            .args(["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "-I", EXAMPLE])
            .args([project.path("knee.c"), "-o".into(), project.path("knee")])
            .status();
        assert!(compiler.unwrap().success());
        project.gaitrig(["run", EXAMPLE, "--target", "exec", "--firmware", "knee"])
    };
    let source = fs::read_to_string(format!("{EXAMPLE}/echo_knee.c")).unwrap();
    run(&source).exits(0);
    assert_eq!(each(&project.results(), "outcome"), ["passed"; 4]);
    run(&source.replace("DUTY_PER_DEG 0.06f", "DUTY_PER_DEG 0.006f")).exits(1);
    let check = &project.results()["scenarios"][0]["checks"][0];
    assert!(check["step"].to_string().contains("tracking error"));
    assert_eq!(check["outcome"], "failed");
}

#[test]
#[cfg(target_os = "linux")]
fn a_program_and_its_children_die_with_gaitrig() {
    let project = Project::with_steps(
        "Given the motion \"standing\"\nWhen the rig runs for 1 s\nThen the knee angle stays below 9 deg",
    );
    // The Hello comes only once gaitrig has the program in hand.
    let script =
        "#!/bin/sh\nhead -c 1 >/dev/null\nsleep 600 &\necho $$ $! > new; mv new pids; wait";
    let write = r#"printf '%s\n' "$0" > "$1"; chmod +x "$1""#;
    let writer = Command::new("sh").args(["-c", write, script]).arg(project.path("stall")).status();
    assert!(writer.unwrap().success());

    let run = Process::start(&project, &["run", "--target", "exec", "--firmware", "stall"]);
    wait_until("the program has started its child", || project.path("pids").exists());
    run.signal("KILL");
    for pid in project.read("pids").split_whitespace() {
        let stat = || fs::read_to_string(format!("/proc/{pid}/stat"));
        wait_until("the program is gone", || stat().map_or(true, |stat| stat.contains(") Z ")));
    }
}
