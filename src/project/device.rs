//! Finds the device that a project or a step names.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use gaitrig_bench::{Device, DeviceFile};
use gaitrig_text::{Problem, folded};

use super::{SCENARIOS, in_any_case};

pub const DEVICES: &str = "devices";

/// The devices that steps name, by their files or else by their names. Each is read once, so that
/// the target and the plans have the same one.
#[derive(Debug, Default)]
pub struct Named(Mutex<BTreeMap<PathBuf, Result<&'static Device, Problem>>>);

impl Named {
    /// As [`load`].
    pub fn get(&self, root: &Path, folder: &Path, name: &str) -> Result<&'static Device, Problem> {
        let file = find(root, folder, name)?;
        let key = file.map_or_else(|| folded(name).into(), |it| it.canonicalize().unwrap_or(it));
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(key).or_insert_with(|| load(root, folder, name)).clone()
    }
}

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_one_device_by_any_of_its_names() {
        let (root, named) = (tempfile::tempdir().unwrap(), Named::default());
        let (root, file) = (root.path(), "scenarios/devices/mine.toml");
        std::fs::create_dir_all(root.join("scenarios/devices")).unwrap();
        std::fs::write(root.join(file), "format = 1\nextends = \"osl-v2\"\n").unwrap();
        let [by_name, by_path, other] =
            ["mine", file, "osl-v2"].map(|name| named.get(root, root, name).unwrap());
        assert!(std::ptr::eq(by_name, by_path) && !std::ptr::eq(by_name, other));
    }
}
