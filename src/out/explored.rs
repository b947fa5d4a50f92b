//! An exploration's files: its record, its page, and a feature file for each finding.

use std::io::{self, Write};
use std::path::Path;

use gaitrig_text::{read_bytes, write_atomically};

use super::withdraw;
use crate::feature::slug;
use crate::report;
use crate::results::{Exploration, stays_inside};
use crate::stop::Stop;

const MAX_FILE_BYTES: u64 = 256 << 20;

/// Removes an earlier exploration from `folder`, but for the feature files that someone has changed.
pub fn withdraw_exploration(folder: &Path) -> Result<(), Stop> {
    let record = read_bytes(&folder.join(Exploration::FILE), MAX_FILE_BYTES).ok();
    let earlier = record.and_then(|it| Exploration::FORMAT.parse_json::<Exploration>(&it).ok());
    withdraw(folder, &[Exploration::FILE, report::EXPLORATION_FILE])?;
    for finding in earlier.into_iter().flat_map(|it| it.findings) {
        let Some(path) = finding.file.filter(|it| stays_inside(it)).map(|it| folder.join(it))
        else {
            continue;
        };
        if read_bytes(&path, MAX_FILE_BYTES).is_ok_and(|it| it == finding.feature.as_bytes()) {
            std::fs::remove_file(path)?;
        }
    }
    Ok(())
}

/// Gives each new finding a file of a name that is free.
pub fn write_exploration(folder: &Path, exploration: &mut Exploration) -> io::Result<()> {
    for finding in exploration.findings.iter_mut().filter(|it| it.file.is_none()) {
        let stem = slug(finding.rule.as_deref().unwrap_or("crash"));
        let mut names = (1..).map(|number| {
            if number == 1 { format!("{stem}.feature") } else { format!("{stem}-{number}.feature") }
        });
        let is_free = |name: &String| {
            gaitrig_platform::is_portable_name(name)
                && folder.join(name).symlink_metadata().is_err()
        };
        let name = names.find(is_free).unwrap_or_default();
        write_atomically(&folder.join(&name), |file| file.write_all(finding.feature.as_bytes()))?;
        finding.file = Some(name);
    }
    report::write_exploration(folder, exploration)?;
    write_atomically(&folder.join(Exploration::FILE), |file| {
        serde_json::to_writer_pretty(&mut *file, exploration)?;
        file.write_all(b"\n")
    })
}
