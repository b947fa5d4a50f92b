//! What firmware says about itself in the handshake.

use gaitrig_link::v2::{MAX_INPUTS, MAX_OUTPUTS, Width};
use gaitrig_link::{MAX_SIGNALS, NOT_A_VALUE, Sensors};
use gaitrig_trace::{Signal, Source};

use crate::Device;

/// The firmware's identity, telemetry and parameters, and what it needs of a device.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declaration {
    /// Of the link.
    pub version: u16,
    /// It speaks no link: a device file has declared this for it.
    pub is_at_pins: bool,
    pub name: String,
    pub build_id: [u8; 20],
    /// 0 if the target measures no timing.
    pub clock_hz: u32,
    /// 0 if the target cannot pace itself.
    pub queue_ticks: u16,
    pub signals: Vec<DeclaredSignal>,
    pub parameters: Vec<DeclaredParameter>,
    pub inputs: Vec<DeclaredInput>,
    pub outputs: Vec<DeclaredOutput>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredInput {
    pub name: String,
    /// Empty for the channel's own.
    pub unit: String,
    pub optional: bool,
    /// Version 1 has no other.
    pub width: Option<Width>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredOutput {
    pub name: String,
    pub optional: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredSignal {
    pub signal: Signal,
    scale: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct DeclaredParameter {
    pub name: String,
    pub unit: String,
    pub lowest: f32,
    pub highest: f32,
    pub elements: u16,
    pub labels: Vec<String>,
}

impl DeclaredSignal {
    pub fn new(name: String, unit: String, scale: f32, labels: Vec<String>) -> Self {
        // By way of the decimal, so that 10,000 counts of 0.01 are exactly 100.
        let decimal = scale.to_string().parse().unwrap_or(f64::NAN);
        let scale = if labels.is_empty() { decimal } else { 1.0 };
        Self { signal: Signal { name, source: Source::Firmware, unit, labels }, scale }
    }

    /// The value that a telemetry count stands for.
    #[inline]
    pub fn value(&self, counts: i16) -> f32 {
        if counts == NOT_A_VALUE { f32::NAN } else { (f64::from(counts) * self.scale) as f32 }
    }
}

impl Declaration {
    /// Gives it the inputs and the output that version 1 implies.
    pub(super) fn imply_version_1(&mut self) {
        let input = |(name, width): (&str, Width)| DeclaredInput {
            name: name.to_owned(),
            unit: String::new(),
            optional: false,
            width: Some(width),
        };
        self.inputs = Sensors::INPUTS.map(input).into();
        self.outputs = vec![DeclaredOutput { name: Sensors::OUTPUT.to_owned(), optional: false }];
    }

    /// Finds a parameter and its index, ignoring letter case.
    pub fn parameter(&self, name: &str) -> Option<(u8, &DeclaredParameter)> {
        (0..=u8::MAX).zip(&self.parameters).find(|(_, it)| it.name.eq_ignore_ascii_case(name))
    }

    /// Whether it can run on its own timer.
    pub fn keeps_time(&self) -> bool {
        self.is_at_pins || self.queue_ticks > 0
    }

    /// [`Self::flaw`], or else a name that the rig needs on this device.
    pub fn flaw_on(&self, device: &Device) -> Option<String> {
        let taken = |name| format!("the signal \"{name}\", which the rig records itself");
        let too_many = (self.parameters.len() > 256).then(|| "more than 256 parameters".into());
        self.flaw().or(too_many).or_else(|| crate::signals::taken_name(self, device).map(taken))
    }

    /// What would make a step ambiguous or a value meaningless, if anything.
    pub(super) fn flaw(&self) -> Option<String> {
        if self.signals.len() > MAX_SIGNALS {
            return Some(format!("more than {MAX_SIGNALS} signals"));
        }
        if let Some(bad) = self.signals.iter().find(|it| !it.scale.is_normal()) {
            return Some(format!(
                "the signal \"{}\" with a scale of {}",
                bad.signal.name, bad.scale
            ));
        }
        if self.inputs.len() > MAX_INPUTS || self.outputs.len() > MAX_OUTPUTS {
            return Some(format!(
                "more than {MAX_INPUTS} inputs, or more than {MAX_OUTPUTS} outputs"
            ));
        }
        let signal_labels = self.signals.iter().map(|it| &it.signal.labels);
        let mut label_lists = signal_labels.chain(self.parameters.iter().map(|it| &it.labels));
        unusable_name(self.signals.iter().map(|it| &it.signal.name))
            .or_else(|| unusable_name(self.parameters.iter().map(|it| &it.name)))
            .or_else(|| unusable_name(self.outputs.iter().map(|it| &it.name)))
            .or_else(|| label_lists.find_map(|labels| unusable_name(labels.iter())))
    }
}

fn unusable_name<'a>(names: impl Iterator<Item = &'a String>) -> Option<String> {
    let mut seen = std::collections::BTreeSet::new();
    for name in names {
        if name.trim().is_empty()
            || name.contains(|letter: char| letter.is_control() || letter == '"')
        {
            return Some(format!("the name {name:?}, which no step could use"));
        }
        if !seen.insert(name.to_lowercase()) {
            return Some(format!("the name \"{name}\" twice"));
        }
    }
    None
}
