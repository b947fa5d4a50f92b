//! The expected values are those that `tests/watched` and the production image's example of that
//! name give their statics.

use std::process::Command;
use std::sync::LazyLock;

use object::{Object, ObjectSection};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rstest::rstest;

use super::*;
use crate::Footprint;
use crate::emu::images;

static C: LazyLock<Image> = LazyLock::new(|| compiled("-g -O2"));
static RUST: LazyLock<Image> = LazyLock::new(|| {
    Image::read(&images::production().with_file_name("examples").join("watched")).unwrap()
});

fn image(elf: Vec<u8>) -> Image {
    let footprint = Footprint { flash_bytes: 0, ram_bytes: 0 };
    Image { elf, flash: Vec::new(), build_id: None, footprint, stack: 0..0 }
}

fn compiled(flags: &str) -> Image {
    let folder = tempfile::tempdir().unwrap();
    let elf = folder.path().join("leg.elf");
    let output = Command::new("arm-none-eabi-gcc")
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/watched"))
        .args(["-mcpu=cortex-m4", "-nostdlib", "-fdata-sections", "leg.c", "other.c"])
        .arg("-Wl,--gc-sections,-Ttext=0x08000000,-Tdata=0x20000000")
        .args(flags.split(' '))
        .arg("-o")
        .arg(&elf)
        .output()
        .expect("arm-none-eabi-gcc is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    image(std::fs::read(elf).unwrap())
}

/// The memory as start-up leaves it.
fn memory(image: &Image) -> impl Fn(u32) -> u8 + Copy {
    |address| {
        let elf = image.elf().unwrap();
        let byte = |section: object::read::elf::ElfSection32<_>| {
            Some(section.data_range(address.into(), 1).ok()??[0])
        };
        elf.sections().find_map(byte).unwrap_or(0)
    }
}

fn variable(image: &Image, path: &str) -> Result<Variable, String> {
    image.statics()?.variable(path)
}

#[track_caller]
fn assert_values(image: &Image, expected: &[(&str, &[f64])]) {
    let statics = image.statics().unwrap();
    for (path, values) in expected {
        let variable = statics.variable(path).unwrap();
        let found = (0..variable.elements()).map(|index| variable.read(index, memory(image)));
        assert_eq!(format!("{:?}", found.collect::<Vec<_>>()), format!("{values:?}"), "{path}");
    }
}

#[rstest]
fn c_is_read_however_it_was_built(
    #[values("-g -O2", "-gdwarf-2 -O0", "-gdwarf-4 -Os -fno-short-enums", "-g3 -O2 -flto")]
    flags: &str,
) {
    let image = compiled(flags);
    let expected: &[(&str, &[f64])] = &[
        ("leg.flag", &[9.0]),
        ("leg.state", &[3.0]),
        ("leg.gains", &[0.5, 1.5, -2.5]),
        ("leg.gains[2]", &[-2.5]),
        ("leg.joints[0].angle", &[-300.0]),
        ("leg.joints[1].mass", &[2.25]),
        ("leg.ready", &[1.0]),
        ("leg.trim", &[-11.0]),
        ("leg.wide", &[654_321.0]),
        ("leg.mode", &[1.0]),
        ("leg.bytes[2]", &[3.0]),
        ("leg.steps", &[-5e9]),
        ("leg.on", &[1.0]),
        ("table", &[1.0, 2.0, 3.0, 4.0, 5.0, -6.0]),
        ("table[1]", &[4.0, 5.0, -6.0]),
        ("table[1][2]", &[-6.0]),
        ("limit", &[105.0]),
        ("leg.c::twin", &[1.0]),
        ("other.c::twin", &[2.0]),
        ("calls", &[42.0]),
    ];
    assert_values(&image, expected);
    assert_eq!(
        variable(&image, "leg.state").unwrap().labels(),
        ["FAILED", "IDLE", "SWING", "STANCE"]
    );
    assert!(image.function("control_step").is_ok_and(|address| address >> 16 == 0x0800));
}

#[rstest]
#[case("lag.state", "no static \"lag\" (did you mean \"leg.c::leg\"?)")]
#[case("leg.stat", "\"leg\" has no field \"stat\": did you mean \"state\"?")]
#[case("leg", "name one of its fields (flag, state, gains")]
#[case("leg.gains[3]", "\"leg.gains\" has 3 elements")]
#[case("leg.joints.angle", "give an index")]
#[case("leg.joints", "name one of its fields (angle, mass)")]
#[case("leg.flag[0]", "\"leg.flag\" is not an array")]
#[case("leg.next", "is a pointer")]
#[case("leg.next.flag", "\"leg.next\" is a pointer")]
#[case("leg.next->flag", "through a pointer")]
#[case("twin", "could be \"leg.c::twin\", \"other.c::twin\"")]
#[case("unused", "optimised away")]
#[case("dropped", "optimised away")]
#[case("leg.gains[-1]", "is not a path")]
#[case("leg..flag", "is not a path")]
#[case("", "is not a path")]
fn a_wrong_path_is_explained(#[case] path: &str, #[case] words: &str) {
    let message = variable(&C, path).unwrap_err();
    assert!(message.contains(words), "{message}");
}

#[rstest]
#[case("-O2", "no debug information")]
#[case("-g1 -O2", "build with `-g`")]
#[case("-g -gz -O2", "compressed")]
fn a_build_that_tells_too_little_is_explained(#[case] flags: &str, #[case] words: &str) {
    let message = variable(&compiled(flags), "leg.state").unwrap_err();
    assert!(message.contains(words), "{message}");
}

#[test]
fn a_missing_function_is_explained() {
    let message = C.function("control_stop").unwrap_err();
    assert!(message.contains("did you mean \"control_step\"") && message.contains("noinline"));
}

#[rstest]
#[case("leg.trim", -16.0, "-16 to 15")]
#[case("leg.wide", 1_048_575.0, "0 to 1048575")]
#[case("leg.state", 0.0, "0 to 3")]
#[case("leg.on", 0.0, "0 to 1")]
#[case("leg.gains[1]", 0.375, "holds")]
#[case("leg.joints[1].mass", 0.1, "holds")]
fn a_write_changes_only_its_own_bits(#[case] path: &str, #[case] value: f64, #[case] range: &str) {
    let (own, before) = (variable(&C, path).unwrap(), memory(&C));
    let (start, bytes) = own.write(0, value, before).unwrap();
    let after = |at: u32| bytes.get(at.wrapping_sub(start) as usize).copied().unwrap_or(before(at));
    assert_eq!(own.read(0, after), value);
    for other in ["leg.ready", "leg.mode", "leg.flag", "leg.gains[2]", "leg.word"] {
        let other = variable(&C, other).unwrap();
        assert_eq!(other.read(0, after), other.read(0, before));
    }
    for wrong in [1e39, -1e39, f64::NAN] {
        assert!(own.write(0, wrong, before).unwrap_err().contains(range));
    }
}

#[test]
fn what_cannot_be_is_neither_read_nor_written() {
    assert!(variable(&C, "limit").unwrap().write(0, 1.0, |_| 0).unwrap_err().contains("flash"));
    assert!(variable(&C, "leg.state").unwrap().read(0, |_| 3).is_nan());
    assert!(variable(&C, "leg.gains").unwrap().write(3, 1.0, |_| 0).is_err());
}

#[test]
fn damage_gives_an_error_or_a_place_in_memory() {
    let elf = C.elf().unwrap();
    let range = |name| elf.section_by_name(name).unwrap().file_range().unwrap();
    let sections = [".debug_info", ".debug_info", ".debug_abbrev"].map(range);
    let (mut random, mut errors) = (Xoshiro256PlusPlus::seed_from_u64(1), 0);
    for round in 0..3000 {
        let (mut bytes, (start, length)) = (C.elf.clone(), sections[round % 3]);
        for _ in 0..=round % 4 {
            bytes[(start + random.next_u64() % length) as usize] = random.next_u32() as u8;
        }
        let image = image(bytes);
        let Ok(statics) = image.statics() else { continue };
        for path in ["leg.state", "leg.joints[1].mass", "leg.trim", "leg.bytes", "table", "leg"] {
            let Ok(variable) = statics.variable(path) else {
                errors += 1;
                continue;
            };
            let byte_at = |address: u32| {
                assert!([0x080, 0x100, 0x200, 0x400].contains(&(address >> 20)), "{address:#x}");
                0
            };
            variable.read(variable.elements() - 1, byte_at);
            variable.write(0, 1.0, byte_at).ok();
        }
    }
    assert!(errors > 2000, "{errors}");
}

#[test]
fn rust_is_read_through_its_wrappers() {
    let expected: &[(&str, &[f64])] = &[
        ("LEG.flag", &[9.0]),
        ("watched::LEG.gains", &[0.5, 1.5, 2.5, -3.5]),
        ("crate::LEG.gains[1][1]", &[-3.5]),
        ("LEG.phase", &[0.0]),
        ("LEG.mode", &[1.0]),
        ("LEG.mode.Walking.speed", &[1.25]),
        ("LEG.mode.Walking.phase", &[2.0]),
        ("LEG.mode.Fault", &[f64::NAN]),
        ("LEG.pair.0", &[-7.0]),
        ("LEG.pair.1", &[1_099_511_627_776.0]),
        ("ABSENT", &[f64::NAN]),
        ("COUNTS", &[1.0, -2.0, 3.0]),
        ("COUNTS[1]", &[-2.0]),
        ("LATE", &[1.0]),
        ("ON", &[1.0]),
        ("knee::TWIN", &[1.0]),
        ("ankle::TWIN", &[2.0]),
    ];
    assert_values(&RUST, expected);
    assert_eq!(variable(&RUST, "LEG.phase").unwrap().labels(), ["Failed", "Swing", "Stance"]);
    let mode = variable(&RUST, "LEG.mode").unwrap();
    assert_eq!(mode.labels(), ["Off", "Walking", "Fault"]);
    assert!(mode.write(0, 2.0, memory(&RUST)).unwrap_err().contains("enum with data"));
    assert_eq!(variable(&RUST, "LATE").unwrap().write(0, 0.0, |_| 0).unwrap().1, [0xFE]);
    assert!(RUST.function("step").is_ok() && RUST.function("step") == RUST.function("Leg::step"));
}

#[rstest]
#[case("LEG.name", "is a pointer")]
#[case("LEG.flog", "did you mean \"flag\"?")]
#[case("TWIN", "\"watched::knee::TWIN\"")]
#[case("UNUSED", "optimised away")]
fn a_wrong_rust_path_is_explained(#[case] path: &str, #[case] words: &str) {
    let message = variable(&RUST, path).unwrap_err();
    assert!(message.contains(words), "{message}");
}
