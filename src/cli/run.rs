//! `gaitrig run`.

use std::path::PathBuf;

use super::options::{TargetOptions, WorkOptions, out_folder, project_writing_to};
use super::watch;
use crate::feature::{Selection, Shard};
use crate::project::Project;
use crate::results::Outcome;
use crate::run::{Request, watch_for_signals};
use crate::stop::Stop;
use crate::terminal::Progress;

#[derive(clap::Args)]
pub struct Args {
    /// Feature files or folders [default: features/, or the bundled suite where there is none]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    target: TargetOptions,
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
        let project = project_writing_to(args.out.as_deref(), &args.paths)?;
        Ok(crate::run::run(&project, &args.request(&project), &mut Progress::new())?.outcome)
    };
    if !args.watch {
        return once();
    }
    let project = Project::find(&args.paths)?;
    watch::repeat(&project, &args.request(&project), once)
}

impl Args {
    fn request(&self, project: &Project) -> Request {
        Request {
            target: self.target.choice(project, self.realtime),
            selection: self.selection.clone(),
            seed: self.work.seed(project),
            jobs: self.work.jobs(),
            shard: self.shard,
            out: out_folder(self.out.as_deref(), project),
            fail_fast: self.fail_fast,
            propose_snapshots: !project.is_bundled(),
        }
    }
}
