//! Faults of the IMUs and of the sensors behind the ADC.

use gaitrig_link::{Goniometer, Imu, Sensors};

use super::{Active, Device, Effect, FaultKind};
use crate::delay::Delay;
use crate::sensors::Scale;

#[derive(Clone)]
pub struct Sensor {
    device: Device,
    past: Delay<Sensors>,
    /// What the firmware saw last.
    shown: Option<Sensors>,
    /// An IMU's error holds for as long as its sample does.
    imu_error: Option<(u8, f64)>,
}

impl Sensor {
    pub fn new(device: Device, delay_ticks: usize) -> Self {
        Self { device, past: Delay::new(delay_ticks), shown: None, imu_error: None }
    }

    fn corrupt(&mut self, fault: &mut Active, now: &mut Sensors, old: &Sensors) {
        match self.device {
            Device::ThighImu => self.imu(fault, &mut now.thigh_imu, old.thigh_imu),
            Device::ShankImu => self.imu(fault, &mut now.shank_imu, old.shank_imu),
            Device::HipGoniometer => goniometer(fault, &mut now.hip_goniometer, old.hip_goniometer),
            Device::KneeGoniometer => {
                goniometer(fault, &mut now.knee_goniometer, old.knee_goniometer)
            }
            Device::JointSensor => {
                adc(fault, Scale::ANGLE, &mut now.joint_counts, old.joint_counts)
            }
            Device::LoadCell => adc(fault, Scale::LOAD, &mut now.load_counts, old.load_counts),
            Device::CurrentSensor => {
                adc(fault, Scale::CURRENT, &mut now.current_counts, old.current_counts)
            }
            Device::Encoder | Device::Supply | Device::Motor | Device::Link => {
                unreachable!("these have effects of their own")
            }
        }
    }

    /// An error hits the axis that gait algorithms read: along the thigh, or the shank's swing.
    fn imu(&mut self, fault: &mut Active, imu: &mut Imu, old: Imu) {
        let axes = imu.accel_counts.iter_mut().chain(&mut imu.gyro_counts);
        match fault.kind {
            _ if fault.is_out() => *imu = old,
            FaultKind::Delayed => *imu = old,
            FaultKind::Stuck => *imu = Imu { sample_count: imu.sample_count, ..old },
            FaultKind::Saturated => axes.for_each(|axis| *axis = i16::MAX),
            FaultKind::Reversed => axes.for_each(|axis| *axis = axis.saturating_neg()),
            FaultKind::Garbled => {
                axes.for_each(|axis| *axis = fault.noise.bits() as i16);
                [imu.who_am_i, imu.sample_count] = (fault.noise.bits() as u16).to_le_bytes();
            }
            _ => {
                self.imu_error.take_if(|(sample_count, _)| *sample_count != imu.sample_count);
                let (_, error) =
                    *self.imu_error.get_or_insert_with(|| (imu.sample_count, fault.error()));
                let (scale, axis) = match self.device {
                    Device::ThighImu => (Scale::ACCEL, &mut imu.accel_counts[0]),
                    _ => (Scale::IMU_GYRO, &mut imu.gyro_counts[2]),
                };
                *axis = scale.counts(value(scale, (*axis).into()) + error) as i16;
            }
        }
    }
}

impl Effect for Sensor {
    fn on_sensors(&mut self, fault: Option<&mut Active>, sensors: &mut Sensors) {
        let past = self.past.pass(*sensors);
        if let Some(fault) = fault {
            let old = self.shown.filter(|_| fault.kind != FaultKind::Delayed).unwrap_or(past);
            self.corrupt(fault, sensors, &old);
        }
        self.shown = Some(*sensors);
    }
}

/// A fault of the cable or the converter hits all three channels; one of a track hits the first.
fn goniometer(fault: &mut Active, joint: &mut Goniometer, old: Goniometer) {
    use FaultKind::{Biased, Drifting, Noisy, Reversed};
    adc(fault, Scale::ANGLE, &mut joint.pot_a_counts, old.pot_a_counts);
    if !matches!(fault.kind, Biased | Drifting | Noisy | Reversed) {
        adc(fault, Scale::ANGLE, &mut joint.pot_b_counts, old.pot_b_counts);
        adc(fault, Scale::JOINT_GYRO, &mut joint.gyro_counts, old.gyro_counts);
    }
}

fn adc(fault: &mut Active, scale: Scale, counts: &mut u16, old_counts: u16) {
    let truth = value(scale, (*counts).into());
    *counts = match fault.kind {
        _ if fault.is_out() => 0,
        FaultKind::Stuck | FaultKind::Delayed => old_counts,
        FaultKind::Saturated => scale.highest as u16,
        FaultKind::Garbled => fault.noise.bits() as u16 & scale.highest as u16,
        FaultKind::Reversed => scale.counts(-truth) as u16,
        _ => scale.counts(truth + fault.error()) as u16,
    };
}

fn value(scale: Scale, counts: i32) -> f64 {
    f64::from(counts - scale.zero) / scale.per_unit
}
