//! What each controller does to real wearers, with the load that follows the knee.

use gaitrig_bench::wearer::{HIP_DROP, TOE_CLEARANCE};
use gaitrig_bench::{Device, Setup};
use gaitrig_trace::{MarkerKind, Trace};

use crate::rig::{
    BIOMECHZOO, CAMARGO, GAITALYTICS, SCHREIBER, STANFORD, play_setup, stretches, values,
    with_prosthesis,
};

/// A heading, a controller and a model.
const CONTROLLERS: [(&str, &str, Option<&str>); 5] = [
    ("clme", "clme", None),
    ("clme, one map, no guard", "clme", Some("default-level")),
    ("clme, published", "clme", Some("published")),
    ("hybrid", "hybrid", None),
    ("planner", "planner", None),
];
/// No model was fitted to their level walking, and the stride guard was not tuned on them.
const HELD_OUT: [&str; 5] =
    [STANFORD, CAMARGO, "wpi/subject_05_walk_01.csv", BIOMECHZOO, SCHREIBER];
const OFF_THE_LEVEL: [(&str, &str); 5] = [
    ("leuven/stairdown_markers.trc", "stair descent"),
    ("stratar/stairs_down_DEG.mot", "stair descent"),
    ("leuven/markers_StairUp3.trc", "stair ascent"),
    ("boudali/sub1_Ustairs_canes1.trc", "stair ascent"),
    ("stratar/Ramp_Up_DEG.mot", "level"),
];
/// The strides before and after a steady swing are both this near to the walk's median.
const STEADY_SHARE: f64 = 0.15;

#[derive(Clone, Copy, Default)]
struct Swings {
    clear: usize,
    all: usize,
}

impl Swings {
    fn count(&mut self, clears: bool) {
        (self.clear, self.all) = (self.clear + usize::from(clears), self.all + 1);
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    steady: Swings,
    level: Swings,
    worst_drop_mm: f64,
}

impl Tally {
    fn add(&mut self, trace: &Trace) {
        let toe_offs: Vec<_> = trace.moments(MarkerKind::ToeOff).map(|it| it as usize).collect();
        let mut strides: Vec<_> = toe_offs.windows(2).map(|it| it[1] - it[0]).collect();
        strides.sort_unstable();
        let is_usual = |ticks: usize| {
            (ticks as f64 / strides[strides.len() / 2] as f64 - 1.0).abs() <= STEADY_SHARE
        };
        let clearance_mm = values(trace, TOE_CLEARANCE);
        for swing in stretches(trace, TOE_CLEARANCE) {
            let around = toe_offs.windows(3).find(|it| it[1] == swing.start);
            let clears = clearance_mm[swing].iter().all(|&mm| mm > 0.0);
            self.level.count(clears);
            if around.is_some_and(|it| is_usual(it[1] - it[0]) && is_usual(it[2] - it[1])) {
                self.steady.count(clears);
            }
        }
        self.worst_drop_mm = values(trace, HIP_DROP).into_iter().fold(self.worst_drop_mm, f64::max);
    }

    fn cell(&self) -> String {
        let Self { steady, level, worst_drop_mm } = self;
        let share = match steady.all {
            0 => "–".to_owned(),
            all => format!("{} % of {all}", 100 * steady.clear / all),
        };
        format!("{share} ({}/{}), {worst_drop_mm:.0} mm", level.clear, level.all)
    }
}

/// Prints a row of the table. Each leg of each recording takes the prosthesis in turn.
fn row(heading: &str, names: &[&str], activity: &str) -> [Tally; CONTROLLERS.len()] {
    let following = Device::usual().setting("following load").unwrap();
    let mut tallies = [Tally::default(); CONTROLLERS.len()];
    for motion in
        names.iter().flat_map(|it| ["left", "right"].map(|side| with_prosthesis(it, side)))
    {
        for (tally, (_, controller, model)) in tallies.iter_mut().zip(CONTROLLERS) {
            let mut setup = Setup::new(&motion, motion.ticks().unwrap());
            setup.settings.set(following, 100.0);
            let guard = if model.is_some() { "off" } else { "auto" };
            let choices =
                [("controller", controller), ("activity", activity), ("stride guard", guard)];
            tally.add(&play_setup(setup, &choices, model));
        }
    }
    println!("| {heading} | {} |", tallies.map(|it| it.cell()).join(" | "));
    tallies
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn the_default_controller_clears_nine_in_ten_steady_swings_of_walks_it_never_saw() {
    let folder = |name: &str| format!("`{}`", name.split('/').next().unwrap());
    println!("| recording | {} |", CONTROLLERS.map(|it| it.0).join(" | "));
    for name in [GAITALYTICS].into_iter().chain(HELD_OUT) {
        row(&folder(name), &[name], "level");
    }
    let [default, ..] = row("**all held out**", &HELD_OUT, "level");
    for (name, activity) in OFF_THE_LEVEL {
        row(&format!("{}, {activity}", folder(name)), &[name], activity);
    }
    let Swings { clear, all } = default.steady;
    assert!(all >= 40 && 10 * clear >= 9 * all, "{clear} of {all}");
}
