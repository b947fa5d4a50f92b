//! Chooses the points to try. A point is each range's share of the way, from 0 to 1.
//!
//! Every check is steered by its own margin: one that is always tight would otherwise hide the slope
//! of another. Points are chosen a round at a time, so the result does not depend on `--jobs`.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use serde::{Deserialize, Serialize};

pub const ROUND: usize = 12;
/// One point in this many explores, whatever the margins say.
const EXPLORE_EVERY: usize = 4;
/// The longest step from a good point, and the ratio of the longest to the shortest.
const LONGEST_STEP: f64 = 0.5;
const STEP_RATIO: f64 = 200.0;
/// After this many rounds with no gain, a check starts afresh, so that one valley cannot hold it.
const PATIENCE_ROUNDS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// Towards the smallest margins
    Steered,
    /// Evenly over the ranges
    Uniform,
}

#[derive(Clone)]
struct Lead {
    point: Vec<f64>,
    margin: f64,
    /// Whether the check has shown any other margin, and so has a slope to follow.
    varies: bool,
    idle_rounds: u32,
}

pub struct Steering {
    strategy: Strategy,
    random: Xoshiro256PlusPlus,
    range_count: usize,
    /// For each check, the point with its smallest margin.
    leads: Vec<Option<Lead>>,
    proposed: usize,
}

impl Steering {
    pub fn new(strategy: Strategy, seed: u64, range_count: usize) -> Self {
        Self {
            strategy,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            range_count,
            leads: Vec::new(),
            proposed: 0,
        }
    }

    pub fn next_round(&mut self) -> Vec<Vec<f64>> {
        for lead in &mut self.leads {
            lead.iter_mut().for_each(|lead| lead.idle_rounds += 1);
            lead.take_if(|lead| lead.idle_rounds > PATIENCE_ROUNDS);
        }
        (0..ROUND).map(|_| self.propose()).collect()
    }

    /// `margins` has an entry for each check.
    pub fn learn(&mut self, point: &[f64], margins: impl Iterator<Item = Option<f64>>) {
        for (index, margin) in margins.enumerate() {
            self.leads.resize(self.leads.len().max(index + 1), None);
            let Some(margin) = margin else { continue };
            let fresh = || Lead { point: point.to_vec(), margin, varies: false, idle_rounds: 0 };
            let lead = self.leads[index].get_or_insert_with(fresh);
            lead.varies |= margin != lead.margin;
            if margin < lead.margin {
                *lead = Lead { varies: true, ..fresh() };
            }
        }
    }

    fn propose(&mut self) -> Vec<f64> {
        self.proposed += 1;
        let mut share = || f64::from(self.random.next_u32()) / (f64::from(u32::MAX) + 1.0);
        let mut leads: Vec<&Lead> =
            self.leads.iter().flatten().filter(|lead| lead.varies).collect();
        let explores =
            self.strategy == Strategy::Uniform || self.proposed.is_multiple_of(EXPLORE_EVERY);
        if self.strategy == Strategy::Steered && self.proposed <= 2 {
            return vec![(self.proposed - 1) as f64; self.range_count];
        }
        if explores || leads.is_empty() {
            return (0..self.range_count).map(|_| share()).collect();
        }
        // Squaring favours the checks that are nearest to breaking, and starves none.
        leads.sort_by(|a, b| a.margin.total_cmp(&b.margin));
        let pick = share();
        let mut point = leads[(pick * pick * leads.len() as f64) as usize].point.clone();
        let surely_moved = (share() * self.range_count as f64) as usize;
        for (index, value) in point.iter_mut().enumerate() {
            if index == surely_moved || share() < 0.3 {
                let step = LONGEST_STEP * libm::pow(STEP_RATIO, -share());
                *value = (*value + step.copysign(share() - 0.5)).clamp(0.0, 1.0);
            }
        }
        point
    }
}

#[cfg(test)]
mod tests {
    use super::{Steering, Strategy};

    /// The runs until a point lies within 0.02 of a spot in three ranges, beside a check whose
    /// margin is always tighter.
    fn runs_to_find(strategy: Strategy, seed: u64) -> usize {
        let margin = |point: &[f64]| {
            point.iter().zip([0.7, 0.2, 0.45]).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
                - 0.02
        };
        let mut steering = Steering::new(strategy, seed, 3);
        let mut runs = 0;
        loop {
            for point in steering.next_round() {
                runs += 1;
                if margin(&point) < 0.0 {
                    return runs;
                }
                steering.learn(&point, [Some(0.0), None, Some(margin(&point))].into_iter());
            }
        }
    }

    #[test]
    fn steering_needs_far_fewer_runs_than_chance() {
        // The spot is 0.04³ of the space, so uniform sampling needs 15,625 runs on average.
        let mean = |strategy| (0..20).map(|seed| runs_to_find(strategy, seed)).sum::<usize>() / 20;
        assert!((8_000..30_000).contains(&mean(Strategy::Uniform)));
        assert!(mean(Strategy::Steered) < 15_625 / 20);
    }
}
