//! What the templates must know of a device for a first controller to move it: the sensors to read,
//! the command to give, and gains that suit its inertia and its control rate.

use gaitrig_bench::{Device, Joint, JointKind, Mode, Role, Settings};
use gaitrig_text::Problem;
use serde::Serialize;

const MAX_LOST_FRAMES: u32 = 5;
const FARTHEST_GOAL_DEG: f64 = 20.0;
/// The servo's natural frequency is at most this, and at most that much of a radian in each tick.
const FASTEST_RAD_S: f64 = 40.0;
const FASTEST_RAD_PER_TICK: f64 = 0.15;
const DAMPING_RATIO: f64 = 0.8;
const KGM2_PER_GCM2: f64 = 1e-7;

#[derive(Serialize)]
pub struct Starter {
    joints: Vec<Servo>,
    stop_button: Option<&'static str>,
    max_lost_frames: u32,
    start_ms: u32,
    link_ms: u32,
    stop_ms: u32,
    press_ms: u32,
}

/// Numbers are text that reads as a float in each language.
#[derive(Serialize)]
struct Servo {
    name: &'static str,
    /// What stands before `drive` and the like.
    own: String,
    /// Whether its drive has a time-out, and so the faults in which no command reaches it.
    can_lose_commands: bool,
    /// The one that the loop closes on: the motor's, since a spring or backlash may lie beyond it.
    encoder: &'static str,
    is_absolute: bool,
    /// A second one that tells where the joint starts.
    angle: Option<&'static str>,
    mode: &'static str,
    field: &'static str,
    goal_deg: String,
    lowest_deg: String,
    highest_deg: String,
    per_rad: String,
    per_rad_s: String,
    limit: String,
    range: String,
    near_goal: String,
}

impl Starter {
    pub fn new(device: &'static Device) -> Result<Self, Problem> {
        let ticks_ms = |ticks: u32| (f64::from(ticks) * 1e3 / device.control_rate_hz).ceil() as u32;
        let servos = device.joints.iter().enumerate().map(|(at, it)| Servo::new(device, at, it));
        let button = device.sensors.iter().find(|it| it.role == Role::StopButton);
        let late_ms = button.map_or(0, |it| it.latency_ticks());
        Ok(Self {
            joints: servos.collect::<Result<_, _>>()?,
            stop_button: sensor(device, Role::StopButton),
            max_lost_frames: MAX_LOST_FRAMES,
            start_ms: ticks_ms(2).max(200),
            link_ms: ticks_ms(MAX_LOST_FRAMES + 1),
            stop_ms: ticks_ms(1) + late_ms,
            press_ms: (ticks_ms(2) + late_ms).max(50),
        })
    }
}

fn sensor(device: &'static Device, role: Role) -> Option<&'static str> {
    device.sensors.iter().find(|it| it.role == role).map(|it| it.name.as_str())
}

impl Servo {
    fn new(device: &'static Device, index: usize, joint: &Joint) -> Result<Self, Problem> {
        let name = joint.kind.name();
        let settings = Settings::nominal(device);
        let stated = |name: &str| device.setting(name).map(|it| settings.get(it));
        let figure = |name: &str| stated(name).unwrap_or_default();
        let own = |name: &str| figure(&joint.own(name));

        let on_motor = sensor(device, Role::MotorAngle(index));
        let on_joint = sensor(device, Role::JointAngle(index));
        let encoder = on_motor.or(on_joint).ok_or_else(|| {
            Problem::new(format!("no sensor tells a controller the angle of the {name}"))
                .in_file(&device.files[0].name)
                .help(format!("add a \"motor encoder\" or a \"joint encoder\" on the {name}"))
        })?;

        let (limb, stops) = match joint.kind {
            JointKind::Knee => ("shank", ["extension stop", "flexion stop"]),
            JointKind::Ankle => ("foot", ["plantarflexion stop", "dorsiflexion stop"]),
        };
        let [mass_kg, centre_m, inertia_kgm2] =
            ["mass", "centre", "inertia"].map(|it| figure(&format!("{limb} {it}")));
        let ratio = own("gear ratio");
        let rotor_kgm2 =
            (own("rotor inertia") + own("gear inertia")) * KGM2_PER_GCM2 * ratio * ratio;
        let whole_kgm2 = rotor_kgm2 + inertia_kgm2 + mass_kg * centre_m * centre_m;
        let nm_per_a = own("torque constant") * 1e-3 * ratio;
        let limit_a = own("current limit");
        let ohm = own("winding resistance");
        let nm_per_duty = figure("supply voltage") * own("usable supply") / 100.0 / ohm * nm_per_a;

        let takes = |mode| joint.modes.contains(&mode);
        // Under a duty, the back-EMF damps the motor by itself.
        let (mode, field, nm_per_unit, limit, own_nms_rad) = match () {
            _ if takes(Mode::Torque) => (Mode::Torque, "torque_nm", 1.0, limit_a * nm_per_a, 0.0),
            _ if takes(Mode::Current) => (Mode::Current, "current_a", nm_per_a, limit_a, 0.0),
            _ if takes(Mode::Duty) => {
                (Mode::Duty, "duty", nm_per_duty, 1.0, nm_per_a * nm_per_a / ohm)
            }
            _ => (Mode::Impedance, "torque_nm", 1.0, limit_a * nm_per_a, 0.0),
        };
        let rate_hz = device.control_rate_hz;
        let rad_s = FASTEST_RAD_S.min(FASTEST_RAD_PER_TICK * rate_hz);
        // More than this would overcorrect the rotor within a tick, while it is free of the limb.
        let stable_nms_rad = 0.5 * rotor_kgm2 * rate_hz + own_nms_rad;
        let nms_rad = (2.0 * DAMPING_RATIO * whole_kgm2 * rad_s).clamp(own_nms_rad, stable_nms_rad);
        let nm_rad = nms_rad * rad_s / (2.0 * DAMPING_RATIO);

        let [lowest_deg, highest_deg] = stops.map(figure);
        let farthest_deg = if highest_deg >= -lowest_deg { highest_deg } else { lowest_deg };
        let goal_deg = (farthest_deg / 2.0).clamp(-FARTHEST_GOAL_DEG, FARTHEST_GOAL_DEG);
        let margin_deg = ((highest_deg - lowest_deg) / 20.0).min(2.0);
        let (least, most) = (rounded(lowest_deg + margin_deg), rounded(highest_deg - margin_deg));
        let float = |value: f64| format!("{:?}", rounded(value));
        Ok(Self {
            name,
            own: joint.own(""),
            can_lose_commands: device.part(&joint.own("drive")).is_some(),
            encoder,
            is_absolute: on_motor.is_none(),
            angle: on_motor.and(on_joint),
            mode: mode.name(),
            field,
            goal_deg: float(goal_deg),
            lowest_deg: float(lowest_deg),
            highest_deg: float(highest_deg),
            per_rad: float(nm_rad / nm_per_unit),
            per_rad_s: float((nms_rad - own_nms_rad) / nm_per_unit),
            limit: float(limit),
            range: match joint.kind {
                // A knee may rest on its extension stop.
                JointKind::Knee => format!("below {most} deg"),
                JointKind::Ankle => format!("between {least} deg and {most} deg"),
            },
            near_goal: format!(
                "within {} deg of {} deg",
                rounded(goal_deg.abs() / 2.0),
                rounded(goal_deg)
            ),
        })
    }
}

/// To three digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
