//! A joint of the sound leg: two opposed potentiometers, so that a common fault makes them
//! disagree, and a gyroscope.

use gaitrig_text::Problem;

use super::gauge::{ANGLE_FAULTS, corrupted};
use super::scale::{Converter, Dealer, per_unit};
use super::{Failure, Fitting, Kind, Model, Scale, Truth};
use crate::FaultKind::{Biased, Drifting, Noisy, Reversed};
use crate::Settings;
use crate::device::{Slots, figures};
use crate::fault::{Active, Magnitudes};

figures! {
    Errors {
        pot_noise_deg: "potentiometer noise" "deg" in 0.0..=10.0 = Some(0.05), "RMS";
        pot_bias_deg: "potentiometer bias" "deg" in 0.0..=10.0 = Some(0.1), "at most";
        gyro_noise_dps: "gyroscope noise" "deg/s" in 0.0..=100.0 = Some(0.5), "RMS";
        gyro_bias_dps: "gyroscope bias" "deg/s" in 0.0..=100.0 = Some(0.5), "at most";
    }
}

#[derive(Clone, Debug)]
struct Goniometer {
    is_on_hip: bool,
    pot: Scale,
    gyro: Scale,
    errors: Slots,
}

pub(super) fn fit(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let table = &mut *fitting.table;
    let is_on_hip = table.chosen("on", &["sound hip", "sound knee"])? == 0;
    let bits = table.whole("bits", "", 8..=16)?.unwrap_or(12);
    let centred = |per_unit| Scale::unsigned(per_unit, bits, 1 << (bits - 1));
    let pot =
        centred(per_unit(table, "resolution", "deg")?.unwrap_or(f64::from(1 << bits) / 360.0));
    let gyro = centred(per_unit(table, "gyroscope resolution", "deg/s")?.unwrap_or(2.0));
    for (part, unit, scale) in [("a", "deg", pot), ("b", "deg", pot), ("gyroscope", "deg/s", gyro)]
    {
        fitting.channel(part, unit, scale);
    }
    let errors = fitting.figures(Errors::ALL)?;
    let of_all = [
        "potentiometer noise",
        "potentiometer bias",
        "goniometer gyroscope noise",
        "goniometer gyroscope bias",
    ];
    fitting.share(of_all, Errors::ALL, &errors);
    Ok(Box::new(Goniometer { is_on_hip, pot, gyro, errors }))
}

impl Kind for Goniometer {
    fn model(&self, name: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model> {
        let it = Errors::of(settings.values(&self.errors));
        let pot = |pot| {
            dealer.converter(
                &format!("{name} pot {pot}"),
                self.pot,
                it.pot_noise_deg,
                it.pot_bias_deg,
            )
        };
        let gyro = dealer.converter(
            &format!("{name} gyroscope"),
            self.gyro,
            it.gyro_noise_dps,
            it.gyro_bias_dps,
        );
        Box::new(Running { is_on_hip: self.is_on_hip, converters: [pot("a"), pot("b"), gyro] })
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        Some(ANGLE_FAULTS)
    }

    fn failure(&self, _: &Settings) -> Box<dyn Failure> {
        Box::new(self.clone())
    }
}

#[derive(Clone)]
struct Running {
    is_on_hip: bool,
    converters: [Converter; 3],
}

impl Model for Running {
    fn sample(&mut self, Truth { body, .. }: &Truth, counts: &mut [i32]) {
        let (angle_deg, speed_dps) = match self.is_on_hip {
            true => (body.sound_hip_deg, body.sound_hip_dps),
            false => (body.sound_knee_deg, body.sound_knee_dps),
        };
        let [a, b, gyro] = &mut self.converters;
        counts[0] = a.read(angle_deg.into());
        counts[1] = b.read((-angle_deg).into());
        counts[2] = gyro.read(speed_dps.into());
    }
}

/// A fault of the cable or the converter hits all three channels; one of a track hits the first.
impl Failure for Goniometer {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        let Some(fault) = fault else { return };
        let hit = if matches!(fault.kind, Biased | Drifting | Noisy | Reversed) { 1 } else { 3 };
        for (at, scale) in [self.pot, self.pot, self.gyro].into_iter().enumerate().take(hit) {
            counts[at] = corrupted(fault, scale, counts[at], old[at]);
        }
    }
}
