//! The way between the loop and firmware that is running. The loop does not know which it is.

use gaitrig_link::{ParameterWrite, Telemetry, Timing};

use crate::plant::Commands;
use crate::{Frame, TargetError};

/// What the firmware did in one control period.
#[derive(Clone, Copy, Debug, Default)]
pub struct Answer {
    /// Each is finite, and one that its drive takes.
    pub commands: Commands,
    /// A count for each declared signal.
    pub telemetry: Telemetry,
    /// `None` if a second pass will measure it.
    pub timing: Option<Timing>,
}

/// Firmware from one power-on to the power-off after it.
pub trait Interface {
    /// Runs one control period. `write` comes only with an intact frame.
    fn exchange(
        &mut self,
        frame: &Frame,
        write: Option<ParameterWrite>,
    ) -> Result<Answer, TargetError>;

    /// Ends it, however the loop went. Gives the stack's high-water mark, where that is measured.
    /// A second pass tells `timed` of each period's timing, in order.
    fn finish(
        self: Box<Self>,
        outcome: Result<(), TargetError>,
        timed: &mut dyn FnMut(&Timing),
    ) -> Result<Option<u32>, TargetError>;
}
