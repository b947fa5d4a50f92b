//! What the linker knows: the build ID, and the bounds of the stack.

use cortex_m_rt::STACK_PAINT_VALUE;

unsafe extern "C" {
    safe static __build_id: [u8; 20];
    static _stack_end: u32;
    static _stack_start: u32;
}

pub(crate) fn build_id() -> [u8; 20] {
    __build_id
}

/// The most that the stack has held since reset: all above the paint that start-up left.
pub(crate) fn stack_high_water_bytes() -> u32 {
    let (bottom, top) = (&raw const _stack_end as usize, &raw const _stack_start as usize);
    // SAFETY: these are aligned words of RAM, and the search ends at the first that was ever used.
    let is_used = |at: &usize| unsafe { (*at as *const u32).read_volatile() } != STACK_PAINT_VALUE;
    (bottom..top).step_by(4).find(is_used).map_or(0, |lowest| (top - lowest) as u32)
}
