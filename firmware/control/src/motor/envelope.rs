//! The software end stops: how far the knee may be sent, and how fast it may get there.

use crate::numbers::{bound, larger, share, smaller};
use crate::sensing::Travel;

/// What the drive can be trusted to give on the way to an end.
const BRAKING_DPS2: f32 = 2500.0;
/// The wearer's weight flexes the knee, and leaves less to stop it with. As the load rises from
/// that of standing on both feet, the braking and the speed in flexion fall to these.
const LOADED_BRAKING_DPS2: f32 = 675.0;
const LOADED_DPS: f32 = 220.0;
const LOADING_PCT: [f32; 2] = [55.0, 90.0];
/// Slow enough to meet a stop that is not where it should be.
const FEELING_DPS: f32 = 60.0;

#[derive(Clone, Copy, Debug)]
pub struct Envelope {
    pub lowest_deg: f32,
    pub highest_deg: f32,
    pub speed_dps: f32,
    /// The knee has slowed to `landing_dps` by this angle, and goes on at that speed.
    landing_deg: f32,
    landing_dps: f32,
    pub ends_on_the_stop: bool,
}

impl Envelope {
    pub const WALKING: Self = Self {
        lowest_deg: -2.0,
        highest_deg: 100.0,
        speed_dps: 800.0,
        landing_deg: -2.0,
        landing_dps: 0.0,
        ends_on_the_stop: false,
    };

    /// Ends on the hyperextension stop, the only thing in the knee that carries weight unpowered.
    /// The shank can outrun the motor by 70 °/s while it falls through 1.3° of backlash. Any slower,
    /// and a knee at 100° would not be straight within 800 ms. Past straight the wearer's weight
    /// throws it through the backlash, and the further the motor runs ahead, the harder.
    pub const LOCKOUT: Self = Self {
        lowest_deg: -5.0,
        speed_dps: 128.0,
        landing_deg: -1.0,
        landing_dps: 30.0,
        ends_on_the_stop: true,
        ..Self::WALKING
    };

    /// 10° inside the ankle's stops.
    pub const ANKLE: Self =
        Self { lowest_deg: -25.0, highest_deg: 25.0, landing_deg: -25.0, ..Self::WALKING };

    pub fn contain(&self, angle_deg: f32) -> f32 {
        bound(angle_deg, self.lowest_deg, self.highest_deg)
    }

    /// Bounds a speed to one from which the knee can still stop short of either end.
    /// `loads_pct` are the foot's load now, and that which it will have while the knee stops.
    pub fn allow(&self, speed_dps: f32, angle_deg: f32, loads_pct: [f32; 2]) -> f32 {
        let towards = |room_deg: f32, end_dps: f32, braking_dps2: f32| {
            let squared = end_dps * end_dps + 2.0 * braking_dps2 * larger(room_deg, 0.0);
            smaller(libm::sqrtf(squared), self.speed_dps)
        };
        let [now, coming] = loads_pct.map(|pct| share(pct, LOADING_PCT[0], LOADING_PCT[1]));
        let by_load = |loading: f32, free: f32, loaded: f32| free + (loaded - free) * loading;
        let extending_dps = towards(angle_deg - self.landing_deg, self.landing_dps, BRAKING_DPS2);
        let braking_dps2 = by_load(coming, BRAKING_DPS2, LOADED_BRAKING_DPS2);
        let flexing_dps = smaller(
            towards(self.highest_deg - angle_deg, 0.0, braking_dps2),
            by_load(now, Self::WALKING.speed_dps, LOADED_DPS),
        );
        bound(speed_dps, -extending_dps, flexing_dps)
    }

    /// Narrowed to what is known of the stops, in case homing believed a biased joint sensor.
    pub fn within(&self, travel: &Travel) -> Self {
        let highest_deg = self.highest_deg - travel.may_read_low_deg;
        match travel.untried_below_deg.filter(|_| !self.ends_on_the_stop) {
            Some(landing_deg) => {
                Self { highest_deg, landing_deg, landing_dps: FEELING_DPS, ..*self }
            }
            None => Self { highest_deg, ..*self },
        }
    }
}
