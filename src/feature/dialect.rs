//! Gherkin's keywords in each of its languages. The parser keeps its own table to itself, and the
//! guards around it must know what it knows.

use std::sync::LazyLock;

use gaitrig_text::closest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Given,
    When,
    Then,
    And,
    But,
    Feature,
    Rule,
    Background,
    Scenario,
    Outline,
    Examples,
}

use Keyword::*;

const COLUMNS: [Keyword; 11] =
    [Given, When, Then, And, But, Feature, Rule, Background, Scenario, Outline, Examples];

static ALL: LazyLock<Vec<Dialect>> = LazyLock::new(|| {
    let rows = include_str!("keywords.tsv").lines().filter(|row| !row.starts_with('#'));
    let dialect = |(code, cells): (&'static str, &'static str)| {
        let columns = COLUMNS.into_iter().zip(cells.split('\t'));
        let spellings = columns.flat_map(|(kind, cell)| cell.split('|').map(move |it| (kind, it)));
        Dialect { code, spellings: spellings.collect() }
    };
    rows.filter_map(|row| row.split_once('\t')).map(dialect).collect()
});

#[derive(Debug, PartialEq)]
pub struct Dialect {
    code: &'static str,
    /// A step's keyword ends in a space where its language needs one.
    spellings: Vec<(Keyword, &'static str)>,
}

impl Keyword {
    pub fn is_of_step(self) -> bool {
        matches!(self, Given | When | Then | And | But)
    }
}

impl Dialect {
    pub fn all() -> &'static [Self] {
        &ALL
    }

    pub fn named(code: &str) -> Option<&'static Self> {
        ALL.iter().find(|it| it.code == code)
    }

    pub fn english() -> &'static Self {
        Self::named("en").unwrap_or(&ALL[0])
    }

    pub fn code(&self) -> &'static str {
        self.code
    }

    pub fn spellings(&self) -> impl Iterator<Item = (Keyword, &'static str)> + Clone {
        self.spellings.iter().copied()
    }

    /// The usual way to write a keyword.
    pub fn spell(&self, keyword: Keyword) -> &'static str {
        let mut all = self.spellings().filter(|(it, _)| *it == keyword);
        // Each language lists its word for "Example" before that for "Scenario".
        if keyword == Scenario { all.last() } else { all.next() }.map_or("", |(_, it)| it)
    }

    /// The heading that `line` is, and its name.
    pub fn heading<'a>(&self, line: &'a str) -> Option<(Keyword, &'a str)> {
        let (first, name) = line.split_once(':')?;
        let (keyword, _) =
            self.spellings().find(|(kind, it)| !kind.is_of_step() && *it == first)?;
        Some((keyword, name.trim()))
    }

    /// The step's keyword that `line` begins with, and the rest.
    pub fn step<'a>(&self, line: &'a str) -> Option<(Keyword, &'a str)> {
        let steps = self.spellings().filter(|(kind, _)| kind.is_of_step());
        let found =
            steps.filter_map(|(kind, it)| Some((kind, line.strip_prefix(it)?.trim_start())));
        found.min_by_key(|(_, rest)| rest.len())
    }

    /// The beginning of `line`, and the step's keyword that it is or comes close to.
    pub fn near_step<'a>(&self, line: &'a str) -> Option<(&'a str, &'static str)> {
        let near = |(_, spelling): (Keyword, &'static str)| {
            let end = match spelling.matches(' ').count() {
                0 => line.char_indices().nth(spelling.chars().count())?.0,
                words => line.match_indices(' ').nth(words - 1)?.0,
            };
            // It is one letter from "Then", and begins most steps.
            let typed = Some(&line[..end]).filter(|it| !it.eq_ignore_ascii_case("the"))?;
            Some((typed, closest(typed, [spelling.trim_end()])?))
        };
        let distance = |(typed, meant): &(&str, &str)| {
            let slips = strsim::damerau_levenshtein(&typed.to_lowercase(), &meant.to_lowercase());
            (slips, std::cmp::Reverse(meant.len()))
        };
        self.spellings().filter(|(kind, _)| kind.is_of_step()).filter_map(near).min_by_key(distance)
    }

    /// A line's beginning, and the keyword that it is a slip for.
    pub fn slip<'a>(&self, line: &'a str) -> Option<(&'a str, &'static str)> {
        let headings = self.spellings().filter(|(kind, _)| !kind.is_of_step()).map(|(_, it)| it);
        let heading =
            line.split_once(':').and_then(|(first, _)| Some((first, closest(first, headings)?)));
        heading.or_else(|| self.near_step(line)).filter(|(typed, meant)| typed != meant)
    }
}
