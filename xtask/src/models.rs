//! `cargo xtask models`: fits the default models to the bundled motions, and compiles them into
//! the firmware.

use std::fmt::Write;
use std::fs;

use crate::shell::{self, Result, root};

const DEFAULTS: &str = "firmware/control/src/reference/defaults.rs";
/// Each model's name, and the arguments of `gaitrig fit`. The speeds are the planner's paper's.
const FITS: [(&str, &str); 5] = [
    ("level", "clme scenarios/level-walk.toml --speed 0.6,0.9,1.2,1.4,1.6 --ridge 0.02"),
    (
        "by-speed",
        "clme scenarios/level-walk.toml --speed 0.6,0.9,1.2,1.4,1.6 --ridge 0.02 --by-speed",
    ),
    ("stair-ascent", "clme scenarios/stair-ascent.toml --activity stair-ascent --ridge 0.02"),
    ("stair-descent", "clme scenarios/stair-descent.toml --activity stair-descent --ridge 0.02"),
    ("planner", "planner scenarios/level-walk.toml --speed 0.6,0.9,1.2,1.4,1.6"),
];

pub fn run(arguments: &[String]) -> Result<()> {
    if !arguments.is_empty() {
        return Err("usage: cargo xtask models".into());
    }
    // Built once: `cargo run` would build again after each fit, since the models are bundled.
    shell::run(&mut shell::cargo(&["build", "--bin", "gaitrig"]))?;
    let gaitrig = shell::target_folder().join("debug/gaitrig");
    for (name, arguments) in FITS {
        let out = ["--out", &model_path(name)];
        shell::run(shell::command(&gaitrig, &["fit"]).args(arguments.split(' ')).args(out))?;
    }
    fs::write(root().join(DEFAULTS), defaults()?)?;
    println!("wrote {DEFAULTS}");
    Ok(())
}

fn model_path(name: &str) -> String {
    format!("scenarios/models/default-{name}.toml")
}

/// The Rust source of what the model files hold.
fn defaults() -> Result<String> {
    let mut parameters = toml::Table::new();
    for (name, _) in FITS {
        let model: toml::Table = fs::read_to_string(root().join(model_path(name)))?.parse()?;
        let table = model.get("parameters").and_then(toml::Value::as_table);
        parameters.extend(table.ok_or("a model has no parameters")?.clone());
    }
    let value = |name: &str| parameters.get(name).ok_or(format!("no model sets \"{name}\""));

    let mut source = String::from(
        "//! The default models. `cargo xtask models` writes this file from `scenarios/models/`.\n\n\
         #![allow(clippy::approx_constant, reason = \"a fitted number may resemble one\")]\n\n\
         use super::clme::{BySpeed, Regression};\nuse super::planner::Model;\n\n\
         #[rustfmt::skip]\npub const CLME: [Regression; 3] = [\n",
    );
    for activity in ["level", "stair ascent", "stair descent"] {
        writeln!(source, "    Regression {{")?;
        for row in ["angle", "velocity", "noise"] {
            writeln!(source, "        {row}: {},", value(&format!("clme {activity} {row}"))?)?;
        }
        writeln!(source, "    }},")?;
    }
    let array = |name: &str| value(name)?.as_array().ok_or(format!("\"{name}\" is no array"));
    let line = |values: &[toml::Value]| {
        values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
    };
    writeln!(source, "];\n\n#[rustfmt::skip]\npub const CLME_BY_SPEED: BySpeed = BySpeed {{")?;
    let cadences = array("clme by speed cadence")?;
    writeln!(source, "    cadences_spm: [{}],\n    regressions: [", line(cadences))?;
    for speed in 0..cadences.len() {
        writeln!(source, "        Regression {{")?;
        for row in ["angle", "velocity", "noise"] {
            let all = array(&format!("clme by speed {row}"))?;
            let width = all.len() / cadences.len();
            writeln!(source, "            {row}: [{}],", line(&all[speed * width..][..width]))?;
        }
        writeln!(source, "        }},")?;
    }
    writeln!(source, "    ],\n}};\n\n#[rustfmt::skip]\npub const PLANNER: Model = Model {{")?;
    writeln!(source, "    speed_weights: {},", value("planner speed weights")?)?;
    writeln!(source, "    speeds_m_s: {},", value("planner speeds")?)?;
    writeln!(source, "    first_stride_s: {},\n    knee_deg: [", value("planner first stride")?)?;
    let knee = array("planner knee")?;
    for curve in knee.chunks(knee.len() / array("planner speeds")?.len()) {
        let lines: Vec<_> = curve.chunks(8).map(line).collect();
        writeln!(source, "        [{}],", lines.join(",\n         "))?;
    }
    writeln!(source, "    ],\n}};")?;
    Ok(source)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `tests/e2e/fit.rs` shows that the model files are what their arguments give.
    #[test]
    fn the_firmware_has_the_models_that_these_fits_wrote() {
        let compiled = fs::read_to_string(root().join(DEFAULTS)).unwrap();
        assert_eq!(compiled, defaults().unwrap(), "run `cargo xtask models`");
        for (name, arguments) in FITS {
            let path = model_path(name);
            let model: toml::Table =
                fs::read_to_string(root().join(&path)).unwrap().parse().unwrap();
            let expected: Vec<_> =
                ["fit"].into_iter().chain(arguments.split(' ')).chain(["--out", &path]).collect();
            assert_eq!(model["about"]["arguments"], expected.into(), "run `cargo xtask models`");
        }
    }
}
