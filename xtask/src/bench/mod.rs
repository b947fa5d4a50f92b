//! `cargo xtask bench [NAME…]`: measures the figures of `docs/speed.md`, on the release program.

mod checks;
mod scratch;
mod search;

use std::path::PathBuf;

use crate::shell::{
    Result, cargo, command, firmware_image, output, production_image, release_programs, root,
};
use scratch::{Scratch, walk};

/// A line of the table.
struct Figure {
    what: &'static str,
    measured: String,
    /// The target, and whether it is met.
    target: Option<(&'static str, bool)>,
}

type Benchmark = fn(&Scratch) -> Result<Vec<Figure>>;

const BENCHMARKS: [(&str, Benchmark); 11] = [
    ("sim", sim),
    ("jobs", jobs),
    ("checks", checks::against_rtamt),
    ("suite", suite),
    ("hour", hour),
    ("many", many),
    ("emu", emu),
    ("pins", pins),
    ("python", python),
    ("search", search::against_uniform),
    ("build", build),
];

pub fn run(names: &[String]) -> Result<()> {
    let known = BENCHMARKS.map(|(name, _)| name);
    if names.iter().any(|name| !known.contains(&name.as_str())) {
        return Err(format!("usage: cargo xtask bench [{}]…", known.join("|")).into());
    }
    let [gaitrig, _] = release_programs()?;
    println!("| what | measured | target |\n|---|---|---|");
    // A build takes as long as all the others, so it must be asked for.
    let is_wanted =
        |name: &str| names.iter().any(|it| it == name) || (names.is_empty() && name != "build");
    for (_, benchmark) in BENCHMARKS.iter().filter(|(name, _)| is_wanted(name)) {
        for Figure { what, measured, target } in benchmark(&Scratch::new(&gaitrig)?)? {
            let target = target.map(|(target, is_met)| {
                format!("{target}: {}", if is_met { "met" } else { "**missed**" })
            });
            println!("| {what} | {measured} | {} |", target.unwrap_or_default());
        }
    }
    Ok(())
}

fn sim(scratch: &Scratch) -> Result<Vec<Figure>> {
    scratch.feature(&walk(60, "And the wearer weighs any value between 70 kg and 80 kg"))?;
    let looped =
        60.0 * 30.0 / scratch.measure(&["search", "--budget", "30", "--jobs", "1"])?.processor_s;
    scratch.feature(&walk(60, "").repeat(30))?;
    let stored = 60.0 * 30.0 / scratch.measure(&["run", "--jobs", "1"])?.processor_s;
    Ok(vec![
        Figure {
            what: "sim, the whole loop with checks, one core",
            measured: format!("{looped:.0} × real time"),
            target: Some(("1,000", looped >= 1000.0)),
        },
        Figure {
            what: "the same with hashes, trace files and the report",
            measured: format!("{stored:.0} × real time"),
            target: Some(("1,000", stored >= 1000.0)),
        },
    ])
}

fn jobs(scratch: &Scratch) -> Result<Vec<Figure>> {
    scratch.feature(&walk(20, "").repeat(200))?;
    let gain = scratch.measure(&["run", "--jobs", "1"])?.wall_s
        / scratch.measure(&["run", "--jobs", "2"])?.wall_s;
    Ok(vec![Figure {
        what: "`--jobs 2` against 1, on 200 scenarios",
        measured: format!("{gain:.2} ×"),
        target: Some(("1.8", gain >= 1.8)),
    }])
}

fn suite(scratch: &Scratch) -> Result<Vec<Figure>> {
    let wall_s = scratch.measure(&["run", &root().join("features").to_string_lossy()])?.wall_s;
    let results = scratch.json("results.json")?;
    let count = results["scenarios"].as_array().map_or(0, Vec::len);
    let report_mb = std::fs::metadata(scratch.out().join("report.html"))?.len() as f64 / 1e6;
    Ok(vec![
        Figure {
            what: "the bundled suite on sim, with its report",
            measured: format!("{wall_s:.2} s for {count} scenarios"),
            target: Some(("under 3 s", wall_s < 3.0)),
        },
        Figure {
            what: "that report",
            measured: format!("{report_mb:.1} MB"),
            target: Some(("under 10 MB", report_mb < 10.0)),
        },
    ])
}

fn hour(scratch: &Scratch) -> Result<Vec<Figure>> {
    let [short, long] = [360, 3600].map(|length_s| {
        scratch.feature(&walk(length_s, "")).and_then(|()| scratch.measure(&["run"]))
    });
    let (short, long) = (short?, long?);
    let ratio = long.wall_s / short.wall_s;
    Ok(vec![
        Figure {
            what: "a one-hour scenario against a six-minute one",
            measured: format!("{ratio:.1} × the time"),
            target: Some(("at most 11", ratio <= 11.0)),
        },
        Figure {
            what: "memory for that hour",
            measured: format!("{:.0} MB", long.peak_mb),
            target: Some(("under 512 MB", long.peak_mb < 512.0)),
        },
    ])
}

fn many(scratch: &Scratch) -> Result<Vec<Figure>> {
    let [few, many] = [100, 1000].map(|count| {
        scratch.feature(&walk(10, "").repeat(count)).and_then(|()| scratch.measure(&["run"]))
    });
    let (few_mb, many_mb) = (few?.peak_mb, many?.peak_mb);
    let each_kb = (many_mb - few_mb) / 900.0 * 1000.0;
    // One such trace takes 1 MB, so this much is the steps and the results, and no trace.
    let target = Some(("flat: under 50 kB a scenario", each_kb < 50.0));
    Ok(vec![Figure {
        what: "memory for 100 and 1,000 scenarios of 10 s",
        measured: format!("{few_mb:.0} and {many_mb:.0} MB: {each_kb:.0} kB a scenario"),
        target,
    }])
}

/// The production image sleeps between its ticks, and the example in C never does.
fn pins(scratch: &Scratch) -> Result<Vec<Figure>> {
    let production = production_image()?;
    let (example, polling) = (root().join("examples/c-knee"), scratch.out().with_extension("elf"));
    output(command(example.join("build"), &[]).arg(&polling))?;
    let images = [
        (
            "at the pins, the production image, one core",
            production,
            root().join("scenarios/devices/production.toml"),
            ("3", 3.0),
        ),
        (
            "at the pins, an image that polls, one core",
            polling.display().to_string(),
            example.join("scenarios/devices/c-knee.toml"),
            ("1", 1.0),
        ),
    ];
    let measure = |(what, image, device, (target, least)): (_, String, PathBuf, (_, f64))| {
        scratch.feature(&walk(20, &format!("And the device \"{}\"", device.display())))?;
        let speed =
            20.0 / scratch.measure(&["run", "--target", "emu", "--firmware", &image])?.processor_s;
        Ok(Figure {
            what,
            measured: format!("{speed:.1} × real time"),
            target: Some((target, speed >= least)),
        })
    };
    images.into_iter().map(measure).collect()
}

fn emu(scratch: &Scratch) -> Result<Vec<Figure>> {
    scratch.feature(&walk(20, ""))?;
    let image = firmware_image()?;
    let speed = 20.0
        / scratch
            .measure(&["run", "--target", "emu", "--firmware", &image.to_string_lossy()])?
            .processor_s;
    Ok(vec![Figure {
        what: "emu, one core",
        measured: format!("{speed:.1} × real time"),
        target: Some(("10", speed >= 10.0)),
    }])
}

fn python(scratch: &Scratch) -> Result<Vec<Figure>> {
    scratch.feature(
        "Scenario: Walk\nGiven the device \"osl-v2\"\nAnd the motion \"level-walk\"\n\
         When the rig runs for 60 s\nThen the state is never \"braked\"\n",
    )?;
    let (python, script) = (crate::python::interpreter()?, crate::python::EXAMPLE);
    let script = root().join(script).join("controller.py");
    let run = || {
        let mut run = scratch.command(&["run", "--firmware"]);
        run.arg(&script).env("GAITRIG_PYTHON", &python);
        run
    };
    let speed = 60.0 / Scratch::median_cost(run)?.wall_s;
    Ok(vec![Figure {
        what: "the Open-Source Leg's Python controller, a 60 s walk, the whole command",
        measured: format!("{speed:.0} × real time"),
        target: Some(("10", speed >= 10.0)),
    }])
}

fn build(scratch: &Scratch) -> Result<Vec<Figure>> {
    let mut cold = cargo(&["build", "--release", "--locked", "--quiet", "--target-dir"]);
    let minutes = Scratch::cost(cold.arg(scratch.out()))?.processor_s / 60.0;
    Ok(vec![Figure {
        what: "the first `cargo run --release`, until the program starts",
        measured: format!("{minutes:.1} processor minutes"),
        target: Some(("12 or fewer", minutes <= 12.0)),
    }])
}
