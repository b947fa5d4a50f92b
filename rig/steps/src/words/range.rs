//! `any value between … and …` in a `Given` or a `When`.
//!
//! A range is replaced in the step's text by one number, so what runs is always a plain step that
//! can be printed and pasted.

use std::ops::Range;

use super::pattern::{Capture, Matcher};
use super::{Flaw, token, units};

const PATTERN: &str = "any (time|value) between {value} and {value}";
/// The most tokens that [`PATTERN`] can cover.
const MAX_TOKENS: usize = 6 + 2 * units::MAX_WORDS;

/// A range, and where it stands in its step.
#[derive(Clone, Debug, PartialEq)]
pub struct NumberRange {
    pub span: Range<usize>,
    lowest: f64,
    highest: f64,
    unit: String,
    /// The values inside are multiples of this.
    grain: f64,
}

impl NumberRange {
    /// The ranges in a step, from left to right.
    pub fn find_all(text: &str) -> Result<Vec<Self>, Flaw> {
        let tokens = token::split(text)?;
        let starts = (0..tokens.len()).filter(|at| tokens[*at].word() == Some("any"));
        starts.filter_map(|start| Self::at(text, &tokens, start)).collect()
    }

    fn at(text: &str, tokens: &[token::Token], start: usize) -> Option<Result<Self, Flaw>> {
        let counts_strides = start > 0 && matches!(tokens[start - 1].word(), Some("stride"));
        let is_count = counts_strides || token::folded(text).starts_with("the seed is");
        let mut readings =
            (start + 1..=tokens.len().min(start + MAX_TOKENS)).rev().flat_map(|end| {
                let readings = Matcher::new(text, &tokens[start..end]).readings(PATTERN);
                readings
                    .into_iter()
                    .map(move |captures| (token::span_of(&tokens[start..end]), captures))
            });
        let mut mismatch = None;
        let found = readings.find_map(|(span, captures)| {
            let [
                _,
                Capture::Quantity { value: lowest, unit, .. },
                Capture::Quantity { value, unit: other, .. },
            ] = captures.as_slice()
            else {
                return None;
            };
            // With no unit on the first end, a word after the second belongs to the step.
            let highest = units::convert(*value, other, unit);
            if highest.is_none() && (!unit.is_empty() || units::is_known(other)) {
                mismatch.get_or_insert(span.clone());
            }
            Some((span, *lowest, highest.filter(|_| mismatch.is_none())?, unit.clone()))
        });
        Some(match (found, mismatch) {
            (Some((span, lowest, highest, _)), _) if lowest >= highest => {
                Err(Flaw::new(span, "this range is empty", "put the lower end first"))
            }
            (Some((span, lowest, highest, unit)), _) => {
                let thousandth = libm::pow(10.0, libm::floor(libm::log10(highest - lowest)) - 3.0);
                let grain = units::convert(1.0, "ms", &unit).unwrap_or(if is_count {
                    1.0
                } else {
                    thousandth
                });
                Ok(Self { span, lowest, highest, unit, grain })
            }
            (None, span) => Err(Flaw::new(
                span?,
                "the ends of this range differ in kind",
                "give both the same unit",
            )),
        })
    }

    /// The number and its unit at `share` of the way, from 0 to 1.
    pub fn text_at(&self, share: f64) -> String {
        let value = match share {
            ..=0.0 => self.lowest,
            1.0.. => self.highest,
            _ => {
                let exact = self.lowest + share * (self.highest - self.lowest);
                ((exact / self.grain).round() * self.grain).clamp(self.lowest, self.highest)
            }
        };
        // Fourteen digits drop the noise of the arithmetic and keep every tick.
        let value: f64 = format!("{value:.13e}").parse().unwrap_or(value);
        format!("{} {}", value + 0.0, self.unit).trim_end().to_owned()
    }
}
