//! Puts a stop of the machine in words, with its place in the source.

use gaitrig_bench::TargetError;

use super::machine::{Machine, ResetCause, Stop};
use crate::image::{Backtrace, Image};

pub(super) fn place(image: &Image, machine: &Machine, registers: [u32; 16]) -> Backtrace {
    image.backtrace(registers, &mut |address| machine.read(address, 4))
}

pub(super) fn explain(image: &Image, machine: &Machine, stop: Stop) -> TargetError {
    let mut registers = match stop {
        Stop::Fault(registers) | Stop::Unmodelled(_, registers) => registers,
        _ => machine.registers().r,
    };
    // The instruction that it was found by is over.
    registers[15] -= if stop == Stop::Found { 2 } else { 0 };
    let (place, status) = (place(image, machine, registers), machine.fault_status());
    let unmodelled = |name: &str| {
        TargetError::Rig(format!("the firmware uses {name}, which emu does not model, in {place}"))
    };
    let what = match stop {
        Stop::Unmodelled(name, _) if machine.needs_wiring_for(name) => {
            return TargetError::Rig(format!(
                "the firmware uses {name}, which emu does not model over the link; to run it at the pins, \
                 name a device with [wiring] in gaitrig.toml, such as `device = \"production\"` for \
                 the reference image. It does so in {place}"
            ));
        }
        Stop::Unmodelled(name, _) => return unmodelled(name),
        Stop::Found => match machine
            .with_io(|io| (io.findings.unmodelled.clone(), io.findings.violation.clone()))
        {
            (Some(name), _) => return unmodelled(&name),
            (None, flaw) => {
                return TargetError::Firmware(format!(
                    "a real chip would not run so: {}",
                    flaw.unwrap_or_default()
                ));
            }
        },
        _ if place.panicked => "panicked".into(),
        _ if stop == Stop::StackOverflow || status.is_stack_overflow() => {
            format!("overflowed its stack of {} bytes", image.stack.len())
        }
        Stop::Reset(ResetCause::IndependentWatchdog) => "was reset by its watchdog".into(),
        Stop::EarlyBite => "was reset by its watchdog, whose LSI may run as fast as 47 kHz,".into(),
        Stop::Reset(ResetCause::WindowWatchdog) => "was reset by its window watchdog".into(),
        Stop::Reset(_) => "reset the chip".into(),
        _ => format!("took a hard fault ({status})"),
    };
    TargetError::Firmware(format!("the firmware {what} in {place}"))
}
