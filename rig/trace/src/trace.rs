//! The trace in memory: one column of `f32` for each signal.

use serde::{Deserialize, Serialize};

pub const TICKS_PER_S: u32 = 1000;

/// The time of a tick.
pub fn seconds(tick: u32) -> f64 {
    f64::from(tick) / f64::from(TICKS_PER_S)
}

/// Who vouches for a signal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Motion,
    Plant,
    Firmware,
    /// Timing, which differs between targets.
    Target,
    /// What happens to the wearer, worked out from the motion and the plant.
    Wearer,
    /// What the rig did, as it reached the firmware.
    Rig,
}

impl Source {
    /// Whether the hash and snapshots hold it. The rest differs between targets, or follows from
    /// what they hold.
    pub fn is_pinned(self) -> bool {
        matches!(self, Self::Motion | Self::Plant | Self::Firmware)
    }
}

/// The sample of a signal that has no value at that tick, such as the toe's clearance in stance.
/// Any other NaN is a value that went wrong.
pub const ABSENT: f32 = f32::from_bits(0x7FC0_0AB5);

#[inline]
pub fn is_absent(value: f32) -> bool {
    value.to_bits() == ABSENT.to_bits()
}

/// A signal's description. One with labels holds an index into them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Signal {
    pub name: String,
    pub source: Source,
    /// Empty for a plain number.
    pub unit: String,
    pub labels: Vec<String>,
}

impl Signal {
    pub fn quantity(name: &str, source: Source, unit: &str) -> Self {
        Self { name: name.into(), source, unit: unit.into(), labels: Vec::new() }
    }

    pub fn labelled(name: &str, source: Source, labels: &[&str]) -> Self {
        let labels = labels.iter().map(|&label| label.into()).collect();
        Self { labels, ..Self::quantity(name, source, "") }
    }

    /// Whether other firmware could give it other values. The supply is stiff: it is what the steps
    /// make it, whatever the drive draws.
    pub fn depends_on_firmware(&self) -> bool {
        !matches!(self.source, Source::Motion | Source::Rig) && self.name != "supply voltage"
    }

    /// The label that `value` stands for, if it stands for one.
    pub fn label(&self, value: f32) -> Option<&str> {
        let index = value as usize;
        self.labels.get(index).filter(|_| index as f32 == value).map(String::as_str)
    }
}

/// A signal with its value at every tick.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub signal: Signal,
    pub values: Vec<f32>,
}

/// The kinds of moment. Gait events are the motion's true ones, on the prosthetic side.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MarkerKind {
    Fault,
    Request,
    EmergencyStop,
    /// A parameter written in mid-run, such as a forced reference.
    Write,
    PowerCycle,
    HeelStrike,
    ToeOff,
    MidSwing,
}

impl MarkerKind {
    pub const ALL: [Self; 8] = [
        Self::Fault,
        Self::Request,
        Self::EmergencyStop,
        Self::Write,
        Self::PowerCycle,
        Self::HeelStrike,
        Self::ToeOff,
        Self::MidSwing,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fault => "fault",
            Self::Request => "request",
            Self::EmergencyStop => "emergency stop",
            Self::Write => "write",
            Self::PowerCycle => "power cycle",
            Self::HeelStrike => "heel strike",
            Self::ToeOff => "toe off",
            Self::MidSwing => "mid swing",
        }
    }

    pub fn is_gait_event(self) -> bool {
        matches!(self, Self::HeelStrike | Self::ToeOff | Self::MidSwing)
    }
}

/// Something that happened during the run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Marker {
    pub kind: MarkerKind,
    /// The first tick whose sensor frame shows it.
    pub tick: u32,
    /// The first tick at which a passing fault or press is over.
    pub end_tick: Option<u32>,
    /// Such as `thigh IMU silent`. Empty for a gait event.
    pub text: String,
    /// Whether the firmware got the same inputs as it would have without it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_hidden: bool,
}

impl Marker {
    /// One with no end and no text.
    pub fn at(kind: MarkerKind, tick: u32) -> Self {
        Self { kind, tick, end_tick: None, text: String::new(), is_hidden: false }
    }

    /// Such as `fault for 8 ms: thigh IMU silent`.
    pub fn title(&self) -> String {
        let duration =
            self.end_tick.map(|end| format!(" for {} ms", end.saturating_sub(self.tick)));
        let colon = if self.text.is_empty() { "" } else { ": " };
        format!("{}{}{colon}{}", self.kind.name(), duration.unwrap_or_default(), self.text)
    }
}

/// One run. All channels have the same length, and markers are in order of time.
///
/// A row holds the motion and the plant as the sensors saw them at that tick, and the firmware's
/// answer to that.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trace {
    pub channels: Vec<Channel>,
    pub markers: Vec<Marker>,
}

impl Trace {
    pub fn ticks(&self) -> u32 {
        self.channels.first().map_or(0, |channel| channel.values.len() as u32)
    }

    /// The fields are public, so nothing else vouches for what the type's description promises.
    pub(crate) fn check_shape(&self) -> std::io::Result<()> {
        if self.channels.iter().any(|channel| channel.values.len() != self.ticks() as usize) {
            return Err(std::io::Error::other("the trace's channels differ in length"));
        }
        if !self.markers.is_sorted_by_key(|marker| marker.tick) {
            return Err(std::io::Error::other("the trace's markers are out of order"));
        }
        Ok(())
    }

    /// Finds a channel, ignoring letter case.
    pub fn channel(&self, name: &str) -> Option<&Channel> {
        self.channels.iter().find(|channel| channel.signal.name.eq_ignore_ascii_case(name))
    }

    /// When markers of this kind came.
    pub fn moments(&self, kind: MarkerKind) -> impl Iterator<Item = u32> {
        self.markers.iter().filter(move |marker| marker.kind == kind).map(|marker| marker.tick)
    }
}
