//! `gaitrig keygen`.

use std::path::PathBuf;

use crate::gate::write_key_pair;
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::say;

#[derive(clap::Args)]
pub struct Args {
    /// The folder for gaitrig.key and gaitrig.pub
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Encrypt the secret key with a password, from GAITRIG_KEY_PASSWORD or the terminal
    #[arg(long)]
    encrypt: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let [secret, public] = write_key_pair(&args.out, args.encrypt)?;
    say(format!("{}: signs a gate's bundle; keep it out of version control", secret.display()));
    say(format!("{}: verifies one; give it to whoever must", public.display()));
    Ok(Outcome::Passed)
}
