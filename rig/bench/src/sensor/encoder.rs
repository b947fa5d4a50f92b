//! The incremental encoder on a motor's shaft. It reads the rotor, and so neither the backlash nor
//! the spring. Pulses that were lost or miscounted stay so after the fault.

use std::f64::consts::TAU;

use gaitrig_text::Problem;

use super::{Dealer, Failure, Fitting, Kind, Model, Role, Scale, Truth};
use crate::FaultKind::{self, *};
use crate::Settings;
use crate::device::{Figure, STATED, Slots};
use crate::fault::{Active, Magnitudes};
use crate::noise::Noise;

const LINES: Figure = Figure {
    name: "resolution",
    unit: "",
    lowest: 1.0,
    highest: 1e6,
    usual: STATED,
    about: "lines per motor turn, of four counts each",
};

#[derive(Debug)]
struct Encoder {
    joint: usize,
    lines: Slots,
    scale: Scale,
    starts_anywhere: bool,
}

pub(super) fn fit(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let (joint, table) = (fitting.joint()?, &mut *fitting.table);
    let lines = table.quantity("lines per turn", "", LINES.lowest..=LINES.highest)?;
    let counts = table.quantity("counts per turn", "", 4.0 * LINES.lowest..=4.0 * LINES.highest)?;
    let lines = match (lines, counts) {
        (Some(lines), None) => lines,
        (None, Some(counts)) => counts / 4.0,
        (None, None) => return Err(table.lacks("counts per turn", "…")),
        _ => {
            let message = "this has `lines_per_turn` too";
            return Err(table.refuse("counts per turn", message, "keep one of the two"));
        }
    };
    let per_deg = 4.0 * lines * fitting.joints[joint].nominal.0.gear_ratio / 360.0;
    let scale = match table.choice("bits", &["16", "32"])? {
        Some(0) => Scale::unsigned(per_deg, 16, 0),
        _ => Scale::signed(per_deg, 32),
    };
    let starts_anywhere = table.choice("start", &["zero", "anywhere"])? == Some(1);
    let lines = fitting.sheet.add(&LINES, &table.name, lines);
    fitting.channel("", "deg", scale).wraps = true;
    Ok(Box::new(Encoder { joint, lines, scale, starts_anywhere }))
}

impl Encoder {
    fn counts_per_rad(&self, settings: &Settings) -> f64 {
        let ratio = settings.device().joints[self.joint].actuator(settings).gear_ratio;
        4.0 * settings.values(&self.lines)[0] * ratio / TAU
    }
}

impl Kind for Encoder {
    fn role(&self) -> Role {
        Role::MotorAngle(self.joint)
    }

    fn model(&self, name: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model> {
        // Whole wraps keep the count positive, so that cutting off its fraction rounds down.
        const WRAPS_COUNTS: f64 = (1_u64 << 32) as f64;
        let start_counts = match self.starts_anywhere {
            true => 65536.0 * Noise::new(dealer.seed, name).fraction(),
            false => 0.5,
        };
        Box::new(Running {
            joint: self.joint,
            scale: self.scale,
            per_rad: self.counts_per_rad(settings),
            start_counts: WRAPS_COUNTS + start_counts,
        })
    }

    fn faults(&self) -> &'static [FaultKind] {
        &[Silent, Stuck, Noisy, Biased, Drifting, Delayed, Intermittent, Reversed, Garbled]
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        // A jump of more than half the counter's range would read as one the other way.
        let Scale { per_unit, lowest, highest, .. } = self.scale;
        let half_deg = (f64::from(highest) - f64::from(lowest)) / 2.0 / per_unit;
        let leading = libm::exp10(libm::log10(half_deg).floor());
        let largest_deg = ((half_deg / leading).floor() * leading).min(360.0);
        let sizes = [5.0, 20.0, 10.0].map(|it: f64| it.min(largest_deg));
        Some(Magnitudes::of(["deg", "deg/s"], sizes, largest_deg))
    }

    fn failure(&self, settings: &Settings) -> Box<dyn Failure> {
        let per_deg = self.counts_per_rad(settings).to_radians();
        Box::new(Failing { scale: self.scale, per_deg, last_truth: None, slip_counts: 0 })
    }
}

#[derive(Clone)]
struct Running {
    joint: usize,
    scale: Scale,
    per_rad: f64,
    start_counts: f64,
}

impl Model for Running {
    fn sample(&mut self, truth: &Truth, counts: &mut [i32]) {
        let rotor_rad = truth.plant.joints[self.joint].state.rotor_rad;
        counts[0] = self.scale.wrapped((self.start_counts + rotor_rad * self.per_rad) as i64);
    }
}

#[derive(Clone)]
struct Failing {
    scale: Scale,
    per_deg: f64,
    last_truth: Option<i64>,
    slip_counts: i64,
}

impl Failure for Failing {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        let (truth, old) = (i64::from(counts[0]), i64::from(old[0]));
        let moved = truth - self.last_truth.replace(truth).unwrap_or(truth);
        let mut shown = truth + self.slip_counts;
        if let Some(fault) = fault {
            shown = match fault.kind {
                _ if fault.is_out() => old,
                Intermittent => shown,
                Stuck | Delayed => old,
                Garbled => i64::from(fault.noise.bits() as u32),
                Reversed => old - moved,
                _ => truth + (fault.error() * self.per_deg).round() as i64,
            };
            if fault.is_out() || matches!(fault.kind, Reversed | Drifting) {
                self.slip_counts = shown - truth;
            }
        }
        counts[0] = self.scale.wrapped(shown);
    }
}
