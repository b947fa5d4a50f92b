//! The wordings of the windows in front of a check.

use gaitrig_trace::MarkerKind;

use super::condition::{Condition, JOINED_CONDITIONS};
use super::gait::Phase;
use super::moment::marker_kind;
use super::{MOMENTS, Moment};
use crate::words::Form;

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
            Ok(Clause::Between { first, end })
        },
    },
    Form {
        pattern: "between {moment} and {moment}",
        about: "The same as `from … to …`.",
        example: "between 2 s and 3 s",
        build: |args| {
            Ok(Clause::Between {
                first: args.nested(MOMENTS)?,
                end: End::To(args.nested(MOMENTS)?),
            })
        },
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
