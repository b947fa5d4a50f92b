//! The names that steps can use with one firmware.

use gaitrig_bench::{Declaration, DeclaredParameter};
use gaitrig_trace::{Signal, Trace};

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub signals: Vec<Signal>,
    pub parameters: Vec<DeclaredParameter>,
}

impl Vocabulary {
    /// It has the timing signals on every target: where they are not measured, a check on them is
    /// not exercised rather than refused.
    pub fn of_firmware(declaration: &Declaration) -> Self {
        let timed = Declaration { clock_hz: 1, ..declaration.clone() };
        Self { signals: gaitrig_bench::signals(&timed, true, true), parameters: timed.parameters }
    }

    pub fn of_trace(trace: &Trace) -> Self {
        let signals = trace.channels.iter().map(|channel| channel.signal.clone()).collect();
        Self { signals, parameters: Vec::new() }
    }
}
