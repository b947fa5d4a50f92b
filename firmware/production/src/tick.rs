//! The tick, which runs when a scan of the analogue inputs has ended.

use core::cell::{Cell, RefCell};
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use cortex_m::interrupt::{Mutex, free};
use cortex_m::peripheral::NVIC;
use gaitrig_control::Control;
use gaitrig_link::{Firmware, Goniometer, Imu, Sensors};
use stm32f4xx_hal::gpio::{PE2, PE3, PE4};
use stm32f4xx_hal::pac::{Interrupt, TIM3, interrupt};
use stm32f4xx_hal::prelude::*;
use stm32f4xx_hal::qei::Qei;
use stm32f4xx_hal::watchdog::IndependentWatchdog;

use crate::analogue::Analogue;
use crate::bridge::{Bridge, halt};
use crate::imu::{NO_SAMPLE, THIGH_LATE_S, Thigh};
use crate::watched;

pub struct Board {
    pub analogue: Analogue,
    pub bridge: Bridge,
    pub encoder: Qei<TIM3>,
    /// Closed to ground until it is pressed, so that a broken wire stops the knee.
    pub stop: PE2,
    /// The selector's two contacts, each closing to ground.
    pub request: (PE3, PE4),
    pub watchdog: IndependentWatchdog,
}

struct Knee {
    board: Board,
    control: Control,
    thigh: Option<Thigh>,
    thigh_sample: Imu,
}

static KNEE: Mutex<RefCell<Option<&'static mut Knee>>> = Mutex::new(RefCell::new(None));
static SHANK_SAMPLE: Mutex<Cell<Imu>> = Mutex::new(Cell::new(NO_SAMPLE));
/// Wraps.
static TICKS: AtomicU32 = AtomicU32::new(0);

pub fn install(board: Board) {
    let knee = cortex_m::singleton!(: Knee = Knee {
        board,
        control: Control::with_real_imus(THIGH_LATE_S),
        thigh: None,
        thigh_sample: NO_SAMPLE,
    });
    free(|token| KNEE.borrow(token).replace(knee));
    // SAFETY: no critical section is open, and none relies on this interrupt's mask.
    unsafe { NVIC::unmask(Interrupt::DMA2_STREAM0) };
}

pub fn install_thigh(thigh: Thigh, sample: Imu) {
    free(|token| {
        if let Some(knee) = KNEE.borrow(token).borrow_mut().as_mut() {
            (knee.thigh, knee.thigh_sample) = (Some(thigh), sample);
        }
    });
}

pub fn offer_shank(sample: Imu) {
    free(|token| SHANK_SAMPLE.borrow(token).set(sample));
}

/// Sleeps until the end of the tick that is this many ahead.
pub fn wait_ms(ms: u32) {
    let start = TICKS.load(Relaxed);
    sleep_while(|ticks| ticks.wrapping_sub(start) < ms);
}

/// Counts from power-on.
pub fn wait_until_ms(ms: u32) {
    sleep_while(|ticks| ticks <= ms);
}

fn sleep_while(is_early: impl Fn(u32) -> bool) {
    // An interrupt that comes between the question and the sleep still ends the sleep.
    while free(|_| is_early(TICKS.load(Relaxed)).then(cortex_m::asm::wfi).is_some()) {
        cortex_m::asm::isb();
    }
}

#[interrupt]
fn DMA2_STREAM0() {
    free(|token| {
        let Ok(mut knee) = KNEE.borrow(token).try_borrow_mut() else { halt() };
        let Some(knee) = knee.as_mut() else { halt() };
        control_step(knee, SHANK_SAMPLE.borrow(token).get());
        if let Some(sample) = knee.thigh.as_mut().and_then(Thigh::read) {
            knee.thigh_sample = sample;
        }
    });
    TICKS.fetch_add(1, Relaxed);
}

/// From the sensors to the bridge.
#[inline(never)]
fn control_step(Knee { board, control, thigh_sample, .. }: &mut Knee, shank_imu: Imu) {
    let [
        joint_counts,
        current_counts,
        supply_counts,
        load_counts,
        hip @ ..,
        knee_a,
        knee_b,
        knee_gyro,
    ] = board.analogue.take();
    let goniometer = |[pot_a_counts, pot_b_counts, gyro_counts]: [u16; 3]| Goniometer {
        pot_a_counts,
        pot_b_counts,
        gyro_counts,
    };
    let sensors = Sensors {
        encoder_counts: board.encoder.count(),
        joint_counts,
        thigh_imu: *thigh_sample,
        shank_imu,
        hip_goniometer: goniometer(hip),
        knee_goniometer: goniometer([knee_a, knee_b, knee_gyro]),
        current_counts,
        supply_counts,
        load_counts,
        stop_pressed: board.stop.is_high(),
        request: u8::from(board.request.0.is_low()) | u8::from(board.request.1.is_low()) << 1,
    };
    watched::take_parameters(control, TICKS.load(Relaxed));
    let command = control.tick(Some(&sensors));
    board.bridge.set(command.drive);
    watched::publish(&command.telemetry);
    board.watchdog.feed();
}
