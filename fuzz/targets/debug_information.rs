//! An image and its debug information, from which `[watch]` takes its variables.

#![no_main]

// By its path, as the crate that holds it brings probe-rs and the emulator with it.
#[allow(dead_code, unused_imports, reason = "the emulator uses the rest")]
#[path = "../../rig/targets/src/image/mod.rs"]
mod image;

use gaitrig_fuzz::{Footprint, scratch_file, seed, watched_image};

fn compiled(flags: &str) -> Vec<u8> {
    let elf = watched_image(flags);
    image::Image::read(&scratch_file("image.elf", &elf)).unwrap();
    elf
}

libfuzzer_sys::fuzz_target!(init: seed("debug_information", ["-gdwarf-5", "-gdwarf-2"].map(compiled)), |bytes: &[u8]| {
    let Ok(image) = image::Image::read(&scratch_file("image.elf", bytes)) else { return };
    image.function("_start").ok();
    image.backtrace([0x0800_0101; 16], &mut |_| Some(0x0800_0101)).to_string();
    let Ok(statics) = image.statics() else { return };
    for path in ["leg.state", "leg.joints[1].mass", "leg.trim", "leg.bytes", "table", "leg"] {
        if let Ok(variable) = statics.variable(path) {
            variable.read(variable.elements() - 1, |_| 1);
            variable.write(0, 1.0, |_| 1).ok();
        }
    }
});
