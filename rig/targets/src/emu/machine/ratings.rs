//! Settings of the clocks with which the model works, and a real chip need not (RM0090, sections
//! 3.5, 5.1 and 7.2, at 2.7 to 3.6 V).

use super::io::Clocks;

const PLL_ON: u32 = 1 << 24;
const PLL_FROM_HSE: u32 = 1 << 22;
const HSI_HZ: u64 = 16_000_000;

/// The registers that bear on it.
pub(super) struct Ratings {
    pub clocks: Clocks,
    pub wait_states: u64,
    pub is_voltage_low: bool,
    pub rcc_cr: u32,
    pub rcc_pllcfgr: u32,
    pub hse_hz: u64,
}

impl Ratings {
    /// Those that an image on the link is held to.
    pub fn rate_flaw(&self) -> Option<String> {
        let (core_hz, wait_states) = (self.clocks.core_hz, self.wait_states);
        let bus_hz = core_hz / self.clocks.bus_dividers[0];
        if core_hz > 168_000_000 || bus_hz > 42_000_000 {
            return Some(format!("the core at {core_hz} Hz or APB1 at {bus_hz} Hz is overclocked"));
        }
        (core_hz > 30_000_000 * (wait_states + 1))
            .then(|| format!("flash has {wait_states} wait states, too few for {core_hz} Hz"))
    }

    pub fn flaw(&self) -> Option<String> {
        let core_hz = self.clocks.core_hz;
        let bus_hz = core_hz / self.clocks.bus_dividers[1];
        let is_starved = self.is_voltage_low && core_hz > 144_000_000;
        (self.pll_flaw().or_else(|| self.rate_flaw()))
            .or_else(|| {
                (bus_hz > 84_000_000).then(|| format!("APB2 at {bus_hz} Hz is overclocked"))
            })
            .or_else(|| {
                is_starved.then(|| format!("voltage scale 2 allows 144 MHz, not {core_hz} Hz"))
            })
    }

    fn pll_flaw(&self) -> Option<String> {
        let source_hz = if self.rcc_pllcfgr & PLL_FROM_HSE == 0 { HSI_HZ } else { self.hse_hz };
        let (m, n) = (u64::from(self.rcc_pllcfgr & 63), u64::from(self.rcc_pllcfgr >> 6 & 511));
        let (input_hz, vco_hz) = (source_hz / m.max(1), source_hz * n / m.max(1));
        let is_sound = m >= 2
            && (950_000..=2_100_000).contains(&input_hz)
            && (100_000_000..=432_000_000).contains(&vco_hz);
        (self.rcc_cr & PLL_ON != 0 && !is_sound).then(|| {
            format!(
                "with PLLM {m} and PLLN {n} the PLL takes {input_hz} Hz and makes {vco_hz} Hz; \
                 it must take 1 to 2 MHz and make 100 to 432 MHz"
            )
        })
    }
}
