//! The way between the loop and firmware that is running. The loop does not know which it is.

use gaitrig_link::{MAX_SIGNALS, ParameterWrite, Timing};

use crate::plant::Commands;
use crate::{Frame, TargetError};

/// What the firmware did in one control period.
#[derive(Clone, Copy, Debug, Default)]
pub struct Answer {
    /// Each is finite, and one that its drive takes.
    pub commands: Commands,
    pub telemetry: Telemetry,
    /// `None` if a second pass will measure it; at the pins, if there is nothing to measure yet.
    pub timing: Option<Timing>,
    pub boot: Boot,
}

/// How far firmware at the pins has come. Over the link, the first frame waits for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Boot {
    /// It has come to its tick.
    #[default]
    Done,
    UnderWay,
    /// The chip has been reset in this period, or is held so.
    Reset,
}

impl Boot {
    pub(crate) const LABELS: [&str; 3] = ["done", "under way", "reset"];

    /// As a sample of its signal.
    pub fn value(self) -> f32 {
        f32::from(self as u8)
    }
}

/// The value of each declared signal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Telemetry {
    values: [f32; MAX_SIGNALS],
    length: usize,
}

impl Telemetry {
    #[inline]
    pub fn values(&self) -> &[f32] {
        &self.values[..self.length]
    }

    #[inline]
    pub fn set(&mut self, values: impl IntoIterator<Item = f32>) {
        self.length = self.values.iter_mut().zip(values).map(|(to, from)| *to = from).count();
    }
}

impl FromIterator<f32> for Telemetry {
    #[inline]
    fn from_iter<I: IntoIterator<Item = f32>>(values: I) -> Self {
        let mut telemetry = Self::default();
        telemetry.set(values);
        telemetry
    }
}

/// What firmware that fetches its own readings has fetched in one exchange.
#[derive(Clone, Debug, Default)]
pub struct Fetched {
    /// A channel, and the tick that its value was from.
    pub channels: Vec<(usize, u32)>,
    /// The events that change no count, and that it has run into.
    pub events: Vec<usize>,
    /// An IMU, and a tick in which its sample was due, whether or not that was fetched.
    pub sampled: Vec<(usize, u32)>,
}

/// What a run at the pins has to say beside its trace.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// Likely mistakes in how the firmware uses the chip.
    pub flaws: Vec<String>,
    /// How it had set up each part at the end.
    pub settings: Vec<String>,
    /// What it printed on its UARTs.
    pub log: Vec<String>,
    /// Set if it never came to its tick.
    pub unstarted: Option<TargetError>,
}

impl Remarks {
    /// With those of the next power-on.
    pub(crate) fn followed_by(mut self, mut later: Self) -> Self {
        later.flaws.retain(|it| !self.flaws.contains(it));
        self.flaws.append(&mut later.flaws);
        self.log.append(&mut later.log);
        Self { settings: later.settings, unstarted: self.unstarted.and(later.unstarted), ..self }
    }
}

/// Firmware from one power-on to the power-off after it.
pub trait Interface {
    /// Runs one control period, and fills in all of `answer`. `write` comes only with an intact frame.
    fn exchange(
        &mut self,
        frame: &Frame,
        write: Option<ParameterWrite>,
        answer: &mut Answer,
    ) -> Result<(), TargetError>;

    /// False while a write would not reach the firmware.
    fn takes_write(&self) -> bool {
        true
    }

    /// Whether an event waits to be met. If none does, [`Self::fetched`] may leave things out.
    fn trace_reads(&mut self, _is_wanted: bool) {}

    /// Of the last exchange. `None` where the firmware is handed the whole frame.
    fn fetched(&self) -> Option<&Fetched> {
        None
    }

    fn remarks(&mut self) -> Remarks {
        Remarks::default()
    }

    /// Ends it, however the loop went. Gives the stack's high-water mark, where that is measured.
    /// A second pass tells `timed` of each period's timing, in order.
    fn finish(
        self: Box<Self>,
        outcome: Result<(), TargetError>,
        timed: &mut dyn FnMut(&Timing),
    ) -> Result<Option<u32>, TargetError>;
}
