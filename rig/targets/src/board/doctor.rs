//! What `gaitrig doctor` finds. It flashes nothing, and opens only what the rig file names.

use std::path::Path;
use std::time::{Duration, Instant};

use gaitrig_platform::{LATENCY_CURE, PERMISSION_CURE};
use gaitrig_text::Problem;
use probe_rs::MemoryInterface;
use probe_rs::probe::DebugProbeSelector;
use probe_rs::probe::list::{Accessibility, Lister};
use serialport::SerialPortType;
use tokio::time::timeout;

use super::deadline::{Runtime, blocking};
use super::lock::Lock;
use super::port::{Greeting, Port, find};
use super::probe::{Approach, Probe};
use super::rig_file::{LINK_BAUD, Limits, PortName, PortSettings, RigFile};
use crate::image::FLASH;

const OTHER_BAUDS: [u32; 7] = [LINK_BAUD, 3_000_000, 1_000_000, 921_600, 460_800, 230_400, 115_200];
const ROUND_TRIPS: usize = 51;
/// USB full speed polls once a millisecond in each direction, so more than this is the adapter's.
const SLOW_ROUND_TRIP: Duration = Duration::from_millis(4);
/// A tick and the longest report, at ten bits a byte.
const LONGEST_TICK_BITS: u32 = 850;
const LOCKED_OUT: &str = "the probe reaches the chip only under reset, as its firmware takes the SWD \
                          pins or sleeps deeply; a run can flash it, but cannot examine a crash of it";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Fine,
    Warning,
    /// A run on this rig would end in `error`.
    Broken,
}

/// One observation, with its cure if it needs one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub severity: Severity,
    pub text: String,
}

fn finding(severity: Severity, text: impl Into<String>) -> Finding {
    Finding { severity, text: text.into() }
}

/// Lists this computer's probes and USB serial ports.
pub fn examine_computer() -> Vec<Finding> {
    let list = || Ok([list_probes(), list_ports()].concat());
    let listing = blocking("list the USB devices", Limits::default().probe_s, list);
    let findings = Runtime::new().and_then(|runtime| runtime.block_on(listing));
    findings.unwrap_or_else(|cause| vec![finding(Severity::Warning, cause)])
}

fn list_probes() -> Vec<Finding> {
    let probes = Lister::new().list_all_with_access();
    if probes.is_empty() {
        let text = "no debug probe is plugged in; `gaitrig virtual-board` stands in for a rig";
        return vec![finding(Severity::Warning, text)];
    }
    let describe = |probe: probe_rs::probe::list::ProbeListItem| {
        let selector = DebugProbeSelector::from(&probe.info);
        let text = format!("probe = \"{selector}\" ({})", probe.info.identifier);
        match probe.accessibility {
            Accessibility::Accessible => finding(Severity::Fine, text),
            _ => {
                finding(Severity::Warning, format!("{text}: permission denied; {PERMISSION_CURE}"))
            }
        }
    };
    probes.into_iter().map(describe).collect()
}

fn list_ports() -> Vec<Finding> {
    let mut findings = Vec::new();
    for port in serialport::available_ports().unwrap_or_default() {
        let SerialPortType::UsbPort(usb) = port.port_type else { continue };
        let serial =
            usb.serial_number.map(|it| format!("usb_serial = {it:?}, ")).unwrap_or_default();
        let product = usb.product.unwrap_or_else(|| format!("{:04x}:{:04x}", usb.vid, usb.pid));
        let text = format!("{serial}path = {:?} ({product})", port.port_name);
        findings.push(finding(Severity::Fine, text));
        findings.extend(port_troubles(Path::new(&port.port_name)));
    }
    if findings.is_empty() {
        findings.push(finding(Severity::Warning, "no USB serial port is plugged in"));
    }
    findings
}

fn port_troubles(path: &Path) -> Vec<Finding> {
    let warn = |trouble| finding(Severity::Warning, format!("{} {trouble}", path.display()));
    gaitrig_platform::port_troubles(path).into_iter().map(warn).collect()
}

/// Tries the lock, the probe, the port and the firmware of a rig.
pub fn examine_rig(path: &Path) -> Result<Vec<Finding>, Problem> {
    let file = RigFile::read(path)?;
    let examine = || {
        let _lock = Lock::attempt(&file.lock_file)?
            .map_err(|holder| format!("the rig is in use by {holder}, so it was left alone"))?;
        Ok(Runtime::new()?.block_on(examine_board(&file)))
    };
    Ok(examine().unwrap_or_else(|cause: String| vec![finding(Severity::Broken, cause)]))
}

async fn examine_board(file: &RigFile) -> Vec<Finding> {
    let mut needs_reset = false;
    let first_word = async {
        let probe = Probe::attach(file, Approach::WhileRunning).await?;
        let word =
            probe.with_core("read flash", |it| Ok(it.read_word_32(FLASH.start.into())?)).await;
        needs_reset = probe.approach == Approach::UnderReset;
        let restarted = if needs_reset { probe.reset().await } else { Ok(()) };
        probe.release().await;
        restarted.and(word)
    };
    let first_word = first_word.await;
    let mut findings = vec![match &first_word {
        Ok(_) if needs_reset => finding(Severity::Warning, LOCKED_OUT),
        Ok(_) => finding(Severity::Fine, format!("the probe {} reaches the chip", file.probe)),
        Err(cause) => finding(Severity::Broken, cause),
    }];
    match Port::open(&file.port, file.limits.boot_s).await {
        Ok(port) => {
            let text = format!("{} opens at {} baud", file.port.name, file.port.baud);
            findings.push(finding(Severity::Fine, text));
            if first_word == Ok(u32::MAX) {
                let text = "flash is empty, so the link cannot be tried; a run will flash it";
                findings.push(finding(Severity::Warning, text));
            } else {
                findings.extend(examine_link(port, file).await);
            }
        }
        Err(cause) => {
            findings.push(finding(Severity::Broken, cause));
            findings.extend(port_troubles(&match &file.port.name {
                PortName::Path(path) => path.clone(),
                PortName::UsbSerial(serial) => find(serial).unwrap_or_default().into(),
            }));
        }
    }
    findings
}

async fn examine_link(mut port: Port, file: &RigFile) -> Vec<Finding> {
    let (limit, mut noise) = (file.limits.reply_s.0, Vec::new());
    let Ok(Ok(greeting)) = timeout(limit / 2, port.greet(&mut noise)).await else {
        drop(port);
        return vec![finding(Severity::Broken, explain_silence(file, &noise).await)];
    };
    let build: String = greeting.build_id.iter().map(|byte| format!("{byte:02x}")).collect();
    let text = format!("the firmware {:?} answers, as build {build}", greeting.name);
    let mut findings = vec![finding(Severity::Fine, text)];
    let mut round_trips = Vec::new();
    for _ in 0..ROUND_TRIPS {
        let start = Instant::now();
        if !matches!(timeout(limit, port.greet(&mut noise)).await, Ok(Ok(_))) {
            findings.push(finding(Severity::Broken, "the firmware has stopped answering"));
            return findings;
        }
        round_trips.push(start.elapsed());
    }
    round_trips.sort();
    findings.extend(judge_speed(round_trips[ROUND_TRIPS / 2], file.port.baud, &greeting));
    findings
}

async fn explain_silence(file: &RigFile, noise: &[u8]) -> String {
    let given = file.port.baud;
    for baud in OTHER_BAUDS.into_iter().filter(|baud| *baud != given) {
        let settings = PortSettings { baud, ..file.port.clone() };
        let Ok(mut port) = Port::open(&settings, file.limits.boot_s).await else { continue };
        if let Ok(Ok(_)) = timeout(file.limits.reply_s.0 / 5, port.greet(&mut Vec::new())).await {
            return format!(
                "the firmware answers at {baud} baud, not {given}; set `baud = {baud}`"
            );
        }
    }
    let heard = match noise {
        [] => "nothing came".into(),
        _ => format!("only \"{}…\" came", noise.escape_ascii()),
    };
    format!(
        "no firmware answers at {given} baud or any usual rate ({heard}); check that the adapter's \
         TX goes to the chip's RX and its RX to the chip's TX, and that they share a ground"
    )
}

fn judge_speed(round_trip: Duration, baud: u32, firmware: &Greeting) -> Vec<Finding> {
    let round_trip_ms = round_trip.as_secs_f64() * 1e3;
    let cost = format!(
        "a round trip takes {round_trip_ms:.1} ms, so a 10 s scenario will take about {:.0} s",
        round_trip_ms * 10.0
    );
    let mut findings = vec![match round_trip > SLOW_ROUND_TRIP {
        true => finding(Severity::Warning, format!("{cost}; on an FTDI adapter, {LATENCY_CURE}")),
        false => finding(Severity::Fine, cost),
    }];
    let obstacle = match firmware.queue_ticks {
        0 => "the firmware cannot pace itself".to_owned(),
        _ if baud < LONGEST_TICK_BITS * 1000 => format!("{baud} baud is too slow for 1 kHz"),
        ticks if round_trip_ms * 2.0 > ticks.into() => {
            format!("the firmware's queue of {ticks} ms is under two round trips")
        }
        _ => return findings,
    };
    findings.push(finding(Severity::Warning, format!("--realtime may end in error: {obstacle}")));
    findings
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case(2, 2_000_000, 64, Severity::Fine, "about 20 s")]
    #[case(
        16,
        2_000_000,
        64,
        Severity::Warning,
        "about 160 s; on an FTDI adapter, set its latency"
    )]
    #[case(16, 2_000_000, 16, Severity::Warning, "queue of 16 ms")]
    #[case(2, 460_800, 64, Severity::Warning, "too slow for 1 kHz")]
    #[case(2, 2_000_000, 0, Severity::Warning, "cannot pace")]
    fn a_round_trip_is_given_with_its_cost(
        #[case] round_trip_ms: u64,
        #[case] baud: u32,
        #[case] queue_ticks: u16,
        #[case] severity: Severity,
        #[case] says: &str,
    ) {
        let firmware = Greeting { name: String::new(), build_id: [0; 20], queue_ticks };
        let findings = judge_speed(Duration::from_millis(round_trip_ms), baud, &firmware);
        let last = findings.last().unwrap();
        assert!(last.severity == severity && last.text.contains(says), "{findings:?}");
    }
}
