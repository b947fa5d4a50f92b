//! Motion files.

use std::path::Path;
use std::sync::Arc;

use gaitrig_text::{Problem, parse_toml};
use serde::Deserialize;

use crate::Motion;
use crate::model::Gait;
use crate::player::{Plan, Segment, Source};

#[derive(Deserialize)]
struct File {
    #[serde(default)]
    repeat: bool,
    segment: Vec<Entry>,
}

#[derive(Deserialize)]
struct Entry {
    gait: String,
    speed_m_s: Option<f64>,
    duration_s: Option<f64>,
    blend_s: Option<f64>,
    stumble_at_s: Option<f64>,
}

pub fn walking(speed_m_s: f64) -> Result<Gait, Problem> {
    match crate::model::SPEEDS_M_S.contains(&speed_m_s) {
        true => Ok(Gait::Walking { speed_m_s }),
        false => Err(Problem::new("walking is modelled from 0.5 to 1.8 m/s")),
    }
}

pub fn read(text: &str, _: &Path) -> Result<Motion, Problem> {
    let file: File = parse_toml(text)?;
    let ticks = |s: Option<f64>| s.map(|s| (s * 1000.0).round() as u32);
    let mut segments = Vec::new();
    for entry in file.segment {
        let source = match entry.gait.as_str() {
            "standing" => Source::Standing,
            "walking" => Source::Gait(walking(entry.speed_m_s.unwrap_or(1.1))?),
            "stair ascent" => Source::Gait(Gait::StairAscent),
            "stair descent" => Source::Gait(Gait::StairDescent),
            _ => return Err(Problem::new("unknown gait")),
        };
        segments.push(Segment {
            source,
            ticks: ticks(entry.duration_s),
            blend_ticks: ticks(entry.blend_s),
            stumble_tick: ticks(entry.stumble_at_s),
        });
    }
    Ok(Motion {
        plan: Arc::new(Plan { segments, repeat_from: file.repeat.then_some(0) }),
        origin: Default::default(),
    })
}
