//! Firmware of version 2 on the Open-Source Leg, whose control rate is 200 Hz.

use std::cell::RefCell;
use std::sync::atomic::AtomicBool;

use gaitrig_bench::*;
use gaitrig_link::v2::{Command, Endpoint, Firmware, Input, Inputs, JointCommand, Output};
use gaitrig_link::{Decoder, Platform};
use rstest::rstest;

use crate::mock::{Mock, WALK, during, from};

thread_local! {
    static SEEN: RefCell<Vec<Option<[f32; 4]>>> = const { RefCell::new(Vec::new()) };
    static ANKLE: RefCell<JointCommand> = const { RefCell::new(JointCommand::Brake) };
}

/// Holds the ankle as it is told, and the knee bent.
struct Leg;

impl Firmware for Leg {
    const NAME: &'static str = "leg";
    const INPUTS: &'static [Input<'static>] = &[
        Input::new("Ankle Encoder", "rad"),
        Input::new("knee motor encoder", ""),
        Input::new("load cell force z", "kN"),
        Input::new("load cell moment y", ""),
        Input::optional("heel switch", ""),
    ];
    const OUTPUTS: &'static [Output<'static>] = &[Output::new("ankle"), Output::new("knee")];

    fn reset(&mut self) {
        SEEN.take();
    }

    fn tick(&mut self, inputs: Option<&Inputs>) -> Command {
        SEEN.with_borrow_mut(|seen| {
            seen.push(inputs.map(|it| [0, 1, 2, 3].map(|at| it.value(at))))
        });
        Command { joints: [ANKLE.with_borrow(|it| *it), spring(0.5)], ..Command::default() }
    }
}

fn spring(equilibrium_rad: f32) -> JointCommand {
    JointCommand::Impedance {
        stiffness_nm_per_rad: 400.0,
        damping_nm_s_per_rad: 8.0,
        equilibrium_rad,
        feed_forward_nm: 0.0,
    }
}

struct InProcess(Endpoint<Leg>, Decoder, Vec<u8>);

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

fn device(name: &str) -> &'static Device {
    Device::load(name, &|_, _| Ok(None)).unwrap()
}

fn leg() -> (Declaration, InProcess) {
    let mut target = InProcess(Endpoint::new(Leg, Platform::default()), Decoder::new(), Vec::new());
    (Session::open(&mut target).unwrap().declaration().unwrap(), target)
}

fn walk(ankle: JointCommand, events: Vec<Event>) -> Run {
    sabotaged(ankle, events, None)
}

fn sabotaged(ankle: JointCommand, events: Vec<Event>, sabotage: Option<&'static Sabotage>) -> Run {
    ANKLE.set(ankle);
    let setup = Setup {
        settings: Settings::nominal(device("osl-v2")),
        events,
        sabotage,
        ..Setup::new(&WALK, 2000)
    };
    let (declaration, mut target) = leg();
    run(&setup, &declaration, &mut target, &AtomicBool::new(false))
}

fn fault(part: &str, kind: FaultKind) -> Action {
    Action::Fault(Fault { part: device("osl-v2").part(part).unwrap(), kind, size: None })
}

fn column<'a>(run: &'a Run, name: &str) -> &'a [f32] {
    &run.trace.channel(name).unwrap().values
}

#[test]
fn firmware_reads_its_channels_by_name_in_its_units_and_at_its_rate() {
    let (run, seen) = (walk(spring(0.0), Vec::new()), SEEN.take());
    assert_eq!((&run.error, run.trace.ticks(), seen.len()), (&None, 2000, 400));
    for (tick, values) in (0..).step_by(5).zip(seen) {
        let [ankle_rad, motor_deg, force_kn, moment_nm] = values.unwrap();
        let truth = |name| column(&run, name)[tick];
        assert!((ankle_rad.to_degrees() - truth("ankle angle")).abs() < 0.17);
        // The spring lies between the motor and the knee.
        let twist_deg = truth("knee torque") * (1.0_f32.to_degrees() / 600.0 + 1.0 / 90.0);
        assert!(tick < 300 || (motor_deg - twist_deg - truth("knee angle")).abs() < 0.5, "{tick}");
        assert!((force_kn - truth("foot load") / 100.0 * 0.7355).abs() < 0.01);
        assert!((moment_nm - truth("recorded ankle moment") * 75.0).abs() < 0.5);
    }
    assert!(column(&run, "knee angle")[1000] > 15.0, "the outputs are in the firmware's order");
}

#[rstest]
#[case::between_two_frames(1001..1005, true)]
#[case::in_one(1001..1006, false)]
fn an_event_between_two_frames_is_never_met(
    #[case] ticks: std::ops::Range<u32>,
    #[case] is_hidden: bool,
    #[values(
        Action::EmergencyStop,
        fault("ankle encoder", FaultKind::Silent),
        fault("link", FaultKind::Silent)
    )]
    action: Action,
) {
    let run = walk(spring(0.0), vec![during(ticks, action)]);
    let marker = run.trace.markers.iter().find(|it| !it.kind.is_gait_event()).unwrap();
    assert_eq!(marker.is_hidden, is_hidden);
}

#[test]
fn a_drive_that_hears_nothing_brakes_at_its_time_out_and_the_other_goes_on() {
    let run = walk(spring(0.0), vec![from(1001, fault("ankle drive", FaultKind::Silent))]);
    assert_eq!(column(&run, "ankle drive").iter().position(|it| *it == 1.0), Some(1100));
    // It counts from the first command that was lost, though no reading shows it before the time-out.
    assert_eq!(
        column(&run, "injected ankle drive silent").iter().position(|it| *it == 1.0),
        Some(1005)
    );
    assert!(column(&run, "knee drive").iter().all(|it| *it == 0.0));
}

#[test]
fn a_fault_of_the_motors_encoder_reaches_the_drives_own_loop() {
    let [healthy, biased] =
        [Vec::new(), vec![from(0, fault("ankle motor encoder", FaultKind::Biased))]]
            .map(|events| column(&walk(spring(0.0), events), "ankle angle")[1900]);
    assert!((healthy - biased - 20.0).abs() < 1.0, "{healthy} and {biased}");
}

#[rstest]
#[case(JointCommand::Torque { torque_nm: f32::NAN }, "a torque of NaN Nm for the ankle")]
#[case(JointCommand::Duty { duty: 50.0 }, "a duty of 50")]
fn a_command_that_no_drive_can_follow_is_the_firmwares_failure(
    #[case] command: JointCommand,
    #[case] text: &str,
) {
    let error = walk(command, Vec::new()).error;
    assert!(matches!(&error, Some(TargetError::Firmware(it)) if it.contains(text)), "{error:?}");
}

#[test]
fn firmware_is_refused_by_the_names_that_a_device_lacks() {
    let refusal = Binding::new(&leg().0, Device::usual()).unwrap_err().to_string();
    for name in ["\"Ankle Encoder\"", "\"load cell force z\"", "lacks: \"ankle\""] {
        assert!(refusal.contains(name) && !refusal.contains("heel switch"), "{refusal}");
    }
    let of_version_1 = Mock::new().declaration();
    let refusal = Binding::new(&of_version_1, device("osl-v2")).unwrap_err().to_string();
    assert!(refusal.contains("\"hip goniometer a\"") && refusal.contains("200 Hz"), "{refusal}");
    assert!(Binding::new(&of_version_1, device("re40-knee-ankle")).is_ok());
}

#[test]
fn a_sabotage_of_one_joint_leaves_the_other_alone() {
    let name = "weakened commands at the ankle";
    let sabotage = device("osl-v2").sabotages.iter().find(|it| it.name == name);
    let [sound, weak] = [None, sabotage].map(|it| sabotaged(spring(0.0), Vec::new(), it));
    assert_eq!(column(&sound, "knee angle"), column(&weak, "knee angle"));
    assert_ne!(column(&sound, "ankle angle"), column(&weak, "ankle angle"));
}
