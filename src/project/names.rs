//! Finds a project's files by name. One that is nearly right is never passed over in silence, since
//! a default would then stand in for what the user wrote.

use std::path::{Path, PathBuf};

use gaitrig_text::Problem;

/// The file `name` in `folder`, which a project need not have.
pub fn own_file(folder: &Path, name: &str) -> Result<Option<PathBuf>, Problem> {
    let path = folder.join(name);
    if path.symlink_metadata().is_ok() {
        return Ok(Some(path));
    }
    // Saved as text by an editor that hides endings, or typed with one slip.
    let is_near = |other: &str| {
        strsim::damerau_levenshtein(other.strip_suffix(".txt").unwrap_or(other), name) <= 1
            || other == format!("{name}.toml")
    };
    match entries(folder, is_near).into_iter().next() {
        Some(near) => Err(misnamed(&near, name)),
        None => Ok(None),
    }
}

/// The file at the relative path `name` below `folder`, in whichever letter case the disk has it.
pub fn in_any_case(folder: &Path, name: &str) -> Result<Option<PathBuf>, Problem> {
    let mut path = folder.to_owned();
    for part in Path::new(name).components() {
        let written = part.as_os_str().to_string_lossy();
        let lower = written.to_lowercase();
        if path.join(part).symlink_metadata().is_ok() {
            path.push(part);
            continue;
        }
        match &entries(&path, |other| other == lower)[..] {
            [] => {
                let as_text = entries(&path, |other| other == format!("{lower}.txt"));
                return as_text.first().map_or(Ok(None), |near| Err(misnamed(near, &written)));
            }
            [only] => path.clone_from(only),
            [first, second, ..] => {
                let problem =
                    Problem::new(format!("\"{written}\" could be this, or {}", second.display()));
                return Err(problem
                    .in_file(first)
                    .help("write the name in the letter case of one"));
            }
        }
    }
    Ok(Some(path).filter(|path| !path.is_dir()))
}

/// Those whose names, in lower case, fit; sorted.
pub(super) fn entries(folder: &Path, fits: impl Fn(&str) -> bool) -> Vec<PathBuf> {
    let all = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let names = all.map(|entry| entry.file_name());
    let fitting = names.filter(|name| fits(&name.to_string_lossy().to_lowercase()));
    let mut paths: Vec<PathBuf> = fitting.map(|name| folder.join(name)).collect();
    paths.sort();
    paths
}

fn misnamed(path: &Path, meant: &str) -> Problem {
    Problem::new(format!("this file would be passed over, as its name is not {meant}"))
        .in_file(path)
        .help("rename it, or move it away")
}
