//! Recordings that a motion file names by address and hash, and where they are kept. Nothing here
//! uses the network.

use std::collections::BTreeMap;
use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use gaitrig_text::{Problem, read_bytes};
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use walkdir::WalkDir;

use crate::formats::MAX_FILE_BYTES;

/// A file that its hash identifies, and where to get it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "Written")]
pub struct Remote {
    url: String,
    sha256: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    url: String,
    sha256: String,
}

impl TryFrom<Written> for Remote {
    type Error = &'static str;

    fn try_from(Written { url, sha256 }: Written) -> Result<Self, Self::Error> {
        if !["https://", "http://"].iter().any(|scheme| url.starts_with(scheme)) {
            return Err(
                "`url` begins with https:// or http://; for a file on disk, write its path alone",
            );
        }
        if sha256.len() != 64 || !sha256.bytes().all(|digit| digit.is_ascii_hexdigit()) {
            return Err("`sha256` is 64 hexadecimal digits, as `sha256sum FILE` prints them");
        }
        Ok(Self { url, sha256: sha256.to_lowercase() })
    }
}

impl Remote {
    pub const MAX_BYTES: u64 = MAX_FILE_BYTES;

    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn sha256(&self) -> &str {
        &self.sha256
    }

    /// The end of its address, made safe as a file's name.
    pub fn name(&self) -> String {
        let path = self.url.split(['?', '#']).next().unwrap_or_default();
        let last =
            percent_decode_str(path.rsplit('/').next().unwrap_or_default()).decode_utf8_lossy();
        let safe = |letter: char| match letter.is_alphanumeric() || ".-".contains(letter) {
            true => letter,
            false => '_',
        };
        let name: String = last.trim_start_matches('.').chars().take(60).map(safe).collect();
        match name.trim_end_matches('.') {
            "" => "recording".to_owned(),
            name if gaitrig_platform::is_portable_name(name) => name.to_owned(),
            name => format!("_{name}"),
        }
    }
}

pub fn sha256_of(bytes: &[u8]) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// The cache that `gaitrig fetch` fills, and perhaps a folder that is searched before it.
#[derive(Debug, Default)]
pub struct Store {
    folder: Option<PathBuf>,
    /// Of each file that was looked at, if it could be read.
    hashes: Mutex<BTreeMap<PathBuf, Option<String>>>,
}

impl Store {
    pub fn new(folder: Option<&Path>) -> Result<Self, Problem> {
        if let Some(folder) = folder.filter(|folder| !folder.is_dir()) {
            let problem = Problem::new("this is not a folder").in_file(folder);
            return Err(problem.help("give --recordings the folder that holds the recordings"));
        }
        Ok(Self { folder: folder.map(Path::to_owned), ..Self::default() })
    }

    /// Where the cache keeps the file of this hash and name.
    pub fn place_in_cache(sha256: &str, name: &str) -> Result<PathBuf, Problem> {
        let set = |variable| env::var_os(variable).filter(|it| !it.is_empty()).map(PathBuf::from);
        let of_user = || set("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let cache = set("GAITRIG_CACHE").or_else(|| Some(of_user()?.join("gaitrig")));
        let cache = cache.ok_or_else(|| {
            Problem::new("there is no home folder for the cache of recordings")
                .help("set GAITRIG_CACHE to a folder")
        })?;
        Ok(cache.join("recordings").join(sha256).join(name))
    }

    /// A file that has this hash, whatever it is called. Those called `name` are tried first.
    pub fn by_hash(&self, sha256: &str, name: &str) -> Option<PathBuf> {
        let walks =
            self.folder.iter().map(|it| WalkDir::new(it).follow_links(true).sort_by_file_name());
        let files = walks.flatten().flatten().filter(|entry| entry.file_type().is_file());
        let (alike, others): (Vec<PathBuf>, Vec<PathBuf>) =
            files.map(walkdir::DirEntry::into_path).partition(|path| path.ends_with(name));
        let cached = Self::place_in_cache(sha256, name).ok();
        let mut hashes = self.hashes.lock().unwrap_or_else(PoisonError::into_inner);
        alike.into_iter().chain(others).chain(cached).find(|path| {
            let hash = || read_bytes(path, MAX_FILE_BYTES).ok().map(|bytes| sha256_of(&bytes));
            hashes.entry(path.clone()).or_insert_with(hash).as_deref() == Some(sha256)
        })
    }

    pub fn find(&self, remote: &Remote) -> Result<PathBuf, Problem> {
        self.by_hash(&remote.sha256, &remote.name()).ok_or_else(|| {
            let searched =
                self.folder.iter().map(|it| format!("no file in {} has its hash", it.display()));
            let cached =
                Self::place_in_cache(&remote.sha256, &remote.name()).ok().filter(|it| it.exists());
            let altered =
                cached.map(|it| format!("{} was changed after it was fetched", it.display()));
            let problem =
                Problem::new(format!("the recording {} has not been fetched", remote.name()))
                    .note(format!("it is at {}", remote.url))
                    .help("run `gaitrig fetch`, or give --recordings a folder that holds it");
            searched.chain(altered).fold(problem, Problem::note)
        })
    }
}
