//! The ten analogue inputs. TIM2 starts a scan of them, and DMA stores it.

use stm32f4xx_hal::adc::Adc;
use stm32f4xx_hal::adc::config::{
    AdcConfig, Clock, Dma, ExternalTrigger, SampleTime, Scan, Sequence, TriggerMode,
};
use stm32f4xx_hal::dma::traits::{PeriAddress, Stream, StreamISR};
use stm32f4xx_hal::dma::{DmaChannel, DmaDataSize, DmaDirection, Stream0, StreamsTuple};
use stm32f4xx_hal::gpio::{PA1, PA2, PA3, PA4, PA5, PB0, PB1, PC0, PC1, PC2};
use stm32f4xx_hal::pac::{ADC1, DMA2};
use stm32f4xx_hal::rcc::Rcc;

const INPUTS: usize = 10;
/// In the order of [`Pins`].
pub type Counts = [u16; INPUTS];

static mut SCAN: Counts = [0; INPUTS];

pub struct Pins {
    pub joint: PA4,
    pub current: PA5,
    pub supply: PB0,
    pub load: PB1,
    /// Two potentiometers and a gyroscope.
    pub hip_goniometer: (PC0, PC1, PC2),
    pub knee_goniometer: (PA1, PA2, PA3),
}

pub struct Analogue(Stream0<DMA2>);

impl Analogue {
    pub fn new(adc: ADC1, dma: DMA2, pins: Pins, rcc: &mut Rcc) -> Self {
        // At 21 MHz, a scan takes 19 us.
        let config = AdcConfig::default()
            .clock(Clock::Pclk2_div_4)
            .reference_voltage(3300)
            .scan(Scan::Enabled)
            .dma(Dma::Continuous)
            .external_trigger(TriggerMode::RisingEdge, ExternalTrigger::Tim_2_trgo);
        let mut adc = Adc::new(adc, true, config, rcc);
        let Pins { joint, current, supply, load, hip_goniometer: hip, knee_goniometer: knee } =
            pins;
        let time = SampleTime::Cycles_28;
        adc.configure_channel(&joint.into_analog(), Sequence::One, time);
        adc.configure_channel(&current.into_analog(), Sequence::Two, time);
        adc.configure_channel(&supply.into_analog(), Sequence::Three, time);
        adc.configure_channel(&load.into_analog(), Sequence::Four, time);
        adc.configure_channel(&hip.0.into_analog(), Sequence::Five, time);
        adc.configure_channel(&hip.1.into_analog(), Sequence::Six, time);
        adc.configure_channel(&hip.2.into_analog(), Sequence::Seven, time);
        adc.configure_channel(&knee.0.into_analog(), Sequence::Eight, time);
        adc.configure_channel(&knee.1.into_analog(), Sequence::Nine, time);
        adc.configure_channel(&knee.2.into_analog(), Sequence::Ten, time);
        // The library's `Transfer` has no circular mode, and a way to panic in each swap of buffers.
        let mut stream = StreamsTuple::new(dma, rcc).0;
        stream.set_channel(DmaChannel::Channel0);
        stream.set_direction(DmaDirection::PeripheralToMemory);
        stream.set_peripheral_address(adc.address());
        stream.set_memory_address(&raw mut SCAN as u32);
        stream.set_number_of_transfers(INPUTS as u16);
        stream.set_memory_increment(true);
        stream.set_circular_mode(true);
        stream.listen_transfer_complete();
        // SAFETY: the stream is set up to fill exactly `SCAN`, which lasts for good.
        unsafe {
            stream.set_peripheral_size(DmaDataSize::HalfWord);
            stream.set_memory_size(DmaDataSize::HalfWord);
            stream.enable();
        }
        adc.enable();
        Self(stream)
    }

    /// The scan that has just ended. The next begins in a millisecond.
    pub fn take(&mut self) -> Counts {
        self.0.clear_transfer_complete();
        // SAFETY: only DMA writes it, and any bits are counts.
        unsafe { (&raw const SCAN).read_volatile() }
    }
}
