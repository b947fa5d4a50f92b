//! The one place where gaitrig reads users' text, says what is wrong with it, and writes files.

mod decode;
mod format;
mod name;
mod problem;
mod suggest;
mod toml_file;
pub mod units;
mod write;

pub use decode::{decode, read_bytes, read_text};
pub use format::Format;
pub use name::{folded, is_space};
pub use problem::Problem;
pub use suggest::{closest, did_you_mean};
pub use toml_file::{MAX_TOML_BYTES, parse_toml, read_toml};
pub use write::write_atomically;
