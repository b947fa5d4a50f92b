//! Faults: which there are (`catalogue`), and what they do to a sensor, the power and the link.

mod catalogue;
mod link;
mod part;
mod power;
mod sensor;

use dyn_clone::DynClone;

pub(crate) use self::catalogue::Magnitudes;
pub use self::catalogue::{Fault, FaultKind, Sizing};
pub use self::link::Delivery;
pub(crate) use self::part::{MAX_PARTS, PartInfo};
pub use self::part::{Part, PartKind};
pub use self::power::SupplyChange;
use crate::delay::Delay;
use crate::noise::Noise;
use crate::plant::{Power, TICK_S};
use crate::{Action, Event, Readings, Settings};

/// A fault of one part.
trait Effect: DynClone {
    fn on_power(&mut self, _: &mut Active, _: &mut Power) {}
    /// Called at every tick of the run, so that a fault can remember what came before it and leave
    /// damage behind.
    fn on_sensors(&mut self, _: Option<&mut Active>, _: &mut Readings, _: &mut Power) {}
    fn on_link(&mut self, _: &mut Active, _: &mut Delivery) {}
}

dyn_clone::clone_trait_object!(Effect);

/// The interface makes this fault, from its event.
#[derive(Clone)]
struct AtPins;

impl Effect for AtPins {}

/// A fault while it lasts.
#[derive(Clone)]
pub(crate) struct Active {
    pub kind: FaultKind,
    /// In the unit of its [`Sizing`]; 0 where it has none.
    size: f64,
    age_ticks: u32,
    pub noise: Noise,
}

impl Active {
    /// An intermittent part is out for `size` ms, then back for as long.
    pub fn is_out(&self) -> bool {
        match self.kind {
            FaultKind::Intermittent => (self.age_ticks / whole_ticks(self.size)).is_multiple_of(2),
            kind => kind == FaultKind::Silent,
        }
    }

    /// What a bias, a drift or noise adds in this tick.
    pub fn error(&mut self) -> f64 {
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

/// Which fault of a part is in a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Shown {
    #[default]
    Sound,
    /// That of the event with this index.
    Alone { event: u32, is_out: bool },
    /// None but that event's, which is intermittent and not out.
    Back { event: u32 },
    /// Several, so that the reading is like none of them.
    Mixed,
}

/// It travels with a frame's readings, so a delay delays it too.
#[derive(Clone, Copy, Debug, Default)]
pub struct Showing {
    parts: [Shown; MAX_PARTS],
    /// The event that delays the link. Its other faults lose frames, and leave the rest as late.
    pub link_delay: Option<u32>,
}

impl Showing {
    pub fn of(&self, part: Part) -> Shown {
        self.parts[part.index()]
    }

    fn add(&mut self, part: Part, event: usize, fault: &Active) {
        let shown = &mut self.parts[part.index()];
        // An intermittent part that is back changes nothing, so it mixes with nothing.
        let is_back = fault.kind == FaultKind::Intermittent && !fault.is_out();
        if is_back && *shown != Shown::Sound {
            return;
        }
        let replaces = fault.is_out() && !matches!(part.kind(), PartKind::Motor(_))
            || part.is_one_reading()
                && matches!(
                    fault.kind,
                    FaultKind::Stuck | FaultKind::Saturated | FaultKind::Garbled
                );
        *shown = match matches!(shown, Shown::Sound | Shown::Back { .. }) || replaces {
            true if is_back => Shown::Back { event: event as u32 },
            true => Shown::Alone { event: event as u32, is_out: fault.is_out() },
            false => Shown::Mixed,
        };
    }
}

#[derive(Clone)]
struct Injected<'a> {
    index: usize,
    event: &'a Event,
    part: Part,
    active: Active,
    /// In this tick.
    is_acting: bool,
    effect: Box<dyn Effect>,
    /// Of a delay.
    past_showing: Option<Delay<Showing>>,
}

impl<'a> Injected<'a> {
    fn new(index: usize, event: &'a Event, settings: &Settings, seed: u64) -> Option<Self> {
        let fault = match event.action {
            Action::Fault(fault) => fault,
            Action::Supply(SupplyChange { supply, .. }) => {
                Fault { part: supply, kind: FaultKind::Biased, size: None }
            }
            _ => return None,
        };
        let (Fault { part, kind, .. }, size) = (fault, fault.size_or_default());
        let delay_ticks = (kind == FaultKind::Delayed).then(|| whole_ticks(size) as usize);
        let effect: Box<dyn Effect> = match (part.kind(), &event.action) {
            (_, Action::Supply(change)) => Box::new(*change),
            (PartKind::Processor, _) => Box::new(AtPins),
            _ if kind.is_only_at_pins() => Box::new(AtPins),
            (PartKind::Supply, _) => Box::new(power::Supply),
            (PartKind::Motor(joint), _) => Box::new(power::Motor(joint)),
            (PartKind::Drive(joint), _) => Box::new(power::Drive(joint)),
            (PartKind::Link, _) => Box::new(link::Link::new(delay_ticks)),
            (PartKind::Sensor(at), _) => {
                Box::new(sensor::SensorFault::new(at, settings, delay_ticks))
            }
        };
        let noise = Noise::new(seed, &format!("{fault} from {}", event.tick));
        let active = Active { kind, size, age_ticks: 0, noise };
        let past_showing = delay_ticks.map(Delay::new);
        Some(Self { index, event, part, active, is_acting: false, effect, past_showing })
    }
}

/// All the faults of a run. Those on one part stack, in the order given.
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

    pub fn leave_out(&mut self, events: &[usize]) {
        self.0.retain(|it| !events.contains(&it.index));
    }

    /// Finds out which act in this tick, and lets them act on the power.
    #[inline]
    pub fn begin_tick(&mut self, tick: u32, power: &mut Power) {
        for injected in &mut self.0 {
            let age_ticks = injected.event.age_ticks(tick);
            injected.is_acting = age_ticks.is_some();
            injected.active.age_ticks = age_ticks.unwrap_or(0);
            if injected.is_acting {
                injected.effect.on_power(&mut injected.active, power);
            }
        }
    }

    #[inline]
    pub fn corrupt(&mut self, readings: &mut Readings, showing: &mut Showing, power: &mut Power) {
        if self.0.is_empty() {
            return;
        }
        *showing = Showing::default();
        for injected in &mut self.0 {
            let active = injected.is_acting.then_some(&mut injected.active);
            injected.effect.on_sensors(active, readings, power);
            let past = injected.past_showing.as_mut().map(|delay| delay.pass(*showing));
            if injected.is_acting {
                let own = injected.part.index();
                match past {
                    Some(past) if injected.part.kind() == PartKind::Link => {
                        let link = showing.parts[own];
                        *showing = Showing { link_delay: Some(injected.index as u32), ..past };
                        showing.parts[own] = link;
                    }
                    Some(past) => showing.parts[own] = past.parts[own],
                    None => {}
                }
                showing.add(injected.part, injected.index, &injected.active);
            }
        }
    }

    #[inline]
    pub fn delivery(&mut self) -> Delivery {
        let mut delivery = Delivery::Intact;
        for injected in self.0.iter_mut().filter(|it| it.is_acting) {
            injected.effect.on_link(&mut injected.active, &mut delivery);
        }
        delivery
    }
}
