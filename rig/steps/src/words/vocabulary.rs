//! The names that steps can use with one firmware.

use gaitrig_bench::{Declaration, DeclaredParameter, SETTINGS};
use gaitrig_trace::{Signal, Source, Trace};

use super::synonyms;
use super::token::folded;

#[derive(Clone, Debug, Default)]
pub struct Vocabulary {
    pub signals: Vec<Signal>,
    pub parameters: Vec<DeclaredParameter>,
    /// Settings and parameters as signals. A run records those that a check reads.
    pub givens: Vec<Signal>,
}

impl Vocabulary {
    /// It has the timing signals on every target: where they are not measured, a check on them is
    /// not exercised rather than refused.
    pub fn of_firmware(declaration: &Declaration) -> Self {
        let timed = Declaration { clock_hz: 1, ..declaration.clone() };
        let settings = SETTINGS.iter().map(|it| Signal::quantity(it.name, Source::Rig, it.unit));
        let parameters =
            declaration.parameters.iter().filter(|it| it.elements == 1).map(|it| Signal {
                labels: it.labels.clone(),
                ..Signal::quantity(&it.name, Source::Rig, &it.unit)
            });
        let givens = settings.chain(parameters).collect();
        Self {
            signals: gaitrig_bench::signals(&timed, true, true),
            parameters: timed.parameters,
            givens,
        }
    }

    pub fn of_trace(trace: &Trace) -> Self {
        let signals = trace.channels.iter().map(|channel| channel.signal.clone()).collect();
        Self { signals, ..Self::default() }
    }

    /// The signal of this name, or of a name that means the same.
    pub fn signal(&self, name: &str) -> Option<&Signal> {
        let all = || self.signals.iter().chain(&self.givens);
        synonyms::readings_of(&folded(name))
            .find_map(|name| all().find(|it| folded(&it.name) == name))
    }
}
