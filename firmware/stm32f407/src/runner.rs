//! The loop: frames in, ticks run, reports out.
//!
//! In lockstep a tick runs when its frame has come. In a paced run the frames go into a queue, and
//! the timer takes one each millisecond. Frames are then read only just after a tick, so that
//! reading them never delays the next. A tick's report takes its place in the queue, until the host
//! has room for it.

use core::mem::take;

use gaitrig_link::credit::{self, Terms};
use gaitrig_link::{
    Decoder, Drive, Endpoint, Firmware, Packet, Platform, Reply, Step, TickInput, TickReport,
    Timing,
};
use heapless::{Deque, Vec};
use static_cell::ConstStaticCell;

use crate::clock::{self, CORE_HZ, Timer};
use crate::drive::DrivePin;
use crate::memory;
use crate::serial::{OUTBOX_FRAMES, Receiver, Sender};
use crate::watchdog::Watchdog;

/// A host may stall for about a second without starving the queue.
const QUEUE_TICKS: usize = 1024;
/// With no tick for this long the host is gone, and the brake goes on.
const SILENCE_PERIODS: u32 = 10;

type Queue = Deque<Entry, QUEUE_TICKS>;

static QUEUE: ConstStaticCell<Queue> = ConstStaticCell::new(Queue::new());

/// The reports come first. The host sends a tick only for a report, so the two always fit.
enum Entry {
    Report { sequence: u16, report: TickReport },
    Tick(TickInput),
}

/// A paced run that has reports left to send.
#[derive(Clone, Copy, Default)]
struct Pacing {
    terms: Terms,
    delimiters: u32,
    run_ticks: u32,
    sent_reports: u32,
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
    /// What the host has offered for the next run.
    window_reports: Option<u16>,
    last_tick_period: u32,
}

impl<F: Firmware> Runner<F> {
    /// `None` the second time.
    pub fn new(firmware: F, sender: Sender, drive: DrivePin, timer: Timer) -> Option<Self> {
        let (build_id, queue_ticks) = (memory::build_id(), QUEUE_TICKS as u16);
        let endpoint =
            Endpoint::new(firmware, Platform { build_id, clock_hz: CORE_HZ, queue_ticks });
        let queue = QUEUE.try_take()?;
        let (pacing, window_reports) = (None, None);
        Some(Self {
            endpoint,
            sender,
            drive,
            timer,
            queue,
            pacing,
            window_reports,
            last_tick_period: 0,
        })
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
            self.send_reports();
            receiver.drain(|mut bytes| {
                while let Some(packet) = decoder.feed(&mut bytes) {
                    let step = self.endpoint.accept(packet);
                    self.take(step, packet);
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

    fn take(&mut self, step: Step, packet: Option<Packet>) {
        let reply = match step {
            Step::Ignore => return,
            Step::Tick(input) if let Some(pacing) = &mut self.pacing => {
                pacing.delimiters = pacing.delimiters.saturating_add(1);
                if pacing.delimiters <= pacing.terms.ticks {
                    // A host that overfills the queue finds the gap in the sequence numbers.
                    self.queue.push_back(Entry::Tick(input)).ok();
                }
                return;
            }
            Step::Tick(input) => Reply::Report(self.tick(&input)).encode(input.sequence),
            Step::Start { reply, paced, ticks } => {
                self.timer.restart();
                let window_reports = self.window_reports;
                let terms = Terms { ticks, queue_ticks: QUEUE_TICKS as u16, window_reports };
                self.pacing = paced.then_some(Pacing { terms, ..Pacing::default() });
                reply
            }
            Step::Reply(reply) => {
                self.end_run();
                self.window_reports = packet.and_then(credit::offered_window);
                let offer = packet.filter(|_| self.window_reports.is_some());
                offer.map_or(reply, |offer| credit::acceptance(offer.sequence))
            }
            Step::Stop { sequence } => {
                self.end_run();
                Reply::Stopped { stack_bytes: memory::stack_high_water_bytes() }.encode(sequence)
            }
        };
        self.sender.send(core::slice::from_ref(&reply));
    }

    fn end_run(&mut self) {
        self.drive.set(Drive::Brake);
        (self.pacing, self.window_reports) = (None, None);
        self.queue.clear();
    }

    /// Does the work of a paced run's `period`. True if a tick ran, and ended within it.
    fn pace(&mut self, period: u32) -> bool {
        let start_cycles = clock::cycles();
        let Some(pacing) = &mut self.pacing else { return false };
        let Some(last_start_cycles) = pacing.last_start_cycles else {
            // The first tick comes one period later, so that it has a period too.
            if pacing.delimiters >= pacing.terms.first_ticks() {
                pacing.last_start_cycles = Some(start_cycles);
            }
            return false;
        };
        let place = pacing.run_ticks.wrapping_sub(pacing.sent_reports) as usize;
        let Some(&Entry::Tick(input)) = self.queue.get(place) else {
            pacing.starved = true;
            return false;
        };
        let (overran, starved) = (take(&mut pacing.overran), take(&mut pacing.starved));
        pacing.last_start_cycles = Some(start_cycles);
        pacing.run_ticks += 1;
        let mut report = self.tick(&input);
        let is_late = clock::periods() != period;
        let period_cycles = start_cycles.wrapping_sub(last_start_cycles);
        report.timing =
            Timing { period_cycles, overran: overran || is_late, starved, ..report.timing };
        if let Some(entry) = self.queue.get_mut(place) {
            *entry = Entry::Report { sequence: input.sequence, report };
        }
        !is_late
    }

    /// More than one goes in a period after the host has stalled, until it has them all.
    fn send_reports(&mut self) {
        let Some(pacing) = self.pacing.as_mut().filter(|_| !self.sender.is_busy()) else { return };
        let mut frames = Vec::<_, OUTBOX_FRAMES>::new();
        while pacing.sent_reports < pacing.terms.allowed_reports(pacing.delimiters)
            && !frames.is_full()
            && let Some(&Entry::Report { sequence, report }) = self.queue.front()
        {
            frames.push(Reply::Report(report).encode(sequence)).ok();
            self.queue.pop_front();
            pacing.sent_reports += 1;
        }
        self.sender.send(&frames);
        self.pacing.take_if(|pacing| pacing.sent_reports >= pacing.terms.ticks);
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
