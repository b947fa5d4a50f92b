//! The machine as a [`Target`]: it runs while the host waits, and every way in which it can stop
//! answering becomes a verdict with a place in the source.

use std::sync::Arc;

use gaitrig_bench::{Interface, PoweredRun, Target, TargetError};
use gaitrig_link::{Decoder, Reply};

use super::explain::{explain, place};
use super::machine::{Machine, Stop};
use super::pins::{Boards, Powered};
use crate::image::Image;

/// How long the firmware may be silent once the host's last byte has reached it, in the chip's
/// own time. It has longer for its first answer, since it has to boot.
const ANSWER_MS: u32 = 250;
const FIRST_ANSWER_MS: u32 = 3000;

pub(super) struct Emu {
    image: Arc<Image>,
    boards: Arc<Boards>,
    machine: Machine,
    /// Looks for the firmware's identity, until that has come.
    handshake: Option<Decoder>,
}

impl Emu {
    pub fn new(image: Arc<Image>, boards: Arc<Boards>) -> Result<Self, TargetError> {
        let mut machine = Machine::new(&image.flash).map_err(TargetError::Rig)?;
        machine.stack_floor = image.stack.start;
        Ok(Self { image, boards, machine, handshake: Some(Decoder::new()) })
    }

    /// Runs until a frame has come, or until the firmware has had its time.
    fn run_until_frame(&mut self, limit_ms: u32) -> Result<(), TargetError> {
        let mut silent_ms = 0;
        while silent_ms < limit_ms {
            let undelivered_bytes = self.machine.undelivered_bytes();
            match self.machine.run(self.machine.core_hz().div_ceil(1000)) {
                Stop::Sent => break,
                Stop::Spent if self.machine.undelivered_bytes() < undelivered_bytes => {}
                Stop::Spent => silent_ms += 1,
                stop => return Err(explain(&self.image, &self.machine, stop)),
            }
        }
        Ok(())
    }

    fn explain_silence(&mut self, limit_ms: u32) -> TargetError {
        let place = place(&self.image, &self.machine, self.machine.registers().r);
        if place.panicked {
            return TargetError::Firmware(format!("the firmware panicked in {place}"));
        }
        let state = if self.machine.is_asleep() { "asleep" } else { "running" };
        self.blame(format!(
            "the firmware hung: after {limit_ms} ms with no answer it is {state} in {place}"
        ))
    }

    /// Times are cycles over the clock that the firmware states, so that must be the true one.
    fn check_identity(&mut self, mut bytes: &[u8]) -> Result<(), TargetError> {
        while let Some(packet) = self.handshake.as_mut().and_then(|it| it.feed(&mut bytes)) {
            let Some(Reply::Identity(identity)) = packet.and_then(Reply::decode) else { continue };
            let (stated_hz, core_hz) = (u64::from(identity.clock_hz), self.machine.core_hz());
            self.handshake = None;
            if let Some(flaw) = self.machine.setup_flaw() {
                return Err(TargetError::Firmware(format!(
                    "on a real chip the link would fail: {flaw}"
                )));
            }
            if stated_hz > core_hz {
                return Err(TargetError::Firmware(format!(
                    "the firmware states a clock of {stated_hz} Hz, but runs the core at {core_hz} Hz"
                )));
            }
        }
        Ok(())
    }
}

impl Target for Emu {
    fn reset(&mut self) -> Result<(), TargetError> {
        if self.machine.cycles() > 0 || self.machine.undelivered_bytes() > 0 {
            *self = Self::new(self.image.clone(), self.boards.clone())?;
        }
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.machine.send(bytes);
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        let limit_ms = if self.handshake.is_some() { FIRST_ANSWER_MS } else { ANSWER_MS };
        self.run_until_frame(limit_ms)?;
        let start = bytes.len();
        self.machine.receive(bytes);
        match &bytes[start..] {
            [] => Err(self.explain_silence(limit_ms)),
            received => self.check_identity(received),
        }
    }

    fn power_pins<'a>(
        &mut self,
        run: PoweredRun<'a>,
    ) -> Result<Box<dyn Interface + 'a>, TargetError> {
        let rigged = self.boards.rig(&self.image, run.setup.settings.device());
        let rigged = rigged.map_err(|misfit| TargetError::Rig(misfit.message().to_owned()))?;
        Ok(Box::new(Powered::new(rigged, run)?))
    }

    fn build_id(&self) -> Option<[u8; 20]> {
        self.image.build_id
    }

    fn blame(&mut self, mut what_happened: String) -> TargetError {
        if let Some(flaw) = self.machine.setup_flaw() {
            what_happened += &format!("; {flaw}");
        }
        if let lost @ 1.. = self.machine.lost_bytes() {
            what_happened += &format!("; it read USART2 too late for {lost} bytes");
        }
        TargetError::Firmware(what_happened)
    }
}

#[cfg(test)]
mod tests {
    use gaitrig_bench::Session;
    use rstest::rstest;

    use super::*;
    use crate::emu::images::image;

    /// Each write spoils the setting that the image has made at boot.
    #[rstest]
    #[case::half_the_core_clock(0x4002_3808, 0x9082, "but runs the core at 84000000 Hz")]
    #[case::other_pins(0x4002_0020, 0, "on a real chip the link would fail: PA2 and PA3")]
    fn an_answer_that_only_the_model_allows_is_a_failure(
        #[case] address: u32,
        #[case] value: u32,
        #[case] reason: &str,
    ) {
        let mut emu =
            Emu::new(Arc::new(Image::read(&image("shipped")).unwrap()), Arc::default()).unwrap();
        Session::open(&mut emu).unwrap();
        emu.machine.write(address, 4, value).unwrap();
        emu.handshake = Some(Decoder::new());
        let hello = gaitrig_link::Request::Hello { version: gaitrig_link::VERSION, nonce: 1 };
        emu.send(hello.encode(0).as_bytes()).unwrap();
        let error = emu.receive(&mut Vec::new()).unwrap_err();
        assert!(matches!(&error, TargetError::Firmware(it) if it.contains(reason)), "{error}");
    }
}
