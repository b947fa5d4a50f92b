//! Faults: which there are (`catalogue`), and what they do to a sensor, the power and the link.

mod catalogue;
mod encoder;
mod link;
mod power;
mod sensor;

use gaitrig_link::Sensors;

pub use self::catalogue::{Device, Fault, FaultKind, Sizing};
pub(crate) use self::link::Delivery;
use crate::noise::Noise;
use crate::plant::{Power, TICK_S};
use crate::{Action, Event, Settings};

/// A fault of one device. Each method is called at every tick of the run, so that a fault can
/// remember what came before it and leave damage behind.
trait Effect {
    fn on_power(&mut self, _: Option<&mut Active>, _: &mut Power) {}
    fn on_sensors(&mut self, _: Option<&mut Active>, _: &mut Sensors) {}
    fn on_link(&mut self, _: Option<&mut Active>, _: &mut Delivery) {}
}

/// A fault while it lasts.
struct Active {
    kind: FaultKind,
    /// In the unit of its [`Sizing`]; 0 where it has none.
    size: f64,
    age_ticks: u32,
    noise: Noise,
}

impl Active {
    /// An intermittent device is out for `size` ms, then back for as long.
    fn is_out(&self) -> bool {
        match self.kind {
            FaultKind::Intermittent => (self.age_ticks / whole_ticks(self.size)).is_multiple_of(2),
            kind => kind == FaultKind::Silent,
        }
    }

    /// What a bias, a drift or noise adds in this tick.
    fn error(&mut self) -> f64 {
        match self.kind {
            FaultKind::Biased => self.size,
            FaultKind::Drifting => self.size * (f64::from(self.age_ticks) + 1.0) * TICK_S,
            FaultKind::Noisy => self.size * self.noise.normal(),
            _ => 0.0,
        }
    }
}

fn whole_ticks(time_ms: f64) -> u32 {
    (time_ms.round() as u32).max(1)
}

struct Injected {
    event: Event,
    active: Active,
    effect: Box<dyn Effect>,
}

/// All the faults of a run. Those on one device stack, in the order given.
pub(crate) struct Faults(Vec<Injected>);

impl Faults {
    pub fn new<'a>(
        events: impl Iterator<Item = &'a Event>,
        settings: &Settings,
        seed: u64,
    ) -> Self {
        let inject = |event: &Event| {
            let Action::Fault(fault) = event.action else { return None };
            let Fault { device, kind, .. } = fault;
            let size = fault.size_or_default();
            let delay_ticks =
                if kind == FaultKind::Delayed { whole_ticks(size) } else { 1 } as usize;
            let effect: Box<dyn Effect> = match device {
                Device::Supply => Box::new(power::Supply),
                Device::Motor => Box::new(power::Motor),
                Device::Link => Box::new(link::Link::new(delay_ticks)),
                Device::Encoder => Box::new(encoder::Encoder::new(settings, delay_ticks)),
                _ => Box::new(sensor::Sensor::new(device, delay_ticks)),
            };
            let noise = Noise::new(seed, &format!("{fault} from {}", event.tick));
            let active = Active { kind, size, age_ticks: 0, noise };
            Some(Injected { event: event.clone(), active, effect })
        };
        Self(events.filter_map(inject).collect())
    }

    #[inline]
    pub fn power(&mut self, tick: u32, mut power: Power) -> Power {
        self.each(tick, |effect, active| effect.on_power(active, &mut power));
        power
    }

    #[inline]
    pub fn corrupt(&mut self, tick: u32, sensors: &mut Sensors) {
        self.each(tick, |effect, active| effect.on_sensors(active, sensors));
    }

    #[inline]
    pub fn delivery(&mut self, tick: u32) -> Delivery {
        let mut delivery = Delivery::Intact;
        self.each(tick, |effect, active| effect.on_link(active, &mut delivery));
        delivery
    }

    #[inline]
    fn each(&mut self, tick: u32, mut apply: impl FnMut(&mut dyn Effect, Option<&mut Active>)) {
        for Injected { event, active, effect } in &mut self.0 {
            active.age_ticks = tick.saturating_sub(event.tick);
            apply(effect.as_mut(), event.covers(tick).then_some(active));
        }
    }
}
