//! Gait events on real shanks, against pressure sensors and the recordings' own labels.

use gaitrig_motion::read_columns;
use gaitrig_trace::Trace;

use crate::rig::{entries, one_leg, onsets, play, recording};

/// An event further than this from the true one was not found.
const REACH_MS: usize = 150;

#[derive(Default)]
struct Tally {
    strides: usize,
    /// Detected minus true, for each stride that got exactly its three events, in their order.
    toe_off_ms: Vec<f64>,
    heel_strike_ms: Vec<f64>,
}

impl Tally {
    /// A stride runs from one true heel strike to the next.
    fn add(&mut self, trace: &Trace, heel_strikes_ms: &[usize], toe_offs_ms: &[usize]) {
        for stride in heel_strikes_ms.windows(2) {
            self.strides += 1;
            let true_toe_off = *toe_offs_ms.iter().rfind(|&&ms| ms < stride[1]).unwrap();
            let span = stride[0] + REACH_MS..stride[1] + REACH_MS;
            let detected = ["toe off", "mid swing", "heel strike"].map(|label| {
                let ticks = entries(trace, "gait event", label).into_iter();
                ticks.filter(|tick| span.contains(tick)).collect::<Vec<_>>()
            });
            if let [[toe_off], [mid_swing], [heel_strike]] = detected.each_ref().map(Vec::as_slice)
                && toe_off.abs_diff(true_toe_off) <= REACH_MS
                && heel_strike.abs_diff(stride[1]) <= REACH_MS
                && (true_toe_off..stride[1]).contains(mid_swing)
            {
                self.toe_off_ms.push(*toe_off as f64 - true_toe_off as f64);
                self.heel_strike_ms.push(*heel_strike as f64 - stride[1] as f64);
            }
        }
    }

    fn judge(&self, name: &str, least_strides: usize) {
        let found = self.toe_off_ms.len();
        println!("{name}: {found} of {} steady strides have their events", self.strides);
        for (event, errors) in
            [("heel strike", &self.heel_strike_ms), ("toe off", &self.toe_off_ms)]
        {
            let mean = errors.iter().sum::<f64>() / found as f64;
            let squares: f64 = errors.iter().map(|error| (error - mean) * (error - mean)).sum();
            let deviation = (squares / (found - 1) as f64).sqrt();
            let mut sizes: Vec<_> = errors.iter().map(|error| error.abs()).collect();
            sizes.sort_by(f64::total_cmp);
            let median = sizes[found / 2];
            println!("{name}, {event}: {mean:.0} ± {deviation:.0} ms, median size {median} ms");
            assert!(median < 80.0);
        }
        assert!(self.strides >= least_strides && found as f64 >= 0.95 * self.strides as f64);
    }
}

fn scaled(indices: Vec<usize>, period_ms: usize) -> Vec<usize> {
    indices.into_iter().map(|index| index * period_ms).collect()
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn events_match_the_pressure_sensors_of_pipino() {
    let mut tally = Tally::default();
    for name in ["pipino/20180403_9.xlsx", "pipino/20180621_1.xlsx"] {
        let channels = "shank_gyro_dps = { column = \"Gyro_read_z_2\", scale = 0.01 }";
        let trace = play(&one_leg(name, 100.0, channels), "hybrid");
        let pressures = read_columns(&recording(name), &["Ext2_1", "Ext1_1"]).unwrap();
        // A sensor is pressed above a quarter of its highest reading.
        let changes = |readings: &[f64], to_pressed: bool| {
            let threshold = readings.iter().copied().fold(0.0, f64::max) / 4.0;
            scaled(onsets(readings.iter().map(|&it| (it > threshold) == to_pressed)), 10)
        };
        let (mut heel_strikes, toe_offs) =
            (changes(&pressures[0], true), changes(&pressures[1], false));
        // Each walk has five; the strides between them leave out the start, and this the stop.
        heel_strikes.truncate(4);
        tally.add(&trace, &heel_strikes, &toe_offs);
    }
    tally.judge("pipino", 6);
}

#[test]
#[ignore = "needs GAITRIG_RECORDINGS"]
fn events_match_the_labels_of_bath() {
    let mut tally = Tally::default();
    for subject in ["AB111", "AB113"] {
        for pace in ["slow", "normal", "fast"] {
            let name = format!("bath/{subject}_{pace}_1.csv");
            let channels =
                "shank_gyro_dps = { column = \"Right_Shank_Gy\", scale = -1.0, unit = \"rad/s\" }";
            let trace = play(&one_leg(&name, 250.0, channels), "hybrid");
            let phases = read_columns(&recording(&name), &["phase"]).unwrap().remove(0);
            let entering = |phase: f64| scaled(onsets(phases.iter().map(|&it| it == phase)), 4);
            tally.add(&trace, &entering(0.0), &entering(4.0));
        }
    }
    tally.judge("bath", 24);
}
