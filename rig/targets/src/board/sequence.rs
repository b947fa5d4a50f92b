//! What gaitrig adds to probe-rs's own steps for attaching to the chip.

use std::sync::Arc;

use probe_rs::architecture::arm::memory::ArmMemoryInterface;
use probe_rs::architecture::arm::sequences::ArmDebugSequence;
use probe_rs::architecture::arm::{ArmDebugInterface, ArmError, FullyQualifiedApAddress};
use probe_rs::config::DebugSequence;
use probe_rs::{CoreType, Permissions, Target};

use crate::debug_registers::*;

pub(super) fn amend(mut chip: Target) -> Target {
    if let DebugSequence::Arm(sequence) = &mut chip.debug_sequence {
        *sequence = Arc::new(Amended(sequence.clone()));
    }
    chip
}

/// Around probe-rs's sequence for the STM32F4, which has steps of its own only for these two, and
/// for tracing.
#[derive(Debug)]
struct Amended(Arc<dyn ArmDebugSequence>);

impl ArmDebugSequence for Amended {
    /// This comes before the core is first halted, and before the reset pin is let go.
    fn debug_device_unlock(
        &self,
        interface: &mut dyn ArmDebugInterface,
        port: &FullyQualifiedApAddress,
        permissions: &Permissions,
    ) -> Result<(), ArmError> {
        self.0.debug_device_unlock(interface, port, permissions)?;
        let mut memory = interface.memory_interface(port)?;
        // probe-rs halts the core to clear its breakpoints, for longer than a watchdog may wait.
        let frozen = memory.read_word_32(DBGMCU_APB1_FZ.into())?;
        memory.write_word_32(DBGMCU_APB1_FZ.into(), frozen | FREEZE_WATCHDOGS)?;
        // probe-rs turns debugging on only after a reset, too late to catch the core as it starts.
        if memory.read_word_32(DHCSR.into())? & dhcsr::DEBUG_ENABLE == 0 {
            memory.write_word_32(DHCSR.into(), dhcsr::KEY | dhcsr::DEBUG_ENABLE)?;
        }
        memory.flush()
    }

    fn debug_core_stop(
        &self,
        memory: &mut dyn ArmMemoryInterface,
        core_type: CoreType,
    ) -> Result<(), ArmError> {
        self.0.debug_core_stop(memory, core_type)
    }
}
