//! The emu target: an unmodified STM32F407 image on an emulated chip.

mod circuit;
mod explain;
#[cfg(test)]
#[path = "../../tests/images/mod.rs"]
pub(crate) mod images;
pub(crate) mod machine;
mod pins;
mod target;

use std::path::Path;
use std::sync::Arc;

use gaitrig_bench::{Declaration, Device, Target, TargetError};
use gaitrig_text::Problem;

use self::pins::Boards;
use self::target::Emu;
use crate::image::Image;
use crate::{Footprint, Launcher};

pub(crate) struct EmuLauncher {
    image: Arc<Image>,
    boards: Arc<Boards>,
    /// The file's, for an image that states none.
    name: String,
}

impl EmuLauncher {
    pub fn open(firmware: &Path) -> Result<Self, Problem> {
        let image = Arc::new(Image::read(firmware)?);
        let name = firmware.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { image, boards: Arc::default(), name })
    }
}

impl Launcher for EmuLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        Ok(Box::new(Emu::new(self.image.clone(), self.boards.clone())?))
    }

    fn declaration_at_pins(&self, device: &'static Device) -> Option<Result<Declaration, Problem>> {
        let rigged = self.boards.rig(&self.image, device.at_pins()?);
        Some(rigged.and_then(|it| it.declaration(self.name.clone())))
    }

    fn footprint(&self) -> Option<Footprint> {
        Some(self.image.footprint)
    }

    fn caveats(&self) -> Vec<String> {
        vec![
            "The image ran on an emulated STM32F407, not on a board.".into(),
            "Cycle counts and times are an estimate: the emulator models flash wait states, but no \
             pipeline stalls or bus contention, so a real chip may be slower."
                .into(),
        ]
    }
}
