//! One tick's bytes on their way to the firmware. Whatever the damage, they end in the one
//! delimiter that makes time pass.

use gaitrig_link::v2::{Width, encode_tick};
use gaitrig_link::{Frame, ParameterWrite};

use crate::Delivery;

pub struct Wire {
    widths: Vec<Width>,
    /// The last intact tick: its counts, and its sequence number and its write.
    counts: Vec<i32>,
    intact: Option<(u16, Option<ParameterWrite>)>,
    frame: Option<Frame>,
    garbled: Vec<u8>,
}

/// What is sent for a tick.
#[derive(Clone, Copy, Debug)]
pub struct Sent<'a> {
    pub bytes: &'a [u8],
    /// Correct firmware accepts it.
    pub intact: bool,
}

impl Wire {
    pub fn new(widths: Vec<Width>) -> Self {
        Self {
            counts: vec![0; widths.len()],
            widths,
            intact: None,
            frame: None,
            garbled: Vec::new(),
        }
    }

    /// Takes an intact tick, which a stuck link will send again.
    #[inline]
    pub fn load(
        &mut self,
        tick: u32,
        counts: impl Iterator<Item = i32>,
        write: Option<ParameterWrite>,
    ) -> &[i32] {
        self.intact = Some((tick as u16, write));
        self.counts.iter_mut().zip(counts).for_each(|(kept, counts)| *kept = counts);
        &self.counts
    }

    /// An intact tick has been loaded.
    #[inline]
    pub fn carry(
        &mut self,
        tick: u32,
        counts: impl Iterator<Item = i32>,
        delivery: Delivery,
    ) -> Sent<'_> {
        let (sequence, widths) = (tick as u16, self.widths.iter().copied());
        let bytes = match (delivery, self.intact) {
            (Delivery::Garbled { bits }, _) => {
                self.garbled =
                    garble(encode_tick(counts.zip(widths), None, sequence).as_bytes(), bits);
                &self.garbled[..]
            }
            // Once in 65,536 ticks the old sequence number is right again; that frame is dropped.
            (Delivery::Repeated, Some((old, _))) if old == sequence => &[0],
            (Delivery::Intact | Delivery::Repeated, Some((sequence, write))) => {
                let frame = encode_tick(self.counts.iter().copied().zip(widths), write, sequence);
                self.frame.insert(frame).as_bytes()
            }
            _ => &[0],
        };
        Sent { bytes, intact: delivery == Delivery::Intact }
    }
}

/// Changes one byte into another of the 255 that are no delimiter.
fn garble(frame: &[u8], bits: u64) -> Vec<u8> {
    let mut bytes = frame.to_vec();
    let (place, step) = ((bits >> 32) as usize % (bytes.len() - 1), 1 + bits as u32 % 254);
    bytes[place] = (1 + (u32::from(bytes[place]) - 1 + step) % 255) as u8;
    bytes
}
