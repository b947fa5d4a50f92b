//! Chooses the next timeline.
//!
//! A *situation* is the labels of all the firmware's states at one tick. Runs repeat bit for bit, so
//! the first part of a run that reached a situation reaches it again, and a new event can be put
//! there. Of many such candidates, the one with the most untried combinations wins.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use gaitrig_bench::{Activity, Device, PartKind, Role};
use gaitrig_trace::Trace;

use super::causes::{Cause, Causes};
use super::dice::Dice;
use super::invent::Inventor;
use super::start::Start;
use super::story::{Happening, Story, What};
use crate::plan::Planner;
use crate::results::State;

const MAX_FAULTS: usize = 3;
const CANDIDATES: usize = 12;
/// A run with a long wait is dear, so more thought goes into it.
const CANDIDATES_AFTER_A_WAIT: usize = 60;
/// Of the runs, those that try a known cause in another place.
const RETOLD_SHARE: f64 = 0.25;
/// Of the fresh starts, those whose first event comes a while after a few changes of activity.
const WITH_A_PAST_SHARE: f64 = 0.5;
/// Situations are kept from this much of a run, so that they are cheap to reach again.
const EARLY_TICKS: u32 = 20_000;
const WAYS_TO_A_SITUATION: usize = 4;
const MAX_SITUATIONS: usize = 20_000;
const MAX_EVENTS_ON_THE_WAY: usize = 5;
/// How often a fault that has ended is followed by another of the same device, whose monitor may
/// have kept something of the first.
const RELAPSE_SHARE: f64 = 0.35;
/// A braked knee has little left to do wrong, yet most situations are of one.
const BRAKED_WEIGHT: f64 = 0.15;
/// For each class of uptime: its share of the budget, and the waits before its event. They are just
/// past where counters of 16, 17, 18 and 20 bits wrap at 1 kHz, 16 bits at 200 and 100 Hz, and 31 and 32
/// bits at 1 MHz.
const UPTIMES: [(f64, &[u32]); 4] = [
    (0.50, &[0]),
    (0.36, &[66_000]),
    (0.12, &[132_000, 263_000, 328_000, 656_000, 1_049_000]),
    (0.02, &[2_148_000, 4_295_000]),
];

type Situation = Vec<Option<u16>>;

/// What a run showed, for the guide to learn from.
pub struct Seen {
    /// In the tick before each of its events.
    before_events: Vec<Situation>,
    early: Vec<(Situation, Range<u32>)>,
}

impl Seen {
    pub fn of(story: &Story, trace: &Trace) -> Self {
        let columns = State::columns(trace);
        let before = |it: &Happening| State::labels_at(&columns, it.tick.checked_sub(1));
        let ticks = trace.ticks().min(EARLY_TICKS);
        let is_new = |tick: &u32| {
            let at = *tick as usize;
            at == 0
                || columns.iter().any(|it| it.values[at].to_bits() != it.values[at - 1].to_bits())
        };
        let starts: Vec<u32> = (0..ticks).filter(is_new).chain([ticks]).collect();
        // An event meets the labels of the tick before it.
        let early = starts
            .windows(2)
            .map(|it| (State::labels_at(&columns, Some(it[0])), it[0] + 1..it[1] + 1));
        Self {
            before_events: story.happenings.iter().map(before).collect(),
            early: early.collect(),
        }
    }
}

/// A combination to try: an event or its group, up to two things that it meets, and whether the
/// drive is braked, when it shows little.
type Combination = ((u16, [(u16, u16); 2]), bool);

/// A story that leads into a situation, and the ticks that it spends there.
type Way = (Arc<Story>, Range<u32>);

pub struct Guide<'a> {
    planner: &'a Planner<'a>,
    starts: &'a [Start],
    inventor: Inventor,
    dice: Dice,
    label_counts: Vec<usize>,
    /// The drive's place in a situation, and its label for the brake.
    braked: Option<(usize, u16)>,
    budget_ticks: u64,
    spent_ticks: [u64; UPTIMES.len()],
    ways: BTreeMap<Situation, Vec<Way>>,
    /// For each label of each state that has been seen, the situations that have it.
    situations_with: BTreeMap<(usize, u16), Vec<Situation>>,
    causes: Causes,
    tried: BTreeMap<Combination, f64>,
}

impl<'a> Guide<'a> {
    pub fn new(
        planner: &'a Planner<'a>,
        starts: &'a [Start],
        states: &[State],
        dice: Dice,
        budget_ticks: u64,
    ) -> Self {
        Self {
            planner,
            starts,
            inventor: Inventor::new(&starts[0].stage),
            dice,
            label_counts: states.iter().map(|it| it.labels.len()).collect(),
            braked: states
                .iter()
                .position(|it| it.name == starts[0].stage.device().joints[0].own("drive"))
                .and_then(|at| {
                    Some((at, states[at].labels.iter().position(|it| it == "brake")? as u16))
                }),
            budget_ticks,
            spent_ticks: Default::default(),
            ways: BTreeMap::new(),
            situations_with: BTreeMap::new(),
            causes: Causes::default(),
            tried: BTreeMap::new(),
        }
    }

    /// `None` once the budget is spent.
    pub fn next_story(&mut self) -> Option<Story> {
        let spent_ticks: u64 = self.spent_ticks.iter().sum();
        if spent_ticks >= self.budget_ticks {
            return None;
        }
        // A long run waits until its class has earned it.
        let earned = (1..UPTIMES.len()).rev().find_map(|class| {
            let (share, waits) = UPTIMES[class];
            let wait_ticks = *self.dice.pick(waits);
            let longest_ticks = waits
                .last()
                .map_or(0, |it| u64::from(*it))
                .min(self.budget_ticks / 30)
                .max(wait_ticks.into());
            ((self.spent_ticks[class] + longest_ticks) as f64 <= share * spent_ticks as f64)
                .then_some((class, wait_ticks))
        });
        let (class, wait_ticks) = earned.unwrap_or((0, 0));
        let retold = self.dice.chance(RETOLD_SHARE).then(|| self.retold_story(wait_ticks));
        let story = retold.flatten().unwrap_or_else(|| self.new_story(wait_ticks));
        self.spent_ticks[class] += u64::from(story.ticks());
        Some(story)
    }

    fn new_story(&mut self, wait_ticks: u32) -> Story {
        let (mut story, situation, mut tick) = self.aimed_story(wait_ticks);
        let more_events = self.dice.within(if wait_ticks == 0 { 0..3 } else { 1..4 });
        for _ in 0..more_events {
            tick += if self.dice.chance(0.2) {
                self.dice.within(0..30)
            } else {
                self.dice.spread_ticks(300..4000)
            };
            let (_, happening) = self.best_event(&story, &situation, tick, 3);
            story.add(happening);
        }
        let repeats = story.happenings.iter().any(|it| it.every_ticks.is_some());
        story.tail_ticks =
            self.dice.spread_ticks(if repeats { 2000..30_000 } else { 1200..7000 }) / 100 * 100;
        story
    }

    /// The cause of a label, after the events that led to another situation, or with another
    /// motion, controller and activity, or both.
    fn retold_story(&mut self, wait_ticks: u32) -> Option<Story> {
        let cause = self.causes.pick(&mut self.dice)?;
        // With no event to put off, it would all be over long before.
        if wait_ticks > 0 && cause.events().is_empty() {
            return None;
        }
        let (scene, situation, _) = self.known_situation();
        let has_scene = !self.is_braked(&situation)
            && scene.fault_count() + cause.story.until(cause.tick + 1).fault_count() <= MAX_FAULTS
            && self.dice.chance(0.6);
        let scene = if has_scene { &scene.happenings[..] } else { &[] };
        let Cause { story, tick } = cause.after(scene, wait_ticks);
        let mut story = Story::clone(&story);
        if scene.is_empty() && wait_ticks == 0 || self.dice.chance(0.5) {
            let again = |it: &Start| it.again(&story.setting, &mut self.dice, self.planner);
            story.setting = Arc::new(self.starts.iter().find_map(again)?);
        }
        // In another motion, what the settings alone brought about may come much later.
        let most_ticks = if cause.events().is_empty() { EARLY_TICKS } else { 5000 };
        let ticks = tick + self.dice.spread_ticks(1500..most_ticks);
        story.tail_ticks = ticks.saturating_sub(story.settled_tick()).max(1200) / 100 * 100;
        Some(story)
    }

    fn is_braked(&self, situation: &Situation) -> bool {
        self.braked.is_some_and(|(at, label)| situation.get(at) == Some(&Some(label)))
    }

    /// A story whose last event comes `wait_ticks` after a situation, that situation, and the event's tick.
    fn aimed_story(&mut self, wait_ticks: u32) -> (Story, Situation, u32) {
        let is_fresh = self.ways.is_empty() || self.dice.chance(0.3);
        let mut best: Option<(f64, Story, Situation, Happening)> = None;
        let candidates = if wait_ticks == 0 { CANDIDATES } else { CANDIDATES_AFTER_A_WAIT };
        for _ in 0..if is_fresh { 1 } else { candidates } {
            let (story, situation, tick) =
                if is_fresh { self.fresh_start() } else { self.known_situation() };
            let tick =
                tick + wait_ticks + if wait_ticks > 0 { self.dice.within(0..3000) } else { 0 };
            let tries = if is_fresh { candidates / 4 } else { 6 };
            let (novelty, happening) = self.best_event(&story, &situation, tick, tries);
            let novelty =
                if self.is_braked(&situation) { BRAKED_WEIGHT * novelty } else { novelty };
            if best.as_ref().is_none_or(|(so_far, ..)| novelty > *so_far) {
                best = Some((novelty, story, situation, happening));
            }
        }
        let Some((_, mut story, situation, happening)) = best else {
            unreachable!("there is a candidate")
        };
        // Counted now, or the whole round would go for the same combination.
        self.count(&story, &happening, &situation, 0.5);
        if wait_ticks > 0 && self.dice.chance(0.25) {
            let count = self.dice.spread_ticks(3..40);
            self.fill_with_requests(&mut story, happening.tick, count);
        }
        story.add(happening);
        (story, situation, happening.tick)
    }

    fn fresh_start(&mut self) -> (Story, Situation, u32) {
        let setting = self.dice.pick(self.starts).setting(&mut self.dice, self.planner);
        let mut story = Story { setting: Arc::new(setting), happenings: Vec::new(), tail_ticks: 0 };
        // The shortest way to a label is a `Given`, so situations seldom have such a past.
        let has_a_past = self.dice.chance(WITH_A_PAST_SHARE);
        let tick = match self.dice.within(0..10) {
            _ if has_a_past => self.dice.within(4000..10_000),
            0 | 1 => 0,
            2 | 3 => self.dice.within(1..300),
            _ => self.dice.within(300..9000),
        };
        if has_a_past {
            let count = self.dice.within(1..4);
            self.fill_with_requests(&mut story, tick, count);
        }
        (story, Vec::new(), tick)
    }

    /// Each state is as likely to be chosen by as another, however many labels it has.
    fn known_situation(&mut self) -> (Story, Situation, u32) {
        let state = self.dice.within(0..self.label_counts.len() as u32) as usize;
        let by_label: Vec<_> =
            self.situations_with.range((state, 0)..=(state, u16::MAX)).map(|(_, it)| it).collect();
        if by_label.is_empty() {
            return self.fresh_start();
        }
        let with_label = *self.dice.pick(&by_label);
        let situation = self.dice.pick(with_label);
        let (story, ticks) = self.dice.pick(&self.ways[situation]);
        let tick = self.dice.within(ticks.clone());
        (story.until(tick), situation.clone(), tick)
    }

    fn best_event(
        &mut self,
        story: &Story,
        situation: &Situation,
        tick: u32,
        tries: usize,
    ) -> (f64, Happening) {
        let may_be_a_fault = story.fault_count() < MAX_FAULTS;
        let recovered = story.happenings.last().and_then(|it| match it.what {
            What::Fault(fault) if it.for_ticks.is_some() => Some(fault.part),
            _ => None,
        });
        let relapsing = recovered.filter(|_| may_be_a_fault && self.dice.chance(RELAPSE_SHARE));
        let candidate = |guide: &mut Self| {
            let happening = match relapsing {
                Some(part) => guide.inventor.failure(&mut guide.dice, tick, part),
                None => guide.inventor.happening(&mut guide.dice, tick, may_be_a_fault),
            };
            let combinations = guide.combinations(story, &happening, situation);
            let novelty = |(it, weight): (Combination, f64)| {
                weight / (1.0 + guide.tried.get(&it).unwrap_or(&0.0)).powi(2)
            };
            (combinations.into_iter().map(novelty).sum::<f64>(), happening)
        };
        let first = candidate(self);
        (1..tries)
            .fold(first, |best, _| Some(candidate(self)).filter(|it| it.0 > best.0).unwrap_or(best))
    }

    /// Some defects show only after changes of activity.
    fn fill_with_requests(&mut self, story: &mut Story, until_tick: u32, count: u32) {
        if !self.inventor.device.has(Role::Selector) {
            return;
        }
        let from_tick = story.settled_tick();
        let (gap_ticks, first) =
            (until_tick.saturating_sub(from_tick) / (count + 1), self.dice.within(0..3));
        for number in (1..=count).filter(|_| gap_ticks > 0) {
            let what = What::Request(Activity::ALL[((first + number) % 3) as usize]);
            story.add(Happening {
                what,
                tick: from_tick + number * gap_ticks,
                for_ticks: None,
                every_ticks: None,
            });
        }
    }

    /// Each with its weight. A state weighs as much as another, however many labels it has.
    fn combinations(
        &self,
        story: &Story,
        happening: &Happening,
        situation: &Situation,
    ) -> Vec<(Combination, f64)> {
        const NOTHING: (u16, u16) = (u16::MAX, 0);
        const UPTIME: u16 = u16::MAX - 1;
        const EARLIER_EVENT: u16 = u16::MAX - 2;
        let earlier = || story.happenings.iter().rev().filter(|it| it.tick < happening.tick);
        let powered_tick = earlier().find(|it| it.what == What::PowerCycle).map_or(0, |it| it.tick);
        let uptime =
            UPTIMES.iter().rposition(|(_, waits)| happening.tick - powered_tick >= waits[0]);
        let uptime = (UPTIME, uptime.unwrap_or(0) as u16);
        let (group, event) = keys(happening, self.inventor.device);
        let mut found = vec![((event, [uptime, NOTHING]), 3.0), ((group, [uptime, NOTHING]), 2.0)];
        found.extend(earlier().take(1).map(|it| {
            ((group, [(EARLIER_EVENT, keys(it, self.inventor.device).0), NOTHING]), 0.1)
        }));
        let labels = situation.iter().zip(&self.label_counts).enumerate();
        let labels: Vec<_> = labels
            .filter_map(|(state, (label, count))| {
                Some(((state as u16, (*label)?), 1.0 / *count as f64))
            })
            .collect();
        for (at, (label, weight)) in labels.iter().enumerate() {
            found.extend([
                ((event, [*label, NOTHING]), 5.0 * weight),
                ((group, [*label, uptime]), 4.0 * weight),
            ]);
            found.extend(labels[..at].iter().map(|(other, other_weight)| {
                ((group, [*label, *other]), 2.0 * weight * other_weight)
            }));
        }
        let is_braked = self.is_braked(situation);
        found.into_iter().map(|(it, weight)| ((it, is_braked), weight)).collect()
    }

    fn count(&mut self, story: &Story, happening: &Happening, situation: &Situation, times: f64) {
        // Firmware may rightly ride out a short spell, so that leaves most of the event untried.
        let is_short = happening.for_ticks.is_some_and(|it| (11..200).contains(&it));
        let times = if is_short { 0.25 * times } else { times };
        for (combination, _) in self.combinations(story, happening, situation) {
            *self.tried.entry(combination).or_default() += times;
        }
    }

    pub fn learn(&mut self, story: Story, Seen { before_events, early }: Seen) {
        for (happening, situation) in story.happenings.iter().zip(&before_events) {
            self.count(&story, happening, situation, 1.0);
        }
        let story = Arc::new(story);
        let events_before =
            |story: &Story, tick: u32| story.happenings.partition_point(|it| it.tick < tick);
        let mut shown = BTreeSet::new();
        for (situation, ticks) in early {
            let labels = situation.iter().enumerate().filter_map(|(at, it)| Some((at, (*it)?)));
            for label in labels.filter(|it| shown.insert(*it)) {
                let cause = Cause { story: Arc::clone(&story), tick: ticks.start - 1 };
                self.causes.learn(label, cause, &mut self.dice);
            }
            let events = events_before(&story, ticks.start);
            let is_new = !self.ways.contains_key(&situation);
            if events > MAX_EVENTS_ON_THE_WAY || is_new && self.ways.len() >= MAX_SITUATIONS {
                continue;
            }
            for (state, label) in situation.iter().enumerate().filter(|_| is_new) {
                label.iter().for_each(|label| {
                    self.situations_with.entry((state, *label)).or_default().push(situation.clone())
                });
            }
            let (ways, way) =
                (self.ways.entry(situation).or_default(), (Arc::clone(&story), ticks));
            let place = self.dice.within(0..WAYS_TO_A_SITUATION as u32) as usize;
            match ways.get(place).map(|(other, ticks)| events_before(other, ticks.start)) {
                None => ways.push(way),
                // The ways keep changing, and stay short.
                Some(others)
                    if events < others
                        || self.dice.chance(if events == others { 0.3 } else { 0.02 }) =>
                {
                    ways[place] = way
                }
                Some(_) => {}
            }
        }
    }
}

/// A number for the event's group, and one for the event itself. Both tell a glitch from what lasts.
fn keys(happening: &Happening, device: &'static Device) -> (u16, u16) {
    let parts = device.parts().len() as u16;
    let supply = device.parts().position(|it| it.kind() == PartKind::Supply).unwrap_or(0) as u16;
    let (group, kind) = match happening.what {
        What::Fault(fault) => (fault.part.index() as u16, fault.kind as u16),
        What::SupplyStep { .. } => (supply, 14),
        What::SupplyRamp { .. } => (supply, 15),
        What::Press => (parts, 0),
        What::PowerCycle => (parts + 1, 0),
        What::Forcing { to_deg } => {
            (parts + 2, u16::from(to_deg > 0.0) + u16::from(to_deg > 100.0))
        }
        What::Request(activity) => (parts + 3 + activity as u16, 0),
    };
    let group = 2 * group + u16::from(happening.for_ticks.is_some_and(|it| it <= 10));
    (group, 256 + 16 * group + kind)
}
