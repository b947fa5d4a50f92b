//! Recordings that are named by address: `gaitrig fetch` against a server on loopback, and `--recordings`.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use gaitrig_motion::sha256_of;
use rstest::rstest;
use walkdir::WalkDir;

use crate::support::{Project, Ran, each, in_repository, walk_csv};

/// Answers every request alike, and keeps the first line of each.
struct Server {
    address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn new(answer: String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let requests = Arc::new(Mutex::new(Vec::new()));
        let seen = requests.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                seen.lock().unwrap().push(first_line(&stream));
                let _ = stream.write_all(answer.as_bytes());
            }
        });
        Self { address, requests }
    }

    fn url(&self) -> String {
        format!("http://{}/lab data/walk.csv", self.address)
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

/// Reads a whole request, or the start of a TLS handshake.
fn first_line(stream: &TcpStream) -> String {
    let mut reader = BufReader::new(stream);
    if !reader.fill_buf().unwrap().first().is_some_and(u8::is_ascii_uppercase) {
        return String::new();
    }
    let lines: Vec<String> =
        reader.lines().map_while(Result::ok).take_while(|it| !it.is_empty()).collect();
    lines[0].clone()
}

fn answer(status: &str, body: &str) -> String {
    format!(
        "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n{body}",
        body.len()
    )
}

/// A port on loopback that was ours a moment ago.
fn closed_address() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

pub fn motion_at(url: &str) -> String {
    let sha256 = sha256_of(walk_csv(2, 25.0).as_bytes());
    format!("format = 1\n[[segment]]\nrecording = {{ url = \"{url}\", sha256 = \"{sha256}\" }}\n")
}

fn project_naming(url: &str) -> Project {
    let project = Project::with_steps(
        "Given the motion \"far\"\nWhen the rig runs to the end of the recording\nThen the knee angle stays below 120 deg",
    );
    project.write("scenarios/far.toml", motion_at(url));
    project
}

/// Only the proxy that a test gives is used.
fn fetch(project: &Project, proxy: Option<&str>) -> Ran {
    let mut command = project.command(["fetch"]);
    for name in ["ALL_PROXY", "HTTPS_PROXY", "HTTP_PROXY", "NO_PROXY"] {
        command.env_remove(name).env_remove(name.to_lowercase());
    }
    command.envs(proxy.map(|proxy| ("HTTPS_PROXY", proxy))).output().unwrap().into()
}

fn cached(project: &Project) -> Vec<std::path::PathBuf> {
    let entries = WalkDir::new(project.path(Project::CACHE)).into_iter().flatten();
    entries.filter(|it| it.file_type().is_file()).map(|it| it.into_path()).collect()
}

#[test]
fn only_fetch_uses_the_network_and_only_once() {
    let server = Server::new(answer("200 OK", &walk_csv(2, 25.0)));
    let project = project_naming(&server.url());
    project.gaitrig(["run"]).exits(2).says("walk.csv has not been fetched").says("gaitrig fetch");
    project.gaitrig(["lint"]).exits(2);
    assert_eq!(server.requests(), [""; 0]);

    fetch(&project, None).exits(0).says("[1/1] walk.csv, ").says("1 fetched, 0 here");
    fetch(&project, None).exits(0).says("0 fetched, 1 here");
    project.gaitrig(["run"]).exits(0);
    assert_eq!(server.requests(), ["GET /lab%20data/walk.csv HTTP/1.1"]);
    assert_eq!(each(&project.results(), "played")[0][0]["file"], server.url());

    std::fs::write(&cached(&project)[0], walk_csv(2, 24.0)).unwrap();
    project.gaitrig(["run"]).exits(2).says("was changed after it was fetched");
    fetch(&project, None).exits(0).says("1 fetched");
    project.gaitrig(["run"]).exits(0);
}

#[test]
fn a_redirect_is_followed() {
    let home = Server::new(answer("200 OK", &walk_csv(2, 25.0)));
    let moved =
        Server::new(answer(&format!("302 Found\r\nLocation: http://{}/new", home.address), ""));
    fetch(&project_naming(&moved.url()), None).exits(0);
}

#[rstest]
#[case::gone(answer("404 Not Found", ""), "no such file (404)")]
#[case::private(answer("403 Forbidden", ""), "does not log in")]
#[case::down(answer("503 Busy", ""), "answered 503")]
#[case::changed(answer("200 OK", &walk_csv(2, 24.0)), "another file, which was not kept")]
#[case::web_page(answer("200 OK", "<!DOCTYPE html>"), "raw address")]
#[case::pointer(answer("200 OK", "version https://git-lfs.github.com/spec/v1"), "Git LFS")]
#[case::cut(answer("200 OK", &walk_csv(2, 25.0))[..900].to_owned(), "broke off")]
#[case::huge("HTTP/1.1 200 OK\r\nContent-Length: 999999999999\r\n\r\n".to_owned(), "256 MiB")]
fn a_failure_is_explained_and_leaves_no_file(#[case] answer: String, #[case] words: &str) {
    let project = project_naming(&Server::new(answer).url());
    fetch(&project, None).exits(3).says(words).says("far.toml");
    assert!(cached(&project).is_empty());
}

#[test]
fn no_network_and_no_secure_connection_are_explained() {
    let unreachable = project_naming(&format!("http://{}/walk.csv", closed_address()));
    fetch(&unreachable, None).exits(3).says("no network").says("--recordings");
    let plain = Server::new(answer("200 OK", ""));
    fetch(&project_naming(&plain.url().replace("http", "https")), None)
        .exits(3)
        .says("no secure connection");
}

#[test]
fn a_proxy_is_named_and_its_password_is_not() {
    let server = Server::new(answer("200 OK", ""));
    let project = project_naming(&server.url());
    let [locked, strict] =
        ["407 Who", "403 No"].map(|status| Server::new(answer(status, "")).address);
    for (proxy, words) in
        [(locked, "wants a password"), (strict, "refused"), (closed_address(), "does not answer")]
    {
        let ran = fetch(&project, Some(&format!("http://ann:secret@{proxy}")));
        assert!(!ran.exits(3).says(&format!("the proxy {proxy} {words}")).said.contains("secret"));
    }
    assert_eq!(server.requests(), [""; 0]);
}

#[test]
fn one_failure_does_not_stop_the_rest() {
    let [gone, good] =
        [answer("404 No", ""), answer("200 OK", &walk_csv(2, 25.0))].map(Server::new);
    let project = project_naming(&good.url());
    let text = motion_at(&gone.url());
    let hash = text.split('"').nth(3).unwrap();
    project.write("scenarios/old/a.toml", text.replace(hash, &"0".repeat(64)));
    project.write(
        "features/b.feature",
        project
            .read("features/a.feature")
            .replace("the motion \"far\"", "each recording in \"../scenarios/old\""),
    );
    fetch(&project, None).exits(3).says("2 recordings named by address: 1 fetched");
}

#[test]
fn a_folder_gives_the_same_results_by_hash_with_no_network() {
    let server = Server::new(answer("200 OK", &walk_csv(2, 25.0)));
    let project = project_naming(&server.url());
    project.write("lab/walk.csv", walk_csv(2, 24.0));
    project.gaitrig(["run", "--recordings", "lab"]).exits(2).says("no file in lab has its hash");
    project.gaitrig(["run", "--recordings", "nowhere"]).exits(2).says("not a folder");
    project.write("lab/2024/renamed.dat", walk_csv(2, 25.0));
    for command in [&["lint"][..], &["fetch"], &["inspect", "scenarios/far.toml"], &["run"]] {
        project.gaitrig([command, &["--recordings", "lab"]].concat()).exits(0);
    }
    assert_eq!(server.requests(), [""; 0]);
    let from_folder = project.results();
    fetch(&project, None).exits(0);
    project.gaitrig(["run"]).exits(0);
    assert_eq!(project.results(), from_folder);
}

#[rstest]
#[case("{ url = \"http://127.0.0.1/a\" }", "sha256")]
#[case("{ url = \"http://127.0.0.1/a\", sha256 = \"12ab\" }", "64 hexadecimal digits")]
#[case("{ url = \"file:///a\", sha256 = \"\" }", "begins with https://")]
#[case("\"https://127.0.0.1/a\"", "needs its hash")]
fn a_bad_address_is_refused_at_its_line(#[case] recording: &str, #[case] words: &str) {
    let project = project_naming("");
    project
        .write("scenarios/far.toml", format!("format = 1\n[[segment]]\nrecording = {recording}\n"));
    fetch(&project, None).exits(2).says(words).says("far.toml:3");
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_example_of_recorded_walks_passes() {
    let (project, features) = (Project::new(), in_repository("examples/recorded-walks/features"));
    let recordings = std::fs::canonicalize(std::env::var("GAITRIG_RECORDINGS").unwrap()).unwrap();
    let [features, recordings] = [&features, &recordings].map(|path| path.to_str().unwrap());
    project.gaitrig(["lint", features, "--recordings", recordings, "--deny-warnings"]).exits(0);
    project.gaitrig(["run", features, "--recordings", recordings, "--out", "gaitrig-out"]).exits(0);
    let played = each(&project.results(), "played");
    let files =
        played.iter().flat_map(|it| it.as_array().unwrap()).map(|it| it["file"].as_str().unwrap());
    let addresses: std::collections::BTreeSet<&str> =
        files.filter(|it| it.starts_with("https://")).collect();
    assert_eq!(addresses.len(), 10);
}
