//! A model file: the firmware parameters that a fit found, and where they came from.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Clme,
    Planner,
}

impl Kind {
    /// Also the label of the firmware's controller.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clme => "clme",
            Self::Planner => "planner",
        }
    }
}

/// Displays as the file's TOML.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub kind: Kind,
    pub about: toml::Table,
    pub parameters: Vec<(String, Vec<f32>)>,
}

impl Model {
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, about: toml::Table::new(), parameters: Vec::new() }
    }

    /// Rounds at once, so that the model which is scored is the one in the file.
    pub(crate) fn set(&mut self, name: &str, values: impl IntoIterator<Item = f64>, decimals: u32) {
        let scale = f64::from(10_u32.pow(decimals));
        let rounded =
            values.into_iter().map(|value| ((value * scale).round() / scale + 0.0) as f32);
        self.parameters.push((name.to_owned(), rounded.collect()));
    }
}

impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        const PER_LINE: usize = 8;
        let listed = |values: &[f32]| {
            values.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>().join(", ")
        };
        writeln!(out, "format = 1\nkind = \"{}\"\n", self.kind.name())?;
        let about = toml::Table::from_iter([("about".to_owned(), self.about.clone().into())]);
        writeln!(out, "{}\n[parameters]", toml::to_string_pretty(&about).map_err(|_| fmt::Error)?)?;
        for (name, values) in &self.parameters {
            write!(out, "{} = ", toml::Value::from(name.as_str()))?;
            match values.len() {
                1 => writeln!(out, "{}", listed(values))?,
                ..=PER_LINE => writeln!(out, "[{}]", listed(values))?,
                _ => {
                    writeln!(out, "[")?;
                    // A table of five speeds' regressions keeps its rows.
                    let per_line = if values.len() % PER_LINE == 0 {
                        PER_LINE
                    } else {
                        values.len().div_ceil(5)
                    };
                    for line in values.chunks(per_line) {
                        writeln!(out, "    {},", listed(line))?;
                    }
                    writeln!(out, "]")?;
                }
            }
        }
        Ok(())
    }
}
