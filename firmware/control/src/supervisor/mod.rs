//! Decides the state. Each monitor beside this file watches one device; `table.rs` says what each
//! fault leads to. The state only ever gets graver: nothing but a restart clears a fault.

mod drive;
mod goniometer;
mod imu;
mod load_cell;
mod pinned;
mod stale;
mod table;
#[cfg(test)]
mod tests;
mod timer;

use crate::motor::Status;
use crate::reference::{Activity, Inputs, Outputs};
use crate::sensing::Readings;
pub use drive::DriveMonitor;
use goniometer::GoniometerMonitor;
use imu::ImuMonitor;
use load_cell::LoadCellMonitor;
use stale::StaleMonitor;
pub use table::{Fault, State};
use timer::Timer;

/// Long enough for the monitors to find a sensor that was dead from the start.
const STARTING_TICKS: u16 = 120;
/// A thigh IMU that repeats itself prolongs the start, as it may have woken up frozen.
const LONGEST_START_TICKS: u16 = 180;
/// Until then a real IMU may still read 0, so no sample goes to the controllers.
const SETTLING_TICKS: u16 = 80;
const LINK_TIMEOUT_TICKS: u16 = 10;
/// What the generator is told when the load cell is in doubt, or the knee cannot move. It then
/// begins no swing and no change of activity.
const ASSUMED_LOAD_PCT: f32 = 100.0;

#[derive(Clone, Debug)]
pub struct Supervisor {
    state: State,
    fault: Fault,
    /// Stops counting long after the start.
    uptime_ticks: u16,
    has_started: bool,
    link: Timer,
    stale: StaleMonitor,
    drive: DriveMonitor,
    thigh: ImuMonitor,
    shank: ImuMonitor,
    sound_hip: GoniometerMonitor,
    sound_knee: GoniometerMonitor,
    load_cell: LoadCellMonitor,
    first_fault: Option<Fault>,
    activity: Activity,
    request: Option<Activity>,
}

impl Supervisor {
    pub const fn new() -> Self {
        Self {
            state: State::Starting,
            fault: Fault::None,
            uptime_ticks: 0,
            has_started: false,
            link: Timer::new(),
            stale: StaleMonitor::new(),
            drive: DriveMonitor::new(),
            thigh: ImuMonitor::new(imu::THIGH),
            shank: ImuMonitor::new(imu::SHANK),
            sound_hip: GoniometerMonitor::new(),
            sound_knee: GoniometerMonitor::new(),
            load_cell: LoadCellMonitor::new(),
            first_fault: None,
            activity: Activity::Level,
            request: None,
        }
    }

    pub const fn await_imus(&mut self) {
        self.thigh.await_waking();
        self.shank.await_waking();
    }

    pub fn state(&self) -> State {
        self.state
    }

    /// A fault that is found early does not cut the start short: other sensors may be dead too.
    /// Lockout waits only for the drive's own, since it needs no others.
    pub fn drives(&self) -> bool {
        let may_drive = match self.state {
            State::Starting | State::Stopped => false,
            State::Active | State::Fallback => self.has_started,
            State::Lockout => true,
        };
        may_drive && self.drive.is_proved()
    }

    /// The fault that led to the state.
    pub fn fault(&self) -> Fault {
        self.fault
    }

    #[inline]
    pub fn judge(&mut self, frame: Option<(&Readings, Status)>) {
        self.uptime_ticks = self.uptime_ticks.saturating_add(1);
        let start_ticks = if self.thigh.repeats() { LONGEST_START_TICKS } else { STARTING_TICKS };
        if self.uptime_ticks >= start_ticks {
            self.state = self.state.max(State::Active);
            self.has_started = true;
        }
        let is_stale = self.stale.fails(frame.map(|(it, _)| it.raw), self.has_started);
        if self.link.lasts(frame.is_none(), LINK_TIMEOUT_TICKS) || is_stale {
            self.raise(Fault::Link);
        }
        let Some((readings, motor)) = frame else { return };
        self.request = readings.request.or(self.request);
        if readings.raw.stop_pressed {
            self.raise(Fault::EmergencyStop);
        }
        let foot_load_pct =
            if self.load_cell.is_live() { readings.foot_load_pct } else { ASSUMED_LOAD_PCT };
        if let Some(fault) = self.drive.check(&Readings { foot_load_pct, ..*readings }, &motor) {
            self.raise(fault);
        }
        let raw = readings.raw;
        let verdicts = [
            (Fault::ThighImu, self.thigh.fails(&raw.thigh_imu)),
            (Fault::ShankImu, self.shank.fails(&raw.shank_imu)),
            (Fault::HipGoniometer, self.sound_hip.fails(&readings.sound_hip, readings.elapsed_s)),
            (
                Fault::KneeGoniometer,
                self.sound_knee.fails(&readings.sound_knee, readings.elapsed_s),
            ),
            (Fault::LoadCell, self.load_cell.fails(readings.foot_load_pct)),
        ];
        for (fault, failed) in verdicts {
            if failed {
                self.raise(fault);
            }
        }
    }

    /// The readings that the generator may have.
    #[inline]
    pub fn trusted(&self, readings: &Readings) -> Inputs {
        let (hip, knee) = (self.sound_hip.trusted(), self.sound_knee.trusted());
        let foot_load_pct = self.load_cell.trusted_pct().filter(|_| self.drives());
        let is_settled = self.uptime_ticks >= SETTLING_TICKS;
        Inputs {
            sound_hip_deg: hip.angle_deg,
            sound_hip_dps: hip.speed_dps,
            sound_knee_deg: knee.angle_deg,
            sound_knee_dps: knee.speed_dps,
            thigh: self.thigh.trusted().filter(|_| is_settled),
            shank: self.shank.trusted().filter(|_| is_settled),
            foot_load_pct: foot_load_pct.unwrap_or(ASSUMED_LOAD_PCT),
            request: readings.request,
            knee_deg: readings.knee.angle_deg,
            fallback: self.state >= State::Fallback,
        }
    }

    /// What is left of those in a tick whose frame is lost.
    pub fn still_trusted(&self, last: Inputs) -> Inputs {
        let foot_load_pct = if self.drives() { last.foot_load_pct } else { ASSUMED_LOAD_PCT };
        Inputs { thigh: None, shank: None, foot_load_pct, ..last }
    }

    pub fn note_gait(&mut self, gait: &Outputs) {
        self.activity = gait.activity;
        self.load_cell.note_event(gait.gait_event);
    }

    fn raise(&mut self, fault: Fault) {
        let mut activities = [self.activity].into_iter().chain(self.request);
        let on_stairs = activities.any(|activity| activity != Activity::Level);
        let first = *self.first_fault.get_or_insert(fault);
        let response = table::response(fault, first, on_stairs);
        if response.is_some_and(|state| state > self.state) || self.fault == Fault::None {
            self.fault = fault;
        }
        self.state = response.map_or(self.state, |state| state.max(self.state));
    }
}
