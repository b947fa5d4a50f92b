//! Each way in which the rig or the firmware can break ends in the outcome that says whose fault
//! it was, and the next scenario runs if it can.

use std::fs;

use rstest::rstest;

use super::rig::Board;
use crate::images::image;

#[rstest]
#[case("port-vanishes", "lost the port")]
#[case("garbled-reply", "no valid frame")]
#[case("garbled-request", "rejected a valid frame")]
#[case("lost-reply", "bytes were lost")]
#[case("cut-wire", "check the wiring")]
fn a_broken_link_is_a_rig_error(#[case] fault: &str, #[case] says: &str) {
    let board = Board::start(Some(fault));
    board.run_short("shipped").ends(3, &["error", "passed"]).says("at 0.").says(says);
}

#[rstest]
#[case("endless-noise", "after the reset, only \"")]
#[case("worn-flash", "verify failed")]
fn a_board_that_does_not_come_up_runs_nothing(#[case] fault: &str, #[case] says: &str) {
    Board::start(Some(fault)).run_short("shipped").ends(3, &["error"; 2]).says(says);
}

#[test]
fn a_starved_queue_is_a_rig_error() {
    Board::start(Some("late-host")).run_paced(1500).ends(3, &["error"]).says("queue run dry");
}

#[rstest]
#[case("endless_loop", &["hung in", "endless_loop.rs:", "CFSR 0x00000000"])]
#[case("watchdog", &["reset by its watchdog", "watchdog.rs:"])]
#[case("hard_fault", &["hard fault", "hard_fault.rs:", "CFSR 0x00008200", "at 0x30000000"])]
#[case("panic", &["panicked in", "panic.rs:"])]
fn broken_firmware_fails_with_its_place(#[case] name: &str, #[case] says: &[&str]) {
    let ran = Board::start(None).run_short(name).ends(1, &["failed", "passed"]);
    says.iter().fold(ran, |ran, words| ran.says(words));
}

#[test]
fn a_stale_image_is_flashed_over_and_one_on_the_wrong_board_is_noticed() {
    let other = Board::start(None);
    other.run_short("shipped").ends(0, &["passed"; 2]);
    other.run_short("hard_fault").ends(1, &["failed", "passed"]);

    let board = Board::start(None);
    board.set(&format!("port.path = {:?}", other.port()));
    board.run_short("shipped").ends(3, &["error"; 2]).says("but the image is build");
}

#[test]
fn an_image_without_a_build_id_is_refused() {
    let board = Board::start(None);
    let mut elf = fs::read(image("shipped")).unwrap();
    let note = elf.windows(8).position(|bytes| bytes == b"\x03\0\0\0GNU\0").unwrap();
    elf[note] = 0x7F;
    board.project.write("anonymous.elf", elf);
    board.run_short("./anonymous.elf").end().says("--build-id").exits(2);
}

#[test]
fn a_frozen_rig_is_given_up_on() {
    let board = Board::start(None);
    board.set("limits.probe_s = 0.5");
    board.process.signal("STOP");
    board.run_short("shipped").ends(3, &["error"; 2]).says("no answer within 0.5 s");
}

#[test]
fn a_rig_that_dies_in_mid_run_ends_every_scenario_that_is_left() {
    let board = Board::start(None);
    let mut run = board.occupy();
    board.process.signal("TERM");
    run.ends(3, &["passed", "error", "error"]);
}

#[test]
fn the_power_is_cycled_once_for_a_board_that_does_not_come_up() {
    let board = Board::start(None);
    board.set(&format!("power_cycle = ['ln', '-s', {:?}, 'plugged-in']", board.port()));
    board.set("port.path = 'plugged-in'\nlimits.boot_s = 5");
    board.run_short("shipped").ends(0, &["passed"; 2]);

    board.set("port.path = 'never-there'\npower_cycle = ['sleep', '600']");
    board.set("limits = { boot_s = 0.2, power_cycle_s = 0.2 }");
    board.run_short("shipped").ends(3, &["error"; 2]).says("`sleep` took over 0.2 s");
}
