//! A recording as its file holds it: named columns of numbers, with no meaning yet.

use std::path::PathBuf;

use gaitrig_text::{Problem, closest};

use crate::settings::Side;

pub const MAX_ROWS: usize = 2_000_000;
pub const MAX_COLUMNS: usize = 10_000;
pub const MAX_CELLS: usize = 50_000_000;

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// A point has three: `LKNE.X`, `LKNE.Y` and `LKNE.Z`. A subject's name may come first, `Ann:`.
    pub name: String,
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

    pub fn numbers(&self) -> Result<&[f64], Problem> {
        self.flaw.clone().map_or(Ok(&self.values), Err)
    }
}

/// A foot strike or a foot off that the lab marked.
#[derive(Clone, Debug)]
pub struct FootEvent {
    pub subject: String,
    pub side: Side,
    pub is_strike: bool,
    /// From the first row.
    pub time_s: f64,
}

impl FootEvent {
    /// Understands Vicon's `Left` and `Foot Strike`, and labels such as `LHS` and `RTO`.
    pub fn parse(subject: &str, context: &str, label: &str, time_s: f64) -> Option<Self> {
        let words = key(context).replace("general", "") + &key(label);
        let sides =
            [("left", Side::Left), ("right", Side::Right), ("l", Side::Left), ("r", Side::Right)];
        let (what, side) =
            sides.iter().find_map(|&(name, side)| Some((words.strip_prefix(name)?, side)))?;
        let is_strike = match what {
            "footstrike" | "heelstrike" | "hs" | "fs" | "ic" => true,
            "footoff" | "toeoff" | "to" | "fo" => false,
            _ => return None,
        };
        time_s.is_finite().then(|| Self { subject: subject.to_owned(), side, is_strike, time_s })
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
    pub events: Vec<FootEvent>,
    pub notes: Vec<String>,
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
        self.columns.retain(|column| owner(column).is_none_or(|owner| owner == wanted));
        self.events.retain(|event| event.subject.is_empty() || key(&event.subject) == wanted);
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
