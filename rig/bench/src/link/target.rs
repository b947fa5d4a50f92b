//! What the bench needs from a place where firmware runs: a reset and a byte stream.

use gaitrig_link::ParameterWrite;
use gaitrig_link::v2::Report;

use crate::{Interface, PoweredRun};

/// Why a run ended early, by whose fault it was.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TargetError {
    /// The firmware hung, crashed, reset or broke the protocol. The scenario has `failed`.
    #[error("{0}")]
    Firmware(String),
    /// The port, the probe or the host broke. The scenario ends in `error`.
    #[error("{0}")]
    Rig(String),
}

impl TargetError {
    pub(crate) fn reworded(self, reword: impl FnOnce(String) -> String) -> Self {
        match self {
            Self::Firmware(text) => Self::Firmware(reword(text)),
            Self::Rig(text) => Self::Rig(reword(text)),
        }
    }

    /// Says when it happened.
    #[cold]
    pub(crate) fn at(self, tick: u32) -> Self {
        self.reworded(|text| format!("at {:.3} s, {text}", gaitrig_trace::seconds(tick)))
    }
}

/// Firmware behind a byte stream. No method may block without a deadline.
pub trait Target: Send {
    /// Starts the firmware from power-on, and drops the bytes that were under way.
    fn reset(&mut self) -> Result<(), TargetError>;

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError>;

    /// Appends at least one byte from the firmware to `bytes`.
    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError>;

    /// Runs a tick whose frame would be intact, with no bytes in between. Only firmware in this
    /// process can, and it must fill in `report` as it would answer the frame. False if it has not run.
    fn tick_unframed(
        &mut self,
        _counts: &[i32],
        _: Option<ParameterWrite>,
        _report: &mut Report,
    ) -> Result<bool, TargetError> {
        Ok(false)
    }

    /// Powers on firmware that speaks no link, with the parts of the run's device at its pins.
    fn power_pins<'a>(
        &mut self,
        _: PoweredRun<'a>,
    ) -> Result<Box<dyn Interface + 'a>, TargetError> {
        Err(TargetError::Rig("only the emu target has pins".into()))
    }

    /// The build ID that the firmware must state, where the target knows which image it runs.
    fn build_id(&self) -> Option<[u8; 20]> {
        None
    }

    /// Decides whose fault a broken exchange is, and adds what the target knows about it. Where
    /// bytes cannot be lost on the way, it is the firmware's.
    fn blame(&mut self, what_happened: String) -> TargetError {
        TargetError::Firmware(what_happened)
    }
}
