//! Sensors: from the body and the plant to counts. Each kind is one file, with its model, its
//! faults and its settings, and one line in [`KINDS`].

mod encoder;
mod gauge;
mod goniometer;
mod imu;
mod load_cell;
mod readings;
mod scale;
mod switch;

use std::fmt::Debug;
use std::ops::Range;

use dyn_clone::DynClone;
use gaitrig_motion::Sample;
use gaitrig_text::{Problem, folded};

pub use self::readings::{MAX_CHANNELS, Readings};
pub(crate) use self::readings::{Reading, Sensing};
use self::scale::Dealer;
pub use self::scale::Scale;
use crate::device::{Figure, Sheet, Slots, Table};
use crate::fault::{Active, Magnitudes};
use crate::pace::Pace;
use crate::plant::{Plant, Power};
use crate::{FaultKind, Joint, Settings};

type Fit = fn(&mut Fitting) -> Result<Box<dyn Kind>, Problem>;

const KINDS: [(&str, Fit); 12] = [
    ("motor encoder", encoder::fit),
    ("joint encoder", gauge::fit_joint_encoder),
    ("current", gauge::fit_current),
    ("temperature", gauge::fit_temperature),
    ("supply", gauge::fit_supply),
    ("load cell", gauge::fit_load_cell),
    ("six-axis load cell", load_cell::fit),
    ("IMU", imu::fit),
    ("goniometer", goniometer::fit),
    ("foot switch", switch::fit_foot_switch),
    ("stop button", switch::fit_stop_button),
    ("selector", switch::fit_selector),
];

/// One number in a frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub name: String,
    pub unit: &'static str,
    pub scale: Scale,
    /// A counter, which goes on from its lowest count after its highest.
    pub wraps: bool,
}

/// What a sensor is to the rest of the rig. A number is the index of a joint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    MotorAngle(usize),
    JointAngle(usize),
    Current(usize),
    Supply,
    /// Its first channel carries the foot's load.
    Load,
    Imu,
    StopButton,
    Selector,
    Other,
}

#[derive(Debug)]
pub struct Sensor {
    pub name: String,
    /// As the file names it.
    pub kind_name: &'static str,
    pub role: Role,
    /// Its place among the device's channels.
    pub channels: Range<usize>,
    pub(crate) kind: Box<dyn Kind>,
    pub(crate) pace: Pace,
    delay_ticks: u32,
}

/// A sensor of one kind, as its table describes it.
pub(crate) trait Kind: Debug + Send + Sync {
    fn role(&self) -> Role {
        Role::Other
    }

    fn identity(&self) -> u8 {
        0
    }

    fn model(&self, name: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model>;

    /// The faults that it can have.
    fn faults(&self) -> &'static [FaultKind] {
        use FaultKind::*;
        &[
            Silent,
            Stuck,
            Noisy,
            Biased,
            Drifting,
            Saturated,
            Delayed,
            Intermittent,
            Reversed,
            Garbled,
        ]
    }

    fn magnitudes(&self) -> Option<Magnitudes>;

    /// False if its faults hit different channels, so that a later one does not replace an earlier.
    fn is_one_reading(&self) -> bool {
        true
    }

    fn failure(&self, settings: &Settings) -> Box<dyn Failure>;
}

/// All that there is to sense in one tick.
pub(crate) struct Truth<'a> {
    pub body: &'a Sample,
    pub plant: &'a Plant,
    pub power: &'a Power,
    pub is_stop_pressed: bool,
    /// 0, or the activity's number from 1.
    pub request: u8,
}

/// A healthy sensor during a run.
pub(crate) trait Model: DynClone {
    /// `counts` are its channels, as it left them.
    fn sample(&mut self, truth: &Truth, counts: &mut [i32]);
}

/// What one fault makes of a sensor's counts. It is called at every tick of the run, so that it can
/// leave damage behind.
pub(crate) trait Failure: DynClone {
    /// `old` is what the firmware saw last, or under a delay, what it should have seen that long ago.
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]);
}

dyn_clone::clone_trait_object!(Model);
dyn_clone::clone_trait_object!(Failure);

/// What a kind reads its table with.
struct Fitting<'a> {
    table: &'a mut Table,
    joints: &'a [Joint],
    sheet: &'a mut Sheet,
    channels: &'a mut Vec<Channel>,
}

impl Fitting<'_> {
    /// The index of the joint that it is `on`.
    fn joint(&mut self) -> Result<usize, Problem> {
        let names: Vec<&str> = self.joints.iter().map(|it| it.kind.name()).collect();
        self.table.chosen("on", &names)
    }

    /// Makes settings of them, under the sensor's name.
    fn figures(&mut self, figures: &[Figure]) -> Result<Slots, Problem> {
        let name = self.table.name.clone();
        self.sheet.read(self.table, figures, &name)
    }

    /// Adds a setting, under the name beside it, for each figure of all sensors of this kind.
    fn share<const N: usize>(&mut self, names: [&str; N], figures: &[Figure], slots: &Slots) {
        for ((name, figure), slot) in names.into_iter().zip(figures).zip(slots.iter()) {
            self.sheet.share(name, figure, slot);
        }
    }

    /// `part` follows the sensor's name.
    fn channel(&mut self, part: &str, unit: &'static str, scale: Scale) -> &mut Channel {
        let name = format!("{} {part}", self.table.name).trim_end().to_owned();
        self.channels.push_mut(Channel { name, unit, scale, wraps: false })
    }
}

impl Sensor {
    pub(crate) fn read(
        table: &mut Table,
        joints: &[Joint],
        sheet: &mut Sheet,
        channels: &mut Vec<Channel>,
    ) -> Result<Self, Problem> {
        expect_sayable(table)?;
        let (kind_name, fit) = KINDS[table.chosen("kind", &KINDS.map(|(name, _)| name))?];
        let first = channels.len();
        let kind = fit(&mut Fitting { table, joints, sheet, channels })?;
        let rate_hz = table.quantity("rate", "Hz", 1.0..=1e6)?.map_or(1e3, |it| it.min(1e3));
        let phase_ticks = table.whole("phase", "ms", 0..=(1e3 / rate_hz).ceil() as u32 - 1)?;
        Ok(Self {
            name: table.name.clone(),
            kind_name,
            role: kind.role(),
            channels: first..channels.len(),
            kind,
            pace: Pace::new(rate_hz, phase_ticks.unwrap_or(0)),
            delay_ticks: table.whole("delay", "ms", 0..=1000)?.unwrap_or(0),
        })
    }

    /// What the identity channel of a sound IMU holds.
    pub fn identity(&self) -> u8 {
        self.kind.identity()
    }

    /// The longest that a change can take to show in its channels.
    pub fn latency_ticks(&self) -> u32 {
        self.pace.longest_gap_ticks() - 1 + self.delay_ticks
    }

    pub fn is_wearers_switch(&self) -> bool {
        matches!(self.role, Role::StopButton | Role::Selector)
    }
}

/// A step must be able to name it, and so must a frame of the link.
fn expect_sayable(table: &Table) -> Result<(), Problem> {
    const MAX_BYTES: usize = 40;
    let name = folded(&table.name);
    let is_plain = |letter: char| letter.is_alphanumeric() || letter == ' ' || letter == '-';
    let is_verb = |word: &str| ["is", "stays", "becomes", "the"].contains(&word);
    let is_sayable = name.starts_with(char::is_alphabetic)
        && name.chars().all(is_plain)
        && !name.split(' ').any(is_verb)
        && table.name.len() <= MAX_BYTES;
    let help = format!("use plain words, as in \"ankle encoder\", of at most {MAX_BYTES} bytes");
    is_sayable
        .then_some(())
        .ok_or_else(|| table.place.refuse("no step could name this sensor", help))
}
