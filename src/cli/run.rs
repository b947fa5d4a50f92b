//! `gaitrig run`.

use std::path::PathBuf;

use super::options::{SuiteOptions, WorkOptions};
use super::watch;
use crate::feature::{Selection, Shard};
use crate::out::{RUN_FILES, withdraw};
use crate::project::Project;
use crate::results::Outcome;
use crate::run::{Request, TargetChoice, watch_for_signals};
use crate::stop::Stop;
use crate::terminal::Progress;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    suite: SuiteOptions,
    /// Replay each run on the target's own timer, to measure period, jitter and overruns
    #[arg(long)]
    realtime: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    work: WorkOptions,
    /// Run only part I of N; `gaitrig merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where the results go [default: gaitrig-out]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Start no more scenarios after one has not passed
    #[arg(long)]
    fail_fast: bool,
    /// Run again whenever a feature file, a motion, a model or the firmware changes
    #[arg(long)]
    watch: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    watch_for_signals()?;
    let once = || {
        let (project, request) = args.request()?;
        Ok(crate::run::run(&project, &request, &mut Progress::new())?.outcome)
    };
    if !args.watch {
        return once();
    }
    let (project, request) = args.request()?;
    watch::repeat(&project, &request, once)
}

impl Args {
    fn request(&self) -> Result<(Project, Request), Stop> {
        let out = self.suite.out_folder(self.out.as_deref());
        withdraw(&out, &RUN_FILES)?;
        let (project, target) = self.suite.open()?;
        let request = Request {
            target: TargetChoice { realtime: self.realtime, ..target },
            selection: self.selection.clone(),
            seed: self.work.seed(&project),
            jobs: self.work.jobs(),
            shard: self.shard,
            out,
            fail_fast: self.fail_fast,
            propose_snapshots: !project.is_bundled(),
        };
        Ok((project, request))
    }
}
