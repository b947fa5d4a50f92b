//! The rig file's power-cycle command.

use std::process::{Command, Stdio};

use gaitrig_platform::{Ending, ProcessGroup};

use super::deadline::POLL_PERIOD;
use super::rig_file::RigFile;

/// Runs the command, if there is one. What it prints goes to standard error.
pub(super) async fn cycle(file: &RigFile) -> Result<(), String> {
    let Some((program, arguments)) = file.power_cycle.split_first() else { return Ok(()) };
    let path = if program.contains(std::path::is_separator) {
        file.folder.join(program)
    } else {
        program.into()
    };
    let mut command = Command::new(path);
    command
        .args(arguments)
        .current_dir(&file.folder)
        .stdin(Stdio::null())
        .stdout(std::io::stderr());
    let failure = |deed: String| format!("the power-cycle command `{program}` {deed}");
    let group = ProcessGroup::spawn(&mut command)
        .map_err(|error| failure(format!("cannot start: {error}")))?;
    let (start, limit) = (std::time::Instant::now(), file.limits.power_cycle_s);
    loop {
        match group.ending(std::time::Duration::ZERO) {
            Some(Ending::Status(0)) => return Ok(()),
            Some(ending) => return Err(failure(ending.to_string())),
            None if start.elapsed() >= limit.0 => {
                return Err(failure(format!("took over {limit}")));
            }
            None => tokio::time::sleep(POLL_PERIOD).await,
        }
    }
}
