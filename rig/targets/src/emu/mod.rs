//! The emu target: an unmodified STM32F407 image on an emulated chip.

#[allow(dead_code, unused_imports)]
mod circuit;
#[cfg(test)]
#[path = "../../tests/images/mod.rs"]
pub(crate) mod images;
#[allow(dead_code, unused_imports)]
pub(crate) mod machine;
mod target;

use std::path::Path;
use std::sync::Arc;

use gaitrig_bench::{Target, TargetError};
use gaitrig_text::Problem;

use self::target::Emu;
use crate::image::Image;
use crate::{Footprint, Launcher};

pub(crate) struct EmuLauncher {
    image: Arc<Image>,
}

impl EmuLauncher {
    pub fn open(firmware: &Path) -> Result<Self, Problem> {
        Ok(Self { image: Arc::new(Image::read(firmware)?) })
    }
}

impl Launcher for EmuLauncher {
    fn launch(&self) -> Result<Box<dyn Target>, TargetError> {
        Ok(Box::new(Emu::new(self.image.clone())?))
    }

    fn footprint(&self) -> Option<Footprint> {
        Some(self.image.footprint)
    }

    fn caveats(&self) -> Vec<String> {
        vec![
            "The image ran on an emulated STM32F407, not on a board.".into(),
            "Cycle counts and times are an estimate: the emulator models no flash wait states, \
             pipeline stalls or bus contention, so a real chip may be slower."
                .into(),
        ]
    }
}
