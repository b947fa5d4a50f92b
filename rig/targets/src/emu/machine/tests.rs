use std::sync::LazyLock;

use gaitrig_bench::{Session, Setup, Target, TargetError};
use gaitrig_control::Control;
use gaitrig_link::{Decoder, Endpoint, Platform};
use gaitrig_motion::Motion;
use rstest::rstest;

use super::*;
use crate::emu::images;
use crate::image::Image;

const MS: u64 = 168_000;

fn boot(name: &str) -> Machine {
    Machine::new(&Image::read(&images::image(name)).unwrap().flash).unwrap()
}

/// The reference control over version 1 of the link, as the image has it. It keeps what the host sends.
struct Tap {
    endpoint: Endpoint<Control>,
    decoder: Decoder,
    sent: Vec<Vec<u8>>,
    replies: Vec<u8>,
}

impl Target for Tap {
    fn reset(&mut self) -> Result<(), TargetError> {
        self.sent.clear();
        Ok(())
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.sent.push(bytes.to_vec());
        self.endpoint.serve(&mut self.decoder, bytes, |reply| self.replies.extend(reply));
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        bytes.append(&mut self.replies);
        Ok(())
    }
}

/// The host's side of a walk: `Hello`, `Start`, and then the ticks.
static WALK: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let endpoint = Endpoint::new(Control::default(), Platform::default());
    let mut tap = Tap { endpoint, decoder: Decoder::new(), sent: Vec::new(), replies: Vec::new() };
    let declaration = Session::open(&mut tap).unwrap().declaration().unwrap();
    let motion = Motion::walking(1.3).unwrap();
    gaitrig_bench::run(&Setup::new(&motion, 600), &declaration, &mut tap, &false.into());
    tap.sent
});

fn ask(machine: &mut Machine, frame: &[u8]) -> Stop {
    machine.send(frame);
    machine.run(100 * MS)
}

fn tick(machine: &mut Machine, tick: usize) -> Stop {
    ask(machine, &WALK[2 + tick])
}

fn run_ticks(machine: &mut Machine, ticks: usize) {
    WALK[..2 + ticks].iter().for_each(|frame| assert_eq!(ask(machine, frame), Stop::Sent));
}

/// PD12, as an output and high.
fn drives(machine: &Machine) -> bool {
    let [mode, output] = [0x4002_0C00, 0x4002_0C14].map(|at| machine.read(at, 4).unwrap());
    mode >> 24 & 3 == 1 && output >> 12 & 1 == 1
}

#[rstest]
#[case("shipped", 220)]
#[case("no_dma", 5)]
fn the_fast_path_changes_no_byte_and_no_cycle(#[case] name: &str, #[case] ticks: usize) {
    let [fast, slow] = [true, false].map(|is_fast| {
        let mut machine = boot(name);
        if !is_fast {
            machine.program = Program::decode(&[]);
            machine.run_every_lap();
        }
        run_ticks(&mut machine, ticks);
        let mut replies = Vec::new();
        machine.receive(&mut replies);
        let ram = machine.bus.lock().ram.clone();
        ((machine.cycles(), machine.registers(), machine.core.cpu.fpscr(), replies), ram)
    });
    assert_eq!(fast.0, slow.0);
    assert!(fast.1 == slow.1);
}

/// In a run of half a byte's time, no two bytes can move at once.
#[rstest]
#[case::as_shipped(0)]
#[case::woken_at_half_a_transfer(1 << 3)]
fn bytes_in_bulk_change_no_byte_and_no_cycle(#[case] interrupt_enables: u32) {
    const TX_STREAM: u32 = 0x4002_60A0;
    const BYTE_CYCLES: u64 = 840;
    let [bulk, single] = [100 * MS, BYTE_CYCLES / 2].map(|slice| {
        let mut machine = boot("shipped");
        run_ticks(&mut machine, 0);
        machine.run(MS);
        let control = machine.read(TX_STREAM, 4).unwrap();
        machine.write(TX_STREAM, 4, control | interrupt_enables).unwrap();
        let mut seen = Vec::new();
        // The ring's end and its middle come by.
        for frame in &WALK[2..140] {
            machine.send(frame);
            while machine.run(slice) != Stop::Sent {}
            let dma = (0x4002_6000..0x4002_60B8).step_by(4).map(|at| machine.read(at, 4));
            let lines = machine.bus.lock().peripherals.lines();
            seen.push((machine.cycles(), dma.collect::<Vec<_>>(), lines));
        }
        let mut replies = Vec::new();
        machine.receive(&mut replies);
        let ram = machine.bus.lock().ram.clone();
        ((seen, replies), ram)
    });
    assert_eq!(bulk.0, single.0);
    assert!(bulk.1 == single.1);
}

#[rstest]
fn a_crash_applies_the_brake_and_holds_it(
    #[values("hard_fault", "panic", "stack_overflow")] name: &str,
) {
    let mut machine = boot(name);
    run_ticks(&mut machine, 500);
    assert!(drives(&machine));
    assert!(matches!(tick(&mut machine, 500), Stop::Fault(_)));
    assert_eq!(machine.run(20), Stop::Spent);
    assert!(!drives(&machine));
}

#[test]
fn the_watchdog_bites_20_ms_into_a_hang_and_leaves_the_brake_on() {
    let mut machine = boot("watchdog");
    run_ticks(&mut machine, 500);
    let start = machine.cycles();
    assert_eq!(tick(&mut machine, 500), Stop::Reset(ResetCause::IndependentWatchdog));
    assert!((19..=20).contains(&((machine.cycles() - start) / MS)));
    machine.reset(ResetCause::IndependentWatchdog);
    assert_eq!(machine.run(5 * MS), Stop::Spent);
    assert!(!drives(&machine));
}

#[test]
fn a_silent_host_brings_the_brake_after_10_ms_but_no_reset() {
    let mut machine = boot("shipped");
    run_ticks(&mut machine, 300);
    assert_eq!((machine.run(9 * MS), drives(&machine)), (Stop::Spent, true));
    assert_eq!((machine.run(2 * MS), drives(&machine)), (Stop::Spent, false));
    assert_eq!(machine.run(1000 * MS), Stop::Spent);
    assert_eq!((tick(&mut machine, 300), drives(&machine)), (Stop::Sent, true));
}

#[rstest]
#[case(0x4000_4408, 0x16D, "USART2 runs at 115068 baud")]
#[case(0x4000_440C, 0x340C, "not set to 8 bits")]
#[case(0x4002_0020, 0, "PA2 and PA3")]
#[case(0x4002_3C00, 4, "flash has 4 wait states")]
#[case(0x4002_3808, 0x9002, "APB1 at 84000000 Hz")]
fn a_setting_that_a_real_chip_would_not_take_is_named(
    #[case] address: u32,
    #[case] value: u32,
    #[case] flaw: &str,
) {
    let mut machine = boot("shipped");
    run_ticks(&mut machine, 0);
    assert_eq!((machine.setup_flaw(), machine.core_hz()), (None, 168_000_000));
    machine.write(address, 4, value).unwrap();
    assert!(machine.setup_flaw().unwrap().contains(flaw), "{:?}", machine.setup_flaw());
}

/// A vector table, and then `code` from the reset vector on.
fn machine_with(code: &[u16]) -> Machine {
    let vectors = [0x2000_1000_u32, FLASH.start + 9].map(u32::to_le_bytes);
    let code: Vec<_> = code.iter().flat_map(|halfword| halfword.to_le_bytes()).collect();
    Machine::new(&[vectors.as_flattened(), &code].concat()).unwrap()
}

#[rstest]
fn systick_counts_the_core_clock_or_an_eighth_of_it(
    #[values((0b101, 8000), (0b001, 1000))] source: (u32, u32),
    // Each ends with a branch back to its start. rsemu runs `sev`, and the fast path `nop`.
    #[values([0xBF00, 0xE7FD], [0xBF40, 0xE7FD], [0xBF30, 0xE7FD])] code: [u16; 2],
) {
    let (control, counts) = source;
    let mut machine = machine_with(&code);
    machine.write(0xE000_E014, 4, 100_000).unwrap();
    machine.write(0xE000_E010, 4, control).unwrap();
    assert_eq!(machine.run(8000), Stop::Spent);
    assert!((100_000 - machine.read(0xE000_E018, 4).unwrap()).abs_diff(counts) <= 3);
}
