//! The host's side of the link.

mod declaration;
mod session;
mod target;

pub use declaration::{Declaration, DeclaredParameter, DeclaredSignal};
pub use session::Session;
pub use target::{Target, TargetError};
