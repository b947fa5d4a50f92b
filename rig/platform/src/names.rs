//! Paths and names that mean the same on every system.

use std::path::{Component, MAIN_SEPARATOR, Path};

/// A path as stored files give it, with `/` between folders.
pub fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

/// Whether it starts from the folder that it is joined to. On Windows `/a` and `C:a` do not, though
/// neither is absolute.
pub fn is_relative(path: &Path) -> bool {
    !matches!(path.components().next(), Some(Component::RootDir | Component::Prefix(_)))
}

/// Whether a file can have this name everywhere. Windows has the most rules.
pub fn is_portable_name(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_ascii_uppercase();
    let port = ["COM", "LPT"].iter().find_map(|kind| stem.strip_prefix(kind));
    let is_device = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|it| it.chars().count() == 1 && "0123456789¹²³".contains(it));
    let is_forbidden = |letter: char| letter < ' ' || r#"<>:"/\|?*"#.contains(letter);
    !(name.is_empty() || is_device || name.contains(is_forbidden) || name.ends_with(['.', ' ']))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rules are those of Microsoft's "Naming Files, Paths, and Namespaces".
    #[test]
    fn a_name_that_windows_refuses_or_alters_is_not_portable() {
        for name in ["aux", "NUL.tar.gz", "Com1.c3d", "lpt²", "a:b", "a\\b", "why?", "a.", "a ", ""]
        {
            assert!(!is_portable_name(name), "{name}");
        }
        for name in ["auxiliary", "a.aux", "com", "com10.c3d", ".hidden", "(fetched)", "Gehtest ä"]
        {
            assert!(is_portable_name(name), "{name}");
        }
    }
}
