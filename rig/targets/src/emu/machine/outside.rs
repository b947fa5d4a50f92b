//! The peripherals and the core's own timers, for one run of the fast path.

use rsemu::cpu::arm::v7m::ArmV7m;

use super::devices::IWDG;
use super::fast::Devices;
use super::peripherals::Peripherals;
use super::ram::Ram;
use super::systick::{SYSTICK_HAS_WRAPPED, count, next_systick};

// The registers of the core that delays poll.
const SYST_CSR: u32 = 0xE000_E010;
const SYST_CVR: u32 = 0xE000_E018;
const DWT_CYCCNT: u32 = 0xE000_1004;

const FEED: [u8; 4] = 0xAAAA_u32.to_le_bytes();

pub(super) struct Outside<'a> {
    cpu: &'a ArmV7m,
    peripherals: &'a mut Peripherals,
    /// The interrupt lines at the start.
    lines: u128,
    start: u64,
    until: u64,
    /// The cycles of this run that the core's timers have had.
    pub counted: u64,
    /// The timer's register that was read last: its value at `counted`, and what a cycle adds.
    last_read: Option<(u32, u32, u32)>,
}

impl<'a> Outside<'a> {
    pub fn new(cpu: &'a ArmV7m, peripherals: &'a mut Peripherals, start: u64, until: u64) -> Self {
        let lines = peripherals.io.lines;
        Self { cpu, peripherals, lines, start, until, counted: 0, last_read: None }
    }

    #[inline]
    fn read_timer(&mut self, address: u32, cycles: u64) -> u32 {
        if let Some((_, word, step)) = self.last_read.filter(|it| it.0 == address) {
            return word.wrapping_add(step.wrapping_mul((cycles - self.counted) as u32));
        }
        let (word, step) = self.cpu.with_sys(|system| {
            count(system, self.start + self.counted, cycles - self.counted);
            let word = system.read_word(address, false).unwrap_or(0);
            // A run ends before SysTick wraps.
            let is_falling = next_systick(system, 0) == u64::from(word) && word > 0;
            let step = match address {
                DWT_CYCCNT => Some(system.cyccnt_enabled().into()),
                SYST_CVR => is_falling.then_some(u32::MAX),
                _ => (word & SYSTICK_HAS_WRAPPED == 0).then_some(0),
            };
            (word, step)
        });
        (self.counted, self.last_read) = (cycles, step.map(|step| (address, word, step)));
        word
    }
}

impl Devices for Outside<'_> {
    fn access(
        &mut self,
        address: u32,
        bytes: &mut [u8],
        is_write: bool,
        cycles: u64,
        ram: &mut Ram,
    ) -> Option<bool> {
        if matches!(address, SYST_CSR | SYST_CVR | DWT_CYCCNT) && !is_write && bytes.len() == 4 {
            let word = self.read_timer(address, cycles);
            self.peripherals.io.activity +=
                u64::from(address != SYST_CSR || word & SYSTICK_HAS_WRAPPED != 0);
            bytes.copy_from_slice(&word.to_le_bytes());
            return Some(true);
        }
        self.peripherals.io.now = self.start + cycles;
        match is_write {
            // Only the last feed counts, so a loop that feeds the watchdog may still be waiting.
            true if address == IWDG && *bytes == FEED => {
                self.peripherals.write(address, bytes, ram).ok()?
            }
            true => self.peripherals.write_io(address, bytes, ram)?,
            false => self.peripherals.read_io(address, bytes, ram)?,
        }
        let io = &self.peripherals.io;
        Some(io.lines == self.lines && io.next_event >= self.until && !io.is_stopped())
    }
}
