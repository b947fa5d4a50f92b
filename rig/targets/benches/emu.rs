//! How fast the emu target runs the closed loop on one core: `cargo bench --bench emu -p gaitrig-targets`.

#[path = "../tests/images/mod.rs"]
mod images;

use std::sync::atomic::AtomicBool;
use std::time::Instant;

use gaitrig_bench::{Session, Setup};
use gaitrig_motion::Motion;
use gaitrig_targets::{Options, TargetKind, open};

const TICKS: u32 = 10_000;
const LAPS: usize = 3;

fn main() {
    let firmware = Some(images::image("shipped"));
    let launcher =
        open(&Options { kind: TargetKind::Emu, firmware, rig: None, cancel: Default::default() })
            .unwrap();
    let mut target = launcher.launch().unwrap();
    let declaration = Session::open(&mut *target).unwrap().declaration().unwrap();
    let (index, controller) = declaration.parameter("controller").unwrap();
    let motion = Motion::walking(1.3).unwrap();
    for (value, name) in controller.labels.iter().enumerate() {
        let parameters = vec![(index, vec![value as f32])];
        let setup = Setup { parameters, ..Setup::new(&motion, TICKS) };
        let (mut best_s, mut worst_us) = (f64::MAX, 0.0_f32);
        for _ in 0..LAPS {
            let start = Instant::now();
            let run =
                gaitrig_bench::run(&setup, &declaration, &mut *target, &AtomicBool::new(false));
            best_s = best_s.min(start.elapsed().as_secs_f64());
            assert_eq!(run.error, None);
            let times_us = &run.trace.channel("tick time").unwrap().values;
            worst_us = times_us.iter().copied().fold(worst_us, f32::max);
        }
        let speed = f64::from(TICKS) / 1000.0 / best_s;
        let cycles = f64::from(worst_us) * f64::from(declaration.clock_hz) / 1e6;
        println!("{name:8} {speed:5.1} × real time, worst tick {cycles:.0} cycles");
    }
}
