//! One tick's bytes on their way to the firmware. Whatever the damage, they end in the one
//! delimiter that makes time pass.

use gaitrig_link::{MAX_WIRE_BYTES, ParameterWrite, Request, Sensors};

use crate::fault::Delivery;

pub struct Wire {
    bytes: Vec<u8>,
    last_intact: Option<(u16, Sensors)>,
}

/// What is sent for a tick.
#[derive(Clone, Copy, Debug)]
pub struct Sent<'a> {
    pub bytes: &'a [u8],
    /// Correct firmware accepts it.
    pub intact: bool,
}

impl Wire {
    pub fn new() -> Self {
        Self { bytes: Vec::with_capacity(MAX_WIRE_BYTES), last_intact: None }
    }

    #[inline]
    pub fn carry(
        &mut self,
        tick: u32,
        sensors: Sensors,
        write: Option<ParameterWrite>,
        delivery: Delivery,
    ) -> Sent<'_> {
        let sequence = tick as u16;
        let content = match delivery {
            Delivery::Intact => Some(*self.last_intact.insert((sequence, sensors))),
            Delivery::Garbled { .. } => Some((sequence, sensors)),
            // Once in 65,536 ticks the old sequence number is right again; that frame is dropped.
            Delivery::Repeated => self.last_intact.filter(|(old, _)| *old != sequence),
            Delivery::Lost => None,
        };
        self.bytes.clear();
        match content {
            Some((sequence, sensors)) => {
                self.bytes.extend_from_slice(
                    Request::Tick { sensors, write }.encode(sequence).as_bytes(),
                );
            }
            None => self.bytes.push(0),
        }
        if let Delivery::Garbled { bits } = delivery {
            let place = (bits >> 32) as usize % (self.bytes.len() - 1);
            // Another of the 255 bytes that are no delimiter.
            let step = 1 + bits as u32 % 254;
            self.bytes[place] = (1 + (u32::from(self.bytes[place]) - 1 + step) % 255) as u8;
        }
        Sent { bytes: &self.bytes, intact: delivery == Delivery::Intact }
    }
}
