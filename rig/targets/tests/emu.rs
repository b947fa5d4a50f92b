//! The emu target, on the image that ships and on images that are broken on purpose.

mod images;

use std::fs;
use std::path::Path;
use std::sync::atomic::AtomicBool;

use gaitrig_bench::{Action, Device, Event, Fault, FaultKind, Run, Session, Setup, TargetError};
use gaitrig_link::{Request, Sensors};
use gaitrig_motion::Motion;
use gaitrig_targets::{Launcher, OpenError, Options, TargetKind, open};
use images::image;
use object::{Object, ObjectSection, ObjectSymbol};
use rstest::rstest;
use tempfile::NamedTempFile;

fn open_emu(elf: &Path) -> Result<Box<dyn Launcher>, OpenError> {
    open(&Options {
        kind: TargetKind::Emu,
        firmware: Some(elf.into()),
        rig: None,
        cancel: Default::default(),
    })
}

fn emu(name: &str) -> Box<dyn Launcher> {
    open_emu(&image(name)).unwrap()
}

fn sim() -> Box<dyn Launcher> {
    open(&Options { kind: TargetKind::Sim, firmware: None, rig: None, cancel: Default::default() })
        .unwrap()
}

fn walk(launcher: &dyn Launcher, ticks: u32, adjust: impl FnOnce(&mut Setup)) -> Run {
    let mut target = launcher.launch().unwrap();
    let declaration = Session::open(&mut *target).unwrap().declaration().unwrap();
    let motion = Motion::walking(1.3).unwrap();
    let mut setup = Setup::new(&motion, ticks);
    adjust(&mut setup);
    gaitrig_bench::run(&setup, &declaration, &mut *target, &AtomicBool::new(false))
}

fn values<'a>(run: &'a Run, signal: &str) -> &'a [f32] {
    assert_eq!(run.error, None);
    &run.trace.channel(signal).unwrap().values
}

fn fault(part: &str, kind: FaultKind, tick: u32, duration_ticks: u32) -> Event {
    let action =
        Action::Fault(Fault { part: Device::usual().part(part).unwrap(), kind, size: None });
    Event::once(tick, Some(duration_ticks), action)
}

/// A copy of an image in which `bytes` stand `offset` bytes into a section, or into the file.
fn patched(name: &str, section: Option<&str>, offset: usize, bytes: &[u8]) -> NamedTempFile {
    let mut elf = fs::read(image(name)).unwrap();
    let start = section.map_or(0, |section| {
        let file = object::File::parse(&*elf).unwrap();
        file.section_by_name(section).unwrap().file_range().unwrap().0 as usize
    });
    elf[start + offset..][..bytes.len()].copy_from_slice(bytes);
    file_of(&elf)
}

fn file_of(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    file
}

/// `file:line` of the first line of an example that holds `code`.
fn line_of(example: &str, code: &str) -> String {
    let file = format!("firmware/stm32f407/examples/{example}.rs");
    let text = fs::read_to_string(format!("{}/../../{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    format!("{file}:{}", 1 + text.lines().position(|line| line.contains(code)).unwrap())
}

#[rstest]
#[case::dma("shipped", 3000)]
#[case::interrupts_and_polling("no_dma", 300)]
fn the_trace_is_that_of_sim(#[case] name: &str, #[case] ticks: u32) {
    let faults = |setup: &mut Setup| {
        setup.events = vec![
            fault("link", FaultKind::Garbled, 100, 4),
            fault("link", FaultKind::Silent, 250, 4),
            fault("thigh IMU", FaultKind::Silent, 2500, 100),
        ];
    };
    let (on_emu, on_sim) = (walk(&*emu(name), ticks, faults), walk(&*sim(), ticks, faults));
    assert_eq!((on_emu.error, on_emu.trace.ticks()), (None, ticks));
    assert_eq!(on_emu.trace.hash(), on_sim.trace.hash());
}

#[test]
fn a_paced_run_longer_than_the_queue_keeps_time_and_repeats_exactly() {
    let [first, second] = [(); 2].map(|()| walk(&*emu("shipped"), 1500, |it| it.realtime = true));
    for signal in ["tick time", "tick period"] {
        assert_eq!(values(&first, signal), values(&second, signal));
    }
    assert!(values(&first, "tick period").iter().all(|us| (us - 1000.0).abs() < 1.0));
    assert!(values(&first, "tick time").iter().all(|us| (1.0..20_000.0 / 168.0).contains(us)));
    assert_eq!(values(&first, "overruns").last(), Some(&0.0));
    assert_eq!(first.trace.hash(), walk(&*sim(), 1500, |_| {}).trace.hash());
}

#[rstest]
fn a_slow_tick_is_timed(#[values(false, true)] realtime: bool) {
    let run = walk(&*emu("slow_tick"), 510, |setup| setup.realtime = realtime);
    let times_us = values(&run, "tick time");
    assert!((1500.0..1620.0).contains(&times_us[500]), "{}", times_us[500]);
    assert!(times_us[499] < 120.0 && times_us[501] < 120.0);
    if realtime {
        assert_eq!(values(&run, "overruns")[499..=500], [0.0, 1.0]);
        assert_eq!(values(&run, "overruns").last(), Some(&1.0));
        assert!(values(&run, "tick period")[501] > 1500.0);
    }
}

#[test]
fn a_queue_that_runs_dry_is_reported() {
    let mut target = emu("shipped").launch().unwrap();
    let mut session = Session::open(&mut *target).unwrap();
    let queue_ticks = u32::from(session.declaration().unwrap().queue_ticks);
    session.start(true, queue_ticks + 1).unwrap();
    let frame = |tick| Request::Tick { sensors: Sensors::default(), write: None }.encode(tick);
    (0..queue_ticks).for_each(|tick| session.send(frame(tick as u16).as_bytes()).unwrap());
    assert!((0..queue_ticks).all(|tick| !session.report(tick, true).unwrap().timing.starved));
    // Time passes only on the wire, so the host is late by sending 5 ms of no frame's end.
    session.send(&[[1; 1000].as_slice(), &[0]].concat()).unwrap();
    let error = session.report(queue_ticks, false).unwrap_err();
    assert!(matches!(error, TargetError::Rig(_)), "{error}");
}

#[rstest]
#[case("endless_loop", "hung: after 250 ms", "spin_and_feed", "delay(")]
#[case("watchdog", "was reset by its watchdog", "spin", "nop()")]
#[case("hard_fault", "hard fault (a bus error at 0x30000000)", "read_nowhere", "read_volatile")]
#[case("stack_overflow", "overflowed its stack of 32768 bytes", "recurse", "    recurse();")]
#[case("panic", "panicked", "index_past_the_end", "table[")]
fn a_broken_image_fails_with_its_place(
    #[case] name: &str,
    #[case] what: &str,
    #[case] function: &str,
    #[case] code: &str,
) {
    let run = walk(&*emu(name), 600, |_| {});
    let Some(TargetError::Firmware(message)) = run.error else { panic!("{:?}", run.error) };
    for part in [what, &format!("in {name}::{function} ("), &line_of(name, code)] {
        assert!(message.contains(part), "no {part:?} in: {message}");
    }
    assert_eq!(run.trace.ticks(), 500);
}

#[test]
fn a_stack_that_grows_into_statics_is_caught_though_the_chip_would_carry_on() {
    let elf = patched("stack_overflow", Some(".vector_table"), 0, &0x2002_0000_u32.to_le_bytes());
    let launcher = open_emu(elf.path()).unwrap();
    let free_bytes = (128 << 10) - launcher.footprint().unwrap().ram_bytes;
    let message = walk(&*launcher, 600, |_| {}).error.unwrap().to_string();
    assert!(message.contains(&format!("overflowed its stack of {free_bytes} bytes")), "{message}");
}

#[test]
fn a_peripheral_that_is_not_modelled_is_the_rigs_error() {
    let run = walk(&*emu("unmodelled"), 600, |_| {});
    let Some(TargetError::Rig(message)) = run.error else { panic!("{:?}", run.error) };
    assert!(message.contains("uses an ADC, which emu does not model"), "{message}");
    assert!(message.contains(&line_of("unmodelled", "adon()")), "{message}");
}

#[test]
fn a_target_runs_again_after_a_crash() {
    let mut target = emu("hard_fault").launch().unwrap();
    let declaration = Session::open(&mut *target).unwrap().declaration().unwrap();
    let motion = Motion::walking(1.3).unwrap();
    let errors = [600, 100].map(|ticks| {
        let setup = Setup::new(&motion, ticks);
        gaitrig_bench::run(&setup, &declaration, &mut *target, &AtomicBool::new(false)).error
    });
    assert!(matches!(errors, [Some(_), None]), "{errors:?}");
}

#[test]
fn memory_use_is_reported() {
    let launcher = emu("shipped");
    let bytes = fs::read(image("shipped")).unwrap();
    let elf = object::File::parse(&*bytes).unwrap();
    let symbol = |name| elf.symbol_by_name(name).unwrap().address() as u32;
    // The linker's own marks; they count a few bytes of padding too.
    let flash_bytes = symbol("__sidata") + symbol("__edata") - symbol("__sdata") - 0x0800_0000;
    let footprint = launcher.footprint().unwrap();
    assert!(flash_bytes.abs_diff(footprint.flash_bytes) < 32, "{footprint:?}");
    assert!((symbol("__euninit") - 0x2000_0000).abs_diff(footprint.ram_bytes) < 32);
    let stack_bytes = walk(&*launcher, 10, |_| {}).stack_bytes.unwrap() as usize;
    assert!((size_of::<gaitrig_control::Control>()..16 << 10).contains(&stack_bytes));
}

/// The linker keeps only what can be reached, so an image without them can reach neither.
#[rstest]
#[case("shipped", false)]
#[case("panic", true)]
fn only_a_broken_image_links_the_panic_handler(#[case] name: &str, #[case] expected: bool) {
    let bytes = fs::read(image(name)).unwrap();
    let elf = object::File::parse(&*bytes).unwrap();
    let has = |part| elf.symbols().any(|symbol| symbol.name().unwrap().contains(part));
    assert_eq!((has("rust_begin_unwind"), has("panicking")), (expected, expected));
}

#[rstest]
#[case::empty(file_of(b""), "is empty")]
#[case::text(file_of(b"hello"), "not an ELF file")]
#[case::hex(file_of(b":020000040800F2\n"), "Intel HEX")]
#[case::cut(file_of(&fs::read(image("shipped")).unwrap()[..5000]), "cut short")]
#[case::risc_v(patched("shipped", None, 18, &[243, 0]), "is for Riscv32")]
#[case::object(patched("shipped", None, 16, &[1, 0]), "not a linked image")]
#[case::other_flash(patched("shipped", None, 52 + 12, &[0; 4]), "outside flash")]
#[case::behind_a_bootloader(patched("shipped", Some(".vector_table"), 0, &[0xFF; 8]), "no vector table")]
#[case::more_ram(patched("shipped", Some(".vector_table"), 0, &[0, 0, 3, 0x20]), "0x20030000")]
#[case::arm_state(patched("shipped", Some(".vector_table"), 4, &[0, 2, 0, 8]), "not Thumb code")]
fn what_is_no_image_for_this_chip_is_refused(#[case] file: NamedTempFile, #[case] reason: &str) {
    let Err(OpenError::Refused(problem)) = open_emu(file.path()) else { panic!("not refused") };
    assert!(problem.message().contains(reason), "{}", problem.message());
    assert_eq!(problem.file(), file.path().to_str());
}

#[rstest]
#[case([6, 17, 7, b'M'], "an Armv8 core")]
#[case([6, 10, 7, b'A'], "a Cortex-A")]
fn code_for_another_core_is_refused(#[case] attributes: [u8; 4], #[case] reason: &str) {
    let mut elf = fs::read(image("shipped")).unwrap();
    let file = object::File::parse(&*elf).unwrap();
    let start = file.section_by_name(".ARM.attributes").unwrap().file_range().unwrap().0 as usize;
    let at = elf[start..].windows(4).position(|it| it == [6, 13, 7, b'M']).unwrap();
    elf[start + at..][..4].copy_from_slice(&attributes);
    let Err(OpenError::Refused(problem)) = open_emu(file_of(&elf).path()) else { panic!() };
    assert!(problem.message().contains(reason), "{}", problem.message());
}
