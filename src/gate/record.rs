//! The test record: the fields that IEC 62304 asks of one, for people and for programs.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use gaitrig_text::{Format, write_atomically};
use serde::Serialize;
use serde_json::{Value, json};

use super::anomalies::{Anomalies, place};
use super::bundle::Summary;
use super::ranges::Searched;
use super::sources::{Role, Source};
use super::{Order, digest, exploring, rules, title};
use crate::project::TargetName;
use crate::report::{Gate, Regression, Waiver};
use crate::results::{Outcome, Results, ScenarioResult};
use crate::terminal::counted;

pub const FILE: &str = "record.json";
pub const FORMAT: Format = Format::up_to(2);

pub struct Record<'a> {
    pub order: &'a Order<'a>,
    pub summary: &'a Summary,
    pub results: &'a Results,
    pub sources: &'a [Source],
    pub searched: &'a Searched,
    pub anomalies: &'a Anomalies,
    pub warnings: Vec<String>,
    pub key_id: String,
    /// What is known of sabotage, in a sentence.
    pub mutation: String,
}

impl Record<'_> {
    /// Writes `record.json`, and gives the same fields as the report shows them.
    pub fn write(&self, gate: &Gate, bundle: &Path) -> io::Result<Vec<(String, String)>> {
        let Self { summary, results, .. } = self;
        let tool_sha256 = std::env::current_exe().and_then(|path| digest::of_file(&path)).ok();
        let differences = |list: &[Regression]| -> Vec<Value> {
            let entry = |Regression { scenario, what, before, now }: &Regression| json!({ "scenario": scenario, "what": what, "before": before, "now": now });
            list.iter().map(entry).collect()
        };
        let record = json!({
            "format": FORMAT.current,
            "procedure": {
                "description": self.procedure(),
                "features": self.named(Role::Feature).collect::<Vec<_>>(),
                "suite_hash": results.scope.suite_hash,
            },
            "result": { "outcome": summary.outcome, "findings": summary.findings, "warnings": self.warnings },
            "anomalies": self.anomalies(gate),
            "software_version": results.firmware,
            "configuration": self.configuration(),
            "tools": {
                "gaitrig_version": results.gaitrig_version,
                "gaitrig_sha256": tool_sha256,
                "host": host(),
                "validation": gate.self_check.iter().map(|it| {
                    json!({ "scenario": it.name, "expected": it.expected, "outcome": it.outcome })
                }).collect::<Vec<_>>(),
            },
            "rules": results.rules,
            "exemptions": rules::exemptions(results),
            "ranges": self.searched,
            "exploring": {
                "hours": self.order.explore_hours,
                "description": exploring::sentence(gate.exploration.as_ref(), self.order),
                "runs": gate.exploration.as_ref().map(|it| it.runs),
                "simulated_s": gate.exploration.as_ref().map(|it| it.simulated_s),
            },
            "mutation": self.mutation,
            "baseline": gate.baseline.as_ref().map(|baseline| json!({
                "name": baseline.name,
                "regressions": differences(&baseline.regressions),
                "changes": differences(&baseline.changes),
            })),
            "date": summary.date,
            "tester": summary.tester,
            "key_id": self.key_id,
        });
        write_json(&record, &bundle.join(FILE))?;
        Ok(self.rows(gate, tool_sha256))
    }

    fn procedure(&self) -> String {
        let first = match self.order.results {
            Some(_) => "results that were given to the gate, each trace hashed and judged anew",
            None => "a run by the gate",
        };
        format!(
            "After a self-check, {} in {}: first {first}, then a second run from the \
             bundle's copies, then a search of their ranges.",
            counted(self.results.scenarios.len(), "scenario"),
            counted(self.named(Role::Feature).count(), "feature file"),
        )
    }

    fn named(&self, role: Role) -> impl Iterator<Item = Value> {
        let sources = self.sources.iter().filter(move |source| source.role == role);
        sources.map(|source| json!({ "name": source.name, "sha256": source.sha256 }))
    }

    fn anomalous(&self) -> impl Iterator<Item = &ScenarioResult> {
        self.results.scenarios.iter().filter(|it| !self.anomalies.of(&it.id).is_empty())
    }

    fn anomalies(&self, gate: &Gate) -> Vec<Value> {
        let entry = |scenario: &ScenarioResult| {
            let runs = self.anomalies.of(&scenario.id);
            let waivers = gate.waivers.iter().filter(|waiver| waiver.scenario == scenario.id);
            let waivers = waivers.map(|Waiver { covers, reason, owner, expires, fault, .. }| {
                json!({ "covers": covers, "reason": reason, "owner": owner, "expiry": expires, "fault": fault })
            });
            let waivers: Vec<Value> = waivers.collect();
            let at_points = runs.iter().filter(|run| !run.values.is_empty()).flat_map(|run| {
                let of_checks =
                    run.broken.iter().map(|it| format!("{}: {}", it.step, it.verdict.detail));
                let all = run.reasons.iter().cloned().chain(of_checks);
                all.map(|complaint| format!("{}: {complaint}", place(run).trim_start()))
            });
            let at_points: BTreeSet<String> = at_points.collect();
            json!({
                "scenario": scenario.id,
                "name": scenario.name,
                "outcome": Outcome::worst(runs.iter().map(|run| run.outcome)),
                "crashed": runs.iter().any(|run| run.crashed),
                "seen": scenario.complaints().into_iter().chain(at_points).collect::<Vec<_>>(),
                "waiver": waivers.first(),
                "waivers": waivers,
            })
        };
        self.anomalous().map(entry).collect()
    }

    fn configuration(&self) -> Value {
        let settings = &self.order.project.config.settings;
        json!({
            "target": self.results.target,
            "interface": if self.results.firmware.at_pins { "pins" } else { "link" },
            "left_out": self.results.left_out,
            "untested_requirements": self.results.requirements_of_the_link(),
            "realtime": self.results.realtime,
            "seed": self.results.seed,
            "caveats": self.caveats(),
            "rig_file": self.named(Role::Rig).next(),
            "recordings": self.named(Role::Recording).collect::<Vec<_>>(),
            "devices": self.results.devices,
            "settings_of": settings.device().name,
            "settings": settings.device().settings().iter().map(|it| {
                json!({ "name": it.name, "value": settings.get(it), "unit": it.unit })
            }).collect::<Vec<_>>(),
        })
    }

    fn caveats(&self) -> Vec<&str> {
        let of_exec = "The firmware ran as a program on a PC. Its hash covers that one file, and \
                       no interpreter, library or other program that it calls on.";
        let of_target = self.results.caveats.iter().map(String::as_str);
        of_target.chain((self.results.target == TargetName::Exec).then_some(of_exec)).collect()
    }

    fn rows(&self, gate: &Gate, tool_sha256: Option<String>) -> Vec<(String, String)> {
        let Self { summary, results, .. } = self;
        let anomalies: Vec<String> = self.anomalous().map(title).collect();
        let listed =
            |all: &[String]| if all.is_empty() { "none".to_owned() } else { all.join("; ") };
        let firmware = &results.firmware;
        let build =
            firmware.build_id.as_ref().map(|id| format!(", build {id}")).unwrap_or_default();
        let left_out = summary
            .left_out
            .as_ref()
            .map(|it| format!(" Not tested, for want of a link: {it}."))
            .unwrap_or_default();
        let pace = if results.realtime || firmware.at_pins { "real time" } else { "lockstep" };
        let configuration = format!(
            "Target {}, in {pace}, seed {}. Tested {}.{left_out} {}",
            results.target,
            results.seed,
            firmware.interface(),
            self.caveats().join(" ")
        );
        let tool_sha256 = tool_sha256.as_deref().unwrap_or("unknown");
        let rows = [
            ("Procedure", self.procedure()),
            ("Result", summary.outcome.name().to_owned()),
            ("Anomalies", listed(&anomalies)),
            (
                "Software version",
                format!("{}{build}, SHA-256 {}", firmware.name, summary.firmware_sha256),
            ),
            ("Device", results.devices.join(", ")),
            ("Configuration", configuration),
            (
                "Tools",
                format!("gaitrig {} on {}, SHA-256 {tool_sha256}", results.gaitrig_version, host()),
            ),
            ("Exemptions", listed(&rules::exemptions(results))),
            ("Ranges", self.searched.sentence()),
            ("Exploring", exploring::sentence(gate.exploration.as_ref(), self.order)),
            ("Warnings", listed(&self.warnings)),
            ("Sabotage", self.mutation.clone()),
            ("Date", summary.date.clone()),
            ("Tester", summary.tester.clone()),
            ("Signing key", self.key_id.clone()),
        ];
        rows.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

fn host() -> String {
    format!("{} {}", std::env::consts::ARCH, std::env::consts::OS)
}

/// For a run of which the bundle keeps the verdicts and the hashes only.
pub fn write_without_traces(mut results: Results, path: &Path) -> io::Result<()> {
    results.scenarios.iter_mut().for_each(|scenario| scenario.trace = None);
    write_json(&results, path)
}

pub fn write_json(value: &impl Serialize, path: &Path) -> io::Result<()> {
    write_atomically(path, |file| {
        serde_json::to_writer_pretty(&mut *file, value)?;
        file.write_all(b"\n")
    })
}
