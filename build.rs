//! The bundled suite is compiled in, so a file that is added to it must cause a rebuild. So are
//! the link's libraries, for `init`.

use std::path::Path;

/// Links, so that `cargo package` takes their targets along. The source knows each by a variable.
const LINKS: [(&str, &str); 3] = [
    ("LINK_HEADER", "c/gaitrig_link.h"),
    ("HOST_SOURCE", "rust/host.rs.txt"),
    ("LINK_SOURCES", "rust/link"),
];

fn main() {
    println!("cargo::rerun-if-changed=features");
    println!("cargo::rerun-if-changed=scenarios");
    let root = std::env::var("CARGO_MANIFEST_DIR").unwrap_or_default();
    for (variable, name) in LINKS {
        let link = Path::new(&root).join("src/cli/init/template").join(name);
        // Where Git may make no link, as on Windows, it leaves a file that holds the link's target.
        let target = std::fs::read_to_string(&link).ok().filter(|it| it.starts_with("../"));
        let path = target.map_or(link.clone(), |it| link.with_file_name(it));
        println!("cargo::rustc-env={variable}={}", path.display());
    }
}
