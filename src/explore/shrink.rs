//! Makes a story that fails as short and as plain as it can be while it fails alike.

use std::sync::Arc;

use proptest::num::u32::BinarySearch;
use proptest::strategy::ValueTree;

use super::story::{Happening, Story, What};
use crate::stop::Stop;

const GRAIN_TICKS: u32 = 100;
/// Shrinking may simulate so many times the story's length, or this long if that is more.
const EFFORT_IN_LENGTHS: u64 = 25;
const LEAST_EFFORT_TICKS: u64 = 1_500_000;

struct Shrinker<F> {
    simplest: Story,
    /// How many of its events the firmware does not meet.
    unmet: usize,
    fails: F,
    effort_left_ticks: u64,
}

/// `fails` gives the number of unmet events, for a story that fails.
pub fn shrink(
    story: Story,
    mut fails: impl FnMut(&Story) -> Result<Option<usize>, Stop>,
) -> Result<Story, Stop> {
    let effort_left_ticks = (EFFORT_IN_LENGTHS * u64::from(story.ticks())).max(LEAST_EFFORT_TICKS);
    let unmet = fails(&story)?.unwrap_or(0);
    let mut shrinker = Shrinker { simplest: story, unmet, fails, effort_left_ticks };
    shrinker.drop_events()?;
    shrinker.drop_givens()?;
    shrinker.make_events_plain()?;
    for index in 0..shrinker.simplest.happenings.len() {
        let happenings = &shrinker.simplest.happenings;
        let gap_ticks =
            happenings[index].tick - index.checked_sub(1).map_or(0, |it| happenings[it].tick);
        shrinker.lower(gap_ticks, |story, ticks| {
            story.happenings[index..].iter_mut().for_each(|it| it.tick -= gap_ticks - ticks);
        })?;
    }
    shrinker.drop_events()?;
    shrinker.lower(shrinker.simplest.tail_ticks, |story, ticks| story.tail_ticks = ticks)?;
    // Leaves time to see what follows, and for the run to pass once the firmware is mended.
    shrinker.effort_left_ticks = u64::MAX;
    shrinker.keep_if_it_fails(|story| {
        story.tail_ticks = (story.ticks() + 2 * GRAIN_TICKS).next_multiple_of(5 * GRAIN_TICKS)
            - story.settled_tick().min(story.ticks());
    })?;
    Ok(shrinker.simplest)
}

impl<F: FnMut(&Story) -> Result<Option<usize>, Stop>> Shrinker<F> {
    fn keep_if_it_fails(&mut self, change: impl FnOnce(&mut Story)) -> Result<bool, Stop> {
        let mut story = self.simplest.clone();
        change(&mut story);
        let Some(left_ticks) = self.effort_left_ticks.checked_sub(story.ticks().into()) else {
            return Ok(false);
        };
        self.effort_left_ticks = left_ticks;
        // A file with an event that is never met could not pass once the firmware is mended.
        let Some(unmet) = (self.fails)(&story)?.filter(|it| *it <= self.unmet) else {
            return Ok(false);
        };
        (self.simplest, self.unmet) = (story, unmet);
        Ok(true)
    }

    /// Many at a time first. The run keeps its length.
    fn drop_events(&mut self) -> Result<(), Stop> {
        let mut count = self.simplest.happenings.len();
        while count > 0 {
            let mut end = self.simplest.happenings.len();
            while end > 0 {
                let start = end.saturating_sub(count);
                self.keep_if_it_fails(|story| {
                    let ticks = story.ticks();
                    story.happenings.drain(start..end);
                    story.tail_ticks = ticks.saturating_sub(story.settled_tick());
                })?;
                end = start;
            }
            count = if count > 4 { count / 2 } else { usize::from(count > 1) };
        }
        Ok(())
    }

    fn drop_givens(&mut self) -> Result<(), Stop> {
        if self.keep_if_it_fails(|story| Arc::make_mut(&mut story.setting).optional.clear())? {
            return Ok(());
        }
        for index in (0..self.simplest.setting.optional.len()).rev() {
            self.keep_if_it_fails(|story| {
                drop(Arc::make_mut(&mut story.setting).optional.remove(index))
            })?;
        }
        Ok(())
    }

    /// Once and not again and again, for good, and of the usual size.
    fn make_events_plain(&mut self) -> Result<(), Stop> {
        let changes: [fn(&mut Happening); 3] = [
            |it| it.every_ticks = None,
            |it| (it.for_ticks, it.every_ticks) = (None, None),
            |it| {
                if let What::Fault(fault) = &mut it.what {
                    fault.size = None
                }
            },
        ];
        for (index, change) in
            (0..self.simplest.happenings.len()).flat_map(|index| changes.map(|it| (index, it)))
        {
            let mut plain = self.simplest.happenings[index];
            change(&mut plain);
            if plain != self.simplest.happenings[index] {
                self.keep_if_it_fails(|story| {
                    let ticks = story.ticks();
                    story.happenings[index] = plain;
                    story.tail_ticks = ticks.saturating_sub(story.settled_tick());
                })?;
            }
        }
        Ok(())
    }

    /// Bisects a time down from `ticks`, in whole grains. `set` changes the story as it is now.
    fn lower(&mut self, ticks: u32, set: impl Fn(&mut Story, u32)) -> Result<(), Stop> {
        let (before, mut grains) =
            (self.simplest.clone(), BinarySearch::new(ticks.div_ceil(GRAIN_TICKS)));
        let mut goes_on = grains.simplify();
        while goes_on {
            let lower_ticks = grains.current() * GRAIN_TICKS;
            let fails = lower_ticks >= ticks
                || self.keep_if_it_fails(|story| {
                    *story = before.clone();
                    set(story, lower_ticks);
                })?;
            goes_on = if fails { grains.simplify() } else { grains.complicate() };
        }
        Ok(())
    }
}
