//! What a value must be: below, above, between, near, or a label.

use crate::verdict::Verdict;
use crate::words::units::show;
use crate::words::{Args, Flaw, Form};

/// An interval or its outside. Its ends are `f32`, like the samples, so that a sample of 0.1 and a
/// limit of 0.1 are equal.
#[derive(Clone, Debug, PartialEq)]
pub struct Limit {
    lowest: f32,
    highest: f32,
    includes_ends: bool,
    is_outside: bool,
    is_label: bool,
    unit: String,
    text: String,
}

pub static LIMITS: &[Form<Limit>] = &[
    Form {
        pattern: "(below|less than|under) {value}",
        about: "Strictly less.",
        example: "below 100 deg",
        build: |args| {
            args.way();
            one_sided(args, "below", |end| (f64::NEG_INFINITY, end, false))
        },
    },
    Form {
        pattern: "(above|more than|over) {value}",
        about: "Strictly more.",
        example: "above -6 deg",
        build: |args| {
            args.way();
            one_sided(args, "above", |end| (end, f64::INFINITY, false))
        },
    },
    Form {
        pattern: "at (most|least) {value}",
        about: "The value itself is allowed.",
        example: "at most 100 deg",
        build: |args| match args.way() {
            0 => one_sided(args, "at most", |end| (f64::NEG_INFINITY, end, true)),
            _ => one_sided(args, "at least", |end| (end, f64::INFINITY, true)),
        },
    },
    Form {
        pattern: "between {value} and {value}",
        about: "Both ends are allowed.",
        example: "between -5 deg and 100 deg",
        build: |args| {
            let ((lowest, from), (highest, to)) = (end(args)?, end(args)?);
            if lowest > highest {
                return Err(args.flaw("nothing lies between these", "put the lower value first"));
            }
            Ok(Limit::new(args, (lowest, highest, true), format!("between {from} and {to}")))
        },
    },
    Form {
        pattern: "{value} [within {value}]",
        about: "No further from the value than the tolerance; with none, exactly the value.",
        example: "40 deg within 50 deg",
        build: |args| {
            let (centre, mut text) = end(args)?;
            let subject = args.subject();
            let mut tolerance = 0.0;
            if args.present() {
                tolerance = args.tolerance(&subject)?;
                text = format!("{text} within {}", show(tolerance, &subject.unit));
            }
            Ok(Limit::new(args, (centre - tolerance, centre + tolerance, true), text))
        },
    },
    Form {
        pattern: "{label}",
        about: "One of the signal's labels.",
        example: "\"active\"",
        build: |args| {
            let subject = args.subject();
            let index = args.label(&subject.name, &subject.labels)?;
            let text = format!("\"{}\"", subject.labels[index]);
            Ok(Limit {
                is_label: true,
                ..Limit::new(args, (index as f64, index as f64, true), text)
            })
        },
    },
    Form {
        pattern: "not {limit}",
        about: "Anything else.",
        example: "not \"lockout\"",
        build: |args| args.nested(LIMITS)?.negated(args),
    },
];

/// The lowest and the highest value, and whether they are allowed themselves.
type Ends = (f64, f64, bool);

fn end(args: &mut Args) -> Result<(f64, String), Flaw> {
    let subject = args.subject();
    let value = args.value(&subject.name, &subject.unit);
    args.expect_number(&subject.name, &subject.labels)?;
    value.map(|value| (value, show(value, &subject.unit)))
}

fn one_sided(args: &mut Args, word: &str, ends: fn(f64) -> Ends) -> Result<Limit, Flaw> {
    let (value, text) = end(args)?;
    Ok(Limit::new(args, ends(value), format!("{word} {text}")))
}

impl Limit {
    fn new(args: &Args, (lowest, highest, includes_ends): Ends, text: String) -> Self {
        let (lowest, highest, unit) = (lowest as f32, highest as f32, args.subject().unit);
        Self { lowest, highest, includes_ends, is_outside: false, is_label: false, unit, text }
    }

    pub fn below(end: f64, unit: &str) -> Self {
        Self {
            lowest: f32::NEG_INFINITY,
            highest: end as f32,
            includes_ends: false,
            is_outside: false,
            is_label: false,
            unit: unit.to_owned(),
            text: format!("below {}", show(end, unit)),
        }
    }

    pub fn negated(self, args: &Args) -> Result<Self, Flaw> {
        // A quantity can pass through a value between two samples, and so never be seen at it.
        if self.lowest == self.highest && self.lowest != 0.0 && !self.unit.is_empty() {
            let message = "hardly any sample is exactly this, so the check could not fail";
            return Err(
                args.flaw(message, "use `above` or `below`, or add a tolerance with `within`")
            );
        }
        let text = self
            .text
            .strip_prefix("not ")
            .map_or_else(|| format!("not {}", self.text), String::from);
        Ok(Self { is_outside: !self.is_outside, text, ..self })
    }

    /// `must be below 5 deg`, `must not be "lockout"`.
    pub fn demand(&self) -> String {
        self.text
            .strip_prefix("not ")
            .map_or_else(|| format!("must be {self}"), |text| format!("must not be {text}"))
    }

    /// The middle of the band that a quantity must keep out of, if that is what the limit is.
    pub fn forbidden_level(&self) -> Option<f32> {
        let middle = self.lowest.midpoint(self.highest);
        (self.is_outside && middle.is_finite() && !self.unit.is_empty()).then_some(middle)
    }

    pub fn is_label(&self) -> bool {
        self.is_label
    }

    /// Whether a proper value is allowed.
    #[inline]
    pub fn holds(&self, value: f32) -> bool {
        let on_an_end = (value == self.lowest) | (value == self.highest);
        let inside =
            (value > self.lowest) & (value < self.highest) | on_an_end & self.includes_ends;
        inside != self.is_outside
    }

    /// The distance from `value` to the nearer end, negative on the wrong side.
    #[inline]
    pub fn margin(&self, value: f32) -> f64 {
        let value = f64::from(value);
        let (over, under) = (value - f64::from(self.lowest), f64::from(self.highest) - value);
        let inside = if over < under { over } else { under };
        if self.is_outside { -inside } else { inside }
    }

    /// The ends that there are, to draw.
    pub fn levels(&self) -> Vec<f64> {
        let ends =
            [self.lowest, self.highest].into_iter().filter(|end| end.is_finite() && !self.is_label);
        let mut levels: Vec<f64> = ends.filter_map(|end| end.to_string().parse().ok()).collect();
        levels.dedup();
        levels
    }

    /// Gives `verdict` the margin of `value`, whose kind ranges over `spread`.
    pub fn measure(&self, verdict: Verdict, value: f32, spread: f64) -> Verdict {
        let scale = match self.levels()[..] {
            [lowest, highest] => (highest - lowest) / 2.0,
            // An exact match has no room by design, and is not a near miss.
            [_] if self.lowest == self.highest && self.holds(value) => 0.0,
            [end] => end.abs().max(spread).max(self.margin(value).abs()),
            _ => 0.0,
        };
        verdict.with_margin(self.margin(value), &self.unit, scale)
    }

    /// Judges one figure, such as a mean, which `what` names.
    pub fn judge_figure(&self, what: &str, figure: f64, tick: u32) -> Verdict {
        let held = figure.is_finite() && self.holds(figure as f32);
        let detail = format!("{what} is {}, and {}", show(figure, &self.unit), self.demand());
        let verdict = Verdict::new(held, tick, detail);
        if figure.is_finite() { self.measure(verdict, figure as f32, 0.0) } else { verdict }
    }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.text)
    }
}
