//! What the targets share: files to start from, a scratch folder, and what must hold of any motion.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../rig/motion/tests/motion/files.rs"]
pub mod files;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use gaitrig_motion::{Motion, Playback, inspect};
use tempfile::TempDir;

/// Short files fuzz faster.
const ROWS: usize = 12;

/// Puts starting points where `cargo fuzz run` looks for them.
pub fn seed(target: &str, inputs: impl IntoIterator<Item = impl AsRef<[u8]>>) {
    let corpus = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
    fs::create_dir_all(&corpus).unwrap();
    for (index, input) in inputs.into_iter().enumerate() {
        fs::write(corpus.join(format!("seed-{index}")), input).unwrap();
    }
}

pub fn scratch_file(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
        TempDir::new_in(env!("CARGO_MANIFEST_DIR").to_owned() + "/target").unwrap()
    });
    let path = FOLDER.path().join(name);
    fs::write(&path, content).unwrap();
    path
}

/// As in `gaitrig-targets`, whose modules some targets take by their paths.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub flash_bytes: u32,
    pub ram_bytes: u32,
}

const VECTORS: &str = "void _start(void) { for (;;) __asm__(\"wfi\"); }\n\
    __attribute__((section(\".vectors\"), used)) void *const vectors[] = {(void *)0x20001000, _start};\n";

const LAYOUT: &str = "SECTIONS { .text 0x08000000 : { *(.vectors) *(.text*) *(.rodata*) }\n\
    .data 0x20000000 : AT(0x08001000) { *(.data*) } .bss : { *(.bss*) } }\n";

/// An image with many kinds of static, which sleeps in `_start`.
pub fn watched_image(flags: &str) -> Vec<u8> {
    let elf = scratch_file("seed.elf", "");
    let mut gcc = Command::new("arm-none-eabi-gcc");
    gcc.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../rig/targets/tests/watched"))
        .args(["-mcpu=cortex-m4", "-nostdlib", flags, "leg.c", "other.c", "-o"])
        .args([&elf, &scratch_file("vectors.c", VECTORS)])
        .args(["-Wl,-n,-z,muldefs", "-T"])
        .arg(scratch_file("link.ld", LAYOUT));
    assert!(gcc.status().unwrap().success());
    fs::read(elf).unwrap()
}

/// A file is refused with a message that prints, or else it plays numbers.
pub fn refused_or_plays(path: &Path) {
    match Motion::from_recording(path) {
        Err(problem) => assert!(problem.file().is_some() && !problem.to_string().is_empty()),
        Ok(motion) => {
            for sample in motion.play(Playback::default()).take(1000) {
                let angles =
                    sample.sound_hip_dps + sample.sound_knee_dps + sample.recorded_knee_deg;
                let imus =
                    sample.thigh_accel_g + sample.thigh_forward_accel_g + sample.shank_gyro_dps;
                let loads = sample.foot_load_pct + sample.knee_moment_nm_kg;
                assert!((angles + imus + loads).is_finite(), "{sample:?}");
            }
        }
    }
}

/// The plain CSV of whatever plays can be read again, unless it has spikes left to smooth.
pub fn plain_form_reads_back(path: &Path) {
    let mut csv = Vec::new();
    let is_smooth = |warning: &String| !warning.contains("has spikes");
    if inspect(path)
        .is_ok_and(|it| it.warnings.iter().all(is_smooth) && it.write_csv(&mut csv).is_ok())
    {
        Motion::from_recording(&scratch_file("plain.csv", csv)).unwrap();
    }
}
