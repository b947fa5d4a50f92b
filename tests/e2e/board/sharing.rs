//! Runs that want the same rig, and runs that are cut short.

use super::rig::Board;
use crate::background::{Process, wait_until};

fn wait_in_line(board: &Board, holder: &Process) -> Process {
    let run = board.run_short("shipped");
    let notice = format!("which process {} has", holder.id());
    wait_until("the run waits for the lock", || run.said().contains(&notice));
    run
}

#[test]
fn a_second_run_waits_until_its_limit_or_an_interruption_or_the_holders_death() {
    let board = Board::start(None);
    let holder = board.occupy();
    let (mut patient, mut interrupted) =
        (wait_in_line(&board, &holder), wait_in_line(&board, &holder));

    interrupted.signal("INT");
    interrupted.ends(3, &["error"; 2]).says("interrupted");
    board.set("limits.lock_s = 0.2");
    board.run_short("shipped").ends(3, &["error"; 2]).says("still in use by process");
    board.doctor().says("in use by process").exits(3);

    holder.signal("KILL");
    patient.ends(0, &["passed"; 2]);
}

#[test]
fn sigterm_keeps_the_results_so_far_and_leaves_the_firmware_out_of_its_run() {
    let board = Board::start(None);
    let mut run = board.occupy();
    run.signal("TERM");
    run.ends(3, &["passed", "error", "error"]);

    board.expect_no_run_under_way();
    board.doctor().says("answers, as build").says("a round trip takes").exits(0);
}
