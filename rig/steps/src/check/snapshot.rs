//! The wording of a comparison with a snapshot.

use super::Claim;
use crate::words::units::convert;
use crate::words::{Args, Flaw, Form};

#[derive(Clone, Debug, PartialEq)]
pub enum Tolerance {
    Exact,
    /// Only signals of the kinds that `values` name are compared, and those with labels. With no
    /// values, all are, to the digits stored.
    Within {
        values: Vec<(f64, String)>,
        ticks: u32,
    },
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the trace matches its snapshot [within {value} [and {value}] [and {value}] [and {value}]]",
    about: "Bit for bit; or, with tolerances, in the labelled signals and those of the units given, \
            each shifted by no more than the time given.",
    example: "the trace matches its snapshot within 0.5 deg and 5 ms",
    build: |args| tolerance(args).map(Claim::Snapshot),
}];

fn tolerance(args: &mut Args) -> Result<Tolerance, Flaw> {
    if !args.present() {
        return Ok(Tolerance::Exact);
    }
    let (mut values, mut ticks, mut units) = (Vec::new(), 0, Vec::<String>::new());
    for index in 0..4 {
        if index > 0 && !args.present() {
            continue;
        }
        let (size, unit) = args.quantity();
        let is_alike = |other: &str| convert(1.0, &unit, other).is_some();
        if size < 0.0 || units.iter().any(|other| is_alike(other)) {
            return Err(args.flaw(
                "this tolerance is negative, or the second of its kind",
                "give one of each kind",
            ));
        }
        units.push(unit.clone());
        match convert(size, &unit, "ms") {
            Some(time_ms) => ticks = (time_ms + 1e-6) as u32,
            None if args
                .vocabulary
                .signals
                .iter()
                .any(|it| it.labels.is_empty() && is_alike(&it.unit))
                && !unit.is_empty() =>
            {
                values.push((size, unit));
            }
            None => {
                return Err(args.flaw(
                    "no signal is measured in this unit",
                    "write a unit such as deg, A or ms",
                ));
            }
        }
    }
    if matches!(&values[..], [(_, unit)] if convert(1.0, unit, "%").is_some()) {
        let message = "this would compare only the signals that are measured in %";
        return Err(
            args.flaw(message, "give a tolerance for each unit, as in `within 0.5 deg and 5 %`")
        );
    }
    Ok(Tolerance::Within { values, ticks })
}
