//! `[watch]`: the firmware's variables as signals and parameters.

use gaitrig_bench::{DeclaredParameter, DeclaredSignal, Entry, Telemetry, Wiring};
use gaitrig_text::Problem;
use serde::Deserialize;

use crate::emu::machine::Machine;
use crate::image::watch::{Statics, Variable};
use crate::image::{FLASH, Image};

const EXAMPLE: &str = r#"write it as in { symbol = "leg.reference", unit = "deg" }"#;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    symbol: String,
    #[serde(default)]
    unit: String,
    scale: Option<f64>,
    labels: Option<Vec<String>>,
    range: Option<[f64; 2]>,
}

struct Watched {
    variable: Variable,
    /// The value of one step of the variable.
    scale: f64,
    labels: usize,
}

#[derive(Default)]
pub struct Watch {
    pub signals: Vec<DeclaredSignal>,
    pub parameters: Vec<DeclaredParameter>,
    read: Vec<Watched>,
    written: Vec<Watched>,
}

impl Watch {
    pub fn new(wiring: &Wiring, image: &Image) -> Result<Self, Problem> {
        let mut watch = Self::default();
        let Some(first) = wiring.signals.iter().chain(&wiring.parameters).next() else {
            return Ok(watch);
        };
        let statics =
            image.statics().map_err(|flaw| first.refuse(flaw, "link it with debug information"))?;
        wiring.signals.iter().try_for_each(|entry| watch.add(entry, false, &statics))?;
        wiring.parameters.iter().try_for_each(|entry| watch.add(entry, true, &statics))?;
        Ok(watch)
    }

    fn add(&mut self, entry: &Entry, is_parameter: bool, statics: &Statics) -> Result<(), Problem> {
        let name = entry.name.clone();
        let refuse = |flaw: &str, help: &str| {
            entry.refuse(format!("\"{name}\" cannot be watched: {flaw}"), help)
        };
        let stored: Stored = entry
            .value
            .clone()
            .try_into()
            .map_err(|it: toml::de::Error| refuse(it.message().trim(), EXAMPLE))?;
        let variable =
            statics.variable(&stored.symbol).map_err(|flaw| refuse(&flaw, "correct the symbol"))?;
        let own_labels = variable.labels();
        let labels = stored.labels.unwrap_or_else(|| own_labels.clone());
        let scale = stored.scale.unwrap_or(1.0);
        if !own_labels.is_empty() && labels.len() != own_labels.len() {
            let flaw =
                format!("its enum has {} labels: {}", own_labels.len(), own_labels.join(", "));
            return Err(refuse(&flaw, "give one for each, in that order, or leave `labels` out"));
        }
        if !scale.is_normal() {
            return Err(refuse(
                "its scale is no usable number",
                "give the size of one count, such as 0.01",
            ));
        }
        if !labels.is_empty()
            && (stored.scale.is_some() || !stored.unit.is_empty() || stored.range.is_some())
        {
            return Err(refuse("it has labels", "leave out `scale`, `unit` and `range`"));
        }
        let (elements, label_count) = (variable.elements(), labels.len());
        if !is_parameter {
            if elements != 1 || stored.range.is_some() {
                let flaw =
                    if elements == 1 { "only a parameter has a range" } else { "it is an array" };
                return Err(refuse(
                    flaw,
                    "watch one number, as in \"gains[0]\", or move it to [watch.parameters]",
                ));
            }
            self.signals.push(DeclaredSignal::new(name, stored.unit, 1.0, labels));
            self.read.push(Watched { variable, scale, labels: label_count });
            return Ok(());
        }
        if variable.is_in_flash() {
            return Err(refuse(
                "it is a constant in flash",
                "make it a variable, and `volatile` in C",
            ));
        }
        let (least, most) = variable.range();
        let [least, most] =
            if scale > 0.0 { [least, most] } else { [most, least] }.map(|it| it * scale);
        let of_labels = label_count.checked_sub(1).map(|last| [0.0, last as f64]);
        let [lowest, highest] = stored.range.or(of_labels).unwrap_or([least, most]);
        if !(least <= lowest && lowest <= highest && highest <= most) {
            return Err(refuse(
                &format!("its type holds {least} to {most}"),
                "give a range within that, lowest first",
            ));
        }
        let elements = u16::try_from(elements)
            .map_err(|_| refuse("it is too long an array", "name a part of it"))?;
        let [lowest, highest] = [lowest, highest].map(|it| (it as f32).clamp(f32::MIN, f32::MAX));
        self.parameters.push(DeclaredParameter {
            name,
            unit: stored.unit,
            lowest,
            highest,
            elements,
            labels,
        });
        self.written.push(Watched { variable, scale, labels: label_count });
        Ok(())
    }

    pub fn read(&self, machine: &Machine, image: &Image) -> Telemetry {
        machine.with_ram(|ram| {
            let mut byte_at = |address: u32| {
                let in_flash =
                    || image.flash.get(address.wrapping_sub(FLASH.start) as usize).copied();
                ram(address).or_else(in_flash).unwrap_or(0)
            };
            let value = |Watched { variable, scale, labels }: &Watched| {
                let value = variable.read(0, &mut byte_at);
                let is_label = value.fract() == 0.0 && (0.0..*labels as f64).contains(&value);
                // A value that has no label must fail a check, and not pass as some other state.
                // So must a word of flags whose low bits a trace cannot hold.
                let loses_bits =
                    *scale == 1.0 && value.fract() == 0.0 && f64::from(value as f32) != value;
                if value.is_nan() || *labels > 0 && !is_label || loses_bits {
                    f32::NAN
                } else {
                    (value * scale) as f32
                }
            };
            self.read.iter().map(value).collect()
        })
    }

    /// Writes the first elements of a parameter.
    pub fn write(&self, machine: &mut Machine, index: u8, values: &[f32]) -> Result<(), String> {
        let (Watched { variable, scale, .. }, name) =
            (&self.written[usize::from(index)], &self.parameters[usize::from(index)].name);
        for (element, value) in values.iter().enumerate() {
            let value = f64::from(*value) / scale;
            let stored =
                machine.with_ram(|ram| variable.write(element, value, |at| ram(at).unwrap_or(0)));
            let (start, bytes) = stored
                .map_err(|flaw| format!("the parameter \"{name}\" cannot be written: {flaw}"))?;
            for (address, byte) in (start..).zip(bytes) {
                machine.write(address, 1, byte.into());
            }
        }
        Ok(())
    }
}
