//! A six-axis load cell in the pylon. It reads the wearer's whole load, whatever the load share is.
//! Motions have no shear, so the force along it and the sagittal moment are all that there is.

use gaitrig_text::Problem;

use super::gauge::corrupted;
use super::scale::{Converter, Dealer, per_unit};
use super::{Failure, Fitting, Kind, Model, Role, Scale, Truth};
use crate::FaultKind::{Biased, Drifting, Noisy};
use crate::Settings;
use crate::device::{Slots, figures};
use crate::fault::{Active, Magnitudes};
use crate::plant::GRAVITY_M_S2;

/// The two that carry a load come first.
const CHANNELS: [&str; 6] = ["force z", "moment y", "force x", "force y", "moment x", "moment z"];

figures! {
    Errors {
        force_noise_n: "force noise" "N" in 0.0..=500.0 = Some(2.0), "RMS";
        force_bias_n: "force bias" "N" in 0.0..=500.0 = Some(2.0), "at most";
        moment_noise_nm: "moment noise" "Nm" in 0.0..=50.0 = Some(0.1), "RMS";
        moment_bias_nm: "moment bias" "Nm" in 0.0..=50.0 = Some(0.1), "at most";
    }
}

#[derive(Clone, Debug)]
struct LoadCell {
    scales: [Scale; 6],
    errors: Slots,
}

fn of_each<T: Copy>(force: T, moment: T) -> [T; 6] {
    CHANNELS.map(|name| if name.starts_with("force") { force } else { moment })
}

pub(super) fn fit(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let bits = fitting.table.whole("bits", "", 8..=31)?.unwrap_or(16);
    let per_n = per_unit(fitting.table, "force resolution", "N")?.unwrap_or(5.0);
    let per_nm = per_unit(fitting.table, "moment resolution", "Nm")?.unwrap_or(50.0);
    let scales = of_each(per_n, per_nm).map(|per_unit| Scale::signed(per_unit, bits));
    for ((name, unit), scale) in CHANNELS.into_iter().zip(of_each("N", "Nm")).zip(scales) {
        fitting.channel(name, unit, scale);
    }
    Ok(Box::new(LoadCell { scales, errors: fitting.figures(Errors::ALL)? }))
}

impl Kind for LoadCell {
    fn role(&self) -> Role {
        Role::Load
    }

    fn model(&self, name: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model> {
        let it = Errors::of(settings.values(&self.errors));
        let errors =
            of_each((it.force_noise_n, it.force_bias_n), (it.moment_noise_nm, it.moment_bias_nm));
        let converters = std::array::from_fn(|at| {
            let (source, (rms, bias)) = (format!("{name} {}", CHANNELS[at]), errors[at]);
            dealer.converter(&source, self.scales[at], rms, bias)
        });
        Box::new(Running { converters, wearer_kg: dealer.rig.wearer_mass_kg })
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        Some(Magnitudes::of(["N", "N/s"], [200.0, 400.0, 150.0], 5000.0))
    }

    fn failure(&self, _: &Settings) -> Box<dyn Failure> {
        Box::new(self.clone())
    }
}

#[derive(Clone)]
struct Running {
    converters: [Converter; 6],
    wearer_kg: f64,
}

impl Model for Running {
    fn sample(&mut self, Truth { body, .. }: &Truth, counts: &mut [i32]) {
        let force_n = f64::from(body.foot_load_pct) / 100.0 * self.wearer_kg * GRAVITY_M_S2;
        let moment_nm = f64::from(body.ankle_moment_nm_kg) * self.wearer_kg;
        let channels = self.converters.iter_mut().zip([force_n, moment_nm, 0.0, 0.0, 0.0, 0.0]);
        for (counts, (converter, truth)) in counts.iter_mut().zip(channels) {
            *counts = converter.read(truth);
        }
    }
}

/// An error with a size hits the force along the pylon, and any other fault all six channels.
impl Failure for LoadCell {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        let Some(fault) = fault else { return };
        let hit = if matches!(fault.kind, Biased | Drifting | Noisy) { 1 } else { CHANNELS.len() };
        for at in 0..hit {
            counts[at] = corrupted(fault, self.scales[at], counts[at], old[at]);
        }
    }
}
