//! InvenSense's MPU-9250 and MPU-6050, without the magnetometer and the DMP.
//!
//! The low-pass filter is its delay alone: a sample is the reading of that long ago.

mod registers;
mod variant;

use std::collections::VecDeque;

use self::registers::*;
pub(crate) use self::variant::Variant;
pub(crate) use self::variant::{MPU_6050, MPU_9250};
use super::chip::{Model, Moment, Sheet};
use super::{Channel, Drive, Frame, MS_NS};

const AXES: usize = 6;
/// Longer than the longest filter's delay.
const HISTORY_MS: usize = 40;
const PULSE_NS: u64 = 50_000;
const SETTINGS_SPI_HZ: u64 = 1_100_000;
const DATA_SPI_HZ: u64 = 22_000_000;
const MAGNETOMETER_ADDRESS: u8 = 0x0C;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ImuChannels {
    pub identity: usize,
    /// What that channel holds while the sensor is sound.
    pub sound_identity: u8,
    /// It changes every millisecond unless the sensor is silent.
    pub sample_count: usize,
    /// The accelerometer's x, y and z, and then the gyroscope's.
    pub axes: [Channel; AXES],
}

/// A byte of a sample, and for an axis the channel and the tick that it is from.
type Traced = (u8, Option<(usize, u32)>);

#[derive(Debug)]
pub(crate) struct Mpu {
    variant: &'static Variant,
    channels: ImuChannels,
    /// Each millisecond's axes, the newest first.
    history: VecDeque<[f64; AXES]>,
    tick: u32,
    tick_began_ns: u64,
    identity: u8,
    sample_count: Option<i32>,
    is_silent: bool,
    /// The tick in which a sample was last due.
    due_tick: u32,
    state: State,
}

/// All that a reset puts back.
#[derive(Debug)]
struct State {
    registers: Registers,
    /// Until then it is busy with its reset.
    ready_ns: u64,
    /// Since when each axis has been on.
    on_since_ns: [u64; AXES],
    next_sample_ns: u64,
    pulse_end_ns: Option<u64>,
    data: [Traced; 14],
    /// The copy of `data` that a transfer reads, so that its bytes are of one sample.
    shown: [Traced; 14],
    fifo: VecDeque<Traced>,
    shown_fifo_bytes: u16,
    pointer: usize,
    is_reading: bool,
}

impl State {
    fn at_reset(variant: &'static Variant, now_ns: u64) -> Self {
        let ready_ns = now_ns + variant.sheet.start_up_ns;
        Self {
            registers: Registers::at_reset(variant),
            ready_ns,
            on_since_ns: [now_ns; AXES],
            next_sample_ns: ready_ns,
            pulse_end_ns: None,
            data: [(0, None); _],
            shown: [(0, None); _],
            fifo: VecDeque::new(),
            shown_fifo_bytes: 0,
            pointer: 0,
            is_reading: false,
        }
    }
}

impl Mpu {
    pub fn new(variant: &'static Variant, channels: ImuChannels) -> Self {
        Self {
            variant,
            channels,
            history: VecDeque::new(),
            tick: 0,
            tick_began_ns: 0,
            identity: variant.identity,
            sample_count: None,
            is_silent: false,
            due_tick: 0,
            state: State::at_reset(variant, 0),
        }
    }

    fn is_running(&self, axis: usize, when_ns: u64) -> bool {
        let start_ns = match axis {
            3.. => self.variant.gyroscope_start_ns,
            _ => self.variant.accelerometer_start_ns,
        };
        self.state.registers.is_on(axis) && when_ns >= self.state.on_since_ns[axis] + start_ns
    }

    fn convert(&self, axis: usize, when_ns: u64, at: &mut Moment) -> [Traced; 2] {
        let registers = &self.state.registers;
        let unit = if axis < 3 { "g" } else { "deg/s" };
        let back_ns =
            (self.tick_began_ns + 1000 * registers.delay_us(axis)).saturating_sub(when_ns);
        let back_ms = ((back_ns + MS_NS / 2) / MS_NS).min(self.history.len().max(1) as u64 - 1);
        let is_running = self.is_running(axis, when_ns);
        let Some(values) = self.history.get(back_ms as usize).filter(|_| is_running) else {
            return [(0, None); 2];
        };
        let (range, per_unit) = registers.range(axis);
        let counts = ((values[axis] + registers.offset(axis)) * per_unit).round();
        if counts.is_finite() && counts.abs() > 32768.0 {
            at.findings.flaw(2 * at.sensor + axis / 3, || {
                let (name, value) = (at.name, values[axis]);
                format!("the {name} clipped {value:.1} {unit} at its range of ±{range} {unit}")
            });
        }
        let scale = self.channels.axes[axis].scale;
        let limit = scale.value(scale.highest);
        if values[axis].is_finite()
            && values[axis].abs() >= limit
            && f64::from(range) > 1.01 * limit
        {
            at.findings.flaw(at.sensor, || {
                format!("the rig's own {} clipped at ±{limit:.0} {unit}, inside the chip's range: coarsen its resolution in the device file", at.name)
            });
        }
        let origin = Some((self.channels.axes[axis].index, self.tick - back_ms as u32));
        (counts as i16).to_be_bytes().map(|byte| (byte, origin))
    }

    fn sample(&mut self, when_ns: u64, at: &mut Moment) {
        let [ax, ay, az, gx, gy, gz] = std::array::from_fn(|axis| self.convert(axis, when_ns, at));
        let temperature = self.variant.temperature_counts.to_be_bytes().map(|byte| (byte, None));
        let words = [ax, ay, az, temperature, gx, gy, gz];
        let State { registers, fifo, data, .. } = &mut self.state;
        data.copy_from_slice(words.as_flattened());
        let mut raised = DATA_READY;
        if registers.has(USER_CTRL, USE_FIFO) {
            let wanted = words.iter().zip([0x08, 0x08, 0x08, 0x80, 0x40, 0x20, 0x10]);
            fifo.extend(wanted.filter(|(_, bit)| registers.has(FIFO_EN, *bit)).flat_map(|it| it.0));
            let excess = fifo.len().saturating_sub(self.variant.fifo_bytes);
            match self.variant.is_6500 && registers.has(CONFIG, 0x40) {
                true => fifo.truncate(self.variant.fifo_bytes),
                false => drop(fifo.drain(..excess)),
            }
            raised |= if excess > 0 { FIFO_OVERFLOW } else { 0 };
        }
        registers.bytes[INT_STATUS] |= raised;
        if registers.has(INT_ENABLE, raised) {
            self.state.pulse_end_ns = Some(when_ns + PULSE_NS);
        }
    }

    fn read(&mut self, at: &mut Moment) -> u8 {
        let state = &mut self.state;
        let register = state.pointer;
        state.pointer = if register == FIFO_R_W { register } else { (register + 1) % 128 };
        let due = Some((self.channels.sample_count, self.due_tick));
        let (byte, origin) = match register {
            INT_STATUS => (std::mem::take(&mut state.registers.bytes[INT_STATUS]), due),
            DATA_FIRST..=DATA_LAST => state.shown[register - DATA_FIRST],
            FIFO_COUNT_HIGH => (state.shown_fifo_bytes.to_be_bytes()[0], due),
            FIFO_COUNT_LOW => (state.shown_fifo_bytes.to_be_bytes()[1], due),
            FIFO_R_W => state.fifo.pop_front().unwrap_or((0xFF, None)),
            WHO_AM_I => (self.identity, Some((self.channels.identity, self.tick))),
            PWR_MGMT_1 if at.now_ns < state.ready_ns => (DEVICE_RESET, None),
            // What the auxiliary bus has brought, and the byte that a master clocks past the identity.
            0x35 | 0x36 | 0x39 | 0x49..=EXTERNAL_DATA_LAST | 0x76 => (0, None),
            _ if state.registers.is_setting(register) => (state.registers.bytes[register], None),
            _ => {
                at.findings.lacks(format!("register {register:#04x} of the {}", at.name));
                (0, None)
            }
        };
        if (DATA_FIRST..=DATA_LAST).contains(&register) {
            // Data that has stopped tells of a silence too.
            at.findings.see(self.channels.sample_count, self.due_tick);
            if !state.registers.is_awake() {
                at.findings.flaw(at.sensor, || {
                    format!("the {} was read while asleep: PWR_MGMT_1 has SLEEP set", at.name)
                });
            }
        }
        if state.registers.has(INT_PIN_CFG, ANY_READ_CLEARS) {
            state.registers.bytes[INT_STATUS] = 0;
        }
        origin.into_iter().for_each(|(channel, tick)| at.findings.see(channel, tick));
        byte
    }

    fn write(&mut self, mut value: u8, at: &mut Moment) {
        let state = &mut self.state;
        let register = state.pointer;
        state.pointer = (register + 1) % 128;
        if at.now_ns < state.ready_ns {
            return at.findings.flaw(at.sensor, || {
                format!(
                    "the {} lost a write to register {register:#04x}, as its reset takes {} ms",
                    at.name,
                    self.variant.sheet.start_up_ns / MS_NS
                )
            });
        }
        if let Some(feature) = Registers::unmodelled(register, value) {
            return at.findings.lacks(format!("{feature} of the {}", at.name));
        }
        match register {
            PWR_MGMT_1 if value & DEVICE_RESET != 0 => return self.restart(at.now_ns),
            USER_CTRL => {
                if value & RESET_FIFO != 0 {
                    state.fifo.clear();
                }
                if value & RESET_DATA != 0 {
                    state.data.fill((0, None));
                }
                value &= 0xF0;
            }
            SIGNAL_PATH_RESET => value = 0,
            0x35 | 0x36 | INT_STATUS..=EXTERNAL_DATA_LAST | WHO_AM_I => return,
            _ if state.registers.is_setting(register) => {}
            _ => {
                let what = format!("a write to register {register:#04x} of the {}", at.name);
                return at.findings.lacks(what);
            }
        }
        for axis in (0..AXES).filter(|axis| !state.registers.is_on(*axis)) {
            state.on_since_ns[axis] = at.now_ns;
        }
        let (was_awake, old_period_ns) = (state.registers.is_awake(), state.registers.period_ns());
        state.registers.bytes[register] = value;
        if !was_awake || state.registers.period_ns() != old_period_ns {
            state.next_sample_ns = at.now_ns + state.registers.period_ns();
        }
    }
}

impl Model for Mpu {
    fn sheet(&self) -> &'static Sheet {
        &self.variant.sheet
    }

    fn sense(&mut self, frame: &Frame, at: &mut Moment) {
        self.advance(at);
        let ImuChannels { identity, sound_identity, sample_count, axes } = self.channels;
        let is_saturated = axes.iter().all(|axis| axis.counts(frame) == axis.scale.highest);
        self.history.truncate(HISTORY_MS);
        self.history.push_front(axes.map(|axis| match is_saturated {
            true => f64::INFINITY,
            false => axis.scale.value(axis.counts(frame)),
        }));
        self.identity = self.variant.identity ^ frame.counts[identity] as u8 ^ sound_identity;
        let sample_count = Some(frame.counts[sample_count]);
        self.is_silent = std::mem::replace(&mut self.sample_count, sample_count) == sample_count;
        (self.tick, self.tick_began_ns) = (frame.tick, at.now_ns);
    }

    fn advance(&mut self, at: &mut Moment) {
        while self.state.registers.is_awake() && self.state.next_sample_ns <= at.now_ns {
            let when_ns = self.state.next_sample_ns;
            self.state.next_sample_ns += self.state.registers.period_ns();
            self.due_tick = self.tick;
            let is_running = (0..AXES).any(|axis| self.is_running(axis, when_ns));
            if is_running && at.findings.sampled.last() != Some(&(at.sensor, self.tick)) {
                at.findings.sampled.push((at.sensor, self.tick));
            }
            if !self.is_silent {
                self.sample(when_ns, at);
            }
        }
        self.state.pulse_end_ns.take_if(|end_ns| *end_ns <= at.now_ns);
    }

    fn begin(&mut self, at: &mut Moment) {
        self.advance(at);
        self.state.shown = self.state.data;
        self.state.shown_fifo_bytes = self.state.fifo.len() as u16;
    }

    fn exchange(&mut self, index: usize, byte: u8, hz: u64, at: &mut Moment) -> u8 {
        if index == 0 {
            (self.state.pointer, self.state.is_reading) = (usize::from(byte & 0x7F), byte >= 0x80);
            return 0;
        }
        let State { pointer: register, is_reading, .. } = self.state;
        let is_data = matches!(register, INT_STATUS..=EXTERNAL_DATA_LAST | 0x72..=FIFO_R_W);
        if hz > if is_reading && is_data { DATA_SPI_HZ } else { SETTINGS_SPI_HZ } {
            at.findings.flaw(at.sensor, || {
                format!(
                    "register {register:#04x} of the {} was clocked at {} kHz: an MPU-9250 takes \
                     1 MHz, and 20 MHz only for reading its samples and interrupts",
                    at.name,
                    hz / 1000
                )
            });
            return 0xFF;
        }
        if is_reading {
            return self.read(at);
        }
        self.advance(at);
        self.write(byte, at);
        0
    }

    fn put(&mut self, index: usize, byte: u8, at: &mut Moment) {
        self.advance(at);
        match index {
            0 => self.state.pointer = usize::from(byte & 0x7F),
            _ => self.write(byte, at),
        }
    }

    fn get(&mut self, at: &mut Moment) -> u8 {
        self.read(at)
    }

    fn overhear(&self, address: u8, at: &mut Moment) {
        let is_through = self.variant.is_6500 && self.state.registers.has(INT_PIN_CFG, BYPASS);
        if is_through && address == MAGNETOMETER_ADDRESS {
            at.findings.lacks(format!("the magnetometer of the {}", at.name));
        }
    }

    fn restart(&mut self, now_ns: u64) {
        self.state = State::at_reset(self.variant, now_ns);
    }

    fn interrupt(&self) -> Drive {
        let registers = &self.state.registers;
        let is_active = match registers.has(INT_PIN_CFG, LATCH) {
            true => registers.has(INT_STATUS, registers.bytes[INT_ENABLE]),
            false => self.state.pulse_end_ns.is_some(),
        };
        match is_active != registers.has(INT_PIN_CFG, ACTIVE_LOW) {
            true if registers.has(INT_PIN_CFG, OPEN_DRAIN) => Drive::Open,
            is_high => Drive::Level(is_high),
        }
    }

    fn next_event_ns(&self) -> u64 {
        let State { ref registers, next_sample_ns, pulse_end_ns, .. } = self.state;
        let may_rise = registers.is_awake() && registers.bytes[INT_ENABLE] != 0;
        pulse_end_ns.unwrap_or(u64::MAX).min(if may_rise { next_sample_ns } else { u64::MAX })
    }

    fn observe_interrupt(&mut self, at: &mut Moment) {
        if self.state.registers.has(INT_ENABLE, DATA_READY) {
            at.findings.see(self.channels.sample_count, self.due_tick);
        }
    }

    fn describe(&self) -> String {
        let registers = &self.state.registers;
        let [(range_g, per_g), (range_dps, per_dps)] = [0, 3].map(|axis| registers.range(axis));
        match registers.is_awake() {
            false => "is asleep".into(),
            true => format!(
                "samples at {:.0} Hz, {:.1} ms late, within ±{range_g} g ({per_g} counts per g) and \
                 ±{range_dps} deg/s ({per_dps} per deg/s); the high byte comes first",
                1e9 / registers.period_ns() as f64,
                registers.delay_us(3) as f64 / 1e3
            ),
        }
    }
}
