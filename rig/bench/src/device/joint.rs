//! A joint as its table describes it: the limb that it moves, its motor and gearing, and its drive.

use gaitrig_text::Problem;

use super::{STATED, Sheet, Slots, Table, UNLIMITED, figures};
use crate::Settings;
use crate::plant::{AnkleFigures, DriveFigures, KneeFigures};

named! {
    JointKind {
        Knee = "knee",
        Ankle = "ankle",
    }
}

named! {
    /// What firmware can ask of a drive. Every drive can also brake.
    Mode {
        Duty = "duty",
        Current = "current",
        Torque = "torque",
        Impedance = "impedance",
        Coast = "coast",
    }
}

figures! {
    ActuatorFigures {
        resistance_ohm: "winding resistance" "ohm" in 0.01..=100.0 = STATED, "of the winding, at 25 degC";
        inductance_mh: "winding inductance" "mH" in 0.005..=10.0 = Some(0.1), "between the terminals";
        torque_constant_mnm_a: "torque constant" "mNm/A" in 1.0..=2000.0 = STATED, "the motor's own, and also its back-EMF constant";
        rotor_inertia_gcm2: "rotor inertia" "gcm2" in 1.0..=100000.0 = STATED, "of the motor alone";
        friction_mnm: "motor friction" "mNm" in 0.0..=1000.0 = Some(0.0), "dry friction at the motor's shaft";
        damping_mnms_rad: "motor damping" "mNms/rad" in 0.0..=100.0 = Some(0.0), "viscous friction at the motor's shaft";

        initial_winding_degc: "initial winding temperature" "degC" in -40.0..=200.0 = Some(25.0), "as after long use, so the housing is warm too";
        winding_k_w: "winding thermal resistance" "K/W" in 0.1..=20.0 = STATED, "from winding to housing";
        housing_k_w: "housing thermal resistance" "K/W" in 0.1..=50.0 = STATED, "from housing to air";
        winding_time_s: "winding time constant" "s" in 1.0..=1000.0 = STATED, "the winding's thermal resistance times its heat capacity";
        housing_time_s: "housing time constant" "s" in 5.0..=10000.0 = STATED, "the housing's thermal resistance times its heat capacity";

        gear_ratio: "gear ratio" "" in 1.0..=1000.0 = STATED, "motor turns per turn of the joint";
        efficiency_pct: "gear efficiency" "%" in 20.0..=100.0 = STATED, "in both directions";
        backlash_deg: "backlash" "deg" in 0.0..=10.0 = Some(0.0), "the whole play, at the joint";
        gear_inertia_gcm2: "gear inertia" "gcm2" in 0.0..=10000.0 = Some(0.0), "at the motor's shaft";
        gear_stiffness_nm_deg: "gear stiffness" "Nm/deg" in 1.0..=10000.0 = Some(90.0), "at the joint, once the play is taken up";
        spring_nm_rad: "series spring" "Nm/rad" in 10.0..=100000.0 = UNLIMITED, "between the gears and the joint";
        stop_stiffness_nm_deg: "stop stiffness" "Nm/deg" in 50.0..=100000.0 = Some(1000.0), "of both stops";
    }
}

impl ActuatorFigures {
    /// At the joint, before any loss.
    pub fn nm_per_a(&self) -> f64 {
        self.torque_constant_mnm_a * 1e-3 * self.gear_ratio
    }
}

#[derive(Debug)]
pub struct Joint {
    pub kind: JointKind,
    pub modes: Vec<Mode>,
    /// Whether the windings are open, and not shorted, with no power and after a time-out.
    pub(crate) idles_open: bool,
    /// What stands before `motor current` and the like: nothing where there is no other joint.
    prefix: &'static str,
    /// Between its stops, as the file has them.
    pub(crate) travel_deg: [f64; 2],
    limb: Slots,
    actuator: Slots,
    drive: Slots,
    /// As the file has them. The drive and the firmware know no others.
    pub(crate) nominal: (ActuatorFigures, DriveFigures),
}

pub(crate) enum LimbFigures {
    Knee(KneeFigures),
    Ankle(AnkleFigures),
}

impl Joint {
    pub(super) fn read(
        table: &mut Table,
        kind: JointKind,
        is_alone: bool,
        period_ms: f64,
        sheet: &mut Sheet,
    ) -> Result<Self, Problem> {
        let prefix = if is_alone { "" } else { kind.name() };
        let limb = match kind {
            JointKind::Knee => KneeFigures::ALL,
            JointKind::Ankle => AnkleFigures::ALL,
        };
        let limb = sheet.read(table, limb, "")?;
        let actuator = sheet.read(table, ActuatorFigures::ALL, prefix)?;
        let drive = sheet.read(table, DriveFigures::ALL, prefix)?;
        let modes = table.choices("commands", &Mode::ALL.map(Mode::name))?.unwrap_or_default();
        let joint = Self {
            kind,
            modes: modes.into_iter().map(|at| Mode::ALL[at]).collect(),
            idles_open: table.choice("idle", &["brake", "coast"])? == Some(1),
            prefix,
            travel_deg: [0, 1].map(|stop| sheet.values(&limb)[stop]),
            nominal: (
                ActuatorFigures::of(sheet.values(&actuator)),
                DriveFigures::of(sheet.values(&drive)),
            ),
            limb,
            actuator,
            drive,
        };
        table.finish()?;
        joint.expect_workable(table, period_ms).map(|()| joint)
    }

    fn expect_workable(&self, table: &Table, period_ms: f64) -> Result<(), Problem> {
        let (_, drive) = self.nominal;
        if self.modes.iter().all(|mode| *mode == Mode::Coast) {
            let message = format!("nothing could drive the {}", self.kind.name());
            let help =
                "write `commands = [\"current\"]`, with any of duty, current, torque and impedance";
            return Err(table.refuse("commands", message, help));
        }
        if self.regulates() && drive.current_limit_a.is_infinite() {
            let problem = table.lacks("current limit", "\"… A\"");
            return Err(problem.note("a drive with a current loop has one"));
        }
        if drive.time_out_ms < period_ms.ceil() {
            let help =
                format!("make it at least {} ms, or raise the control rate", period_ms.ceil());
            return Err(table.refuse(
                "time-out",
                "the drive would time out between two commands",
                help,
            ));
        }
        Ok(())
    }

    fn regulates(&self) -> bool {
        self.modes.iter().any(|mode| !matches!(mode, Mode::Duty | Mode::Coast))
    }

    /// Whether its drive reads the motor's sensors itself.
    pub(crate) fn has_inner_loop(&self) -> bool {
        self.nominal.1.current_limit_a.is_finite()
    }

    pub(crate) fn can_coast(&self) -> bool {
        self.idles_open || self.modes.contains(&Mode::Coast)
    }

    /// Such as `motor current`, or `ankle motor current` on a device that also has a knee.
    pub fn own(&self, name: &str) -> String {
        format!("{} {name}", self.prefix).trim_start().to_owned()
    }

    pub(crate) fn limb(&self, settings: &Settings) -> LimbFigures {
        let values = settings.values(&self.limb);
        match self.kind {
            JointKind::Knee => LimbFigures::Knee(KneeFigures::of(values)),
            JointKind::Ankle => LimbFigures::Ankle(AnkleFigures::of(values)),
        }
    }

    pub(crate) fn actuator(&self, settings: &Settings) -> ActuatorFigures {
        ActuatorFigures::of(settings.values(&self.actuator))
    }

    pub(crate) fn drive(&self, settings: &Settings) -> DriveFigures {
        DriveFigures::of(settings.values(&self.drive))
    }
}
