//! The bundled suite as a project of its own, for the tasks that grade it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::shell::{Result, root};

/// Snapshots are left out, since they would fail for any change at all.
pub fn copy_less_snapshots(project: &Path) -> Result<()> {
    for folder in ["features", "scenarios"] {
        if project.join(folder).exists() {
            fs::remove_dir_all(project.join(folder))?;
        }
        for path in files_in(folder)? {
            if path.extension().is_some_and(|it| it == "feature" || it == "toml") {
                let text = fs::read_to_string(root().join(&path))?;
                let lines = text.split_inclusive('\n');
                let kept: String =
                    lines.filter(|it| !it.contains("matches its snapshot")).collect();
                fs::create_dir_all(project.join(path.parent().unwrap_or(&path)))?;
                fs::write(project.join(path), kept)?;
            }
        }
    }
    Ok(fs::write(project.join("gaitrig.toml"), "format = 1\n")?)
}

/// The files at or below `path`. All paths start at the repository's root.
pub fn files_in(path: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    let path = path.as_ref();
    if !root().join(path).is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(root().join(path))? {
        files.extend(files_in(path.join(entry?.file_name()))?);
    }
    Ok(files)
}
