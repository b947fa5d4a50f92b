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
mod device;
mod fault;
mod interface;
mod link;
mod noise;
mod pace;
mod plant;
mod recorder;
mod run;
mod sabotage;
mod sensor;
pub mod signals;
mod timeline;
pub mod wearer;
mod witness;
mod world;

pub use device::{
    BUNDLED, Device, DeviceFile, Entry, Finder, Joint, JointKind, MAX_JOINTS, Mode, Setting,
    Settings, Wiring,
};
pub use fault::{Delivery, Fault, FaultKind, Part, PartKind, Showing, Shown, Sizing, SupplyChange};
pub use interface::{Answer, Boot, Fetched, Interface, Remarks, Telemetry};
pub use link::{
    Binding, Declaration, DeclaredInput, DeclaredOutput, DeclaredParameter, DeclaredSignal,
    Session, Target, TargetError,
};
pub use plant::Commands;
pub use run::{PoweredRun, Run, Setup, run};
pub use sabotage::Sabotage;
pub use sensor::{Channel, Readings, Role, Scale, Sensor};
pub use timeline::{Action, Activity, Event, Repeat};
pub use world::Frame;
