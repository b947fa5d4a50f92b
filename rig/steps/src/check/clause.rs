//! The wordings of the windows in front of a check.

use gaitrig_trace::MarkerKind;

use super::condition::{Condition, JOINED_CONDITIONS};
use super::gait::Phase;
use super::moment::marker_kind;
use super::{MOMENTS, Moment};
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug)]
pub enum Clause {
    Between {
        first: Moment,
        end: End,
    },
    At(Moment),
    AtEvery(MarkerKind),
    While(Condition),
    /// A rule's exception.
    Unless(Condition),
    During(Phase),
    InEveryStride,
    /// It selects nothing, but not every check can be said with it.
    AtAllTimes,
    /// A check on the plant alone is also judged while the power is off.
    AtEachPowerOn {
        also_while_off: bool,
    },
}

#[derive(Clone, Debug)]
pub enum End {
    Never,
    After { ticks: u32 },
    To(Moment),
    Until(Moment),
}

pub static CLAUSES: &[Form<Clause>] = &[
    Form {
        pattern: "(from|after) {moment} [on|to {moment}|until {moment}|for {time}]",
        about: "From that sample on. `to` includes its moment, and `until` stops just before it.",
        example: "from 2 s to 3 s",
        build: |args| {
            args.way();
            let first = args.nested(MOMENTS)?;
            let end = match args.way() {
                1 => End::To(args.nested(MOMENTS)?),
                2 => End::Until(args.nested(MOMENTS)?),
                3 => End::After { ticks: args.duration()? },
                _ => End::Never,
            };
            between(args, first, end)
        },
    },
    Form {
        pattern: "between {moment} and {moment}",
        about: "The same as `from … to …`.",
        example: "between 2 s and 3 s",
        build: |args| {
            let (first, last) = (args.nested(MOMENTS)?, args.nested(MOMENTS)?);
            between(args, first, End::To(last))
        },
    },
    Form {
        pattern: "at all times",
        about: "Every sample, as with no window. It goes only with a limit on each of them.",
        example: "at all times",
        build: |_| Ok(Clause::AtAllTimes),
    },
    Form {
        pattern: "(until|before) {moment}",
        about: "Every sample before that one.",
        example: "until the fault",
        build: |args| {
            args.way();
            Ok(Clause::Between { first: Moment::Tick(0), end: End::Until(args.nested(MOMENTS)?) })
        },
    },
    Form {
        pattern: "at {moment}",
        about: "That one sample.",
        example: "at 2 s",
        build: |args| args.nested(MOMENTS).map(Clause::At),
    },
    Form {
        pattern: "at every (fault|request|emergency stop|forcing|power cycle|heel strike|toe off|mid swing)",
        about: "The sample of each of them.",
        example: "at every heel strike",
        build: |args| Ok(Clause::AtEvery(marker_kind(args))),
    },
    Form {
        pattern: "(while|whenever|when|if|unless) {conditions}",
        about: "Every sample at which the conditions hold; with `unless`, every other sample.",
        example: "while the state is \"active\"",
        build: |args| {
            let make = if args.way() == 4 { Clause::Unless } else { Clause::While };
            args.nested(JOINED_CONDITIONS).map(make)
        },
    },
    Form {
        pattern: "(during|in) [the|every] (stance|swing) [phase]",
        about: "From each true heel strike until toe off, or from toe off until heel strike. \
                A figure, a count or a change must be so in each whole one.",
        example: "during swing",
        build: |args| {
            let (_, _, phase, _) = (args.way(), args.way(), args.way(), args.way());
            Ok(Clause::During([Phase::Stance, Phase::Swing][phase]))
        },
    },
    Form {
        pattern: "(in|during) every stride",
        about: "A figure, a count or a change must be so in each whole stride of the window.",
        example: "in every stride",
        build: |args| {
            args.way();
            Ok(Clause::InEveryStride)
        },
    },
    Form {
        pattern: "for every power-on",
        about: "Judges each stretch between power cycles as a run of its own, as a rule is judged.",
        example: "for every power-on",
        build: |_| Ok(Clause::AtEachPowerOn { also_while_off: false }),
    },
];

/// In `between 50 ms and 100 ms after the fault`, the first time may count from the fault too.
fn between(args: &Args, first: Moment, end: End) -> Result<Clause, Flaw> {
    if let (
        Moment::Tick(tick),
        End::To(Moment::Shifted { by_ticks, .. }) | End::Until(Moment::Shifted { by_ticks, .. }),
    ) = (&first, &end)
    {
        let is_before = *by_ticks < 0 && matches!(end, End::To(_)) && i64::from(*tick) > -by_ticks;
        if is_before || i64::from(*tick) < *by_ticks {
            let word = if is_before { "before" } else { "after" };
            let help = format!(
                "write `{tick} ms {word} the …` with the event in full, or `{tick} ms after the start`"
            );
            return Err(args.flaw(
                "the first time could count from the event, or from the start of the run",
                help,
            ));
        }
    }
    Ok(Clause::Between { first, end })
}

impl Clause {
    /// Whether it leaves only single samples.
    pub fn is_instant(&self) -> bool {
        match self {
            Self::At(_) | Self::AtEvery(_) => true,
            Self::While(condition) => condition.is_instant(),
            _ => false,
        }
    }
}
