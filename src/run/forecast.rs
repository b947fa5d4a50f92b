//! How long runs will take on a board, where each control period costs a round trip.

use std::time::Duration;

use gaitrig_bench::{Action, Device};
use gaitrig_targets::Latency;
use gaitrig_trace::seconds;

use super::Rig;
use crate::plan::{Case, Point};

pub struct Forecast<'a> {
    rig: &'a Rig,
    latency: Latency,
}

impl<'a> Forecast<'a> {
    /// `None` for a target whose speed is the computer's.
    pub fn on(rig: &'a Rig) -> Option<Self> {
        Some(Self { rig, latency: rig.latency()? })
    }

    pub fn of_cases<'c>(&self, cases: impl IntoIterator<Item = &'c Case>) -> Duration {
        cases.into_iter().flat_map(|case| &case.points).map(|point| self.of_point(point)).sum()
    }

    pub fn of_point(&self, Point { scenario, plan, .. }: &Point) -> Duration {
        let (events, _) = plan.events(None);
        let boots = 1 + events.iter().filter(|it| it.action == Action::PowerCycle).count() as u32;
        let (booting, gait_s) = (self.latency.boot * boots, seconds(plan.ticks));
        let lockstep = booting + self.of_gait(gait_s, plan.stage.device());
        let paced = booting + Duration::from_secs_f64(gait_s);
        lockstep * (1 + plan.rehearsals()) + paced * u32::from(self.rig.is_realtime(scenario))
    }

    /// Of so much gait in lockstep, with no time for resets.
    pub fn of_gait(&self, gait_s: f64, device: &Device) -> Duration {
        let frames = gait_s * device.control_rate_hz;
        Duration::try_from_secs_f64(self.latency.round_trip.as_secs_f64() * frames)
            .unwrap_or(Duration::MAX)
    }

    /// `what` follows "expected duration".
    pub fn sentence(&self, what: &str, duration: Duration) -> String {
        let round_trip_ms = self.latency.round_trip.as_secs_f64() * 1e3;
        format!(
            "expected duration{what}: about {}, at a round trip of {round_trip_ms:.2} ms",
            in_words(duration)
        )
    }
}

fn in_words(duration: Duration) -> String {
    let (seconds, minutes) = (duration.as_secs_f64().ceil(), duration.as_secs().div_ceil(60));
    match minutes {
        ..=2 => format!("{seconds} s"),
        3..60 => format!("{minutes} min"),
        _ => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_is_rounded_up_in_a_unit_that_fits() {
        let words = [0.2, 120.0, 121.0, 3599.0, 9000.0].map(Duration::from_secs_f64).map(in_words);
        assert_eq!(words, ["1 s", "120 s", "3 min", "1 h 0 min", "2 h 30 min"]);
    }
}
