//! One tick's bytes on their way to the firmware. Whatever the damage, they end in the one
//! delimiter that makes time pass.

use gaitrig_link::{Frame, ParameterWrite, Request, Sensors};

use crate::fault::Delivery;

#[derive(Default)]
pub struct Wire {
    /// The last intact tick, and its sequence number.
    intact: Option<(u16, Sensors, Option<ParameterWrite>)>,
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
    /// Notes an intact tick, which a stuck link will send again.
    #[inline]
    pub fn remember(&mut self, tick: u32, sensors: &Sensors, write: Option<ParameterWrite>) {
        self.intact = Some((tick as u16, *sensors, write));
    }

    #[inline]
    pub fn carry(
        &mut self,
        tick: u32,
        sensors: &Sensors,
        write: Option<ParameterWrite>,
        delivery: Delivery,
    ) -> Sent<'_> {
        let sequence = tick as u16;
        let encode = || Request::Tick { sensors: *sensors, write }.encode(sequence);
        let bytes = match delivery {
            Delivery::Intact => {
                self.remember(tick, sensors, write);
                self.frame.insert(encode()).as_bytes()
            }
            Delivery::Lost => &[0],
            Delivery::Repeated => match self.intact {
                // Once in 65,536 ticks the old sequence number is right again; that frame is dropped.
                Some((old, sensors, write)) if old != sequence => {
                    self.frame.insert(Request::Tick { sensors, write }.encode(old)).as_bytes()
                }
                _ => &[0],
            },
            Delivery::Garbled { bits } => {
                self.garbled = garble(encode().as_bytes(), bits);
                &self.garbled
            }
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
