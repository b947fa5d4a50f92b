//! Locks, stamps, links and permissions.

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::{AsRawHandle, OwnedHandle};
use std::path::{Component, Path, PathBuf, Prefix};
use std::time::Duration;
use std::{env, io, ptr, thread};

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_ALREADY_EXISTS, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_BASIC_INFO, FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES,
    FileBasicInfo, GetFileInformationByHandle, GetFileInformationByHandleEx,
};
use windows_sys::Win32::System::Threading::CreateMutexW;

use super::{checked, owned};

/// The pauses between tries at a rename; two seconds in all.
const RENAME_PAUSES_MS: [u64; 8] = [1, 10, 40, 100, 200, 400, 500, 750];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// The volume, and the file's number on it.
    identity: [u32; 3],
    /// FAT keeps no time of change, only that of the last write.
    times: [i64; 2],
}

impl Stamp {
    #[allow(unsafe_code)]
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut options = File::options();
        options.access_mode(FILE_READ_ATTRIBUTES).custom_flags(FILE_FLAG_BACKUP_SEMANTICS);
        let file = options.open(path)?;
        let (mut id, mut basic) =
            (BY_HANDLE_FILE_INFORMATION::default(), FILE_BASIC_INFO::default());
        let (handle, size) = (file.as_raw_handle(), size_of_val(&basic) as u32);
        // SAFETY: the handle is open, and each call fills a structure of the type that it asks for.
        unsafe {
            checked(GetFileInformationByHandle(handle, &raw mut id))?;
            let basic = (&raw mut basic).cast();
            checked(GetFileInformationByHandleEx(handle, FileBasicInfo, basic, size))?;
        }
        Ok(Self {
            identity: [id.dwVolumeSerialNumber, id.nFileIndexHigh, id.nFileIndexLow],
            times: [basic.ChangeTime, basic.LastWriteTime],
        })
    }
}

/// A folder cannot be locked, so this is an object that is named after it.
pub struct FolderLock {
    _mutex: OwnedHandle,
}

impl FolderLock {
    #[allow(unsafe_code)]
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        let [volume, high, low] = Stamp::of(folder)?.identity;
        let name = format!("Global\\gaitrig-{volume:x}-{high:x}-{low:x}\0");
        let name: Vec<u16> = name.encode_utf16().collect();
        // SAFETY: the name ends in a zero, and the handle is new.
        let mutex = unsafe { owned(CreateMutexW(ptr::null(), 0, name.as_ptr())) };
        // Access is denied to one that another user made.
        if is_one_of(&io::Error::last_os_error(), [ERROR_ALREADY_EXISTS, ERROR_ACCESS_DENIED]) {
            return Ok(None);
        }
        Ok(Some(Self { _mutex: mutex? }))
    }
}

fn is_one_of(error: &io::Error, codes: [u32; 2]) -> bool {
    error.raw_os_error().is_some_and(|it| codes.contains(&it.cast_unsigned()))
}

pub fn shared_folder() -> PathBuf {
    env::var_os("ProgramData").map_or_else(env::temp_dir, PathBuf::from)
}

pub fn open_lock_file(path: &Path) -> io::Result<File> {
    let writable = File::options().read(true).write(true).create(true).truncate(false).open(path);
    writable.or_else(|error| File::open(path).map_err(|_| error))
}

/// It gets its folder's permissions, which below a user's profile are private.
pub fn create_private(path: &Path, _is_secret: bool) -> io::Result<File> {
    File::create_new(path)
}

/// A symbolic link needs a privilege, and a hard one changes the stamp.
pub fn link_or_copy(original: &Path, path: &Path) -> io::Result<()> {
    fs::copy(original, path).map(drop)
}

/// Virus scanners and indexers hold a new file for a moment, and it cannot be renamed meanwhile.
pub fn replace(from: &Path, to: &Path) -> io::Result<()> {
    let is_held = |it: &io::Error| is_one_of(it, [ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION]);
    for pause_ms in RENAME_PAUSES_MS {
        match fs::rename(from, to) {
            Err(error) if is_held(&error) => thread::sleep(Duration::from_millis(pause_ms)),
            result => return result,
        }
    }
    fs::rename(from, to).map_err(|error| match is_held(&error) {
        true => {
            io::Error::new(error.kind(), format!("{error}; close the program that has it open"))
        }
        false => error,
    })
}

/// Without `\\?\`, which the standard library puts back on a path that is long enough to need it.
pub fn real_path(path: &Path) -> io::Result<PathBuf> {
    let whole = path.canonicalize()?;
    let (Some(Component::Prefix(prefix)), Some(text)) = (whole.components().next(), whole.to_str())
    else {
        return Ok(whole);
    };
    Ok(match prefix.kind() {
        Prefix::VerbatimDisk(_) => text.replacen(r"\\?\", "", 1).into(),
        Prefix::VerbatimUNC(..) => text.replacen(r"\\?\UNC", r"\", 1).into(),
        _ => whole,
    })
}
