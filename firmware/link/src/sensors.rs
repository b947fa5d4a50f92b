//! What the firmware's sensors read in one tick, as raw counts. Flexion is positive.

use crate::frame::{Reader, Writer};
use crate::v2::Width;

const WIRE_BYTES: usize = 52;

/// The registers of an MPU-9250 or MPU-6050, which samples at 200 Hz.
///
/// With the segment upright, x points up, y forwards and z to the side. The gyroscope's z is
/// positive when the segment swings forwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Imu {
    /// 0x71 on the thigh's MPU-9250, 0x68 on the shank's MPU-6050.
    pub who_am_i: u8,
    /// Goes up by one with each new sample, and wraps.
    pub sample_count: u8,
    /// 8192 per g; x reads +1 g in quiet standing.
    pub accel_counts: [i16; 3],
    /// 16.4 per °/s.
    pub gyro_counts: [i16; 3],
}

/// One joint of the sound leg: three 12-bit ADC channels, each 2048 at zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Goniometer {
    /// 4096 per 360°, rising with flexion.
    pub pot_a_counts: u16,
    /// 4096 per 360°, falling with flexion, so that a common fault makes the two disagree.
    pub pot_b_counts: u16,
    /// 2 per °/s.
    pub gyro_counts: u16,
}

/// Everything that the firmware can know about the world.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sensors {
    /// On the motor's shaft: 182,000 per knee turn, from an arbitrary start. Wraps.
    pub encoder_counts: u16,
    /// On the knee's axis: 4096 per turn, 2048 when straight.
    pub joint_counts: u16,
    pub thigh_imu: Imu,
    pub shank_imu: Imu,
    pub hip_goniometer: Goniometer,
    pub knee_goniometer: Goniometer,
    /// 12 bits: 50 per A, 2048 at zero. Positive current flexes the knee.
    pub current_counts: u16,
    /// 12 bits: 100 per V.
    pub supply_counts: u16,
    /// 12 bits: 16 per percent of body weight, 400 unloaded.
    pub load_counts: u16,
    pub stop_pressed: bool,
    /// The wearer's selector: 0 untouched, 1 level, 2 stair ascent, 3 stair descent.
    pub request: u8,
}

impl Sensors {
    /// These fields as inputs of version 2: the channels of `re40-knee`, in the order of the wire.
    pub const INPUTS: [(&'static str, Width); 29] = [
        ("encoder", Width::U16),
        ("joint sensor", Width::U16),
        ("thigh IMU identity", Width::U8),
        ("thigh IMU sample count", Width::U8),
        ("thigh IMU acceleration x", Width::I16),
        ("thigh IMU acceleration y", Width::I16),
        ("thigh IMU acceleration z", Width::I16),
        ("thigh IMU gyroscope x", Width::I16),
        ("thigh IMU gyroscope y", Width::I16),
        ("thigh IMU gyroscope z", Width::I16),
        ("shank IMU identity", Width::U8),
        ("shank IMU sample count", Width::U8),
        ("shank IMU acceleration x", Width::I16),
        ("shank IMU acceleration y", Width::I16),
        ("shank IMU acceleration z", Width::I16),
        ("shank IMU gyroscope x", Width::I16),
        ("shank IMU gyroscope y", Width::I16),
        ("shank IMU gyroscope z", Width::I16),
        ("hip goniometer a", Width::U16),
        ("hip goniometer b", Width::U16),
        ("hip goniometer gyroscope", Width::U16),
        ("knee goniometer a", Width::U16),
        ("knee goniometer b", Width::U16),
        ("knee goniometer gyroscope", Width::U16),
        ("current sensor", Width::U16),
        ("supply", Width::U16),
        ("load cell", Width::U16),
        ("stop button", Width::U8),
        ("request", Width::U8),
    ];

    /// The joint that version 1 drives.
    pub const OUTPUT: &'static str = "knee";

    /// From the counts of [`Self::INPUTS`], each cut to its width.
    #[inline]
    pub fn from_counts(counts: &[i32; Self::INPUTS.len()]) -> Self {
        let mut counts = counts.iter().copied();
        let mut next = || counts.next().unwrap_or_default();
        let (encoder_counts, joint_counts) = (next() as u16, next() as u16);
        let mut imu = || Imu {
            who_am_i: next() as u8,
            sample_count: next() as u8,
            accel_counts: [next() as i16, next() as i16, next() as i16],
            gyro_counts: [next() as i16, next() as i16, next() as i16],
        };
        let (thigh_imu, shank_imu) = (imu(), imu());
        let mut goniometer = || Goniometer {
            pot_a_counts: next() as u16,
            pot_b_counts: next() as u16,
            gyro_counts: next() as u16,
        };
        Self {
            encoder_counts,
            joint_counts,
            thigh_imu,
            shank_imu,
            hip_goniometer: goniometer(),
            knee_goniometer: goniometer(),
            current_counts: next() as u16,
            supply_counts: next() as u16,
            load_counts: next() as u16,
            stop_pressed: next() as u8 != 0,
            request: next() as u8,
        }
    }

    #[inline]
    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.put(&self.encoder_counts.to_le_bytes()).put(&self.joint_counts.to_le_bytes());
        for imu in [&self.thigh_imu, &self.shank_imu] {
            writer.put(&[imu.who_am_i, imu.sample_count]);
            writer.put(imu.accel_counts.map(i16::to_le_bytes).as_flattened());
            writer.put(imu.gyro_counts.map(i16::to_le_bytes).as_flattened());
        }
        for joint in [&self.hip_goniometer, &self.knee_goniometer] {
            let counts = [joint.pot_a_counts, joint.pot_b_counts, joint.gyro_counts];
            writer.put(counts.map(u16::to_le_bytes).as_flattened());
        }
        let counts = [self.current_counts, self.supply_counts, self.load_counts];
        writer.put(counts.map(u16::to_le_bytes).as_flattened());
        writer.put(&[self.stop_pressed.into(), self.request]);
    }

    #[inline]
    pub(crate) fn read(reader: &mut Reader) -> Option<Self> {
        // One check of the length, in place of one for each field.
        let (fields, rest) = reader.0.split_first_chunk::<WIRE_BYTES>()?;
        reader.0 = rest;
        let reader = &mut Reader(fields);
        Some(Self {
            encoder_counts: reader.u16()?,
            joint_counts: reader.u16()?,
            thigh_imu: read_imu(reader)?,
            shank_imu: read_imu(reader)?,
            hip_goniometer: read_goniometer(reader)?,
            knee_goniometer: read_goniometer(reader)?,
            current_counts: reader.u16()?,
            supply_counts: reader.u16()?,
            load_counts: reader.u16()?,
            stop_pressed: reader.u8()? != 0,
            request: reader.u8()?,
        })
    }
}

#[inline]
fn read_imu(reader: &mut Reader) -> Option<Imu> {
    Some(Imu {
        who_am_i: reader.u8()?,
        sample_count: reader.u8()?,
        accel_counts: [reader.i16()?, reader.i16()?, reader.i16()?],
        gyro_counts: [reader.i16()?, reader.i16()?, reader.i16()?],
    })
}

#[inline]
fn read_goniometer(reader: &mut Reader) -> Option<Goniometer> {
    Some(Goniometer {
        pot_a_counts: reader.u16()?,
        pot_b_counts: reader.u16()?,
        gyro_counts: reader.u16()?,
    })
}
