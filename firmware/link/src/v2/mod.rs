//! Version 2 of the link: firmware names its inputs and outputs, and the host binds them to the
//! channels and joints of a device.
//!
//! ```
//! use gaitrig_link::v2::{Command, Firmware, Input, Inputs, JointCommand, Output};
//!
//! struct Spring;
//!
//! impl Firmware for Spring {
//!     const NAME: &'static str = "spring";
//!     const INPUTS: &'static [Input<'static>] = &[Input::new("ankle encoder", "rad")];
//!     const OUTPUTS: &'static [Output<'static>] = &[Output::new("ankle")];
//!
//!     fn reset(&mut self) {}
//!
//!     fn tick(&mut self, inputs: Option<&Inputs>) -> Command {
//!         let mut command = Command::default();
//!         if let Some(inputs) = inputs {
//!             command.joints[0] = JointCommand::Torque { torque_nm: -300.0 * inputs.value(0) };
//!         }
//!         command
//!     }
//! }
//! ```
//!
//! Every message of version 1 but its Tick, Identity and Report is part of version 2 as it stands.
//! A host needs only this module's [`encode_tick`], [`Introduction`] and [`Report`] for both.

mod command;
mod device;
mod endpoint;
mod inputs;
mod message;

pub use command::{Command, JointCommand, Report, duty_counts};
pub use device::{Channel, Device, Input, Joint, Modes, Output, Width};
pub use endpoint::{Endpoint, Firmware, TickInput};
pub use inputs::Inputs;
pub use message::{Introduction, Reply, Request, encode_tick};

/// The version that a [`Firmware`] answers with.
pub const VERSION: u16 = 2;
/// The most inputs that firmware can declare.
pub const MAX_INPUTS: usize = 48;
/// The most bytes that the bound inputs can take in a Tick.
pub const MAX_INPUT_BYTES: usize = 114;
/// The most outputs that firmware can declare.
pub const MAX_OUTPUTS: usize = 2;
