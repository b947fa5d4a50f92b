//! How each of the firmware's labels has come about, so that its cause can be tried in other places.
//!
//! Some labels take more than one event, or settings that few runs have: a stall, heat. Chance would
//! hardly bring those together with a given state, activity or uptime.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::dice::Dice;
use super::story::{Happening, Story};

const STORIES_FOR_A_LABEL: usize = 8;
/// The events that set the scene come this far apart, from just after a firmware's start.
const SCENE_STEP_TICKS: u32 = 250;

/// A story up to the tick in which a label first showed.
#[derive(Clone)]
pub struct Cause {
    pub story: Arc<Story>,
    pub tick: u32,
}

#[derive(Default)]
struct Known {
    runs: u32,
    causes: Vec<Cause>,
}

/// By a state's place in a situation, and its label.
#[derive(Default)]
pub struct Causes(BTreeMap<(usize, u16), Known>);

impl Causes {
    pub fn learn(&mut self, label: (usize, u16), cause: Cause, dice: &mut Dice) {
        let known = self.0.entry(label).or_default();
        known.runs += 1;
        let place = dice.within(0..STORIES_FOR_A_LABEL as u32) as usize;
        match known.causes.get_mut(place) {
            None => known.causes.push(cause),
            Some(old) if cause.events().len() <= old.events().len().max(1) => *old = cause,
            Some(_) => {}
        }
    }

    /// The fewer runs have shown a label, the likelier is one of its causes.
    pub fn pick(&self, dice: &mut Dice) -> Option<Cause> {
        let weight = |known: &Known| 1.0 / f64::from(known.runs + 10);
        let mut left = dice.share() * self.0.values().map(weight).sum::<f64>();
        let known = self.0.values().find(|known| {
            left -= weight(known);
            left <= 0.0
        })?;
        Some(dice.pick(&known.causes).clone())
    }
}

impl Cause {
    pub fn events(&self) -> &[Happening] {
        let events = &self.story.happenings;
        &events[..events.partition_point(|it| it.tick <= self.tick)]
    }

    /// The events of `scene` in quick succession, and `wait_ticks` later its own.
    pub fn after(&self, scene: &[Happening], wait_ticks: u32) -> Self {
        let scene_ticks = (1..).map(|number| number * SCENE_STEP_TICKS);
        let early = scene.iter().zip(scene_ticks).map(|(it, tick)| Happening { tick, ..*it });
        let shift_ticks = scene.len() as u32 * SCENE_STEP_TICKS + wait_ticks;
        let own = self.events().iter().map(|it| Happening { tick: it.tick + shift_ticks, ..*it });
        let story = Story { happenings: early.chain(own).collect(), ..Story::clone(&self.story) };
        Self { story: Arc::new(story), tick: self.tick + shift_ticks }
    }
}
