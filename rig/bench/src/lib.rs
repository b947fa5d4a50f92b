//! The bench: motion, sensors, faults, the link to a target, and the plant, in one closed loop.

mod link;

pub use link::{Declaration, DeclaredParameter, DeclaredSignal, Session, Target, TargetError};
