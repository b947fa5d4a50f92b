//! The debug probe. probe-rs blocks without a limit in places, so each call has an outer deadline.

use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use probe_rs::config::Registry;
use probe_rs::flashing::DownloadOptions;
use probe_rs::probe::list::{Accessibility, Lister};
use probe_rs::probe::{DebugProbeInfo, DebugProbeSelector, WireProtocol};
use probe_rs::{Core, MemoryInterface, Permissions, Session};

use super::deadline::blocking;
use super::port::PERMISSION_CURE;
use super::rig_file::{Limit, RigFile};
use super::sequence;
use crate::debug_registers::*;
use crate::image::{FLASH, Image};

pub(super) const HALT_LIMIT: Duration = Duration::from_secs(1);

pub(super) type Outcome<T> = Result<T, Box<dyn Error>>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Approach {
    #[default]
    WhileRunning,
    /// With NRST held low, when firmware can have taken neither the SWD pins nor the port's power.
    /// It leaves the core halted.
    UnderReset,
}

/// It must end in [`Probe::release`], since dropping a session talks to the probe.
pub(super) struct Probe {
    /// What has worked.
    pub approach: Approach,
    session: Arc<Mutex<Session>>,
    limit: Limit,
    /// A call has missed its deadline, and later ones would only queue behind it.
    stuck: AtomicBool,
}

impl Probe {
    /// If the probe answers and the chip does not, the other approach is tried.
    pub async fn attach(file: &RigFile, first: Approach) -> Result<Self, String> {
        let what = format!("reach the {} through the probe {}", file.chip.name, file.probe);
        let cause = match Self::try_attach(file, first, &what).await? {
            Ok(probe) => return Ok(probe),
            Err(cause) => cause,
        };
        let (second, how) = match first {
            Approach::WhileRunning => (Approach::UnderReset, "under reset"),
            Approach::UnderReset => (Approach::WhileRunning, "with no reset"),
        };
        super::announce(format_args!("the chip does not answer the probe; trying again {how}"));
        let probe = Self::try_attach(file, second, &what).await?;
        probe.map_err(|again| format!("cannot {what}: {cause}; nor {how}: {again}"))
    }

    /// The outer error is the probe's own, and the inner one the chip's.
    async fn try_attach(
        file: &RigFile,
        approach: Approach,
        what: &str,
    ) -> Result<Result<Self, String>, String> {
        let (selector, limit) = (file.probe.clone(), file.limits.probe_s);
        let chip = sequence::amend(file.chip.clone());
        let attach = move || -> Outcome<Result<Session, String>> {
            let mut probe = find(&selector)?.open()?;
            probe.select_protocol(WireProtocol::Swd)?;
            let (permissions, registry) = (Permissions::new(), &Registry::new());
            let session = match approach {
                Approach::WhileRunning => probe.attach_with_registry(chip, permissions, registry),
                Approach::UnderReset => {
                    probe.attach_under_reset_with_registry(chip, permissions, registry)
                }
            };
            if session.is_err() && approach == Approach::UnderReset {
                // probe-rs gives up with the pin still low.
                let probe = find(&selector).ok().and_then(|it| it.open().ok());
                let _ = probe.map(|mut it| it.target_reset_deassert());
            }
            Ok(session.map_err(|error| with_causes(error.into())))
        };
        let session = blocking(what, limit, || attach().map_err(with_causes)).await?;
        let session = session.map(|it| Arc::new(Mutex::new(it)));
        Ok(session.map(|session| Self { approach, session, limit, stuck: false.into() }))
    }

    pub async fn reaches_core(&self) -> bool {
        self.with_core("reach the core", |core| Ok(core.read_word_32(DHCSR.into())?)).await.is_ok()
    }

    /// Leaves `image` in flash, and has read all of it back. Flash that holds it is not written.
    pub async fn install(&self, image: Arc<Image>, limit: Limit) -> Result<(), String> {
        self.with_session("flash the image", limit, move |session| {
            if first_difference(session, &image.flash)?.is_none() {
                return Ok(());
            }
            super::announce(format_args!("flashing {} bytes", image.flash.len()));
            let mut loader = session.target().flash_loader();
            loader.add_data(FLASH.start.into(), &image.flash)?;
            loader.commit(session, DownloadOptions::default())?;
            first_difference(session, &image.flash)?
                .map_or(Ok(()), |difference| Err(format!("verify failed: {difference}").into()))
        })
        .await
    }

    /// Stops the chip before its first instruction, and will stop it there after any other reset.
    pub async fn reset_and_halt(&self) -> Result<(), String> {
        self.with_core("reset the chip", |core| {
            core.reset_and_halt(HALT_LIMIT)?;
            modify(core, RCC_CSR, |flags| flags | rcc_csr::REMOVE_FLAGS)?;
            modify(core, DBGMCU_APB1_FZ, |bits| bits | FREEZE_WATCHDOGS)?;
            modify(core, DEMCR, |bits| bits | demcr::CATCH_RESET | demcr::TRACE)
        })
        .await
    }

    pub async fn run(&self) -> Result<(), String> {
        self.with_core("start the core", |core| Ok(core.run()?)).await
    }

    /// Restarts the firmware, which comes up braking, and leaves it to itself.
    pub async fn reset(&self) -> Result<(), String> {
        self.with_core("reset the chip", |core| {
            // This also ends the catching of resets.
            core.reset_and_halt(HALT_LIMIT)?;
            Ok(core.run()?)
        })
        .await
    }

    pub async fn release(self) {
        let session = self.session;
        let release = move || {
            drop(session);
            Ok(())
        };
        // A probe that does not answer is let go of all the same.
        let _ = blocking("release the probe", self.limit, release).await;
    }

    pub async fn with_core<T: Send + 'static>(
        &self,
        what: &str,
        call: impl FnOnce(&mut Core) -> Outcome<T> + Send + 'static,
    ) -> Result<T, String> {
        self.with_session(what, self.limit, |session| call(&mut session.core(0)?)).await
    }

    async fn with_session<T: Send + 'static>(
        &self,
        what: &str,
        limit: Limit,
        call: impl FnOnce(&mut Session) -> Outcome<T> + Send + 'static,
    ) -> Result<T, String> {
        let (what, start) = (format!("{what} through the probe"), Instant::now());
        if self.stuck.load(Ordering::Relaxed) {
            return Err(format!("cannot {what}: it has stopped answering"));
        }
        let session = self.session.clone();
        let result = blocking(&what, limit, move || {
            let mut session = session.lock().map_err(|_| "probe-rs has panicked")?;
            call(&mut session).map_err(with_causes)
        })
        .await;
        self.stuck.store(result.is_err() && start.elapsed() >= limit.0, Ordering::Relaxed);
        result
    }
}

fn find(selector: &DebugProbeSelector) -> Result<DebugProbeInfo, String> {
    match &Lister::new().list_with_access(Some(selector))[..] {
        [] => Err("it is not there; is it plugged in?".into()),
        [probe] if probe.accessibility == Accessibility::Accessible => Ok(probe.info.clone()),
        [_] => Err(format!("permission denied; {PERMISSION_CURE}")),
        probes => Err(format!("{} probes match; add the serial number", probes.len())),
    }
}

fn first_difference(session: &mut Session, expected: &[u8]) -> Outcome<Option<String>> {
    let mut core = session.core(0)?;
    // A reset keeps the old firmware's watchdog, sleep and flash cache out of the reading.
    core.reset_and_halt(HALT_LIMIT)?;
    let mut found = vec![0; expected.len()];
    core.read(FLASH.start.into(), &mut found)?;
    let mut pairs = FLASH.zip(found.into_iter().zip(expected));
    Ok(pairs.find(|(_, (found, expected))| found != *expected).map(|(at, (found, expected))| {
        format!("flash reads {found:#04x} at {at:#010x}, where the image has {expected:#04x}")
    }))
}

fn modify(core: &mut Core, address: u32, change: impl FnOnce(u32) -> u32) -> Outcome<()> {
    let value = core.read_word_32(address.into())?;
    Ok(core.write_word_32(address.into(), change(value))?)
}

/// probe-rs puts what matters at the end of a chain of causes.
fn with_causes(error: Box<dyn Error>) -> String {
    let chain = std::iter::successors(Some(&*error), |error| (*error).source());
    let texts: Vec<_> = chain.map(|it| it.to_string().trim_end_matches('.').to_owned()).collect();
    texts.join(": ")
}
