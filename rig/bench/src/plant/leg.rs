//! The shank and foot as a pendulum on the moving thigh, and the wearer's load on the knee.

use gaitrig_motion::Sample;

use crate::Settings;

const GRAVITY_M_S2: f64 = 9.80665;

#[derive(Clone, Debug)]
pub struct Leg {
    /// About the knee.
    pub inertia_kgm2: f64,
    pub damping_nms_rad: f64,
    weight_nm: f64,
    /// Mass, times its distance from the knee, times the thigh's length.
    coupling_kgm2: f64,
    /// The mass whose moment is the motion's, and the weight that acts on this knee's own lever.
    carried_kg: f64,
    following_n: f64,
    thigh_m: f64,
    shank_m: f64,
    over_centre_rad: f64,
    lever_per_rad: f64,
}

impl Leg {
    pub fn new(settings: &Settings) -> Self {
        let first_moment_kgm = settings.shank_mass_kg * settings.shank_centre_m;
        let carried_kg = settings.wearer_mass_kg * settings.load_share_pct / 100.0;
        let following = settings.following_load_pct / 100.0;
        Self {
            inertia_kgm2: settings.shank_inertia_kgm2 + first_moment_kgm * settings.shank_centre_m,
            damping_nms_rad: settings.knee_damping_nms_rad,
            weight_nm: first_moment_kgm * GRAVITY_M_S2,
            coupling_kgm2: first_moment_kgm * settings.thigh_length_m,
            carried_kg: carried_kg * (1.0 - following),
            following_n: carried_kg * following * GRAVITY_M_S2,
            thigh_m: settings.thigh_length_m,
            shank_m: settings.shank_length_m,
            over_centre_rad: settings.over_centre_deg.to_radians(),
            lever_per_rad: 1.0 / settings.over_centre_span_deg.to_radians(),
        }
    }

    /// Everything that flexes the knee from outside the drive.
    #[inline]
    pub fn torque_nm(&self, knee_rad: f64, body: &Sample) -> f64 {
        let torque_nm = self.swing_nm(knee_rad, body) + self.stance_nm(knee_rad, body);
        if self.following_n > 0.0 {
            torque_nm + self.following_nm(knee_rad, body)
        } else {
            torque_nm
        }
    }

    /// The lower link of a double pendulum whose upper link is driven.
    #[inline]
    fn swing_nm(&self, knee_rad: f64, body: &Sample) -> f64 {
        let [thigh_rad, thigh_rad_s, thigh_rad_s2] =
            [body.recorded_hip_deg, body.thigh_gyro_dps, body.thigh_dps2]
                .map(|it| f64::from(it).to_radians());
        let (sin, cos) = libm::sincosf(knee_rad as f32);
        let carried_rad_s2 =
            thigh_rad_s2 * f64::from(cos) - thigh_rad_s * thigh_rad_s * f64::from(sin);
        let tilt = f64::from(libm::sinf((thigh_rad - knee_rad) as f32));
        self.inertia_kgm2 * thigh_rad_s2
            + self.coupling_kgm2 * carried_rad_s2
            + self.weight_nm * tilt
    }

    /// A flexing moment comes from a load line behind the knee. As the knee hyperextends, its axis
    /// crosses that line, and the same load presses it onto the stop.
    #[inline]
    fn stance_nm(&self, knee_rad: f64, body: &Sample) -> f64 {
        let moment_nm = f64::from(body.knee_moment_nm_kg) * self.carried_kg;
        let lever = ((knee_rad - self.over_centre_rad) * self.lever_per_rad).clamp(-1.0, 1.0);
        if moment_nm > 0.0 { moment_nm * lever } else { moment_nm }
    }

    /// The foot's load acts along the line from hip to ankle, so the further the knee bends away
    /// from that line, the harder it is bent.
    fn following_nm(&self, knee_rad: f64, body: &Sample) -> f64 {
        let Self { thigh_m, shank_m, .. } = *self;
        let (sin, cos) = libm::sincos(knee_rad - self.over_centre_rad);
        let line_m = libm::hypot(thigh_m + shank_m * cos, shank_m * sin).max(f64::EPSILON);
        self.following_n * f64::from(body.foot_load_pct) / 100.0 * thigh_m * shank_m * sin / line_m
    }
}
