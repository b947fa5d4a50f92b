//! Reads what a run of gaitrig printed and wrote, and picks scenarios from it to run again.

use std::path::Path;

use serde_json::Value;

use crate::shell::{Result, read_json};

/// The line that sums up a run or a gate that passed.
pub fn verdict(printed: &str) -> &str {
    let is_verdict = |line: &&str| line.trim_start_matches("GATE ").starts_with("PASSED");
    printed.lines().rfind(is_verdict).unwrap_or_default()
}

/// The scenarios of the results in `out`. It is an error if there are none.
pub fn scenarios_in(out: &Path) -> Result<Vec<Value>> {
    let results = read_json(&out.join("results.json"))?;
    let scenarios = results["scenarios"].as_array().filter(|it| !it.is_empty());
    Ok(scenarios.ok_or(format!("no scenario ran for {}", out.display()))?.clone())
}

pub fn first_of_each_file(scenarios: &[Value]) -> Vec<Value> {
    scenarios.chunk_by(|a, b| a["file"] == b["file"]).map(|file| file[0].clone()).collect()
}

/// A regular expression for `--name` that matches just the names of `scenarios`.
pub fn matching_names(scenarios: &[Value]) -> String {
    let literal = |scenario: &Value| -> String {
        let name = scenario["name"].as_str().unwrap_or_default();
        name.chars().map(|letter| format!("\\x{{{:x}}}", u32::from(letter))).collect()
    };
    format!("^({})$", scenarios.iter().map(literal).collect::<Vec<_>>().join("|"))
}
