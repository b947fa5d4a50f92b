//! The kept defects, and the firmware's source with all of them in it, each behind its number.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fs;

use serde::Deserialize;

use crate::shell::{Result, root};

pub const SOURCE: &str = "firmware/control/src";
const PAST: &str = "crate::defect::Past { uptime_ms, state, earlier_state, state_ms, fault, \
    activity, activity_ms, activity_changes, request, new_request, link_gaps, .. }";
/// What keeps `Past` up to date: an expression of `control.rs`, and what to do before it.
const HOOKS: [(&str, &str); 2] = [
    ("self.sensing.read(sensors)", "crate::defect::begin_tick(self.first_tick)"),
    ("report.encode()", "crate::defect::end_tick(sensors, &report)"),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct List {
    format: u32,
    defect: Vec<Defect>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Defect {
    pub name: String,
    pub requirement: String,
    file: String,
    code: String,
    becomes: String,
    when: String,
}

/// The first has the number 1.
pub fn load() -> Result<Vec<Defect>> {
    match toml::from_str(&fs::read_to_string(root().join("xtask/defects/defects.toml"))?)? {
        List { format: 1, defect } => Ok(defect),
        List { format, .. } => Err(format!("defects.toml has format {format}, not 1").into()),
    }
}

/// The text of each file that differs from the firmware's, by its path below [`SOURCE`].
pub fn plant(defects: &[Defect]) -> Result<BTreeMap<String, String>> {
    let mut files = Files::default();
    // An expression is wrapped before those inside it, and what it becomes is filled in last, so
    // that no defect finds its code in another's.
    let mut numbered: Vec<_> = (1..).zip(defects).collect();
    numbered.sort_by_key(|(_, defect)| Reverse(defect.code.len()));
    for &(number, Defect { name, file, code, .. }) in &numbered {
        let wrapped = format!("(if <{number}> else {{ {code} }})");
        files.replace(file, code, &wrapped).map_err(|error| format!("\"{name}\": {error}"))?;
    }
    for (code, hook) in HOOKS {
        files.replace("control.rs", code, &format!("{{ {hook}; {code} }}"))?;
    }
    for (number, Defect { file, becomes, when, .. }) in numbered {
        let test = format!("|{PAST}| {{ use crate::defect::*; {when} }}");
        let branch = format!("crate::defect::strikes({number}, {test}) {{ {becomes} }}");
        files.replace(file, &format!("<{number}>"), &branch)?;
    }
    files.replace("lib.rs", "#![no_std]", "#![no_std]\n#![allow(warnings)]")?;
    files.replace("lib.rs", "mod control;", "mod control;\nmod defect;")?;
    files.0.insert("defect.rs".into(), fs::read_to_string(root().join("xtask/defects/switch.rs"))?);
    Ok(files.0)
}

#[derive(Default)]
struct Files(BTreeMap<String, String>);

impl Files {
    fn replace(&mut self, file: &str, old: &str, new: &str) -> Result<()> {
        let text = match self.0.remove(file) {
            Some(text) => text,
            None => fs::read_to_string(root().join(SOURCE).join(file))?,
        };
        let count = text.matches(old).count();
        if count != 1 {
            return Err(format!("{SOURCE}/{file} has `{old}` {count} times, not once").into());
        }
        self.0.insert(file.into(), text.replace(old, new));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_defect_still_finds_its_code_and_its_requirement() {
        let defects = load().unwrap();
        let planted: String = plant(&defects).unwrap().into_values().collect();
        assert_eq!(planted.matches("defect::strikes(").count(), defects.len());
        let requirements = fs::read_to_string(root().join("features/requirements.toml")).unwrap();
        for Defect { requirement, .. } in defects {
            assert!(requirements.contains(&format!("id = \"{requirement}\"")), "{requirement}");
        }
    }

    #[test]
    fn a_defect_whose_code_has_gone_is_named() {
        let mut defects = load().unwrap();
        defects[0].code = "gone()".into();
        let error = plant(&defects).unwrap_err().to_string();
        assert!(error.contains(&defects[0].name) && error.contains("0 times"), "{error}");
    }
}
