//! An IMU on the prosthetic side, as its registers show it. With the segment upright, x points up,
//! y forwards and z to the side. The body moves in one plane.

use gaitrig_text::Problem;

use super::scale::{Converter, Dealer, per_unit};
use super::{Failure, Fitting, Kind, Model, Role, Scale, Truth};
use crate::device::{Slots, figures};
use crate::fault::{Active, Magnitudes};
use crate::noise::Noise;
use crate::{FaultKind, Settings};

/// The places of its channels.
const IDENTITY: usize = 0;
const SAMPLE_COUNT: usize = 1;
const ACCELERATION: usize = 2;
const GYROSCOPE: usize = 5;
const AXES: [&str; 3] = ["x", "y", "z"];

figures! {
    Errors {
        accel_noise_g: "accelerometer noise" "g" in 0.0..=1.0 = Some(0.004), "RMS";
        accel_bias_g: "accelerometer bias" "g" in 0.0..=1.0 = Some(0.01), "at most";
        gyro_noise_dps: "gyroscope noise" "deg/s" in 0.0..=100.0 = Some(0.1), "RMS";
        gyro_bias_dps: "gyroscope bias" "deg/s" in 0.0..=100.0 = Some(0.5), "at most";
    }
}

#[derive(Clone, Debug)]
struct Imu {
    is_on_thigh: bool,
    identity: i32,
    accel: Scale,
    gyro: Scale,
    errors: Slots,
}

pub(super) fn fit(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let table = &mut *fitting.table;
    let is_on_thigh = table.chosen("on", &["thigh", "shank"])? == 0;
    let identity = table.whole("identity", "", 0..=255)?.unwrap_or(0x71) as i32;
    let accel =
        Scale::signed(per_unit(table, "accelerometer resolution", "g")?.unwrap_or(8192.0), 16);
    let gyro = Scale::signed(per_unit(table, "gyroscope resolution", "deg/s")?.unwrap_or(16.4), 16);
    fitting.channel("identity", "", Scale::BYTE);
    fitting.channel("sample count", "", Scale::BYTE).wraps = true;
    for (part, unit, scale) in [("acceleration", "g", accel), ("gyroscope", "deg/s", gyro)] {
        for axis in AXES {
            fitting.channel(&format!("{part} {axis}"), unit, scale);
        }
    }
    let errors = fitting.figures(Errors::ALL)?;
    let of_all =
        ["accelerometer noise", "accelerometer bias", "IMU gyroscope noise", "IMU gyroscope bias"];
    fitting.share(of_all, Errors::ALL, &errors);
    Ok(Box::new(Imu { is_on_thigh, identity, accel, gyro, errors }))
}

impl Kind for Imu {
    fn role(&self) -> Role {
        Role::Imu
    }

    fn identity(&self) -> u8 {
        self.identity as u8
    }

    fn model(&self, name: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model> {
        let errors = Errors::of(settings.values(&self.errors));
        let axes = |part: &str, scale, rms, bias| {
            AXES.map(|axis| dealer.converter(&format!("{name} {part} {axis}"), scale, rms, bias))
        };
        Box::new(Running {
            imu: self.clone(),
            sample_count: Noise::new(dealer.seed, name).bits() as u8,
            accel: axes("accelerometer", self.accel, errors.accel_noise_g, errors.accel_bias_g),
            gyro: axes("gyroscope", self.gyro, errors.gyro_noise_dps, errors.gyro_bias_dps),
        })
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        Some(match self.is_on_thigh {
            true => Magnitudes::of(["g", "g/s"], [1.0, 1.0, 0.5], 8.0),
            false => Magnitudes::of(["deg/s", "deg/s2"], [100.0, 100.0, 50.0], 4000.0),
        })
    }

    fn is_one_reading(&self) -> bool {
        false
    }

    /// An error hits the axis that gait algorithms read: along the thigh, or the shank's swing.
    fn failure(&self, _: &Settings) -> Box<dyn Failure> {
        let (scale, axis) =
            if self.is_on_thigh { (self.accel, ACCELERATION) } else { (self.gyro, GYROSCOPE + 2) };
        Box::new(Failing { scale, axis, error: None })
    }
}

#[derive(Clone)]
struct Running {
    imu: Imu,
    sample_count: u8,
    accel: [Converter; 3],
    gyro: [Converter; 3],
}

impl Model for Running {
    fn sample(&mut self, Truth { body, .. }: &Truth, counts: &mut [i32]) {
        let (mut up_g, mut forward_g) = (body.thigh_accel_g, body.thigh_forward_accel_g);
        let mut swing_dps = body.thigh_gyro_dps;
        if !self.imu.is_on_thigh {
            let (sin, cos) = libm::sincosf(body.recorded_knee_deg.to_radians());
            (up_g, forward_g) = (up_g * cos + forward_g * sin, forward_g * cos - up_g * sin);
            swing_dps = body.shank_gyro_dps;
        }
        self.sample_count = self.sample_count.wrapping_add(1);
        (counts[IDENTITY], counts[SAMPLE_COUNT]) = (self.imu.identity, self.sample_count.into());
        for (axis, (g, dps)) in
            [(up_g, 0.0), (forward_g, 0.0), (0.0, swing_dps)].into_iter().enumerate()
        {
            counts[ACCELERATION + axis] = self.accel[axis].read(g.into());
            counts[GYROSCOPE + axis] = self.gyro[axis].read(dps.into());
        }
    }
}

#[derive(Clone)]
struct Failing {
    scale: Scale,
    axis: usize,
    /// An error holds for as long as its sample does.
    error: Option<(i32, f64)>,
}

impl Failure for Failing {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        let Some(fault) = fault else { return };
        let (scale, axis, sample_count) = (self.scale, self.axis, counts[SAMPLE_COUNT]);
        let axes = counts[ACCELERATION..].iter_mut();
        match fault.kind {
            _ if fault.is_out() => counts.copy_from_slice(old),
            FaultKind::Delayed => counts.copy_from_slice(old),
            FaultKind::Stuck => {
                counts.copy_from_slice(old);
                counts[SAMPLE_COUNT] = sample_count;
            }
            FaultKind::Saturated => axes.for_each(|it| *it = scale.highest),
            FaultKind::Reversed => axes.for_each(|it| *it = (-*it).min(scale.highest)),
            FaultKind::Garbled => {
                axes.for_each(|it| *it = scale.wrapped(fault.noise.bits() as i64));
                let bytes = (fault.noise.bits() as u16).to_le_bytes();
                [counts[IDENTITY], counts[SAMPLE_COUNT]] = bytes.map(i32::from);
            }
            _ => {
                self.error.take_if(|(of_sample, _)| *of_sample != sample_count);
                let (_, error) = *self.error.get_or_insert_with(|| (sample_count, fault.error()));
                counts[axis] = scale.counts(scale.value(counts[axis]) + error);
            }
        }
    }
}
