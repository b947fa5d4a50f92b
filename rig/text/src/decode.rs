//! Bytes to text, in whichever encoding an editor or a spreadsheet saved them.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Problem;

/// Reads a regular file of at most `max_bytes`.
pub fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>, Problem> {
    let unreadable = |error: std::io::Error| {
        Problem::new(format!("cannot read this file: {error}"))
            .in_file(path)
            .help("check the name, the folder and the permissions")
    };
    let metadata = fs::metadata(path).map_err(unreadable)?;
    // Opening a pipe or a device could block for ever.
    if !metadata.is_file() {
        return Err(Problem::new("this is not a regular file").in_file(path).help("name a file"));
    }
    if metadata.len() > max_bytes {
        let limit_mib = max_bytes as f64 / f64::from(1 << 20);
        return Err(Problem::new(format!("this file is over the limit of {limit_mib} MiB"))
            .in_file(path)
            .help("split it, or keep only the part that you need"));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    File::open(path)
        .and_then(|file| file.take(max_bytes).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

/// Reads a file of at most `max_bytes`, and [`decode`]s it.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<String, Problem> {
    decode(&read_bytes(path, max_bytes)?).map_err(|problem| problem.in_file(path))
}

/// Decodes UTF-8, UTF-16 or Windows-1252, drops byte-order marks, and ends every line with `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, Problem> {
    let (encoding, mark_bytes) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark_bytes..]);
    if malformed || text.contains('\0') {
        let good = text.split(['\0', char::REPLACEMENT_CHARACTER]).next().unwrap_or_default();
        return Err(Problem::new("this is not text in a known encoding, or it is damaged")
            .at_line(good.matches('\n').count() + 1)
            .help("save it again as UTF-8 text"));
    }
    // Ctrl-Z is how DOS programs end a file.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let (pairs, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly_zero =
        |half: usize| pairs.iter().filter(|pair| pair[half] == 0).count() * 2 > pairs.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if looks_western(bytes) => WINDOWS_1252,
        _ => UTF_8,
    }
}

/// Not UTF-8, and neither UTF-8 with a stray byte nor a code page whose words are all high bytes.
/// Those would be misread, so they are left to be refused.
fn looks_western(bytes: &[u8]) -> bool {
    const LONGEST_ACCENTED_RUN: usize = 3;
    str::from_utf8(bytes).is_err()
        && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii())
        && bytes.split(u8::is_ascii).all(|run| run.len() <= LONGEST_ACCENTED_RUN)
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::decode;

    #[rstest]
    #[case::utf8(b"5\xc2\xb0\nb\n")]
    #[case::utf8_marked(b"\xef\xbb\xbf5\xc2\xb0\r\nb\r\n")]
    #[case::windows_1252(b"5\xb0\rb\r")]
    #[case::utf16_little(b"\xff\xfe5\0\xb0\0\n\0b\0\n\0")]
    #[case::utf16_big(b"\xfe\xff\x005\0\xb0\0\n\0b\0\n")]
    #[case::utf16_unmarked(b"5\0\xb0\0\n\0b\0\n\0")]
    fn every_encoding_gives_the_same_text(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes).unwrap(), "5°\nb\n");
    }

    #[rstest]
    #[case::binary(b"one\ntwo\nthr\0e and more")]
    #[case::stray_byte(b"5\xc2\xb0\n\n\xb0")]
    #[case::cyrillic_code_page(b"a\nb\n\xca\xee\xeb\xe5\xed\xee")]
    fn what_would_be_misread_is_refused_at_its_line(#[case] bytes: &[u8]) {
        assert_eq!(decode(bytes).unwrap_err().line(), Some(3));
    }
}
