//! What the drives take from the supply. What one gives back does not count against that.

use gaitrig_bench::{FaultKind, JointKind};
use gaitrig_trace::{Signal, Source, TICKS_PER_S};

use super::{Check, Claim, Judged, Limit, Needs, Reach, Reader, Series, Window};
use crate::verdict::Verdict;
use crate::words::Form;

pub(super) const POWER_DRAWN: &str = "power drawn";
const SUPPLY: &str = "supply voltage";

#[derive(Debug)]
struct Energy(Series, Limit);

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the energy (drawn|used) [from the (supply|battery)] (is|stays) {limit}",
    about: "The sum over the window of the `power drawn`: duty times supply voltage times motor current, of each motor where that is positive.",
    example: "in every stride, the energy drawn is below 40 J",
    build: |args| {
        args.way();
        if args.present() {
            args.way();
        }
        args.way();
        let limit = args.figure_limit(&Signal::quantity("energy drawn", Source::Plant, "J"))?;
        Ok(Energy(args.series_named(POWER_DRAWN)?, limit).into())
    },
}];

/// For each motor, its name and the signals that its power follows from. `has` knows of signals.
pub(super) fn inputs(has: impl Fn(&str) -> bool) -> Vec<(String, [String; 3])> {
    let motors = JointKind::ALL.map(|joint| format!("{} motor", joint.name()));
    let each_has = |signal| JointKind::ALL.iter().all(|it| has(&format!("{} {signal}", it.name())));
    let has_two = each_has("angle") || each_has("motor current");
    let motors = if has_two { motors.to_vec() } else { vec!["motor".to_owned()] };
    let of = |motor: String| {
        (motor.clone(), [format!("{motor} duty"), SUPPLY.to_owned(), format!("{motor} current")])
    };
    motors.into_iter().map(of).collect()
}

/// A tick's current answers the duty of the tick before it.
pub(super) fn power_drawn_w(reader: &Reader) -> Result<Vec<f32>, Verdict> {
    let column = |name: &str, unit: &str| {
        let channel = reader.channel(name).filter(|it| it.signal.unit == unit);
        channel
            .map(|it| &it.values)
            .ok_or_else(|| Verdict::not_exercised(format!("this trace has no {name} in {unit}")))
    };
    let mut sum_w = vec![0.0; column(SUPPLY, "V")?.len()];
    for (motor, [duty, supply, current]) in inputs(|name| reader.channel(name).is_some()) {
        let (duty_pct, supply_v, current_a) =
            (column(&duty, "%")?, column(&supply, "V")?, column(&current, "A")?);
        // With its leads swapped, the motor's current runs against the bridge's.
        let swapped = format!("{motor} {}", FaultKind::Reversed.name());
        let is_ever_swapped = reader.markers.iter().any(|marker| marker.text.starts_with(&swapped));
        for (tick, sum_w) in sum_w.iter_mut().enumerate() {
            let before = tick.saturating_sub(1);
            let factors = [duty_pct[before] / 100.0, supply_v[before], current_a[tick]];
            *sum_w += match factors.iter().product::<f32>() {
                power_w if !power_w.is_finite() => f32::NAN,
                power_w if is_ever_swapped => power_w.abs(),
                power_w => power_w.max(0.0),
            };
        }
    }
    Ok(sum_w)
}

impl Check for Energy {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let (power_w, window) = self.0.samples_in(reader, window)?;
        let energy_j = window.ticks().map(|tick| f64::from(power_w[tick])).sum::<f64>()
            / f64::from(TICKS_PER_S);
        Ok(self
            .0
            .showing(self.1.judge_figure("the energy drawn", energy_j, window.last()), Vec::new()))
    }

    fn needs(&self) -> Needs<'_> {
        Needs::EveryTick
    }

    fn reach(&self) -> Reach {
        Reach::Count
    }
}
