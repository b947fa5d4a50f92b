//! A moment as a step names it, and the tick that it turns out to be.

use gaitrig_trace::{Marker, MarkerKind, Trace};

use crate::words::units::show_tick;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug, PartialEq)]
pub enum Moment {
    Tick(u32),
    End,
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
const EVENTS: [MarkerKind; 4] =
    [MarkerKind::Fault, MarkerKind::Request, MarkerKind::EmergencyStop, MarkerKind::Write];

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
        pattern: "the [first|second|third|last] (fault|request|emergency stop|forcing|heel strike|toe off|mid swing)",
        about: "When an event began: the first of its kind unless told which. A forcing is a forced reference or a parameter set in mid-run.",
        example: "the fault",
        build: |args| {
            let ordinal = args.way();
            let kind = [EVENTS.as_slice(), &GAIT_EVENTS].concat()[args.way()];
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
];

fn stride(args: &mut Args) -> Result<usize, Flaw> {
    args.count("stride", 1.0..=1e5).map(|stride| stride as usize)
}

/// The events of a run, in order of time, and its length.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub markers: &'a [Marker],
    pub ticks: u32,
}

impl<'a> Timeline<'a> {
    pub fn of(trace: &'a Trace) -> Self {
        Self { markers: &trace.markers, ticks: trace.ticks() }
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
    /// The tick, which may lie past the end, or why there is none.
    pub fn resolve(&self, timeline: Timeline) -> Result<u32, String> {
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
            Self::NthAfter(index, kind, moment) => {
                let after = moment.resolve(timeline)?;
                let found = timeline.ticks_of(*kind).filter(|tick| *tick > after).nth(*index);
                found.ok_or_else(|| {
                    format!(
                        "no {}{} came after {}",
                        ORDINALS[*index],
                        kind.name(),
                        show_tick(after)
                    )
                })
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
            Self::Shifted { by_ticks, from } => {
                u32::try_from(i64::from(from.resolve(timeline)?) + by_ticks)
                    .map_err(|_| "the moment lies before the start of the run".to_owned())
            }
        }
    }

    /// Whether it takes the motion's gait events to resolve it.
    pub fn depends_on_gait(&self) -> bool {
        match self {
            Self::Tick(_) | Self::End => false,
            Self::Nth(kind, _) | Self::Last(kind) => kind.is_gait_event(),
            Self::NthAfter(..) | Self::OfStride(..) | Self::ShareOfStride { .. } => true,
            Self::Shifted { from, .. } => from.depends_on_gait(),
        }
    }
}
