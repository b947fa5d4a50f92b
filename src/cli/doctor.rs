//! `gaitrig doctor`.

use std::path::PathBuf;

use console::style;
use gaitrig_targets::{Finding, Severity, examine_computer, examine_rig};

use crate::project::Project;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{plain, say};

#[derive(clap::Args)]
pub struct Args {
    /// Also try this rig's probe, port and firmware [default: the rig of gaitrig.toml]
    #[arg(long, value_name = "FILE")]
    rig: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let path = match &args.rig {
        Some(path) => Some(path.clone()),
        None => Project::find(&[])?.config.rig,
    };
    show("Probes and ports", &examine_computer());
    let Some(path) = path else {
        say("\nGive --rig FILE to try a rig, and to measure its round trip.");
        return Ok(Outcome::Passed);
    };
    let findings = examine_rig(&path)?;
    show(&format!("\nThe rig of {}", plain(&path.to_string_lossy())), &findings);
    let is_broken = findings.iter().any(|finding| finding.severity == Severity::Broken);
    Ok(if is_broken { Outcome::Error } else { Outcome::Passed })
}

fn show(title: &str, findings: &[Finding]) {
    say(style(title).bold());
    for finding in findings {
        let mark = match finding.severity {
            Severity::Fine => style("ok").green(),
            Severity::Warning => style("warning").yellow(),
            Severity::Broken => style("error").red(),
        };
        say(format!("  {mark:>7}  {}", plain(&finding.text)));
    }
}
