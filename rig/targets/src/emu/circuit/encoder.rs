//! A quadrature encoder. A leads B when the count rises.
//!
//! A millisecond's counts come all at once at its start, which a timer in encoder mode cannot tell
//! from single edges. For firmware that takes an interrupt on each, they are spread over it.

use super::{Channel, Drive, Findings, Frame, MS_NS, Pin};

#[derive(Debug)]
pub(crate) struct Encoder {
    pub name: String,
    pub a: Pin,
    pub b: Pin,
    pub gives_single_edges: bool,
    /// In edges. Both lines are low at multiples of four.
    position: i64,
    target: i64,
    edge_ns: u64,
    next_edge_ns: u64,
    channel: Channel,
    last_counts: Option<i32>,
    tick: u32,
}

impl Encoder {
    pub fn new(name: String, [a, b]: [Pin; 2], channel: Channel) -> Self {
        Self {
            name,
            a,
            b,
            gives_single_edges: false,
            position: 0,
            target: 0,
            edge_ns: 0,
            next_edge_ns: u64::MAX,
            channel,
            last_counts: None,
            tick: 0,
        }
    }

    pub(super) fn sense(&mut self, frame: &Frame, now_ns: u64) {
        let counts = self.channel.counts(frame);
        let last = self.last_counts.replace(counts).unwrap_or(counts);
        self.target += self.channel.scale.distance(last, counts);
        self.tick = frame.tick;
        let edges = self.target.abs_diff(self.position);
        self.edge_ns = MS_NS / edges.max(1);
        self.next_edge_ns = if edges == 0 { u64::MAX } else { now_ns };
    }

    pub(super) fn next_edge_ns(&self) -> u64 {
        self.next_edge_ns
    }

    /// The positions before and after the edges that are due.
    pub fn turn(&mut self, now_ns: u64) -> Option<[i64; 2]> {
        let from = (self.next_edge_ns <= now_ns).then_some(self.position)?;
        self.position = match self.gives_single_edges {
            true => from + (self.target - from).signum(),
            false => self.target,
        };
        let is_there = self.position == self.target;
        self.next_edge_ns = if is_there { u64::MAX } else { self.next_edge_ns + self.edge_ns };
        Some([from, self.position])
    }

    pub(super) fn drives(&self) -> [(Pin, Drive); 2] {
        let is_high = |lead: i64| Drive::Level((self.position + lead) & 2 != 0);
        [(self.a, is_high(1)), (self.b, is_high(0))]
    }

    pub fn observe(&self, findings: &mut Findings) {
        findings.see(self.channel.index, self.tick);
    }
}
