//! Names, as people type them.

/// Lower case, with single plain spaces: the form in which names are compared.
pub fn folded(name: &str) -> String {
    let is_plain = |word: &[u8]| !word.is_empty() && word.iter().all(u8::is_ascii_graphic);
    if name.as_bytes().split(|it| *it == b' ').all(is_plain) {
        return name.to_ascii_lowercase();
    }
    let words: Vec<&str> = name.split(is_space).filter(|word| !word.is_empty()).collect();
    words.join(" ").to_lowercase()
}

/// Also those that cannot be seen.
pub fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{200b}' | '\u{2060}' | '\u{feff}')
}
