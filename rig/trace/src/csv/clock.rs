//! From a log's own times to ticks.

use gaitrig_text::Problem;

use crate::{TICKS_PER_S, seconds};

/// A step of more than so many usual ones is a gap.
const GAP_STEPS: f64 = 5.0;
const SLOWEST_STEP_TICKS: f64 = 100.0;
/// A time this near to a tick is on it. Seconds since 1970 are no finer than a quarter of this.
const ON_TICK: f64 = 1e-3;
/// What any log may take as a trace: 200 MB. A larger one must earn more by its cells, up to 2 GiB.
const FREE_VALUES: f64 = 5e7;
const VALUES_PER_CELL: f64 = 12.0;
const MAX_VALUES: f64 = (1_u64 << 29) as f64;
/// In all readings together.
const MAX_READ_TICKS: f64 = (1_u64 << 30) as f64;

#[derive(Debug)]
pub struct Clock {
    /// Of each row, in ticks from the first.
    pub times: Vec<f64>,
    /// The tick that each row lies in.
    pub ticks: Vec<u32>,
    pub most_rows_in_a_tick: usize,
    usual_step_ticks: f64,
}

impl Clock {
    /// `times` are in ticks from the first row, and never fall.
    pub fn new(mut times: Vec<f64>, columns: usize) -> Result<Self, Problem> {
        for time in times.iter_mut().filter(|time| (**time - time.round()).abs() < ON_TICK) {
            *time = time.round();
        }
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
        let (rows, span_ticks) = (times.len() as f64, times.last().copied().unwrap_or_default());
        let earned = (rows * columns as f64 * VALUES_PER_CELL).clamp(FREE_VALUES, MAX_VALUES);
        if span_ticks * columns as f64 > earned {
            return Err(Problem::new("this log spans too long a time to hold")
                .help(format!("split it, or {unit_help}")));
        }
        // A logger that runs on the tick stamps its rows a little early as often as a little late.
        let is_on_the_tick = (usual_step_ticks - 1.0).abs() < 0.1;
        let tick = |time: &f64| if is_on_the_tick { time.round() } else { time.floor() } as u32;
        let ticks: Vec<u32> = times.iter().map(tick).collect();
        let most_rows_in_a_tick = ticks.chunk_by(|a, b| a == b).map(<[_]>::len).max().unwrap_or(1);
        if most_rows_in_a_tick as f64 * (span_ticks + 100.0) * columns as f64
            > MAX_READ_TICKS.max(rows * columns as f64 * 4.0)
        {
            return Err(Problem::new(format!(
                "{most_rows_in_a_tick} rows lie in one millisecond, far more than in the rest"
            ))
            .help("stamp each row with the time at which it was measured"));
        }
        Ok(Self { times, ticks, most_rows_in_a_tick, usual_step_ticks })
    }

    pub fn is_gap(&self, step_ticks: u32) -> bool {
        step_ticks > (GAP_STEPS * self.usual_step_ticks.max(1.0)).round() as u32
    }

    pub fn has_one_row_in_each_tick(&self) -> bool {
        self.ticks.windows(2).all(|pair| pair[1] - pair[0] == 1)
    }

    /// What a reader of the verdict must know about the rows' times.
    pub fn notes(&self) -> Vec<String> {
        let steps = || self.ticks.windows(2).map(|it| (it[0], it[1] - it[0]));
        let (gaps, usual): (Vec<_>, Vec<_>) =
            steps().filter(|(_, step)| *step > 1).partition(|(_, step)| self.is_gap(*step));
        let rate_hz = f64::from(TICKS_PER_S) / self.usual_step_ticks;
        let sparse = usual.iter().map(|(_, step)| step).max().map(|longest| {
            format!(
                "the log has about {rate_hz:.0} rows a second, up to {longest} ms apart, and shows \
             nothing between them"
            )
        });
        let crowded = (self.most_rows_in_a_tick > 1).then(|| {
            format!(
                "up to {} rows lie in one millisecond, and each is judged",
                self.most_rows_in_a_tick
            )
        });
        let gaps = gaps.first().map(|(tick, step)| format!(
            "the log has {} gap(s), the first of {step} ms from {:.3} s; a check that looks into one fails",
            gaps.len(),
            seconds(*tick)
        ));
        [sparse, crowded, gaps].into_iter().flatten().collect()
    }
}
