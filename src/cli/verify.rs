//! `gaitrig verify`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use gaitrig_text::Problem;

use super::options::WorkOptions;
use crate::gate::{Bundle, Replay, read_public_key};
use crate::project::TargetName;
use crate::results::Outcome;
use crate::run::watch_for_signals;
use crate::stop::Stop;
use crate::terminal::{complain, counted, plain, say};

#[derive(clap::Args)]
pub struct Args {
    /// A bundle that `gaitrig gate` wrote
    #[arg(value_name = "DIR")]
    bundle: PathBuf,
    /// The public key, from someone you trust and not from the bundle
    #[arg(long, value_name = "FILE")]
    public_key: PathBuf,
    /// Run the bundle's own firmware and scenarios again, and compare the hashes
    #[arg(long)]
    replay: bool,
    /// Where the recordings are [default: where the gate found them]
    #[arg(long, value_name = "DIR", requires = "replay")]
    recordings: Option<PathBuf>,
    /// Where to replay, such as emu for a board's bundle [default: the gate's target]
    #[arg(long, value_name = "TARGET", ignore_case = true, requires = "replay")]
    target: Option<TargetName>,
    /// The rig file, to replay on a board
    #[arg(long, value_name = "FILE", requires = "replay")]
    rig: Option<PathBuf>,
    /// How many scenarios run at once [default: one for each core]
    #[arg(long, short, value_name = "N", requires = "replay")]
    jobs: Option<NonZeroUsize>,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let key = read_public_key(&args.public_key)?;
    if !args.bundle.is_dir() {
        let problem = Problem::new("this is not a folder").in_file(&args.bundle);
        return Err(problem.help("name the folder that was the gate's --out").into());
    }
    let bundle = match Bundle::open(&args.bundle, &key) {
        Ok(bundle) => bundle,
        Err(problems) => {
            complain(problems);
            say("NOT VERIFIED: the bundle is not as it was signed with this key");
            return Ok(Outcome::Failed);
        }
    };
    let summary = &bundle.manifest.summary;
    say(format!("intact: {}, signed with this key", counted(bundle.manifest.files.len(), "file")));
    say(plain(&format!("firmware: SHA-256 {}", summary.firmware_sha256)));
    say(plain(&format!("tested on {} by {}, {}", summary.target, summary.tester, summary.date)));
    summary
        .left_out
        .iter()
        .for_each(|it| say(format!("left out, for want of a link: {}", plain(it))));
    summary.waived.iter().for_each(|waived| say(format!("waived: {}", plain(waived))));
    summary.findings.iter().for_each(|finding| say(format!("finding: {}", plain(finding))));
    if args.replay && !replays_alike(args, &bundle)? {
        say("NOT VERIFIED: the bundle is intact, but its replay differs");
        return Ok(Outcome::Failed);
    }
    if !summary.outcome.is_pass() || !summary.findings.is_empty() {
        say("NOT VERIFIED: the bundle is intact, but its gate failed");
        return Ok(Outcome::Failed);
    }
    say("VERIFIED: the bundle is intact, and its gate passed");
    Ok(Outcome::Passed)
}

fn replays_alike(args: &Args, bundle: &Bundle) -> Result<bool, Stop> {
    watch_for_signals()?;
    let replay = Replay {
        target: args.target,
        rig: args.rig.as_deref(),
        recordings: args.recordings.as_deref(),
        jobs: WorkOptions { seed: None, jobs: args.jobs }.jobs(),
    };
    let differences = replay.differences(bundle)?;
    differences.iter().for_each(|difference| say(format!("replay: {}", plain(difference))));
    if differences.is_empty() {
        say("replay: every scenario gave the same hash");
    }
    Ok(differences.is_empty())
}
