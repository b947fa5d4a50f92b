//! `[wiring]` and `[watch]`. A board that fits its image must run at the pins, under any of its
//! faults, with no error of the rig's.

#![no_main]

// By their paths, as the crate that holds them brings probe-rs with it.
#[allow(dead_code, unused_imports, reason = "the virtual board uses the rest")]
#[path = "../../rig/targets/src/emu/mod.rs"]
mod emu;
#[allow(dead_code, unused_imports, reason = "the board uses the rest")]
#[path = "../../rig/targets/src/image/mod.rs"]
mod image;

use std::path::PathBuf;
use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use gaitrig_bench::{
    Action, Declaration, Device, Event, Fault, Part, PartKind, Settings, Setup, Target, TargetError,
};
use gaitrig_fuzz::{Footprint, scratch_file, seed, watched_image};
use gaitrig_motion::Motion;
use gaitrig_text::Problem;

static WALK: LazyLock<Motion> = LazyLock::new(|| Motion::walking(1.1).unwrap());
static IMAGE: LazyLock<PathBuf> = LazyLock::new(|| scratch_file("image.elf", watched_image("-g")));

const BOARDS: [&str; 2] = [
    include_str!("../../examples/c-knee/scenarios/devices/c-knee.toml"),
    include_str!("../../scenarios/devices/production.toml"),
];
const WATCH: &str = "[watch]\nstate = { symbol = 'leg.state' }\ntrim = { symbol = 'leg.trim', labels = ['a', 'b'] }\n\
    mass = { symbol = 'leg.joints[1].mass', unit = 'kg', scale = 0.01 }\n\
    [watch.parameters]\ntable = { symbol = 'table', range = [0, 5] }\n";

#[allow(dead_code, reason = "the emulator implements all of it")]
trait Launcher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError>;
    fn declaration_at_pins(&self, device: &'static Device) -> Option<Result<Declaration, Problem>>;
    fn footprint(&self) -> Option<Footprint>;
    fn caveats(&self) -> Vec<String>;
}

fn fitted(board: &str) -> String {
    board.split("[watch]").next().unwrap().replace("control_step", "_start") + WATCH
}

libfuzzer_sys::fuzz_target!(init: seed("wiring", BOARDS.map(fitted)), |text: &[u8]| {
    let (path, launcher) = (scratch_file("mine.toml", text), emu::EmuLauncher::open(&IMAGE).unwrap());
    let Ok(device) = Device::load("mine", &|name, _| Ok((name == "mine").then(|| path.clone()))) else { return };
    let (device, declaration) = match device.at_pins().zip(launcher.declaration_at_pins(device)) {
        Some((device, Ok(declaration))) => (device, declaration),
        Some((_, Err(problem))) => return assert!(problem.file().is_some() && !problem.to_string().is_empty()),
        None => return,
    };
    let fault = |(at, part): (usize, Part)| {
        let kind = part.faults()[(text.len() + at) % part.faults().len()];
        Event::once(at as u32, Some(2), Action::Fault(Fault { part, kind, size: None }))
    };
    let events = device.parts().filter(|it| it.kind() != PartKind::Link).enumerate().map(fault).collect();
    let setup = Setup { settings: Settings::nominal(device), events, ..Setup::new(&WALK, 20) };
    let run = gaitrig_bench::run(&setup, &declaration, &mut *launcher.launch().unwrap(), &AtomicBool::new(false));
    assert!(!matches!(run.error, Some(TargetError::Rig(_))), "{:?}", run.error);
});
