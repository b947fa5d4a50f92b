use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock, Mutex};

use gaitrig_bench::*;
use gaitrig_link::{
    Command, Decoder, Drive, Endpoint, Firmware, Parameter, Platform, Reply, Sensors, Signal, Step,
    TickInput, TickReport, Timing,
};
use gaitrig_motion::Motion;

pub static WALK: LazyLock<Motion> = LazyLock::new(|| Motion::walking(1.1).unwrap());
pub const QUEUE_TICKS: usize = 8;

/// Swings the knee blindly, and brakes while the button is pressed. Its state goes by the clock.
#[derive(Default)]
struct Probe {
    seen: Arc<Mutex<Vec<Option<Sensors>>>>,
    knob: f32,
}

impl Firmware for Probe {
    const NAME: &'static str = "probe";
    const SIGNALS: &'static [Signal] = &[
        Signal { name: "knob", unit: "deg", scale: 0.01, labels: &[] },
        Signal { name: "state", unit: "", scale: 1.0, labels: &["active", "fallback", "lockout"] },
        Signal { name: "fault code", unit: "", scale: 1.0, labels: &["none", "some"] },
        Signal {
            name: "activity",
            unit: "",
            scale: 1.0,
            labels: &["stair ascent", "stair descent"],
        },
    ];
    const PARAMETERS: &'static [Parameter] = &[Parameter {
        name: "knob",
        unit: "deg",
        lowest: 0.0,
        highest: 1000.0,
        elements: 1,
        labels: &[],
    }];

    fn reset(&mut self) {
        self.seen.lock().unwrap().clear();
        self.knob = 0.0;
    }

    fn set_parameter(&mut self, _: u8, _: u16, value: f32) {
        self.knob = value;
    }

    fn tick(&mut self, sensors: Option<&Sensors>) -> Command {
        let mut seen = self.seen.lock().unwrap();
        let tick = seen.len();
        seen.push(sensors.copied());
        let mut command = Command::default();
        if !sensors.is_some_and(|it| it.stop_pressed) {
            command.drive =
                Drive::On { duty_counts: if tick % 800 < 400 { 10_000 } else { -9000 } };
        }
        command.telemetry.push_scaled(self.knob, 0.01);
        command.telemetry.push((tick / 500 % 3) as i16);
        command.telemetry.push((tick >= 500).into());
        command.telemetry.push((tick / 1500 % 2) as i16);
        command
    }
}

/// Changes the report of a tick, given whether the run is paced.
pub type Meddler = Box<dyn FnMut(bool, u16, &mut TickReport) -> Result<(), TargetError> + Send>;

/// A target that runs a queued tick whenever the host waits for one.
pub struct Mock {
    endpoint: Endpoint<Probe>,
    decoder: Decoder,
    seen: Arc<Mutex<Vec<Option<Sensors>>>>,
    queue: VecDeque<TickInput>,
    replies: Vec<u8>,
    paced: bool,
    pub meddler: Meddler,
    pub deepest_queue: usize,
    pub running: bool,
}

impl Mock {
    pub fn new() -> Self {
        Self::on(Platform::default())
    }

    /// With a 100 MHz clock.
    pub fn with_timer() -> Self {
        Self::on(Platform {
            clock_hz: 100_000_000,
            queue_ticks: QUEUE_TICKS as u16,
            ..Platform::default()
        })
    }

    fn on(platform: Platform) -> Self {
        let probe = Probe::default();
        Self {
            seen: probe.seen.clone(),
            endpoint: Endpoint::new(probe, platform),
            decoder: Decoder::new(),
            queue: VecDeque::new(),
            replies: Vec::new(),
            paced: false,
            meddler: Box::new(|_, _, _| Ok(())),
            deepest_queue: 0,
            running: false,
        }
    }

    pub fn declaration(&mut self) -> Declaration {
        Session::open(self).unwrap().declaration().unwrap()
    }

    pub fn run(&mut self, setup: &Setup) -> Run {
        run(setup, &self.declaration(), self, &AtomicBool::new(false))
    }
}

impl Target for Mock {
    fn reset(&mut self) -> Result<(), TargetError> {
        self.queue.clear();
        self.replies.clear();
        Ok(())
    }

    fn send(&mut self, mut bytes: &[u8]) -> Result<(), TargetError> {
        while let Some(packet) = self.decoder.feed(&mut bytes) {
            match self.endpoint.accept(packet) {
                Step::Ignore => {}
                Step::Reply(reply) => self.replies.extend(reply.as_bytes()),
                Step::Start { reply, paced, .. } => {
                    (self.paced, self.running) = (paced, true);
                    self.replies.extend(reply.as_bytes());
                }
                Step::Tick(input) => self.queue.push_back(input),
                Step::Stop { sequence } => {
                    self.running = false;
                    self.replies
                        .extend(Reply::Stopped { stack_bytes: 640 }.encode(sequence).as_bytes());
                }
            }
        }
        self.deepest_queue = self.deepest_queue.max(self.queue.len());
        Ok(())
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        if let Some(input) = self.queue.pop_front() {
            let mut report = self.endpoint.tick(&input);
            let period_cycles = if self.paced && input.sequence > 0 { 100_000 } else { 0 };
            let tick_cycles = if self.paced { 6000 } else { 5000 };
            report.timing = Timing { tick_cycles, period_cycles, ..Timing::default() };
            (self.meddler)(self.paced, input.sequence, &mut report)?;
            self.replies.extend(Reply::Report(report).encode(input.sequence).as_bytes());
        }
        assert!(!self.replies.is_empty(), "the host waits for a reply to nothing");
        bytes.append(&mut self.replies);
        Ok(())
    }
}

/// What the firmware saw in a run that ended well, and the trace.
#[derive(PartialEq)]
pub struct Observed {
    pub seen: Vec<Option<Sensors>>,
    pub trace: gaitrig_trace::Trace,
}

impl Observed {
    pub fn of(setup: &Setup) -> Self {
        let mut mock = Mock::new();
        let Run { trace, error, .. } = mock.run(setup);
        assert_eq!(error, None);
        let seen = mock.seen.lock().unwrap().clone();
        Self { seen, trace }
    }

    pub fn at(&self, tick: usize) -> Sensors {
        self.seen[tick].unwrap()
    }

    pub fn values(&self, name: &str) -> &[f32] {
        &self.trace.channel(name).unwrap().values
    }
}

pub fn walk(ticks: u32, events: impl IntoIterator<Item = Event>) -> Setup<'static> {
    Setup { events: events.into_iter().collect(), ..Setup::new(&WALK, ticks) }
}

pub fn from(tick: u32, action: Action) -> Event {
    Event::once(tick, None, action)
}

pub fn during(ticks: std::ops::Range<u32>, action: Action) -> Event {
    Event::once(ticks.start, Some(ticks.end - ticks.start), action)
}

/// The parts of the usual device, in its order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    ThighImu,
    ShankImu,
    HipGoniometer,
    KneeGoniometer,
    Encoder,
    JointSensor,
    LoadCell,
    CurrentSensor,
    Supply,
    Motor,
    Link,
}

impl Known {
    pub const ALL: [Self; 11] = {
        use Known::*;
        [
            ThighImu,
            ShankImu,
            HipGoniometer,
            KneeGoniometer,
            Encoder,
            JointSensor,
            LoadCell,
            CurrentSensor,
            Supply,
            Motor,
            Link,
        ]
    };

    pub fn part(self) -> Part {
        Device::usual().parts().nth(self as usize).unwrap()
    }

    pub fn faults(self) -> &'static [FaultKind] {
        self.part().faults()
    }
}

pub fn sabotages() -> &'static [Sabotage] {
    &Device::usual().sabotages
}

pub fn fault(device: Known, kind: FaultKind) -> Action {
    Action::Fault(Fault { part: device.part(), kind, size: None })
}

pub fn sized(device: Known, kind: FaultKind, size: f64) -> Action {
    Action::Fault(Fault { part: device.part(), kind, size: Some(size) })
}

pub fn turn_knob(value: f32) -> Action {
    Action::Write { write: gaitrig_link::ParameterWrite { index: 0, value }, text: "knob".into() }
}

pub fn set(setup: &mut Setup, name: &str, value: f64) {
    setup.settings.set(setup.settings.device().setting(name).unwrap(), value);
}
