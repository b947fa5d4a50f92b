//! What a value must be: below, above, between, near, a label, or one of several of these.

use super::Series;
use crate::verdict::Verdict;
use crate::words::units::show;
use crate::words::{Args, Flaw, Form};

/// Its ends are `f32`, like the samples, so that a sample of 0.1 and a limit of 0.1 are equal.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Band {
    lowest: f32,
    highest: f32,
    includes_ends: bool,
}

/// Some bands, or what lies outside them.
#[derive(Clone, Debug)]
pub struct Limit {
    band: Band,
    other_bands: Vec<Band>,
    is_outside: bool,
    is_label: bool,
    unit: String,
    text: String,
    /// The bands are of the subject less this signal, or for labels, of whether the two differ.
    pub(super) against: Option<Series>,
}

pub static LIMITS: &[Form<Limit>] = &[
    Form {
        pattern: "(below|above|at most|at least) {value}",
        about: "`below` and `above` are strict; the others allow the value itself.",
        example: "below 100 deg",
        build: |args| {
            let (side, (end, _)) = (args.way(), end(args)?);
            Ok(Limit::one_sided(side, end, &args.subject().unit))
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
            Ok(Limit::between(
                lowest,
                highest,
                &args.subject().unit,
                format!("between {from} and {to}"),
            ))
        },
    },
    Form {
        pattern: "[exactly] {value} [within {value}]",
        about: "No further from the value than the tolerance; with none, exactly the value.",
        example: "40 deg within 50 deg",
        build: |args| {
            args.way();
            let (centre, _) = end(args)?;
            let subject = args.subject();
            let tolerance = args.present().then(|| args.tolerance(&subject)).transpose()?;
            Ok(Limit::near(centre, tolerance, &subject.unit))
        },
    },
    Form {
        pattern: "within {value} of ({value}|the {signal})",
        about: "No further than that from a value, or from another signal at the same tick.",
        example: "within 25 deg of the knee reference",
        build: |args| {
            let subject = args.subject();
            let tolerance = args.tolerance(&subject);
            args.expect_number(&subject.name, &subject.labels)?;
            let near = |centre| tolerance.map(|it| Limit::near(centre, Some(it), &subject.unit));
            if args.way() == 0 { near(end(args)?.0) } else { near(0.0)?.against(args) }
        },
    },
    Form {
        pattern: "(within|{value}) ± {value}",
        about: "No further than that from zero, or from the value.",
        example: "within ±110 deg",
        build: |args| {
            let (centre, subject) =
                (if args.way() == 0 { 0.0 } else { end(args)?.0 }, args.subject());
            let tolerance = args.tolerance(&subject);
            args.expect_number(&subject.name, &subject.labels)?;
            Ok(Limit::near(centre, Some(tolerance?), &subject.unit))
        },
    },
    Form {
        pattern: "(below|above|at most|at least) [{value} (above|below)] the {signal}",
        about: "Against another signal at the same tick, shifted by the value.",
        example: "at most 30 deg above the knee reference",
        build: |args| {
            let (side, subject) = (args.way(), args.subject());
            let shift = match args.present() {
                true => args.tolerance(&subject)? * [1.0, -1.0][args.way()],
                false => 0.0,
            };
            if shift.is_sign_negative() && side < 2 {
                let help = "write `at most … below the …`, or `at least … below the …`";
                return Err(args.flaw("this could be nearer than that, or further", help));
            }
            // "At most 5 deg below" bounds it from below.
            let side = if shift.is_sign_negative() { side ^ 1 } else { side };
            args.expect_number(&subject.name, &subject.labels)?;
            Limit::one_sided(side, shift, &subject.unit).against(args)
        },
    },
    Form {
        pattern: "the same as the {signal}",
        about: "The value of another signal at the same tick, or a label of the same name.",
        example: "the same as the request",
        build: |args| {
            let subject = args.subject();
            match subject.labels.is_empty() {
                true => Limit::near(0.0, None, &subject.unit).against(args),
                false => Limit::label(0, "the same").against(args),
            }
        },
    },
    Form {
        pattern: "{label}",
        about: "One of the signal's labels.",
        example: "\"active\"",
        build: |args| {
            let subject = args.subject();
            let index = args.label(&subject.name, &subject.labels)?;
            Ok(Limit::label(index, &subject.labels[index]))
        },
    },
    Form {
        pattern: "(either|neither) {limit} (or|nor) {limit} [(or|nor) {limit}] [(or|nor) {limit}]",
        about: "Any of them, or none of them.",
        example: "either \"active\" or \"fallback\"",
        build: |args| {
            let (is_neither, mut limit) = (args.way() == 1, args.nested(LIMITS)?);
            for index in 0..3 {
                if index == 0 || args.present() {
                    args.way();
                    let other = args.nested(LIMITS)?;
                    limit = limit.or(other, args)?;
                }
            }
            if is_neither { limit.negated(args) } else { Ok(limit) }
        },
    },
    Form {
        pattern: "not {limit}",
        about: "Anything else.",
        example: "not \"lockout\"",
        build: |args| args.nested(LIMITS)?.negated(args),
    },
];

fn end(args: &mut Args) -> Result<(f64, String), Flaw> {
    let subject = args.subject();
    let value = args.value(&subject.name, &subject.unit);
    args.expect_number(&subject.name, &subject.labels)?;
    value.map(|value| (value, show(value, &subject.unit)))
}

impl Band {
    #[inline]
    fn holds(self, value: f32) -> bool {
        let on_an_end = (value == self.lowest) | (value == self.highest);
        (value > self.lowest) & (value < self.highest) | on_an_end & self.includes_ends
    }

    #[inline]
    fn margin(self, value: f64) -> f64 {
        let (over, under) = (value - f64::from(self.lowest), f64::from(self.highest) - value);
        if over < under { over } else { under }
    }
}

impl Limit {
    pub(super) fn between(lowest: f64, highest: f64, unit: &str, text: String) -> Self {
        let band = Band { lowest: lowest as f32, highest: highest as f32, includes_ends: true };
        let unit = unit.to_owned();
        Self {
            band,
            other_bands: Vec::new(),
            is_outside: false,
            is_label: false,
            unit,
            text,
            against: None,
        }
    }

    /// `side` counts through below, above, at most and at least.
    pub(super) fn one_sided(side: usize, end: f64, unit: &str) -> Self {
        let text =
            format!("{} {}", ["below", "above", "at most", "at least"][side], show(end, unit));
        let (lowest, highest) = [(f64::NEG_INFINITY, end), (end, f64::INFINITY)][side % 2];
        let mut limit = Self::between(lowest, highest, unit, text);
        limit.band.includes_ends = side >= 2;
        limit
    }

    pub(super) fn near(centre: f64, tolerance: Option<f64>, unit: &str) -> Self {
        let within = tolerance.map(|it| format!(" within {}", show(it, unit))).unwrap_or_default();
        let tolerance = tolerance.unwrap_or(0.0);
        Self::between(centre - tolerance, centre + tolerance, unit, show(centre, unit) + &within)
    }

    pub(super) fn label(index: usize, name: &str) -> Self {
        Self {
            is_label: true,
            ..Self::between(index as f64, index as f64, "", format!("\"{name}\""))
        }
    }

    fn against(self, args: &mut Args) -> Result<Self, Flaw> {
        Ok(Self { against: Some(args.series()?), ..self })
    }

    fn or(mut self, other: Self, args: &Args) -> Result<Self, Flaw> {
        if [&self, &other].iter().any(|it| it.is_outside || it.against.is_some()) {
            let help = "write each as a condition: `either the … is … or the … is …`";
            return Err(args.flaw("only plain values and labels can be joined here", help));
        }
        self.other_bands.extend(other.bands());
        self.text = format!("{} or {}", self.text, other.text);
        Ok(self)
    }

    fn bands(&self) -> impl Iterator<Item = Band> + '_ {
        [self.band].into_iter().chain(self.other_bands.iter().copied())
    }

    pub fn negated(self, args: &Args) -> Result<Self, Flaw> {
        // A quantity can pass through a value between two samples, and so never be seen at it.
        if !self.unit.is_empty()
            && self.bands().any(|it| it.lowest == it.highest && it.lowest != 0.0)
        {
            let message = "hardly any sample is exactly this, so the check could not fail";
            return Err(
                args.flaw(message, "use `above` or `below`, or add a tolerance with `within`")
            );
        }
        Ok(self.opposite())
    }

    pub(super) fn opposite(self) -> Self {
        let text = self
            .text
            .strip_prefix("not ")
            .map_or_else(|| format!("not {}", self.text), String::from);
        Self { is_outside: !self.is_outside, text, ..self }
    }

    /// `must be below 5 deg`, `must not be "lockout"`.
    pub fn demand(&self) -> String {
        self.text
            .strip_prefix("not ")
            .map_or_else(|| format!("must be {self}"), |text| format!("must not be {text}"))
    }

    /// The middle of each band that has two ends, which a quantity can cross between two samples.
    fn middles(&self) -> impl Iterator<Item = f32> + '_ {
        let middles = self.bands().map(|band| band.lowest.midpoint(band.highest));
        middles.filter(|middle| middle.is_finite() && !self.unit.is_empty())
    }

    /// Levels inside the limit, with values outside it on both sides.
    pub(super) fn allowed_levels(&self) -> Vec<f32> {
        if self.is_outside { Vec::new() } else { self.middles().collect() }
    }

    /// Levels outside the limit, with values inside it on both sides.
    pub(super) fn forbidden_levels(&self) -> Vec<f32> {
        if self.is_outside { self.middles().collect() } else { Vec::new() }
    }

    pub fn is_label(&self) -> bool {
        self.is_label
    }

    /// If so, the least margin of some samples is at their lowest or their highest.
    pub(super) fn is_one_band(&self) -> bool {
        self.other_bands.is_empty() && !self.is_outside
    }

    pub(super) fn is_negated(&self) -> bool {
        self.is_outside
    }

    /// Whether every value that is high enough is allowed, and whether every one that is low enough.
    pub(super) fn is_open(&self) -> (bool, bool) {
        (self.holds(f32::MAX), self.holds(f32::MIN))
    }

    /// Whether a value is allowed. One that is absent or no number is not.
    #[inline]
    pub fn holds(&self, value: f32) -> bool {
        let mut inside = self.band.holds(value);
        if !self.other_bands.is_empty() {
            inside |= self.other_bands.iter().any(|band| band.holds(value));
        }
        (inside != self.is_outside) & !value.is_nan()
    }

    /// The distance from `value` to the nearest end, negative on the wrong side.
    #[inline]
    pub fn margin(&self, value: f32) -> f64 {
        let margins = self.other_bands.iter().map(|band| band.margin(value.into()));
        let inside = margins.fold(self.band.margin(value.into()), f64::max);
        if self.is_outside { -inside } else { inside }
    }

    /// The ends that there are, to draw.
    pub fn levels(&self) -> Vec<f64> {
        let ends = self.bands().flat_map(|band| [band.lowest, band.highest]);
        let ends = ends.filter(|end| end.is_finite() && !self.is_label);
        let mut levels: Vec<f64> = ends.filter_map(|end| end.to_string().parse().ok()).collect();
        levels.dedup();
        levels
    }

    /// Gives `verdict` the margin of `value`, whose kind ranges over `spread`.
    pub fn measure(&self, verdict: Verdict, value: f32, spread: f64) -> Verdict {
        let scale = match self.levels()[..] {
            [lowest, highest] => (highest - lowest).abs() / 2.0,
            // An exact match has no room by design, and is not a near miss.
            [_] if self.band.lowest == self.band.highest && self.holds(value) => 0.0,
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

impl Args<'_> {
    /// The next limit, on one figure such as a mean.
    pub(super) fn figure_limit(&mut self, figure: &gaitrig_trace::Signal) -> Result<Limit, Flaw> {
        let limit = self.about(figure, LIMITS)?;
        match limit.against {
            None => Ok(limit),
            Some(_) => {
                Err(self.flaw("one figure cannot be held against a signal", "write a number"))
            }
        }
    }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.text)
    }
}
