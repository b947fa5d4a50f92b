//! Keeps a check to the rows of one reading: the ticks between them only repeat a neighbour.

use gaitrig_trace::{Between, Log, Reading};

use super::{Needs, undecided};
use crate::check::spans::{self, Span};
use crate::check::{Check, Judged, Moment, Reach, Reader, Window};
use crate::verdict::{Outcome, Verdict};
use crate::words::units::{show, show_tick};

/// A tick, and the row that it has.
type Row = (u32, usize);

pub struct OnRows<'a> {
    pub log: &'a Log,
    pub reading: &'a Reading,
    pub between: Between,
    pub check: &'a dyn Check,
    pub needs: Needs<'a>,
}

impl OnRows<'_> {
    /// `own` are the rows in `window`.
    pub fn judge(&self, reader: &Reader, window: &Window, own: &[Row]) -> Judged {
        let check = self.check;
        let trimmed = trimmed(window, self.reading).ok_or_else(|| none_in(window))?;
        let is_sparse = own.len() < window.sample_count();
        let verdict = match self.needs {
            Needs::EveryTick if is_sparse => {
                Verdict::not_exercised("this check needs a row in every millisecond of its window")
            }
            // The later reading is the best case, which can only excuse a failure.
            Needs::Deadline(_) if self.between == Between::Later => {
                return check.judge(reader, window);
            }
            Needs::Deadline(anchor) => {
                let verdict = check.judge(reader, window)?;
                return Ok(less_doubt(verdict, self.doubt_ms(reader, window, anchor, own)));
            }
            Needs::Stretch => self.lasting(reader, &trimmed)?,
            _ => check.judge(reader, &trimmed)?,
        };
        let needs_two = !matches!(check.reach(), Reach::Samples | Reach::Change);
        if verdict.outcome.is_pass() && needs_two && is_sparse && own.len() < 2 {
            let reason =
                "the log has one row in the window, and this check is about a stretch of time";
            return Err(Verdict::not_exercised(reason));
        }
        unless_in_a_gap(verdict, self.reading, window)
    }

    /// How much longer than its ticks say a wait may really have been: what began it may lie
    /// before its tick, and the row that ended it after its own.
    fn doubt_ms(
        &self,
        reader: &Reader,
        window: &Window,
        anchor: Option<&Moment>,
        own: &[Row],
    ) -> f64 {
        let Reading { trace, rows, marker_rows, .. } = self.reading;
        let markers = || trace.markers.iter().map(|it| it.tick).zip(marker_rows.iter().copied());
        let starts: Vec<Row> = match anchor {
            Some(Moment::Tick(_)) => Vec::new(),
            Some(moment) => {
                let at = window.at(reader, moment).unwrap_or_else(|_| window.clone());
                let is_there = |(tick, _): &Row| at.holds(*tick as usize);
                let of_signals = rows.iter().copied().filter(|_| moment.depends_on_signals());
                let all = || markers().chain(of_signals.clone());
                // A moment such as `5 ms after the fault` is as unsure as what it is counted from.
                let is_direct = !matches!(moment, Moment::Shifted { .. })
                    && all().filter(is_there).count() >= at.sample_count();
                all().filter(|it| !is_direct || is_there(it)).collect()
            }
            None => own.to_vec(),
        };
        let lead = |(tick, row): &Row| f64::from(*tick) - self.log.earliest_time_of(*row);
        let lag = |(tick, row): &Row| self.log.times()[*row] - f64::from(*tick);
        starts.iter().map(lead).reduce(f64::max).unwrap_or(0.0)
            + rows.iter().map(lag).fold(f64::MIN, f64::max)
    }

    /// The last row that keeps to the limit is repeated up to the next, which proves nothing. So the
    /// claim must also hold if it is counted from each start and the longest step between rows.
    fn lasting(&self, reader: &Reader, window: &Window) -> Judged {
        let verdict = self.check.judge(reader, window)?;
        let steps = self.reading.rows.windows(2).filter(|it| it[0].0 >= window.first());
        let steps = steps.map(|it| it[1].0 - it[0].0);
        let gaps = &self.reading.gaps;
        let shortest_gap = gaps.iter().map(|gap| gap.len() as u32).min().unwrap_or(u32::MAX);
        let shift =
            steps.filter(|step| *step <= shortest_gap).max().map_or(0, |it| it as usize - 1);
        let starts = spans::instants(window.spans().map(|span| span.start + shift));
        match Window::whole(reader.ticks()).within(&starts).filter(|_| verdict.outcome.is_pass()) {
            Some(later) if shift > 0 => {
                match self.check.judge(reader, &later).unwrap_or_else(|it| it) {
                    other if other.outcome == Outcome::Failed => Ok(undecided(other)),
                    other => Ok(Verdict::worst([verdict, other])),
                }
            }
            _ => Ok(verdict),
        }
    }
}

pub fn in_window(reading: &Reading, window: &Window) -> Vec<Row> {
    window.spans().flat_map(|span| in_span(reading, &span)).copied().collect()
}

fn in_span<'a>(Reading { rows, .. }: &'a Reading, span: &Span) -> &'a [Row] {
    let [first, end] =
        [span.start, span.end].map(|at| rows.partition_point(|it| (it.0 as usize) < at));
    &rows[first..end]
}

/// Each stretch from its first row to its last, so that no row outside the window reaches into it.
fn trimmed(window: &Window, reading: &Reading) -> Option<Window> {
    let trim = |span: Span| {
        let rows = in_span(reading, &span);
        Some(rows.first()?.0 as usize..rows.last()?.0 as usize + 1)
    };
    window.within(&window.spans().filter_map(trim).collect::<Vec<_>>())
}

pub fn none_in(window: &Window) -> Verdict {
    let [first, last] = [window.first(), window.last()].map(show_tick);
    Verdict::not_exercised(format!("the log has no row in the window, from {first} to {last}"))
}

pub fn unless_in_a_gap(
    verdict: Verdict,
    Reading { gaps, .. }: &Reading,
    window: &Window,
) -> Judged {
    let first_in_a_gap = window.spans().find_map(|span| {
        let gap = gaps.get(gaps.partition_point(|gap| gap.end as usize <= span.start))?;
        ((gap.start as usize) < span.end).then(|| gap.start.max(span.start as u32))
    });
    match first_in_a_gap.filter(|_| verdict.outcome.is_pass()).map(show_tick) {
        Some(at) => Err(Verdict::not_exercised(format!(
            "the window reaches into a gap of the log, at {at}"
        ))),
        None => Ok(verdict),
    }
}

/// A deadline that was met, with what is left of its margin if the rows are read at their worst.
fn less_doubt(mut verdict: Verdict, doubt_ms: f64) -> Verdict {
    let doubt_ms = (doubt_ms * 1e3).round() / 1e3;
    let Some(margin_ms) = verdict.margin.filter(|_| verdict.outcome.is_pass() && doubt_ms > 0.0)
    else {
        return verdict;
    };
    verdict.detail += &format!("; by the rows' own times it may be {} more", show(doubt_ms, "ms"));
    if margin_ms < doubt_ms {
        return Verdict { picture: verdict.picture, ..Verdict::not_exercised(verdict.detail) };
    }
    let scale_ms = verdict.relative_margin.map_or(0.0, |share| margin_ms / share);
    verdict.with_margin(margin_ms - doubt_ms, "ms", scale_ms)
}
