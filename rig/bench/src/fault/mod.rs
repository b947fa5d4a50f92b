//! Faults: which there are (`catalogue`), and what they do to a sensor, the power and the link.

mod catalogue;
mod encoder;
mod link;
mod power;
mod sensor;

use gaitrig_link::Sensors;

pub use self::catalogue::{Device, Fault, FaultKind, Sizing};
pub(crate) use self::link::Delivery;
pub use self::power::SupplyChange;
use crate::delay::Delay;
use crate::noise::Noise;
use crate::plant::{Power, TICK_S};
use crate::{Action, Event, Settings};

/// A fault of one device. Each method is called at every tick of the run, so that a fault can
/// remember what came before it and leave damage behind.
trait Effect: CloneEffect {
    fn on_power(&mut self, _: Option<&mut Active>, _: &mut Power) {}
    fn on_sensors(&mut self, _: Option<&mut Active>, _: &mut Sensors) {}
    fn on_link(&mut self, _: Option<&mut Active>, _: &mut Delivery) {}
}

trait CloneEffect {
    fn boxed_clone(&self) -> Box<dyn Effect>;
}

impl<E: Effect + Clone + 'static> CloneEffect for E {
    fn boxed_clone(&self) -> Box<dyn Effect> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Effect> {
    fn clone(&self) -> Self {
        self.as_ref().boxed_clone()
    }
}

/// A fault while it lasts.
#[derive(Clone)]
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

/// The device that an action makes fail, if it is a fault.
pub(crate) fn device_of(action: &Action) -> Option<Device> {
    match action {
        Action::Fault(fault) => Some(fault.device),
        Action::Supply(_) => Some(Device::Supply),
        _ => None,
    }
}

/// Which fault of a device is in a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Shown {
    #[default]
    Sound,
    /// That of the event with this index.
    Alone { event: u32, is_out: bool },
    /// Several, so that the reading is like none of them.
    Mixed,
}

/// It travels with a frame's readings, so a delay in the link delays it too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Showing([Shown; Device::ALL.len()]);

impl Showing {
    pub fn of(&self, device: Device) -> Shown {
        self.0[device as usize]
    }

    fn add(&mut self, device: Device, event: usize, fault: &Active) {
        let shown = &mut self.0[device as usize];
        // An IMU's or a motor's faults act on different parts of it, so the later replaces nothing.
        let is_one_reading = !matches!(device, Device::ThighImu | Device::ShankImu | Device::Motor);
        let replaces = fault.is_out() && device != Device::Motor
            || is_one_reading
                && matches!(
                    fault.kind,
                    FaultKind::Stuck | FaultKind::Saturated | FaultKind::Garbled
                );
        *shown = match *shown == Shown::Sound || replaces {
            true => Shown::Alone { event: event as u32, is_out: fault.is_out() },
            false => Shown::Mixed,
        };
    }
}

#[derive(Clone)]
struct Injected<'a> {
    index: usize,
    event: &'a Event,
    device: Device,
    active: Active,
    effect: Box<dyn Effect>,
    /// Of a delayed link.
    past_showing: Option<Delay<Showing>>,
}

impl<'a> Injected<'a> {
    fn new(index: usize, event: &'a Event, settings: &Settings, seed: u64) -> Option<Self> {
        let fault = match event.action {
            Action::Fault(fault) => fault,
            Action::Supply(_) => {
                Fault { device: Device::Supply, kind: FaultKind::Biased, size: None }
            }
            _ => return None,
        };
        let (Fault { device, kind, .. }, size) = (fault, fault.size_or_default());
        let is_delay = kind == FaultKind::Delayed;
        let delay_ticks = if is_delay { whole_ticks(size) } else { 1 } as usize;
        let effect: Box<dyn Effect> = match (device, &event.action) {
            (_, Action::Supply(change)) => Box::new(*change),
            (Device::Supply, _) => Box::new(power::Supply),
            (Device::Motor, _) => Box::new(power::Motor),
            (Device::Link, _) => Box::new(link::Link::new(delay_ticks)),
            (Device::Encoder, _) => Box::new(encoder::Encoder::new(settings, delay_ticks)),
            _ => Box::new(sensor::Sensor::new(device, delay_ticks)),
        };
        let noise = Noise::new(seed, &format!("{fault} from {}", event.tick));
        let active = Active { kind, size, age_ticks: 0, noise };
        let past_showing = (is_delay && device == Device::Link).then(|| Delay::new(delay_ticks));
        Some(Self { index, event, device, active, effect, past_showing })
    }

    /// The effect, and the fault if it is acting.
    #[inline]
    fn at(&mut self, tick: u32) -> (&mut dyn Effect, Option<&mut Active>) {
        let age_ticks = self.event.age_ticks(tick);
        self.active.age_ticks = age_ticks.unwrap_or(0);
        (self.effect.as_mut(), age_ticks.map(|_| &mut self.active))
    }
}

/// All the faults of a run. Those on one device stack, in the order given.
#[derive(Clone)]
pub(crate) struct Faults<'a>(Vec<Injected<'a>>);

impl<'a> Faults<'a> {
    /// Takes each event with its index.
    pub fn new(
        events: impl Iterator<Item = (usize, &'a Event)>,
        settings: &Settings,
        seed: u64,
    ) -> Self {
        Self(
            events
                .filter_map(|(index, event)| Injected::new(index, event, settings, seed))
                .collect(),
        )
    }

    pub fn leave_out(&mut self, event: usize) {
        self.0.retain(|it| it.index != event);
    }

    #[inline]
    pub fn power(&mut self, tick: u32, mut power: Power) -> Power {
        for (effect, active) in self.0.iter_mut().map(|it| it.at(tick)) {
            effect.on_power(active, &mut power);
        }
        power
    }

    #[inline]
    pub fn corrupt(&mut self, tick: u32, sensors: &mut Sensors) -> Showing {
        let mut showing = Showing::default();
        for injected in &mut self.0 {
            let (effect, active) = injected.at(tick);
            let is_acting = active.is_some();
            effect.on_sensors(active, sensors);
            let past = injected.past_showing.as_mut().map(|delay| delay.pass(showing));
            if is_acting {
                let link = showing.of(Device::Link);
                showing = past.unwrap_or(showing);
                showing.0[Device::Link as usize] = link;
                showing.add(injected.device, injected.index, &injected.active);
            }
        }
        showing
    }

    #[inline]
    pub fn delivery(&mut self, tick: u32) -> Delivery {
        let mut delivery = Delivery::Intact;
        for (effect, active) in self.0.iter_mut().map(|it| it.at(tick)) {
            effect.on_link(active, &mut delivery);
        }
        delivery
    }
}
