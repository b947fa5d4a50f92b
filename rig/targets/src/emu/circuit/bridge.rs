//! An H-bridge. The motor gets the mean of its PWM; a floating input is low.

use super::{Drive, Findings, MS_NS, Pin};

const CHOPPED: &str = "PWM on the enable pin, which lets the motor coast between pulses,";

#[derive(Clone, Copy, Debug)]
pub(crate) enum BridgeInputs {
    /// One for each half of the bridge.
    Halves { flex: Pin, extend: Pin },
    /// `direction` is high to flex.
    Signed { pwm: Pin, direction: Pin },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BridgeState {
    Coast,
    Brake,
    /// From -1 to 1. Positive flexes.
    Duty(f64),
}

#[derive(Debug)]
pub(crate) struct Bridge {
    pub name: String,
    inputs: BridgeInputs,
    enable: Option<Pin>,
    disabled: BridgeState,
    pub has_driven: bool,
    state: BridgeState,
    /// Why the mean of the present inputs would not be what the motor gets.
    unmodelled: Option<&'static str>,
    since_ns: u64,
    /// The integral of the duty in this millisecond.
    driven_ns: f64,
    has_begun_to_drive: bool,
    has_begun_to_coast: bool,
    /// In this millisecond, since it began to.
    coasted_ns: u64,
}

impl Bridge {
    pub fn new(
        name: String,
        inputs: BridgeInputs,
        enable: Option<Pin>,
        disabled: BridgeState,
    ) -> Self {
        Self {
            name,
            inputs,
            enable,
            disabled,
            has_driven: false,
            state: if enable.is_some() { disabled } else { BridgeState::Brake },
            unmodelled: None,
            since_ns: 0,
            driven_ns: 0.0,
            has_begun_to_drive: false,
            has_begun_to_coast: false,
            coasted_ns: 0,
        }
    }

    /// Each with its key in the wiring.
    pub fn pins(&self) -> impl Iterator<Item = (&'static str, Pin)> + use<> {
        let inputs = match self.inputs {
            BridgeInputs::Halves { flex, extend } => [("flex", flex), ("extend", extend)],
            BridgeInputs::Signed { pwm, direction } => [("pwm", pwm), ("direction", direction)],
        };
        inputs.into_iter().chain(self.enable.map(|pin| ("enable", pin)))
    }

    /// Takes over what the chip does to the pins from now on.
    pub fn follow(&mut self, chip: impl Fn(Pin) -> Drive, now_ns: u64) {
        self.integrate(now_ns);
        let share = |pin| chip(pin).high_share().unwrap_or(0.0);
        let period_ns = |pin| match chip(pin) {
            Drive::Pwm { period_ns, .. } => Some(period_ns),
            _ => None,
        };
        let (duty, is_switching) = match self.inputs {
            BridgeInputs::Halves { flex, extend } => {
                (share(flex) - share(extend), period_ns(flex).is_some())
            }
            BridgeInputs::Signed { pwm, direction } => {
                (share(pwm) * (2.0 * share(direction) - 1.0), share(pwm) > 0.0)
            }
        };
        let state = match self.enable.map(share) {
            Some(0.0) => self.disabled,
            _ if duty == 0.0 && !is_switching => BridgeState::Brake,
            enabled => BridgeState::Duty(duty * enabled.unwrap_or(1.0)),
        };
        let chops_enable = self.enable.and_then(period_ns).is_some();
        let switching = self.pins().filter_map(|(_, pin)| period_ns(pin));
        let is_signed = matches!(self.inputs, BridgeInputs::Signed { .. });
        self.unmodelled = match switching.fold((0, 0), |(n, most), it| (n + 1, it.max(most))) {
            _ if !is_on(state) => None,
            (_, longest_ns) if longest_ns > MS_NS => Some("PWM slower than 1 kHz"),
            _ if chops_enable && self.disabled == BridgeState::Coast => Some(CHOPPED),
            (2.., _) if chops_enable || is_signed => Some("two PWM signals that gate each other"),
            _ => None,
        };
        self.has_begun_to_drive |= is_on(state) && !is_on(self.state);
        self.has_begun_to_coast |= state == BridgeState::Coast && self.state != state;
        self.has_driven |= is_on(state);
        self.state = state;
    }

    fn integrate(&mut self, now_ns: u64) {
        if let BridgeState::Duty(duty) = self.state {
            self.driven_ns += duty * now_ns.saturating_sub(self.since_ns) as f64;
        }
        if self.state == BridgeState::Coast && self.has_begun_to_coast {
            self.coasted_ns += now_ns.saturating_sub(self.since_ns);
        }
        self.since_ns = self.since_ns.max(now_ns);
    }

    /// How the millisecond that ends now ends, with its mean duty. A pulse or a gap inside
    /// it is no brake.
    pub fn command(&mut self, now_ns: u64, findings: &mut Findings) -> BridgeState {
        self.integrate(now_ns);
        let has_coasted = std::mem::take(&mut self.has_begun_to_coast);
        let is_chopped = std::mem::take(&mut self.coasted_ns) > MS_NS / 10 && is_on(self.state);
        if let Some(what) = self.unmodelled.or(is_chopped.then_some(CHOPPED)) {
            findings.lacks(format!("{what} at the {}", self.name));
        }
        let mean = (std::mem::take(&mut self.driven_ns) / MS_NS as f64).clamp(-1.0, 1.0);
        match std::mem::take(&mut self.has_begun_to_drive) || is_on(self.state) {
            true => BridgeState::Duty(mean),
            false if has_coasted => BridgeState::Coast,
            false => self.state,
        }
    }
}

fn is_on(state: BridgeState) -> bool {
    matches!(state, BridgeState::Duty(_))
}
