//! The bench from outside, with a firmware that only shows what it was sent.

mod any_device;
mod encounters;
mod faults;
mod lockstep;
mod mock;
mod realtime;
mod sabotage;
mod sensors;

use gaitrig_bench::Device;

#[test]
fn the_manual_lists_every_setting_and_sabotage() {
    let manual = include_str!("../../../../docs/device-files.md");
    let device = Device::load("osl-v2", &|_, _| Ok(None)).unwrap();
    let of_joints = device
        .settings()
        .iter()
        .filter(|it| !it.name.contains("noise") && !it.name.contains("bias"));
    for it in of_joints.filter(|it| !it.name.ends_with("resolution")) {
        let is_own_word = it.name.ends_with(" damping") && !it.name.contains("motor")
            || it.name == "ankle height";
        let name = it
            .name
            .strip_prefix("knee ")
            .or(it.name.strip_prefix("ankle "))
            .filter(|_| !is_own_word);
        let range = format!("{} to {} {}", it.lowest, it.highest, it.unit);
        let row =
            format!("| `{}` | {} |", name.unwrap_or(&it.name).replace(' ', "_"), range.trim());
        assert!(manual.contains(&row), "{row}");
    }
    let manual = include_str!("../../../../docs/rig.md");
    let is_plain = |name: &str| !["hidden", " in ", " after "].iter().any(|it| name.contains(it));
    for it in Device::usual().sabotages.iter().filter(|it| is_plain(&it.name)) {
        let row = format!("| `{}` | {} |", it.name, it.about);
        assert!(manual.contains(&row), "{row}");
    }
}
