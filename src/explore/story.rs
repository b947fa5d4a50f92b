//! A made-up timeline, and the steps that say it.

use std::sync::Arc;

use gaitrig_bench::{Activity, Fault};

use crate::feature::{Scenario, Step};
use crate::words::units::{show, show_tick};

#[derive(Clone)]
pub struct Story {
    pub setting: Arc<Setting>,
    /// In order of time.
    pub happenings: Vec<Happening>,
    /// From the end of the last event that has one to the end of the run.
    pub tail_ticks: u32,
}

/// All that is decided before the run.
#[derive(Clone)]
pub struct Setting {
    /// The scenario from whose folder files are found.
    pub origin: Scenario,
    /// Its steps, with a value from each range.
    pub stated: Vec<Step>,
    /// `Given` steps that must stay.
    pub needed: Vec<String>,
    pub optional: Vec<String>,
    /// The length of a motion that ends.
    pub max_ticks: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Happening {
    pub what: What,
    pub tick: u32,
    pub for_ticks: Option<u32>,
    pub every_ticks: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum What {
    Fault(Fault),
    SupplyStep { to_v: f64 },
    SupplyRamp { from_v: f64, to_v: f64, over_ticks: u32 },
    Press,
    Request(Activity),
    PowerCycle,
    Forcing { to_deg: f64 },
}

impl What {
    pub fn is_a_fault(self) -> bool {
        matches!(self, Self::Fault(_) | Self::SupplyStep { .. } | Self::SupplyRamp { .. })
    }
}

impl Happening {
    fn end_tick(&self) -> u32 {
        match self.what {
            What::SupplyRamp { over_ticks, .. } => self.tick + over_ticks,
            _ => self.tick + self.for_ticks.unwrap_or(0),
        }
    }

    fn step(&self) -> String {
        let at = show_tick(self.tick);
        let lasting = self.for_ticks.map(|it| format!(" for {it} ms")).unwrap_or_default();
        let lasting =
            lasting + &self.every_ticks.map(|it| format!(" every {it} ms")).unwrap_or_default();
        match self.what {
            What::Fault(Fault { part, kind, size }) => {
                let sized = size.zip(Fault::sizing(part, kind));
                let size = sized
                    .map(|(size, sizing)| format!(" by {}", show(size, sizing.unit)))
                    .unwrap_or_default();
                format!("the {} is {}{size} from {at}{lasting}", part.name(), kind.name())
            }
            What::SupplyStep { to_v } => format!("the supply goes to {to_v} V at {at}{lasting}"),
            What::SupplyRamp { from_v, to_v, over_ticks } => {
                format!(
                    "the supply ramps from {from_v} V to {to_v} V over {} from {at}",
                    show_tick(over_ticks)
                )
            }
            What::Press => format!("the emergency stop is pressed at {at}{lasting}"),
            What::Request(activity) => format!("\"{}\" is requested at {at}", activity.name()),
            What::PowerCycle => format!("the power is cycled at {at}{lasting}"),
            What::Forcing { to_deg } => {
                format!("the knee reference is forced to {to_deg} deg at {at}")
            }
        }
    }
}

impl Story {
    /// When the last event that has an end is over.
    pub fn settled_tick(&self) -> u32 {
        self.happenings.iter().map(Happening::end_tick).max().unwrap_or(0)
    }

    pub fn ticks(&self) -> u32 {
        (self.settled_tick() + self.tail_ticks).clamp(1, self.setting.max_ticks)
    }

    pub fn fault_count(&self) -> usize {
        self.happenings.iter().filter(|it| it.what.is_a_fault()).count()
    }

    pub fn add(&mut self, happening: Happening) {
        self.happenings
            .insert(self.happenings.partition_point(|it| it.tick <= happening.tick), happening);
    }

    /// The same run up to `tick`, with no event after it.
    pub fn until(&self, tick: u32) -> Self {
        let happenings = self.happenings.iter().filter(|it| it.tick < tick).copied().collect();
        Self { setting: Arc::clone(&self.setting), happenings, tail_ticks: self.tail_ticks }
    }

    /// With no `Then`.
    pub fn scenario(&self) -> Scenario {
        let Setting { origin, needed, optional, .. } = &*self.setting;
        let in_run = self.happenings.iter().filter(|it| it.tick < self.ticks());
        let whens = in_run
            .map(Happening::step)
            .chain([format!("the rig runs for {}", show_tick(self.ticks()))]);
        let keyed = |first: &'static str| {
            move |(at, text): (usize, String)| (if at == 0 { first } else { "And" }, text)
        };
        let givens = needed.iter().chain(optional).cloned().enumerate().map(keyed("Given"));
        let step = |(keyword, text): (&str, String)| Step {
            keyword: keyword.to_owned(),
            text,
            line: origin.line,
            is_check: false,
            block: 0,
        };
        Scenario {
            steps: givens.chain(whens.enumerate().map(keyed("When"))).map(step).collect(),
            ..origin.clone()
        }
    }
}
