//! The bench from outside, with a firmware that only shows what it was sent.

mod encounters;
mod faults;
mod lockstep;
mod mock;
mod realtime;
mod sabotage;
mod sensors;

use gaitrig_bench::{SABOTAGES, SETTINGS, Settings};

#[test]
fn the_manual_lists_every_setting_and_sabotage() {
    let manual = include_str!("../../../../docs/rig.md");
    let settings = SETTINGS.iter().map(|it| {
        let nominal = format!("{} {}", Settings::default().get(it), it.unit);
        format!("| `{}` | {} | {} to {} |", it.name, nominal.trim(), it.lowest, it.highest)
    });
    let sabotages = SABOTAGES.iter().filter(|it| !it.name.starts_with("hidden"));
    for row in settings.chain(sabotages.map(|it| format!("| `{}` | {} |", it.name, it.about))) {
        assert!(manual.contains(&row), "{row}");
    }
}
