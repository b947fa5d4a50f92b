//! The host's side of the link.

mod binding;
mod declaration;
mod line;
mod realtime;
mod session;
mod target;
mod wire;

pub use binding::Binding;
pub use declaration::{
    Declaration, DeclaredInput, DeclaredOutput, DeclaredParameter, DeclaredSignal,
};
pub(crate) use line::Line;
pub use session::Session;
pub use target::{Target, TargetError};
