//! `src/` has floors: a module imports only those below it.

use regex::Regex;
use walkdir::WalkDir;

use crate::support::in_repository;

/// From the bottom.
const FLOORS: &[&str] = &[
    "stop", "verdict", "words", "check", "language", "project", "feature", "snapshot", "plan",
    "results", "terminal", "report", "out", "run", "search", "explore", "mutate", "gate", "fetch",
    "cli",
];

#[test]
fn imports_only_go_down() {
    let import = Regex::new(r"\bcrate::(\w+|\{)").unwrap();
    let floor = |module: &str| FLOORS.iter().position(|it| *it == module);
    let (roots, mut faults, mut imports) =
        (["src", "rig/steps/src"].map(in_repository), Vec::new(), 0);
    for (src, entry) in
        roots.iter().flat_map(|root| WalkDir::new(root).into_iter().map(move |it| (root, it)))
    {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(src).unwrap().to_str().unwrap();
        let Some(parts) = name.strip_suffix(".rs").map(|it| it.split('/').collect::<Vec<_>>())
        else {
            continue;
        };
        // A module's tests may drive it from above, as a check's do through its wording.
        if parts.contains(&"tests") || ["lib", "main"].contains(&parts[0]) {
            continue;
        }
        let own = floor(parts[0]).unwrap_or_else(|| panic!("give {} a floor", parts[0]));
        for found in import.captures_iter(&std::fs::read_to_string(&path).unwrap()) {
            imports += 1;
            if floor(&found[1]).is_none_or(|other| other > own) {
                faults.push(format!("{name} imports {}", &found[0]));
            }
        }
    }
    assert!(imports > 100 && faults.is_empty(), "{faults:#?}");
}
