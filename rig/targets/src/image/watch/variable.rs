//! A number in the chip's memory, or an array of them: how to read it and how to write it.

use crate::image::FLASH;

/// A run of 1 to 64 bits of a little-endian memory.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bits {
    first: u64,
    count: u32,
}

impl Bits {
    pub fn new(first: u64, count: u64) -> Option<Self> {
        (1..=64).contains(&count).then_some(Self { first, count: count as u32 })
    }

    pub fn count(self) -> u32 {
        self.count
    }

    pub fn cut(self, value: u64) -> u64 {
        value & u64::MAX >> (64 - self.count)
    }

    /// Whether a value of either sign fits.
    pub fn holds(self, value: u64) -> bool {
        self.cut(value) == value || self.signed(value) == value as i64
    }

    fn signed(self, value: u64) -> i64 {
        (value << (64 - self.count)) as i64 >> (64 - self.count)
    }

    /// The bytes that it touches.
    fn addresses(self) -> std::ops::Range<u32> {
        (self.first / 8) as u32..(self.first + u64::from(self.count)).div_ceil(8) as u32
    }

    fn bytes(self, byte_at: &mut impl FnMut(u32) -> u8) -> u128 {
        self.addresses().rev().fold(0, |bytes, address| bytes << 8 | u128::from(byte_at(address)))
    }

    fn read(self, byte_at: &mut impl FnMut(u32) -> u8) -> u64 {
        self.cut((self.bytes(byte_at) >> (self.first % 8)) as u64)
    }
}

/// The values of an enum's tag that mean one variant.
#[derive(Clone, Debug, PartialEq)]
pub enum Choice {
    Is(u64),
    /// Rust keeps the other variants in values that this one's data cannot have.
    NoneOf(Vec<u64>),
}

impl Choice {
    fn admits(&self, value: u64) -> bool {
        match self {
            Self::Is(own) => *own == value,
            Self::NoneOf(others) => !others.contains(&value),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Unsigned,
    Signed,
    Boolean,
    Float,
    /// Of a Rust enum with data.
    Tag,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Variable {
    /// Of the first element.
    bits: Bits,
    kind: Kind,
    labels: Vec<(String, Choice)>,
    elements: u64,
    stride_bits: u64,
    /// It exists only while each of these tags makes this choice.
    variants: Vec<(Bits, Choice)>,
}

impl Variable {
    pub(super) fn new(
        bits: Bits,
        kind: Kind,
        labels: Vec<(String, Choice)>,
        (elements, stride_bits): (u64, u64),
        variants: Vec<(Bits, Choice)>,
    ) -> Result<Self, String> {
        if elements > 1 && stride_bits < bits.count.into() {
            return Err(super::entry::damaged("an array's elements overlap"));
        }
        Ok(Self { bits, kind, labels, elements, stride_bits, variants })
    }

    /// `place` takes a first bit within the static and a number of bits, and gives it in memory.
    pub(super) fn placed(
        mut self,
        place: impl Fn(u64, u64) -> Result<u64, String>,
    ) -> Result<Self, String> {
        let to_last = (self.elements - 1).saturating_mul(self.stride_bits);
        self.bits.first = place(self.bits.first, to_last.saturating_add(self.bits.count.into()))?;
        for (tag, _) in &mut self.variants {
            tag.first = place(tag.first, tag.count.into())?;
        }
        Ok(self)
    }

    /// 1, unless it is an array. One of several dimensions counts row by row.
    pub fn elements(&self) -> usize {
        self.elements as usize
    }

    /// An enum's, as its source has them. Its value is then an index into these.
    pub fn labels(&self) -> Vec<String> {
        self.labels.iter().map(|(label, _)| label.clone()).collect()
    }

    /// The lowest and the highest value that can be written.
    pub fn range(&self) -> (f64, f64) {
        let values = (1_u128 << self.bits.count) as f64;
        match self.kind {
            _ if !self.labels.is_empty() => (0.0, (self.labels.len() - 1) as f64),
            Kind::Unsigned | Kind::Tag => (0.0, (values - 1.0).min(values.next_down())),
            Kind::Signed => (-values / 2.0, (values / 2.0 - 1.0).min((values / 2.0).next_down())),
            Kind::Boolean => (0.0, 1.0),
            Kind::Float => (f32::MIN.into(), f32::MAX.into()),
        }
    }

    /// Whether it is a constant, which cannot be written.
    pub fn is_in_flash(&self) -> bool {
        FLASH.contains(&self.bits.addresses().start)
    }

    /// NaN if an enum has none of its labels, or an `Option` around it is `None`.
    pub fn read(&self, element: usize, mut byte_at: impl FnMut(u32) -> u8) -> f64 {
        let Ok(bits) = self.element(element, &mut byte_at) else { return f64::NAN };
        let raw = bits.read(&mut byte_at);
        match self.kind {
            _ if !self.labels.is_empty() => {
                let index = self.labels.iter().position(|(_, choice)| choice.admits(raw));
                index.map_or(f64::NAN, |index| index as f64)
            }
            Kind::Unsigned | Kind::Boolean | Kind::Tag => raw as f64,
            Kind::Signed => bits.signed(raw) as f64,
            Kind::Float if bits.count == 32 => f32::from_bits(raw as u32).into(),
            Kind::Float => f64::from_bits(raw),
        }
    }

    /// An address and the bytes to store there, which keep a bit field's neighbours. An integer
    /// takes the nearest value.
    pub fn write(
        &self,
        element: usize,
        value: f64,
        mut byte_at: impl FnMut(u32) -> u8,
    ) -> Result<(u32, Vec<u8>), String> {
        if self.is_in_flash() {
            return Err("it is a constant in flash".into());
        }
        let bits = self.element(element, &mut byte_at)?;
        let (lowest, highest) = self.range();
        let value = if self.kind == Kind::Float { value } else { value.round() };
        if !(lowest..=highest).contains(&value) {
            return Err(format!("its type holds {lowest} to {highest}, not {value}"));
        }
        let raw = match (self.kind, self.labels.get(value as usize)) {
            (Kind::Unsigned, Some((_, Choice::Is(raw)))) => *raw,
            (Kind::Tag, _) | (_, Some(_)) => {
                return Err("it is an enum with data, which a label alone does not make".into());
            }
            (Kind::Unsigned | Kind::Boolean, None) => value as u64,
            (Kind::Signed, None) => bits.cut(value as i64 as u64),
            (Kind::Float, None) if bits.count == 32 => (value as f32).to_bits().into(),
            (Kind::Float, None) => value.to_bits(),
        };
        let shift = bits.first % 8;
        let others = bits.bytes(&mut byte_at) & !(u128::from(bits.cut(u64::MAX)) << shift);
        let bytes = (others | u128::from(raw) << shift).to_le_bytes();
        Ok((bits.addresses().start, bytes[..bits.addresses().len()].to_vec()))
    }

    fn element(
        &self,
        index: usize,
        byte_at: &mut impl FnMut(u32) -> u8,
    ) -> Result<Bits, &'static str> {
        if index >= self.elements() {
            return Err("it has no such element");
        }
        if !self.variants.iter().all(|(tag, choice)| choice.admits(tag.read(byte_at))) {
            return Err("the enum or the option around it holds another variant");
        }
        Ok(Bits { first: self.bits.first + index as u64 * self.stride_bits, ..self.bits })
    }
}
