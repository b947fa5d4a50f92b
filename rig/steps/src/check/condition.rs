//! What can be so at a tick, and the ticks at which it is.

use gaitrig_bench::Part;
use gaitrig_trace::{MarkerKind, is_absent};

use super::spans::{self, Span, first_where};
use super::{Bound, Reader, Series, Window, boot, injected};
use crate::verdict::Verdict;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug)]
pub enum Condition {
    Is(Bound),
    Becomes(Bound),
    Changes(Series),
    /// Now, and in so many ticks with a value before now.
    HasBeen(Bound, usize),
    /// Now, or in one of so many ticks before now.
    HasLatelyBeen(Bound, usize),
    HasAlwaysBeen(Bound),
    HasEverBeen(Bound),
    HasNeverBeen(Bound),
    /// For more than the first number of ticks, in any stretch of the second.
    HasNeverLasted(Bound, usize, usize),
    /// In the last so many ticks, or since the start.
    NoFault {
        except: Vec<Part>,
        for_ticks: Option<usize>,
    },
    NoFaultLongerThan(usize),
    IsForced(bool),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

pub static CONDITIONS: &[Form<Condition>] = &[
    Form {
        pattern: "the {signal} is ({fault-state}|{limit})",
        about: "Holds at every sample within the limit.",
        example: "the foot load is above 20 %",
        build: |args| {
            let name = args.name();
            bound(args, name).map(Condition::Is)
        },
    },
    Form {
        pattern: "the {signal} (exceeds {value}|(rises above|falls below) {value})",
        about: "The same as `is above`, `becomes above` and `becomes below`.",
        example: "the knee angle exceeds 20 deg",
        build: |args| {
            let series = args.numeric_series()?;
            let is_change = args.way() == 1;
            let side = if is_change { 1 - args.way() } else { 1 };
            let bound = args.bound_at(series, side)?;
            Ok(if is_change { Condition::Becomes(bound) } else { Condition::Is(bound) })
        },
    },
    Form {
        pattern: "the {signal} becomes ({fault-state}|{limit})",
        about: "Holds only at a sample that comes within the limit from outside it, or passes through it.",
        example: "the state becomes \"active\"",
        build: |args| {
            let name = args.name();
            bound(args, name).map(Condition::Becomes)
        },
    },
    Form {
        pattern: "the {signal} changes",
        about: "Holds only at a sample that differs from the one before it.",
        example: "the state changes",
        build: |args| args.series().map(Condition::Changes),
    },
    Form {
        pattern: "the {signal} has been ({fault-state}|{limit}) for [at least|longer than] {time}",
        about: "Holds once the limit has held for that long, and for as long as it then holds. \
                Samples with no value do not count, and do not start the count again.",
        example: "the state has been \"active\" for 500 ms",
        build: |args| {
            let name = args.name();
            let bound = bound(args, name)?;
            let extra_ticks = usize::from(args.way() == 1);
            Ok(Condition::HasBeen(bound, args.ticks()? as usize + extra_ticks))
        },
    },
    Form {
        pattern: "the {signal} has been ({fault-state}|{limit}) in the last {time}",
        about: "Holds within the limit, and for that long afterwards.",
        example: "the foot load has been above 20 % in the last 100 ms",
        build: |args| {
            let name = args.name();
            Ok(Condition::HasLatelyBeen(bound(args, name)?, args.duration()? as usize))
        },
    },
    Form {
        pattern: "the {signal} has (always|ever|never) been ({fault-state}|{limit})",
        about: "Of all samples from the start up to this one.",
        example: "the state has never been \"lockout\"",
        build: |args| {
            let (name, history) = (args.name(), args.way());
            let make = [Condition::HasAlwaysBeen, Condition::HasEverBeen, Condition::HasNeverBeen];
            bound(args, name).map(make[history])
        },
    },
    Form {
        pattern: "the {signal} has never been ({fault-state}|{limit}) for longer than {time} [in any {time}]",
        about: "So far, at a stretch; or in all, within any stretch of the second length.",
        example: "the frame has never been \"lost\" for longer than 10 ms in any 50 ms",
        build: |args| {
            let name = args.name();
            let (bound, most_ticks) = (bound(args, name)?, args.duration()? as usize);
            let in_ticks = args.present().then(|| args.duration()).transpose()?;
            let in_ticks = in_ticks.map_or(most_ticks + 1, |it| it as usize);
            if in_ticks <= most_ticks {
                return Err(args.flaw("this is always so", "make the second time the longer one"));
            }
            Ok(Condition::HasNeverLasted(bound, most_ticks, in_ticks))
        },
    },
    Form {
        pattern: "no fault has been injected [for {time}] [except in the {device} [or the {device}] [or the {device}]]",
        about: "The power is on, and no device has had a fault since the start, or in that time.",
        example: "no fault has been injected except in the shank IMU",
        build: |args| {
            let for_ticks = args.present().then(|| args.duration()).transpose()?;
            let mut except = Vec::new();
            if args.present() {
                for index in 0..3 {
                    if index == 0 || args.present() {
                        let name = args.text();
                        except.push(args.part_named(&name)?);
                    }
                }
            }
            Ok(Condition::NoFault { except, for_ticks: for_ticks.map(|it| it as usize) })
        },
    },
    Form {
        pattern: "no fault has lasted longer than {time}",
        about: "The power is on, and every fault so far was over in that time. Faults that touch are one.",
        example: "no fault has lasted longer than 5 ms",
        build: |args| Ok(Condition::NoFaultLongerThan(args.duration()? as usize)),
    },
    Form {
        pattern: "the knee reference is [not] forced",
        about: "A forced reference has reached the firmware.",
        example: "the knee reference is not forced",
        build: |args| Ok(Condition::IsForced(!args.present())),
    },
];

pub static JOINED_CONDITIONS: &[Form<Condition>] = &[Form {
    pattern: "{condition} [(and|or) {conditions}]",
    about: "All of them, or any of them. For both words at once, write two windows.",
    example: "the state is \"active\" and the foot load is above 20 %",
    build: |args| {
        let first = args.nested(CONDITIONS)?;
        if !args.present() {
            return Ok(first);
        }
        match (args.way(), args.nested(JOINED_CONDITIONS)?) {
            (0, Condition::Any(_)) | (1, Condition::All(_)) => Err(args.flaw(
                "`and` and `or` together can be read in two ways",
                "write two windows, as in `while … or …, while …,`, or two steps",
            )),
            (0, rest) => Ok(Condition::All(vec![first, rest])),
            (_, rest) => Ok(Condition::Any(vec![first, rest])),
        }
    },
}];

/// Reads `({fault-state}|{limit})`, said of the device or the signal that has this name.
fn bound(args: &mut Args, name: crate::words::Name) -> Result<Bound, Flaw> {
    let is_of_a_device = args.way() == 0;
    let name = args.return_to(name);
    if is_of_a_device {
        let device = args.part_named(&name)?;
        return injected::bound(args, device);
    }
    let series = args.series_named(&name)?;
    args.bound_on(series)
}

impl Args<'_> {
    /// The next value, as the one end of a limit on `series`. For `side`, see `Limit::one_sided`.
    pub(super) fn bound_at(&mut self, series: Series, side: usize) -> Result<Bound, Flaw> {
        let end = self.value(&series.signal.name, &series.signal.unit)?;
        Ok(Bound { limit: super::Limit::one_sided(side, end, &series.signal.unit), series })
    }
}

impl Condition {
    /// Whether it holds only at single ticks.
    pub(super) fn is_instant(&self) -> bool {
        match self {
            Self::Becomes(_) | Self::Changes(_) => true,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::is_instant),
            _ => false,
        }
    }

    /// The signals whose present value it reads.
    pub(super) fn series(&self) -> Vec<&Series> {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::series).collect(),
            Self::Changes(series) => vec![series],
            Self::Is(bound) | Self::Becomes(bound) | Self::HasBeen(bound, _) => vec![&bound.series],
            _ => Vec::new(),
        }
    }

    /// Of a choice, the alternatives on which the firmware has no bearing.
    pub(super) fn parts_given_by_the_rig(&self) -> Vec<Self> {
        let series = match self {
            Self::Any(parts) => {
                return parts.iter().flat_map(Self::parts_given_by_the_rig).collect();
            }
            Self::NoFault { .. } | Self::NoFaultLongerThan(_) | Self::IsForced(_) => {
                return vec![self.clone()];
            }
            Self::All(_) => return Vec::new(),
            Self::Changes(series) => series,
            Self::Is(bound)
            | Self::Becomes(bound)
            | Self::HasBeen(bound, _)
            | Self::HasLatelyBeen(bound, _)
            | Self::HasAlwaysBeen(bound)
            | Self::HasEverBeen(bound)
            | Self::HasNeverBeen(bound)
            | Self::HasNeverLasted(bound, ..) => &bound.series,
        };
        Vec::from_iter((!series.depends_on_firmware()).then(|| self.clone()))
    }

    /// Where it holds, at least within `window`. The samples that decide this there must be proper.
    pub(super) fn spans(&self, reader: &Reader, window: &Window) -> Result<Vec<Span>, Verdict> {
        let ticks = reader.ticks() as usize;
        let read = |series: &Series, back_ticks: usize| {
            let values = series.samples(reader)?;
            let read = window.spans().map(|span| span.start.saturating_sub(back_ticks)..span.end);
            spans::joined(read.collect())
                .into_iter()
                .try_for_each(|it| series.expect_proper(&values, it))?;
            Ok::<_, Verdict>(values)
        };
        let holding = |series: &Series, back_ticks: usize, test: Test| match reader.runs(series) {
            Some(runs) => Ok(runs.holding(|value| test.holds(value))),
            // A condition that does not look back is of use only in the window.
            None if back_ticks == 0 => read(series, 0).map(|values| {
                let held = |span| spans::holding(&values, span, |value| test.holds(value));
                spans::joined(window.spans().flat_map(held).collect())
            }),
            None => read(series, back_ticks)
                .map(|values| spans::holding(&values, 0..ticks, |value| test.holds(value))),
        };
        let inside =
            |it: &Bound, back_ticks| holding(&it.series, back_ticks, Test(&it.limit, true));
        let outside =
            |it: &Bound, back_ticks| holding(&it.series, back_ticks, Test(&it.limit, false));
        let first = |spans: Vec<Span>| spans.first().map_or(ticks, |it| it.start);
        let while_powered = |barred: Vec<Span>| {
            let off = spans::holding(reader.expect_deeds()?, 0..ticks, |is_off| is_off != 0.0);
            let barred = spans::joined([barred, off].concat());
            Ok::<_, Verdict>(spans::outside(&barred, ticks))
        };
        let only = |span: Span| spans::joined(vec![span]);
        Ok(match self {
            Self::Is(bound) => inside(bound, 0)?,
            Self::Becomes(bound) => spans::instants(bound.arrivals(&read(&bound.series, 1)?)),
            Self::Changes(series) => spans::instants(changes(&read(series, 1)?)),
            Self::HasBeen(bound, for_ticks) => {
                let held = inside(bound, *for_ticks)?;
                match held.is_empty() {
                    true => held,
                    false => has_been(held, &bound.series.samples(reader)?, *for_ticks),
                }
            }
            Self::HasLatelyBeen(bound, last_ticks) => {
                let longer = |span: Span| span.start..ticks.min(span.end + last_ticks);
                spans::joined(inside(bound, *last_ticks)?.into_iter().map(longer).collect())
            }
            Self::HasAlwaysBeen(bound) => {
                only(first(inside(bound, ticks)?)..first(outside(bound, ticks)?))
            }
            Self::HasEverBeen(bound) => only(first(inside(bound, ticks)?)..ticks),
            Self::HasNeverBeen(bound) => only(0..first(inside(bound, ticks)?)),
            Self::HasNeverLasted(bound, most_ticks, in_ticks) => only(
                0..first_excess(&inside(bound, ticks)?, *most_ticks, *in_ticks).unwrap_or(ticks),
            ),
            Self::NoFault { except, for_ticks } => {
                let barred =
                    |span: Span| span.start..for_ticks.map_or(ticks, |it| ticks.min(span.end + it));
                while_powered(
                    injected::with_a_fault(reader, except)?.into_iter().map(barred).collect(),
                )?
            }
            Self::NoFaultLongerThan(longest) => {
                let too_long = injected::with_a_fault(reader, &[])?
                    .into_iter()
                    .filter(|it| it.len() > *longest);
                while_powered(too_long.map(|it| it.start + longest..ticks).collect())?
            }
            Self::IsForced(is_wanted) => {
                let forced = forced(reader);
                if *is_wanted { forced } else { spans::outside(&forced, ticks) }
            }
            Self::All(parts) => parts.iter().try_fold(only(0..ticks), |so_far, part| {
                // A later part is not read where an earlier one has ruled the tick out.
                let Some(window) = window.within(&so_far) else { return Ok(Vec::new()) };
                Ok(spans::both(&so_far, &part.spans(reader, &window)?))
            })?,
            Self::Any(parts) => {
                let each: Result<Vec<_>, _> =
                    parts.iter().map(|it| it.spans(reader, window)).collect();
                spans::joined(each?.concat())
            }
        })
    }

    /// The verdict on a check that it left nothing to look at.
    pub(super) fn never_held(&self) -> Verdict {
        let verdict = Verdict::not_exercised(format!("it was never so that {self}"));
        match self {
            Self::Is(bound) | Self::Becomes(bound) | Self::HasBeen(bound, _) => bound.draw(verdict),
            _ => verdict,
        }
    }
}

/// Whether a sample has a value, and that is inside the limit, or else outside it.
struct Test<'a>(&'a super::Limit, bool);

impl Test<'_> {
    #[inline]
    fn holds(&self, value: f32) -> bool {
        (self.0.holds(value) == self.1) & !is_absent(value)
    }
}

/// The first tick by which `held` has filled more than `most_ticks` of some `in_ticks`.
fn first_excess(held: &[Span], most_ticks: usize, in_ticks: usize) -> Option<usize> {
    let ticks = || held.iter().flat_map(Span::clone);
    let mut pairs = ticks().zip(ticks().skip(most_ticks));
    pairs.find(|(earliest, latest)| latest - earliest < in_ticks).map(|(_, latest)| latest)
}

/// The ticks at which a signal differs from its last value.
pub(super) fn changes(values: &[f32]) -> Vec<usize> {
    let (mut ticks, mut from) = (Vec::new(), first_where(values, |it| !is_absent(it)));
    while let Some(at) = from {
        let (last, rest) = (values[at], &values[at + 1..]);
        from = first_where(rest, |value| (value != last) & !is_absent(value)).map(|it| at + 1 + it);
        ticks.extend(from);
    }
    ticks
}

fn has_been(held: Vec<Span>, values: &[f32], for_ticks: usize) -> Vec<Span> {
    let (mut held_ticks, mut last_end, mut found) = (0, 0, Vec::new());
    for span in held {
        if !values[last_end..span.start].iter().all(|value| is_absent(*value)) {
            held_ticks = 0;
        }
        let from = span.start + for_ticks.saturating_sub(held_ticks);
        found.extend((from < span.end).then_some(from..span.end));
        (held_ticks, last_end) = (held_ticks + span.len(), span.end);
    }
    found
}

/// From each forcing to the power cycle or the reset that undoes it.
fn forced(reader: &Reader) -> Vec<Span> {
    let forcings = reader.markers.iter().filter(|it| {
        it.kind == MarkerKind::Write && it.text.to_lowercase().starts_with("forced reference ")
    });
    let end = |tick: u32| {
        let resets = boot::resets(reader).into_iter().map(|it| it.start as u32);
        let restarts = reader.moments(MarkerKind::PowerCycle).chain(resets);
        restarts.filter(|it| *it > tick).min().unwrap_or(reader.ticks())
    };
    spans::joined(forcings.map(|it| it.tick as usize..end(it.tick) as usize).collect())
}

impl std::fmt::Display for Condition {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let say = |Bound { series, limit }: &Bound, verb: &str| format!("{series} {verb} {limit}");
        let join =
            |parts: &[Self], word| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(word);
        formatter.write_str(&match self {
            Self::Is(bound) => say(bound, "is"),
            Self::Becomes(bound) => say(bound, "becomes"),
            Self::Changes(series) => format!("{series} changes"),
            Self::HasBeen(bound, ticks) => format!("{} for {ticks} ms", say(bound, "has been")),
            Self::HasLatelyBeen(bound, ticks) => {
                format!("{} in the last {ticks} ms", say(bound, "has been"))
            }
            Self::HasAlwaysBeen(bound) => say(bound, "has always been"),
            Self::HasEverBeen(bound) => say(bound, "has been"),
            Self::HasNeverBeen(bound) => say(bound, "has never been"),
            Self::HasNeverLasted(bound, most_ticks, in_ticks) => {
                format!(
                    "{} for longer than {most_ticks} ms in any {in_ticks} ms",
                    say(bound, "has never been")
                )
            }
            Self::NoFault { .. } => "no fault has been injected".to_owned(),
            Self::NoFaultLongerThan(ticks) => format!("no fault has lasted longer than {ticks} ms"),
            Self::IsForced(true) => "the knee reference is forced".to_owned(),
            Self::IsForced(false) => "the knee reference is not forced".to_owned(),
            Self::All(parts) => join(parts, " and "),
            Self::Any(parts) => join(parts, " or "),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spells_add_up_only_within_one_stretch() {
        assert_eq!(first_excess(&[0..10, 50..60], 10, 50), None);
        assert_eq!(first_excess(&[0..10, 49..59], 10, 50), Some(49));
        assert_eq!(first_excess(&[0..9, 10..19, 30..40], 9, 10), Some(39));
    }
}
