//! Finds the device that a project or a step names.

use std::path::{Path, PathBuf};

use gaitrig_bench::{Device, DeviceFile};
use gaitrig_text::Problem;

use super::{SCENARIOS, in_any_case};

pub const DEVICES: &str = "devices";

/// `name` is that of a file in `scenarios/devices/`, of a bundled device, or a path from `folder`
/// or from `root`. In `extends`, a path starts from the folder of the file that gives it.
pub fn load(root: &Path, folder: &Path, name: &str) -> Result<&'static Device, Problem> {
    Device::load(name, &|name, named_by| {
        let extending = named_by.and_then(|DeviceFile { path, .. }| path.as_deref()?.parent());
        find(root, extending.unwrap_or(folder), name)
    })
}

/// The project's own file for that name, if it has one.
pub fn find(root: &Path, folder: &Path, name: &str) -> Result<Option<PathBuf>, Problem> {
    let name = name.replace('\\', "/");
    let stem =
        name.rsplit_once('.').filter(|(_, it)| it.eq_ignore_ascii_case("toml")).map(|(it, _)| it);
    let mut paths = [folder, root].into_iter().map(|it| it.join(&name)).filter(|_| stem.is_some());
    match paths.find(|path| path.is_file()) {
        Some(path) => Ok(Some(path)),
        None => in_any_case(root, &format!("{SCENARIOS}/{DEVICES}/{}.toml", stem.unwrap_or(&name))),
    }
}
