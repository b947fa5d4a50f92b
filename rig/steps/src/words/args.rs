//! Turns what a pattern captured into checked values: known names, fitting units, whole ticks.

use std::ops::{Range, RangeInclusive};

use gaitrig_text::did_you_mean;
use gaitrig_trace::Signal;

use super::pattern::Capture;
use super::token::folded;
use super::{Flaw, Form, Vocabulary, units};

/// The longest time that a step can name, and so the longest run.
pub const MAX_TICKS: u32 = 4 * 3600 * 1000;

/// The captures of one reading of a step, taken in order.
pub struct Args<'a> {
    captures: std::vec::IntoIter<Capture>,
    pub vocabulary: &'a Vocabulary,
    /// What the values of a limit are compared with.
    subject: Option<Signal>,
    /// Where the latest slot lay.
    span: Range<usize>,
    pub signals_read: Vec<String>,
    pub is_in_a_check: bool,
}

/// A name whose meaning depends on words that follow it.
pub struct Name(String, Range<usize>);

impl<'a> Args<'a> {
    pub fn new(captures: Vec<Capture>, vocabulary: &'a Vocabulary, span: Range<usize>) -> Self {
        Self {
            captures: captures.into_iter(),
            vocabulary,
            subject: None,
            span,
            signals_read: Vec::new(),
            is_in_a_check: false,
        }
    }

    /// A flaw in the latest slot.
    pub fn flaw(&self, message: impl Into<String>, help: impl Into<String>) -> Flaw {
        Flaw::new(self.span.clone(), message, help)
    }

    /// Which way through the next bracket was taken, counted from 0.
    pub fn way(&mut self) -> usize {
        match self.captures.next() {
            Some(Capture::Way(index)) => index,
            other => unreachable!("a form reads a bracket where its pattern has {other:?}"),
        }
    }

    /// Whether the next optional part is there.
    pub fn present(&mut self) -> bool {
        self.way() == 0
    }

    pub fn text(&mut self) -> String {
        match self.captures.next() {
            Some(Capture::Text(text, span)) => {
                self.span = span;
                text
            }
            other => unreachable!("a form reads a name where its pattern has {other:?}"),
        }
    }

    pub fn name(&mut self) -> Name {
        Name(self.text(), self.span.clone())
    }

    /// Makes that name the latest slot again.
    pub fn return_to(&mut self, Name(text, span): Name) -> String {
        self.span = span;
        text
    }

    /// The next number, and its unit as written.
    pub fn quantity(&mut self) -> (f64, String) {
        match self.captures.next() {
            Some(Capture::Quantity { value, unit, span }) => {
                self.span = span;
                (value, unit)
            }
            other => unreachable!("a form reads a number where its pattern has {other:?}"),
        }
    }

    /// The meaning of a slot that `forms` fills.
    pub fn nested<T>(&mut self, forms: &[Form<T>]) -> Result<T, Flaw> {
        (forms[self.way()].build)(self)
    }

    /// Like [`Self::nested`], for forms that speak of `subject`.
    pub fn about<T>(&mut self, subject: &Signal, forms: &[Form<T>]) -> Result<T, Flaw> {
        self.subject = Some(subject.clone());
        self.nested(forms)
    }

    pub fn subject(&self) -> Signal {
        self.subject.clone().unwrap_or_else(|| unreachable!("a limit is read through `about`"))
    }

    /// The one of `items` that the next name stands for.
    pub fn one_of<T>(
        &mut self,
        what: &str,
        items: impl IntoIterator<Item = T>,
        name_of: impl Fn(&T) -> &str,
    ) -> Result<T, Flaw> {
        let name = self.text();
        self.find(&name, what, items, name_of)
    }

    pub fn find<T>(
        &self,
        name: &str,
        what: &str,
        items: impl IntoIterator<Item = T>,
        name_of: impl Fn(&T) -> &str,
    ) -> Result<T, Flaw> {
        let mut items = Vec::from_iter(items);
        let place = |name: String| items.iter().position(|item| folded(name_of(item)) == name);
        if let Some(index) = self.vocabulary.readings_of(name).into_iter().find_map(place) {
            return Ok(items.swap_remove(index));
        }
        let own = self.vocabulary.for_each_joint(name).filter_map(place);
        let help = match Vec::from_iter(own.map(|at| name_of(&items[at]))) {
            own if own.is_empty() => did_you_mean(name, items.iter().map(name_of)),
            own => format!("say which joint's: \"{}\"", own.join("\" or \"")),
        };
        Err(self.flaw(format!("there is no {what} \"{name}\""), help))
    }

    /// The index of the next label among those of `owner`.
    pub fn label(&mut self, owner: &str, labels: &[String]) -> Result<usize, Flaw> {
        let name = self.text();
        if labels.is_empty() {
            return Err(
                self.flaw(format!("the {owner} is a number, not a label"), "write a number")
            );
        }
        self.find(&name, owner, labels.iter().enumerate(), |(_, label)| label)
            .map(|(index, _)| index)
    }

    /// Refuses a number, or arithmetic, for something that has labels.
    pub fn expect_number(&self, owner: &str, labels: &[String]) -> Result<(), Flaw> {
        if labels.is_empty() {
            return Ok(());
        }
        let help = format!("name one of its labels: \"{}\"", labels.join("\", \""));
        Err(self.flaw(format!("the {owner} is a label, not a number"), help))
    }

    /// The next value, converted to `unit`, in which `owner` is measured.
    pub fn value(&mut self, owner: &str, unit: &str) -> Result<f64, Flaw> {
        let (value, written) = self.quantity();
        units::convert(value, &written, unit).ok_or_else(|| {
            let help = format!("write it with one of these units: {}", units::alternatives(unit));
            match (written.as_str(), unit) {
                ("", _) => self.flaw("this number has no unit", help),
                (_, "") => self.flaw(format!("the {owner} has no unit"), "write the number alone"),
                _ => {
                    self.flaw(format!("the {owner} is measured in {unit}, not in {written}"), help)
                }
            }
        })
    }

    /// The next value, which must lie in `allowed`.
    pub fn value_in(
        &mut self,
        owner: &str,
        unit: &str,
        allowed: RangeInclusive<f64>,
    ) -> Result<f64, Flaw> {
        let value = self.value(owner, unit)?;
        self.within(value, owner, unit, allowed)
    }

    pub fn within(
        &self,
        value: f64,
        owner: &str,
        unit: &str,
        allowed: RangeInclusive<f64>,
    ) -> Result<f64, Flaw> {
        if allowed.contains(&value) {
            return Ok(value);
        }
        let [value, lowest, highest] =
            [value, *allowed.start(), *allowed.end()].map(|it| units::show(it, unit));
        Err(self.flaw(
            format!("the {owner} cannot be {value}"),
            format!("choose from {lowest} to {highest}"),
        ))
    }

    /// The next value, as a tolerance on `signal`.
    pub fn tolerance(&mut self, signal: &Signal) -> Result<f64, Flaw> {
        let tolerance = self.value(&signal.name, &signal.unit)?;
        if tolerance < 0.0 {
            return Err(self.flaw("this cannot be negative", "leave out the minus sign"));
        }
        Ok(tolerance)
    }

    /// The next number, which counts something.
    pub fn count(&mut self, what: &str, allowed: RangeInclusive<f64>) -> Result<u64, Flaw> {
        let count = self.value_in(what, "", allowed)?;
        if count.fract() != 0.0 {
            return Err(
                self.flaw(format!("the {what} is a whole number"), "leave out the decimals")
            );
        }
        Ok(count as u64)
    }

    /// The next time, in ticks.
    pub fn ticks(&mut self) -> Result<u32, Flaw> {
        let time_ms = self.value("time", "ms")?;
        if !(0.0..=f64::from(MAX_TICKS)).contains(&time_ms) {
            return Err(
                self.flaw("this time is out of range", "choose from 0 s to the limit of 4 h")
            );
        }
        if (time_ms - time_ms.round()).abs() > 1e-6 {
            return Err(
                self.flaw("this time falls between two ticks", "write a whole number of ms")
            );
        }
        Ok(time_ms.round() as u32)
    }

    /// The next time, which something lasts for.
    pub fn duration(&mut self) -> Result<u32, Flaw> {
        match self.ticks()? {
            0 => Err(self.flaw("nothing happens in no time", "write at least 1 ms")),
            ticks => Ok(ticks),
        }
    }
}
