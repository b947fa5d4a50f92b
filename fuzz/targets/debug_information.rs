//! An image and its debug information, from which `[watch]` takes its variables.

#![no_main]

// By its path, as the crate that holds it brings probe-rs and the emulator with it.
#[allow(dead_code, unused_imports, reason = "the emulator uses the rest")]
#[path = "../../rig/targets/src/image/mod.rs"]
mod image;

use std::process::Command;

use gaitrig_fuzz::{scratch_file, seed};

#[allow(dead_code, reason = "the image only fills it in")]
#[derive(Clone, Copy, Debug)]
struct Footprint {
    flash_bytes: u32,
    ram_bytes: u32,
}

const VECTORS: &str = "void _start(void) {}\n\
    __attribute__((section(\".vectors\"), used)) void *const vectors[] = {(void *)0x20001000, _start};\n";

fn compiled(flags: &str) -> Vec<u8> {
    let elf = scratch_file("seed.elf", "");
    let mut gcc = Command::new("arm-none-eabi-gcc");
    gcc.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../rig/targets/tests/watched"))
        .args(["-mcpu=cortex-m4", "-nostdlib", flags, "leg.c", "other.c", "-o"])
        .args([&elf, &scratch_file("vectors.c", VECTORS)])
        .arg("-Wl,-n,-z,muldefs,--section-start=.vectors=0x08000000,-Ttext=0x08000100,-Tdata=0x20000000");
    assert!(gcc.status().unwrap().success());
    image::Image::read(&elf).unwrap();
    std::fs::read(elf).unwrap()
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
