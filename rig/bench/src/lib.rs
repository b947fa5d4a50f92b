//! The bench: motion, sensors, faults, the link to a target, and the plant, in one closed loop.

/// An enum whose variants have names in steps.
macro_rules! named {
    ($(#[$doc:meta])* $type:ident { $($variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $type {
            $($variant,)*
        }

        impl $type {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

pub mod deeds;
mod delay;
mod fault;
mod line;
mod link;
mod noise;
mod plant;
mod realtime;
mod recorder;
mod run;
mod sabotage;
mod sensors;
mod settings;
mod timeline;
pub mod wearer;
mod wire;
mod witness;
mod world;

pub use fault::{Device, Fault, FaultKind, Sizing, SupplyChange};
pub use link::{Declaration, DeclaredParameter, DeclaredSignal, Session, Target, TargetError};
pub use recorder::signals;
pub use run::{Run, Setup, run};
pub use sabotage::{SABOTAGES, Sabotage};
pub use settings::{SETTINGS, Setting, Settings};
pub use timeline::{Action, Activity, Event, Repeat};
