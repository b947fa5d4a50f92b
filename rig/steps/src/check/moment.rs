//! A moment as a step names it, and the tick that it turns out to be.

use gaitrig_trace::{Marker, MarkerKind};

use super::condition::{Condition, JOINED_CONDITIONS};
use super::spans::Span;
use super::{Reader, Window};
use crate::verdict::Verdict;
use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug)]
pub enum Moment {
    Tick(u32),
    End,
    /// Each time that a condition comes to hold.
    When(Box<Condition>),
    /// Counted from 0.
    Nth(MarkerKind, usize),
    Last(MarkerKind),
    NthAfter(usize, MarkerKind, Box<Moment>),
    /// Stride 1 begins at the first heel strike.
    OfStride(MarkerKind, usize),
    ShareOfStride {
        share: f64,
        stride: usize,
    },
    Shifted {
        by_ticks: i64,
        from: Box<Moment>,
    },
}

const GAIT_EVENTS: [MarkerKind; 3] =
    [MarkerKind::HeelStrike, MarkerKind::ToeOff, MarkerKind::MidSwing];
const ORDINALS: [&str; 3] = ["", "second ", "third "];
const EVENTS: [MarkerKind; 5] = [
    MarkerKind::Fault,
    MarkerKind::Request,
    MarkerKind::EmergencyStop,
    MarkerKind::Write,
    MarkerKind::PowerCycle,
];

/// The kind that `(fault|request|emergency stop|forcing|power cycle|heel strike|toe off|mid swing)` names.
pub(super) fn marker_kind(args: &mut Args) -> MarkerKind {
    [EVENTS.as_slice(), &GAIT_EVENTS].concat()[args.way()]
}

pub static MOMENTS: &[Form<Moment>] = &[
    Form {
        pattern: "{time}",
        about: "A time from the start of the run, in whole milliseconds.",
        example: "3 s",
        build: |args| args.ticks().map(Moment::Tick),
    },
    Form {
        pattern: "the (start|end)",
        about: "The first or the last sample.",
        example: "the start",
        build: |args| Ok(if args.way() == 0 { Moment::Tick(0) } else { Moment::End }),
    },
    Form {
        pattern: "the [first|second|third|last] (fault|request|emergency stop|forcing|power cycle|heel strike|toe off|mid swing)",
        about: "When an event began: the first of its kind unless told which. A forcing is a forced reference or a parameter set in mid-run.",
        example: "the fault",
        build: |args| {
            let ordinal = args.way();
            let kind = marker_kind(args);
            if ordinal > 3 && kind.is_gait_event() && args.is_in_a_check {
                let name = kind.name();
                let help = format!("write `the first {name}`, or the window `at every {name},`");
                return Err(
                    args.flaw(format!("this could be the first {name}, or every one"), help)
                );
            }
            Ok(match ordinal {
                0..=2 => Moment::Nth(kind, ordinal),
                3 => Moment::Last(kind),
                _ => Moment::Nth(kind, 0),
            })
        },
    },
    Form {
        pattern: "the (first|second|third) (heel strike|toe off|mid swing) after {moment}",
        about: "A true gait event of the prosthetic side.",
        example: "the first heel strike after 3 s",
        build: |args| {
            Ok(Moment::NthAfter(
                args.way(),
                GAIT_EVENTS[args.way()],
                Box::new(args.nested(MOMENTS)?),
            ))
        },
    },
    Form {
        pattern: "[the] (heel strike|toe off|mid swing) of stride {number}",
        about: "Stride 1 runs from the first heel strike to the second.",
        example: "mid swing of stride 4",
        build: |args| {
            args.way();
            Ok(Moment::OfStride(GAIT_EVENTS[args.way()], stride(args)?))
        },
    },
    Form {
        pattern: "{value} of stride {number}",
        about: "A share of the way through a stride.",
        example: "35 % of stride 2",
        build: |args| {
            let share = args.value_in("share of a stride", "%", 0.0..=100.0)? / 100.0;
            Ok(Moment::ShareOfStride { share, stride: stride(args)? })
        },
    },
    Form {
        pattern: "{time} (after|before) {moment}",
        about: "A moment, shifted.",
        example: "800 ms after the fault",
        build: |args| {
            let by_ticks = i64::from(args.ticks()?) * [1, -1][args.way()];
            Ok(Moment::Shifted { by_ticks, from: Box::new(args.nested(MOMENTS)?) })
        },
    },
    Form {
        pattern: "[when] {conditions}",
        about: "Each time that the conditions come to hold. In a `When` step, the tick after the first such time.",
        example: "when the state becomes \"active\"",
        build: |args| {
            args.way();
            Ok(Moment::When(Box::new(args.nested(JOINED_CONDITIONS)?)))
        },
    },
];

fn stride(args: &mut Args) -> Result<usize, Flaw> {
    args.count("stride", 1.0..=1e5).map(|stride| stride as usize)
}

/// The events of a run, in order of time, and its length.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub markers: &'a [Marker],
    pub ticks: u32,
    /// The run's signals, once it has been made.
    pub reader: Option<&'a Reader<'a>>,
}

impl<'a> Timeline<'a> {
    pub fn of(reader: &'a Reader<'a>) -> Self {
        Self { markers: &reader.trace.markers, ticks: reader.ticks(), reader: Some(reader) }
    }

    fn ticks_of(self, kind: MarkerKind) -> impl DoubleEndedIterator<Item = u32> + 'a {
        self.markers.iter().filter(move |marker| marker.kind == kind).map(|marker| marker.tick)
    }

    /// The first tick of a stride, and that of the next if there is one.
    fn stride(self, stride: usize) -> Result<(u32, Option<u32>), String> {
        let mut strikes = self.ticks_of(MarkerKind::HeelStrike).skip(stride - 1);
        Ok((strikes.next().ok_or(format!("stride {stride} never began"))?, strikes.next()))
    }
}

impl Moment {
    /// The first tick at which it comes, which may lie past the end, or why there is none.
    pub fn resolve(&self, timeline: Timeline) -> Result<u32, Verdict> {
        self.occasions(timeline).map(|all| all[0].start as u32)
    }

    /// Each time that it comes, at least once: one tick, or for as long as a condition holds.
    pub(super) fn occasions(&self, timeline: Timeline) -> Result<Vec<Span>, Verdict> {
        let mut found = match self {
            Self::When(condition) => {
                let reader = timeline
                    .reader
                    .ok_or_else(|| Verdict::not_exercised("the run has no signals yet"))?;
                let spans = condition.spans(reader, &Window::whole(reader.ticks()))?;
                return if spans.is_empty() { Err(condition.never_held()) } else { Ok(spans) };
            }
            Self::NthAfter(index, kind, moment) => {
                let (occasions, all) =
                    (moment.occasions(timeline)?, Vec::from_iter(timeline.ticks_of(*kind)));
                let next = |after: &Span| {
                    all.get(all.partition_point(|it| *it as usize <= after.start) + index)
                };
                let found: Vec<usize> =
                    occasions.iter().filter_map(next).map(|it| *it as usize).collect();
                if found.is_empty() {
                    let (which, after) = (ORDINALS[*index], show_tick(occasions[0].start as u32));
                    return Err(Verdict::not_exercised(format!(
                        "no {which}{} came after {after}",
                        kind.name()
                    )));
                }
                found
            }
            Self::Shifted { by_ticks, from } => {
                let shifted = |it: Span| usize::try_from(it.start as i64 + by_ticks).ok();
                let found: Option<_> = from.occasions(timeline)?.into_iter().map(shifted).collect();
                found.ok_or_else(|| {
                    Verdict::not_exercised("the moment lies before the start of the run")
                })?
            }
            _ => vec![self.only_tick(timeline).map_err(Verdict::not_exercised)? as usize],
        };
        found.dedup();
        Ok(super::spans::instants(found))
    }

    fn only_tick(&self, timeline: Timeline) -> Result<u32, String> {
        match self {
            Self::Tick(tick) => Ok(*tick),
            Self::End => Ok(timeline.ticks.saturating_sub(1)),
            Self::Nth(kind, index) => timeline.ticks_of(*kind).nth(*index).ok_or_else(|| {
                format!("no {}{} came during the run", ORDINALS[*index], kind.name())
            }),
            Self::Last(kind) => {
                let last = timeline.ticks_of(*kind).rfind(|tick| *tick < timeline.ticks);
                last.ok_or_else(|| format!("no {} came during the run", kind.name()))
            }
            Self::OfStride(kind, stride) => {
                let (start, end) = timeline.stride(*stride)?;
                let found = timeline
                    .ticks_of(*kind)
                    .find(|tick| (start..end.unwrap_or(u32::MAX)).contains(tick));
                found.ok_or_else(|| format!("stride {stride} had no {}", kind.name()))
            }
            Self::ShareOfStride { share, stride } => {
                let (start, end) = timeline.stride(*stride)?;
                let end = end.ok_or_else(|| format!("stride {stride} never ended"))?;
                Ok(start + (f64::from(end - start) * share).round() as u32)
            }
            Self::When(_) | Self::NthAfter(..) | Self::Shifted { .. } => {
                unreachable!("these can come often")
            }
        }
    }

    /// Whether it takes the run's signals to resolve it, and so can come more than once.
    pub fn depends_on_signals(&self) -> bool {
        match self {
            Self::When(_) => true,
            Self::NthAfter(.., from) | Self::Shifted { from, .. } => from.depends_on_signals(),
            _ => false,
        }
    }

    /// Whether it takes the motion's gait events to resolve it.
    pub fn depends_on_gait(&self) -> bool {
        match self {
            Self::Tick(_) | Self::End | Self::When(_) => false,
            Self::Nth(kind, _) | Self::Last(kind) => kind.is_gait_event(),
            Self::NthAfter(..) | Self::OfStride(..) | Self::ShareOfStride { .. } => true,
            Self::Shifted { from, .. } => from.depends_on_gait(),
        }
    }
}
