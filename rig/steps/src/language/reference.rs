//! The step reference, made from the tables that parse the steps.

use gaitrig_bench::{DeclaredParameter, Fault, Joint, Part, Sensor, Setting, Settings};
use gaitrig_trace::Signal;

use super::{events, parse, setup};
use crate::check::{CLAUSES, CONDITIONS, FAULT_STATES, JOINED_CONDITIONS, LIMITS, MOMENTS, claims};
use crate::words::units::{self, show};
use crate::words::{Form, Vocabulary, synonyms};

/// One table of the reference.
pub struct Chapter {
    pub title: &'static str,
    pub columns: [&'static str; 3],
    pub rows: Vec<[String; 3]>,
    /// Whether the first and the last column are steps, to be set as code.
    pub is_grammar: bool,
}

fn grammar_chapter<T: 'static>(
    title: &'static str,
    forms: impl IntoIterator<Item = &'static Form<T>>,
) -> Chapter {
    let rows = forms
        .into_iter()
        .map(|form| [form.pattern, form.about, form.example].map(String::from))
        .collect();
    Chapter { title, columns: ["wording", "meaning", "example"], rows, is_grammar: true }
}

pub fn grammar() -> [Chapter; 11] {
    [
        grammar_chapter("Given: setting up", setup::FORMS),
        grammar_chapter("When: events", events::FORMS),
        grammar_chapter("{timing}", events::TIMINGS),
        grammar_chapter("Then: checks", claims()),
        grammar_chapter("But: exceptions to a rule", parse::EXCEPTIONS),
        grammar_chapter("Windows, in front of a check and each with a comma", CLAUSES),
        grammar_chapter("{conditions}", JOINED_CONDITIONS),
        grammar_chapter("{condition}", CONDITIONS),
        grammar_chapter("{fault-state}", FAULT_STATES),
        grammar_chapter("{limit}", LIMITS),
        grammar_chapter("{moment}", MOMENTS),
    ]
}

/// The words that patterns are made of.
pub(super) fn words() -> std::collections::BTreeSet<String> {
    let patterns =
        grammar().into_iter().flat_map(|chapter| chapter.rows).map(|[pattern, ..]| pattern);
    let words_of = |pattern: String| -> Vec<String> {
        let words = pattern.split([' ', '|', '(', ')', '[', ']']);
        words
            .filter(|word| !word.is_empty() && !word.starts_with('{'))
            .map(str::to_lowercase)
            .collect()
    };
    let others =
        synonyms::PHRASES.iter().flat_map(|(_, others)| others.iter().map(|it| it.to_string()));
    patterns.chain(others).flat_map(words_of).collect()
}

/// What fills the slots, with this firmware and this device.
pub fn names(vocabulary: &Vocabulary) -> [Chapter; 7] {
    let (device, nominal) = (vocabulary.device, Settings::nominal(vocabulary.device));
    let chapter = |title, columns, rows| Chapter { title, columns, rows, is_grammar: false };
    let setting = |it: &Setting| {
        [it.name.to_owned(), show(nominal.get(it), it.unit), range(it.lowest, it.highest, it.unit)]
    };
    let channels = |sensor: &'static Sensor| {
        device.channels[sensor.channels.clone()].iter().map(|it| {
            [it.name.clone(), sensor.kind_name.to_owned(), show(1.0 / it.scale.per_unit, it.unit)]
        })
    };
    let joint = |it: &Joint| {
        let modes: Vec<&str> =
            ["brake"].into_iter().chain(it.modes.iter().map(|it| it.name())).collect();
        [it.kind.name().to_owned(), modes.join(", "), show(device.control_rate_hz, "Hz")]
    };
    [
        chapter(
            "{signal}",
            ["signal", "from", "unit or labels"],
            vocabulary.signals.iter().map(signal).collect(),
        ),
        chapter(
            "{device} and {fault}",
            ["device", "faults", "with a size, and its default"],
            device.parts().map(part).collect(),
        ),
        chapter(
            "{setting}",
            ["setting", "nominal", "allowed"],
            device.settings().iter().map(setting).collect(),
        ),
        chapter(
            "Parameters of the firmware",
            ["parameter", "numbers", "allowed"],
            vocabulary.parameters.iter().map(parameter).collect(),
        ),
        chapter(
            "Channels that firmware can read",
            ["channel", "from", "one count"],
            device.sensors.iter().flat_map(channels).collect(),
        ),
        chapter(
            "Joints that firmware can drive",
            ["joint", "commands", "rate"],
            device.joints.iter().map(joint).collect(),
        ),
        chapter("Synonyms", ["word", "kind", "means the same as"], synonym_rows()),
    ]
}

fn synonym_rows() -> Vec<[String; 3]> {
    let rows = |table: &'static [(&str, &[&str])], kind: &'static str| {
        table.iter().map(move |(plain, others)| {
            let others: Vec<&str> = others.iter().copied().filter(|it| it != plain).collect();
            [
                if plain.is_empty() { "(nothing)" } else { plain }.to_owned(),
                kind.to_owned(),
                others.join(", "),
            ]
        })
    };
    rows(synonyms::PHRASES, "wording").chain(rows(synonyms::NAMES, "name")).collect()
}

/// The units that convert into each other, in a sentence.
pub fn units() -> String {
    let dimensions: Vec<String> = units::dimensions().map(|units| units.join(", ")).collect();
    dimensions.join("; ")
}

fn signal(signal: &Signal) -> [String; 3] {
    let kind = if signal.labels.is_empty() { signal.unit.clone() } else { quoted(&signal.labels) };
    [signal.name.clone(), format!("{:?}", signal.source).to_lowercase(), kind]
}

fn part(part: Part) -> [String; 3] {
    let kinds = || part.faults().iter().copied();
    let sized = kinds().filter_map(|kind| {
        Fault::sizing(part, kind).map(|it| format!("{} {}", kind.name(), show(it.default, it.unit)))
    });
    let plain = kinds().filter(|kind| Fault::sizing(part, *kind).is_none()).map(|kind| kind.name());
    [
        part.name().to_owned(),
        plain.collect::<Vec<_>>().join(", "),
        sized.collect::<Vec<_>>().join(", "),
    ]
}

fn parameter(parameter: &DeclaredParameter) -> [String; 3] {
    let allowed = match parameter.labels.is_empty() {
        true => range(parameter.lowest.into(), parameter.highest.into(), &parameter.unit),
        false => quoted(&parameter.labels),
    };
    [parameter.name.clone(), parameter.elements.to_string(), allowed]
}

fn range(lowest: f64, highest: f64, unit: &str) -> String {
    format!("{} to {}", show(lowest, ""), show(highest, unit))
}

fn quoted(labels: &[String]) -> String {
    format!("\"{}\"", labels.join("\", \""))
}
