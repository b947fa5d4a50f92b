//! A complaint about a user's input: the file, the place and the cure.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// Longer lines, such as a row of a wide table, are named but not shown.
const MAX_SHOWN_BYTES: usize = 400;

/// What is wrong, where, and what to do about it. It prints like a compiler's error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem(Box<Details>);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Details {
    is_warning: bool,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    source: Option<(String, Range<usize>)>,
    label: Option<String>,
    notes: Vec<String>,
    help: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Box::new(Details { message: message.into(), ..Details::default() }))
    }

    pub fn warning(message: impl Into<String>) -> Self {
        let mut problem = Self::new(message);
        problem.0.is_warning = true;
        problem
    }

    /// Names the file, unless one is named already.
    pub fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        self.0.file.get_or_insert_with(|| path.as_ref().display().to_string());
        self
    }

    /// Names the line, counted from 1.
    pub fn at_line(mut self, line: usize) -> Self {
        self.0.line = Some(line);
        self
    }

    /// Shows the text of the line, and underlines the bytes of `span` in it.
    pub fn showing(mut self, line_text: &str, span: Range<usize>) -> Self {
        if line_text.len() <= MAX_SHOWN_BYTES {
            let span =
                if line_text.get(span.clone()).is_some() { span } else { 0..line_text.len() };
            self.0.source = Some((line_text.to_owned(), span));
        }
        self
    }

    /// Names and shows the line on which the bytes of `span` begin in the whole `text`.
    pub fn at_span(self, text: &str, span: Range<usize>) -> Self {
        let (before, after) = text.split_at(text.floor_char_boundary(span.start));
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());
        let in_line = before.len() - start..span.end.clamp(before.len(), end) - start;
        self.at_line(before.matches('\n').count() + 1).showing(&text[start..end], in_line)
    }

    /// A few words beside the underline.
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.0.label = Some(label.into());
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// The cure.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    pub fn is_warning(&self) -> bool {
        self.0.is_warning
    }

    pub fn render(&self, coloured: bool) -> String {
        self.render_as(if self.0.is_warning { "warning" } else { "error" }, coloured)
    }

    /// Renders under another heading than `error`, such as `failed`.
    pub fn render_as(&self, heading: &str, coloured: bool) -> String {
        let details = &*self.0;
        let level = if details.is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.with_name(heading).primary_title(&details.message));
        let place = details.file.as_ref().map(|file| match details.line {
            Some(line) => format!("{file}:{line}"),
            None => file.clone(),
        });
        if let Some((text, span)) = &details.source {
            let underline =
                AnnotationKind::Primary.span(span.clone()).label(details.label.as_ref());
            let snippet = Snippet::source(text).line_start(details.line.unwrap_or(1));
            group = group.element(snippet.path(details.file.as_ref()).annotation(underline));
        } else if let Some(place) = &place {
            group = group.element(Origin::path(place));
        }
        let notes = details.notes.iter().map(|note| Level::NOTE.message(printable(note)));
        let help = details.help.iter().map(|help| Level::HELP.message(printable(help)));
        let renderer = if coloured { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(MAX_SHOWN_BYTES).render(&[group.elements(notes).elements(help)])
    }
}

/// Keeps a file's or a program's escape codes from steering the terminal.
fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}

impl std::error::Error for Problem {}
