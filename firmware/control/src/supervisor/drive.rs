//! Watches what the motor loop depends on: the knee's two angles, the current, heat and the supply.

use super::Fault;
use super::timer::Timer;
use crate::motor::Status;
use crate::sensing::Readings;

/// Backlash parts the two angles by up to 1°, since homing may find either side of it.
const DISAGREEMENT_DEG: f32 = 2.5;
const DISAGREEMENT_TICKS: u16 = 3;

const OVER_CURRENT_A: f32 = 15.0;
const UNEXPLAINED_A: f32 = 5.0;
const UNEXPLAINED_TICKS: u16 = 30;

const STALLED_DPS: f32 = 5.0;
const STALL_TICKS: u16 = 500;

const HOTTEST_DEGC: f32 = 140.0;
const SUPPLY_V: core::ops::RangeInclusive<f32> = 16.0..=32.0;
const SUPPLY_TICKS: u16 = 20;

#[derive(Clone, Copy, Debug)]
pub struct DriveMonitor {
    disagreement: Timer,
    unexplained: Timer,
    stall: Timer,
    supply: Timer,
}

impl DriveMonitor {
    pub const fn new() -> Self {
        let timer = Timer::new();
        Self { disagreement: timer, unexplained: timer, stall: timer, supply: timer }
    }

    #[inline]
    pub fn check(&mut self, readings: &Readings, motor: &Status) -> Option<Fault> {
        let knee = &readings.knee;
        let disagrees = (knee.angle_deg - knee.joint_deg).abs() >= DISAGREEMENT_DEG;
        let unexplained = motor.unexplained_a.abs() >= UNEXPLAINED_A;
        let stalled = motor.demand_a.abs() >= motor.limit_a && knee.speed_dps.abs() <= STALLED_DPS;
        let bad_supply = !SUPPLY_V.contains(&readings.supply_v);
        [
            (Fault::Encoder, self.disagreement.prevails(disagrees, DISAGREEMENT_TICKS)),
            (Fault::Supply, self.supply.prevails(bad_supply, SUPPLY_TICKS)),
            (Fault::OverCurrent, motor.driving && readings.current_a.abs() >= OVER_CURRENT_A),
            (Fault::MotorCircuit, self.unexplained.prevails(unexplained, UNEXPLAINED_TICKS)),
            (Fault::Stall, self.stall.prevails(stalled, STALL_TICKS)),
            (Fault::Heat, motor.winding_degc >= HOTTEST_DEGC),
        ]
        .into_iter()
        .find_map(|(fault, failed)| failed.then_some(fault))
    }
}
