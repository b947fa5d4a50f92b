//! The wearer's motion, from a recording or a model, at 1 kHz.
//!
//! ```text
//! file ─ formats ─► Table ─ recording ─► Recording ─► Clip ─┐
//!                                    fitted series ─► model ─┴─► Player ─► Sample
//! ```

mod clip;
mod formats;
mod inspect;
mod model;
mod motion;
mod motion_file;
mod names;
mod player;
mod pose;
mod recording;
mod sample;
mod settings;
mod store;
mod table;
mod units;

pub use inspect::{Inspection, Series, inspect, inspect_in, read_columns};
pub use motion::{Motion, is_motion_file, remotes};
pub use player::{Playback, Player};
pub use sample::{GaitEvent, Sample};
pub use store::{Remote, Store, sha256_of};
