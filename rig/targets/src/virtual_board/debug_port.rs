//! The chip's serial wire debug port and its one access port (Arm Debug Interface v5.2).
//!
//! A Black Magic Probe moves memory by itself, so the access port only says what it is.

/// An STM32F4's SW-DP and AHB-AP (RM0090, chapter 38).
const DP_IDENTITY: u32 = 0x2BA0_1477;
const AP_IDENTITY: u32 = 0x2477_0011;
const ROM_TABLE: u32 = 0xE00F_F003;
const CSW_DEVICE_ENABLED: u32 = 1 << 6;
/// Each acknowledgement is the bit above its request.
const POWER_REQUESTS: u32 = 1 << 28 | 1 << 30;
const ACK_OK: u64 = 0b001;

#[derive(Default)]
pub(super) struct DebugPort {
    control: u32,
    csw: u32,
    /// The last eight bits that the probe drove, which are a request if it then listens.
    request: u8,
    wire: Wire,
}

#[derive(Clone, Copy, Default)]
enum Wire {
    #[default]
    Idle,
    /// The port drives these bits, lowest first.
    Answering(u64),
    /// The probe drives a word and its parity.
    Writing { address: u8, bits: u64, count: u32 },
}

impl DebugPort {
    pub fn read(&self, address: u8) -> u32 {
        match address {
            0x0 => DP_IDENTITY,
            0x4 => self.control | (self.control & POWER_REQUESTS) << 1,
            _ => 0,
        }
    }

    pub fn write(&mut self, address: u8, value: u32) {
        if address == 0x4 {
            self.control = value & !(POWER_REQUESTS << 1);
        }
    }

    pub fn read_access_port(&self, port: u8, address: u8) -> u32 {
        match (port, address) {
            (0, 0x00) => self.csw | CSW_DEVICE_ENABLED,
            (0, 0xF8) => ROM_TABLE,
            (0, 0xFC) => AP_IDENTITY,
            _ => 0,
        }
    }

    pub fn write_access_port(&mut self, port: u8, address: u8, value: u32) {
        if (port, address) == (0, 0x00) {
            self.csw = value;
        }
    }

    /// The probe drives `count` bits on the wire, lowest first.
    pub fn drive(&mut self, driven: u32, count: u32) {
        for bit in (0..count).map(|index| driven >> index & 1) {
            self.request = self.request >> 1 | (bit as u8) << 7;
            self.wire = match self.wire {
                Wire::Writing { address, bits, count: 32 } => {
                    if bits.count_ones() & 1 == bit {
                        self.write(address, bits as u32);
                    }
                    Wire::Idle
                }
                Wire::Writing { address, bits, count } => Wire::Writing {
                    address,
                    bits: bits | u64::from(bit) << count,
                    count: count + 1,
                },
                _ => Wire::Idle,
            };
        }
    }

    /// The probe listens for `count` bits, at most 32. A wire that nobody drives reads high.
    pub fn listen(&mut self, count: u32) -> u32 {
        let bits = match self.wire {
            Wire::Answering(bits) => bits,
            Wire::Writing { .. } => u64::MAX,
            Wire::Idle => self.take_request(),
        };
        if !matches!(self.wire, Wire::Writing { .. }) {
            self.wire = Wire::Answering(bits >> count);
        }
        (bits & !(u64::MAX << count)) as u32
    }

    fn take_request(&mut self) -> u64 {
        // Start, port, read, two address bits, parity, stop and park. Only the DP is served.
        let request = std::mem::take(&mut self.request);
        if request & 0b1100_0011 != 0b1000_0001 || (request & 0b0011_1110).count_ones() & 1 == 1 {
            return u64::MAX;
        }
        let address = request >> 1 & 0b1100;
        if request & 0b100 == 0 {
            self.wire = Wire::Writing { address, bits: 0, count: 0 };
            return ACK_OK;
        }
        let value = self.read(address);
        ACK_OK | u64::from(value) << 3 | u64::from(value.count_ones() & 1) << 35
    }
}
