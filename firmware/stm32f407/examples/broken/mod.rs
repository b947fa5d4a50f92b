//! The reference control, with a flaw that strikes half a second into a run. The tests of the emu
//! and board targets must catch each.

use gaitrig_control::Control;
use gaitrig_link::{Command, Firmware, Parameter, Sensors, Signal};

const FLAWED_TICK: u32 = 500;

struct Broken {
    control: Control,
    flaw: fn(),
    tick: u32,
}

pub fn run(flaw: fn()) -> ! {
    gaitrig_stm32f407::run(Broken { control: Control::new(), flaw, tick: 0 })
}

impl Firmware for Broken {
    const NAME: &'static str = "broken on purpose";
    const SIGNALS: &'static [Signal] = Control::SIGNALS;
    const PARAMETERS: &'static [Parameter] = Control::PARAMETERS;

    fn reset(&mut self) {
        self.control.reset();
        self.tick = 0;
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.control.set_parameter(index, element, value);
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        if self.tick == FLAWED_TICK {
            (self.flaw)();
        }
        self.tick += 1;
        self.control.tick(sensors)
    }
}
