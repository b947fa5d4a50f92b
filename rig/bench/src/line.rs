//! The way to firmware that is running, for one tick's frame and its report.

use gaitrig_link::{ParameterWrite, Sensors, TickReport};

use crate::fault::Delivery;
use crate::realtime::Tape;
use crate::wire::Wire;
use crate::{Session, TargetError};

pub(crate) struct Line<'t> {
    pub session: Session<'t>,
    wire: Wire,
    /// The tick of the run at which the power came on.
    pub first_tick: u32,
    /// What went each way, for a second pass in real time.
    pub tape: Option<Tape>,
}

impl<'t> Line<'t> {
    pub fn new(session: Session<'t>, first_tick: u32, tape: Option<Tape>) -> Self {
        Self { session, wire: Wire::default(), first_tick, tape }
    }

    #[inline]
    pub fn exchange(
        &mut self,
        uptime_ticks: u32,
        sensors: &Sensors,
        write: Option<ParameterWrite>,
        delivery: Delivery,
    ) -> Result<TickReport, TargetError> {
        if delivery == Delivery::Intact
            && self.tape.is_none()
            && let Some(report) = self.session.tick_unframed(sensors, write)
        {
            self.wire.remember(uptime_ticks, sensors, write);
            return report;
        }
        let sent = self.wire.carry(uptime_ticks, sensors, write, delivery);
        self.session.send(sent.bytes)?;
        let report = self.session.report(uptime_ticks, sent.intact)?;
        if let Some(tape) = &mut self.tape {
            tape.keep(sent, report.command);
        }
        Ok(report)
    }
}
