//! Motion files: segments, each a modelled gait or a recording, to a plan that can be played.

use std::ops::RangeInclusive;
use std::sync::Arc;

use gaitrig_text::{Format, Problem};
use serde::Deserialize;
use toml::Spanned;

use crate::model::{Gait, SPEEDS_M_S};
use crate::motion::{Motion, Origin};
use crate::player::{Plan, Segment, Source};
use crate::pose::TICKS_PER_S;
use crate::recording::{Finder, Recording};
use crate::settings::{GaitName, Place, Repeat, Settings};
use crate::store::Remote;
use crate::table::MAX_ROWS;

const FORMAT: Format = Format::up_to(1);
const MAX_SEGMENTS: usize = 10_000;
const MAX_S: f64 = 86_400.0;
const USUAL_SPEED_M_S: f64 = 1.1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MotionFile {
    #[serde(rename = "format")]
    _format: i64,
    #[serde(default)]
    repeat: bool,
    #[serde(default)]
    segment: Vec<Spanned<Settings>>,
}

impl MotionFile {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let file: Self = FORMAT.parse_toml(text)?;
        if file.segment.is_empty() {
            return Err(Problem::new("this motion has no segment")
                .help("add `[[segment]]`, with a `gait` or a `recording`"));
        }
        for (index, segment) in file.segment.iter().enumerate() {
            let is_last = index + 1 == file.segment.len() && !file.repeat;
            check(segment.get_ref(), is_last)
                .map_err(|problem| problem.at_span(text, segment.span()))?;
        }
        Ok(file)
    }

    /// The settings of a file that only maps one recording.
    pub fn only_recording(&self) -> Option<&Settings> {
        let [segment] = &self.segment[..] else { return None };
        Some(segment.get_ref()).filter(|settings| settings.recording.is_some())
    }

    pub fn remotes(&self) -> Vec<Remote> {
        self.segment.iter().flat_map(|segment| segment.get_ref().remotes()).cloned().collect()
    }

    pub fn motion(&self, finder: Finder) -> Result<Motion, Problem> {
        build(self.segment.iter().map(Spanned::get_ref), self.repeat, finder)
    }
}

fn check(settings: &Settings, is_last: bool) -> Result<(), Problem> {
    let &Settings { gait, speed_m_s, duration_s, stumble_at_s, blend_s, .. } = settings;
    let modelled =
        Settings { gait, speed_m_s, duration_s, stumble_at_s, blend_s, ..Settings::default() };
    let refuse = |message: &str, help: &str| Err(Problem::new(message).help(help));
    match (gait, &settings.recording) {
        (None, None) | (Some(_), Some(_)) => {
            return refuse(
                "a segment is either a gait or a recording",
                "give one of `gait` and `recording`",
            );
        }
        (Some(_), None) if modelled != *settings => {
            let help = "keep only `speed_m_s`, `duration_s`, `blend_s` and `stumble_at_s`";
            return refuse("this gait has a setting that is for recordings", help);
        }
        (None, Some(_)) if speed_m_s.or(duration_s).or(stumble_at_s).is_some() => {
            let help = "a recording's length is set by `from_s`, `to_s` and `repeat`";
            return refuse("this recording has a setting that is for modelled gaits", help);
        }
        (Some(gait), _) if gait != GaitName::Walking && speed_m_s.or(stumble_at_s).is_some() => {
            return refuse(
                "only walking has a speed or a stumble",
                "remove `speed_m_s` and `stumble_at_s`",
            );
        }
        _ => {}
    }
    if settings.markers.as_ref().is_some_and(|it| it.foot.is_some() && it.recorded.is_none()) {
        return refuse("the `foot` is the recorded leg's", "name its `recorded` markers too");
    }
    let is_forever = matches!(settings.repeat, Some(Repeat::Forever(_)));
    if (is_forever || gait.is_some() && duration_s.is_none()) && !is_last {
        let help = "give it a `duration_s`, or a number for `repeat`";
        return refuse("this segment never ends, so nothing can follow it", help);
    }
    let times = match settings.repeat {
        Some(Repeat::Times(times)) => Some(f64::from(times)),
        _ => None,
    };
    let length_s = duration_s.unwrap_or(MAX_S);
    within("speed_m_s", speed_m_s, SPEEDS_M_S)?;
    within("duration_s", duration_s, 0.1..=MAX_S)?;
    within("blend_s", blend_s, 0.1..=length_s)?;
    within("stumble_at_s", stumble_at_s, 0.0..=length_s)?;
    within("repeat", times, 1.0..=MAX_SEGMENTS as f64)?;
    within("from_s", settings.from_s, 0.0..=MAX_S)?;
    within("to_s", settings.to_s, settings.from_s.unwrap_or(0.0)..=MAX_S)?;
    within("max_gap_s", settings.max_gap_s, 0.0..=2.0)?;
    within("body_mass_kg", settings.body_mass_kg, 5.0..=400.0)
}

fn within(name: &str, value: Option<f64>, range: RangeInclusive<f64>) -> Result<(), Problem> {
    match value.filter(|value| !range.contains(value)) {
        None => Ok(()),
        Some(value) => Err(Problem::new(format!("`{name}` cannot be {value}")).help(format!(
            "give a number from {} to {}",
            range.start(),
            range.end()
        ))),
    }
}

/// Takes settings that have been checked.
pub fn build<'a>(
    all_settings: impl IntoIterator<Item = &'a Settings>,
    repeat: bool,
    finder: Finder,
) -> Result<Motion, Problem> {
    let ticks = |time_s: Option<f64>| time_s.map(|time_s| (time_s * TICKS_PER_S).round() as u32);
    let mut plan = Plan { segments: Vec::new(), repeat_from: repeat.then_some(0) };
    let (mut origin, mut rows) = (Origin::default(), 0);
    for settings in all_settings {
        let segment = |source, length| Segment {
            source,
            ticks: length,
            blend_ticks: ticks(settings.blend_s),
            stumble_tick: ticks(settings.stumble_at_s),
        };
        if let Some(gait) = settings.gait {
            plan.segments
                .push(segment(source(gait, settings.speed_m_s), ticks(settings.duration_s)));
        } else {
            let recording = Recording::load(settings, finder)?;
            origin
                .add(&recording, &settings.recording.as_ref().map(Place::name).unwrap_or_default());
            for remote in settings.remotes() {
                origin.remotes.insert(finder.store.find(remote)?, remote.clone());
            }
            rows += recording.rows();
            let clip = Arc::new(recording.clip());
            let part = |length| segment(Source::Clip(clip.clone()), Some(length));
            match settings.repeat.unwrap_or(Repeat::Times(1)) {
                Repeat::Times(1) => plan.segments.push(part(clip.ticks())),
                Repeat::Times(times) => {
                    plan.segments.extend(vec![part(clip.loop_ticks()); times as usize - 1]);
                    plan.segments.push(part(clip.ticks()));
                }
                Repeat::Forever(_) => {
                    plan.repeat_from = Some(plan.segments.len());
                    plan.segments.push(part(clip.loop_ticks()));
                }
            }
        }
        let is_long = |ticks: u64| ticks as f64 > MAX_S * TICKS_PER_S;
        if plan.segments.len() > MAX_SEGMENTS
            || rows > 2 * MAX_ROWS
            || plan.ticks().is_some_and(is_long)
        {
            let limits =
                format!("{MAX_SEGMENTS} segments, {MAX_S} s or {} recorded rows", 2 * MAX_ROWS);
            return Err(Problem::new(format!("this motion is over the limit of {limits}"))
                .help("shorten it; `repeat = true` at the top plays it again and again"));
        }
    }
    Ok(Motion { plan: Arc::new(plan), origin })
}

fn source(gait: GaitName, speed_m_s: Option<f64>) -> Source {
    match gait {
        GaitName::Standing => Source::Standing,
        GaitName::Walking => {
            Source::Gait(Gait::Walking { speed_m_s: speed_m_s.unwrap_or(USUAL_SPEED_M_S) })
        }
        GaitName::StairAscent => Source::Gait(Gait::StairAscent),
        GaitName::StairDescent => Source::Gait(Gait::StairDescent),
    }
}
