//! The parameters that the link can write: the firmware's own, and then the generator's.

use gaitrig_link::Parameter;

use crate::motor::RATED_CURRENT_A;
use crate::reference::{Generator, number};

const OWN: [Parameter; 2] = [
    number("forced reference", "deg", [-360.0, 360.0]),
    number("highest current", "A", [1.0, RATED_CURRENT_A]),
];

pub const DECLARATIONS: [Parameter; OWN.len() + Generator::PARAMETERS.len()] = {
    let mut all = [OWN[0]; OWN.len() + Generator::PARAMETERS.len()];
    let (own, generators) = all.split_at_mut(OWN.len());
    own.copy_from_slice(&OWN);
    generators.copy_from_slice(Generator::PARAMETERS);
    all
};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Stands in for the generator's output, upstream of every limit.
    pub forced_reference_deg: Option<f32>,
    pub highest_current_a: f32,
}

impl Settings {
    pub const DEFAULT: Self =
        Self { forced_reference_deg: None, highest_current_a: RATED_CURRENT_A };

    /// `index` counts within [`DECLARATIONS`].
    pub fn write(&mut self, generator: &mut Generator, index: u8, element: u16, value: f32) {
        match index {
            0 => self.forced_reference_deg = Some(value),
            1 => self.highest_current_a = value,
            _ => generator.set_parameter(index - OWN.len() as u8, element, value),
        }
    }
}
