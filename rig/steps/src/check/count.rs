//! How often a signal changes, or comes within a limit.

use gaitrig_trace::{Signal, Source};

use super::{Check, Claim, Condition, Judged, Limit, Needs, Reach, Reader, Series, Window};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw, Form};

#[derive(Debug)]
struct Count {
    series: Series,
    change: Condition,
    limit: Limit,
}

pub static FORMS: &[Form<Claim>] = &[
    Form {
        pattern: "the {signal} (changes|becomes {limit}) {limit} (times|time)",
        about: "The number of samples of the window at which it does.",
        example: "the state changes no more than 2 times",
        build: |args| {
            let series = args.series()?;
            let change = match args.way() {
                0 => Condition::Changes(series.clone()),
                _ => Condition::Becomes(args.bound_on(series.clone())?),
            };
            Ok(Count { series, change, limit: times(args)? }.into())
        },
    },
    Form {
        pattern: "the {signal} never changes",
        about: "Each sample of the window is the same as the one before it.",
        example: "from 1 s until the fault, the state never changes",
        build: |args| {
            let series = args.series()?;
            let limit = Limit::near(0.0, None, "");
            Ok(Count { change: Condition::Changes(series.clone()), series, limit }.into())
        },
    },
];

fn times(args: &mut Args) -> Result<Limit, Flaw> {
    let limit = args.figure_limit(&Signal::quantity("count", Source::Rig, ""))?;
    args.way();
    match limit.levels().iter().all(|end| end.fract() == 0.0 && *end >= 0.0) {
        true => Ok(limit),
        false => Err(args.flaw("a count is a whole number", "write 0, 1, 2 and so on")),
    }
}

impl Check for Count {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let Self { series, change, limit } = self;
        let (asked_count, (_, window)) =
            (window.sample_count(), series.samples_in(reader, window)?);
        let changes = window.within(&change.spans(reader, &window)?);
        let ticks: Vec<usize> = changes.iter().flat_map(Window::ticks).collect();
        // The change that took the count out of the limit, if one did.
        let is_one_too_many =
            |count: &usize| limit.holds(*count as f32 - 1.0) && !limit.holds(*count as f32);
        let tick = (1..=ticks.len())
            .find(is_one_too_many)
            .map_or(window.last(), |it| ticks[it - 1] as u32);
        let verdict = limit.judge_figure(
            &format!("the number of times that {change}"),
            ticks.len() as f64,
            tick,
        );
        let was_off =
            series.signal.source == Source::Firmware && window.sample_count() < asked_count;
        if was_off && verdict.outcome.is_pass() && limit.levels() == [0.0] && ticks.is_empty() {
            return Err(Verdict::not_exercised(format!(
                "{series} has no value in a part of the window"
            )));
        }
        Ok(series.showing(verdict, Vec::new()))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::AllRows
    }

    fn subject(&self) -> Option<&Series> {
        Some(&self.series)
    }

    fn reach(&self) -> Reach {
        Reach::Count
    }

    fn shows_an_answer(&self, _: &Reader, _: u32) -> bool {
        // More changes could not break it.
        self.limit.is_open().0
    }
}
