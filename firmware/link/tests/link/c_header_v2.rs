//! The C header must also answer as the Rust endpoint of version 2 does.

use gaitrig_link::v2::*;
use gaitrig_link::{Decoder, Parameter, ParameterWrite, Platform, Request as Basic, Signal};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;

use crate::c_header::{chunk, compare};

/// Commands its readings and all that it was told, in each mode. `mirror_v2.c` is the same in C.
struct Mirror(f32);

impl Firmware for Mirror {
    const NAME: &'static str = "mirror";
    const INPUTS: &'static [Input<'static>] =
        &[Input::new("a", "rad"), Input::optional("b", ""), Input::new("c", "N")];
    const OUTPUTS: &'static [Output<'static>] = &[Output::new("knee"), Output::optional("ankle")];
    const SIGNALS: &'static [Signal] =
        &[Signal { name: "x", unit: "", scale: 1.0, labels: &[] }; 3];
    const PARAMETERS: &'static [Parameter] = &[Parameter {
        name: "gain",
        unit: "",
        lowest: -1.0,
        highest: 9.0,
        elements: 1,
        labels: &["low"],
    }];

    fn reset(&mut self) {
        self.0 = 0.0;
    }

    fn set_parameter(&mut self, _: u8, _: u16, value: f32) {
        self.0 = value;
    }

    fn tick(&mut self, inputs: Option<&Inputs>) -> Command {
        let mut command = Command::default();
        let Some(inputs) = inputs else {
            (0..3).for_each(|_| command.telemetry.push(i16::MIN));
            return command;
        };
        let ankle = inputs.device().joint(1).copied().unwrap_or_default();
        command.joints[0] = JointCommand::Impedance {
            stiffness_nm_per_rad: inputs.value(0),
            damping_nm_s_per_rad: inputs.value(1),
            equilibrium_rad: inputs.value(2),
            feed_forward_nm: inputs.device().rate_hz() + self.0,
        };
        command.joints[1] = match inputs.counts(0) as u32 % 6 {
            0 => JointCommand::Brake,
            1 => JointCommand::Duty { duty: ankle.gear_ratio },
            2 => JointCommand::Coast,
            3 => JointCommand::Current { current_a: ankle.current_limit_a },
            4 => JointCommand::Torque { torque_nm: ankle.torque_constant_nm_per_a },
            _ => JointCommand::Hold,
        };
        let Modes { duty, coast, current, torque, impedance } = ankle.modes;
        let flags = [inputs.device().joint(1).is_some(), duty, coast, current, torque, impedance];
        command.telemetry.push(flags.iter().fold(0, |bits, flag| 2 * bits + i16::from(*flag)));
        command.telemetry.push(inputs.counts(1) as i16);
        command.telemetry.push((inputs.counts(1) >> 16) as i16);
        command
    }
}

fn channel() -> impl Strategy<Value = Channel> {
    (0..3_usize, any::<[bool; 2]>(), -2.0..2.0_f32, -99.0..99.0_f32).prop_map(
        |(power, [signed, wraps], scale, zero_counts)| Channel {
            width: Width::new(1 << power, signed).unwrap(),
            wraps,
            scale,
            zero_counts,
        },
    )
}

fn joint() -> impl Strategy<Value = Joint> {
    (any::<[bool; 5]>(), 1.0..99.0_f32).prop_map(
        |([coast, duty, current, torque, impedance], it)| Joint {
            modes: Modes { coast, duty, current, torque, impedance },
            gear_ratio: it,
            torque_constant_nm_per_a: it + 1.0,
            current_limit_a: it + 2.0,
        },
    )
}

/// A conversation that is mostly in order, and then some that is not.
fn conversation() -> impl Strategy<Value = Vec<u8>> {
    let device =
        (-99.0..999.0_f32, vec(weighted(0.9, channel()), 4), vec(weighted(0.8, joint()), 3));
    let write = weighted(0.2, (0..2_u8, -2.0..10.0_f32));
    let ticks = vec(weighted(0.9, (any::<[i32; 3]>(), write)), 0..12);
    (device, ticks, vec(chunk(), 0..8)).prop_map(|((rate_hz, channels, joints), ticks, noise)| {
        let mut frames = vec![Basic::Hello { version: 1, nonce: 5 }.encode(0)];
        frames.push(Request::Rate { rate_hz }.encode(1));
        for (index, &channel) in (0..).zip(&channels) {
            frames.push(Request::DescribeInput { index }.encode(2));
            frames.push(Request::Channel { index, channel }.encode(3));
        }
        for (index, &joint) in (0..).zip(&joints) {
            frames.push(Request::DescribeOutput { index }.encode(4));
            frames.push(Request::Joint { index, joint }.encode(5));
        }
        frames.push(Basic::Start { paced: false, ticks: 12 }.encode(6));
        let widths = channels[..3].iter().flatten().map(|channel| channel.width);
        frames.extend((0..).zip(ticks).map(|(sequence, tick)| match tick {
            Some((counts, write)) => {
                let write = write.map(|(index, value)| ParameterWrite { index, value });
                encode_tick(counts.into_iter().zip(widths.clone()), write, sequence)
            }
            None => encode_tick([], None, sequence),
        }));
        let frames = frames.iter().flat_map(|frame| frame.as_bytes().to_vec());
        frames.chain(noise.concat()).collect()
    })
}

#[test]
fn the_c_header_answers_as_the_rust_endpoint_does() {
    let mut endpoint = Endpoint::new(Mirror(0.0), Platform::default());
    let (kinds, accepted_ticks) =
        compare("mirror_v2", vec(conversation(), 1000), |requests, send| {
            endpoint.serve(&mut Decoder::new(), requests, send);
        });
    assert_eq!(kinds, Vec::from_iter((0x81..=0x8B).filter(|kind| *kind != 0x86)));
    assert!(accepted_ticks > 1000, "only {accepted_ticks} ticks were accepted");
}
