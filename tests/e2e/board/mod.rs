//! The board target, on the virtual board.

mod attaching;
mod doctor;
mod faults;
mod rig;
mod sharing;

use std::str::FromStr;
use std::time::Duration;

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
    let board = Board::start(None);
    let lockstep = matches_sim(&board, &[]);
    assert!(lockstep.results()["caveats"].to_string().contains("not hardware"));
    let realtime = matches_sim(&board, &["--realtime"]);
    assert!(realtime.said().contains("overruns: 0"), "{}", realtime.said());
    assert!(lockstep.said().contains("flashing") && !realtime.said().contains("flashing"));
}

#[rstest]
fn a_board_that_ends_leaves_only_a_rig_file_that_was_edited(
    #[values(false, true)] is_edited: bool,
) {
    let mut board = Board::start(None);
    let port = board.port();
    if is_edited {
        board.set("limits.reply_s = 60");
    }
    board.process.signal("TERM");
    board.process.end().exits(0);
    assert!(std::fs::symlink_metadata(port).is_err());
    assert_eq!(board.project.path("rig.toml").exists(), is_edited);
}

#[test]
fn the_virtual_board_waits_for_a_host_that_stalls_in_real_time() {
    let board = Board::start(None);
    let mut run = board.run_paced(3000);
    // Stalls are spread over the whole run, so that some fall in its second pass.
    while !run.has_ended() {
        run.signal("STOP");
        std::thread::sleep(Duration::from_millis(400));
        run.signal("CONT");
        std::thread::sleep(Duration::from_millis(200));
    }
    run.ends(0, &["passed"]);
}

#[test]
fn the_expected_duration_is_a_round_trip_for_each_tick() {
    let board = Board::start(None);
    let said = board.occupy().said();
    let line = said.lines().find_map(|it| it.strip_prefix("expected duration: about ")).unwrap();
    let (duration, round_trip) = line.split_once(", at a round trip of ").unwrap();
    let round_trip_ms: f64 = round_trip.trim_end_matches(" ms").parse().unwrap();
    let unit_s = |unit| ["s", "min", "h"].iter().position(|it| *it == unit).unwrap() as i32;
    let words: Vec<_> = duration.split(' ').collect();
    let part_s = |part: &[_]| f64::from_str(part[0]).unwrap() * 60_f64.powi(unit_s(part[1]));
    let duration_s: f64 = words.chunks(2).map(part_s).sum();
    // Three million ticks. Both figures are rounded, and each of three boots may take 10 s.
    let bounds_s = 3000.0 * (round_trip_ms - 0.005)..3000.0 * (round_trip_ms + 0.005) + 120.0;
    assert!(bounds_s.contains(&duration_s), "{line}");
}

/// The stall begins at 100 ms, when the shorter run has no tick left to send.
#[rstest]
fn a_host_that_stalls_for_a_second_loses_no_report(#[values(600, 2500)] length_ms: u32) {
    let board = Board::start(Some("stalled-host"));
    board.run_paced(length_ms).ends(0, &["passed"]).says("overruns: 0");
}

#[rstest]
#[case("boot-message")]
#[case("port-returns")]
fn what_a_healthy_board_may_do_at_a_reset_changes_nothing(#[case] habit: &str) {
    matches_sim(&Board::start(Some(habit)), &[]);
}
