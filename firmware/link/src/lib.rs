//! The wire protocol between the rig (the host) and the firmware under test (the target).
//!
//! The host sends a [`Request`] and the target answers with one [`Reply`]. After
//! [`Request::Start`], every frame delimiter is one tick, whether or not the bytes before
//! it make a valid frame: that is how time passes while the link is silent or garbled.
//! `docs/link.md` gives every byte.
//!
//! The crate's root is version 1, whose [`Firmware`] drives one knee by duty, from a fixed list of
//! [`Sensors`], at 1 kHz. In [`v2`], firmware names the channels and joints that it needs.

#![no_std]
#![deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod command;
mod conversation;
pub mod credit;
mod endpoint;
mod frame;
mod message;
mod sensors;
pub mod v2;

pub use command::{Command, Drive, MAX_SIGNALS, NOT_A_VALUE, Telemetry, TickReport, Timing};
pub use endpoint::{Endpoint, Firmware, Parameter, Platform, Signal, Step, TickInput};
pub use frame::{Decoder, Frame, MAX_WIRE_BYTES, Packet};
pub use message::{
    Identity, MAX_VALUES, ParameterInfo, ParameterWrite, Reply, Request, SignalInfo, Table, Values,
};
pub use sensors::{Goniometer, Imu, Sensors};

/// The version that every Hello states, and that a [`Firmware`] answers with.
pub const VERSION: u16 = 1;
