//! A locked rig: bringing the board up, exchanging bytes with it, and leaving it safe.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use gaitrig_bench::TargetError;
use gaitrig_link::Request;
use tokio::time::{sleep, timeout};

use super::deadline::POLL_PERIOD;
use super::port::Port;
use super::post_mortem::{self, Condition, Glance, Symptom};
use super::power;
use super::probe::{Approach, Probe};
use super::rig_file::{Limit, RigFile};
use super::stopwatch::Stopwatch;
use crate::answer_clock::AnswerClock;
use crate::image::Image;

/// Longer than an adapter's latency timer, so that a healthy run is seldom looked at.
const GLANCE_PERIOD: Duration = Duration::from_millis(20);
/// Long enough for a Stop to pass through any adapter.
const STOP_TIME: Duration = Duration::from_millis(100);

pub(super) struct Rig {
    file: Arc<RigFile>,
    image: Arc<Image>,
    probe: Option<Probe>,
    port: Option<Port>,
    /// The image has been read back since the probe was attached.
    verified: bool,
    /// The chip has been touched since it was last left braking.
    in_use: bool,
    /// Why the board could not be brought up. Later scenarios do not wait for the same again.
    breakdown: Option<String>,
    clock: AnswerClock,
    pub stopwatch: Stopwatch,
}

impl Rig {
    pub fn new(file: Arc<RigFile>, image: Arc<Image>) -> Self {
        Self {
            file,
            image,
            probe: None,
            port: None,
            verified: false,
            in_use: false,
            breakdown: None,
            clock: AnswerClock::default(),
            stopwatch: Stopwatch::default(),
        }
    }

    /// Ends with firmware that has just booted and answers.
    pub async fn reset(&mut self) -> Result<(), TargetError> {
        if let Some(cause) = &self.breakdown {
            return Err(TargetError::Rig(cause.clone()));
        }
        self.clock = AnswerClock::default();
        let result = match self.boot().await {
            Err(TargetError::Rig(cause)) => self.recover(cause).await,
            result => result,
        };
        if let Err(TargetError::Rig(cause)) = &result {
            self.breakdown = Some(cause.clone());
        }
        result
    }

    async fn recover(&mut self, cause: String) -> Result<(), TargetError> {
        self.release().await;
        let cycled = power::cycle(&self.file).await;
        cycled.map_err(|failure| TargetError::Rig(format!("{cause}; then {failure}")))?;
        // A probe that shares the board's power takes a moment to return.
        let start = Instant::now();
        sleep(POLL_PERIOD).await;
        while let Err(failure) = self.attach().await {
            if self.file.power_cycle.is_empty() || start.elapsed() >= self.file.limits.boot_s.0 {
                return Err(TargetError::Rig(failure));
            }
            sleep(POLL_PERIOD).await;
        }
        self.boot().await
    }

    /// Ends with a probe that reaches the core, though the firmware may have shut the last one out.
    async fn attach(&mut self) -> Result<(), String> {
        let approach = match &self.probe {
            Some(probe) if probe.reaches_core().await => return Ok(()),
            Some(_) => Approach::UnderReset,
            None => Approach::WhileRunning,
        };
        if let Some(probe) = self.probe.take() {
            probe.release().await;
        }
        self.probe = Some(Probe::attach(&self.file, approach).await?);
        self.verified = false;
        Ok(())
    }

    /// Gives the time at which the image was known to be in flash.
    async fn restart(&mut self) -> Result<Instant, String> {
        self.attach().await?;
        self.in_use = true;
        if !self.verified {
            self.probe()?.install(self.image.clone(), self.file.limits.flash_s).await?;
            self.verified = true;
        }
        let start = Instant::now();
        self.probe()?.reset_and_halt().await?;
        self.port.take_if(|port| port.clear().is_err());
        self.probe()?.run().await.map(|()| start)
    }

    async fn boot(&mut self) -> Result<(), TargetError> {
        let start = self.restart().await.map_err(TargetError::Rig)?;
        let (limit, mut noise, mut last_pc) = (self.file.limits.boot_s, Vec::new(), None);
        let mut port_failure = None;
        let greeting = greet(&mut self.port, &self.file, &mut noise, &mut port_failure);
        let Some(mut text) = watch(self.probe.as_ref(), limit, greeting, &mut last_pc).await.err()
        else {
            self.stopwatch.boot = start.elapsed();
            return Ok(());
        };
        let is_silence = noise.is_empty() && port_failure.is_none();
        match port_failure {
            Some(failure) => text = failure,
            None if is_silence => text += " after the reset",
            None => text += &format!(" after the reset, only \"{}…\"", noise.escape_ascii()),
        }
        Err(self.post_mortem(Symptom { text, is_silence, last_pc }).await)
    }

    pub async fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.clock.sent(bytes);
        self.stopwatch.sending();
        let limit = self.file.limits.reply_s;
        let port = self.port.as_mut().ok_or_else(not_up)?;
        match timeout(limit.0, port.write(bytes)).await {
            Ok(Ok(())) => Ok(()),
            Ok(Err(error)) => Err(self.lose_port(error).await),
            Err(_) => {
                Err(self.lose_port(io::Error::other(format!("it took nothing for {limit}"))).await)
            }
        }
    }

    pub async fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        let (limit, start, mut last_pc) = (self.file.limits.reply_s, Instant::now(), None);
        let port = self.port.as_mut().ok_or_else(not_up)?;
        if self.clock.waited >= limit.0 {
            return Err(self.blame(format!("no whole frame came in {limit}")).await);
        }
        let known_bytes = bytes.len();
        let result = watch(self.probe.as_ref(), limit, port.read(bytes), &mut last_pc).await;
        self.clock.waited += start.elapsed();
        self.clock.received(&bytes[known_bytes..]);
        self.stopwatch.received(&bytes[known_bytes..]);
        match result {
            Ok(Ok(())) => Ok(()),
            Ok(Err(error)) => Err(self.lose_port(error).await),
            Err(text) => {
                // Firmware that answers a Hello has not hung, whatever became of the last frame.
                let timed_out = start.elapsed() >= limit.0;
                let is_silence = !(timed_out && self.answers_hello().await);
                Err(self.post_mortem(Symptom { text, is_silence, last_pc }).await)
            }
        }
    }

    async fn answers_hello(&mut self) -> bool {
        let Some(port) = &mut self.port else { return false };
        let limit = self.file.limits.reply_s.0 / 2;
        matches!(timeout(limit, port.greet(&mut Vec::new())).await, Ok(Ok(_)))
    }

    pub async fn blame(&mut self, text: String) -> TargetError {
        self.post_mortem(Symptom { text, is_silence: false, last_pc: None }).await
    }

    /// A port that is the chip's own USB goes when the firmware crashes, so the probe is asked.
    async fn lose_port(&mut self, error: io::Error) -> TargetError {
        self.port = None;
        self.blame(format!("lost {} ({error})", self.file.port.name)).await
    }

    async fn post_mortem(&mut self, symptom: Symptom) -> TargetError {
        let (image, text) = (self.image.clone(), symptom.text.clone());
        let Some(probe) = &self.probe else { return TargetError::Rig(text) };
        let hold =
            probe.with_core("examine the core", move |it| post_mortem::hold(it, &image, symptom));
        match hold.await {
            Ok(verdict) => {
                // A halted core would leave the bridge as it was.
                self.brake().await;
                verdict
            }
            Err(failure) => {
                self.release().await;
                TargetError::Rig(format!("{text}; {failure}"))
            }
        }
    }

    /// Tries both ways, since either the link or the probe may be what broke.
    pub async fn brake(&mut self) {
        if !std::mem::take(&mut self.in_use) {
            return;
        }
        if let Some(port) = &mut self.port {
            let stop = [&[0], Request::Stop.encode(0).as_bytes()].concat();
            let _ = timeout(STOP_TIME, port.write(&stop)).await;
        }
        if self.probe.is_some() && self.reset_through_probe().await.is_err() {
            sleep(STOP_TIME).await;
        }
    }

    async fn reset_through_probe(&mut self) -> Result<(), String> {
        self.attach().await?;
        self.probe()?.reset().await
    }

    pub async fn release(&mut self) {
        self.brake().await;
        self.port = None;
        if let Some(probe) = self.probe.take() {
            probe.release().await;
        }
    }

    fn probe(&self) -> Result<&Probe, String> {
        self.probe.as_ref().ok_or_else(|| not_up().to_string())
    }
}

fn not_up() -> TargetError {
    TargetError::Rig("the board has not been brought up".into())
}

/// Ends when the firmware has answered. The port may come and go meanwhile, as USB does at a reset.
async fn greet(
    place: &mut Option<Port>,
    file: &RigFile,
    noise: &mut Vec<u8>,
    failure: &mut Option<String>,
) {
    loop {
        if let Some(port) = place {
            *failure = None;
            let Err(error) = port.greet(noise).await else { return };
            (*place, *failure) = (None, Some(format!("lost {} ({error})", file.port.name)));
        } else {
            match Port::open(&file.port, file.limits.boot_s).await {
                Ok(port) => {
                    *place = Some(port);
                    continue;
                }
                Err(cause) => *failure = Some(cause),
            }
        }
        sleep(POLL_PERIOD).await;
    }
}

/// Waits for `answer` while glancing at the core, and gives up early if that has crashed. A hang
/// must be seen before the watchdog ends it, or its place is lost.
async fn watch<T>(
    probe: Option<&Probe>,
    limit: Limit,
    answer: impl Future<Output = T>,
    last_pc: &mut Option<u32>,
) -> Result<T, String> {
    let crash = async {
        loop {
            sleep(GLANCE_PERIOD).await;
            let Some(probe) = probe else { continue };
            // What a probe fails at here, it fails at again in the post-mortem, which reports it.
            match probe.with_core("watch the core", Glance::take).await {
                Ok(glance) if glance.condition() == Condition::Alive => *last_pc = Some(glance.pc),
                Ok(_) => return,
                Err(_) => {}
            }
        }
    };
    tokio::select! {
        biased;
        answer = answer => Ok(answer),
        () = crash => Err("no answer came".into()),
        () = sleep(limit.0) => Err(format!("no answer came in {limit}")),
    }
}
