//! The rig file: which chip, probe and port make up a rig, and how long each may take.

use std::fmt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gaitrig_text::{Format, MAX_TOML_BYTES, Problem, closest, read_text};
use probe_rs::config::Registry;
use probe_rs::probe::DebugProbeSelector;
use serde::Deserialize;
use toml::Spanned;

const FORMAT: Format = Format::up_to(1);
/// Images are checked against this family's memory map, and post-mortems read its registers.
const FAMILY: &str = "STM32F4 Series";
pub(crate) const LINK_BAUD: u32 = 2_000_000;

#[derive(Clone, Debug)]
pub(super) struct RigFile {
    pub chip: probe_rs::Target,
    pub probe: DebugProbeSelector,
    pub port: PortSettings,
    /// A program and its arguments, or nothing.
    pub power_cycle: Vec<String>,
    pub lock_file: PathBuf,
    pub limits: Limits,
    /// What a reader of the results must know about this rig.
    pub caveat: Option<String>,
    /// Where the file lies. Relative paths and the power-cycle command start from here.
    pub folder: PathBuf,
}

#[derive(Clone, Debug)]
pub(super) struct PortSettings {
    pub name: PortName,
    pub baud: u32,
    pub dtr: Option<bool>,
    pub rts: Option<bool>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum PortName {
    Path(PathBuf),
    UsbSerial(String),
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Limits {
    pub lock_s: Limit,
    pub probe_s: Limit,
    pub flash_s: Limit,
    pub boot_s: Limit,
    pub reply_s: Limit,
    pub power_cycle_s: Limit,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Limit(pub Duration);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entries {
    #[serde(rename = "format")]
    _format: i64,
    chip: Spanned<String>,
    probe: Spanned<String>,
    port: Spanned<PortEntries>,
    power_cycle: Option<Spanned<Vec<String>>>,
    lock_file: Option<PathBuf>,
    caveat: Option<String>,
    #[serde(default)]
    limits: Limits,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PortEntries {
    path: Option<PathBuf>,
    usb_serial: Option<String>,
    baud: Option<std::num::NonZeroU32>,
    dtr: Option<bool>,
    rts: Option<bool>,
}

impl RigFile {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let text = read_text(path, MAX_TOML_BYTES)?;
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.into());
        Self::parse(&text, absolute.parent().unwrap_or(path)).map_err(|it| it.in_file(path))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self, Problem> {
        let problem = |message: &str, span| Problem::new(message).at_span(text, span);
        let entries: Entries = FORMAT.parse_toml(text)?;
        let probe: DebugProbeSelector = entries.probe.get_ref().parse().map_err(|_| {
            problem("this does not name a probe", entries.probe.span())
                .help("write \"VID:PID:SERIAL\", as `gaitrig doctor` lists it")
        })?;
        let port = entries.port.get_ref();
        let name = match (&port.path, &port.usb_serial) {
            (Some(path), None) => PortName::Path(folder.join(path)),
            (None, Some(serial)) => PortName::UsbSerial(serial.clone()),
            _ => {
                return Err(problem("the port needs exactly one name", entries.port.span())
                    .help("give either `usb_serial` or `path`; `gaitrig doctor` lists both"));
            }
        };
        if let Some(command) = entries.power_cycle.as_ref().filter(|it| it.get_ref().is_empty()) {
            return Err(problem("this command is empty", command.span())
                .help("give the program and its arguments, or leave the entry out"));
        }
        let baud = port.baud.map_or(LINK_BAUD, u32::from);
        Ok(Self {
            chip: chip(entries.chip.get_ref())
                .map_err(|it| it.at_span(text, entries.chip.span()))?,
            port: PortSettings { name, baud, dtr: port.dtr, rts: port.rts },
            power_cycle: entries.power_cycle.map(Spanned::into_inner).unwrap_or_default(),
            lock_file: entries.lock_file.map_or_else(|| lock_file(&probe), |it| folder.join(it)),
            probe,
            limits: entries.limits,
            caveat: entries.caveat,
            folder: folder.into(),
        })
    }
}

fn chip(name: &str) -> Result<probe_rs::Target, Problem> {
    let registry = Registry::from_builtin_families();
    let family = registry.families().iter().filter(|family| family.name == FAMILY);
    let names = family.flat_map(|it| &it.variants).flat_map(|it| it.package_variants());
    let names: Vec<&str> = names.map(String::as_str).collect();
    let known = names.iter().find(|known| known.eq_ignore_ascii_case(name));
    known.and_then(|name| registry.get_target_by_name(name).ok()).ok_or_else(|| {
        let likely = closest(name, names).unwrap_or("STM32F407VG");
        Problem::new(format!("\"{name}\" is not one of the STM32F4 chips that probe-rs knows"))
            .help(format!("did you mean \"{likely}\"?"))
    })
}

/// Named after the probe, so that copies of a rig file share it.
fn lock_file(probe: &DebugProbeSelector) -> PathBuf {
    let name = probe.to_string().replace(|letter: char| !letter.is_ascii_alphanumeric(), "-");
    gaitrig_platform::shared_folder().join(format!("gaitrig-{name}.lock"))
}

impl Default for Limits {
    fn default() -> Self {
        let limit = |seconds| Limit(Duration::from_secs(seconds));
        Self {
            lock_s: limit(600),
            probe_s: limit(10),
            flash_s: limit(120),
            boot_s: limit(10),
            reply_s: limit(5),
            power_cycle_s: limit(30),
        }
    }
}

impl TryFrom<f64> for Limit {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        let in_range = seconds > 0.0 && seconds <= 86_400.0;
        let limit = in_range.then(|| Self(Duration::from_secs_f64(seconds)));
        limit.ok_or("a limit is a number of seconds, above 0 and at most 86400")
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{} s", self.0.as_secs_f64())
    }
}

impl fmt::Display for PortName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Path(path) => write!(formatter, "the port {}", path.display()),
            Self::UsbSerial(serial) => write!(formatter, "the port with USB serial \"{serial}\""),
        }
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    const FILE: &str = "format = 1\nchip = \"stm32f407vg\"\nprobe = \"0483:374b:06/7\"\n\
                        [port]\npath = \"tty\"\n[limits]\nlock_s = 3\n";

    #[test]
    fn what_is_left_out_has_its_default() {
        let file = RigFile::parse(FILE, Path::new("/rig")).unwrap();
        assert_eq!(file.chip.name, "STM32F407VG");
        assert_eq!(
            (file.port.name, file.port.baud),
            (PortName::Path("/rig/tty".into()), 2_000_000)
        );
        assert_eq!(file.lock_file, Path::new("/tmp/gaitrig-0483-374b-06-7.lock"));
        assert_eq!((file.limits.lock_s.0.as_secs(), file.limits.reply_s.0.as_secs()), (3, 5));
    }

    #[rstest]
    #[case("format = 1", "format = 2\nnovelty = 1", 1, "reads format 1")]
    #[case("407vg", "470vg", 2, "did you mean \"STM32F4")]
    #[case("stm32f407vg", "nRF52840_xxAA", 2, "not one of the STM32F4")]
    #[case("0483:374b", "stlink", 3, "VID:PID:SERIAL")]
    #[case("[port]", "power_cycle = []\n[port]", 4, "is empty")]
    #[case("path = \"tty\"", "", 4, "exactly one name")]
    #[case("path = \"tty\"", "path = \"tty\"\nusb_serial = \"A\"", 4, "exactly one name")]
    #[case("path = \"tty\"", "path = \"tty\"\nbaud = 0", 6, "nonzero")]
    #[case("lock_s = 3", "lock = 3", 7, "unknown field")]
    #[case("lock_s = 3", "lock_s = -1", 7, "number of seconds")]
    #[case("lock_s = 3", "lock_s = nan", 7, "number of seconds")]
    fn a_mistake_is_shown_at_its_line(
        #[case] right: &str,
        #[case] wrong: &str,
        #[case] line: usize,
        #[case] says: &str,
    ) {
        let problem = RigFile::parse(&FILE.replace(right, wrong), Path::new("/")).unwrap_err();
        assert!(problem.line() == Some(line) && problem.to_string().contains(says), "{problem}");
    }
}
