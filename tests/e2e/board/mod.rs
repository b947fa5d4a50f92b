//! The board target, on the virtual board.

mod doctor;
mod faults;
mod rig;
mod sharing;

use rstest::rstest;
use serde_json::Value;

use crate::background::Process;
use crate::support::each;
use rig::Board;

/// Runs the short feature, which must pass with the hashes that it has on sim.
fn matches_sim(board: &Board, args: &[&str]) -> Process {
    board.project.gaitrig(["run", "short.feature"]).exits(0);
    let on_sim = each(&board.project.results(), "trace_hash");
    assert!(on_sim.iter().all(Value::is_string));
    let mut run = board.run("shipped", &[&["short.feature"], args].concat());
    run.ends(0, &["passed"; 2]);
    assert_eq!(each(&run.results(), "trace_hash"), on_sim);
    run
}

#[test]
fn a_flashed_board_gives_the_hashes_of_sim_in_both_modes() {
    let mut board = Board::start(None);
    let lockstep = matches_sim(&board, &[]);
    assert!(lockstep.results()["caveats"].to_string().contains("not hardware"));
    let realtime = matches_sim(&board, &["--realtime"]);
    assert!(realtime.said().contains("overruns: 0"), "{}", realtime.said());
    assert!(lockstep.said().contains("flashing") && !realtime.said().contains("flashing"));

    board.process.signal("TERM");
    board.process.end().exits(0);
    assert!(std::fs::symlink_metadata(board.port()).is_err());
}

#[rstest]
#[case("boot-message")]
#[case("port-returns")]
fn what_a_healthy_board_may_do_at_a_reset_changes_nothing(#[case] habit: &str) {
    matches_sim(&Board::start(Some(habit)), &[]);
}
