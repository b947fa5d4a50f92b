//! Bugs planted between the rig and the firmware, so that any firmware behaves as if it had them. A good suite fails.

mod catalogue;
mod saboteur;

use std::sync::LazyLock;

pub(crate) use self::saboteur::Saboteur;
use crate::{Declaration, JointKind};

/// One of [`crate::Device::sabotages`]. On a device that lacks its part, it does nothing.
#[derive(Clone, Debug)]
pub struct Sabotage {
    pub name: String,
    pub about: String,
    trick: Trick,
    when: When,
    /// The one joint whose commands it changes. Otherwise it changes all.
    joint: Option<JointKind>,
}

#[derive(Clone, Debug)]
enum Trick {
    /// The firmware gets healthy readings in spite of the faults of the part of this name.
    Hide(String),
    /// Of the sensor of this name.
    Misread(String, Misreading),
    LateCommands {
        ticks: u32,
    },
    LateBrake {
        ticks: u32,
    },
    LateTelemetry {
        ticks: u32,
    },
    Scale(f32),
    /// The drives keep their last commands, except to brake.
    FreezeCommands,
    /// The last command goes on in place of the brake.
    SkipBrake,
    /// This signal keeps its first value.
    FreezeSignal(&'static str),
    /// The drive brakes throughout. The state keeps this label, and every other signal is 0.
    Die {
        label: u8,
    },
}

#[derive(Clone, Copy, Debug)]
enum Misreading {
    Zero,
    Late { ticks: u32 },
    Unloaded,
    Off { error_deg: f64 },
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
            Trick::LateTelemetry { .. } => !declaration.signals.is_empty(),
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
        static DEAD: LazyLock<Vec<Sabotage>> =
            LazyLock::new(|| (0..32).map(Sabotage::dead_as).collect());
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
