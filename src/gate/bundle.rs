//! A bundle: a folder, the manifest that hashes every file in it, and the manifest's signature.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gaitrig_platform::slashed;
use gaitrig_text::{Format, Problem, read_bytes, write_atomically};
use minisign::PublicKey;
use serde::{Deserialize, Serialize};
use walkdir::WalkDir;

use super::digest;
use super::keys::{Signer, check_signature};
use super::sources::Source;
use crate::out::SIGNATURE;
use crate::project::TargetName;
use crate::results::{Outcome, RESULTS, Results};

pub const MANIFEST: &str = "manifest.json";
const FORMAT: Format = Format::up_to(1);
const MAX_FILE_BYTES: u64 = 2 << 30;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    #[serde(flatten)]
    pub summary: Summary,
    /// What the runs read, and so what a replay needs.
    pub sources: Vec<Source>,
    /// The SHA-256 of each file but the manifest and its signature, by its path in the bundle.
    pub files: BTreeMap<String, String>,
}

/// What `verify` tells of a gate.
#[derive(Debug, Serialize, Deserialize)]
pub struct Summary {
    pub outcome: Outcome,
    pub firmware_sha256: String,
    pub target: TargetName,
    pub tester: String,
    pub date: String,
    /// Why the gate failed, a sentence each.
    pub findings: Vec<String>,
    pub waived: Vec<String>,
    /// What was not tested for want of a link.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub left_out: Option<String>,
}

/// One whose signature holds, and whose files are the manifest's, no more and no fewer.
pub struct Bundle {
    folder: PathBuf,
    pub manifest: Manifest,
}

/// Hashes all that is in `folder`, and writes the manifest and its signature there.
pub fn seal(
    folder: &Path,
    summary: Summary,
    sources: Vec<Source>,
    signer: &Signer,
) -> io::Result<()> {
    let mut files = BTreeMap::new();
    for entry in contents(folder) {
        let (name, entry) = entry?;
        if !entry.file_type().is_dir() {
            files.insert(name, digest::of_file(entry.path())?);
        }
    }
    let Summary { outcome, firmware_sha256, date, .. } = &summary;
    let comment = format!("gate {}; firmware SHA-256 {firmware_sha256}; {date}", outcome.name());
    let mut text =
        serde_json::to_vec_pretty(&Manifest { format: FORMAT.current, summary, sources, files })?;
    text.push(b'\n');
    let signature = signer.sign(&text, &comment).map_err(io::Error::other)?;
    write_atomically(&folder.join(MANIFEST), |file| file.write_all(&text))?;
    write_atomically(&folder.join(SIGNATURE), |file| file.write_all(signature.as_bytes()))
}

/// Everything below `folder`, with its path from there. Links are not followed.
fn contents(folder: &Path) -> impl Iterator<Item = io::Result<(String, walkdir::DirEntry)>> {
    WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter().map(move |entry| {
        let entry = entry?;
        let name = entry.path().strip_prefix(folder).unwrap_or(entry.path());
        // Not lossy: two names must never read as one.
        name.to_str().ok_or_else(|| io::Error::other(format!("added: {name:?}")))?;
        Ok((slashed(name), entry))
    })
}

impl Bundle {
    /// Gives every way in which the folder is not as the owner of `key` signed it.
    pub fn open(folder: &Path, key: &PublicKey) -> Result<Self, Vec<Problem>> {
        let manifest = signed_manifest(folder, key).map_err(|problem| vec![problem])?;
        let bundle = Self { folder: folder.to_owned(), manifest };
        let problems = bundle.discrepancies();
        if problems.is_empty() { Ok(bundle) } else { Err(problems) }
    }

    /// It walks the folder, and opens no path that the manifest names: one could lead anywhere.
    fn discrepancies(&self) -> Vec<Problem> {
        let mut unseen: BTreeMap<&str, &str> =
            self.manifest.files.iter().map(|(name, hash)| (name.as_str(), hash.as_str())).collect();
        let mut problems = Vec::new();
        for entry in contents(&self.folder) {
            let (name, entry) = match entry {
                Ok(found) => found,
                Err(error) => {
                    problems.push(Problem::new(error.to_string()).in_file(&self.folder));
                    continue;
                }
            };
            let kind = entry.file_type();
            let fault = match unseen.remove(name.as_str()) {
                None if kind.is_dir() && self.has_files_below(&name) => continue,
                None if kind.is_file() && [MANIFEST, SIGNATURE].contains(&name.as_str()) => {
                    continue;
                }
                None => "added: the manifest does not list this".to_owned(),
                Some(_) if !kind.is_file() => "changed: this is no longer a plain file".to_owned(),
                Some(hash) => match digest::of_file(entry.path()) {
                    Ok(found) if found == hash => continue,
                    Ok(_) => "changed: this file does not have the manifest's hash".to_owned(),
                    Err(error) => format!("cannot read this file: {error}"),
                },
            };
            problems.push(Problem::new(fault).in_file(entry.path()));
        }
        let missing = |name| {
            Problem::new("missing: the manifest lists this file").in_file(self.folder.join(name))
        };
        problems.extend(unseen.into_keys().map(missing));
        problems
    }

    fn has_files_below(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        let next = self.manifest.files.range(prefix.clone()..).next();
        next.is_some_and(|(name, _)| name.starts_with(&prefix))
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// One of the manifest's files, as it was signed.
    pub fn read(&self, name: &str) -> Result<Vec<u8>, Problem> {
        let path = self.folder.join(name);
        let Some(sha256) = self.manifest.files.get(name) else {
            return Err(Problem::new("the manifest does not list this file").in_file(path));
        };
        let bytes = read_bytes(&path, MAX_FILE_BYTES)?;
        if *sha256 != gaitrig_motion::sha256_of(&bytes) {
            return Err(Problem::new("this file has changed since it was verified").in_file(path));
        }
        Ok(bytes)
    }

    pub fn results(&self) -> Result<Results, Problem> {
        Results::parse(&self.read(RESULTS)?).map_err(|it| it.in_file(self.folder.join(RESULTS)))
    }
}

fn signed_manifest(folder: &Path, key: &PublicKey) -> Result<Manifest, Problem> {
    let [manifest, signature] = [MANIFEST, SIGNATURE].map(|name| folder.join(name));
    if let Some(path) = [&manifest, &signature].into_iter().find(|path| !path.exists()) {
        let problem = Problem::new("missing: a bundle has this file").in_file(path);
        return Err(problem.note("a gate that did not finish leaves no manifest"));
    }
    let text = read_bytes(&manifest, MAX_FILE_BYTES)?;
    check_signature(key, &read_bytes(&signature, MAX_FILE_BYTES)?, &text)
        .map_err(|reason| Problem::new(reason).in_file(&signature))?;
    FORMAT.parse_json(&text).map_err(|problem| problem.in_file(&manifest))
}
