//! A recording as its file holds it: named columns of numbers, with no meaning yet.

use std::collections::BTreeSet;
use std::path::PathBuf;

use gaitrig_text::{Problem, closest};

use crate::names::{NAMES, side_called, spellings};
use crate::settings::Side;

pub const MAX_ROWS: usize = 2_000_000;
pub const MAX_COLUMNS: usize = 10_000;
pub const MAX_CELLS: usize = 50_000_000;

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// A point has three: `LKNE.X`, `LKNE.Y` and `LKNE.Z`. A subject's name may come first, `Ann:`.
    pub name: String,
    /// Another name that the file gives it, which counts where no column has the wanted name.
    pub alias: Option<String>,
    pub unit: Option<String>,
    /// NaN where the file has nothing.
    pub values: Vec<f64>,
    /// Why it cannot be read as numbers. That matters only if it is used.
    pub flaw: Option<Problem>,
}

impl Column {
    /// The name without its subject.
    pub fn label(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }

    /// Its label, and then its alias.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        [self.label()].into_iter().chain(self.alias.as_deref())
    }

    pub fn numbers(&self) -> Result<&[f64], Problem> {
        self.flaw.clone().map_or(Ok(&self.values), Err)
    }
}

/// A foot strike or a foot off that the lab marked.
#[derive(Clone, Debug)]
pub struct FootEvent {
    pub subject: String,
    /// If the lab said which foot.
    pub side: Option<Side>,
    pub is_strike: bool,
    /// From the first row.
    pub time_s: f64,
}

impl FootEvent {
    /// Understands Vicon's `Left` and `Foot Strike`, and labels such as `LHS` and `RTO2`.
    fn parse(subject: &str, context: &str, label: &str, time_s: f64) -> Option<Self> {
        let label = key(label);
        let label = label.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let kinds = [(&NAMES.events.strike, true), (&NAMES.events.off, false)];
        let (side, is_strike) = kinds.into_iter().find_map(|(names, is_strike)| {
            let is_own = |side: &Side| spellings(names, *side).iter().any(|name| name == label);
            // A bare `ON` could be any switch.
            let is_bare = |name: &String| key(name) == label && !["on", "off"].contains(&label);
            match Side::BOTH.into_iter().find(is_own) {
                None if !names.iter().any(is_bare) => None,
                side => Some((side.or(side_called(context)), is_strike)),
            }
        })?;
        time_s.is_finite().then(|| Self { subject: subject.to_owned(), side, is_strike, time_s })
    }
}

/// Every event in a file.
#[derive(Clone, Debug, Default)]
pub struct Events {
    pub of_feet: Vec<FootEvent>,
    /// The labels of the rest.
    pub others: BTreeSet<String>,
}

impl Events {
    pub fn add(&mut self, subject: &str, context: &str, label: &str, time_s: f64) {
        match FootEvent::parse(subject, context, label, time_s) {
            Some(event) => self.of_feet.push(event),
            None => drop(self.others.insert(label.to_owned())),
        }
    }

    /// Counts time from this much later.
    pub fn start_at(&mut self, start_s: f64) {
        self.of_feet.iter_mut().for_each(|event| event.time_s -= start_s);
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub path: PathBuf,
    pub format: String,
    /// All of one length.
    pub columns: Vec<Column>,
    /// Each row's line, in a text file.
    pub lines: Vec<usize>,
    pub rate_hz: Option<f64>,
    /// Each row's frame number, where rows may have been dropped.
    pub frames: Option<Vec<f64>>,
    /// The unit of every angle, if the header gives one.
    pub angle_unit: Option<&'static str>,
    pub events: Events,
    /// For each force plate, the force across it in each row, in N and of either sign.
    pub plates_n: Vec<Vec<f64>>,
    pub body_mass_kg: Option<f64>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Table {
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// Finds a column whatever its letter case, spacing, punctuation and subject.
    pub fn find(&self, name: &str) -> Result<Option<&Column>, Problem> {
        let wanted = key(name);
        let mut alike: Vec<&Column> = (self.columns.iter())
            .filter(|column| key(column.label()) == wanted || key(&column.name) == wanted)
            .collect();
        if alike.is_empty() {
            let is_alias = |column: &&Column| column.alias.as_deref().map(key) == Some(key(name));
            alike.extend(self.columns.iter().filter(is_alias));
        }
        let is_exact = |column: &&Column| {
            [&column.name, column.label()].iter().any(|text| text.eq_ignore_ascii_case(name.trim()))
        };
        if alike.iter().any(is_exact) {
            alike.retain(is_exact);
        }
        match alike[..] {
            [] => Ok(None),
            [column] => Ok(Some(column)),
            [first, second, ..] => {
                let help = match first.name.contains(':') && first.name != second.name {
                    true => "choose one with `subject = \"…\"` in a motion file",
                    false => "rename one, or map it by its number in a motion file: `column = 3`",
                };
                let (first, second) = (&first.name, &second.name);
                let message = format!("\"{name}\" could be the column \"{first}\" or \"{second}\"");
                Err(self.problem(message).help(help))
            }
        }
    }

    pub fn require(&self, name: &str) -> Result<&Column, Problem> {
        self.find(name)?.ok_or_else(|| {
            let help = match closest(name, self.columns.iter().map(Column::label)) {
                Some(best) => format!("did you mean \"{best}\"?"),
                None => format!("choose from: {}", self.column_list()),
            };
            self.problem(format!("there is no column \"{name}\"")).help(help)
        })
    }

    pub fn column_list(&self) -> String {
        list(self.columns.iter().map(|column| column.name.as_str()))
    }

    /// Drops the columns and the events of everyone else.
    pub fn keep_subject(&mut self, subject: &str) -> Result<(), Problem> {
        let owner = |column: &Column| column.name.rsplit_once(':').map(|(owner, _)| key(owner));
        let wanted = key(subject);
        if !self.columns.iter().any(|column| owner(column).as_ref() == Some(&wanted)) {
            return Err(self
                .problem(format!("no column belongs to the subject \"{subject}\""))
                .help(format!("the columns are: {}", self.column_list())));
        }
        if self.columns.iter().any(|column| owner(column).is_some_and(|owner| owner != wanted)) {
            // It may be someone else's.
            self.body_mass_kg = None;
        }
        self.columns.retain(|column| owner(column).is_none_or(|owner| owner == wanted));
        self.events
            .of_feet
            .retain(|event| event.subject.is_empty() || key(&event.subject) == wanted);
        Ok(())
    }

    pub fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::new(message).in_file(&self.path)
    }

    pub fn problem_in_row(&self, row: usize, message: impl Into<String>) -> Problem {
        match self.lines.get(row) {
            Some(&line) => self.problem(message).at_line(line),
            None => self.problem(message),
        }
    }
}

/// What is left of a name that people spell in many ways: `Sound hip (°)` gives `soundhipdeg`.
pub fn key(name: &str) -> String {
    let name = name.to_lowercase().replace(['°', 'º'], "deg").replace('%', "pct").replace('²', "2");
    name.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

/// The first few names.
pub fn list<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let shown = names.by_ref().take(12).map(brief).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// As much of a cell as a message can show.
pub fn brief(text: &str) -> &str {
    &text[..text.floor_char_boundary(60)]
}

pub fn check_size(rows: usize, columns: usize) -> Result<(), Problem> {
    let excess = if rows > MAX_ROWS {
        format!("{MAX_ROWS} rows")
    } else if columns > MAX_COLUMNS {
        format!("{MAX_COLUMNS} columns")
    } else if rows * columns > MAX_CELLS {
        format!("{MAX_CELLS} cells")
    } else {
        return Ok(());
    };
    Err(too_large(&excess))
}

pub fn too_large(limit: &str) -> Problem {
    Problem::new(format!("this recording is over the limit of {limit}"))
        .help("export only the channels and the stretch that you need")
}
