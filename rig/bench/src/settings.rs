//! Every figure of the plant and the sensors, with its unit and the range that the model is sound in.

/// One adjustable figure of the rig.
#[derive(Debug)]
pub struct Setting {
    pub name: &'static str,
    pub unit: &'static str,
    pub lowest: f64,
    pub highest: f64,
    pub about: &'static str,
    get: fn(&Settings) -> f64,
    set: fn(&mut Settings, f64),
}

macro_rules! settings {
    ($($field:ident: $name:literal = $nominal:literal $unit:literal in $lowest:literal..=$highest:literal, $about:literal;)*) => {
        /// A value for each of [`SETTINGS`]. The default is the nominal rig.
        #[derive(Clone, Debug, PartialEq)]
        pub struct Settings {
            $(pub(crate) $field: f64,)*
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($field: $nominal,)* }
            }
        }

        pub const SETTINGS: &[Setting] = &[$(Setting {
            name: $name,
            unit: $unit,
            lowest: $lowest,
            highest: $highest,
            about: $about,
            get: |settings| settings.$field,
            set: |settings, value| settings.$field = value,
        },)*];
    };
}

settings! {
    wearer_mass_kg: "wearer mass" = 75.0 "kg" in 10.0..=300.0, "scales the knee moment";
    load_share_pct: "load share" = 25.0 "%" in 0.0..=200.0, "the part of the knee moment that reaches this knee";
    following_load_pct: "following load" = 0.0 "%" in 0.0..=100.0, "the part of that moment that comes from the foot load and this knee's own lever arm, in place of the motion's";
    over_centre_deg: "over-centre angle" = -1.0 "deg" in -20.0..=20.0, "below this angle a flexing load extends the knee";
    over_centre_span_deg: "over-centre span" = 4.0 "deg" in 1.0..=30.0, "how far from that angle the load acts in full";

    supply_v: "supply voltage" = 24.0 "V" in 0.0..=60.0, "at the bridge";
    resistance_ohm: "winding resistance" = 0.299 "ohm" in 0.05..=20.0, "at 25 degC";
    inductance_mh: "winding inductance" = 0.082 "mH" in 0.005..=10.0, "between the terminals";
    torque_constant_mnm_a: "torque constant" = 30.2 "mNm/A" in 5.0..=200.0, "also the back-EMF constant";
    rotor_inertia_gcm2: "rotor inertia" = 142.0 "gcm2" in 10.0..=5000.0, "of the motor alone";
    motor_friction_mnm: "motor friction" = 4.14 "mNm" in 0.0..=200.0, "dry friction at the motor's shaft";

    ambient_degc: "ambient temperature" = 25.0 "degC" in -40.0..=85.0, "of the air around the housing";
    initial_winding_degc: "initial winding temperature" = 25.0 "degC" in -40.0..=200.0, "as after long use, so the housing is warm too";
    winding_k_w: "winding thermal resistance" = 1.93 "K/W" in 0.1..=20.0, "from winding to housing";
    housing_k_w: "housing thermal resistance" = 4.65 "K/W" in 0.1..=50.0, "from housing to air";
    winding_time_s: "winding time constant" = 42.8 "s" in 1.0..=1000.0, "thermal";
    housing_time_s: "housing time constant" = 809.0 "s" in 5.0..=10000.0, "thermal";

    gear_ratio: "gear ratio" = 91.0 "" in 10.0..=300.0, "motor turns per knee turn";
    efficiency_pct: "gear efficiency" = 72.0 "%" in 20.0..=100.0, "in both directions";
    backlash_deg: "backlash" = 1.0 "deg" in 0.0..=10.0, "the whole play, at the knee";
    gear_inertia_gcm2: "gear inertia" = 15.0 "gcm2" in 0.0..=1000.0, "at the motor's shaft";
    gear_stiffness_nm_deg: "gear stiffness" = 90.0 "Nm/deg" in 10.0..=10000.0, "at the knee, once the play is taken up";

    shank_mass_kg: "shank mass" = 1.5 "kg" in 0.0..=10.0, "with the foot";
    shank_centre_m: "shank centre" = 0.22 "m" in 0.0..=0.6, "from the knee to the centre of that mass";
    shank_inertia_kgm2: "shank inertia" = 0.03 "kgm2" in 0.005..=1.0, "about that centre";
    thigh_length_m: "thigh length" = 0.42 "m" in 0.1..=0.7, "from hip to knee";
    shank_length_m: "shank length" = 0.42 "m" in 0.1..=0.7, "from knee to ankle";
    ankle_height_m: "ankle height" = 0.07 "m" in 0.0..=0.2, "from ankle to sole";
    toe_length_m: "toe length" = 0.15 "m" in 0.0..=0.3, "from under the ankle to the toe";
    knee_damping_nms_rad: "knee damping" = 0.05 "Nms/rad" in 0.0..=50.0, "viscous friction in the joint";
    extension_stop_deg: "extension stop" = -5.0 "deg" in -20.0..=0.0, "mechanical";
    flexion_stop_deg: "flexion stop" = 110.0 "deg" in 30.0..=160.0, "mechanical";
    stop_stiffness_nm_deg: "stop stiffness" = 1000.0 "Nm/deg" in 50.0..=100000.0, "of both stops";

    encoder_lines: "encoder resolution" = 500.0 "" in 16.0..=10000.0, "lines per motor turn, of four counts each";
    noise_pct: "sensor noise" = 100.0 "%" in 0.0..=10000.0, "scales every noise below";
    bias_pct: "sensor bias" = 100.0 "%" in 0.0..=10000.0, "scales every bias below";
    joint_noise_deg: "joint sensor noise" = 0.03 "deg" in 0.0..=10.0, "RMS";
    joint_bias_deg: "joint sensor bias" = 0.05 "deg" in 0.0..=10.0, "at most";
    accel_noise_g: "accelerometer noise" = 0.004 "g" in 0.0..=1.0, "RMS";
    accel_bias_g: "accelerometer bias" = 0.01 "g" in 0.0..=1.0, "at most";
    imu_gyro_noise_dps: "IMU gyroscope noise" = 0.1 "deg/s" in 0.0..=100.0, "RMS";
    imu_gyro_bias_dps: "IMU gyroscope bias" = 0.5 "deg/s" in 0.0..=100.0, "at most";
    pot_noise_deg: "potentiometer noise" = 0.05 "deg" in 0.0..=10.0, "RMS";
    pot_bias_deg: "potentiometer bias" = 0.1 "deg" in 0.0..=10.0, "at most";
    joint_gyro_noise_dps: "goniometer gyroscope noise" = 0.5 "deg/s" in 0.0..=100.0, "RMS";
    joint_gyro_bias_dps: "goniometer gyroscope bias" = 0.5 "deg/s" in 0.0..=100.0, "at most";
    current_noise_a: "current sensor noise" = 0.02 "A" in 0.0..=5.0, "RMS";
    current_bias_a: "current sensor bias" = 0.02 "A" in 0.0..=5.0, "at most";
    supply_noise_v: "supply sensor noise" = 0.02 "V" in 0.0..=5.0, "RMS";
    supply_bias_v: "supply sensor bias" = 0.03 "V" in 0.0..=5.0, "at most";
    load_noise_pct: "load cell noise" = 0.3 "%" in 0.0..=50.0, "RMS, of body weight";
    load_bias_pct: "load cell bias" = 0.3 "%" in 0.0..=50.0, "at most, of body weight";
}

impl Settings {
    pub fn get(&self, setting: &Setting) -> f64 {
        (setting.get)(self)
    }

    /// A value outside the setting's range makes [`crate::run`] end in an error.
    pub fn set(&mut self, setting: &Setting, value: f64) {
        (setting.set)(self, value);
    }

    pub fn load_share_pct(&self) -> f64 {
        self.load_share_pct
    }

    /// Whether all of the load acts on the knee's own lever arm.
    pub fn load_follows(&self) -> bool {
        self.following_load_pct == 100.0
    }

    pub(crate) fn flaw(&self) -> Option<String> {
        let bad = SETTINGS.iter().find(|it| !(it.lowest..=it.highest).contains(&self.get(it)))?;
        let Setting { name, unit, lowest, highest, .. } = bad;
        Some(format!("the {name} is {}, outside {lowest} to {highest} {unit}", self.get(bad)))
    }
}
