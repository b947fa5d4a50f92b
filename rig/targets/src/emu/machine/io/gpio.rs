//! One port's registers (RM0090, section 8). What its pins do is in [`super::pads`].

pub const IDR: u32 = 0x10;
pub const ODR: u32 = 0x14;
pub const BSRR: u32 = 0x18;
const MODER: u32 = 0x00;
const OTYPER: u32 = 0x04;
const OSPEEDR: u32 = 0x08;
const PUPDR: u32 = 0x0C;
const LCKR: u32 = 0x1C;
const AFRL: u32 = 0x20;
const AFRH: u32 = 0x24;

const LOCK_KEY: u32 = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
    Alternate(u32),
    Analogue,
}

#[derive(Clone, Debug, Default)]
pub struct Gpio {
    modes: u32,
    open_drain: u32,
    speeds: u32,
    pulls: u32,
    outputs: u32,
    functions: u64,
    /// The last three writes to LCKR, the newest last.
    lock_writes: [u32; 3],
    locked: Option<u32>,
}

impl Gpio {
    /// The debug pins of ports A and B start in their alternate function.
    pub fn at_reset(port: usize) -> Self {
        let (modes, speeds, pulls) = match port {
            0 => (0xA800_0000, 0x0C00_0000, 0x6400_0000),
            1 => (0x0000_0280, 0x0000_00C0, 0x0000_0100),
            _ => (0, 0, 0),
        };
        Self { modes, speeds, pulls, ..Self::default() }
    }

    pub fn read(&self, offset: u32) -> u32 {
        match offset {
            MODER => self.modes,
            OTYPER => self.open_drain,
            OSPEEDR => self.speeds,
            PUPDR => self.pulls,
            ODR => self.outputs,
            LCKR => self.locked.unwrap_or(self.lock_writes[2] & 0xFFFF),
            AFRL => self.functions as u32,
            AFRH => (self.functions >> 32) as u32,
            _ => 0,
        }
    }

    pub fn write(&mut self, offset: u32, value: u32) {
        let locked = self.locked.unwrap_or(0);
        // `old`, with `new` in the fields of this width whose pins are not locked.
        let unlocked = |old: u64, new: u64, bits: u32| {
            let pins = (0..16).filter(|pin| locked >> pin & 1 == 1);
            let kept = pins.fold(0, |mask, pin| mask | ((1 << bits) - 1) << (bits * pin));
            old & kept | new & !kept
        };
        let set = |old: &mut u32, bits| *old = unlocked((*old).into(), value.into(), bits) as u32;
        match offset {
            ODR => self.outputs = value & 0xFFFF,
            BSRR => self.outputs = self.outputs & !(value >> 16) | value & 0xFFFF,
            MODER => set(&mut self.modes, 2),
            OTYPER => set(&mut self.open_drain, 1),
            OSPEEDR => set(&mut self.speeds, 2),
            PUPDR => set(&mut self.pulls, 2),
            AFRL | AFRH => {
                let shift = 8 * (offset - AFRL);
                let new = self.functions & !(0xFFFF_FFFF << shift) | u64::from(value) << shift;
                self.functions = unlocked(self.functions, new, 4);
            }
            LCKR if self.locked.is_none() => {
                self.lock_writes = [self.lock_writes[1], self.lock_writes[2], value];
                let key = [value, value & !LOCK_KEY, value];
                self.locked = (value & LOCK_KEY != 0 && self.lock_writes == key).then_some(value);
            }
            _ => {}
        }
    }

    pub fn mode(&self, number: usize) -> Mode {
        match self.modes >> (2 * number) & 3 {
            0 => Mode::Input,
            1 => Mode::Output,
            2 => Mode::Alternate((self.functions >> (4 * number)) as u32 & 15),
            _ => Mode::Analogue,
        }
    }

    /// True for up.
    pub fn pull(&self, number: usize) -> Option<bool> {
        [None, Some(true), Some(false), None][(self.pulls >> (2 * number)) as usize & 3]
    }

    pub fn is_open_drain(&self, number: usize) -> bool {
        self.open_drain >> number & 1 == 1
    }

    pub fn output(&self, number: usize) -> bool {
        self.outputs >> number & 1 == 1
    }
}
