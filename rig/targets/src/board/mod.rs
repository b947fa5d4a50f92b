//! The board target: an image flashed through a debug probe, and run over a serial port.

mod deadline;
mod doctor;
mod lock;
mod port;
mod post_mortem;
mod power;
mod probe;
mod rig;
mod rig_file;
mod sequence;
mod stopwatch;

use std::io::Write;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use gaitrig_bench::{Target, TargetError};
use gaitrig_text::Problem;

pub use doctor::{Finding, Severity, examine_computer, examine_rig};
pub(crate) use rig_file::LINK_BAUD;

use crate::image::Image;
use crate::{Footprint, Latency, Launcher};
use deadline::{CANCELLED, Runtime, cancellation};
use lock::Lock;
use rig::Rig;
use rig_file::RigFile;

pub(crate) struct BoardLauncher {
    file: Arc<RigFile>,
    image: Arc<Image>,
    cancel: Arc<AtomicBool>,
    /// Taken by the first launch, and kept between targets so that no other run gets in.
    tenancy: OnceLock<Result<Arc<Mutex<Tenancy>>, String>>,
}

/// The rig, for as long as this process has its lock. The fields are dropped in this order.
struct Tenancy {
    rig: Rig,
    runtime: Runtime,
    _lock: Lock,
}

impl BoardLauncher {
    pub fn open(rig: &Path, firmware: &Path, cancel: Arc<AtomicBool>) -> Result<Self, Problem> {
        let image = Arc::new(Image::read(firmware)?);
        if image.build_id.is_none_or(|id| id == [0; 20]) {
            return Err(Problem::new("this image has no build ID to tell it from stale firmware")
                .in_file(firmware)
                .help(
                    "link it with --build-id, and have the firmware state that ID in its Identity",
                ));
        }
        Ok(Self { file: Arc::new(RigFile::read(rig)?), image, cancel, tenancy: OnceLock::new() })
    }

    fn take_rig(&self) -> Result<Arc<Mutex<Tenancy>>, String> {
        let _lock = Lock::wait(&self.file.lock_file, self.file.limits.lock_s, &self.cancel)?;
        let rig = Rig::new(self.file.clone(), self.image.clone());
        Ok(Arc::new(Mutex::new(Tenancy { rig, runtime: Runtime::new()?, _lock })))
    }
}

impl Launcher for BoardLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        let tenancy = self.tenancy.get_or_init(|| self.take_rig()).clone();
        let (build_id, cancel) = (self.image.build_id, self.cancel.clone());
        Ok(Box::new(Board { tenancy: tenancy.map_err(TargetError::Rig)?, build_id, cancel }))
    }

    fn max_jobs(&self) -> usize {
        1
    }

    fn footprint(&self) -> Option<Footprint> {
        Some(self.image.footprint)
    }

    fn latency(&self) -> Option<Latency> {
        self.tenancy.get()?.as_ref().ok()?.lock().ok()?.rig.stopwatch.latency(self.file.port.baud)
    }

    fn caveats(&self) -> Vec<String> {
        let RigFile { chip, probe, port, .. } = &*self.file;
        let rig =
            format!("The rig file names an {}, the probe {probe} and {}.", chip.name, port.name);
        [rig].into_iter().chain(self.file.caveat.clone()).collect()
    }
}

/// Says on standard error why a run is not starting yet.
fn announce(news: std::fmt::Arguments) {
    let _ = writeln!(std::io::stderr(), "{news}");
}

impl Drop for Tenancy {
    fn drop(&mut self) {
        self.runtime.block_on(self.rig.release());
    }
}

struct Board {
    tenancy: Arc<Mutex<Tenancy>>,
    build_id: Option<[u8; 20]>,
    cancel: Arc<AtomicBool>,
}

impl Board {
    /// After a panic, the rig must still be braked and released.
    fn tenancy(&self) -> MutexGuard<'_, Tenancy> {
        self.tenancy.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn unless_cancelled(
        &self,
        action: impl AsyncFnOnce(&mut Rig) -> Result<(), TargetError>,
    ) -> Result<(), TargetError> {
        let Tenancy { rig, runtime, .. } = &mut *self.tenancy();
        runtime.block_on(async {
            tokio::select! {
                biased;
                result = action(rig) => result,
                () = cancellation(&self.cancel) => Err(TargetError::Rig(CANCELLED.into())),
            }
        })
    }
}

impl Target for Board {
    fn reset(&mut self) -> Result<(), TargetError> {
        self.unless_cancelled(async |rig| rig.reset().await)
    }

    fn send(&mut self, bytes: &[u8]) -> Result<(), TargetError> {
        self.unless_cancelled(async |rig| rig.send(bytes).await)
    }

    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), TargetError> {
        self.unless_cancelled(async |rig| rig.receive(bytes).await)
    }

    fn build_id(&self) -> Option<[u8; 20]> {
        self.build_id
    }

    fn blame(&mut self, what_happened: String) -> TargetError {
        let Tenancy { rig, runtime, .. } = &mut *self.tenancy();
        runtime.block_on(rig.blame(what_happened))
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        let Tenancy { rig, runtime, .. } = &mut *self.tenancy();
        runtime.block_on(rig.brake());
    }
}
