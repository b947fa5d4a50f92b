//! Reports of results that no run of the reference firmware gives.

mod browser;
mod in_browser;
mod wearer;

use gaitrig_trace::{Channel, Signal, Source, Trace};
use rstest::rstest;
use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::project::{Requirements, TargetName};
use crate::results::{CheckResult, LeftOut, Outcome, ScenarioResult};
use crate::verdict::Verdict;

struct Sample {
    folder: TempDir,
    results: Results,
}

fn quantity(name: &str, unit: &str, values: Vec<f32>) -> Channel {
    Channel { signal: Signal::quantity(name, Source::Firmware, unit), values }
}

fn trace_of(values: Vec<f32>) -> Trace {
    Trace { channels: vec![quantity("pressure", "bar", values)], markers: Vec::new() }
}

fn verdict(held: bool) -> Verdict {
    let verdict = Verdict::new(held, 1, "seen".into());
    verdict.with_margin(if held { 1.0 } else { -1.0 }, "bar", 4.0).showing(&["pressure"], vec![4.0])
}

impl Sample {
    fn new() -> Self {
        let mut results = Results::new(TargetName::Exec, 1, Requirements::default());
        results.scope.is_whole_project = true;
        Self { folder: TempDir::new().unwrap(), results }
    }

    fn add(&mut self, id: &str, verdict: Verdict, trace: Option<&Trace>) -> &mut ScenarioResult {
        let name = format!("{}.mcap", self.results.scenarios.len());
        trace.inspect(|trace| trace.save(&self.folder.path().join(&name)).unwrap());
        let mut result: ScenarioResult = serde_json::from_value(json!({
            "id": id, "position": 0, "feature": "F", "name": id, "file": "a.feature", "line": 1,
            "tags": [], "requirements": [], "outcome": verdict.outcome, "reasons": [], "steps": [],
            "ticks": trace.map_or(0, Trace::ticks), "trace": trace.map(|_| name),
            "trace_hash": trace.map(Trace::hash), "derived": [], "notes": [], "checks": [], "points": [],
        }))
        .unwrap();
        result.checks.push(CheckResult {
            rule: None,
            step: format!("check of {id}"),
            line: 2,
            verdict,
        });
        self.results.scenarios.push(result);
        self.results.conclude();
        self.results.scenarios.last_mut().unwrap()
    }

    fn html(&self, extras: &Extras) -> String {
        write(self.folder.path(), &self.results, extras).unwrap();
        std::fs::read_to_string(self.folder.path().join(FILE)).unwrap()
    }
}

#[track_caller]
fn assert_in_order(html: &str, parts: &[&str]) {
    let mut rest = &html[html.find("<body>").unwrap()..html.find("<footer>").unwrap()];
    for part in parts {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("no {part} in {rest}")).1;
    }
}

#[rstest]
#[case::as_it_is(|_: &mut Results| {}, "Passed")]
#[case::killed(|it: &mut Results| it.complete = false, "Not finished")]
#[case::empty(|it: &mut Results| it.scenarios.clear(), "Not exercised")]
#[case::at_odds(|it: &mut Results| it.scenarios[0].outcome = Outcome::Failed, "Failed")]
fn only_a_whole_pass_is_headed_passed(#[case] change: fn(&mut Results), #[case] headline: &str) {
    let mut sample = Sample::new();
    sample.add("a", verdict(true), None);
    change(&mut sample.results);
    assert_in_order(&sample.html(&Extras::default()), &[&format!("<h1>{headline}</h1>")]);
}

#[test]
fn the_gate_leads_with_its_own_verdict_and_its_waivers() {
    let mut sample = Sample::new();
    sample.add("a", verdict(true), None);
    let waiver =
        Waiver { scenario: "a".into(), fault: Some("expired".into()), ..Waiver::default() };
    let wrong = SelfCheck { name: "c".into(), expected: Outcome::Failed, outcome: Outcome::Passed };
    let gate = Gate {
        passed: false,
        findings: vec!["REQ-X has no scenario".into()],
        waivers: vec![waiver],
        record: vec![("Tester".into(), "QA".into())],
        self_check: vec![wrong],
        exploration: None,
        baseline: Some(Baseline {
            name: "v1".into(),
            regressions: vec![Regression { now: "2 deg".into(), ..Regression::default() }],
            changes: vec![Regression { now: "43 kg".into(), ..Regression::default() }],
        }),
    };
    let html = sample.html(&Extras { gate: Some(gate), ..Extras::default() });
    let parts = ["<h1>Gate failed", "expired", "REQ-X", "Firmware", "v1", "2 deg", "QA", ">wrong<"];
    assert_in_order(&html, &parts);
}

#[test]
fn a_sabotage_that_survives_leads_the_page_and_the_matrix() {
    let mut sample = Sample::new();
    sample.add("a", verdict(true), None);
    let sabotage =
        |name: &str, caught_by| Sabotage { name: name.into(), caught_by, ..Default::default() };
    let sabotages = vec![sabotage("seen", vec!["a".into()]), sabotage("unseen", Vec::new())];
    let html = sample.html(&Extras { sabotages, ..Extras::default() });
    assert_in_order(&html, &["<h1>1 of 2 sabotages survived", ">unseen<", ">seen<", "#s-a"]);
}

#[test]
fn margins_are_ranked_across_units() {
    let mut sample = Sample::new();
    sample.add("roomy", verdict(true).with_margin(1.0, "A", 2.0), None);
    sample.add("tight", verdict(true).with_margin(30.0, "deg/s", 600.0), None);
    let html = sample.html(&Extras::default());
    assert_in_order(&html, &["5.0 %", "30 deg/s", "50.0 %", "1 A", "id=\"scenarios\""]);
}

#[test]
fn a_hazard_with_any_gap_under_it_has_not_passed() {
    let mut sample = Sample::new();
    let hazards = ["H1", "H2", "H3", "H4", "H5"].map(|id| json!({ "id": id, "text": "" }));
    let links = [("R1", "H1"), ("R2", "H2"), ("R3", "H2"), ("R4", "H3"), ("R5", "H4")];
    let requirements =
        links.map(|(id, hazard)| json!({ "id": id, "text": "", "hazards": [hazard] }));
    sample.results.requirements =
        serde_json::from_value(json!({ "hazards": hazards, "requirements": requirements }))
            .unwrap();
    sample.add("a", verdict(true), None).requirements =
        ["R1", "R2", "R4", "R5"].map(Into::into).into();
    sample.add("b", verdict(false), None).requirements = vec!["R5".into()];
    let [id, feature, name, file, reason] = ["c"; 5].map(String::from);
    let requirements = vec!["R4".into()];
    sample.results.left_out.push(LeftOut { id, feature, name, file, requirements, reason });
    let html = sample.html(&Extras::default());
    let standings = ["passed", "partly shown", "partly shown", "failed", "no requirement"];
    for (hazard, standing) in (1..).zip(standings) {
        let row = html.split_once(&format!("<b>H{hazard}</b>")).unwrap().1;
        let row = row.split_once("</tr>").unwrap().0;
        assert!(row.contains(&format!(">{standing}<")), "H{hazard}: {row}");
    }
    assert_in_order(
        &html,
        &["1 more left out", "<b>R3</b>", "no scenario", "<b>R4</b>", "left out"],
    );
}

#[test]
fn a_trace_that_is_missing_damaged_or_another_is_not_drawn() {
    let mut sample = Sample::new();
    for id in ["missing", "damaged", "swapped"] {
        sample.add(id, verdict(true), Some(&trace_of(vec![1.0; 50])));
    }
    sample.add("none", verdict(true), None);
    let path = |name: &str| sample.folder.path().join(name);
    std::fs::remove_file(path("0.mcap")).unwrap();
    std::fs::write(path("1.mcap"), &std::fs::read(path("1.mcap")).unwrap()[..300]).unwrap();
    trace_of(vec![2.0; 50]).save(&path("2.mcap")).unwrap();
    let html = sample.html(&Extras::default());
    let parts =
        ["3 scenarios with a trace", "cannot read", "is damaged", "hash differs", "no trace"];
    assert_in_order(&html, &parts);
    assert!(!html.contains("application/json"));
}

#[test]
fn sheets_made_during_the_run_give_the_same_file() {
    let (mut sample, sheets) = (Sample::new(), Sheets::for_run_of(2));
    let trace = trace_of((0..900).map(|tick| tick as f32).collect());
    sheets.add(sample.add("a", verdict(true), Some(&trace)), &trace);
    sheets.add(sample.add("b", verdict(false), Some(&trace)), &trace);
    let from_files = sample.html(&Extras::default());
    std::fs::remove_file(sample.folder.path().join("0.mcap")).unwrap();
    write_from(&sheets, sample.folder.path(), &sample.results, &Extras::default()).unwrap();
    assert!(std::fs::read_to_string(sample.folder.path().join(FILE)).unwrap() == from_files);
}

#[test]
fn three_hundred_scenarios_of_noise_stay_under_ten_megabytes() {
    // Noise packs worst, and a failure has the most digits and points.
    let noise =
        |seed: u32| (0..2000_u32).map(move |it| (it + seed).wrapping_mul(2_654_435_761) as f32);
    let names = ["pressure", "knee angle", "knee reference", "motor current", "foot load"];
    let channels = (0..).zip(names).map(|(seed, name)| quantity(name, "", noise(seed).collect()));
    let mut sample = Sample::new();
    let trace = Trace { channels: channels.collect(), markers: Vec::new() };
    let scenario = sample.add("a", verdict(false), Some(&trace)).clone();
    sample.results.scenarios = vec![scenario; 300];
    let bytes = sample.html(&Extras::default()).len();
    assert!((3_000_000..10_000_000).contains(&bytes), "{bytes}");
}
