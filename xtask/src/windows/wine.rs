//! A Wine of our own, in `target/wine`.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use super::cross::WINDOWS_CC;
use crate::shell::{Result, command, run, target_folder};
use crate::tools::install_packages;

const WINE: &str = "/usr/lib/wine/wine64";
const SERVER: &str = "/usr/lib/wine/wineserver64";
/// Rust's standard library takes its random numbers from this function, which Wine 8 lacks.
const RANDOM_SOURCE: &str = "#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID bytes, ULONG count);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) {
    return SystemFunction036(bytes, count);
}
";

/// Dropping it ends all that runs in it.
pub struct Wine {
    prefix: PathBuf,
}

impl Wine {
    pub fn start() -> Result<Self> {
        if !Path::new(WINE).exists() {
            install_packages(&["wine64"])?;
        }
        let wine = Self { prefix: target_folder().join("wine") };
        fs::create_dir_all(&wine.prefix)?;
        // What these leave running would otherwise hold the pipes of the first program open.
        for (program, argument) in [(SERVER, "--persistent=120"), (WINE, "wineboot")] {
            run(wine.inside(program).arg(argument).stdout(Stdio::null()).stderr(Stdio::null()))?;
        }
        let library = wine.prefix.join("drive_c/windows/system32/bcryptprimitives.dll");
        if !library.exists() {
            let source = wine.prefix.join("random.c");
            fs::write(&source, RANDOM_SOURCE)?;
            run(command(WINDOWS_CC, &["-shared", "-o"]).args([library, source]))?;
        }
        Ok(wine)
    }

    pub fn command(&self, program: &Path) -> Command {
        let mut command = self.inside(WINE);
        command.arg(program);
        command
    }

    fn inside(&self, program: &str) -> Command {
        let mut command = command(program, &[]);
        command.env("WINEPREFIX", &self.prefix).env("WINESERVER", SERVER).env("LC_ALL", "C.UTF-8");
        command.env("WINEDEBUG", env::var_os("WINEDEBUG").unwrap_or("-all".into()));
        // No offer to download .NET or a browser, no entries in the user's menus, no debugger.
        command.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=");
        command.env_remove("DISPLAY");
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        drop(self.inside(SERVER).arg("--kill").status());
    }
}
