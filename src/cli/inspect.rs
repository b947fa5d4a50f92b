//! `gaitrig inspect`.

use std::path::PathBuf;

use gaitrig_motion::{Inspection, Series, inspect_in};
use gaitrig_text::Problem;

use super::options::{RecordingsOption, write_to};
use crate::results::Outcome;
use crate::stop::Stop;
use crate::terminal::{Plot, complain, counted, plain};

/// Longer plots would blur their strides.
const PLOTTED_S: f64 = 15.0;
const MAX_PLOTS: usize = 3;
/// A longer time between heel strikes is a pause.
const LONGEST_STRIDE_S: f64 = 3.0;

#[derive(clap::Args)]
pub struct Args {
    /// A recording in any format, or a motion file
    recording: PathBuf,
    /// Print it as the plain CSV, at its own rate
    #[arg(long)]
    csv: bool,
    /// Write to this file, not to standard output
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    #[command(flatten)]
    recordings: RecordingsOption,
}

pub fn run(args: &Args) -> Result<Outcome, Stop> {
    let same_file = |out: &PathBuf| {
        out.canonicalize().is_ok_and(|out| args.recording.canonicalize().is_ok_and(|it| it == out))
    };
    if args.out.as_ref().is_some_and(same_file) {
        let problem = Problem::new("--out would overwrite the recording").help("name another file");
        return Err(problem.in_file(&args.recording).into());
    }
    let inspection = inspect_in(&args.recording, &args.recordings.store()?)?;
    if !args.csv {
        write_to(args.out.as_deref(), |out| writeln!(out, "{}", summary(&inspection)))?;
    } else if inspection.problem.is_none() {
        write_to(args.out.as_deref(), |out| inspection.write_csv(out))?;
        // The CSV has no place for them.
        let remarks = inspection.notes.iter().chain(&inspection.warnings);
        let warning = Problem::warning("not all of this is as the file states it");
        if remarks.clone().next().is_some() {
            complain(vec![remarks.fold(warning.in_file(&args.recording), Problem::note)]);
        }
    }
    inspection.problem.map_or(Ok(Outcome::Passed), |problem| Err(problem.into()))
}

fn summary(inspection: &Inspection) -> String {
    let samples = counted(inspection.samples, "sample");
    let mut lines = vec![format!("format   {}", inspection.format)];
    lines.extend(match inspection.rate_hz.zip(inspection.length_s()) {
        Some((rate_hz, length_s)) => [
            format!("rate     {} Hz", (rate_hz * 1e3).round() / 1e3),
            format!("length   {length_s:.2} s, {samples}"),
        ],
        None => ["rate     not known".to_owned(), format!("length   {samples}")],
    });
    if inspection.problem.is_none() {
        lines.push(format!("strides  {}", strides(&inspection.heel_strikes_s)));
    }
    lines.push(String::new());
    lines.extend(channel_table(inspection));
    let remarks = [("note", &inspection.notes), ("warning", &inspection.warnings)];
    for (heading, remarks) in remarks.into_iter().filter(|(_, remarks)| !remarks.is_empty()) {
        lines.push(String::new());
        lines.extend(remarks.iter().map(|remark| format!("{heading}: {}", plain(remark))));
    }
    if let (None, Some(rate_hz)) = (&inspection.problem, inspection.rate_hz) {
        let measured = inspection.channels.iter().filter(|series| !series.is_derived);
        let (ankle, others): (Vec<_>, Vec<_>) = measured
            .filter(|series| series.name != "recorded_hip_deg")
            .partition(|series| series.name == "recorded_ankle_deg");
        let shown = others.into_iter().take(MAX_PLOTS).chain(ankle);
        lines.extend(shown.map(|series| format!("\n{}\n{}", series.name, plot(series, rate_hz))));
    }
    lines.join("\n")
}

fn strides(heel_strikes_s: &[f64]) -> String {
    let lengths_s = heel_strikes_s.windows(2).map(|pair| pair[1] - pair[0]);
    let lengths_s: Vec<f64> = lengths_s.filter(|&length_s| length_s < LONGEST_STRIDE_S).collect();
    let strikes = counted(heel_strikes_s.len(), "heel strike");
    if lengths_s.is_empty() {
        return format!("0 ({strikes})");
    }
    let mean_s = lengths_s.iter().sum::<f64>() / lengths_s.len() as f64;
    format!("{} ({strikes}), {mean_s:.2} s each, {:.0} steps/min", lengths_s.len(), 120.0 / mean_s)
}

fn channel_table(inspection: &Inspection) -> Vec<String> {
    let name = |series: &Series| plain(&series.name).chars().take(60).collect::<String>();
    let width = inspection.channels.iter().map(|it| name(it).chars().count()).fold(7, usize::max);
    let heading = if inspection.problem.is_some() { "column" } else { "channel" };
    let rows = inspection.channels.iter().map(|series| {
        let range = match series.range() {
            Some((lowest, highest)) => format!("{:>12} {:>12}", number(lowest), number(highest)),
            None => format!("{:>25}", "no numbers"),
        };
        format!(
            "{:width$} {range}{}",
            name(series),
            if series.is_derived { "  derived" } else { "" }
        )
    });
    [format!("{heading:width$} {:>12} {:>12}", "lowest", "highest")]
        .into_iter()
        .chain(rows)
        .collect()
}

fn number(value: f64) -> String {
    if value.abs() < 1e8 { format!("{value:.2}") } else { format!("{value:.3e}") }
}

fn plot(series: &Series, rate_hz: f64) -> String {
    let values = series.values.iter().take((PLOTTED_S * rate_hz) as usize + 1);
    let values: Vec<f32> = values.map(|&value| value as f32).collect();
    let plot = Plot {
        curves: vec![&values],
        from_s: 0.0,
        to_s: (values.len() - 1) as f64 / rate_hz,
        levels: Vec::new(),
        mark_s: None,
        axis_label: &|value| format!("{value:7.1}"),
    };
    plot.to_string()
}
