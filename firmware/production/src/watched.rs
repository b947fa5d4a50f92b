//! The control's signals and parameters as statics, for a debugger or for gaitrig's `[watch]`.

use core::cell::UnsafeCell;

use gaitrig_control::Control;
use gaitrig_link::{Firmware, NOT_A_VALUE, Telemetry};

/// Of an array, so that a new model does not make one tick long. All are in within 50 ms.
const ELEMENTS_PER_TICK: usize = 16;

/// A number that is also read or written from outside the program. NaN is none.
struct Shared(UnsafeCell<f32>);

// SAFETY: within the program only the tick uses one, and a word is read and written whole.
unsafe impl Sync for Shared {}

impl Shared {
    const fn none() -> Self {
        Self(UnsafeCell::new(f32::NAN))
    }

    fn set(&self, value: f32) {
        // SAFETY: as for `Sync`.
        unsafe { self.0.get().write_volatile(value) }
    }

    fn take(&self) -> Option<f32> {
        // SAFETY: as for `Sync`.
        let value = unsafe { self.0.get().read_volatile() };
        (!value.is_nan()).then(|| self.set(f32::NAN)).map(|()| value)
    }
}

/// Whether a field's name is a declared one, with underscores for its spaces.
const fn is_called(field: &[u8], declared: &[u8]) -> bool {
    match (field, declared) {
        ([b'_', field @ ..], [b' ', declared @ ..]) => is_called(field, declared),
        ([own, field @ ..], [other, declared @ ..]) => *own == *other && is_called(field, declared),
        _ => field.is_empty() && declared.is_empty(),
    }
}

/// Its index in one of the control's tables, and its declaration. A wrong name does not compile.
macro_rules! declared {
    ($table:expr, $field:ident) => {{
        let mut index = 0;
        loop {
            let Some((_, [it, ..])) = $table.split_at_checked(index) else { unreachable!() };
            if is_called(stringify!($field).as_bytes(), it.name.as_bytes()) {
                break (index, *it);
            }
            index += 1;
        }
    }};
}

macro_rules! signals {
    ($($field:ident)*) => {
        struct Signals { $($field: Shared),* }

        /// In their units. One with labels is an index into them.
        #[used]
        static SIGNALS: Signals = Signals { $($field: Shared::none()),* };

        pub fn publish(telemetry: &Telemetry) {
            $(let (index, signal) = const { declared!(Control::SIGNALS, $field) };
            let counts = telemetry.counts().get(index).filter(|&&counts| counts != NOT_A_VALUE);
            SIGNALS.$field.set(counts.map_or(f32::NAN, |&counts| f32::from(counts) * signal.scale));)*
        }
    };
}

macro_rules! parameters {
    ($($field:ident)*) => {
        struct Parameters {
            $($field: [Shared; declared!(Control::PARAMETERS, $field).1.elements as usize]),*
        }

        /// A value that is written here is taken once, and leaves NaN.
        #[used]
        static PARAMETERS: Parameters = Parameters { $($field: [const { Shared::none() }; _]),* };

        pub fn take_parameters(control: &mut Control, tick: u32) {
            $(let (index, declared) = const { declared!(Control::PARAMETERS, $field) };
            let range = [declared.lowest, declared.highest];
            take(control, index as u8, range, &PARAMETERS.$field, tick);)*
        }
    };
}

#[inline]
fn take(
    control: &mut Control,
    index: u8,
    [lowest, highest]: [f32; 2],
    elements: &[Shared],
    tick: u32,
) {
    // An array is looked at only in its turn, and while the knee starts.
    let turn = if elements.len() == 1 { 0 } else { tick.wrapping_sub(index.into()) as usize };
    let first = turn.saturating_mul(ELEMENTS_PER_TICK);
    for (element, shared) in
        (first..).zip(elements.get(first..).unwrap_or_default()).take(ELEMENTS_PER_TICK)
    {
        if let Some(value) = shared.take().filter(|value| (lowest..=highest).contains(value)) {
            control.set_parameter(index, element as u16, value);
        }
    }
}

signals! {
    state fault_code knee_reference ankle_reference current_limit estimated_temperature clme_angle
    activity gait_mode step_count gait_phase gait_event estimated_cadence estimated_speed
}

parameters! {
    forced_reference highest_current controller activity stride_guard
    hip_offset clme_process_noise clme_bias_drift
    clme_level_angle clme_level_velocity clme_level_noise
    clme_stair_ascent_angle clme_stair_ascent_velocity clme_stair_ascent_noise
    clme_stair_descent_angle clme_stair_descent_velocity clme_stair_descent_noise
    clme_by_speed_cadence clme_by_speed_angle clme_by_speed_velocity clme_by_speed_noise
    step_threshold oscillator_coupling oscillator_learning
    planner_speed_weights planner_speeds planner_first_stride planner_knee
}
