//! What `gaitrig doctor` says of a rig.

use std::fs::File;

use super::rig::Board;
use crate::support::Project;

#[test]
fn with_no_rig_it_only_lists() {
    Project::new().gaitrig(["doctor"]).exits(0).says("Probes and ports").says("--rig FILE");
}

#[test]
fn it_explains_empty_flash_a_busy_port_and_a_wrong_baud_rate() {
    let board = Board::start(None);
    board.doctor().says("reaches the chip").says("flash is empty").exits(0);
    board.run("shipped", &["short.feature", "--name", "Standing"]).ends(0, &["passed"]);

    let terminal = File::open(board.port()).unwrap();
    terminal.lock().unwrap();
    board.doctor().says("it is busy").exits(3);
    terminal.unlock().unwrap();

    board.set(&format!("port = {{ path = {:?}, baud = 115200 }}", board.port()));
    board.doctor().says("answers at 2000000 baud, not 115200").exits(3);
}
