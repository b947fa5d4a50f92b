//! `gaitrig merge`.

use std::path::PathBuf;

use crate::out::merge;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{counted, plain, say};

#[derive(clap::Args)]
pub struct Args {
    /// The --out folder of each shard
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// Where the merged results go
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let results = merge(&args.shards, &args.out)?;
    for scenario in results.scenarios.iter().filter(|it| !it.outcome.is_pass()) {
        let outcome = scenario.outcome.name();
        say(plain(&format!("{outcome:>13}  {}: {}", scenario.feature, scenario.name)));
    }
    say(format!(
        "{}: {} of {} passed, in {}\nresults: {}",
        results.outcome.name().to_uppercase(),
        results.count(Outcome::Passed),
        counted(results.scenarios.len(), "scenario"),
        counted(args.shards.len(), "shard"),
        args.out.display()
    ));
    Ok(results.outcome)
}
