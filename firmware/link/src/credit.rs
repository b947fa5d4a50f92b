//! Reports against credit: an optional addition to paced runs, in either version.
//!
//! A serial port buffers a few kilobytes, so a host that stalls loses what a target sends unasked.
//! Just before a paced Start the host offers a *window*. A target that accepts it keeps its reports
//! back while that many are unread. The host sends one delimiter for each report that it reads,
//! which is how the target knows: a tick's while there are any, and then a lone one.

use crate::frame::Writer;
use crate::message::kind;
use crate::{Frame, Packet, Request, Values};

/// No parameter has this index.
const OFFER_INDEX: u8 = 0xFF;

/// It is a Set of nothing, which every target answers, and which changes none that does not know it.
pub fn offer(window_reports: u16, sequence: u16) -> Frame {
    Request::Set { index: OFFER_INDEX, first_element: window_reports, values: Values(&[]) }
        .encode(sequence)
}

/// The window, if this is an offer.
pub fn offered_window(packet: Packet) -> Option<u16> {
    match Request::decode(packet)? {
        Request::Set { index: OFFER_INDEX, first_element: window @ 1.., values: Values([]) } => {
            Some(window)
        }
        _ => None,
    }
}

/// The answer of a target that will keep to the window.
pub fn acceptance(sequence: u16) -> Frame {
    Writer::new(kind::ACCEPTED, sequence).finish()
}

pub fn is_acceptance(packet: Packet) -> bool {
    packet.kind == kind::ACCEPTED && packet.payload.is_empty()
}

/// What both sides know of a paced run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    pub ticks: u32,
    pub queue_ticks: u16,
    /// `None` unless an offer was accepted.
    pub window_reports: Option<u16>,
}

impl Terms {
    /// How many ticks the host sends before it has read a report.
    pub fn first_ticks(&self) -> u32 {
        self.ticks.min(self.queue_ticks.into())
    }

    /// How many lone delimiters follow the last tick. The last report waits for the last of them,
    /// so that none comes after the run.
    pub fn lone_delimiters(&self) -> u32 {
        self.window_reports.map_or(0, |window| self.first_ticks().saturating_sub(window.into()))
    }

    /// How many reports the target may have sent, once this many delimiters have come.
    pub fn allowed_reports(&self, delimiters: u32) -> u32 {
        let read_reports = delimiters.saturating_sub(self.first_ticks());
        self.window_reports.map_or(u32::MAX, |window| read_reports.saturating_add(window.into()))
    }
}
