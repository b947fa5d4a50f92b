//! What playing costs: `cargo run --release -p gaitrig-motion --example speed -- scenarios/*.toml`

use std::hint::black_box;
use std::time::Instant;

use gaitrig_motion::{Motion, Playback};
use gaitrig_text::Problem;

fn main() -> Result<(), Problem> {
    for path in std::env::args().skip(1) {
        let motion = Motion::from_recording(path.as_ref())?;
        let ns_per_sample = |seed| {
            let start = Instant::now();
            let player = motion.play(Playback { seed, speed_m_s: None });
            let samples = player.take(20_000).map(black_box).count();
            start.elapsed().as_secs_f64() * 1e9 / samples as f64
        };
        // The best of many short runs is the one that nothing interrupted.
        let best = (0..50).map(ns_per_sample).fold(f64::INFINITY, f64::min);
        println!("{best:6.1} ns per sample  {path}");
    }
    Ok(())
}
