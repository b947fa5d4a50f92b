//! gaitrig's checks against RTAMT's, on one trace, for speed and for equal margins.

use serde_json::Value;

use super::{Figure, Scratch, walk};
use crate::shell::{self, Result, command, output};
use crate::tools;

const LENGTH_S: u32 = 600;
/// Enough that reading the trace, which RTAMT's time leaves out, is a small part of gaitrig's.
const REPEATS: usize = 250;
/// Samples are `f32`, and margins have seven digits.
const SAME_MARGIN: f64 = 1e-4;

const PAIRS: [(&str, &str); 4] = [
    ("the knee angle stays below 100 deg", "always(angle < 100)"),
    (
        "the motor current stays between -13 A and 13 A",
        "always((current + 13 >= 0) and (current <= 13))",
    ),
    ("the highest knee angle is above 40 deg", "eventually(angle > 40)"),
    (
        "the largest difference between the knee angle and the knee reference is below 60 deg",
        "always(abs(angle - reference) < 60)",
    ),
];

pub fn against_rtamt(scratch: &Scratch) -> Result<Vec<Figure>> {
    scratch.feature(&walk(LENGTH_S, ""))?;
    shell::run(&mut scratch.command(&["run"]))?;
    let trace = scratch
        .out()
        .join(scratch.json("results.json")?["scenarios"][0]["trace"].as_str().ok_or("no trace")?);
    let (trace, table) = (trace.to_string_lossy(), scratch.out().join("trace.csv"));
    shell::run(scratch.command(&["export", &trace, "--format", "csv", "--out"]).arg(&table))?;

    let mut rtamt = command(tools::python("rtamt.txt")?, &["xtask/rtamt_margins.py"]);
    let theirs: Value =
        serde_json::from_str(&output(rtamt.arg(&table).args(PAIRS.map(|(_, formula)| formula)))?)?;
    let their_s = theirs["seconds"].as_f64().ok_or("RTAMT gave no time")?;

    let steps = PAIRS.map(|(step, _)| format!("Then {step}\n")).concat();
    scratch.feature(&format!("Scenario: Checks\n{}", steps.repeat(REPEATS)))?;
    let our_s = scratch
        .measure(&["check", &trace, "features", "--out", "gaitrig-out/checked"])?
        .processor_s
        / REPEATS as f64;
    let ours = scratch.json("checked/results.json")?;
    for (index, (step, _)) in PAIRS.iter().enumerate() {
        let (our, their) =
            (&ours["scenarios"][0]["checks"][index]["margin"], &theirs["margins"][index]);
        if !our
            .as_f64()
            .zip(their.as_f64())
            .is_some_and(|(our, their)| (our - their).abs() < SAME_MARGIN)
        {
            return Err(format!("{step}: the margin is {our}, and RTAMT's is {their}").into());
        }
    }
    let millions = f64::from(LENGTH_S) / 1e3 * PAIRS.len() as f64;
    let measured = format!(
        "{:.0} ×: {:.0} against {:.1} million samples/s",
        their_s / our_s,
        millions / our_s,
        millions / their_s
    );
    Ok(vec![Figure {
        what: "checks on a stored trace against RTAMT, with equal margins",
        measured,
        target: Some(("100", their_s / our_s >= 100.0)),
    }])
}
