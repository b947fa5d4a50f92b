//! What the rest of gaitrig relies on, on whichever system this runs. `cargo xtask windows` runs it
//! under Wine.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, process, thread};

use gaitrig_platform::*;

const ROLE: &str = "GAITRIG_TEST_ROLE";
/// For what must happen, however busy the computer is.
const LONG: Duration = Duration::from_secs(60);
/// For what never happens.
const SHORT: Duration = Duration::from_millis(200);

fn main() {
    if let Ok(role) = env::var(ROLE) {
        return play(&role);
    }
    let tests: [fn(&Path); 8] = [
        every_byte_passes_unchanged_while_stderr_floods,
        a_deaf_and_silent_program_is_late,
        a_status_and_a_crash_are_told_apart,
        a_grandchild_dies_with_its_group,
        a_folder_has_one_holder_under_any_name,
        a_stamp_shows_a_file_that_was_put_back,
        an_open_file_can_be_replaced,
        the_stack_holds_four_megabytes,
    ];
    tests.iter().for_each(|test| test(tempfile::tempdir().unwrap().path()));
    println!("{} passed, 0 failed", tests.len());
}

fn child(role: &str) -> Command {
    let mut command = Command::new(env::current_exe().unwrap());
    command.env(ROLE, role);
    command
}

fn play(role: &str) {
    match role {
        "echo" => {
            let mut bytes = [0; 256];
            io::stdin().read_exact(&mut bytes).unwrap();
            eprint!("{}last", "x".repeat(300_000));
            io::stdout().write_all(&bytes).unwrap();
            io::stdout().flush().unwrap();
            process::exit(7);
        }
        "abort" => process::abort(),
        "parent" => _ = child("holder").status(),
        "holder" => {
            let _lock = FolderLock::take(Path::new(".")).unwrap().unwrap();
            println!();
            thread::sleep(2 * LONG);
        }
        _ => thread::sleep(2 * LONG),
    }
}

fn every_byte_passes_unchanged_while_stderr_floods(_: &Path) {
    let (mut pipes, deadline) = (Piped::start(child("echo")).unwrap(), Instant::now() + LONG);
    let (sent, mut received): (Vec<u8>, _) = ((0..=255).collect(), Vec::new());
    pipes.write(&sent, deadline).unwrap();
    while pipes.read(&mut received, deadline).is_ok() {}
    assert_eq!(pipes.read(&mut received, deadline), Err(Stuck::Closed));
    assert_eq!(received, sent);
    let tail = pipes.into_stderr_tail();
    assert!(tail.ends_with(b"xlast") && tail.len() < 10_000);
}

fn a_deaf_and_silent_program_is_late(_: &Path) {
    let mut pipes = Piped::start(child("sleep")).unwrap();
    assert_eq!(pipes.read(&mut Vec::new(), Instant::now() + SHORT), Err(Stuck::Late));
    assert_eq!(pipes.write(&vec![0; 4 << 20], Instant::now() + SHORT), Err(Stuck::Late));
    assert_eq!(pipes.group.ending(Duration::ZERO), None);
}

fn a_status_and_a_crash_are_told_apart(folder: &Path) {
    let mut pipes = Piped::start(child("echo")).unwrap();
    pipes.write(&[0; 256], Instant::now() + LONG).unwrap();
    pipes.read(&mut Vec::new(), Instant::now() + LONG).unwrap();
    assert_eq!(pipes.group.ending(LONG), Some(Ending::Status(7)));
    let crashed = ProcessGroup::spawn(child("abort").current_dir(folder)).unwrap().ending(LONG);
    assert!(matches!(crashed, Some(Ending::Crash(_))), "{crashed:?}");
}

fn a_grandchild_dies_with_its_group(folder: &Path) {
    let mut command = child("parent");
    command.current_dir(folder);
    let mut pipes = Piped::start(command).unwrap();
    pipes.read(&mut Vec::new(), Instant::now() + LONG).unwrap();
    let is_held = || FolderLock::take(folder).unwrap().is_none();
    assert!(is_held());
    drop(pipes);
    let deadline = Instant::now() + LONG;
    while is_held() {
        assert!(Instant::now() < deadline, "the grandchild lives on");
        thread::sleep(Duration::from_millis(10));
    }
}

fn a_folder_has_one_holder_under_any_name(folder: &Path) {
    fs::create_dir(folder.join("inner")).unwrap();
    let lock = FolderLock::take(folder).unwrap().unwrap();
    assert!(FolderLock::take(&folder.join("inner/..")).unwrap().is_none());
    assert!(FolderLock::take(&folder.join("inner")).unwrap().is_some());
    drop(lock);
    assert!(FolderLock::take(folder).unwrap().is_some());
}

fn a_stamp_shows_a_file_that_was_put_back(folder: &Path) {
    let path = folder.join("file");
    fs::write(&path, "one").unwrap();
    let before = Stamp::of(&path).unwrap();
    // The clock of a disk is coarse.
    thread::sleep(SHORT);
    link_or_copy(&path, &folder.join("link")).unwrap();
    assert_eq!(fs::read(folder.join("link")).unwrap(), b"one");
    assert_eq!(Stamp::of(&path).unwrap(), before);
    ["two", "one"].iter().for_each(|text| fs::write(&path, text).unwrap());
    assert_ne!(Stamp::of(&path).unwrap(), before);
}

fn an_open_file_can_be_replaced(folder: &Path) {
    let [old, new] = ["old", "new"].map(|name| {
        fs::write(folder.join(name), name).unwrap();
        folder.join(name)
    });
    let reader = File::open(&old).unwrap();
    thread::spawn(move || {
        thread::sleep(SHORT);
        drop(reader);
    });
    replace(&new, &old).unwrap();
    assert_eq!(fs::read(&old).unwrap(), b"new");
}

fn the_stack_holds_four_megabytes(_: &Path) {
    fn depth(left: usize) -> usize {
        let mut page = [1_u8; 4096];
        let below = if left > 1 { depth(left - 1) } else { 0 };
        below + usize::from(std::hint::black_box(&mut page)[0])
    }
    assert_eq!(with_large_stack(|| depth(1024)), 1024);
}
