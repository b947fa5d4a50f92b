//! How many runs `gaitrig search` needs to find a planted fault, steered and by uniform sampling.

use super::{Figure, Scratch};
use crate::shell::{self, Result, cargo, target_folder};

const SEEDS: u64 = 10;
const SCENARIO: &str = "Scenario: A request at any moment
Given the motion \"level-walk\"
And the seed is 1
And the walking speed is any value between 0.6 m/s and 1.6 m/s
And the wearer weighs any value between 50 kg and 90 kg
When \"level\" is requested at any time between 0.3 s and 1.5 s
And the rig runs for 1.6 s
Then from the request to 80 ms after the request, the largest difference between the knee angle and the knee reference is below 22.5 deg
";

pub fn against_uniform(scratch: &Scratch) -> Result<Vec<Figure>> {
    shell::run(&mut cargo(&[
        "build",
        "--release",
        "--locked",
        "--package",
        "gaitrig-host",
        "--example",
        "planted_fault",
    ]))?;
    let firmware = target_folder().join("release/examples/planted_fault");
    scratch.feature(SCENARIO)?;
    // The fault must be what is found: the reference firmware passes.
    shell::run(&mut scratch.command(&["search", "--budget", "1000"]))?;
    let mean_runs = |strategy: &str| -> Result<f64> {
        let runs = |seed: u64| -> Result<f64> {
            let arguments = [
                "search",
                "--target",
                "exec",
                "--budget",
                "5000",
                "--strategy",
                strategy,
                "--seed",
                &seed.to_string(),
            ];
            scratch.command(&arguments).arg("--firmware").arg(&firmware).status()?;
            let found = scratch.json("search.json")?;
            found["scenarios"][0]["runs"]
                .as_f64()
                .filter(|_| found["outcome"] == "failed")
                .ok_or("the planted fault was not found".into())
        };
        Ok((1..=SEEDS).map(runs).sum::<Result<f64>>()? / SEEDS as f64)
    };
    let (steered, uniform) = (mean_runs("steered")?, mean_runs("uniform")?);
    let measured = format!("{steered:.0} steered, {uniform:.0} uniform");
    Ok(vec![Figure {
        what: "mean runs to find a planted fault",
        measured,
        target: Some(("fewer when steered", steered < uniform)),
    }])
}
