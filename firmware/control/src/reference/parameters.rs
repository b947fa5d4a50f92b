//! The generator's parameters: how each is declared, and where it goes.

use gaitrig_link::Parameter;

use super::Activity::{Level, StairAscent, StairDescent};
use super::clme::Regression;
use super::cycle::POINTS;
use super::speeds::SPEEDS;
use super::{Activity, Controller, Generator, Guarding};

/// A declaration, and what takes an element's index and its value.
type Entry = (Parameter, fn(&mut Generator, usize, f32));

const fn numbers(
    name: &'static str,
    unit: &'static str,
    range: [f32; 2],
    elements: usize,
) -> Parameter {
    let [lowest, highest] = range;
    Parameter { name, unit, lowest, highest, elements: elements as u16, labels: &[] }
}

pub(crate) const fn number(name: &'static str, unit: &'static str, range: [f32; 2]) -> Parameter {
    numbers(name, unit, range, 1)
}

const fn choice(name: &'static str, labels: &'static [&'static str]) -> Parameter {
    Parameter { labels, ..number(name, "", [0.0, (labels.len() - 1) as f32]) }
}

const fn row(name: &'static str) -> Parameter {
    numbers(name, "", [-1e4, 1e4], 5)
}

const fn noise(name: &'static str) -> Parameter {
    numbers(name, "", [0.1, 1e3], 2)
}

const fn by_speed(one: Parameter) -> Parameter {
    Parameter { elements: one.elements * SPEEDS as u16, ..one }
}

/// The elements are one speed's row after another's.
fn put_by_speed<const N: usize>(
    generator: &mut Generator,
    row: fn(&mut Regression) -> &mut [f32; N],
    element: usize,
    value: f32,
) {
    if let Some(regression) = generator.clme.by_speed.regressions.get_mut(element / N) {
        put(row(regression), element % N, value);
    }
}

fn put(array: &mut [f32], element: usize, value: f32) {
    if let Some(place) = array.get_mut(element) {
        *place = value;
    }
}

fn pick<T: Copy + Default>(all: &[T], value: f32) -> T {
    all.get((value + 0.5) as usize).copied().unwrap_or_default()
}

#[rustfmt::skip]
const ENTRIES: &[Entry] = &[
    (choice("controller", Controller::LABELS), |g, _, v| g.controller = pick(&Controller::ALL, v)),
    (choice("activity", Activity::LABELS), |g, _, v| g.set_activity(pick(&Activity::ALL, v))),

    (number("hip offset", "deg", [-90.0, 90.0]), |g, _, v| g.clme.hip_offset_deg = v),
    (number("clme process noise", "deg/s2", [1.0, 1e5]), |g, _, v| g.clme.process_noise_dps2 = v),
    (number("clme bias drift", "deg/s2", [0.0, 1e3]), |g, _, v| g.clme.bias_drift_dps2 = v),
    (row("clme level angle"), |g, i, v| put(&mut g.clme.replace(Level).angle, i, v)),
    (row("clme level velocity"), |g, i, v| put(&mut g.clme.replace(Level).velocity, i, v)),
    (noise("clme level noise"), |g, i, v| put(&mut g.clme.replace(Level).noise, i, v)),
    (row("clme stair ascent angle"), |g, i, v| put(&mut g.clme.replace(StairAscent).angle, i, v)),
    (row("clme stair ascent velocity"), |g, i, v| put(&mut g.clme.replace(StairAscent).velocity, i, v)),
    (noise("clme stair ascent noise"), |g, i, v| put(&mut g.clme.replace(StairAscent).noise, i, v)),
    (row("clme stair descent angle"), |g, i, v| put(&mut g.clme.replace(StairDescent).angle, i, v)),
    (row("clme stair descent velocity"), |g, i, v| put(&mut g.clme.replace(StairDescent).velocity, i, v)),
    (noise("clme stair descent noise"), |g, i, v| put(&mut g.clme.replace(StairDescent).noise, i, v)),

    (number("step threshold", "g", [1.02, 3.0]), |g, _, v| g.hybrid.steps.threshold_g = v),
    (number("oscillator coupling", "1/s", [0.0, 20.0]), |g, _, v| g.hybrid.gains.coupling_per_s = v),
    (number("oscillator learning", "1/s", [0.0, 20.0]), |g, _, v| g.hybrid.gains.learning_per_s = v),

    (numbers("planner speed weights", "", [-1e3, 1e3], 4), |g, i, v| put(&mut g.planner.replace().speed_weights, i, v)),
    (numbers("planner speeds", "m/s", [0.0, 10.0], SPEEDS), |g, i, v| put(&mut g.planner.replace().speeds_m_s, i, v)),
    (number("planner first stride", "s", [0.6, 2.5]), |g, _, v| g.planner.replace().first_stride_s = v),
    (numbers("planner knee", "deg", [-30.0, 150.0], SPEEDS * POINTS), |g, i, v| put(g.planner.replace().knee_deg.as_flattened_mut(), i, v)),

    (choice("stride guard", Guarding::LABELS), |g, _, v| g.guarding = pick(&Guarding::ALL, v)),
    (numbers("clme by speed cadence", "steps/min", [0.0, 400.0], SPEEDS), |g, i, v| put(&mut g.clme.by_speed.cadences_spm, i, v)),
    (by_speed(row("clme by speed angle")), |g, i, v| put_by_speed(g, |it| &mut it.angle, i, v)),
    (by_speed(row("clme by speed velocity")), |g, i, v| put_by_speed(g, |it| &mut it.velocity, i, v)),
    (by_speed(noise("clme by speed noise")), |g, i, v| put_by_speed(g, |it| &mut it.noise, i, v)),
];

#[expect(clippy::indexing_slicing, reason = "runs at compile time")]
pub const DECLARATIONS: [Parameter; ENTRIES.len()] = {
    let mut declarations = [ENTRIES[0].0; ENTRIES.len()];
    let mut index = 0;
    while index < ENTRIES.len() {
        declarations[index] = ENTRIES[index].0;
        index += 1;
    }
    declarations
};

pub fn set(generator: &mut Generator, index: u8, element: u16, value: f32) {
    if let Some((_, store)) = ENTRIES.get(usize::from(index)) {
        store(generator, element.into(), value);
    }
}
