//! Locks, stamps, links and permissions.

use std::fs::{self, File, Permissions, TryLockError};
use std::io;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use rustix::fs::OFlags;

/// Changes whenever the file is written or replaced, even if it is then put back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp(u64, u64, i64, i64);

impl Stamp {
    pub fn of(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(|it| Self(it.dev(), it.ino(), it.ctime(), it.ctime_nsec()))
    }
}

/// Keeps other gaitrigs out of a folder. It puts nothing there, and dies with its holder.
pub struct FolderLock {
    _folder: File,
}

impl FolderLock {
    /// `None` if another has it. A disk that has no locks refuses nobody.
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        let folder = File::open(folder)?;
        let is_taken = matches!(folder.try_lock(), Err(TryLockError::WouldBlock));
        Ok((!is_taken).then_some(Self { _folder: folder }))
    }
}

/// Where every user and job of this computer can put a lock. Two jobs need not share `TMPDIR`.
pub fn shared_folder() -> PathBuf {
    "/tmp".into()
}

/// Opens or creates a file that any user may lock; for writing too, if that is allowed.
pub fn open_lock_file(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).custom_flags((OFlags::NOFOLLOW | OFlags::NONBLOCK).bits().cast_signed());
    match options.clone().write(true).create_new(true).open(path) {
        Ok(file) => {
            // Other users must be able to open it, whatever this one's umask.
            let _ = file.set_permissions(Permissions::from_mode(0o666));
            Ok(file)
        }
        Err(error) if fs::symlink_metadata(path).is_err() => Err(error),
        Err(_) => options.clone().write(true).open(path).or_else(|_| options.open(path)),
    }
}

/// A new file that only its owner may write, and if `is_secret`, read.
pub fn create_private(path: &Path, is_secret: bool) -> io::Result<File> {
    let mode = if is_secret { 0o600 } else { 0o644 };
    File::options().write(true).create_new(true).mode(mode).open(path)
}

/// Makes `path` read as `original` does, and leaves the original's [`Stamp`] alone.
pub fn link_or_copy(original: &Path, path: &Path) -> io::Result<()> {
    symlink(original, path)
}

/// Renames a file or a folder, over a file that may be there and may be open.
pub fn replace(from: &Path, to: &Path) -> io::Result<()> {
    fs::rename(from, to)
}

/// Absolute and with links resolved, in the form that a user would type.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize()
}
