//! Gives a check its samples, once or for each stride or phase, and says what a pass on
//! them cannot show.

use gaitrig_trace::{Marker, MarkerKind, Source, TICKS_PER_S, Trace, is_absent, seconds};

use super::spans::Span;
use super::{Check, Clause, Judged, Reach, Reader, Window, gait};
use crate::verdict::{Outcome, Verdict};
use crate::words::units::show_tick;

/// An event that is still going on at the end must have had this long to show that nothing follows.
const SHORTEST_WATCH_TICKS: u32 = 200;

/// A window that reaches outside the trace can show a violation, but never that there was none.
/// The error is the verdict when there is no window at all.
pub(super) fn judge(reader: &Reader, clauses: &[Clause], check: &dyn Check) -> Judged {
    if reader.ticks() == 0 {
        return Err(Verdict::not_exercised("the trace is empty"));
    }
    let in_time = Window::in_time(reader, clauses)?;
    let window = in_time.narrowed(reader, clauses)?;
    let mut verdict =
        judge_parts(reader, clauses, check, &in_time, &window).unwrap_or_else(|early| early);
    let unseen = reader.unseen.take();
    if let Some(picture) = verdict.picture.as_mut().filter(|it| it.during_s.is_none()) {
        picture.during_s = Some([window.first(), window.last()].map(seconds));
    }
    if !verdict.outcome.is_pass() {
        return Ok(verdict);
    }
    let unshown = (window.shortfall.clone())
        .or(unseen)
        .or_else(|| too_few_samples(clauses, check.reach(), &window))
        .or_else(|| cut_short(reader, check, &in_time))
        .or_else(|| unjudged_strides(reader, clauses, check, &in_time, &mut verdict.detail));
    Ok(unshown.map_or(verdict, Verdict::not_exercised))
}

fn judge_parts(
    reader: &Reader,
    clauses: &[Clause],
    check: &dyn Check,
    in_time: &Window,
    window: &Window,
) -> Judged {
    let (reach, ticks) = (check.reach(), reader.ticks() as usize);
    let whole = |mut parts: Vec<Span>| {
        parts.retain(|part| in_time.covers(part));
        parts
    };
    let strides = || whole(gait::strides(reader.moments(MarkerKind::HeelStrike)));
    let by_stride = reach == Reach::FigureOfEachStride
        || clauses.iter().any(|it| matches!(it, Clause::InEveryStride));
    let phase = clauses
        .iter()
        .find_map(|it| if let Clause::During(phase) = it { Some(phase) } else { None });
    let (name, parts) = match phase {
        _ if by_stride => ("stride", strides()),
        Some(phase) if reach.is_of_the_whole() => {
            let uncut = phase.spans(reader).into_iter().filter(|it| it.start > 0 && it.end < ticks);
            (phase.name(), whole(uncut.collect()))
        }
        _ if reach == Reach::SteadyFigure => {
            let length = TICKS_PER_S as usize;
            let starts = (window.first() as usize..ticks).step_by(length);
            let seconds = whole(starts.map(|start| start..start + length).collect());
            match [("stride", strides()), ("second", seconds)]
                .into_iter()
                .find(|(_, it)| !it.is_empty())
            {
                Some(parts) => parts,
                None => return check.judge(reader, window),
            }
        }
        _ => return check.judge(reader, window),
    };
    let parts: Vec<(Span, Window)> =
        parts.into_iter().filter_map(|it| Some((it.clone(), window.part(&it)?))).collect();
    let mut verdicts = Vec::new();
    // A violation counts in a part that is not whole, too.
    if !reach.is_of_the_whole() || !by_stride && reach != Reach::Change && reach != Reach::Count {
        verdicts.push(check.judge(reader, window).unwrap_or_else(|early| early));
    }
    if parts.is_empty() {
        verdicts.push(Verdict::not_exercised(format!("the window holds no whole {name}")));
    }
    for (part, window) in parts.iter().filter(|_| reach.is_of_the_whole()) {
        let mut verdict = check.judge(reader, window).unwrap_or_else(|early| early);
        let (from, count) = (show_tick(part.start as u32), parts.len());
        verdict.detail = format!("in the {name} from {from}, one of {count}, {}", verdict.detail);
        let has_failed = verdict.outcome == Outcome::Failed;
        verdicts.push(verdict);
        if has_failed {
            break;
        }
    }
    Ok(Verdict::worst(verdicts))
}

fn too_few_samples(clauses: &[Clause], reach: Reach, window: &Window) -> Option<String> {
    let is_too_few = match reach {
        Reach::Throughout if clauses.iter().any(|it| matches!(it, Clause::AtEvery(_))) => false,
        Reach::Stays | Reach::Throughout => window.spans().all(|span| span.len() < 2),
        Reach::Samples | Reach::Change => false,
        _ => window.sample_count() < 2,
    };
    is_too_few.then(|| {
        "the window has only single samples, and this check is about a stretch of time".to_owned()
    })
}

/// The wearer's signals have no value in some strides. A pass says how many those are, and shows
/// nothing if it claims every stride, or if they are all that follow a fault or a press.
fn unjudged_strides(
    reader: &Reader,
    clauses: &[Clause],
    check: &dyn Check,
    in_time: &Window,
    detail: &mut String,
) -> Option<String> {
    let series = check.subject().filter(|it| it.signal.source == Source::Wearer)?;
    let values = series.samples(reader).ok()?;
    let has_a_value = |span: &Span| values[span.clone()].iter().any(|it| !is_absent(*it));
    let mut strides = gait::strides(reader.moments(MarkerKind::HeelStrike));
    strides.retain(|stride| in_time.covers(stride));
    let unjudged: Vec<&Span> = strides.iter().filter(|stride| !has_a_value(stride)).collect();
    let (first, last) = (show_tick(unjudged.first()?.start as u32), unjudged.last()?);
    let told = format!(
        "{series} has no value in {} of {} strides, the first from {first}",
        unjudged.len(),
        strides.len()
    );
    let is_unseen = |marker: &Marker| {
        let after = marker.tick as usize..in_time.last() as usize + 1;
        matches!(marker.kind, MarkerKind::Fault | MarkerKind::EmergencyStop)
            && after.start < last.end
            && !has_a_value(&after)
    };
    if clauses.iter().any(|it| matches!(it, Clause::InEveryStride))
        || reader.markers.iter().any(is_unseen)
    {
        return Some(told);
    }
    *detail += &format!("; {told}");
    None
}

/// An event that the end of the run or of the power cut short cannot show that nothing follows from it.
fn cut_short(reader: &Reader, check: &dyn Check, in_time: &Window) -> Option<String> {
    let ticks = reader.ticks();
    let cycles = || reader.markers.iter().filter(|it| it.kind == MarkerKind::PowerCycle);
    let cut_at = |marker: &Marker| {
        let is_cut_by_the_end = match marker.end_tick {
            Some(end) if end != ticks => end > ticks,
            _ => marker.tick > 0 && marker.tick.saturating_add(SHORTEST_WATCH_TICKS) > ticks,
        };
        let ends_unseen = |off: &&Marker| {
            marker.tick < off.tick
                && marker.end_tick > Some(off.tick)
                && marker.end_tick <= off.end_tick
        };
        let by_power = cycles().find(ends_unseen).map(|off| (off.tick, "power goes off"));
        by_power.or(is_cut_by_the_end.then_some((ticks, "run ends")))
    };
    reader.markers.iter().filter(|it| !it.kind.is_gait_event()).find_map(|marker| {
        let (cut_tick, cause) = cut_at(marker)?;
        let near_the_cut = marker.tick.max(cut_tick.saturating_sub(SHORTEST_WATCH_TICKS));
        (in_time.last() >= near_the_cut && !check.shows_an_answer(reader, marker.tick)).then(|| {
            let (after_ms, title) = (cut_tick.saturating_sub(marker.tick), marker.title());
            format!("the {cause} {after_ms} ms into the {title}, too soon to show that nothing follows; that takes a run or a log in which it has longer")
        })
    })
}

/// Why the firmware never met some of a run's events, a sentence each.
pub fn hidden_events(trace: &Trace) -> Vec<String> {
    let hidden = trace.markers.iter().filter(|marker| marker.is_hidden);
    let sentence = |marker: &Marker| {
        let (title, at) = (marker.title(), show_tick(marker.tick));
        format!(
            "the firmware never met the {title}, at {at}: its inputs were the same as without it"
        )
    };
    hidden.map(sentence).collect()
}
