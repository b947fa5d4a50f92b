//! Where the chip meets the board: which peripheral has each pin, and what the line then does.

use super::functions::{self, Function};
use super::gpio::{self, Gpio, Mode};
use crate::emu::circuit::{Circuit, Drive, Findings, PINS, Pin, Port};

pub const PORTS: usize = 9;
/// Clock pulses in a row that no recovery of a bus would make.
const BANGED_PULSES: u32 = 16;

#[derive(Debug)]
pub struct Pads {
    pub circuit: Circuit,
    pub ports: [Gpio; PORTS],
    /// A bit for each port whose inputs the firmware has read since this was cleared.
    pub read_ports: u16,
    /// The parts have yet to follow a change.
    pub is_stale: bool,
    functions: [Option<Function>; PINS],
    /// The pins that have a function.
    routed: Vec<(Function, Pin)>,
    /// What the peripherals put out, whether or not a pin has it.
    signals: Vec<(Function, Drive)>,
    /// What the parts do to each line, as of [`Self::follow`].
    parts: [Drive; PINS],
    /// Each port's IDR, until something changes.
    inputs: [Option<u32>; PORTS],
    /// For each chip: its clock line's level, and the pulses on it that software has made.
    banged: Vec<(bool, u32)>,
}

impl Pads {
    pub fn new(circuit: Circuit) -> Self {
        Self {
            banged: vec![(false, 0); circuit.chips.len()],
            circuit,
            ports: std::array::from_fn(Gpio::at_reset),
            read_ports: 0,
            is_stale: true,
            functions: [None; PINS],
            routed: Vec::new(),
            signals: Vec::new(),
            parts: [Drive::Open; PINS],
            inputs: [None; PORTS],
        }
    }

    pub fn reset_port(&mut self, port: usize) {
        self.ports[port] = Gpio::at_reset(port);
        self.route(port);
    }

    pub fn write(&mut self, port: usize, offset: u32, value: u32) {
        self.ports[port].write(offset, value);
        self.is_stale = true;
        if !matches!(offset, gpio::ODR | gpio::BSRR) {
            self.route(port);
        }
    }

    fn route(&mut self, port: usize) {
        self.routed.retain(|(_, pin)| pin.port() != port);
        for pin in (0..16).map(|number| Pin::new(port, number)).filter(|it| it.index() < PINS) {
            let function = match self.mode(pin) {
                Mode::Alternate(number) => functions::of(pin).find(|it| it.1 == number),
                _ => None,
            };
            self.functions[pin.index()] = function.map(|it| it.0);
            self.routed.extend(function.map(|it| (it.0, pin)));
        }
        self.is_stale = true;
    }

    pub fn mode(&self, pin: Pin) -> Mode {
        self.ports[pin.port()].mode(pin.number())
    }

    pub fn pull(&self, pin: Pin) -> Option<bool> {
        self.ports[pin.port()].pull(pin.number())
    }

    pub fn is_open_drain(&self, pin: Pin) -> bool {
        self.ports[pin.port()].is_open_drain(pin.number())
    }

    pub fn function(&self, pin: Pin) -> Option<Function> {
        self.functions[pin.index()]
    }

    pub fn pin_with(&self, function: Function) -> Option<Pin> {
        self.routed.iter().find(|it| it.0 == function).map(|it| it.1)
    }

    /// A peripheral's output.
    pub fn signal(&mut self, function: Function, drive: Drive) {
        let old = match self.signals.iter_mut().find(|it| it.0 == function) {
            Some((_, old)) => std::mem::replace(old, drive),
            None if drive == Drive::Open => return,
            None => {
                self.signals.push((function, drive));
                Drive::Open
            }
        };
        self.is_stale |= old != drive;
    }

    /// What the chip does to a line.
    pub fn output(&self, pin: Pin) -> Drive {
        let (port, number) = (&self.ports[pin.port()], pin.number());
        let driven = match port.mode(number) {
            Mode::Analogue => return Drive::Open,
            Mode::Input => Drive::Open,
            Mode::Output => Drive::Level(port.output(number)),
            Mode::Alternate(_) => {
                let function = self.functions.get(pin.index()).copied().flatten();
                self.signals.iter().find(|it| Some(it.0) == function).map_or(Drive::Open, |it| it.1)
            }
        };
        let pull = port.pull(number).map_or(Drive::Open, Drive::Pull);
        match driven {
            Drive::Level(true) if port.is_open_drain(number) => pull,
            Drive::Pwm { .. } if port.is_open_drain(number) && pull != Drive::Pull(true) => pull,
            _ => driven.with(pull),
        }
    }

    pub fn level(&self, pin: Pin) -> bool {
        let parts = self.parts.get(pin.index()).copied().unwrap_or_default();
        self.output(pin).with(parts).level().unwrap_or_else(|| {
            self.circuit.switches.iter().any(|switch| switch.pin == pin && switch.closed_level())
        })
    }

    /// What the chip's input makes of a line.
    pub fn input(&self, pin: Pin) -> bool {
        self.mode(pin) != Mode::Analogue && self.level(pin)
    }

    pub fn read_inputs(&mut self, port: usize) -> u32 {
        self.read_ports |= 1 << port;
        let inputs = self.inputs[port].unwrap_or_else(|| {
            (0..16).map(|number| u32::from(self.input(Pin::new(port, number))) << number).sum()
        });
        *self.inputs[port].insert(inputs)
    }

    /// Lets the parts follow the chip's outputs, and takes over theirs.
    pub fn follow(&mut self, now_ns: u64, findings: &mut Findings) {
        (self.is_stale, self.inputs) = (false, [None; PORTS]);
        let mut circuit = std::mem::take(&mut self.circuit);
        for bridge in &mut circuit.bridges {
            bridge.follow(|pin| self.output(pin), now_ns);
        }
        for (index, chip) in circuit.chips.iter_mut().enumerate() {
            let (clock, is_framed) = match chip.port {
                Port::Spi { sck, cs, .. } => {
                    chip.select(self.output(cs).level() == Some(false), now_ns, findings);
                    (sck, chip.is_selected())
                }
                Port::I2c { scl, .. } => (scl, true),
            };
            let is_banged = is_framed && self.mode(clock) == Mode::Output;
            let is_high = is_banged && self.output(clock) != Drive::Level(false);
            let (was_high, pulses) = self.banged[index];
            let pulses = if is_banged { pulses + u32::from(is_high && !was_high) } else { 0 };
            self.banged[index] = (is_high, pulses);
            if pulses >= BANGED_PULSES && !chip.blocks_bus(findings) {
                findings
                    .lacks(format!("a bus clocked by software on {clock}, to the {}", chip.name));
            }
        }
        self.parts.fill(Drive::Open);
        circuit.drives(|pin, drive| self.parts[pin.index()] = self.parts[pin.index()].with(drive));
        self.circuit = circuit;
    }

    /// Why a part's pin does not have a function that `fits`, with the cure.
    pub fn misrouting(&self, pin: Pin, role: &str, fits: impl Fn(Function) -> bool) -> String {
        let is = match self.mode(pin) {
            Mode::Input => "an input".into(),
            Mode::Output => "a plain output".into(),
            Mode::Analogue => "an analogue input".into(),
            Mode::Alternate(number) => format!("in alternate function {number}"),
        };
        let cures: Vec<_> = (functions::of(pin).filter(|it| fits(it.0)))
            .map(|(function, number)| format!("{function} is alternate function {number}"))
            .collect();
        match cures.is_empty() {
            true => format!("{pin}, {role}, is {is}, and has no function that would do"),
            false => format!("{pin}, {role}, is {is}; {}", cures.join(", and ")),
        }
    }
}
