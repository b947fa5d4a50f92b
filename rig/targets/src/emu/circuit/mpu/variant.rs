//! What sets the MPU-9250 and the MPU-6050 apart, from InvenSense's product specifications and
//! register maps. Times are the typical ones, unless a name says otherwise.

use crate::emu::circuit::MS_NS;
use crate::emu::circuit::chip::Sheet;

#[derive(Debug)]
pub(crate) struct Variant {
    pub(super) sheet: Sheet,
    pub(super) identity: u8,
    pub(super) power_at_reset: u8,
    /// From waking to the first readings.
    pub(super) accelerometer_start_ns: u64,
    pub(super) gyroscope_start_ns: u64,
    /// For each setting of the low-pass filter.
    pub(super) accelerometer_delay_us: [u64; 8],
    pub(super) gyroscope_delay_us: [u64; 8],
    /// It has `ACCEL_CONFIG2` and `FCHOICE_B`, and divides only the rate of 1 kHz.
    pub(super) is_6500: bool,
    /// Where the offsets of the accelerometer's three axes are.
    pub(super) accelerometer_offsets: [usize; 3],
    pub(super) fifo_bytes: usize,
    /// At 25 °C.
    pub(super) temperature_counts: i16,
}

/// The longest that either may take to answer after power-on or a reset.
const SLOWEST_START_UP_NS: u64 = 100 * MS_NS;

impl Variant {
    pub const fn at_its_slowest(self) -> Self {
        Self { sheet: Sheet { start_up_ns: SLOWEST_START_UP_NS, ..self.sheet }, ..self }
    }
}

pub(crate) const MPU_9250: Variant = Variant {
    sheet: Sheet {
        name: "MPU-9250",
        start_up_ns: 11 * MS_NS,
        spi_modes: &[0, 3],
        max_i2c_hz: 400_000,
    },
    identity: 0x71,
    power_at_reset: 0x01,
    accelerometer_start_ns: 20 * MS_NS,
    gyroscope_start_ns: 35 * MS_NS,
    accelerometer_delay_us: [1880, 1880, 2880, 4880, 8870, 16830, 32480, 1380],
    gyroscope_delay_us: [970, 2900, 3900, 5900, 9900, 17850, 33480, 170],
    is_6500: true,
    accelerometer_offsets: [0x77, 0x7A, 0x7D],
    fifo_bytes: 512,
    temperature_counts: 1335,
};

pub(crate) const MPU_6050: Variant = Variant {
    sheet: Sheet { name: "MPU-6050", start_up_ns: 20 * MS_NS, spi_modes: &[], max_i2c_hz: 400_000 },
    identity: 0x68,
    power_at_reset: 0x40,
    accelerometer_start_ns: 20 * MS_NS,
    gyroscope_start_ns: 30 * MS_NS,
    accelerometer_delay_us: [0, 2000, 3000, 4900, 8500, 13800, 19000, 0],
    gyroscope_delay_us: [980, 1900, 2800, 4800, 8300, 13400, 18600, 980],
    is_6500: false,
    accelerometer_offsets: [0x06, 0x08, 0x0A],
    fifo_bytes: 1024,
    temperature_counts: -3920,
};
