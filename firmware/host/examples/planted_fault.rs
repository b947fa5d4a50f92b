//! The reference firmware with a bug for `gaitrig search` to find: when the wearer's selector moves,
//! the duty is not updated for 60 ms. That is harmless at most moments of most walks.

use gaitrig_control::Control;
use gaitrig_link::{Command, Drive, Firmware, Parameter, Sensors, Signal};

const STALL_TICKS: u8 = 60;

#[derive(Default)]
struct Planted {
    control: Control,
    request: u8,
    drive: Drive,
    stalled_ticks: u8,
}

impl Firmware for Planted {
    const NAME: &str = "reference firmware with a planted fault";
    const SIGNALS: &[Signal] = Control::SIGNALS;
    const PARAMETERS: &[Parameter] = Control::PARAMETERS;

    fn reset(&mut self) {
        *self = Self::default();
    }

    fn set_parameter(&mut self, index: u8, element: u16, value: f32) {
        self.control.set_parameter(index, element, value);
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        let command = self.control.tick(sensors);
        if let Some(sensors) = sensors.filter(|sensors| sensors.request != self.request) {
            (self.request, self.stalled_ticks) = (sensors.request, STALL_TICKS);
        }
        match self.stalled_ticks.checked_sub(1) {
            Some(ticks) => self.stalled_ticks = ticks,
            None => self.drive = command.drive,
        }
        Command { drive: self.drive, ..command }
    }
}

fn main() -> std::io::Result<()> {
    gaitrig_host::serve(Planted::default())
}
