//! Stored traces, and the CSV logs that `check` reads.

#![no_main]

use gaitrig_fuzz::{scratch_file, seed};
use gaitrig_trace::{Channel, Log, Marker, MarkerKind, Signal, Source, Trace};

const LOGS: [&str; 2] = [
    "time [s],knee angle [deg],state,marker\n0,1.5,active,\n0.001,,active,heel strike\n0.004,NaN,lockout,\n",
    "sep=;\nTime (ms);current_A\n0;0,5\n0,5;1\n10;2\n",
];

fn start() {
    let channel = Channel {
        signal: Signal::labelled("state", Source::Firmware, &["a", "b"]),
        values: vec![0.0, 1.0],
    };
    let path = scratch_file("seed.mcap", "");
    Trace { channels: vec![channel], markers: vec![Marker::at(MarkerKind::Fault, 1)] }
        .save(&path)
        .unwrap();
    seed("trace", LOGS.map(Vec::from).into_iter().chain([std::fs::read(path).unwrap()]));
}

libfuzzer_sys::fuzz_target!(init: start(), |bytes: &[u8]| {
    let path = scratch_file("log", bytes);
    for trace in [Trace::load(&path), Log::read(&path).map(|log| log.trace())].into_iter().flatten() {
        assert!(trace.channels.iter().all(|it| it.values.len() == trace.ticks() as usize));
    }
});
