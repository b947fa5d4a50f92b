//! The peripherals, driven register by register as RM0090 has it, at 168, 42 and 84 MHz.

use gaitrig_bench::Scale;
use rstest::rstest;

use super::*;
use crate::emu::circuit::{
    self, Analogue, As5048, Bridge, BridgeInputs, BridgeState, Channel, Chip, Encoder, Frame,
    MS_NS, Pin, Trouble,
};

const US: u64 = 168;
const SRAM: u32 = 0x2000_0000;
const TIM1: u32 = 0x4001_0000;
const TIM3: u32 = 0x4000_0400;
const ADC1: u32 = 0x4001_2000;
const SPI2: u32 = 0x4000_3800;
const I2C1: u32 = 0x4000_5400;
const DMA1: u32 = 0x4002_6000;
const DMA2: u32 = 0x4002_6400;

impl Memories for [u8; 64] {
    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Option<()> {
        bytes.copy_from_slice(self.get(address.checked_sub(SRAM)? as usize..)?.get(..bytes.len())?);
        Some(())
    }

    fn write(&mut self, address: u32, bytes: &[u8]) -> Option<()> {
        self.get_mut(address.checked_sub(SRAM)? as usize..)?
            .get_mut(..bytes.len())?
            .copy_from_slice(bytes);
        Some(())
    }
}

struct Rig {
    io: Io,
    ram: [u8; 64],
    /// Two voltages, a magnet's angle and an encoder.
    counts: [i32; 4],
    tick: u32,
}

fn pin(name: &str) -> Pin {
    name.parse().unwrap()
}

impl Rig {
    /// 10 ms after power-on, with every clock running.
    fn new() -> Self {
        let channel =
            |index, bits| Channel { index, scale: Scale::unsigned(4096.0 / 360.0, bits, 0) };
        let port = circuit::Port::I2c { scl: pin("PB8"), sda: pin("PB9"), address: 0x40 };
        let halves = BridgeInputs::Halves { flex: pin("PE9"), extend: pin("PE8") };
        let circuit = Circuit {
            analogue: [("PA1", 0), ("PA2", 1)]
                .map(|(at, it)| Analogue::new(at.into(), pin(at), channel(it, 12)))
                .into(),
            chips: vec![Chip::new(
                ("magnet".into(), 0),
                port,
                None,
                Box::new(As5048::b(channel(2, 12))),
            )],
            encoders: vec![Encoder::new(
                "encoder".into(),
                [pin("PC6"), pin("PC7")],
                channel(3, 16),
            )],
            bridges: vec![Bridge::new("bridge".into(), halves, None, BridgeState::Coast)],
            switches: Vec::new(),
        };
        let mut rig = Self {
            io: Io::new(Some(circuit)),
            ram: [0; _],
            counts: [1000, 3000, 0x555, 0],
            tick: 0,
        };
        rig.io.follow_rcc(Clocks::AT_POWER_ON.changed(0, 168_000_000, [4, 2]), |offset, _| {
            offset >= 0x30
        });
        (0..10).for_each(|_| _ = rig.millisecond());
        rig.sense();
        rig.set(0x4002_0000, 0x3C);
        rig.set(ADC1 + 0x304, 1 << 16);
        rig
    }

    fn sense(&mut self) {
        let frame =
            Frame { tick: self.tick, counts: &self.counts, troubles: &[Trouble::default()] };
        self.io.sense(&frame, u64::from(self.tick) * MS_NS);
        self.io.settle(&mut self.ram);
    }

    /// Senses, and runs to the end of the millisecond.
    fn millisecond(&mut self) -> BridgeState {
        self.sense();
        self.tick += 1;
        self.pass(u64::from(self.tick) * 1000 * US - self.io.now);
        let mut state = BridgeState::Coast;
        self.io.conclude(u64::from(self.tick) * MS_NS, |it| state = it);
        state
    }

    fn pass(&mut self, cycles: u64) {
        let end = self.io.now + cycles;
        while self.io.now < end {
            self.io.advance(self.io.next_event.min(end), &mut self.ram);
        }
    }

    fn get(&mut self, address: u32) -> u32 {
        let mut word = [0; 4];
        self.io.read(address, &mut word).unwrap();
        self.io.settle(&mut self.ram);
        u32::from_le_bytes(word)
    }

    fn set(&mut self, address: u32, value: u32) {
        self.io.write(address, &value.to_le_bytes()).unwrap();
        self.io.settle(&mut self.ram);
    }

    /// Each pair is an offset and its value.
    fn set_all(&mut self, base: u32, writes: &[(u32, u32)]) {
        writes.iter().for_each(|(offset, value)| self.set(base + offset, *value));
    }

    /// The cycles until one of `bits` is set.
    fn until(&mut self, address: u32, bits: u32) -> u64 {
        let start = self.io.now;
        while self.get(address) & bits == 0 {
            assert!(
                self.io.next_event < start + 10_000 * US,
                "{bits:#x} never comes at {address:#x}"
            );
            self.pass(self.io.next_event - self.io.now);
        }
        self.io.now - start
    }

    fn route(&mut self, name: &str, function: u32) {
        let (port, number) =
            (0x4002_0000 + 0x400 * pin(name).port() as u32, pin(name).number() as u32);
        for (address, bits) in [
            (port + 0x20 + number / 8 * 4, function << (number % 8 * 4)),
            (port, 2 << (2 * number)),
        ] {
            let old = self.get(address);
            self.set(address, old | bits);
        }
    }

    /// Has sent the magnet's chip the number of its angle's register, and holds the bus.
    fn point_at_angle(&mut self) {
        self.set(0x4002_0404, 0x300);
        self.route("PB8", 4);
        self.route("PB9", 4);
        let cr2 = self.get(I2C1 + 4) | 42;
        self.set_all(I2C1, &[(4, cr2), (0x1C, 210), (0, 1), (0, 0x501)]);
        self.until(I2C1 + 0x14, 1);
        // ST's library reads SR2 as well before it writes the address.
        assert_eq!(self.get(I2C1 + 0x18), 3);
        self.set(I2C1 + 0x10, 0x80);
        assert_eq!(self.until(I2C1 + 0x14, 2), 90 * US);
        // As ST's library expects at this event.
        assert_eq!(self.get(I2C1 + 0x14) | self.get(I2C1 + 0x18) << 16, 0x0007_0082);
        self.set(I2C1 + 0x10, 0xFE);
        self.until(I2C1 + 0x14, 4);
    }

    /// Has the magnet's chip addressed for a read from its angle on, with ADDR not yet cleared.
    fn address_magnet(&mut self) {
        self.point_at_angle();
        self.set(I2C1, 0x501);
        self.until(I2C1 + 0x14, 1);
        self.set(I2C1 + 0x10, 0x81);
        self.until(I2C1 + 0x14, 2);
    }

    #[track_caller]
    fn expect_no_complaint(&self) {
        let Findings { unmodelled, violation, .. } = &self.io.findings;
        assert_eq!((self.io.findings.flaws().next(), unmodelled, violation), (None, &None, &None));
    }
}

#[test]
fn i2c_reads_two_bytes_by_the_manuals_procedure_with_pos() {
    let mut rig = Rig::new();
    rig.address_magnet();
    rig.set(I2C1, 0x801);
    rig.get(I2C1 + 0x18);
    assert_eq!(rig.until(I2C1 + 0x14, 4), 180 * US);
    rig.set(I2C1, 0xA01);
    assert_eq!([rig.get(I2C1 + 0x10), rig.get(I2C1 + 0x10)], [0x55, 0x14]);
    rig.pass(20 * US);
    assert_eq!([0x00, 0x14, 0x18].map(|offset| rig.get(I2C1 + offset)), [0x801, 0, 0]);
    rig.expect_no_complaint();
}

#[test]
fn i2c_by_dma_refuses_the_last_byte_and_clocks_no_more() {
    let mut rig = Rig::new();
    rig.set_all(DMA1 + 0x10, &[(4, 2), (8, I2C1 + 0x10), (12, SRAM), (0, 1 << 25 | 0x411)]);
    rig.set(I2C1 + 4, 0x1800);
    rig.address_magnet();
    rig.get(I2C1 + 0x18);
    rig.pass(500 * US);
    assert_eq!((&rig.ram[..3], rig.io.lines), (&[0x55, 0x14, 0][..], 1 << 11));
    assert_eq!(rig.get(I2C1 + 0x14), 0);
    rig.expect_no_complaint();
}

/// A handler that asks for the start again for as long as it finds TXE must not get a second one.
#[test]
fn a_repeated_start_clears_txe_and_btf_before_it_sets_sb() {
    let mut rig = Rig::new();
    rig.point_at_angle();
    rig.set(I2C1, 0x501);
    let flags = [4, 2, 4].map(|us| {
        rig.pass(us * US);
        rig.get(I2C1 + 0x14)
    });
    assert_eq!(flags, [0x84, 0, 1]);
}

#[rstest]
#[case(0, true)]
#[case(1, true)]
#[case(42, false)]
#[case(51, true)]
fn i2c_must_be_told_its_clock(#[case] freq_mhz: u32, #[case] is_refused: bool) {
    let mut rig = Rig::new();
    rig.set_all(I2C1, &[(4, freq_mhz), (0x1C, 210), (0, 1), (0, 0x101)]);
    rig.until(I2C1 + 0x14, 1);
    assert_eq!(rig.io.findings.violation.is_some_and(|it| it.contains("FREQ")), is_refused);
}

/// RM0090, table 49. Each is the memory's size, its burst and the threshold, as their fields.
#[rstest]
#[case::four_bytes_in_a_quarter(0, 1, 0, true)]
#[case::eight_bytes_in_a_quarter(0, 2, 0, false)]
#[case::eight_bytes_in_three_quarters(0, 2, 2, false)]
#[case::four_halfwords_in_half(1, 1, 1, true)]
#[case::four_words_in_half(2, 1, 1, false)]
#[case::four_words_in_all(2, 1, 3, true)]
#[case::eight_words(2, 2, 3, false)]
fn a_stream_starts_only_if_its_threshold_holds_whole_bursts(
    #[case] size: u32,
    #[case] burst: u32,
    #[case] threshold: u32,
    #[case] starts: bool,
) {
    let mut rig = Rig::new();
    let control = burst << 23 | size << 13 | 0x401;
    rig.set_all(
        DMA2 + 0x10,
        &[(4, 32), (8, ADC1 + 0x4C), (12, SRAM), (20, 4 | threshold), (0, control)],
    );
    // EN, and FEIF.
    assert_eq!([rig.get(DMA2 + 0x10) & 1 == 1, rig.get(DMA2) == 0], [starts; 2]);
    assert_eq!(rig.io.findings.flaws().any(|it| it.contains("bursts")), !starts);
}

#[test]
fn spi_takes_its_clocks_time_interrupts_and_overruns() {
    let mut rig = Rig::new();
    rig.set_all(SPI2, &[(4, 0x40), (0, 0x344 | 5 << 3), (12, 1), (12, 2)]);
    assert_eq!((rig.get(SPI2 + 8), rig.io.lines), (0x80, 0));
    assert_eq!((rig.until(SPI2 + 8, 1), rig.io.lines), (8 * 64 * 4, 1 << 36));
    assert_eq!(rig.until(SPI2 + 8, 0x40), 8 * 64 * 4);
    rig.get(SPI2 + 12);
    assert_eq!([rig.get(SPI2 + 8), rig.get(SPI2 + 8)], [0x42, 0x02]);
    // Without SSI, the master finds itself selected.
    rig.set(SPI2, 0x244);
    assert_eq!([rig.get(SPI2), rig.get(SPI2 + 8)], [0x200, 0x22]);
}

#[rstest]
#[case::twelve_bits(0, 0, 15, 1000)]
#[case::left(0, 1 << 11, 15, 16000)]
#[case::eight_bits(2 << 24, 0, 11, 62)]
fn a_conversion_takes_its_sampling_time_and_a_clock_a_bit(
    #[case] cr1: u32,
    #[case] cr2: u32,
    #[case] clocks: u64,
    #[case] data: u32,
) {
    let mut rig = Rig::new();
    rig.set_all(ADC1, &[(0x34, 1), (4, cr1), (8, cr2 | 1), (8, cr2 | 1 << 30 | 1)]);
    assert_eq!(rig.until(ADC1, 2), clocks * 8);
    assert_eq!([rig.get(ADC1 + 0x4C), rig.get(ADC1) & 2], [data, 0]);
    rig.expect_no_complaint();
}

#[test]
fn a_compare_event_starts_the_injected_group_which_ends_at_jsq4() {
    let mut rig = Rig::new();
    rig.set_all(
        ADC1,
        &[(0x38, 1 << 20 | 2 << 10 | 1 << 15), (0x18, 100), (4, 0x180), (8, 1 << 20 | 5 << 16 | 1)],
    );
    rig.set_all(TIM3, &[(0x2C, 8399), (0x40, 840), (0x1C, 7 << 12), (0x20, 1 << 12), (0, 1)]);
    assert_eq!((rig.until(ADC1, 4), rig.io.lines), (10 * US + 2 * 15 * 8, 1 << 18));
    assert_eq!([rig.get(ADC1 + 0x3C), rig.get(ADC1 + 0x40)], [3000, 900]);
}

#[rstest]
#[case::round_and_round(0x100, 1 << 9, 0)]
#[case::once_without_dds(0, 0, 0)]
#[case::dma_ends_but_requests_go_on(0, 1 << 9, 0x20)]
fn a_continuous_scan_goes_by_dma(#[case] circular: u32, #[case] dds: u32, #[case] overrun: u32) {
    let mut rig = Rig::new();
    rig.set_all(DMA2 + 0x10, &[(4, 2), (8, ADC1 + 0x4C), (12, SRAM), (0, 0x2C01 | circular)]);
    rig.set_all(
        ADC1,
        &[
            (0x2C, 1 << 20),
            (0x34, 2 | 1 << 5),
            (4, 0x100),
            (8, dds | 0x103),
            (8, 1 << 30 | dds | 0x103),
        ],
    );
    rig.millisecond();
    rig.counts[0] = 7;
    rig.millisecond();
    assert_eq!(
        rig.ram[..4],
        *[3000_u16, if circular == 0 { 1000 } else { 7 }].map(u16::to_le_bytes).as_flattened()
    );
    assert_eq!(rig.get(ADC1) & 0x20, overrun);
}

#[test]
fn dma_packs_bytes_through_its_fifo_and_will_not_start_on_old_flags() {
    let mut rig = Rig::new();
    rig.ram[..8].copy_from_slice(b"abcdefgh");
    rig.set_all(DMA2 + 0x10, &[(4, 8), (8, SRAM), (12, SRAM + 8), (0, 2 << 13 | 0x681)]);
    assert_eq!((rig.get(DMA2), &rig.ram[8..17]), (0x30, &b"abcdefgh\0"[..]));
    rig.set_all(DMA2 + 0x10, &[(12, SRAM + 16), (0, 0x681)]);
    assert_eq!(rig.ram[16], 0);
}

#[rstest]
#[case::edge(1, 0x1, 0x8000, Some(0.25))]
#[case::centred(0x21, 0x1, 0x8000, Some(2100.0 / 8399.0))]
#[case::inverted(1, 0x3, 0x8000, Some(0.75))]
#[case::with_its_complement(1, 0x5, 0x8000, Some(-0.5))]
#[case::no_main_enable(1, 0x1, 0, None)]
#[case::break_input_low(1, 0x1, 0x9000, None)]
fn pwm_reaches_the_bridge(
    #[case] cr1: u32,
    #[case] ccer: u32,
    #[case] bdtr: u32,
    #[case] duty: Option<f64>,
) {
    let mut rig = Rig::new();
    rig.route("PE8", 1);
    rig.route("PE9", 1);
    rig.set_all(
        TIM1,
        &[(0x2C, 8399), (0x18, 0x68), (0x34, 2100), (0x20, ccer), (0x44, bdtr), (0, cr1)],
    );
    rig.millisecond();
    match (rig.millisecond(), duty) {
        (BridgeState::Duty(found), Some(duty)) => assert!((found - duty).abs() < 1e-9, "{found}"),
        (state, _) => assert_eq!((state, duty), (BridgeState::Brake, None)),
    }
    assert_eq!(rig.io.next_event, NEVER, "steady PWM needs no events");
}

#[rstest]
#[case::up(0x01, 0, 1000, 250)]
#[case::repeated(0x01, 2, 3000, 250)]
#[case::centred(0x21, 0, 999, 748)]
fn a_timer_updates_on_time_and_counts_on_unwatched(
    #[case] cr1: u32,
    #[case] repetitions: u32,
    #[case] update_us: u64,
    #[case] count: u32,
) {
    let mut rig = Rig::new();
    rig.set_all(
        TIM1,
        &[(0x28, 167), (0x2C, 999), (0x30, repetitions), (0x14, 1), (0x10, 0), (0x0C, 1), (0, cr1)],
    );
    assert_eq!((rig.until(TIM1 + 0x10, 1), rig.io.lines), (update_us * US, 1 << 25));
    // 1,000,250 us after the start: 500 laps of 1998, and 251 counts down from the top.
    rig.pass((1_000_250 - update_us) * US);
    assert_eq!(rig.get(TIM1 + 0x24), count);
}

#[rstest]
#[case::both_lines(3, 0, -253, 65536 - 253)]
#[case::one_line(1, 0, 400, 200)]
#[case::inverted(3, 0x2, -30, 30)]
fn a_timer_counts_an_encoder_in_bulk(
    #[case] mode: u32,
    #[case] ccer: u32,
    #[case] edges: i32,
    #[case] count: u32,
) {
    let mut rig = Rig::new();
    rig.route("PC6", 2);
    rig.route("PC7", 2);
    rig.set_all(TIM3, &[(0x18, 0x101), (0x20, ccer), (8, mode), (0, 1)]);
    rig.counts[3] = edges & 0xFFFF;
    rig.millisecond();
    assert_eq!(rig.get(TIM3 + 0x24), count);
}

#[test]
fn an_encoders_timer_can_interrupt_on_each_rising_edge() {
    let mut rig = Rig::new();
    rig.route("PC6", 2);
    rig.route("PC7", 2);
    rig.set_all(TIM3, &[(0x18, 0x101), (0x20, 0x11), (8, 3), (0x0C, 6), (0, 1)]);
    rig.counts[3] = 8;
    rig.sense();
    let captures = [(); 4].map(|()| {
        rig.until(TIM3 + 0x10, 6);
        assert_eq!(rig.io.lines, 1 << 29);
        let flags = rig.get(TIM3 + 0x10) & 6;
        rig.set(TIM3 + 0x10, 0);
        (flags, rig.get(TIM3 + 0x24))
    });
    assert_eq!(captures, [(2, 1), (4, 2), (2, 5), (4, 6)]);
}

#[test]
fn exti_gets_an_encoders_edges_one_by_one_with_a_leading() {
    const EXTI: u32 = 0x4001_3C00;
    let mut rig = Rig::new();
    rig.set(0x4001_380C, 0x2200);
    rig.set_all(EXTI, &[(0, 0xC0), (8, 0xC0), (12, 0xC0)]);
    rig.counts[3] = 5;
    rig.sense();
    let edges = [(); 5].map(|()| {
        let (waited, lines) = (rig.until(EXTI + 0x14, 0xC0), rig.io.lines);
        rig.set(EXTI + 0x14, 0xC0);
        assert_eq!(lines, 1 << 23);
        (waited / US, rig.get(0x4002_0810) >> 6 & 3)
    });
    assert_eq!(edges, [(0, 0b01), (200, 0b11), (200, 0b10), (200, 0b00), (200, 0b01)]);
}

#[test]
fn each_unit_is_where_the_manual_has_it() {
    let places = [
        (Unit::Timer(0), TIM1),
        (Unit::Timer(4), 0x4000_0C00),
        (Unit::Timer(7), 0x4001_0400),
        (Unit::Timer(8), 0x4001_4000),
        (Unit::Timer(13), 0x4000_2000),
        (Unit::Usart(0), 0x4001_1000),
        (Unit::Usart(4), 0x4000_5000),
        (Unit::Usart(5), 0x4001_1400),
        (Unit::Spi(0), 0x4001_3000),
        (Unit::Spi(2), 0x4000_3C00),
        (Unit::I2c(2), 0x4000_5C00),
        (Unit::Port(8), 0x4002_2000),
    ];
    assert_eq!(places.map(|(unit, _)| (unit, unit.address())), places);
    assert!(Unit::all().map(Unit::slot).eq(0..UNITS));
}
