//! One table of a device file. Each entry is taken once, and one that nothing takes is refused.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use gaitrig_text::units::{self, show};
use gaitrig_text::{Problem, did_you_mean, folded};
use toml::{Spanned, Value};

use super::DeviceFile;

#[derive(Clone, Debug)]
pub(crate) struct Place(Arc<DeviceFile>, Option<Range<usize>>);

impl Place {
    pub(super) fn of<T>(file: &Arc<DeviceFile>, written: &Spanned<T>) -> Self {
        Self(file.clone(), Some(written.span()))
    }

    pub(super) fn whole(file: &Arc<DeviceFile>) -> Self {
        Self(file.clone(), None)
    }

    pub fn mark(&self, problem: Problem) -> Problem {
        let Self(file, span) = self;
        let at_span = |problem: Problem, span| problem.at_span(&file.text, span);
        span.clone().into_iter().fold(problem, at_span).in_file(&file.name)
    }

    pub fn refuse(&self, message: impl Into<String>, help: impl Into<String>) -> Problem {
        self.mark(Problem::new(message).help(help))
    }
}

#[derive(Clone, Debug)]
struct Entry {
    value: Value,
    of_key: Place,
    of_value: Place,
}

#[derive(Debug)]
pub(crate) struct Table {
    pub name: String,
    /// Of its heading.
    pub place: Place,
    /// By key, as [`plain`] spells it.
    entries: BTreeMap<String, Entry>,
    asked: Vec<String>,
}

fn plain(key: &str) -> String {
    folded(&key.replace(['_', '-'], " "))
}

/// As a file spells it.
pub(super) fn key_of(name: &str) -> String {
    name.replace(' ', "_")
}

impl Table {
    pub(super) fn new(name: &str, place: Place) -> Self {
        Self { name: name.trim().to_owned(), place, entries: BTreeMap::new(), asked: Vec::new() }
    }

    pub(super) fn lay_over(
        &mut self,
        file: &Arc<DeviceFile>,
        entries: BTreeMap<Spanned<String>, Spanned<Value>>,
    ) -> Result<(), Problem> {
        for (key, value) in entries {
            let (of_key, of_value) = (Place::of(file, &key), Place::of(file, &value));
            let entry = Entry { value: value.into_inner(), of_key: of_key.clone(), of_value };
            let earlier = self.entries.insert(plain(key.get_ref()), entry);
            if earlier.is_some_and(|it| Arc::ptr_eq(&it.of_key.0, file)) {
                return Err(of_key.refuse("this is set twice", "keep one of the two"));
            }
        }
        Ok(())
    }

    pub(super) fn remove(&mut self, key: &str) -> Result<(), Problem> {
        self.entries.remove(&plain(key)).map(drop).ok_or_else(|| {
            Problem::new(format!("the {} has no {key} to leave out", self.name))
                .help(did_you_mean(key, self.entries.keys().map(String::as_str)))
        })
    }

    fn get(&mut self, key: &str) -> Option<&Entry> {
        self.asked.push(key.to_owned());
        self.entries.get(&plain(key))
    }

    /// A complaint about an entry, or about the table if it lacks that entry.
    pub fn refuse(
        &self,
        key: &str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Problem {
        self.entries.get(&plain(key)).map_or(&self.place, |it| &it.of_value).refuse(message, help)
    }

    /// `example` is the text after the equals sign.
    pub fn lacks(&self, key: &str, example: &str) -> Problem {
        let is_unasked = |it: &&String| self.asked.iter().all(|asked| plain(asked) != **it);
        let unasked = self.entries.keys().filter(is_unasked).map(String::as_str);
        let is_slip =
            |near: &&str| near.len().abs_diff(key.len()) <= 2 && near.get(..3) == key.get(..3);
        let note = gaitrig_text::closest(&plain(key), unasked).filter(is_slip);
        let help = format!("add `{} = {example}`", key_of(key));
        let problem = self.place.refuse(format!("the {} has no {key}", self.name), help);
        note.into_iter().fold(problem, |it, near| it.note(format!("it has `{}`", key_of(near))))
    }

    /// The entry as it was written, without quotes.
    pub fn text(&mut self, key: &str) -> Option<String> {
        self.get(key).map(|it| it.value.as_str().map_or_else(|| it.value.to_string(), String::from))
    }

    pub fn quantity(
        &mut self,
        key: &str,
        unit: &str,
        allowed: RangeInclusive<f64>,
    ) -> Result<Option<f64>, Problem> {
        let written = match self.get(key).map(|it| &it.value) {
            None => return Ok(None),
            Some(Value::Integer(whole)) => whole.to_string(),
            Some(_) => self.text(key).unwrap_or_default(),
        };
        // A data sheet writes a ratio so.
        let value = self.in_unit(key, written.strip_suffix(":1").unwrap_or(&written), unit)?;
        if allowed.contains(&value) {
            return Ok(Some(value));
        }
        let [value, lowest, highest] =
            [value, *allowed.start(), *allowed.end()].map(|it| show(it, unit));
        let help = format!("check the unit, or choose from {lowest} to {highest}");
        Err(self.refuse(key, format!("the {key} cannot be {value}"), help))
    }

    /// `written` is the entry of `key`, or a part of it.
    pub fn in_unit(&self, key: &str, written: &str, unit: &str) -> Result<f64, Problem> {
        // Anywhere else, g is an acceleration.
        let in_kg = |(value, from)| {
            if (from, unit) == ("g", "kg") { (value / 1e3, unit) } else { (value, from) }
        };
        let value = units::quantity(written)
            .map(in_kg)
            .and_then(|(it, from)| units::convert(it, from, unit));
        value.ok_or_else(|| match unit {
            "" => self.refuse(key, format!("the {key} is a plain number"), "write it alone"),
            _ => self.refuse(
                key,
                format!("the {key} is measured in {unit}"),
                format!(
                    "write a number with a decimal point and one of these units, in quotes: {}",
                    units::alternatives(unit)
                ),
            ),
        })
    }

    pub fn whole(
        &mut self,
        key: &str,
        unit: &str,
        allowed: RangeInclusive<u32>,
    ) -> Result<Option<u32>, Problem> {
        match self.quantity(key, unit, (*allowed.start()).into()..=(*allowed.end()).into())? {
            Some(value) if (value - value.round()).abs() > 1e-9 => {
                Err(self.refuse(key, format!("the {key} has a fraction"), "write a whole number"))
            }
            value => Ok(value.map(|it| it.round() as u32)),
        }
    }

    /// The index of the name that the entry gives.
    pub fn choice(&mut self, key: &str, names: &[&str]) -> Result<Option<usize>, Problem> {
        self.text(key).map(|written| self.index(key, &written, names)).transpose()
    }

    /// As [`Self::choice`], for an entry that must be there unless there is only one name.
    pub fn chosen(&mut self, key: &str, names: &[&str]) -> Result<usize, Problem> {
        let only = (names.len() == 1).then_some(0);
        let example = || format!("\"{}\"", names.join("\"` or `\""));
        self.choice(key, names)?.or(only).ok_or_else(|| self.lacks(key, &example()))
    }

    /// The indices of the names that the entry lists.
    pub fn choices(&mut self, key: &str, names: &[&str]) -> Result<Option<Vec<usize>>, Problem> {
        let listed = match self.get(key).map(|it| it.value.clone()) {
            None => return Ok(None),
            Some(Value::Array(values)) => values,
            Some(one) => vec![one],
        };
        let index = |it: &Value| self.index(key, it.as_str().unwrap_or(&it.to_string()), names);
        listed.iter().map(index).collect::<Result<_, _>>().map(Some)
    }

    fn index(&self, key: &str, written: &str, names: &[&str]) -> Result<usize, Problem> {
        names.iter().position(|name| plain(name) == plain(written)).ok_or_else(|| {
            let message = format!("`{}` cannot be \"{written}\" here", key_of(key));
            self.refuse(key, message, did_you_mean(written, names.iter().copied()))
        })
    }

    /// Refuses an entry that nothing has asked for.
    pub(super) fn finish(&self) -> Result<(), Problem> {
        let is_asked = |key: &String| self.asked.iter().any(|asked| plain(asked) == *key);
        let Some((key, entry)) = self.entries.iter().find(|(key, _)| !is_asked(key)) else {
            return Ok(());
        };
        let mut keys: Vec<String> = self.asked.iter().map(|it| key_of(it)).collect();
        keys.dedup();
        let help = did_you_mean(&key_of(key), keys.iter().map(String::as_str));
        Err(entry.of_key.refuse(format!("the {} takes no `{}`", self.name, key_of(key)), help))
    }
}
