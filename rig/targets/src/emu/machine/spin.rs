//! Skips the laps of a loop that only waits.
//!
//! Now and then the machine notes where the core is. If the core comes back there twice, after the
//! same time, with its registers and RAM as they were and nothing having happened outside it, then
//! every lap until the next event would be the same, and only their time need pass.

use rsemu::cpu::arm::v7m::Regs;

use super::fast::NOWHERE;
use super::processor::Core;
use super::ram::Ram;

const LONGEST_LAP_CYCLES: u64 = 400;
/// The wait between two tries doubles from the first of these to the second.
const PAUSE_CYCLES: [u64; 2] = [48, 4096];

#[derive(Default)]
pub(super) struct Spin {
    next_try: u64,
    pause_cycles: u64,
    trial: Option<Trial>,
    #[cfg(test)]
    skipped_cycles: u64,
}

struct Trial {
    state: (Regs, [u32; 32], u32),
    since: u64,
    activity: u64,
    lap_cycles: Option<u64>,
    /// The first lap may still load what the later ones find loaded.
    is_first_lap: bool,
}

impl Spin {
    /// Call it before the core goes on. Nothing outside it happens before `until`, and `activity`
    /// counts what has. It may let time pass, and gives when and where to be called again.
    pub fn look(
        &mut self,
        core: &mut Core,
        ram: &mut Ram,
        activity: u64,
        until: u64,
    ) -> (u64, u32) {
        let Some(trial) = &mut self.trial else {
            if core.now < self.next_try || until < core.now + LONGEST_LAP_CYCLES {
                return (if core.now < self.next_try { self.next_try } else { until }, NOWHERE);
            }
            ram.start_journal();
            let (state, since) = (core.state(), core.now);
            let place = state.0.r[15];
            self.trial =
                Some(Trial { state, since, activity, lap_cycles: None, is_first_lap: true });
            return (since + LONGEST_LAP_CYCLES, place);
        };
        let (place, lap_cycles) = (trial.state.0.r[15], core.now - trial.since);
        if activity == trial.activity && lap_cycles < LONGEST_LAP_CYCLES {
            if lap_cycles == 0 || core.cpu.pc() != place {
                return (trial.since + LONGEST_LAP_CYCLES, place);
            }
            let state = core.state();
            let is_same = state == trial.state && ram.is_as_journalled();
            if is_same && trial.lap_cycles == Some(lap_cycles) {
                // One whole lap is left to run, as it may feed the watchdog.
                let cycles = (until.saturating_sub(core.now + 1) / lap_cycles).saturating_sub(1)
                    * lap_cycles;
                core.pass(cycles);
                #[cfg(test)]
                {
                    self.skipped_cycles += cycles;
                }
                self.pause_cycles = 0;
                self.give_up(ram, until);
                return (until, NOWHERE);
            }
            if std::mem::take(&mut trial.is_first_lap) || is_same && trial.lap_cycles.is_none() {
                ram.start_journal();
                (trial.state, trial.since) = (state, core.now);
                trial.lap_cycles = is_same.then_some(lap_cycles);
                return (core.now + LONGEST_LAP_CYCLES, place);
            }
        }
        self.give_up(ram, core.now);
        (self.next_try, NOWHERE)
    }

    pub fn give_up(&mut self, ram: &mut Ram, now: u64) {
        if self.trial.take().is_some() {
            ram.stop_journal();
            self.pause_cycles = (2 * self.pause_cycles).clamp(PAUSE_CYCLES[0], PAUSE_CYCLES[1]);
            self.next_try = now.saturating_add(self.pause_cycles);
        }
    }
}

#[cfg(test)]
impl super::Machine {
    pub fn run_every_lap(&mut self) {
        self.spin.next_try = u64::MAX;
    }

    pub fn skipped_cycles(&self) -> u64 {
        self.spin.skipped_cycles
    }
}
