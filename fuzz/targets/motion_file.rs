//! Motion files, over recordings that are sound.

#![no_main]

use gaitrig_fuzz::{files, refused_or_plays, scratch_file, seed};
use toml::Value;

const SEEDS: [&str; 3] = [
    "format = 1\nrepeat = true\n[[segment]]\ngait = 'standing'\nduration_s = 0.2\n\
     [[segment]]\ngait = 'walking'\nspeed_m_s = 1.8\nduration_s = 0.3\nstumble_at_s = 0\n\
     [[segment]]\nrecording = 'a'\nrepeat = 2\nblend_s = 0.1\n",
    "format = 1\n[[segment]]\nrecording = 'a'\nrate_hz = 10\nfrom_s = 0.1\nto_s = 0.9\n\
     repeat = 'forever'\nsound_leg = 'absent'\nbody_mass_kg = 70\n[segment.channels]\n\
     foot_load_pct = { column = ['time_s'], unit = 'N', scale = 9e3, offset = -1, sign = 1 }\n\
     recorded_hip_deg = { column = 3, file = 'b', unit = 'rad/s' }\n",
    "format = 1\n[[segment]]\nrecording = 'b'\nup_axis = '-y'\nsound_side = 'right'\n\
     time = { column = 1, unit = 'ms' }\nmarkers.sound = ['L_Hip', 'L_Knee', 'R_Knee']\n",
];

fn start() {
    seed("motion_file", SEEDS);
    scratch_file("a", files::plain());
    scratch_file("b", files::trc(|point| point));
}

/// Keeps the fuzzer inside its scratch folder.
fn names_another_file(key: &str, value: &Value) -> bool {
    match value {
        Value::Table(table) => table.iter().any(|(key, value)| names_another_file(key, value)),
        // serde reads a table from an array too, which would hide the keys.
        Value::Array(values) => values.iter().any(|value| names_another_file("file", value)),
        Value::String(name) => {
            ["recording", "file"].contains(&key) && name.contains(['/', '\\', '.', ':'])
        }
        _ => false,
    }
}

libfuzzer_sys::fuzz_target!(init: start(), |text: &str| {
    // The reader drops a byte-order mark and mends line ends, so give both the same text.
    let text = text.replace(['\r', '\0', '\u{1a}', '\u{feff}'], "");
    if !text.parse().is_ok_and(|table| names_another_file("", &Value::Table(table))) {
        refused_or_plays(&scratch_file("walk.toml", text));
    }
});
