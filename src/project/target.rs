//! The places where firmware can run, as users name them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TargetName {
    /// The reference firmware, in this process
    #[default]
    Sim,
    /// A program that speaks the link on its standard input and output
    Exec,
    /// An ELF on an emulated STM32F407
    Emu,
    /// An ELF on the attached board
    Board,
}

impl std::fmt::Display for TargetName {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&format!("{self:?}").to_lowercase())
    }
}
