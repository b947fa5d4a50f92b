//! The board's side of the peripherals: a millisecond's inputs, the edges that they make, and what
//! the pins have done by its end.

use super::functions::Function;
use super::gpio::Mode;
use super::{Io, Peripheral, Unit};
use crate::emu::circuit::{BridgeState, Frame, Pin};

const ADVANCED_TIMERS: [usize; 2] = [0, 7];

impl Io {
    pub fn now_ns(&self) -> u64 {
        self.clocks.ns_at(self.now)
    }

    /// Begins the millisecond that starts at `start_ns`.
    pub fn sense(&mut self, frame: &Frame, start_ns: u64) {
        for index in 0..self.pads.circuit.encoders.len() {
            let encoder = &self.pads.circuit.encoders[index];
            let is_heard =
                [encoder.a, encoder.b].iter().any(|pin| self.exti.listens_to(*pin, &self.syscfg))
                    || self
                        .encoder_timer(encoder.a, encoder.b)
                        .is_some_and(|(timer, _)| self.timers[timer].interrupts_on_edges());
            self.pads.circuit.encoders[index].gives_single_edges = is_heard;
        }
        self.pads.circuit.sense(frame, start_ns, &mut self.findings);
        self.advance_circuit();
        for unit in (0..self.i2cs.len()).map(Unit::I2c) {
            if self.slots[unit.slot()].divider > 0 {
                self.advance_unit(unit);
            }
        }
    }

    /// The timer that has both of an encoder's lines, and the channel of A.
    pub(super) fn encoder_timer(&self, a: Pin, b: Pin) -> Option<(usize, usize)> {
        let Some(Function::Channel(timer, channel @ (0 | 1))) = self.pads.function(a) else {
            return None;
        };
        (self.pads.function(b) == Some(Function::Channel(timer, 1 - channel)))
            .then_some((timer, channel))
    }

    pub(super) fn advance_circuit(&mut self) {
        let now_ns = self.now_ns();
        for index in 0..self.pads.circuit.encoders.len() {
            let encoder = &mut self.pads.circuit.encoders[index];
            let (positions, a, b) = (encoder.turn(now_ns), encoder.a, encoder.b);
            if let Some((positions, (timer, channel))) = positions.zip(self.encoder_timer(a, b)) {
                self.with_timer(timer, |timer, at| timer.turn(positions, channel, at));
            }
        }
        for chip in &mut self.pads.circuit.chips {
            chip.advance(now_ns, &mut self.findings);
        }
        (self.pads.is_stale, self.has_changed) = (true, true);
    }

    pub(super) fn follow_pins(&mut self) {
        self.pads.follow(self.clocks.ns_at(self.now), &mut self.findings);
        self.circuit_event = self.clocks.cycle_at(self.pads.circuit.next_event_ns());
        self.exti.follow(&self.pads, &self.syscfg);
        if self.exti.interrupts() != self.slots[Unit::Exti.slot()].interrupts {
            self.refresh(Unit::Exti);
        }
        for index in ADVANCED_TIMERS {
            if self.timers[index].heeds_break() {
                self.with_timer(index, |timer, at| timer.follow_break(at));
            }
        }
    }

    /// Whether the firmware has had this pin's level in the last millisecond, or would have had an
    /// edge on it.
    fn is_observed(&self, pin: Pin) -> bool {
        let is_break = matches!(self.pads.function(pin), Some(Function::Break(it)) if self.timers[it].heeds_break());
        let is_read = self.pads.read_ports >> pin.port() & 1 == 1;
        self.pads.mode(pin) != Mode::Analogue
            && (is_read || is_break || self.exti.listens_to(pin, &self.syscfg))
    }

    /// Ends the millisecond at `end_ns`. Gives `each` the state of every bridge.
    pub fn conclude(&mut self, end_ns: u64, mut each: impl FnMut(BridgeState)) {
        for index in 0..self.pads.circuit.switches.len() {
            let switch = &self.pads.circuit.switches[index];
            if self.is_observed(switch.pin) {
                switch.observe(self.pads.pull(switch.pin), &mut self.findings);
            }
        }
        for encoder in &self.pads.circuit.encoders {
            let is_seen = match self.encoder_timer(encoder.a, encoder.b) {
                Some((timer, channel)) => {
                    self.timers[timer].was_count_read
                        && self.timers[timer].encoder_sign(channel).is_some()
                }
                None => encoder.gives_single_edges,
            };
            if is_seen {
                encoder.observe(&mut self.findings);
            }
        }
        let now_ns = self.now_ns();
        for index in 0..self.pads.circuit.chips.len() {
            if self.pads.circuit.chips[index].interrupt.is_some_and(|pin| self.is_observed(pin)) {
                self.pads.circuit.chips[index].observe_interrupt(now_ns, &mut self.findings);
            }
        }
        self.pads.read_ports = 0;
        self.timers.iter_mut().for_each(|timer| timer.was_count_read = false);
        for bridge in &mut self.pads.circuit.bridges {
            each(bridge.command(end_ns, &mut self.findings));
        }
    }

    /// Gives `each` what every UART has sent since this was last called, with its place among them.
    pub fn drain_uarts(&mut self, mut each: impl FnMut(usize, &[u8])) {
        for (index, usart) in self.usarts.iter_mut().enumerate().filter(|it| !it.1.sent.is_empty())
        {
            each(index, &usart.sent);
            usart.sent.clear();
        }
    }
}
