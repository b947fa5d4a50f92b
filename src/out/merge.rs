//! Joins the results of a run's shards into those that one run would have given.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use gaitrig_text::{Problem, write_atomically};

use super::OutFolder;
use crate::feature::Shard;
use crate::results::{Played, Results, RuleResult};
use crate::stop::Stop;

struct Part<'a> {
    folder: &'a Path,
    shard: Shard,
    results: Results,
}

/// Writes the merged results to `out`, and nothing unless every shard is there, whole and alike.
pub fn merge(folders: &[PathBuf], out: &Path) -> Result<Results, Stop> {
    let is_out = |folder: &&PathBuf| {
        folder.canonicalize().is_ok_and(|it| out.canonicalize().is_ok_and(|out| out == it))
    };
    if let Some(folder) = folders.iter().find(is_out) {
        let problem = Problem::new("--out is one of the folders to merge");
        return Err(problem.in_file(folder).help("give another --out").into());
    }
    let out = OutFolder::claim(out)?;
    let parts = folders.iter().map(|folder| Part::load(folder)).collect::<Result<Vec<_>, _>>()?;
    let parts = in_order(parts)?;
    expect_same_files(&parts)?;
    let mut merged = parts[0].results.clone();
    (merged.scope.shard, merged.scenarios) = (None, Vec::new());
    for Part { folder, results, .. } in &parts {
        results.scenarios.iter().try_for_each(|it| it.checked_trace(folder).map(drop))?;
        merged.scenarios.extend_from_slice(&results.scenarios);
        merged.add_caveats(&results.caveats);
    }
    merged.scenarios.sort_by_key(|scenario| scenario.position);
    for Part { folder, results, .. } in &parts {
        for name in results.scenarios.iter().flat_map(|scenario| &scenario.trace) {
            write_atomically(&out.path().join(name), |copy| {
                io::copy(&mut File::open(folder.join(name))?, copy).map(drop)
            })?;
        }
    }
    merged.conclude();
    out.write(&merged)?;
    Ok(merged)
}

impl<'a> Part<'a> {
    fn load(folder: &'a Path) -> Result<Self, Problem> {
        let results = Results::load_finished(folder)?;
        let Some(shard) = results.scope.shard else {
            let problem = Problem::new("these results are not a shard's");
            return Err(problem.in_file(folder).help("merge what `run --shard I/N` has written"));
        };
        Ok(Self { folder, shard, results })
    }

    /// What keeps this shard and `first` from being parts of one run.
    fn mismatch(&self, first: &Self) -> Option<&'static str> {
        let (a, b) = (&self.results, &first.results);
        // The same image may lie under another name on another rig.
        let [firmware_a, firmware_b] =
            [a, b].map(|it| (&it.firmware.sha256, &it.firmware.build_id, &it.firmware.name));
        let [rules_a, rules_b] = [a, b].map(|it| it.rules.iter().map(RuleResult::untried));
        let differences = [
            (
                (&a.gaitrig_version, a.format) != (&b.gaitrig_version, b.format),
                "another version of gaitrig",
            ),
            (a.target != b.target, "another target"),
            (firmware_a != firmware_b, "other firmware"),
            (a.seed != b.seed, "another seed"),
            (a.realtime != b.realtime, "another choice of --realtime"),
            (self.shard.count != first.shard.count, "another number of shards"),
            (
                (&a.scope.selection, a.scope.is_whole_project)
                    != (&b.scope.selection, b.scope.is_whole_project),
                "another filter",
            ),
            (a.requirements != b.requirements, "other requirements"),
            (!rules_a.eq(rules_b), "other rules"),
            (
                (&a.scope.suite_hash, a.scope.scenario_count, &a.left_out)
                    != (&b.scope.suite_hash, b.scope.scenario_count, &b.left_out),
                "another suite",
            ),
        ];
        differences.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

/// The suite's hash knows the contents of its files, but not which name each has.
fn expect_same_files(parts: &[Part]) -> Result<(), Problem> {
    let mut seen = BTreeMap::new();
    for Part { folder, results, .. } in parts {
        for Played { file, sha256 } in results.scenarios.iter().flat_map(|it| &it.played) {
            if *seen.entry(file).or_insert(sha256) != sha256 {
                let problem =
                    Problem::new(format!("this shard played another {file} than the rest"));
                return Err(problem.in_file(folder).help("run every shard from one checkout"));
            }
        }
    }
    Ok(())
}

/// Each shard once, from the first to the last.
fn in_order(parts: Vec<Part>) -> Result<Vec<Part>, Problem> {
    let Some(first) = parts.first() else { return Err(Problem::new("there is nothing to merge")) };
    if let Some((part, what)) = parts.iter().find_map(|it| Some((it, it.mismatch(first)?))) {
        let problem =
            Problem::new(format!("this shard ran with {what} than {}", first.folder.display()));
        return Err(problem
            .in_file(part.folder)
            .help("run every shard from one checkout, with one image and the same options"));
    }
    let count = first.shard.count;
    let mut by_index = BTreeMap::new();
    for part in parts {
        let (shard, folder) = (part.shard, part.folder);
        if let Some(earlier) = by_index.insert(shard.index, part) {
            let problem = Problem::new(format!("shard {shard} is repeated"))
                .note(format!("it is also in {}", earlier.folder.display()));
            return Err(problem.in_file(folder).help("name each shard once"));
        }
    }
    if let Some(index) = (1..=count).find(|index| !by_index.contains_key(index)) {
        let problem = Problem::new(format!("shard {} is missing", Shard { index, count }))
            .note(format!("{} of the {count} are here", by_index.len()));
        return Err(problem.help("name the folder of every shard"));
    }
    Ok(by_index.into_values().collect())
}
