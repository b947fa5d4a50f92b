//! The shank and foot as a pendulum on the moving thigh, and the wearer's load on the knee.

use gaitrig_motion::Sample;

use super::GRAVITY_M_S2;
use crate::device::{RigFigures, STATED, figures};

figures! {
    KneeFigures {
        extension_stop_deg: "extension stop" "deg" in -30.0..=0.0 = STATED, "mechanical, and 0 or below";
        flexion_stop_deg: "flexion stop" "deg" in 10.0..=160.0 = STATED, "mechanical";
        shank_mass_kg: "shank mass" "kg" in 0.0..=10.0 = STATED, "all that swings below the knee";
        shank_centre_m: "shank centre" "m" in 0.0..=0.6 = Some(0.22), "from the knee to the centre of that mass";
        shank_inertia_kgm2: "shank inertia" "kgm2" in 0.005..=1.0 = Some(0.03), "about that centre";
        damping_nms_rad: "knee damping" "Nms/rad" in 0.0..=50.0 = Some(0.05), "viscous friction in the joint";
        following_load_pct: "following load" "%" in 0.0..=100.0 = Some(0.0), "the part of the knee's moment that comes from the foot load and this knee's own lever arm, in place of the motion's";
        over_centre_deg: "over-centre angle" "deg" in -20.0..=20.0 = Some(-1.0), "below this angle a flexing load extends the knee";
        over_centre_span_deg: "over-centre span" "deg" in 1.0..=30.0 = Some(4.0), "how far from that angle the load acts in full";
    }
}

#[derive(Clone, Debug)]
pub struct Shank {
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

impl Shank {
    pub fn new(knee: &KneeFigures, rig: &RigFigures) -> Self {
        let first_moment_kgm = knee.shank_mass_kg * knee.shank_centre_m;
        let carried_kg = rig.wearer_mass_kg * rig.load_share_pct / 100.0;
        let following = knee.following_load_pct / 100.0;
        Self {
            inertia_kgm2: knee.shank_inertia_kgm2 + first_moment_kgm * knee.shank_centre_m,
            damping_nms_rad: knee.damping_nms_rad,
            weight_nm: first_moment_kgm * GRAVITY_M_S2,
            coupling_kgm2: first_moment_kgm * rig.thigh_length_m,
            carried_kg: carried_kg * (1.0 - following),
            following_n: carried_kg * following * GRAVITY_M_S2,
            thigh_m: rig.thigh_length_m,
            shank_m: rig.shank_length_m,
            over_centre_rad: knee.over_centre_deg.to_radians(),
            lever_per_rad: 1.0 / knee.over_centre_span_deg.to_radians(),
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
