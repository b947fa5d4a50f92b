//! The register map of the MPU family, and what its settings mean.

use super::Variant;

pub const GYRO_OFFSETS: usize = 0x13;
pub const SMPLRT_DIV: usize = 0x19;
pub const CONFIG: usize = 0x1A;
pub const GYRO_CONFIG: usize = 0x1B;
pub const ACCEL_CONFIG: usize = 0x1C;
pub const ACCEL_CONFIG2: usize = 0x1D;
pub const FIFO_EN: usize = 0x23;
pub const INT_PIN_CFG: usize = 0x37;
pub const INT_ENABLE: usize = 0x38;
pub const INT_STATUS: usize = 0x3A;
pub const DATA_FIRST: usize = 0x3B;
pub const DATA_LAST: usize = 0x48;
pub const EXTERNAL_DATA_LAST: usize = 0x60;
pub const SIGNAL_PATH_RESET: usize = 0x68;
pub const USER_CTRL: usize = 0x6A;
pub const PWR_MGMT_1: usize = 0x6B;
pub const PWR_MGMT_2: usize = 0x6C;
pub const FIFO_COUNT_HIGH: usize = 0x72;
pub const FIFO_COUNT_LOW: usize = 0x73;
pub const FIFO_R_W: usize = 0x74;
pub const WHO_AM_I: usize = 0x75;

// INT_ENABLE and INT_STATUS.
pub const DATA_READY: u8 = 1 << 0;
pub const FIFO_OVERFLOW: u8 = 1 << 4;

// INT_PIN_CFG.
pub const BYPASS: u8 = 1 << 1;
pub const ANY_READ_CLEARS: u8 = 1 << 4;
pub const LATCH: u8 = 1 << 5;
pub const OPEN_DRAIN: u8 = 1 << 6;
pub const ACTIVE_LOW: u8 = 1 << 7;

// USER_CTRL.
pub const RESET_DATA: u8 = 1 << 0;
pub const RESET_FIFO: u8 = 1 << 2;
pub const USE_FIFO: u8 = 1 << 6;

// PWR_MGMT_1.
pub const DEVICE_RESET: u8 = 1 << 7;
const SLEEP: u8 = 1 << 6;
const GYRO_STANDBY: u8 = 1 << 4;
const CLOCK_STOPPED: u8 = 7;

#[derive(Debug)]
pub struct Registers {
    pub bytes: [u8; 128],
    variant: &'static Variant,
}

impl Registers {
    pub fn at_reset(variant: &'static Variant) -> Self {
        let mut bytes = [0; 128];
        bytes[PWR_MGMT_1] = variant.power_at_reset;
        Self { bytes, variant }
    }

    pub fn has(&self, register: usize, bits: u8) -> bool {
        self.bytes[register] & bits != 0
    }

    /// Whether the map has it, as a setting.
    pub fn is_setting(&self, register: usize) -> bool {
        let offsets = self.variant.accelerometer_offsets;
        offsets.contains(&register)
            || offsets.contains(&register.wrapping_sub(1))
            || matches!(register, 0x00..=0x02 | 0x0D..=0x10 | 0x13..=0x34 | 0x37 | 0x38 | 0x63..=0x6C)
    }

    /// The feature that this write would turn on, if it is not modelled.
    pub fn unmodelled(register: usize, value: u8) -> Option<&'static str> {
        let (bits, feature) = match register {
            CONFIG => (0x38, "the FSYNC input"),
            GYRO_CONFIG | ACCEL_CONFIG => (0xE0, "the self-test"),
            FIFO_EN => (0x07, "the auxiliary I2C bus (magnetometer)"),
            0x27 | 0x2A | 0x2D | 0x30 | 0x34 => (0x80, "the auxiliary I2C bus (magnetometer)"),
            INT_PIN_CFG => (0x04, "the FSYNC input"),
            INT_ENABLE => (!(DATA_READY | FIFO_OVERFLOW), "the motion, FSYNC or DMP interrupt"),
            USER_CTRL => (0x80, "the DMP"),
            PWR_MGMT_1 if value & DEVICE_RESET == 0 => (0x20, "the low-power cycle mode"),
            0x6D..=0x71 => return Some("the DMP"),
            _ => return None,
        };
        (value & bits != 0).then_some(feature)
    }

    pub fn is_awake(&self) -> bool {
        !self.has(PWR_MGMT_1, SLEEP) && self.bytes[PWR_MGMT_1] & 7 != CLOCK_STOPPED
    }

    /// Axes 0 to 2 are the accelerometer's, and 3 to 5 the gyroscope's.
    pub fn is_on(&self, axis: usize) -> bool {
        let is_standing_by =
            self.variant.is_6500 && axis >= 3 && self.has(PWR_MGMT_1, GYRO_STANDBY);
        self.is_awake() && !is_standing_by && !self.has(PWR_MGMT_2, 0x20 >> axis)
    }

    fn filter(&self) -> usize {
        usize::from(self.bytes[CONFIG] & 7)
    }

    fn bypasses_gyroscope_filter(&self) -> bool {
        self.variant.is_6500 && self.has(GYRO_CONFIG, 3)
    }

    pub fn period_ns(&self) -> u64 {
        let divider = u64::from(self.bytes[SMPLRT_DIV]) + 1;
        match self.filter() {
            _ if self.bypasses_gyroscope_filter() => 31_250,
            0 | 7 if self.variant.is_6500 => 125_000,
            0 | 7 => 125_000 * divider,
            _ => 1_000_000 * divider,
        }
    }

    pub fn delay_us(&self, axis: usize) -> u64 {
        let Variant { accelerometer_delay_us, gyroscope_delay_us, is_6500, .. } = *self.variant;
        match axis {
            3.. if self.bypasses_gyroscope_filter() => 110,
            3.. => gyroscope_delay_us[self.filter()],
            _ if !is_6500 => accelerometer_delay_us[self.filter()],
            _ if self.has(ACCEL_CONFIG2, 8) => 503,
            _ => accelerometer_delay_us[usize::from(self.bytes[ACCEL_CONFIG2] & 7)],
        }
    }

    /// The range in g or deg/s, and the counts for each of those.
    pub fn range(&self, axis: usize) -> (u32, f64) {
        let setting = |register: usize| usize::from(self.bytes[register] >> 3 & 3);
        match axis {
            3.. => [(250, 131.0), (500, 65.5), (1000, 32.8), (2000, 16.4)][setting(GYRO_CONFIG)],
            _ => [(2, 16384.0), (4, 8192.0), (8, 4096.0), (16, 2048.0)][setting(ACCEL_CONFIG)],
        }
    }

    /// What the firmware has the chip add, in g or deg/s.
    pub fn offset(&self, axis: usize) -> f64 {
        let word = |at: usize| i16::from_be_bytes([self.bytes[at], self.bytes[at + 1]]);
        match axis {
            3.. => f64::from(word(GYRO_OFFSETS + 2 * (axis - 3))) / 32.8,
            _ => f64::from(word(self.variant.accelerometer_offsets[axis]) >> 1) / 1024.0,
        }
    }
}
