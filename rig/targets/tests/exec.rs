//! The exec target against programs that misbehave, and the options that `open` refuses.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use gaitrig_bench::{Session, Target, TargetError};
use gaitrig_targets::{OpenError, Options, TargetKind, open};
use rstest::rstest;
use tempfile::TempDir;

fn options(kind: TargetKind, firmware: Option<&Path>, rig: Option<&str>) -> Options {
    let (firmware, rig) = (firmware.map(PathBuf::from), rig.map(PathBuf::from));
    Options { kind, firmware, rig, cancel: Default::default() }
}

fn refusal(options: &Options) -> String {
    match open(options) {
        Err(OpenError::Refused(problem)) => problem.to_string(),
        _ => panic!("{options:?} was not refused"),
    }
}

/// Written by another process: while this one held the file open, a parallel test's fork would
/// inherit it, and the system would then refuse to run it.
fn file(text: &str, mode: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("my program");
    let script = r#"printf '%s\n' "$1" > "$3" && chmod "$2" "$3""#;
    let writer = Command::new("sh").args(["-c", script, "sh", text, mode]).arg(&path).status();
    assert!(writer.unwrap().success());
    (folder, path)
}

fn launch(script: &str) -> (TempDir, Box<dyn Target>) {
    let (folder, path) = file(&format!("#!/bin/sh\n{script}"), "755");
    let launcher = open(&options(TargetKind::Exec, Some(&path), None)).unwrap();
    (folder, launcher.launch().unwrap())
}

fn firmware_failure<T>(result: Result<T, TargetError>) -> String {
    match result.err() {
        Some(TargetError::Firmware(message)) => message,
        other => panic!("expected a firmware failure, got {other:?}"),
    }
}

#[rstest]
#[case::exits("echo 'no motor' >&2; exit 3", &["exited with status 3", "no motor"])]
#[case::exits_happily("exit 0", &["exited with status 0"])]
#[case::crashes("kill -s SEGV $$", &["SIGSEGV"])]
#[case::leaves_a_child_on_the_pipes("exec 3<&0; sleep 600 <&3 & exit 4", &["exited with status 4"])]
#[case::closes_its_output("exec sleep 600 >&-", &["closed its standard output"])]
#[case::stalls("echo waiting >&2; sleep 600", &["gave no answer for 5 s", "waiting"])]
#[case::dribbles("while :; do printf x; sleep 0.2; done", &["gave no answer", "printing \"xx"])]
#[case::echoes("cat", &["gave no answer"])]
#[case::prints_rubbish("echo oops >&2; yes rubbish", &["sent no identity", "rubbish", "oops"])]
#[case::floods_stderr("seq 200000 >&2; printf '\\033[2J' >&2; exit 1", &["200000\n  \u{fffd}[2J"])]
fn a_broken_program_fails_with_the_end_of_its_stderr(#[case] script: &str, #[case] says: &[&str]) {
    let (_folder, mut target) = launch(script);
    let message = firmware_failure(Session::open(&mut *target));
    assert!(says.iter().all(|part| message.contains(part)), "{message}");
    assert!(message.len() < 3000, "{message}");
}

#[test]
fn a_program_that_stops_reading_cannot_block_the_rig() {
    let (_folder, mut target) = launch("sleep 600");
    target.reset().unwrap();
    let message = firmware_failure(target.send(&vec![1; 4 << 20]));
    assert!(message.contains("stopped reading its standard input"), "{message}");
}

#[test]
#[cfg(target_os = "linux")]
fn each_reset_starts_a_new_process_and_ends_the_last_one_with_its_children() {
    fn wait_until_gone(pid: &str) {
        let deadline = Instant::now() + Duration::from_secs(30);
        let stat = format!("/proc/{}/stat", pid.trim());
        while std::fs::read_to_string(&stat).is_ok_and(|stat| !stat.contains(") Z ")) {
            assert!(Instant::now() < deadline, "process {pid} lives on");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
    fn restart(target: &mut dyn Target) -> String {
        let mut pids = Vec::new();
        target.reset().unwrap();
        target.receive(&mut pids).unwrap();
        String::from_utf8(pids).unwrap()
    }
    let (_folder, mut target) = launch("trap '' TERM HUP; sleep 600 & echo $$ $!; wait");
    let (first, second) = (restart(&mut *target), restart(&mut *target));
    assert_ne!(first, second);
    first.split(' ').for_each(wait_until_gone);
    drop(target);
    second.split(' ').for_each(wait_until_gone);
}

#[rstest]
#[case::not_executable("#!/bin/sh", "644", "chmod +x")]
#[case::no_interpreter("#!/no/such/shell", "755", "interpreter")]
#[case::foreign_binary("\x7fELF for another machine", "755", "--target emu")]
fn a_file_that_cannot_run_is_refused(#[case] text: &str, #[case] mode: &str, #[case] cure: &str) {
    let (_folder, path) = file(text, mode);
    let message = refusal(&options(TargetKind::Exec, Some(&path), None));
    assert!(message.contains(cure) && message.contains("my program"), "{message}");
}

#[rstest]
#[case(TargetKind::Sim, Some("knee.elf"), None, "not --firmware")]
#[case(TargetKind::Sim, None, Some("rig.toml"), "--rig has no meaning")]
#[case(TargetKind::Emu, Some("knee.elf"), Some("rig.toml"), "--rig has no meaning")]
#[case(TargetKind::Exec, None, None, "add --firmware PROGRAM")]
#[case(TargetKind::Board, Some("knee.elf"), None, "add --rig FILE")]
#[case(TargetKind::Board, None, Some("rig.toml"), "add --firmware FILE.elf")]
#[case::a_folder(TargetKind::Exec, Some("src"), None, "the path of the program")]
#[case::only_on_the_path(TargetKind::Exec, Some("cat"), None, "the path of the program")]
fn options_that_do_not_fit_are_refused(
    #[case] kind: TargetKind,
    #[case] firmware: Option<&str>,
    #[case] rig: Option<&str>,
    #[case] says: &str,
) {
    let message = refusal(&options(kind, firmware.map(Path::new), rig));
    assert!(message.contains(says), "{message}");
}
