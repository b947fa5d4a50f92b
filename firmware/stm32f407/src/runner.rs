//! The loop: frames in, ticks run, reports out.
//!
//! In lockstep a tick runs when its frame has come. In a paced run the frames go into a queue, and
//! the timer takes one each millisecond. Frames are then read only just after a tick, so that
//! reading them never delays the next.

use gaitrig_link::{
    Decoder, Drive, Endpoint, Firmware, Platform, Reply, Step, TickInput, TickReport, Timing,
};
use heapless::Deque;
use static_cell::ConstStaticCell;

use crate::clock::{self, CORE_HZ, Timer};
use crate::drive::DrivePin;
use crate::memory;
use crate::serial::{Receiver, Sender};
use crate::watchdog::Watchdog;

/// A host may stall for about a second without starving the queue.
const QUEUE_TICKS: usize = 1024;
/// With no tick for this long the host is gone, and the brake goes on.
const SILENCE_PERIODS: u32 = 10;

type Queue = Deque<TickInput, QUEUE_TICKS>;

static QUEUE: ConstStaticCell<Queue> = ConstStaticCell::new(Queue::new());

/// A paced run that has ticks left.
#[derive(Clone, Copy, Default)]
struct Pacing {
    ticks_left: u32,
    /// When the last period began. `None` while the queue is filling.
    last_start_cycles: Option<u32>,
    /// What has gone wrong since the last report.
    overran: bool,
    starved: bool,
}

pub(crate) struct Runner<F> {
    endpoint: Endpoint<F>,
    sender: Sender,
    drive: DrivePin,
    timer: Timer,
    queue: &'static mut Queue,
    pacing: Option<Pacing>,
    last_tick_period: u32,
}

impl<F: Firmware> Runner<F> {
    /// `None` the second time.
    pub fn new(firmware: F, sender: Sender, drive: DrivePin, timer: Timer) -> Option<Self> {
        let (build_id, queue_ticks) = (memory::build_id(), QUEUE_TICKS as u16);
        let endpoint =
            Endpoint::new(firmware, Platform { build_id, clock_hz: CORE_HZ, queue_ticks });
        let queue = QUEUE.try_take()?;
        Some(Self { endpoint, sender, drive, timer, queue, pacing: None, last_tick_period: 0 })
    }

    pub fn run(&mut self, mut receiver: Receiver, watchdog: &Watchdog) -> ! {
        let mut decoder = Decoder::new();
        let mut period = clock::periods();
        loop {
            // The timer wakes the loop each millisecond, however long the host takes.
            watchdog.feed();
            clock::sleep_if(|| {
                clock::periods() == period && (self.pacing.is_some() || receiver.is_empty())
            });
            let last_period = core::mem::replace(&mut period, clock::periods());
            if self.pacing.is_some() && period == last_period {
                continue;
            }
            let ended_in_time = self.pace(period);
            receiver.drain(|mut bytes| {
                while let Some(packet) = decoder.feed(&mut bytes) {
                    let step = self.endpoint.accept(packet);
                    self.take(step);
                }
            });
            if let Some(pacing) = self.pacing.as_mut().filter(|_| ended_in_time) {
                pacing.overran |= clock::periods() != period;
            }
            if clock::periods().wrapping_sub(self.last_tick_period) > SILENCE_PERIODS {
                self.drive.set(Drive::Brake);
            }
        }
    }

    fn take(&mut self, step: Step) {
        let reply = match step {
            Step::Ignore => return,
            Step::Tick(input) if self.pacing.is_some() => {
                // A host that overfills the queue finds the gap in the sequence numbers.
                self.queue.push_back(input).ok();
                return;
            }
            Step::Tick(input) => Reply::Report(self.tick(&input)).encode(input.sequence),
            Step::Start { reply, paced, ticks } => {
                self.timer.restart();
                self.pacing = paced.then_some(Pacing { ticks_left: ticks, ..Pacing::default() });
                reply
            }
            Step::Reply(reply) => {
                self.end_run();
                reply
            }
            Step::Stop { sequence } => {
                self.end_run();
                Reply::Stopped { stack_bytes: memory::stack_high_water_bytes() }.encode(sequence)
            }
        };
        self.sender.send(&reply);
    }

    fn end_run(&mut self) {
        self.drive.set(Drive::Brake);
        self.pacing = None;
        self.queue.clear();
    }

    /// Does the work of a paced run's `period`. True if a tick ran, and ended within it.
    fn pace(&mut self, period: u32) -> bool {
        let start_cycles = clock::cycles();
        let Some(pacing) = &mut self.pacing else { return false };
        let Some(last_start_cycles) = pacing.last_start_cycles else {
            // The first tick comes one period later, so that it has a period too.
            if self.queue.is_full() || self.queue.len() as u32 >= pacing.ticks_left {
                pacing.last_start_cycles = Some(start_cycles);
            }
            return false;
        };
        let Some(input) = self.queue.pop_front() else {
            pacing.starved = true;
            return false;
        };
        let Pacing { ticks_left, overran, starved, .. } = *pacing;
        let mut report = self.tick(&input);
        let is_late = clock::periods() != period;
        let period_cycles = start_cycles.wrapping_sub(last_start_cycles);
        report.timing =
            Timing { period_cycles, overran: overran || is_late, starved, ..report.timing };
        self.sender.send(&Reply::Report(report).encode(input.sequence));
        self.pacing = (ticks_left > 1).then(|| Pacing {
            ticks_left: ticks_left - 1,
            last_start_cycles: Some(start_cycles),
            ..Pacing::default()
        });
        !is_late
    }

    /// What `tick time` measures: from the sensors' values to the output, without the link.
    #[inline(never)]
    fn tick(&mut self, input: &TickInput) -> TickReport {
        let start_cycles = clock::cycles();
        // The compiler must not move any of the work past either reading of the counter.
        let mut report =
            core::hint::black_box(&mut self.endpoint).tick(core::hint::black_box(input));
        self.drive.set(core::hint::black_box(&report).command.drive);
        report.timing.tick_cycles = clock::cycles().wrapping_sub(start_cycles);
        self.last_tick_period = clock::periods();
        report
    }
}
