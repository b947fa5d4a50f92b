//! For the reader of a failed run: what looks wrong at the pins, and how each part is set up.

use super::functions::Function::{self, *};
use super::gpio::Mode;
use super::{Io, Unit, dma};
use crate::emu::circuit::{Bridge, Chip, Drive, Encoder, Pin, Port};

/// A pin's key in the wiring, and the functions that would do for it.
type Line = (&'static str, Pin, fn(Function) -> bool);

impl Io {
    /// Likely mistakes, the likeliest causes first.
    pub fn flaws(&self) -> Vec<String> {
        let circuit = &self.pads.circuit;
        let mut flaws: Vec<_> = self.findings.flaws().map(String::from).collect();
        flaws.extend(circuit.chips.iter().filter_map(|chip| self.review_chip(chip)));
        flaws.extend(circuit.encoders.iter().filter_map(|encoder| self.review_encoder(encoder)));
        flaws.extend(circuit.bridges.iter().filter_map(|bridge| self.review_bridge(bridge)));
        flaws.extend(self.unserved_adcs());
        let unread = circuit.analogue.iter().filter(|part| !part.was_converted);
        let unread: Vec<_> = unread.map(|part| format!("{} ({})", part.name, part.pin)).collect();
        if !unread.is_empty() {
            flaws.push(format!("no ADC has converted the {}", unread.join(", the ")));
        }
        flaws
    }

    /// What the firmware's arithmetic must agree with.
    pub fn settings(&self) -> Vec<String> {
        let circuit = &self.pads.circuit;
        let chips = circuit.chips.iter().map(Chip::describe);
        let encoders = circuit.encoders.iter().filter_map(|encoder| {
            let (timer, channel) = self.encoder_timer(encoder.a, encoder.b)?;
            let way = if self.timers[timer].encoder_sign(channel)? > 0 { "up" } else { "down" };
            Some(format!(
                "TIM{} counts {way} as the {} turns towards flexion",
                timer + 1,
                encoder.name
            ))
        });
        let sensor_at = |pin| {
            let part = circuit.analogue.iter().find(|part| part.pin == pin)?;
            Some(format!("{} ({pin})", part.name))
        };
        chips.chain(encoders).chain(self.adcs.describe(sensor_at)).collect()
    }

    /// The first of `pins` that lacks its function.
    fn misrouted(&self, part: &str, pins: &[Line]) -> Option<String> {
        let (role, pin, fits) =
            pins.iter().find(|it| !self.pads.function(it.1).is_some_and(it.2))?;
        Some(self.pads.misrouting(*pin, &format!("the {part}'s {role}"), fits))
    }

    fn review_chip(&self, chip: &Chip) -> Option<String> {
        let name = &chip.name;
        let flaw = match chip.port {
            Port::Spi { sck, miso, mosi, cs } => {
                let lines: [Line; 3] = [
                    ("sck", sck, |it| matches!(it, Sck(_))),
                    ("miso", miso, |it| matches!(it, Miso(_))),
                    ("mosi", mosi, |it| matches!(it, Mosi(_))),
                ];
                let is_driven = self.pads.mode(cs) == Mode::Output
                    || matches!(self.pads.function(cs), Some(Nss(_)));
                let select = (!is_driven).then(|| format!("{cs}, the {name}'s cs, is no output"));
                self.misrouted(name, &lines).or(select)
            }
            Port::I2c { scl, sda, .. } => {
                let lines: [Line; 2] = [
                    ("scl", scl, |it| matches!(it, Scl(_))),
                    ("sda", sda, |it| matches!(it, Sda(_))),
                ];
                let is_pushed = !self.pads.is_open_drain(sda);
                let drain =
                    is_pushed.then(|| format!("{sda}, the {name}'s sda, is not open-drain"));
                self.misrouted(name, &lines).or(drain)
            }
        };
        flaw.or_else(|| (!chip.was_reached).then(|| format!("no transfer has reached the {name}")))
    }

    fn review_encoder(&self, encoder: &Encoder) -> Option<String> {
        let Encoder { name, a, b, gives_single_edges: false, .. } = encoder else { return None };
        let counts = |it| matches!(it, Channel(0..=4 | 7, 0 | 1));
        self.misrouted(name, &[("a", *a, counts), ("b", *b, counts)]).or_else(|| {
            let Some((timer, channel)) = self.encoder_timer(*a, *b) else {
                return Some(format!(
                    "the {name}'s {a} and {b} are not channels 1 and 2 of one timer"
                ));
            };
            let is_idle = self.timers[timer].encoder_sign(channel).is_none();
            is_idle.then(|| {
                format!("TIM{} has the {name}, but is not running in encoder mode", timer + 1)
            })
        })
    }

    fn review_bridge(&self, bridge: &Bridge) -> Option<String> {
        bridge.pins().find_map(|(role, pin)| {
            let role = format!("the {}'s {role}", bridge.name);
            let is_timer = |it| matches!(it, Channel(..) | Complement(..));
            match (self.pads.function(pin), self.pads.output(pin)) {
                (Some(Channel(timer, _) | Complement(timer, _)), _)
                    if self.timers[timer].is_muted() =>
                {
                    let words = "has no main output enable: set MOE in its BDTR";
                    (!bridge.has_driven)
                        .then(|| format!("TIM{}, on {role} ({pin}), {words}", timer + 1))
                }
                (_, Drive::Level(_) | Drive::Pwm { .. }) => None,
                _ if self.pads.is_open_drain(pin) => Some(format!("{pin}, {role}, is open-drain")),
                (Some(function), _) if is_timer(function) => {
                    Some(format!("{function}, on {role} ({pin}), is not enabled as an output"))
                }
                _ if role.ends_with("enable") || role.ends_with("direction") => {
                    Some(format!("{pin}, {role}, is no output"))
                }
                _ => Some(self.pads.misrouting(pin, &role, is_timer)),
            }
        })
    }

    fn unserved_adcs(&self) -> impl Iterator<Item = String> {
        let streams = &self.dmas[1].streams;
        let is_served =
            |adc: &usize| streams.iter().any(|it| it.source == Some((Unit::Adcs, 1 << adc)));
        self.adcs.using_dma().filter(move |adc| !is_served(adc)).map(|adc| {
            format!(
                "ADC{} asks for DMA, which only {} can give",
                adc + 1,
                dma::streams_for(Unit::Adcs, 1 << adc)
            )
        })
    }
}
