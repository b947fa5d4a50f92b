//! Getting hold of a chip that runs something already.

use rstest::rstest;

use super::rig::Board;

const SECOND_WAY: &str = "trying again";

#[test]
fn the_watchdog_of_a_board_that_was_just_plugged_in_does_not_bite_while_the_probe_attaches() {
    let ran = Board::holding("shipped").run_short("shipped").ends(0, &["passed"; 2]);
    assert!(!ran.said.contains(SECOND_WAY), "{}", ran.said);
}

#[test]
fn a_failed_attach_is_tried_again_with_no_power_cycle_command() {
    Board::start(Some("busy-probe")).run_short("shipped").ends(0, &["passed"; 2]);
}

#[rstest]
fn an_image_that_locks_the_probe_out_is_flashed_over(#[values("swd_pins", "standby")] name: &str) {
    Board::holding(name).run_short("shipped").ends(0, &["passed"; 2]).says(SECOND_WAY);
}

#[test]
fn an_image_that_takes_the_swd_pins_runs_every_scenario() {
    Board::start(None).run_short("swd_pins").ends(0, &["passed"; 2]);
}

#[test]
fn the_reset_pin_ends_a_run_that_neither_the_link_nor_the_debug_port_can() {
    let board = Board::start(Some("cut-wire"));
    board
        .run("swd_pins", &["short.feature", "--name", "Walking"])
        .ends(3, &["error"])
        .says("at 0.1");
    board.expect_no_run_under_way();
}

#[test]
fn the_doctor_tells_of_a_chip_that_answers_only_under_reset_and_leaves_it_running() {
    Board::holding("swd_pins").doctor().says("only under reset").says("answers, as build").exits(0);
}
