//! Only `rig/platform` knows which system it is on.

use regex::Regex;
use walkdir::WalkDir;

use crate::support::in_repository;

#[test]
fn no_other_source_is_for_one_system() {
    let for_one_system = Regex::new(concat!(
        r"\bos::(unix|fd|linux|windows)\b|\b(rustix|libc|nix|signal_hook|windows_sys)::|io::unix",
        r#"|cfg(_attr|!)?\(.*\b(unix|windows|linux|macos|target_family)\b|"/(dev|proc|sys|tmp|bin)\b"#,
    ))
    .unwrap();
    let (mut inside, mut outside) = (0, Vec::new());
    let is_product = |entry: &walkdir::DirEntry| {
        !["tests", "tests.rs", "target"].iter().any(|name| entry.file_name() == *name)
    };
    for folder in ["src", "rig", "firmware/control", "firmware/host", "firmware/link"] {
        for entry in WalkDir::new(in_repository(folder)).into_iter().filter_entry(is_product) {
            let path = entry.unwrap().into_path();
            if path.extension().is_none_or(|it| it != "rs") {
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
            for found in for_one_system.find_iter(product) {
                match path.starts_with(in_repository("rig/platform")) {
                    true => inside += 1,
                    false => outside.push(format!("{}: {}", path.display(), found.as_str())),
                }
            }
        }
    }
    assert!(inside > 20 && outside.is_empty(), "move these to rig/platform: {outside:#?}");
}
