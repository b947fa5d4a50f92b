//! The wearer's motion, from a recording or a model, at 1 kHz.

mod clip;
mod model;
mod motion;
mod motion_file;
mod player;
mod pose;
mod sample;

pub use motion::Motion;
pub use player::{Playback, Player};
pub use sample::{GaitEvent, Sample};
