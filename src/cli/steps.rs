//! `gaitrig steps`.

use std::path::Path;

use console::style;

use super::options::TargetOptions;
use crate::language::reference::{self, Chapter};
use crate::project::{Project, device};
use crate::results::Outcome;
use crate::run::Rig;
use crate::stop::Stop;
use crate::terminal::{plain, say};
use crate::words::Vocabulary;

const INTRODUCTION: &str = "\
`(a|b)` is a choice, `[a]` is optional and `{a}` is a slot. `{text}` and `{label}` stand in quotes.
`{value}` and `{time}` are a number with its unit. `the size of the knee speed` is that signal without its sign.
In a `Given` or a `When`, any number can be `any value between … and …` or `any time between … and …`.";

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    target: TargetOptions,
    /// List what this device offers, in place of the project's
    #[arg(long, value_name = "NAME")]
    device: Option<String>,
    /// Print the reference as the manual has it
    #[arg(long)]
    markdown: bool,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let project = Project::find(&[])?;
    // With no features, the project's root is that of the bundled suite.
    let own_root = project.config.file.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let root = if project.is_bundled() { own_root } else { &project.root };
    let named = args.device.as_ref().map(|name| device::load(root, Path::new(""), name));
    let device = named.unwrap_or(Ok(project.config.settings.device()))?;
    let rig = Rig::open_or_stop(&args.target.choice(&project)?, &[device])?;
    let device = device.at_pins().filter(|_| rig.declaration().is_at_pins).unwrap_or(device);
    let vocabulary = Vocabulary::of_firmware(rig.declaration(), device);
    if args.markdown {
        say(
            "# Step reference\n\n`gaitrig steps --markdown` prints this page; `gaitrig steps` prints it for your firmware and device.",
        );
        say("[Writing scenarios](scenarios.md) explains how checks are judged.\n");
    }
    say(INTRODUCTION);
    say(format!(
        "\nUnits that convert: {}. Any other works as the firmware spells it.",
        reference::units()
    ));
    for chapter in reference::grammar().iter().chain(&reference::names(&vocabulary)) {
        if args.markdown { as_markdown(chapter) } else { as_text(chapter) }
    }
    Ok(Outcome::Passed)
}

fn as_markdown(Chapter { title, columns, rows, is_grammar }: &Chapter) {
    say(format!("\n## {title}\n\n| {} |\n|---|---|---|", columns.join(" | ")));
    let tick = if *is_grammar { "`" } else { "" };
    for [first, middle, last] in
        rows.iter().map(|row| row.each_ref().map(|cell| cell.replace('|', "\\|")))
    {
        say(format!("| {tick}{first}{tick} | {middle} | {tick}{last}{tick} |"));
    }
}

fn as_text(Chapter { title, columns, rows, is_grammar }: &Chapter) {
    say(format!("\n{}", style(title).bold().underlined()));
    if *is_grammar {
        for [pattern, about, example] in rows {
            say(format!(
                "\n  {}\n      {about}\n      {}",
                style(pattern).bold(),
                style(format!("e.g. {example}")).cyan()
            ));
        }
        return;
    }
    let heading = columns.map(String::from);
    let rows = || [&heading].into_iter().chain(rows);
    let [first_width, middle_width] =
        [0, 1].map(|column| rows().map(|row| row[column].chars().count()).max().unwrap_or(0));
    for [first, middle, last] in rows() {
        say(plain(format!("  {first:first_width$}  {middle:middle_width$}  {last}").trim_end()));
    }
}
