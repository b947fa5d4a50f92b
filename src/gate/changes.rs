//! How what one gate tested differs from what another did. An easier test improves every figure,
//! so figures alone cannot show it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use gaitrig_bench::{Device, Settings};
use gaitrig_platform::slashed;
use gaitrig_text::{Problem, decode};
use serde_json::Value;
use similar::{Algorithm, DiffTag, capture_diff_slices};

use super::sources::{BUILT_IN, Role, Source};
use super::{Bundle, Order, record};
use crate::feature::{Scenario, read_copy};
use crate::project::{CONFIG_FILE, FEATURES, Requirements};
use crate::report::Regression;
use crate::results::Results;

const ABSENT: &str = "absent";
/// Of one file. A fitted model changes in every line.
const MAX_CHANGED_LINES: usize = 20;

/// All that decides how hard a gate's test was.
pub struct Tested {
    pub results: Results,
    /// Its feature files' scenarios, rules and starts for exploring, by id.
    written: BTreeMap<String, Scenario>,
    settings: BTreeMap<String, String>,
    budget_runs: Option<u64>,
    explore_hours: Option<f64>,
    /// The files that were read, but for the firmware and those compared by their meaning.
    files: BTreeMap<String, File>,
    /// The SHA-256 of gaitrig's own motions and models, by the names that results give them.
    built_in: BTreeMap<String, String>,
}

#[derive(Default)]
struct File {
    sha256: String,
    /// Those of a TOML file that are no comment.
    lines: Vec<String>,
}

impl Tested {
    pub fn by(bundle: &Bundle) -> Result<Self, Problem> {
        let text_of = |source: &Source| decode(&bundle.read(source.place.to_str()?).ok()?).ok();
        let sources = &bundle.manifest.sources;
        let record: Value = (record::FORMAT.parse_json(&bundle.read(record::FILE)?))
            .map_err(|problem| problem.in_file(bundle.folder().join(record::FILE)))?;
        let setting = |it: &Value| {
            Some((
                it["name"].as_str()?.to_owned(),
                exact(it["value"].as_f64()?, it["unit"].as_str()?),
            ))
        };
        let settings = record["configuration"]["settings"].as_array().into_iter().flatten();
        let built_in = bundle.manifest.files.iter().filter_map(|(place, sha256)| {
            let name = place.strip_prefix(BUILT_IN)?.strip_prefix('/')?;
            Some((format!("(bundled) {name}"), sha256.clone()))
        });
        Ok(Self {
            results: bundle.results()?,
            written: written(sources, text_of),
            settings: settings.filter_map(setting).collect(),
            budget_runs: record["ranges"]["budget_runs"].as_u64(),
            explore_hours: record["exploring"]["hours"].as_f64(),
            files: files(sources, text_of),
            built_in: built_in.collect(),
        })
    }

    /// `bundle` holds the copies of `sources`.
    pub fn now(order: &Order, results: &Results, sources: &[Source], bundle: &Path) -> Self {
        let text_of = |it: &Source| decode(&std::fs::read(bundle.join(&it.place)).ok()?).ok();
        let played = results.scenarios.iter().flat_map(|scenario| &scenario.played);
        Self {
            results: results.clone(),
            written: written(sources, text_of),
            settings: shown(&order.project.config.settings),
            budget_runs: Some(order.budget_runs as u64),
            explore_hours: Some(order.explore_hours),
            files: files(sources, text_of),
            built_in: played.map(|it| (it.file.clone(), it.sha256.clone())).collect(),
        }
    }

    /// Its scenarios and rules, by id. Steps come from the results if this release cannot read their
    /// file; a range then shows as its worst value.
    fn entries(&self) -> BTreeMap<String, Entry<'_>> {
        let bare = |it: &String| it.split_once(' ').map_or("", |(_, text)| text).to_owned();
        let scenarios = self.results.scenarios.iter().map(|it| {
            let checks = it.checks.iter().map(|check| check.step.clone());
            let steps = it.steps.iter().map(bare).chain(checks).collect();
            (&it.id, Entry { kind: "scenario", name: &it.name, tags: &it.tags, steps })
        });
        let rules = self.results.rules.iter().map(|it| {
            let steps = it.checks.iter().map(|check| check.step.clone()).collect();
            (&it.id, Entry { kind: "rule", name: &it.name, tags: &it.tags, steps })
        });
        let written = self.written.iter().map(|(id, it)| {
            let kind = if it.is_start() {
                "start for exploring"
            } else if it.is_rule() {
                "rule"
            } else {
                "scenario"
            };
            let steps = it.steps.iter().map(|step| step.text.clone()).collect();
            (id, Entry { kind, name: &it.name, tags: &it.tags, steps })
        });
        scenarios.chain(rules).chain(written).map(|(id, entry)| (id.clone(), entry)).collect()
    }
}

struct Entry<'a> {
    kind: &'static str,
    name: &'a str,
    tags: &'a [String],
    steps: Vec<String>,
}

fn written(
    sources: &[Source],
    text_of: impl Fn(&Source) -> Option<String>,
) -> BTreeMap<String, Scenario> {
    let features = sources.iter().filter(|source| source.role == Role::Feature);
    let scenarios = features.filter_map(|it| Some(read_copy(&text_of(it)?, &slashed(&it.name))));
    scenarios.flatten().map(|scenario| (scenario.id.clone(), scenario)).collect()
}

fn shown(settings: &Settings) -> BTreeMap<String, String> {
    let all = settings.device().settings().iter();
    all.map(|it| (it.name.clone(), exact(settings.get(it), it.unit))).collect()
}

/// Not rounded, which could hide a change.
fn exact(value: f64, unit: &str) -> String {
    format!("{value} {unit}").trim_end().to_owned()
}

fn files(
    sources: &[Source],
    text_of: impl Fn(&Source) -> Option<String>,
) -> BTreeMap<String, File> {
    let by_meaning = [CONFIG_FILE.into(), Path::new(FEATURES).join(Requirements::FILE)];
    let others = sources.iter().filter(|it| {
        ![Role::Firmware, Role::Feature].contains(&it.role) && !by_meaning.contains(&it.name)
    });
    let file = |source: &Source| {
        let is_toml = source.name.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        let text = (is_toml && source.role != Role::Recording).then(|| text_of(source)).flatten();
        let lines = text.iter().flat_map(|text| text.lines()).map(str::trim);
        let lines = lines.filter(|it| !it.is_empty() && !it.starts_with('#')).map(String::from);
        let file = File { sha256: source.sha256.clone(), lines: lines.collect() };
        (slashed(&source.name), file)
    };
    others.map(file).collect()
}

#[derive(Default)]
struct Changes(Vec<Regression>);

impl Changes {
    fn note(&mut self, subject: &str, what: &str, before: Option<String>, now: Option<String>) {
        if before != now {
            let [before, now] = [before, now].map(|it| it.unwrap_or_else(|| ABSENT.to_owned()));
            self.0.push(Regression { scenario: subject.into(), what: what.into(), before, now });
        }
    }

    fn note_lines(
        &mut self,
        subject: &str,
        what: &str,
        before: &[String],
        now: &[String],
        most: usize,
    ) {
        let diff = capture_diff_slices(Algorithm::Myers, before, now);
        let differing = diff.iter().filter(|it| it.tag() != DiffTag::Equal);
        let mut pairs = differing.flat_map(|it| {
            let (before, now) = (&before[it.old_range()], &now[it.new_range()]);
            let quoted = |lines: &[String], at: usize| lines.get(at).map(|it| format!("`{it}`"));
            (0..before.len().max(now.len())).map(move |at| (quoted(before, at), quoted(now, at)))
        });
        pairs.by_ref().take(most).for_each(|(before, now)| self.note(subject, what, before, now));
        let rest = Some(pairs.count()).filter(|count| *count > 0);
        self.note(subject, "further changed lines", None, rest.map(|count| count.to_string()));
    }
}

pub fn changes(before: &Tested, now: &Tested) -> Vec<Regression> {
    let mut changes = Changes::default();
    of_rig(&mut changes, before, now);
    let [was, is] = [before, now].map(|it| requirements(&it.results.requirements));
    for (id, was, is) in paired(&was, &is) {
        changes.note(
            id,
            was.or(is).map_or("", |it| it.0),
            was.map(|it| it.1.clone()),
            is.map(|it| it.1.clone()),
        );
    }
    of_scenarios(&mut changes, before, now);
    of_files(&mut changes, before, now);
    changes.0
}

/// The first release had one.
fn devices(results: &Results) -> String {
    if results.devices.is_empty() {
        Device::usual().name.clone()
    } else {
        results.devices.join(", ")
    }
}

fn of_rig(changes: &mut Changes, before: &Tested, now: &Tested) {
    let choices = |Tested { results, budget_runs, explore_hours, .. }: &Tested| {
        [
            ("target", Some(results.target.to_string())),
            ("device", Some(devices(results))),
            ("real time", Some(results.realtime.to_string())),
            ("seed", Some(results.seed.to_string())),
            ("version of gaitrig", Some(results.gaitrig_version.clone())),
            ("hours of exploring", explore_hours.map(|it| it.to_string())),
            ("runs to search a range with", budget_runs.map(|it| it.to_string())),
        ]
    };
    for ((what, was), (_, is)) in choices(before).into_iter().zip(choices(now)) {
        changes.note("the rig", what, was, is);
    }
    let defaults = shown(&Settings::default());
    for (name, was, is) in paired(&before.settings, &now.settings) {
        // A setting that the earlier release lacked stood at what is now its default.
        changes.note("the rig", name, was.or(defaults.get(name)).cloned(), is.cloned());
    }
}

/// By ID, the kind and the wording of each hazard and requirement.
fn requirements(all: &Requirements) -> BTreeMap<String, (&'static str, String)> {
    let hazards =
        all.hazards.iter().map(|it| (it.id.clone(), ("hazard", format!("`{}`", it.text))));
    let requirements = all.requirements.iter().map(|it| {
        let guarded =
            if it.hazards.is_empty() { "no hazard".to_owned() } else { it.hazards.join(", ") };
        (it.id.clone(), ("requirement", format!("`{}`, against {guarded}", it.text)))
    });
    hazards.chain(requirements).collect()
}

fn of_scenarios(changes: &mut Changes, before: &Tested, now: &Tested) {
    for (id, was, is) in paired(&before.entries(), &now.entries()) {
        let Some((was, is)) = was.zip(is) else {
            // With its steps, since one that is gone and one that is new may be one renamed.
            let whole = |it: &Entry| format!("\"{}\": `{}`", it.name, it.steps.join("`, `"));
            changes.note(id, was.or(is).map_or("", |it| it.kind), was.map(whole), is.map(whole));
            continue;
        };
        changes.note_lines(id, "step", &was.steps, &is.steps, usize::MAX);
        let tags = |it: &Entry| (!it.tags.is_empty()).then(|| format!("@{}", it.tags.join(" @")));
        changes.note(id, "tags", tags(was), tags(is));
    }
}

fn of_files(changes: &mut Changes, before: &Tested, now: &Tested) {
    let hash = |sha256: &String| format!("SHA-256 {sha256:.12}");
    for (name, was, is) in paired(&before.files, &now.files) {
        changes.note(name, "file", was.map(|it| hash(&it.sha256)), is.map(|it| hash(&it.sha256)));
        let [was, is] = [was, is].map(|file| file.map_or(&[][..], |it| &it.lines));
        changes.note_lines(name, "line", was, is, MAX_CHANGED_LINES);
    }
    for (name, was, is) in paired(&before.built_in, &now.built_in) {
        if let Some((was, is)) = was.zip(is) {
            changes.note(name, "file", Some(hash(was)), Some(hash(is)));
        }
    }
}

/// Each key of either map, with its value in each.
fn paired<'a, T>(
    before: &'a BTreeMap<String, T>,
    now: &'a BTreeMap<String, T>,
) -> impl Iterator<Item = (&'a String, Option<&'a T>, Option<&'a T>)> {
    let keys: BTreeSet<&String> = before.keys().chain(now.keys()).collect();
    keys.into_iter().map(|key| (key, before.get(key), now.get(key)))
}
