//! A model file: values for the firmware's parameters, to write over the link.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use gaitrig_bench::DeclaredParameter;
use gaitrig_text::{Format, Problem, did_you_mean};
use serde::Deserialize;
use toml::{Spanned, Value};

use super::library::Named;
use crate::feature::Scenario;
use crate::project::{Project, bundled};
use crate::words::Vocabulary;

const FORMAT: Format = Format::up_to(1);

pub struct Model {
    pub parameters: Vec<(u8, Vec<f32>)>,
    pub file: Option<PathBuf>,
    pub bundled: Option<bundled::File>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    #[serde(rename = "format")]
    _format: u32,
    #[serde(rename = "kind")]
    _kind: Option<String>,
    #[serde(rename = "about")]
    _about: Option<toml::Table>,
    parameters: BTreeMap<String, Spanned<Value>>,
}

pub fn load(
    project: &Project,
    scenario: &Scenario,
    name: &str,
    vocabulary: &Vocabulary,
) -> Result<Model, Problem> {
    let named = Named::find(project, scenario, "models", name, "model")?;
    let parsed = parse(&named.text()?, vocabulary);
    Ok(match named {
        Named::OnDisk(path) => {
            let parameters = parsed.map_err(|problem| problem.in_file(&path))?;
            Model { parameters, file: Some(path), bundled: None }
        }
        Named::Bundled(file) => {
            let parameters = parsed.map_err(|problem| problem.in_file(file.name()))?;
            Model { parameters, file: None, bundled: Some(file) }
        }
    })
}

fn parse(text: &str, vocabulary: &Vocabulary) -> Result<Vec<(u8, Vec<f32>)>, Problem> {
    let stored: Stored = FORMAT.parse_toml(text)?;
    if stored.parameters.is_empty() {
        return Err(
            Problem::new("this model sets no parameter").help("make it again with `gaitrig fit`")
        );
    }
    let mut names = BTreeSet::new();
    if let Some((name, value)) =
        stored.parameters.iter().find(|(it, _)| !names.insert(it.to_lowercase()))
    {
        let problem = Problem::new(format!("\"{name}\" is set twice"));
        return Err(problem.at_span(text, value.span()).help("keep one of the two"));
    }
    let read = |(name, value): (&String, &Spanned<Value>)| {
        let mut declared = (0..=u8::MAX).zip(&vocabulary.parameters);
        let Some((index, parameter)) = declared.find(|(_, it)| it.name.eq_ignore_ascii_case(name))
        else {
            let help = did_you_mean(name, vocabulary.parameters.iter().map(|it| it.name.as_str()));
            return Err(
                Problem::new(format!("the firmware has no parameter \"{name}\"")).help(help)
            );
        };
        Ok((index, numbers(value.get_ref(), parameter)?))
    };
    stored
        .parameters
        .iter()
        .map(|entry| read(entry).map_err(|it| it.at_span(text, entry.1.span())))
        .collect()
}

fn numbers(value: &Value, parameter: &DeclaredParameter) -> Result<Vec<f32>, Problem> {
    let DeclaredParameter { name, lowest, highest, elements, .. } = parameter;
    let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
    let number = |value: &Value| {
        let number = value.as_float().or(value.as_integer().map(|it| it as f64))? as f32;
        (*lowest..=*highest).contains(&number).then_some(number)
    };
    let numbers: Option<Vec<f32>> = values.iter().map(number).collect();
    numbers.filter(|numbers| numbers.len() == usize::from(*elements)).ok_or_else(|| {
        Problem::new(format!(
            "\"{name}\" takes {elements} number(s), each from {lowest} to {highest}"
        ))
        .help("correct it, or make the model again with `gaitrig fit`")
    })
}
