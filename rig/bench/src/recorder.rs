//! Which signals a run has, and the columns that collect them.

use std::ops::Range;

use gaitrig_link::{Command, Drive, Timing};
use gaitrig_motion::{GaitEvent, Sample};
use gaitrig_trace::{ABSENT, Channel, Marker, MarkerKind, Signal, Source, Trace, is_absent};

use crate::plant::{self, Plant, Power, TICK_S};
use crate::{Declaration, TargetError, deeds};

const RECORDED_KNEE: &str = "recorded knee angle";
const OWN_SIGNALS: usize = 13;
/// Rows go into the columns this many at a time, which is far kinder to the cache than one by one.
const BLOCK_TICKS: usize = 128;

/// In the order of [`Recorder::record`]'s row.
fn own_signals() -> [Signal; OWN_SIGNALS] {
    [
        Signal::quantity("sound hip angle", Source::Motion, "deg"),
        Signal::quantity("sound knee angle", Source::Motion, "deg"),
        Signal::quantity("recorded hip angle", Source::Motion, "deg"),
        Signal::quantity(RECORDED_KNEE, Source::Motion, "deg"),
        Signal::quantity("foot load", Source::Motion, "%"),
        Signal::quantity("knee angle", Source::Plant, "deg"),
        Signal::quantity("knee speed", Source::Plant, "deg/s"),
        Signal::quantity("knee torque", Source::Plant, "Nm"),
        Signal::quantity("motor current", Source::Plant, "A"),
        Signal::quantity("winding temperature", Source::Plant, "degC"),
        Signal::quantity("supply voltage", Source::Plant, "V"),
        Signal::quantity("motor duty", Source::Firmware, "%"),
        Signal::labelled("drive", Source::Firmware, &["on", "brake"]),
    ]
}

/// In the order of [`Recorder::record_timing`]'s row. Lockstep has only the first.
fn timing_signals() -> [Signal; 4] {
    [("tick time", "us"), ("tick period", "us"), ("tick jitter", "us"), ("overruns", "")]
        .map(|(name, unit)| Signal::quantity(name, Source::Target, unit))
}

/// The channels that [`crate::run`] records, but for those that tell of its faults.
pub fn signals(declaration: &Declaration, has_recorded_knee: bool, realtime: bool) -> Vec<Signal> {
    let mut signals = columns(declaration, has_recorded_knee, realtime);
    signals.extend(crate::wearer::signals(declaration));
    signals.extend(deeds::signals(declaration));
    signals
}

fn columns(declaration: &Declaration, has_recorded_knee: bool, realtime: bool) -> Vec<Signal> {
    let own = own_signals().into_iter().filter(|it| has_recorded_knee || it.name != RECORDED_KNEE);
    let declared = declaration.signals.iter().map(|it| it.signal.clone());
    let measured = match (declaration.clock_hz, realtime) {
        (0, _) => 0,
        (_, false) => 1,
        (_, true) => usize::MAX,
    };
    own.chain(declared).chain(timing_signals().into_iter().take(measured)).collect()
}

/// Whether the rig records a signal of this name itself, so that firmware may not declare it.
pub fn is_rig_signal(name: &str) -> bool {
    own_signals()
        .iter()
        .chain(&timing_signals())
        .any(|it| it.name.eq_ignore_ascii_case(name.trim()))
}

pub(crate) struct Recorder<'a> {
    declaration: &'a Declaration,
    /// With the recorded knee, whether or not the motion vouches for it.
    channels: Vec<Channel>,
    rows: Vec<[f32; OWN_SIGNALS]>,
    /// The telemetry of those rows, one after another.
    counts: Vec<i16>,
    pub markers: Vec<Marker>,
    overruns: u32,
    /// The ticks at which the power was off.
    unpowered: Vec<Range<u32>>,
}

impl<'a> Recorder<'a> {
    pub fn new(declaration: &'a Declaration, realtime: bool) -> Self {
        let empty = |signal| Channel { signal, values: Vec::new() };
        let channels = columns(declaration, true, realtime).into_iter().map(empty).collect();
        Self {
            declaration,
            channels,
            rows: Vec::new(),
            counts: Vec::new(),
            markers: Vec::new(),
            overruns: 0,
            unpowered: Vec::new(),
        }
    }

    pub fn reserve(&mut self, ticks: u32) -> Result<(), TargetError> {
        let reserve = |channel: &mut Channel| channel.values.try_reserve_exact(ticks as usize);
        let too_long =
            |_| TargetError::Rig(format!("there is no memory for a trace of {ticks} ticks"));
        self.channels.iter_mut().try_for_each(reserve).map_err(too_long)
    }

    #[inline]
    pub fn record(
        &mut self,
        tick: u32,
        body: &Sample,
        plant: &Plant,
        power: &Power,
        command: &Command,
    ) {
        let row: [f32; OWN_SIGNALS] = [
            body.sound_hip_deg,
            body.sound_knee_deg,
            body.recorded_hip_deg,
            body.recorded_knee_deg,
            body.foot_load_pct,
            plant.state.knee_rad.to_degrees() as f32,
            plant.state.knee_rad_s.to_degrees() as f32,
            plant.state.torque_nm as f32,
            plant.state.current_a as f32,
            plant.winding_degc() as f32,
            power.supply_v as f32,
            (plant::duty(command.drive) * 100.0) as f32,
            u8::from(command.drive == Drive::Brake).into(),
        ];
        self.rows.push(row);
        self.counts.extend_from_slice(command.telemetry.counts());
        if self.rows.len() == BLOCK_TICKS {
            self.file_rows();
        }
        if let Some(event) = body.event {
            let kind = match event {
                GaitEvent::HeelStrike => MarkerKind::HeelStrike,
                GaitEvent::ToeOff => MarkerKind::ToeOff,
                GaitEvent::MidSwing => MarkerKind::MidSwing,
            };
            self.markers.push(Marker::at(kind, tick));
        }
    }

    fn file_rows(&mut self) {
        let (own, others) = self.channels.split_at_mut(OWN_SIGNALS);
        for (at, channel) in own.iter_mut().enumerate() {
            channel.values.extend(self.rows.iter().map(|row| row[at]));
        }
        for (at, (channel, declared)) in
            others.iter_mut().zip(&self.declaration.signals).enumerate()
        {
            let rows = self.counts.chunks_exact(self.declaration.signals.len());
            channel.values.extend(rows.map(|row| declared.value(row[at])));
        }
        self.rows.clear();
        self.counts.clear();
    }

    #[inline]
    pub fn record_timing(&mut self, timing: &Timing) {
        let clock_hz = self.declaration.clock_hz;
        if clock_hz == 0 {
            return;
        }
        // Work takes time: a count of 0 was not measured, and must not pass for a fast tick.
        let micros = |cycles| {
            if cycles == 0 { f64::NAN } else { f64::from(cycles) * 1e6 / f64::from(clock_hz) }
        };
        self.overruns += u32::from(timing.overran);
        let period_us = micros(timing.period_cycles);
        let jitter_us = (period_us - TICK_S * 1e6).abs();
        let row = [micros(timing.tick_cycles), period_us, jitter_us, self.overruns.into()];
        let columns = &mut self.channels[OWN_SIGNALS + self.declaration.signals.len()..];
        columns.iter_mut().zip(row).for_each(|(channel, value)| channel.values.push(value as f32));
        // The first tick has no tick before it, so it takes the period that it begins.
        for channel in columns.iter_mut().skip(1).take(2) {
            match &mut channel.values[..] {
                [first, second] => *first = *second,
                [.., off, first, second] if is_absent(*off) && !is_absent(*first) => {
                    *first = *second
                }
                _ => {}
            }
        }
    }

    /// Notes that the firmware has no signals and no timing in these ticks.
    pub fn record_no_firmware(&mut self, ticks: Range<u32>) {
        for channel in &mut self.channels[OWN_SIGNALS + self.declaration.signals.len()..] {
            channel.values.resize(ticks.end as usize, ABSENT);
        }
        self.unpowered.push(ticks);
    }

    /// What to record for such a tick: the brake.
    pub fn no_command(&self) -> Command {
        let mut command = Command::default();
        self.declaration.signals.iter().for_each(|_| command.telemetry.push(0));
        command
    }

    /// Timing that a broken run never came to measure is NaN.
    pub fn finish(mut self, has_recorded_knee: bool) -> Trace {
        self.file_rows();
        let ticks = self.channels[0].values.len();
        for channel in &mut self.channels[OWN_SIGNALS..][..self.declaration.signals.len()] {
            for off in &self.unpowered {
                channel.values[ticks.min(off.start as usize)..ticks.min(off.end as usize)]
                    .fill(ABSENT);
            }
        }
        self.channels.retain(|it| has_recorded_knee || it.signal.name != RECORDED_KNEE);
        self.channels.iter_mut().for_each(|channel| channel.values.resize(ticks, f32::NAN));
        self.markers.retain(|marker| (marker.tick as usize) < ticks);
        Trace { channels: self.channels, markers: self.markers }
    }
}
