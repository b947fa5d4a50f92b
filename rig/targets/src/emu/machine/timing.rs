//! The cycles that rsemu does not count: waiting for flash, and division.
//!
//! Flash is read a *line* of 16 bytes at a time. The accelerator (RM0090, section 3.5.2) reads the
//! next line of code ahead, and keeps the last 64 lines of code and 8 of data that it had to wait
//! for. Where the manual is silent, this takes the slower reading.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rsemu::core::space::{
    AccessConstraints, AccessPurpose, AddressSpace, MemAttrs, MemOps, MemResult,
};

use rsemu::cpu::arm::v7m::isa::Insn;

use crate::image::FLASH;

// FLASH_ACR.
const LATENCY: u32 = 7;
const PREFETCH: u32 = 1 << 8;
const CODE_CACHE: u32 = 1 << 9;
const DATA_CACHE: u32 = 1 << 10;
const RESET_CODE_CACHE: u32 = 1 << 11;
const RESET_DATA_CACHE: u32 = 1 << 12;

const LINE_BYTES: u32 = 16;
const LINES: usize = (FLASH.end - FLASH.start) as usize / LINE_BYTES as usize;
/// What rsemu counts for any division.
const SHORTEST_DIVISION_CYCLES: u64 = 3;

/// Arm gives 2 to 12 cycles, by the operands' leading bits, and no formula. This takes four bits
/// of the quotient a cycle, up to 12 for all 32.
#[inline]
pub(super) fn division_cycles(dividend: u32, divisor: u32, signed: bool) -> u64 {
    let size = |it: u32| if signed { (it as i32).unsigned_abs() } else { it };
    match size(divisor).leading_zeros().checked_sub(size(dividend).leading_zeros()) {
        Some(bits) if divisor != 0 => 5 + u64::from(bits / 4),
        _ => SHORTEST_DIVISION_CYCLES,
    }
}

/// What to add to the `cycles` that rsemu has counted for an instruction on these registers.
pub(super) fn division_wait(instruction: &Insn, registers: &[u32; 16], cycles: u64) -> u64 {
    match *instruction {
        // One that an IT block skips counts 1.
        Insn::Div { signed, rn, rm, .. } if cycles == SHORTEST_DIVISION_CYCLES => {
            let [dividend, divisor] = [rn, rm].map(|it| registers[usize::from(it & 15)]);
            division_cycles(dividend, divisor, signed) - cycles
        }
        _ => 0,
    }
}

/// Whether the instruction at `address` needs a line that the one of `bytes` before it did not.
#[inline(always)]
pub(super) fn enters_line(address: u32, bytes: u32) -> bool {
    address.wrapping_add(2) % LINE_BYTES < bytes
}

/// Times here are cycles of the core's own work, so a skipped wait leaves them as they were.
pub(super) struct Accelerator {
    settings: u32,
    code: Cache<64>,
    data: Cache<8>,
    /// The line that is being read ahead, or has been.
    ahead: Option<u16>,
    /// When flash is free again, from the start of the core's present run.
    free_at: u64,
}

impl Accelerator {
    pub fn new() -> Self {
        Self { settings: 0, code: Cache::new(), data: Cache::new(), ahead: None, free_at: 0 }
    }

    pub fn set(&mut self, flash_acr: u32) {
        self.settings = flash_acr;
        // A cache can be reset only while it is off.
        if flash_acr & (CODE_CACHE | RESET_CODE_CACHE) == RESET_CODE_CACHE {
            self.code = Cache::new();
        }
        if flash_acr & (DATA_CACHE | RESET_DATA_CACHE) == RESET_DATA_CACHE {
            self.data = Cache::new();
        }
    }

    /// Ends a run of this many cycles. The next counts from 0 again.
    pub fn pass(&mut self, cycles: u64) {
        self.free_at = self.free_at.saturating_sub(cycles);
    }

    /// The wait for the instruction at `to`, after one of `bytes` at `from`. It may be 32 bits wide.
    #[inline(always)]
    pub fn fetch(&mut self, from: u32, bytes: u32, to: u32, now: u64) -> u64 {
        let is_jump = to != from.wrapping_add(bytes);
        match is_jump {
            true => self.fetch_lines::<true>(to, now),
            false if enters_line(to, bytes) => self.fetch_lines::<false>(to, now),
            false => 0,
        }
    }

    #[inline(never)]
    pub fn fetch_lines<const IS_JUMP: bool>(&mut self, address: u32, now: u64) -> u64 {
        let Some((first, last)) = self.lines(address..address.wrapping_add(4)) else { return 0 };
        let mut ready = now;
        if IS_JUMP {
            // What was read ahead is thrown away, but flash is busy with it all the same.
            self.ahead = None;
            ready = self.code_line(first, ready);
        }
        if !IS_JUMP || first != last {
            ready = self.code_line(last, ready);
        }
        ready - now
    }

    /// When the core has it.
    #[inline(always)]
    fn code_line(&mut self, line: u16, now: u64) -> u64 {
        let is_caching = self.settings & CODE_CACHE != 0;
        let ready = match self.ahead.take() {
            _ if is_caching && self.code.hit(line) => now,
            ahead => {
                let ready =
                    if ahead == Some(line) { self.free_at.max(now) } else { self.read(now) };
                if is_caching && ready > now {
                    self.code.insert(line);
                }
                ready
            }
        };
        let next = line.wrapping_add(1);
        if self.settings & PREFETCH != 0 && !(is_caching && self.code.has(next)) {
            self.ahead = Some(next);
            // Only the read under way goes first. One that had not begun is dropped.
            self.free_at = self.free_at.min(ready + 1 + u64::from(self.settings & LATENCY));
            self.read(ready + 1);
        }
        ready
    }

    /// The wait for a load from these addresses.
    #[inline(never)]
    pub fn load(&mut self, addresses: Range<u32>, now: u64) -> u64 {
        let Some((first, last)) = self.lines(addresses) else { return 0 };
        let (is_caching, mut ready) = (self.settings & DATA_CACHE != 0, now);
        for line in first..=last {
            if !(is_caching && self.data.hit(line)) {
                ready = self.read(ready);
                if is_caching {
                    self.data.insert(line);
                }
            }
        }
        ready - now
    }

    /// Reads a line once flash is free, and gives when that ends.
    #[inline(always)]
    fn read(&mut self, now: u64) -> u64 {
        self.free_at = self.free_at.max(now) + u64::from(self.settings & LATENCY);
        self.free_at
    }

    /// The first and the last, if they lie in flash or in its copy at 0, and it has wait states.
    #[inline(always)]
    fn lines(&self, addresses: Range<u32>) -> Option<(u16, u16)> {
        let line = |address: u32| (address / LINE_BYTES) as u16;
        (addresses.start < FLASH.end && self.settings & LATENCY != 0)
            .then(|| (line(addresses.start), line(addresses.end.wrapping_sub(1))))
    }
}

/// Keeps the `N` lines that were used last.
struct Cache<const N: usize> {
    /// For each line of flash, a slot that holds it if any does.
    slots: Box<[u8; LINES]>,
    lines: [Option<u16>; N],
    /// The slots in a ring, in the order of their use. The oldest follows the newest.
    newer: [u8; N],
    older: [u8; N],
    newest: u8,
}

impl<const N: usize> Cache<N> {
    fn new() -> Self {
        let ring = |step: usize| std::array::from_fn(|slot| ((slot + step) % N) as u8);
        let slots = Box::new([0; LINES]);
        Self { slots, lines: [None; N], newer: ring(1), older: ring(N - 1), newest: 0 }
    }

    #[inline(always)]
    fn has(&self, line: u16) -> bool {
        self.lines[usize::from(self.slots[usize::from(line)]) % N] == Some(line)
    }

    /// Whether it has the line, which is then the newest.
    #[inline(always)]
    fn hit(&mut self, line: u16) -> bool {
        let (slot, index) = (self.slots[usize::from(line)], |slot: u8| usize::from(slot) % N);
        if self.has(line) && slot != self.newest {
            let (older, newer) = (self.older[index(slot)], self.newer[index(slot)]);
            (self.newer[index(older)], self.older[index(newer)]) = (newer, older);
            let oldest = self.newer[index(self.newest)];
            (self.older[index(slot)], self.newer[index(slot)]) = (self.newest, oldest);
            (self.newer[index(self.newest)], self.older[index(oldest)]) = (slot, slot);
            self.newest = slot;
        }
        self.has(line)
    }

    /// In place of the oldest.
    #[inline(always)]
    fn insert(&mut self, line: u16) {
        self.newest = self.newer[usize::from(self.newest) % N];
        self.lines[usize::from(self.newest) % N] = Some(line);
        self.slots[usize::from(line)] = self.newest;
    }
}

/// Flash as rsemu's core reaches it, which notes what each step loads.
#[derive(Debug)]
pub(super) struct Port {
    flash: AddressSpace,
    loaded: Mutex<Option<Range<u32>>>,
}

impl Port {
    /// Takes a space that has flash at its address.
    pub fn new(flash: AddressSpace) -> Arc<Self> {
        Arc::new(Self { flash, loaded: Mutex::new(None) })
    }

    pub fn take_loaded(&self) -> Option<Range<u32>> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl MemOps for Port {
    fn read(&self, offset: u64, bytes: &mut [u8], attributes: MemAttrs) -> MemResult {
        let start = FLASH.start + offset as u32;
        if attributes.purpose != AccessPurpose::FETCH && !attributes.debug {
            let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
            let first = loaded.as_ref().map_or(start, |it| it.start);
            *loaded = Some(first..start + bytes.len() as u32);
        }
        self.flash.read_bytes(start.into(), bytes, attributes)
    }

    fn write(&self, offset: u64, bytes: &[u8], attributes: MemAttrs) -> MemResult {
        self.flash.write_bytes(u64::from(FLASH.start) + offset, bytes, attributes)
    }

    fn constraints(&self) -> AccessConstraints {
        AccessConstraints::ANY
    }
}

#[cfg(test)]
mod tests {
    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::{RngCore, SeedableRng};
    use rstest::rstest;

    use super::*;
    use crate::emu::machine::devices::FLASH_INTERFACE;
    use crate::emu::machine::{Machine, Stop};

    const NOP: &[u16] = &[0xBF00];
    const WIDE_NOP: &[u16] = &[0xF3AF, 0x8000];
    /// `ldr r2, [r1], #16` and a wide `nop`, with r1 in flash.
    const LOAD_NEXT_LINE: &[u16] = &[0xF851, 0x2B10, 0xF3AF, 0x8000];
    /// `udiv r2, r1, r3`, with 28 bits over 1.
    const DIVIDE: &[u16] = &[0xFBB1, 0xF2F3];

    /// The cycles for each line of a loop of `body`, once it has run a few times.
    fn cycles_per_line(flash_acr: u32, body: &[u16], lines: usize) -> f64 {
        let length = 8 * lines;
        // `mov.w r1, #0x08000000`, `movs r3, #1`, `adds r0, #1`; at the end `mov pc, r4`.
        let head = [0xF04F, 0x6100, 0x2301, 0x3001];
        let code =
            head.into_iter().chain(body.iter().copied().cycle().take(length)).chain([0x46A7]);
        let vectors = [0x2000_1000_u32, FLASH.start + 9].map(u32::to_le_bytes);
        let code: Vec<u8> = code.flat_map(u16::to_le_bytes).collect();
        let mut machine = Machine::new(&[vectors.as_flattened(), &code].concat()).unwrap();
        machine.core.cpu.set_reg(4, FLASH.start + 9);
        machine.write(FLASH_INTERFACE, 4, flash_acr).unwrap();
        let [start, end] = [20_000, 2_000_000].map(|cycles| {
            assert_eq!(machine.run(cycles), Stop::Spent);
            (machine.cycles() as f64, f64::from(machine.core.cpu.reg(0)))
        });
        (end.0 - start.0) / (end.1 - start.1) / lines as f64
    }

    /// A read takes its wait states and one cycle, and with prefetch the code runs meanwhile
    /// (RM0090, figure 5). A loop that fits the cache never waits.
    #[rstest]
    #[case::no_wait_states(0, WIDE_NOP, 200, 4.0)]
    #[case::bare(5, WIDE_NOP, 200, 9.0)]
    #[case::bare_and_narrow(5, NOP, 200, 13.0)]
    #[case::three_are_hidden(3 | PREFETCH, WIDE_NOP, 200, 4.0)]
    #[case::five_are_not(5 | PREFETCH, WIDE_NOP, 200, 6.0)]
    #[case::five_behind_narrow_code(5 | PREFETCH, NOP, 200, 8.0)]
    #[case::cached(5 | CODE_CACHE, WIDE_NOP, 60, 4.0)]
    #[case::over_a_kilobyte(5 | CODE_CACHE, WIDE_NOP, 70, 9.0)]
    #[case::data_in_flash(5 | CODE_CACHE, LOAD_NEXT_LINE, 60, 16.0)]
    #[case::too_much_data(5 | CODE_CACHE | DATA_CACHE, LOAD_NEXT_LINE, 60, 16.0)]
    #[case::division(0, DIVIDE, 60, 44.0)]
    fn code_waits_as_the_manual_has_it(
        #[case] flash_acr: u32,
        #[case] body: &[u16],
        #[case] lines: usize,
        #[case] expected: f64,
    ) {
        // The loop's own instructions add a little.
        let cycles = cycles_per_line(flash_acr, body, lines);
        assert!((expected - 0.05..expected + 0.4).contains(&cycles), "{cycles}");
    }

    /// Each lap jumps to a cached line whose next is not cached, and is shorter than a read.
    #[test]
    fn a_tight_loop_leaves_no_backlog_of_reading_ahead() {
        let mut accelerator = Accelerator::new();
        accelerator.set(5 | PREFETCH | CODE_CACHE);
        let mut now = 0;
        for _ in 0..1000 {
            now += 4;
            now += accelerator.fetch(FLASH.start + 2, 2, FLASH.start, now);
        }
        // At worst the read under way, the one that waits, and its own.
        let wait = accelerator.fetch(FLASH.start, 2, FLASH.start + 0x1000, now);
        assert!((5..=16).contains(&wait), "{wait}");
    }

    #[test]
    fn the_data_cache_holds_eight_lines() {
        let cycles = |flash_acr| 4.0 * cycles_per_line(flash_acr | CODE_CACHE, LOAD_NEXT_LINE, 4);
        assert!((cycles(5) - cycles(5 | DATA_CACHE) - 8.0 * 5.0).abs() < 0.1);
        assert!((cycles(5 | DATA_CACHE) - cycles(0)).abs() < 0.1);
    }

    #[rstest]
    #[case(u32::MAX, 1, false, 12)]
    #[case(1 << 31, 1, true, 12)]
    #[case(u32::MAX, 1, true, 5)]
    #[case(3, 1000, false, 3)]
    #[case(7, 0, false, 3)]
    fn a_division_is_as_long_as_its_quotient(
        #[case] dividend: u32,
        #[case] divisor: u32,
        #[case] signed: bool,
        #[case] cycles: u64,
    ) {
        assert_eq!(division_cycles(dividend, divisor, signed), cycles);
    }

    #[test]
    fn a_cache_is_a_list_by_last_use() {
        let (mut cache, mut list) = (Cache::<8>::new(), Vec::new());
        let mut random = Xoshiro256PlusPlus::seed_from_u64(8);
        for line in (0..10_000).map(|_| (random.next_u32() % 12) as u16) {
            assert_eq!(cache.hit(line), list.contains(&line));
            if !list.contains(&line) {
                cache.insert(line);
            }
            list.retain(|&other| other != line);
            list.insert(0, line);
            list.truncate(8);
        }
    }
}
