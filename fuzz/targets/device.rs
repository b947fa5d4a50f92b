//! Device files. One that loads must run, under any of its faults, with no error of the rig's.

#![no_main]

use std::sync::LazyLock;
use std::sync::atomic::AtomicBool;

use gaitrig_bench::{
    Action, BUNDLED, Device, Event, Fault, Session, Settings, Setup, Target, TargetError,
};
use gaitrig_fuzz::{scratch_file, seed};
use gaitrig_link::v2::{Command, Endpoint, Firmware, Input, Inputs, JointCommand, Output};
use gaitrig_link::{Decoder, Platform};
use gaitrig_motion::Motion;

static WALK: LazyLock<Motion> = LazyLock::new(|| Motion::walking(1.1).unwrap());
const OWN: &str = "format = 1\nextends = 'osl-v2'\nwithout = ['knee.series_spring']\ncontrol_rate = '300 Hz'\n\
    [sensors.heel]\nkind = 'foot switch'\nrate = '10 Hz'\nphase = '3 ms'\ndelay = '2 ms'\n\
    [sensors.'knee current sensor']\nresolution = '50 per A'\nbits = 12\nzero = 7\n";

struct Pusher;

impl Firmware for Pusher {
    const NAME: &'static str = "pusher";
    const INPUTS: &'static [Input<'static>] = &[Input::optional("knee encoder", "")];
    const OUTPUTS: &'static [Output<'static>] =
        &[Output::optional("knee"), Output::optional("ankle")];

    fn reset(&mut self) {}

    fn tick(&mut self, _: Option<&Inputs>) -> Command {
        Command { joints: [JointCommand::Duty { duty: 1.0 }; 2], ..Command::default() }
    }
}

struct InProcess(Endpoint<Pusher>, Decoder, Vec<u8>);

impl Target for InProcess {
    fn reset(&mut self) -> Result<(), TargetError> {
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.0.serve(&mut self.1, bytes, |reply| self.2.extend(reply));
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        bytes.append(&mut self.2);
        Ok(())
    }
}

libfuzzer_sys::fuzz_target!(init: seed("device", BUNDLED.map(|(_, text)| text).into_iter().chain([OWN])), |text: &[u8]| {
    let path = scratch_file("mine.toml", text);
    let device = match Device::load("mine", &|name, _| Ok((name == "mine").then(|| path.clone()))) {
        Ok(device) => device,
        Err(problem) => return assert!(problem.file().is_some() && !problem.to_string().is_empty()),
    };
    let fault = |(at, part): (usize, gaitrig_bench::Part)| {
        let kind = part.faults()[(text.len() + at) % part.faults().len()];
        Event::once(at as u32, Some(5), Action::Fault(Fault { part, kind, size: None }))
    };
    let events = device.parts().enumerate().map(fault).collect();
    let setup = Setup { settings: Settings::nominal(device), events, ..Setup::new(&WALK, 40) };
    let mut target = InProcess(Endpoint::new(Pusher, Platform::default()), Decoder::new(), Vec::new());
    let declaration = Session::open(&mut target).unwrap().declaration().unwrap();
    let error = gaitrig_bench::run(&setup, &declaration, &mut target, &AtomicBool::new(false)).error;
    assert!(!matches!(error, Some(TargetError::Rig(_))), "{error:?}");
});
