//! Framing: `COBS(kind, sequence, payload, CRC-32)`, then a zero byte.
//!
//! A frame is shorter than one COBS block, so stuffing is a chain of offsets that is laid in place.
//! That is why this does not use the `cobs` crate, which copies and can panic; tests compare the two.

use core::hint::select_unpredictable;

// A PC has instructions for this, which are several times quicker than a table.
#[cfg(not(target_os = "none"))]
use crc32fast::hash as crc32;

/// The longest frame on the wire, with its delimiter.
pub const MAX_WIRE_BYTES: usize = 128;
const CRC_BYTES: usize = 4;

#[cfg(target_os = "none")]
fn crc32(bytes: &[u8]) -> u32 {
    // One table: sixteen would take 16 kB, and bring in a panic path.
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// One frame, ready for the wire.
#[derive(Clone, Debug)]
pub struct Frame {
    bytes: [u8; MAX_WIRE_BYTES],
    length: usize,
}

impl Frame {
    /// The bytes to send, with the closing delimiter.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.get(..self.length).unwrap_or_default()
    }
}

/// Lays out the fields of a frame.
pub(crate) struct Writer(Frame);

impl Writer {
    #[inline]
    pub fn new(kind: u8, sequence: u16) -> Self {
        // Byte 0 is kept for the first COBS offset.
        let mut writer = Self(Frame { bytes: [0; MAX_WIRE_BYTES], length: 1 });
        writer.put(&[kind]).put(&sequence.to_le_bytes());
        writer
    }

    #[inline]
    pub fn put(&mut self, field: &[u8]) -> &mut Self {
        let Frame { bytes, length } = &mut self.0;
        let end = length.saturating_add(field.len());
        if let Some(place) = bytes.get_mut(*length..end) {
            place.iter_mut().zip(field).for_each(|(to, from)| *to = *from);
        }
        *length = end;
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        self.put(&[u8::try_from(text.len()).unwrap_or(u8::MAX)]).put(text.as_bytes())
    }

    /// Seals the frame. One that does not fit becomes a lone delimiter, which no receiver accepts.
    #[inline]
    pub fn finish(&mut self) -> Frame {
        let Frame { bytes, length } = &mut self.0;
        let body = bytes
            .get_mut(..length.saturating_add(CRC_BYTES))
            .filter(|it| it.len() < MAX_WIRE_BYTES);
        let Some(body) = body else { return Frame { bytes: [0; MAX_WIRE_BYTES], length: 1 } };
        if let Some(([_, content @ ..], crc)) = body.split_last_chunk_mut() {
            *crc = crc32(content).to_le_bytes();
        }
        stuff(body);
        // The byte after the body is still zero, and is the delimiter.
        Frame { length: body.len() + 1, bytes: *bytes }
    }
}

/// Replaces each zero, and the zero in front, by the distance to the next one or to the end.
#[inline]
fn stuff(body: &mut [u8]) {
    let mut distance = 0_u8;
    for byte in body.iter_mut().rev() {
        distance = distance.wrapping_add(1);
        let is_zero = *byte == 0;
        *byte = select_unpredictable(is_zero, distance, *byte);
        distance = select_unpredictable(is_zero, 0, distance);
    }
}

/// Undoes [`stuff`]. False if the chain of offsets does not end exactly at the end.
#[inline]
fn unstuff(body: &mut [u8]) -> bool {
    let mut at = 0;
    while let Some(offset) = body.get_mut(at).filter(|offset| **offset != 0) {
        at += usize::from(core::mem::take(offset));
        // Zeros come in runs, through which a processor can race without waiting for each offset.
        while let Some(offset @ 1) = body.get_mut(at) {
            *offset = 0;
            at += 1;
        }
    }
    at == body.len()
}

/// The content of a frame whose CRC held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packet<'a> {
    pub kind: u8,
    pub sequence: u16,
    pub payload: &'a [u8],
}

/// Takes fields from the front of a payload.
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (field, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*field)
    }

    #[inline]
    pub fn u8(&mut self) -> Option<u8> {
        self.take().map(u8::from_le_bytes)
    }

    #[inline]
    pub fn u16(&mut self) -> Option<u16> {
        self.take().map(u16::from_le_bytes)
    }

    #[inline]
    pub fn i16(&mut self) -> Option<i16> {
        self.take().map(i16::from_le_bytes)
    }

    #[inline]
    pub fn u32(&mut self) -> Option<u32> {
        self.take().map(u32::from_le_bytes)
    }

    #[inline]
    pub fn f32(&mut self) -> Option<f32> {
        self.take().map(f32::from_le_bytes)
    }

    #[inline]
    pub fn flag(&mut self) -> Option<bool> {
        self.u8().filter(|byte| *byte <= 1).map(|byte| byte == 1)
    }

    pub fn text(&mut self) -> Option<&'a str> {
        let length = self.u8()?;
        let (text, rest) = self.0.split_at_checked(length.into())?;
        self.0 = rest;
        core::str::from_utf8(text).ok()
    }
}

/// Cuts a byte stream into packets. It starts afresh at every delimiter, so garbage costs only the
/// frame that it touches.
#[derive(Clone, Debug)]
pub struct Decoder {
    bytes: [u8; MAX_WIRE_BYTES - 1],
    length: usize,
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl Decoder {
    pub const fn new() -> Self {
        Self { bytes: [0; MAX_WIRE_BYTES - 1], length: 0 }
    }

    /// Consumes `input` up to its first delimiter.
    ///
    /// Gives `None` if there was none, and `Some(None)` for a delimiter that ended no valid frame.
    #[inline]
    pub fn feed(&mut self, input: &mut &[u8]) -> Option<Option<Packet<'_>>> {
        input.first()?;
        // `CStr` holds core's word-at-a-time search for a zero.
        let body = core::ffi::CStr::from_bytes_until_nul(input).ok().map(core::ffi::CStr::to_bytes);
        let part = body.unwrap_or(input);
        let end = self.length.saturating_add(part.len());
        if let Some(place) = self.bytes.get_mut(self.length..end) {
            place.iter_mut().zip(part).for_each(|(to, from)| *to = *from);
        }
        self.length = end;
        *input = input.get(part.len() + 1..).unwrap_or_default();
        body.map(|_| self.take_packet())
    }

    #[inline]
    fn take_packet(&mut self) -> Option<Packet<'_>> {
        let body = self.bytes.get_mut(..core::mem::take(&mut self.length))?;
        if !unstuff(body) {
            return None;
        }
        let (content, crc) = body.get(1..)?.split_last_chunk::<CRC_BYTES>()?;
        if crc32(content) != u32::from_le_bytes(*crc) {
            return None;
        }
        let mut reader = Reader(content);
        Some(Packet { kind: reader.u8()?, sequence: reader.u16()?, payload: reader.0 })
    }
}
