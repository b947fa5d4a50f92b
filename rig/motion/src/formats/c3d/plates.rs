//! The force on each plate, and the mass of the body that stands on them.

use super::parameters::Parameters;
use crate::names::NAMES;
use crate::table::{Column, key};

const MAX_PLATES: usize = 64;

/// Along each plate's own z axis. A plate of a type that the guide does not define is left out.
pub fn forces_n(parameters: &Parameters, analog: &[Column]) -> Vec<Vec<f64>> {
    let [types, channels, matrices] = ["TYPE", "CHANNEL", "CAL_MATRIX"]
        .map(|name| parameters.numbers(&format!("FORCE_PLATFORM:{name}")));
    let plates = parameters.count("FORCE_PLATFORM:USED").unwrap_or(0).min(MAX_PLATES);
    let per_plate = parameters.width("FORCE_PLATFORM:CHANNEL");
    let force = |plate: usize| {
        // How much each of its channels adds.
        let gains: Vec<f64> = match *types.get(plate)? as u8 {
            1 | 2 => vec![0.0, 0.0, 1.0],
            3 => vec![0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 1.0],
            4 => matrices.chunks_exact(36).nth(plate)?.iter().skip(2).step_by(6).copied().collect(),
            _ => return None,
        };
        let own = channels.get(plate * per_plate..(plate + 1) * per_plate)?;
        let mut sums = vec![0.0; analog.first()?.values.len()];
        for (index, gain) in gains.into_iter().enumerate().filter(|&(_, gain)| gain != 0.0) {
            let column = analog.get((*own.get(index)? as usize).checked_sub(1)?)?;
            sums.iter_mut().zip(&column.values).for_each(|(sum, value)| *sum += gain * value);
        }
        Some(sums)
    };
    (0..plates).filter_map(force).collect()
}

pub fn body_mass_kg(parameters: &Parameters) -> Option<f64> {
    let named = NAMES.mass.parameters.iter().filter_map(|name| parameters.number(name));
    let listed =
        parameters.texts("SUBJECT:LABELS").into_iter().zip(parameters.numbers("SUBJECT:VALUES"));
    let listed = listed.filter(|(label, _)| NAMES.mass.labels.contains(&key(label)));
    named.chain(listed.map(|(_, value)| value)).find(|mass_kg| (5.0..=400.0).contains(mass_kg))
}
