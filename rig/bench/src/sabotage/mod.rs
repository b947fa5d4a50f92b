//! Bugs planted at the link, so that any firmware behaves as if it had them. A good suite fails.

mod catalogue;
mod saboteur;

use gaitrig_link::{Command, Sensors};

use self::catalogue::DEAD;
pub use self::catalogue::SABOTAGES;
pub(crate) use self::saboteur::Saboteur;
use crate::{Declaration, Device};

#[derive(Debug)]
pub struct Sabotage {
    pub name: &'static str,
    pub about: &'static str,
    trick: Trick,
    when: When,
}

#[derive(Clone, Copy, Debug)]
enum Trick {
    /// The firmware gets healthy readings in spite of this device's faults.
    Hide(Device),
    /// Changes the readings, knowing those of so many ticks ago.
    Sensors {
        ticks: usize,
        change: fn(now: &mut Sensors, past: &Sensors),
    },
    /// Changes the command, knowing that of so many ticks ago.
    Command {
        ticks: usize,
        change: fn(now: &mut Command, past: &Command),
    },
    ScaleDuty(f64),
    /// The drive keeps its last duty, except to brake.
    FreezeDuty,
    /// The last duty goes on in place of the brake.
    SkipBrake,
    /// This signal keeps its first value.
    FreezeSignal(&'static str),
    /// The drive brakes throughout. The state keeps this label, and every other signal is 0.
    Die {
        label: u8,
    },
}

#[derive(Clone, Copy, Debug)]
enum When {
    Always,
    /// While the firmware's latest report gives this signal this label.
    While(&'static str, &'static str),
    After {
        tick: u32,
    },
}

impl Sabotage {
    /// False if it needs a signal or a label that this firmware lacks, and so would change nothing.
    pub fn applies_to(&self, declaration: &Declaration) -> bool {
        let has_signal = match self.trick {
            Trick::FreezeSignal(name) => find_signal(declaration, name).is_some(),
            _ => true,
        };
        let has_label = match self.when {
            When::While(name, label) => find_label(declaration, name, label).is_some(),
            _ => true,
        };
        has_signal && has_label
    }

    /// Stand-ins for this firmware that ignore their sensors and only brake: one for each state
    /// that it could claim to be in.
    pub fn dead(declaration: &Declaration) -> &'static [Self] {
        let labels = |index: usize| declaration.signals[index].signal.labels.len();
        &DEAD[..find_state(declaration).map_or(1, labels).clamp(1, DEAD.len())]
    }
}

fn find_signal(declaration: &Declaration, name: &str) -> Option<usize> {
    declaration.signals.iter().position(|it| it.signal.name.eq_ignore_ascii_case(name))
}

/// The index of the signal, and the count of the label.
fn find_label(declaration: &Declaration, name: &str, label: &str) -> Option<(usize, i16)> {
    let index = find_signal(declaration, name)?;
    let labels = &declaration.signals[index].signal.labels;
    Some((index, labels.iter().position(|it| it.eq_ignore_ascii_case(label))? as i16))
}

/// Where no signal is called `state`, the first one with labels is taken for it.
fn find_state(declaration: &Declaration) -> Option<usize> {
    let first_labelled = || declaration.signals.iter().position(|it| !it.signal.labels.is_empty());
    find_signal(declaration, "state").or_else(first_labelled)
}
