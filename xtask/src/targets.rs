//! The bundled suite passes on sim, exec and emu, with the same trace hashes.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::Value;

use crate::outcome::{first_of_each_file, matching_names, scenarios_in, verdict};
use crate::shell::{Result, command, output, release_programs, target_folder};

/// On emu, only the first scenario of each feature file and the `@timing` ones, unless `is_full`.
pub fn compare(image: &Path, is_full: bool) -> Result<()> {
    let [gaitrig, host] = release_programs()?;
    let run = |name: &str, firmware: Option<&Path>, options: &[&str]| -> Result<Vec<Value>> {
        let out = target_folder().join("suite").join(name);
        let mut run = command(&gaitrig, &["run", "--out"]);
        run.arg(&out)
            .args(options)
            .args(firmware.iter().flat_map(|path| [Path::new("--firmware"), path]));
        eprintln!("{name}: {}", verdict(&output(&mut run)?));
        scenarios_in(&out)
    };
    output(&mut command(&gaitrig, &["lint", "--deny-warnings"]))?;
    let sim = run("sim", None, &[])?;
    expect_same(&sim, &run("exec", Some(&host), &["--target", "exec"])?, "exec")?;
    if is_full {
        return expect_same(&sim, &run("emu", Some(image), &["--target", "emu"])?, "emu");
    }
    let firsts = first_of_each_file(&sim);
    let emu = run("emu", Some(image), &["--target", "emu", "--name", &matching_names(&firsts)])?;
    expect_same(&firsts, &emu, "emu")?;
    run("emu-timing", Some(image), &["--target", "emu", "--tags", "@timing"]).map(drop)
}

fn expect_same(on_sim: &[Value], on_other: &[Value], target: &str) -> Result<()> {
    let hashes = |scenario: &Value| (scenario["trace_hash"].clone(), scenario["points"].clone());
    let other: BTreeMap<_, _> =
        on_other.iter().map(|scenario| (scenario["id"].to_string(), hashes(scenario))).collect();
    let differs = |scenario: &&Value| {
        scenario["trace_hash"].is_null()
            || other.get(&scenario["id"].to_string()) != Some(&hashes(scenario))
    };
    match on_sim.iter().find(differs) {
        Some(scenario) => {
            Err(format!("{} has another trace on {target} than on sim", scenario["name"]).into())
        }
        None => Ok(()),
    }
}
