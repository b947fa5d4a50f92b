//! The rows of a sheet. They are zipped afterwards, since a mutated archive only fails its CRC.

#![no_main]

use gaitrig_fuzz::{files, refused_or_plays, scratch_file, seed};

fn seeds() -> [String; 2] {
    let placed =
        r#"<row r="2"><c r="B2" t="s"><v>0</v></c><c r="D2" s="1"><f>A1</f><v>1</v></c></row>"#;
    [files::sheet(&files::plain()[..160]), placed.to_owned()]
}

libfuzzer_sys::fuzz_target!(init: seed("workbook", seeds()), |rows: &str| {
    refused_or_plays(&scratch_file("trial", files::workbook(&[("Walk", rows.to_owned())])));
});
