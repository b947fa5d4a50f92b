//! Downloads the recordings that a project names. This is the only code that uses the network.

mod explain;

use std::io::{Read, Write};
use std::sync::Arc;
use std::time::Duration;

use gaitrig_motion::{Remote, Store, sha256_of};
use gaitrig_text::{Problem, write_atomically};
use indicatif::{ProgressBar, ProgressStyle};
use ureq::Agent;
use ureq::tls::{RootCerts, TlsConfig};

/// For an answer, and for each part of it.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Downloader(Agent);

impl Downloader {
    /// It trusts what the system trusts, and takes a proxy from the environment.
    #[allow(
        deprecated,
        reason = "ring has no post-quantum keys, and the files are public and hashed"
    )]
    pub fn new() -> Self {
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("gaitrig/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(Some(PATIENCE))
            .timeout_connect(Some(PATIENCE))
            .timeout_per_read(Some(PATIENCE));
        Self(config.build().into())
    }

    /// Gives its size. It reaches the disk only once it is whole and has its hash.
    pub fn fetch(&self, remote: &Remote) -> Result<usize, Problem> {
        let place = Store::place_in_cache(remote.sha256(), &remote.name())?;
        let url = remote.url().replace(' ', "%20");
        let bytes = self.download(&url, &remote.name()).map_err(|error| {
            let is_used =
                |proxy: &&ureq::Proxy| url.parse().is_ok_and(|uri| !proxy.is_no_proxy(&uri));
            explain::failure(remote, &error, self.0.config().proxy().filter(is_used))
        })?;
        if sha256_of(&bytes) != remote.sha256() {
            return Err(explain::other_file(remote, &bytes));
        }
        write_atomically(&place, |file| file.write_all(&bytes)).map_err(|error| {
            Problem::new(error.to_string())
                .help("make room, or set GAITRIG_CACHE to another folder")
        })?;
        Ok(bytes.len())
    }

    fn download(&self, url: &str, name: &str) -> Result<Vec<u8>, ureq::Error> {
        let body = self.0.get(url).call()?.into_body();
        let length = body.content_length();
        if length > Some(Remote::MAX_BYTES) {
            return Err(ureq::Error::BodyExceedsLimit(Remote::MAX_BYTES));
        }
        let template = match length {
            Some(_) => "{msg} {wide_bar} {bytes}/{total_bytes}, {eta} left",
            None => "{msg} {spinner} {bytes}",
        };
        let bar = length
            .map_or_else(ProgressBar::no_length, ProgressBar::new)
            .with_message(name.to_owned());
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        let mut bytes = Vec::new();
        let read = bar
            .wrap_read(body.into_with_config().limit(Remote::MAX_BYTES).reader())
            .read_to_end(&mut bytes);
        bar.finish_and_clear();
        read?;
        Ok(bytes)
    }
}
