//! Why a download failed, and what to do about it.

use std::io::ErrorKind;

use gaitrig_motion::{Remote, sha256_of};
use gaitrig_text::Problem;
use ureq::{Error, Proxy};

const OFFLINE: &str = "or get the file another way, and give its folder to --recordings";

fn cannot_fetch(remote: &Remote, reason: &str) -> Problem {
    Problem::new(format!("cannot fetch {}: {reason}", remote.name()))
        .note(format!("it is at {}", remote.url()))
}

/// `proxy` is the one that the request went through. Its password is never shown.
pub fn failure(remote: &Remote, error: &Error, proxy: Option<&Proxy>) -> Problem {
    let via = proxy.map(|proxy| format!("the proxy {}:{}", proxy.host(), proxy.port()));
    let check_proxy = "check ALL_PROXY, HTTPS_PROXY and HTTP_PROXY, or list the host in NO_PROXY";
    let is_cut = |kind| {
        matches!(
            kind,
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted
        )
    };
    let is_tls = match error {
        Error::Io(error) => error.get_ref().is_some_and(|inner| inner.is::<rustls::Error>()),
        error => matches!(error, Error::Rustls(_) | Error::Tls(_)),
    };
    let (reason, help): (String, &str) = match (error, &via) {
        (Error::StatusCode(status @ (404 | 410)), _) => (
            format!("the server has no such file ({status})"),
            "it may have been moved: correct `url`",
        ),
        (Error::StatusCode(status @ (401 | 403)), _) => (
            format!("the server forbids it ({status})"),
            "gaitrig does not log in: use a public address",
        ),
        (Error::StatusCode(status), _) => {
            (format!("the server answered {status}"), "try again later")
        }
        (Error::BadUri(_) | Error::Http(_), _) => {
            (format!("this is not an address ({error})"), "correct `url`")
        }
        (Error::BodyExceedsLimit(bytes), _) => (
            format!("it is over the limit of {} MiB", bytes >> 20),
            "publish only the stretch that you need",
        ),
        (Error::ConnectProxyFailed(answer), Some(via)) if answer.contains("407") => (
            format!("{via} wants a password (407)"),
            "give it as in HTTPS_PROXY=http://USER:PASSWORD@HOST:PORT",
        ),
        (Error::ConnectProxyFailed(answer), Some(via)) => {
            (format!("{via} refused ({answer})"), check_proxy)
        }
        _ if is_tls => (
            format!("there is no secure connection ({error})"),
            "if a proxy inspects your traffic, set SSL_CERT_FILE to its certificate",
        ),
        (Error::Io(cause), _) if is_cut(cause.kind()) => {
            ("the connection broke off".to_owned(), "try again")
        }
        (
            Error::Io(_) | Error::Timeout(_) | Error::HostNotFound | Error::ConnectionFailed,
            Some(via),
        ) => (format!("{via} does not answer ({error})"), check_proxy),
        (
            Error::Io(_) | Error::Timeout(_) | Error::HostNotFound | Error::ConnectionFailed,
            None,
        ) => (
            format!("there is no network, or the server is down ({error})"),
            "check the connection, and set HTTPS_PROXY if yours needs a proxy",
        ),
        _ => (error.to_string(), "try the address in a browser"),
    };
    let problem = cannot_fetch(remote, &reason).help(format!("{help}; {OFFLINE}"));
    via.filter(|via| !reason.contains(via))
        .map(|via| format!("it went through {via}"))
        .into_iter()
        .fold(problem, Problem::note)
}

/// What came has another hash.
pub fn other_file(remote: &Remote, bytes: &[u8]) -> Problem {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]).trim_start().to_lowercase();
    let help = if start.starts_with("<!doctype html") || start.starts_with("<html") {
        "that was a web page: use the file's raw address, or sign in to your network"
    } else if start.starts_with("version https://git-lfs") {
        "that was a pointer of Git LFS: use the address of the file itself"
    } else {
        "find the file that was meant; change `sha256` only if you mean to test with this one"
    };
    cannot_fetch(remote, "the server sent another file, which was not kept")
        .note(format!("its SHA-256 should be {}", remote.sha256()))
        .note(format!("the {} bytes that came have {}", bytes.len(), sha256_of(bytes)))
        .help(help)
}
