//! Files that are whole or absent, whenever the process dies.

use std::fs::{self, File};
use std::io::{self, BufWriter};
use std::path::Path;

/// Has `fill` write a file beside `path`, and then renames it into place. Creates the folder.
pub fn write_atomically(
    path: &Path,
    fill: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let write = || {
        fs::create_dir_all(folder)?;
        // Not `tempfile_in`, which would make the result private to its owner.
        let partial = tempfile::Builder::new()
            .prefix(".partial-")
            .make_in(folder, |path| File::create_new(path))?;
        let mut writer = BufWriter::with_capacity(1 << 16, partial.as_file());
        fill(&mut writer)?;
        writer.into_inner().map_err(io::IntoInnerError::into_error)?;
        let mut partial = partial.into_temp_path();
        gaitrig_platform::replace(&partial, path)?;
        partial.disable_cleanup(true);
        Ok(())
    };
    write().map_err(|error: io::Error| {
        io::Error::new(error.kind(), format!("cannot write {}: {error}", path.display()))
    })
}
