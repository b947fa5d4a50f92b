//! From a log's own times to ticks, without losing a peak or hiding a gap.
//!
//! Each row goes to its nearest tick. Between rows, a value with a unit is interpolated and any
//! other is held. A gap is NaN, which fails every check that looks at it.

use gaitrig_text::Problem;

use crate::{ABSENT, Channel, TICKS_PER_S, is_absent, seconds};

/// A step of more than so many usual ones is a gap.
const GAP_STEPS: f64 = 5.0;
const SLOWEST_STEP_TICKS: f64 = 100.0;
/// 2 GiB of them.
const MAX_VALUES: f64 = (1_u64 << 29) as f64;

/// Which of several rows in one tick to keep. A check must hold on both readings of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    Lowest,
    Highest,
}

impl Keep {
    fn one_of(self, rows: &[f32], is_continuous: bool) -> f32 {
        let [lowest, highest] =
            [f32::min, f32::max].map(|pick| rows.iter().copied().fold(f32::NAN, pick));
        // A third label in one tick would be in neither reading.
        let is_lost =
            |row: &f32| row.is_nan() || !(is_continuous || *row == lowest || *row == highest);
        match self {
            _ if rows.iter().all(|row| is_absent(*row)) => ABSENT,
            _ if rows.iter().filter(|row| !is_absent(**row)).any(is_lost) => f32::NAN,
            Self::Lowest => lowest,
            Self::Highest => highest,
        }
    }
}

pub struct Grid {
    /// The tick of each row.
    pub ticks: Vec<u32>,
    usual_step_ticks: f64,
    longest_bridge_ticks: u32,
}

impl Grid {
    /// `times` are in ticks from the first row, and never fall.
    pub fn new(times: &[f64], columns: usize) -> Result<Self, Problem> {
        let mut steps: Vec<_> =
            times.windows(2).map(|it| it[1] - it[0]).filter(|it| *it > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        let usual_step_ticks = match steps.get(steps.len().saturating_sub(1) / 2) {
            Some(step) => *step,
            None if times.len() == 1 => 1.0,
            None => {
                return Err(
                    Problem::new("the time never moves on").help("log the time of each row")
                );
            }
        };
        let unit_help = "check the unit of the time column, as in time_s, time_ms or time_us";
        if usual_step_ticks > SLOWEST_STEP_TICKS + 0.5 {
            let step_s = usual_step_ticks / f64::from(TICKS_PER_S);
            return Err(Problem::new(format!(
                "the rows are {step_s} s apart, and a log needs 10 a second"
            ))
            .help(unit_help));
        }
        if times.last().is_some_and(|end| end * columns as f64 > MAX_VALUES) {
            return Err(Problem::new("this log spans too long a time to hold")
                .help(format!("split it, or {unit_help}")));
        }
        Ok(Self {
            ticks: times.iter().map(|time| time.round() as u32).collect(),
            usual_step_ticks,
            longest_bridge_ticks: (GAP_STEPS * usual_step_ticks.max(1.0)).round() as u32,
        })
    }

    /// Takes a value for each row, and gives one for each tick.
    pub fn resample(&self, channel: &mut Channel, keep: Keep) {
        let is_continuous = !channel.signal.unit.is_empty();
        let mut values: Vec<f32> =
            Vec::with_capacity(self.ticks.last().map_or(0, |it| *it as usize + 1));
        let mut rest = channel.values.as_slice();
        for ticks in self.ticks.chunk_by(|a, b| a == b) {
            let Some(rows) = rest.split_off(..ticks.len()) else { break };
            let value = keep.one_of(rows, is_continuous);
            let step_ticks = ticks[0] + 1 - values.len() as u32;
            let last = values.last().copied().unwrap_or(value);
            values.extend((1..step_ticks).map(|at| match step_ticks > self.longest_bridge_ticks {
                true => f32::NAN,
                false if is_absent(last) || is_absent(value) => ABSENT,
                false if is_continuous => last + (value - last) * (at as f32 / step_ticks as f32),
                false => last,
            }));
            values.push(value);
        }
        channel.values = values;
    }

    /// What a reader of the verdict must know about the resampling.
    pub fn notes(&self) -> Vec<String> {
        let steps = || self.ticks.windows(2).map(|it| (it[0], it[1] - it[0]));
        let (gaps, bridged): (Vec<_>, Vec<_>) = steps()
            .filter(|(_, step)| *step > 1)
            .partition(|(_, step)| *step > self.longest_bridge_ticks);
        let rate_hz = f64::from(TICKS_PER_S) / self.usual_step_ticks;
        let bridges = bridged.iter().map(|(_, step)| step).max().map(|longest| format!(
            "the log has about {rate_hz:.0} rows a second, up to {longest} ms apart; between them, \
             values with a unit are interpolated and the others are held"
        ));
        let crowded = steps().any(|(_, step)| step == 0).then(|| {
            "where several rows fall into one millisecond, each check must hold on the lowest and on the highest".into()
        });
        let gaps = gaps.first().map(|(tick, step)| format!(
            "the log has {} gap(s), the first of {step} ms from {:.3} s; a check that looks into one fails",
            gaps.len(),
            seconds(*tick)
        ));
        [bridges, crowded, gaps].into_iter().flatten().collect()
    }
}
