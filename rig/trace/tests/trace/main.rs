mod export;
mod logs;
mod storage;

use gaitrig_trace::{Channel, Marker, MarkerKind, Signal, Source, Trace};

/// A ramp with one NaN, labels that a spreadsheet would run, and a timing signal.
fn example(ticks: u32) -> Trace {
    let channel =
        |signal, value: fn(u32) -> f32| Channel { signal, values: (0..ticks).map(value).collect() };
    let marker = |kind, tick, end_tick, text: &str| Marker {
        end_tick,
        text: text.into(),
        ..Marker::at(kind, tick)
    };
    Trace {
        channels: vec![
            channel(Signal::quantity("knee speed", Source::Plant, "deg/s"), |tick| {
                if tick == 3 { f32::NAN } else { tick as f32 / -3.0 }
            }),
            channel(
                Signal::labelled("state", Source::Firmware, &["active", "=1+1", "a,\"ü\""]),
                |tick| (tick % 3) as f32,
            ),
            channel(Signal::quantity("tick time", Source::Target, "us"), |_| 42.5),
        ],
        markers: vec![
            marker(MarkerKind::Fault, 2, Some(10), "thigh IMU silent"),
            marker(MarkerKind::HeelStrike, 2, None, ""),
            marker(MarkerKind::Write, 4, None, "a; b: <c>"),
        ],
    }
}

/// NaN equals NaN here.
fn printed(value: &impl std::fmt::Debug) -> String {
    format!("{value:?}")
}
