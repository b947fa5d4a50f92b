//! Keys and signatures, in minisign's formats.

use std::fs;
use std::io::{self, Cursor, IsTerminal, Write};
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};
use gaitrig_platform::create_private;
use gaitrig_text::{Problem, read_text};
use minisign::{KeyPair, PError, PublicKey, SecretKey, SecretKeyBox, SignatureBox};

use crate::stop::Stop;

const PASSWORD_VARIABLE: &str = "GAITRIG_KEY_PASSWORD";
const MAX_KEY_BYTES: u64 = 1 << 20;
/// No signature covers this line, so only this text is accepted in it.
const UNTRUSTED_COMMENT: &str = "signature of a gaitrig bundle";

/// Writes a new secret key and its public key, and gives their paths. It overwrites neither.
pub fn write_key_pair(folder: &Path, encrypt: bool) -> Result<[PathBuf; 2], Stop> {
    let paths = ["gaitrig.key", "gaitrig.pub"].map(|name| folder.join(name));
    if let Some(taken) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        let problem = Problem::new("this key exists already, and bundles may depend on it");
        return Err(problem.in_file(taken).help("give another --out").into());
    }
    let pair = match encrypt {
        true => KeyPair::generate_encrypted_keypair(password()?),
        false => KeyPair::generate_unencrypted_keypair(),
    };
    let texts = pair.and_then(|KeyPair { pk, sk }| {
        Ok([sk.to_box(Some("gaitrig secret key"))?.into_string(), pk.to_box()?.into_string()])
    });
    let texts = texts.map_err(|error| Stop::Broken(format!("cannot make a key: {error}")))?;
    let mut created = Vec::new();
    for ((path, text), is_secret) in paths.iter().zip(texts).zip([true, false]) {
        let written = fs::create_dir_all(folder).and_then(|()| {
            let mut file = create_private(path, is_secret)?;
            created.push(path);
            file.write_all(text.as_bytes())?;
            file.sync_all()
        });
        if let Err(error) = written {
            // Half a pair is of no use, and would stand in the way of the next try.
            created.into_iter().for_each(|path| drop(fs::remove_file(path)));
            return Err(Stop::Broken(format!("cannot write {}: {error}", path.display())));
        }
    }
    Ok(paths)
}

/// With none, minisign asks on the terminal.
fn password() -> Result<Option<String>, Problem> {
    let password = std::env::var(PASSWORD_VARIABLE).ok().filter(|it| !it.is_empty());
    if password.is_none() && !io::stdin().is_terminal() {
        let problem = Problem::new("the key needs a password, and there is no terminal to ask on");
        return Err(problem.help(format!("set {PASSWORD_VARIABLE}")));
    }
    Ok(password)
}

/// The line of a key file that follows its comment.
fn key_line(path: &Path) -> Result<String, Problem> {
    let text = read_text(path, MAX_KEY_BYTES)?;
    Ok(text.trim().lines().last().unwrap_or_default().trim().to_owned())
}

pub fn read_public_key(path: &Path) -> Result<PublicKey, Problem> {
    PublicKey::from_base64(&key_line(path)?).map_err(|_| {
        Problem::new("this is not a public key").in_file(path).help("give the file gaitrig.pub")
    })
}

pub struct Signer {
    secret: SecretKey,
    pub public: PublicKey,
}

impl Signer {
    /// Signs once to try the key, so that a damaged one is found before the runs and not after.
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let line = key_line(path)?;
        let unfit = || {
            Problem::new("this is not a secret key, or it is damaged")
                .in_file(path)
                .help("give the file gaitrig.key, which `gaitrig keygen` writes")
        };
        let bytes = BASE64_STANDARD.decode(&line).map_err(|_| unfit())?;
        // Not from a box, which wants a checksum that `minisign -W` leaves out.
        let mut secret = SecretKey::from_bytes(&bytes).map_err(|_| unfit())?;
        if secret.is_encrypted() {
            let password = password().map_err(|problem| problem.in_file(path))?;
            let locked = SecretKeyBox::from(format!("untrusted comment:\n{line}"));
            secret = locked.into_secret_key(password).map_err(|error| {
                Problem::new(format!("cannot decrypt this key: {error}"))
                    .in_file(path)
                    .help(format!("check the password, or {PASSWORD_VARIABLE}"))
            })?;
        }
        let public = PublicKey::from_secret_key(&secret).map_err(|_| unfit())?;
        let signer = Self { secret, public };
        signer.sign(b"", "trial").map_err(|_| unfit())?;
        Ok(signer)
    }

    /// The text of a signature file. The signature covers `comment` too.
    pub fn sign(&self, message: &[u8], comment: &str) -> Result<String, PError> {
        let Self { secret, public } = self;
        minisign::sign(Some(public), secret, message, Some(comment), Some(UNTRUSTED_COMMENT))
            .map(SignatureBox::into_string)
    }
}

/// Says why, unless `signature` is to the byte one that the owner of `key` made of `message`.
pub fn check_signature(key: &PublicKey, signature: &[u8], message: &[u8]) -> Result<(), String> {
    let parsed = str::from_utf8(signature).ok().and_then(|it| SignatureBox::from_string(it).ok());
    let is_untouched = |it: &SignatureBox| {
        it.untrusted_comment().is_ok_and(|comment| comment == UNTRUSTED_COMMENT)
            && it.to_bytes() == signature
    };
    let signature = parsed.filter(is_untouched).ok_or("the signature file was changed")?;
    if signature.keynum() != key.keynum() {
        let (theirs, ours) = (key_id(signature.keynum()), key_id(key.keynum()));
        return Err(format!("wrong key: the bundle was signed with {theirs}, and this is {ours}"));
    }
    minisign::verify(key, &signature, Cursor::new(message), true, false, false)
        .map_err(|_| "the manifest or its signature was changed".to_owned())
}

/// As minisign shows it.
pub fn key_id(number: &[u8]) -> String {
    number.iter().rev().map(|byte| format!("{byte:02X}")).collect()
}
