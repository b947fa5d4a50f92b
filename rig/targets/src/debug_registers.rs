//! The registers through which a probe controls and examines the chip (Armv7-M Architecture
//! Reference Manual, B3.2 and C1.6; RM0090, 5.4.1, 7.3.21 and 38.16).

pub(crate) const DWT_PCSR: u32 = 0xE000_101C;
pub(crate) const FP_CTRL: u32 = 0xE000_2000;
pub(crate) const ICSR: u32 = 0xE000_ED04;
pub(crate) const AIRCR: u32 = 0xE000_ED0C;
pub(crate) const SCR: u32 = 0xE000_ED10;
pub(crate) const CFSR: u32 = 0xE000_ED28;
pub(crate) const HFSR: u32 = 0xE000_ED2C;
pub(crate) const DFSR: u32 = 0xE000_ED30;
pub(crate) const MMFAR: u32 = 0xE000_ED34;
pub(crate) const BFAR: u32 = 0xE000_ED38;
pub(crate) const DHCSR: u32 = 0xE000_EDF0;
pub(crate) const DCRSR: u32 = 0xE000_EDF4;
pub(crate) const DCRDR: u32 = 0xE000_EDF8;
pub(crate) const DEMCR: u32 = 0xE000_EDFC;
pub(crate) const PWR_CR: u32 = 0x4000_7000;
pub(crate) const RCC_CSR: u32 = 0x4002_3874;
pub(crate) const DBGMCU_CR: u32 = 0xE004_2004;
pub(crate) const DBGMCU_APB1_FZ: u32 = 0xE004_2008;

/// In ICSR and xPSR: the number of the exception that is being handled.
pub(crate) const EXCEPTION_BITS: u32 = 0x1FF;
/// In DBGMCU_APB1_FZ: both watchdogs stand still while the core is halted.
pub(crate) const FREEZE_WATCHDOGS: u32 = 1 << 11 | 1 << 12;

pub(crate) mod dhcsr {
    /// The top half of every write.
    pub const KEY: u32 = 0xA05F << 16;
    pub const DEBUG_ENABLE: u32 = 1 << 0;
    pub const HALT: u32 = 1 << 1;
    pub const STEP: u32 = 1 << 2;
    pub const REGISTER_READY: u32 = 1 << 16;
    pub const HALTED: u32 = 1 << 17;
    pub const ASLEEP: u32 = 1 << 18;
    pub const LOCKED_UP: u32 = 1 << 19;
    pub const IN_RESET: u32 = 1 << 25;
}

pub(crate) mod demcr {
    pub const CATCH_RESET: u32 = 1 << 0;
    pub const TRACE: u32 = 1 << 24;
}

pub(crate) mod rcc_csr {
    pub const REMOVE_FLAGS: u32 = 1 << 24;
    /// A brown-out or a power-on.
    pub const POWER: u32 = 1 << 25 | 1 << 27;
    /// Set by every reset, since each pulls the pin.
    pub const PIN: u32 = 1 << 26;
    pub const SOFTWARE: u32 = 1 << 28;
    pub const WATCHDOGS: u32 = 1 << 29 | 1 << 30;
}
