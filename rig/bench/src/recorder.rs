//! The columns that collect a run's signals.

use std::ops::Range;

use gaitrig_link::Timing;
use gaitrig_motion::{GaitEvent, Motion, Sample};
use gaitrig_trace::{ABSENT, Channel, Marker, MarkerKind, Trace, is_absent};

use crate::plant::Plant;
use crate::signals::{self, RECORDED_ANKLE, RECORDED_KNEE};
use crate::world::World;
use crate::{Declaration, Setup, TargetError, Telemetry};

/// Rows go into the columns this many at a time, which is far kinder to the cache than one by one.
const BLOCK_TICKS: usize = 128;

pub(crate) struct Recorder<'a> {
    declaration: &'a Declaration,
    /// With the recorded side, whether or not the motion vouches for it.
    channels: Vec<Channel>,
    motion_columns: usize,
    rig_columns: usize,
    period_us: f64,
    /// The rig's rows that are not yet in the columns, one after another.
    rows: Vec<f32>,
    /// The telemetry of those rows.
    values: Vec<f32>,
    pub markers: Vec<Marker>,
    overruns: u32,
    /// The tick of the first period since the power came on, until the second has been timed.
    first_timed_tick: Option<usize>,
    /// The ticks at which the power was off.
    unpowered: Vec<Range<u32>>,
}

impl<'a> Recorder<'a> {
    pub fn new(setup: &Setup, declaration: &'a Declaration) -> Self {
        let device = setup.settings.device();
        let columns = signals::columns(declaration, device, setup.realtime).into_iter();
        Self {
            declaration,
            channels: columns.map(|signal| Channel { signal, values: Vec::new() }).collect(),
            motion_columns: signals::motion_columns(device),
            rig_columns: signals::of_rig(device).len(),
            period_us: 1e6 / device.control_rate_hz,
            rows: Vec::new(),
            values: Vec::new(),
            markers: Vec::new(),
            overruns: 0,
            first_timed_tick: None,
            unpowered: Vec::new(),
        }
    }

    pub fn reserve(&mut self, ticks: u32) -> Result<(), TargetError> {
        let reserve = |channel: &mut Channel| channel.values.try_reserve_exact(ticks as usize);
        let too_long =
            |_| TargetError::Rig(format!("there is no memory for a trace of {ticks} ticks"));
        self.channels.iter_mut().try_for_each(reserve).map_err(too_long)
    }

    /// That which came with the firmware's answer, and not from a second pass.
    #[inline]
    pub fn record_own_timing(&mut self, tick: u32, timing: Option<&Timing>) {
        if let Some(timing) = timing.filter(|_| self.declaration.clock_hz != 0) {
            self.record_timing(tick, timing);
        } else if self.declaration.is_at_pins {
            self.timing_columns().iter_mut().for_each(|it| it.values.push(ABSENT));
        }
    }

    /// Begins a row with the state that the sensors saw, in the order of [`signals::of_rig`].
    #[inline]
    pub fn record(&mut self, tick: u32, body: &Sample, world: &World) {
        self.rows.extend([
            body.sound_hip_deg,
            body.sound_knee_deg,
            body.recorded_hip_deg,
            body.recorded_knee_deg,
            body.foot_load_pct,
        ]);
        if self.motion_columns > 5 {
            self.rows.extend([body.recorded_ankle_deg, body.ankle_moment_nm_kg]);
        }
        for joint in &world.plant.joints {
            let state = &joint.state;
            self.rows.extend([
                state.joint_rad.to_degrees() as f32,
                state.joint_rad_s.to_degrees() as f32,
                state.torque_nm as f32,
                state.current_a as f32,
                joint.winding_degc() as f32,
            ]);
        }
        self.rows.push(world.power.supply_v as f32);
        if let Some(event) = body.event {
            let kind = match event {
                GaitEvent::HeelStrike => MarkerKind::HeelStrike,
                GaitEvent::ToeOff => MarkerKind::ToeOff,
                GaitEvent::MidSwing => MarkerKind::MidSwing,
            };
            self.markers.push(Marker::at(kind, tick));
        }
    }

    /// Ends the row with the answer to that state: what the drives have just done, and the telemetry.
    #[inline]
    pub fn record_answer(&mut self, plant: &Plant, telemetry: &Telemetry) {
        for joint in &plant.joints {
            self.rows.extend([(joint.state.duty * 100.0) as f32, f32::from(joint.bridge() as u8)]);
        }
        self.values.extend_from_slice(telemetry.values());
        if self.rows.len() == BLOCK_TICKS * self.rig_columns {
            self.file_rows();
        }
    }

    fn file_rows(&mut self) {
        let (own, others) = self.channels.split_at_mut(self.rig_columns);
        for (at, channel) in own.iter_mut().enumerate() {
            channel.values.extend(self.rows.chunks_exact(self.rig_columns).map(|row| row[at]));
        }
        let declared = self.declaration.signals.len();
        for (at, channel) in others.iter_mut().take(declared).enumerate() {
            channel.values.extend(self.values.chunks_exact(declared).map(|row| row[at]));
        }
        self.rows.clear();
        self.values.clear();
    }

    fn timing_columns(&mut self) -> &mut [Channel] {
        &mut self.channels[self.rig_columns + self.declaration.signals.len()..]
    }

    pub fn record_timing(&mut self, tick: u32, timing: &Timing) {
        let clock_hz = self.declaration.clock_hz;
        // Work takes time: a count of 0 was not measured, and must not pass for a fast tick.
        let micros = |cycles| {
            if cycles == 0 { f64::NAN } else { f64::from(cycles) * 1e6 / f64::from(clock_hz) }
        };
        self.overruns += u32::from(timing.overran);
        let period_us = micros(timing.period_cycles);
        let jitter_us = (period_us - self.period_us).abs();
        let row = [micros(timing.tick_cycles), period_us, jitter_us, self.overruns.into()]
            .map(|it| it as f32);
        let last = self.timing_columns().first().and_then(|it| it.values.last());
        let is_first = last.is_none_or(|it| is_absent(*it)) && !self.declaration.is_at_pins;
        let first_tick =
            std::mem::replace(&mut self.first_timed_tick, is_first.then_some(tick as usize));
        self.hold_timing(tick);
        for (at, (channel, value)) in self.timing_columns().iter_mut().zip(row).enumerate() {
            channel.values.push(value);
            // The first period has no tick before it, so it takes the period that it begins.
            if let (Some(first_tick), 1 | 2, false) = (first_tick, at, is_first) {
                channel.values[first_tick..].fill(value);
            }
        }
    }

    /// A period's timing stands until the next one's.
    pub fn hold_timing(&mut self, until_tick: u32) {
        for Channel { values, .. } in self.timing_columns() {
            values.resize(until_tick as usize, values.last().copied().unwrap_or(f32::NAN));
        }
    }

    /// Notes that the firmware has no signals and no timing in these ticks.
    pub fn record_no_firmware(&mut self, ticks: Range<u32>) {
        for channel in self.timing_columns() {
            channel.values.resize(ticks.end as usize, ABSENT);
        }
        self.unpowered.push(ticks);
    }

    /// Timing that a broken run never came to measure is NaN.
    pub fn finish(mut self, motion: &Motion) -> Trace {
        self.file_rows();
        let ticks = self.channels[0].values.len();
        for channel in &mut self.channels[self.rig_columns..][..self.declaration.signals.len()] {
            for off in &self.unpowered {
                channel.values[ticks.min(off.start as usize)..ticks.min(off.end as usize)]
                    .fill(ABSENT);
            }
        }
        let mut is_own = (0..).map(|at| at < self.rig_columns);
        self.channels.retain(|it| match (it.signal.name.as_str(), is_own.next()) {
            (RECORDED_KNEE, Some(true)) => motion.has_recorded_knee(),
            (RECORDED_ANKLE, Some(true)) => motion.has_recorded_ankle(),
            _ => true,
        });
        self.channels.iter_mut().for_each(|channel| channel.values.resize(ticks, f32::NAN));
        self.markers.retain(|marker| (marker.tick as usize) < ticks);
        Trace { channels: self.channels, markers: self.markers }
    }
}
