//! `[wiring]`: from a device file's entries to the parts on the chip's pins.

use std::collections::BTreeMap;

use gaitrig_bench::{Device, Entry, Role, Sensor, Wiring};
use gaitrig_text::{Problem, did_you_mean, folded};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Value;

use crate::emu::circuit::{
    Analogue, As5048, Bridge, BridgeInputs, BridgeState, Channel, Chip, Circuit, Contact, Encoder,
    ImuChannels, MPU_6050, MPU_9250, Model, Mpu, Pin, Port, Switch,
};
use crate::emu::machine::{ADC_INPUTS, Hse};

const CHIP: &str = "STM32F407VG";
const CRYSTAL_HZ: std::ops::RangeInclusive<f64> = 4e6..=26e6;
const IMUS: [&str; 2] = ["MPU-9250", "MPU-6050"];
const ANGLE_SENSORS: [&str; 2] = ["AS5048A", "AS5048B"];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct BridgePins {
    flex: Option<String>,
    extend: Option<String>,
    pwm: Option<String>,
    direction: Option<String>,
    enable: Option<String>,
    disabled: Option<Disabled>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Disabled {
    Brake,
    Coast,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ChipPins {
    chip: String,
    sck: Option<String>,
    miso: Option<String>,
    mosi: Option<String>,
    cs: Option<String>,
    scl: Option<String>,
    sda: Option<String>,
    address: Option<u8>,
    int: Option<String>,
    start: Option<Start>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Start {
    Typical,
    Slowest,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EncoderPins {
    a: String,
    b: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SwitchPins {
    pin: Option<String>,
    #[serde(default)]
    pins: Vec<String>,
    pressed: Contact,
    pull: Option<Pull>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Pull {
    Up,
    Down,
}

/// The external clock, if there is one, and the parts as they are at power-on.
pub fn assemble(device: &Device, wiring: &Wiring) -> Result<(Option<Hse>, Circuit), Problem> {
    let chip = wiring.required("chip", &format!("\"{CHIP}\""))?;
    if !chip.value.as_str().is_some_and(|name| name.to_uppercase().starts_with(CHIP)) {
        return Err(chip.refuse("emu does not model this chip", format!("write \"{CHIP}\"")));
    }
    let mut board = Board { device, circuit: Circuit::default(), taken: Vec::new() };
    for entry in &wiring.bridges {
        board.add_bridge(entry)?;
    }
    for (index, entry) in wiring.sensors.iter().enumerate() {
        board.add_sensor(index, entry)?;
    }
    let hse = match (wiring.setting("crystal"), wiring.setting("oscillator")) {
        (Some(_), Some(both)) => {
            return Err(both.refuse("there is a crystal too", "keep one of the two"));
        }
        (None, None) => None,
        (Some(entry), None) => Some(Hse { hz: crystal_hz(entry)?, takes_bypass: false }),
        (None, Some(entry)) => Some(Hse { hz: crystal_hz(entry)?, takes_bypass: true }),
    };
    Ok((hse, board.circuit))
}

fn crystal_hz(entry: &Entry) -> Result<u64, Problem> {
    let megahertz =
        entry.value.as_str().and_then(|it| it.strip_suffix("MHz")?.trim().parse::<f64>().ok());
    let hz = megahertz.map(|it| it * 1e6);
    hz.filter(|hz| CRYSTAL_HZ.contains(hz)).map(|hz| hz.round() as u64).ok_or_else(|| {
        entry.refuse("an STM32F407 takes a crystal of 4 to 26 MHz", "write it as in \"8 MHz\"")
    })
}

fn read<T: DeserializeOwned>(entry: &Entry, example: &str) -> Result<T, Problem> {
    let refuse = |error: toml::de::Error| misshapen(entry, error.message().trim(), example);
    entry.value.clone().try_into().map_err(refuse)
}

fn misshapen(entry: &Entry, flaw: &str, example: &str) -> Problem {
    let message = format!("the {} cannot be wired so: {flaw}", entry.name);
    entry.refuse(message, format!("write it as in {example}"))
}

struct Board<'a> {
    device: &'a Device,
    circuit: Circuit,
    /// Each pin that is in use, its key, and the part's name.
    taken: Vec<(Pin, &'static str, String)>,
}

impl Board<'_> {
    /// Only the lines of a bus can be shared, and a bridge's enable.
    fn take(&mut self, entry: &Entry, key: &'static str, name: &str) -> Result<Pin, Problem> {
        let pin: Pin = name.parse().map_err(|flaw| entry.refuse(flaw, "correct the pin's name"))?;
        let is_shared = ["sck", "miso", "mosi", "scl", "sda", "enable"].contains(&key);
        if let Some((.., other)) =
            self.taken.iter().find(|it| it.0 == pin && !(is_shared && it.1 == key))
        {
            let help = "move one of the two to a free pin";
            return Err(entry.refuse(format!("{pin} is already wired to the {other}"), help));
        }
        self.taken.push((pin, key, entry.name.clone()));
        Ok(pin)
    }

    fn channel(&self, index: usize) -> Channel {
        Channel { index, scale: self.device.channels[index].scale }
    }

    fn add_bridge(&mut self, entry: &Entry) -> Result<(), Problem> {
        const EXAMPLE: &str = r#"{ flex = "PB6", extend = "PB7", enable = "PD11" } or { pwm = "PB6", direction = "PB7" }"#;
        let pins: BridgePins = read(entry, EXAMPLE)?;
        let inputs = match (pins.flex, pins.extend, pins.pwm, pins.direction) {
            (Some(flex), Some(extend), None, None) => BridgeInputs::Halves {
                flex: self.take(entry, "flex", &flex)?,
                extend: self.take(entry, "extend", &extend)?,
            },
            (None, None, Some(pwm), Some(direction)) => BridgeInputs::Signed {
                pwm: self.take(entry, "pwm", &pwm)?,
                direction: self.take(entry, "direction", &direction)?,
            },
            _ => {
                return Err(misshapen(
                    entry,
                    "it has flex and extend, or pwm and direction",
                    EXAMPLE,
                ));
            }
        };
        if pins.disabled.is_some() && pins.enable.is_none() {
            return Err(misshapen(entry, "`disabled` means nothing without `enable`", EXAMPLE));
        }
        let enable = pins.enable.map(|pin| self.take(entry, "enable", &pin)).transpose()?;
        let brakes = pins.disabled == Some(Disabled::Brake);
        let disabled = if brakes { BridgeState::Brake } else { BridgeState::Coast };
        self.circuit.bridges.push(Bridge::new(entry.name.clone(), inputs, enable, disabled));
        Ok(())
    }

    fn add_sensor(&mut self, index: usize, entry: &Entry) -> Result<(), Problem> {
        let sensor = &self.device.sensors[index];
        match sensor.role {
            Role::Imu => self.add_chip(index, entry, IMUS),
            Role::JointAngle(_) if entry.is_on_a_bus() => {
                self.add_chip(index, entry, ANGLE_SENSORS)
            }
            Role::MotorAngle(_) => {
                let EncoderPins { a, b } = read(entry, r#"{ a = "PA0", b = "PA1" }"#)?;
                let pins = [self.take(entry, "a", &a)?, self.take(entry, "b", &b)?];
                let channel = self.channel(sensor.channels.start);
                self.circuit.encoders.push(Encoder::new(sensor.name.clone(), pins, channel));
                Ok(())
            }
            Role::Selector => self.add_switches(sensor, entry, 2),
            _ if sensor.role == Role::StopButton || sensor.kind_name == "foot switch" => {
                self.add_switches(sensor, entry, 1)
            }
            _ => self.add_analogue(sensor, entry),
        }
    }

    fn add_switches(
        &mut self,
        sensor: &Sensor,
        entry: &Entry,
        count: usize,
    ) -> Result<(), Problem> {
        let example = match count {
            1 => r#"{ pin = "PE2", pressed = "low" }"#,
            _ => r#"{ pins = ["PE3", "PE4"], pressed = "low" }"#,
        };
        let SwitchPins { pin, mut pins, pressed, pull } = read(entry, example)?;
        pins.extend(pin);
        if pins.len() != count {
            return Err(misshapen(
                entry,
                if count == 1 { "it has one pin" } else { "it has two pins" },
                example,
            ));
        }
        for (bit, name) in (0..).zip(pins) {
            let (pin, pull) =
                (self.take(entry, "pin", &name)?, pull.as_ref().map(|it| *it == Pull::Up));
            let source = (sensor.channels.start, bit);
            self.circuit.switches.push(Switch::new(
                sensor.name.clone(),
                pin,
                (pressed, pull),
                source,
            ));
        }
        Ok(())
    }

    /// A sensor of several channels has a key for each, and those left out reach no pin.
    fn add_analogue(&mut self, sensor: &Sensor, entry: &Entry) -> Result<(), Problem> {
        let channels = &self.device.channels[sensor.channels.clone()];
        let keys: Vec<_> = channels.iter().map(|it| it.name[sensor.name.len()..].trim()).collect();
        let example = match keys[..] {
            [_] => "\"PA4\"".to_owned(),
            _ => format!(
                "{{ {} }}",
                keys.iter().map(|key| format!("\"{key}\" = \"P…\"")).collect::<Vec<_>>().join(", ")
            ),
        };
        let pins: BTreeMap<String, String> = match (&entry.value, &keys[..]) {
            (Value::String(pin), [only]) => [((*only).to_owned(), pin.clone())].into(),
            (_, [_]) => return Err(misshapen(entry, "it is a voltage on one pin", &example)),
            _ => read(entry, &example)?,
        };
        if pins.is_empty() {
            return Err(misshapen(entry, "it has no pin", &example));
        }
        for (key, name) in pins {
            let Some(at) = keys.iter().position(|it| folded(it) == folded(&key.replace('_', " ")))
            else {
                return Err(misshapen(entry, &format!("it has no channel `{key}`"), &example));
            };
            let pin = self.take(entry, "analogue", &name)?;
            if !ADC_INPUTS.contains(&pin) {
                let help = "the ADCs reach PA0 to PA7, PB0, PB1, and PC0 to PC5";
                return Err(entry.refuse(format!("{pin} is no analogue input"), help));
            }
            let channel = self.channel(sensor.channels.start + at);
            self.circuit.analogue.push(Analogue::new(channels[at].name.clone(), pin, channel));
        }
        Ok(())
    }

    fn add_chip(&mut self, index: usize, entry: &Entry, names: [&str; 2]) -> Result<(), Problem> {
        let [on_spi, on_i2c] = names;
        let example = format!(
            r#"{{ chip = "{on_spi}", sck = "PB13", miso = "PB14", mosi = "PB15", cs = "PB12" }} or {{ chip = "{on_i2c}", scl = "PB8", sda = "PB9" }}"#
        );
        let pins: ChipPins = read(entry, &example)?;
        let bare = |name: &str| name.replace(['-', ' '], "").to_lowercase();
        let Some(name) = names.into_iter().find(|name| bare(name) == bare(&pins.chip)) else {
            let message = format!("emu does not model the {} as an \"{}\"", entry.name, pins.chip);
            return Err(entry.refuse(message, did_you_mean(&pins.chip, names)));
        };
        let sensor = &self.device.sensors[index];
        let first = sensor.channels.start;
        let imu = |variant| {
            let axes = std::array::from_fn(|axis| self.channel(first + 2 + axis));
            Box::new(Mpu::new(
                variant,
                ImuChannels {
                    identity: first,
                    sound_identity: sensor.identity(),
                    sample_count: first + 1,
                    axes,
                },
            ))
        };
        let is_slow = pins.start == Some(Start::Slowest);
        let (model, addresses): (Box<dyn Model>, &[u8]) = match name {
            "MPU-9250" if is_slow => (imu(&const { MPU_9250.at_its_slowest() }), &[0x68, 0x69]),
            "MPU-6050" if is_slow => (imu(&const { MPU_6050.at_its_slowest() }), &[0x68, 0x69]),
            "MPU-9250" => (imu(&MPU_9250), &[0x68, 0x69]),
            "MPU-6050" => (imu(&MPU_6050), &[0x68, 0x69]),
            "AS5048A" => (Box::new(As5048::a(self.channel(first))), &[]),
            _ => (Box::new(As5048::b(self.channel(first))), &[0x40, 0x41, 0x42, 0x43]),
        };
        let port =
            match ((pins.sck, pins.miso, pins.mosi, pins.cs), (pins.scl, pins.sda, pins.address)) {
                ((Some(sck), Some(miso), Some(mosi), Some(cs)), (None, None, None))
                    if name == on_spi =>
                {
                    Port::Spi {
                        sck: self.take(entry, "sck", &sck)?,
                        miso: self.take(entry, "miso", &miso)?,
                        mosi: self.take(entry, "mosi", &mosi)?,
                        cs: self.take(entry, "cs", &cs)?,
                    }
                }
                ((None, None, None, None), (Some(scl), Some(sda), address))
                    if !addresses.is_empty() =>
                {
                    Port::I2c {
                        scl: self.take(entry, "scl", &scl)?,
                        sda: self.take(entry, "sda", &sda)?,
                        address: self.address(entry, address, addresses, &sda)?,
                    }
                }
                _ => {
                    return Err(misshapen(
                        entry,
                        &format!("these are not the pins of an {name}"),
                        &example,
                    ));
                }
            };
        if (pins.int.is_some() || pins.start.is_some()) && sensor.role != Role::Imu {
            return Err(misshapen(entry, &format!("an {name} has no `int` or `start`"), &example));
        }
        let interrupt = pins.int.map(|pin| self.take(entry, "int", &pin)).transpose()?;
        self.circuit.chips.push(Chip::new((sensor.name.clone(), index), port, interrupt, model));
        Ok(())
    }

    fn address(
        &self,
        entry: &Entry,
        given: Option<u8>,
        possible: &[u8],
        line: &str,
    ) -> Result<u8, Problem> {
        let wanted = given.unwrap_or(possible[0]);
        let is_taken = |address: &u8| {
            let at = |port| matches!(port, Port::I2c { sda, address: own, .. } if own == *address && line.parse() == Ok(sda));
            self.circuit.chips.iter().any(|chip| at(chip.port))
        };
        if possible.contains(&wanted) && !is_taken(&wanted) {
            return Ok(wanted);
        }
        let free: Vec<_> =
            possible.iter().filter(|it| !is_taken(it)).map(|it| format!("{it:#04x}")).collect();
        let help = match free.is_empty() {
            true => "move it to another bus".to_owned(),
            false => format!("write the 7-bit address, not shifted: {}", free.join(" or ")),
        };
        Err(entry.refuse(
            format!("the {} cannot be at address {wanted:#04x} on this bus", entry.name),
            help,
        ))
    }
}
