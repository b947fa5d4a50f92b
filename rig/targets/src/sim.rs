//! The `sim` target: the reference firmware in this process. All but its intact ticks go through
//! the same frames as any other target's.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use gaitrig_bench::{Target, TargetError};
use gaitrig_control::Leg;
use gaitrig_link::v2::{Endpoint, Firmware, Report};
use gaitrig_link::{Decoder, ParameterWrite, Platform};

use crate::Launcher;

pub(crate) struct SimLauncher;

impl Launcher for SimLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        Ok(Box::new(Sim::<Leg>::default()))
    }
}

struct Sim<F> {
    endpoint: Endpoint<F>,
    decoder: Decoder,
    replies: Vec<u8>,
}

impl<F: Firmware + Default> Default for Sim<F> {
    fn default() -> Self {
        let endpoint = Endpoint::new(F::default(), Platform::default());
        Self { endpoint, decoder: Decoder::new(), replies: Vec::new() }
    }
}

impl<F: Firmware + Default + Send> Target for Sim<F> {
    fn reset(&mut self) -> Result<(), TargetError> {
        *self = catch_unwind(Self::default).map_err(panicked)?;
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        let Self { endpoint, decoder, replies } = self;
        // What a panic leaves behind is never used: the run ends, and the next begins with a reset.
        let serve = || endpoint.serve(decoder, bytes, |reply| replies.extend_from_slice(reply));
        catch_unwind(AssertUnwindSafe(serve)).map_err(panicked)
    }

    fn tick_unframed(
        &mut self,
        counts: &[i32],
        write: Option<ParameterWrite>,
        report: &mut Report,
    ) -> Result<bool, TargetError> {
        let tick = || self.endpoint.tick_unframed(counts, write).map(|it| *report = it).is_some();
        catch_unwind(AssertUnwindSafe(tick)).map_err(panicked)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        if self.replies.is_empty() {
            return Err(TargetError::Firmware("the firmware gave no answer".into()));
        }
        bytes.append(&mut self.replies);
        Ok(())
    }
}

fn panicked(payload: Box<dyn Any + Send>) -> TargetError {
    let message = payload.downcast_ref::<String>().map(String::as_str);
    let message = message.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    TargetError::Firmware(format!("the firmware panicked: {message}"))
}

#[cfg(test)]
mod tests {
    use gaitrig_bench::{Binding, Device, Session};
    use gaitrig_link::v2::{Command, Input, Inputs, Output};

    use super::*;

    #[derive(Default)]
    struct PanicsInSecondTick(u32);

    impl Firmware for PanicsInSecondTick {
        const NAME: &'static str = "fragile";
        const INPUTS: &'static [Input<'static>] = &[];
        const OUTPUTS: &'static [Output<'static>] = &[Output::new("knee")];

        fn reset(&mut self) {}

        fn tick(&mut self, _: Option<&Inputs>) -> Command {
            self.0 += 1;
            assert!(self.0 < 2, "tick {} is too much", self.0);
            Command::default()
        }
    }

    #[test]
    fn a_panic_is_a_firmware_failure_and_the_next_run_starts_afresh() {
        let mut sim = Sim::<PanicsInSecondTick>::default();
        let device = Device::load("re40-knee", &|_, _| Ok(None)).unwrap();
        for _ in 0..2 {
            let mut session = Session::open(&mut sim).unwrap();
            let binding = Binding::new(&session.declaration().unwrap(), device).unwrap();
            session.announce(&binding).unwrap();
            session.start(false, 2).unwrap();
            session.send(&[0]).unwrap();
            session.report(0, false).unwrap();
            let message = "the firmware panicked: tick 2 is too much";
            assert_eq!(session.send(&[0]), Err(TargetError::Firmware(message.into())));
        }
    }
}
