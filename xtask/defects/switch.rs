//! Added to the copy of the firmware that holds the defects: which one is on, and what it may ask.

extern crate std;

use std::cell::Cell;
use std::sync::LazyLock;

use gaitrig_link::Sensors;

pub use crate::reference::Activity::{self, *};
pub use crate::supervisor::Fault;
pub use crate::supervisor::State::{self, *};
use crate::telemetry::Report;

/// What has happened since power-on, up to the last tick.
#[derive(Clone, Copy)]
pub struct Past {
    pub uptime_ms: u32,
    pub state: State,
    pub earlier_state: State,
    pub state_ms: u32,
    pub fault: Fault,
    pub activity: Activity,
    pub activity_ms: u32,
    pub activity_changes: u32,
    pub request: Option<Activity>,
    /// Only in the tick after the selector moved.
    pub new_request: Option<Activity>,
    /// Those that have ended.
    pub link_gaps: u32,
    pub lost_frame: bool,
}

const POWER_ON: Past = Past {
    uptime_ms: 0,
    state: Starting,
    earlier_state: Starting,
    state_ms: 0,
    fault: Fault::None,
    activity: Level,
    activity_ms: 0,
    activity_changes: 0,
    request: None,
    new_request: None,
    link_gaps: 0,
    lost_frame: false,
};

static CHOSEN: LazyLock<usize> =
    LazyLock::new(|| std::env::var("GAITRIG_DEFECT").map_or(0, |it| it.parse().unwrap()));

std::thread_local! {
    /// A run stays on one thread.
    static PAST: Cell<Past> = const { Cell::new(POWER_ON) };
}

#[inline]
pub fn strikes(number: usize, when: impl FnOnce(Past) -> bool) -> bool {
    *CHOSEN == number && when(PAST.get())
}

pub fn begin_tick(is_first: bool) {
    if is_first {
        PAST.set(POWER_ON);
    }
}

pub fn end_tick(sensors: Option<&Sensors>, report: &Report) {
    let mut past = PAST.get();
    if report.state != past.state {
        (past.earlier_state, past.state, past.state_ms) = (past.state, report.state, 0);
    }
    if report.gait.activity != past.activity {
        (past.activity, past.activity_ms) = (report.gait.activity, 0);
        past.activity_changes += u32::from(past.uptime_ms > 0);
    }
    let request = sensors.map_or(past.request, |it| Activity::from_selector(it.request));
    past.new_request = request.filter(|_| request != past.request);
    past.link_gaps += u32::from(past.lost_frame && sensors.is_some());
    (past.request, past.lost_frame, past.fault) = (request, sensors.is_none(), report.fault);
    past.uptime_ms += 1;
    past.state_ms += 1;
    past.activity_ms += 1;
    PAST.set(past);
}
