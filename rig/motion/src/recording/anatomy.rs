//! What a leg can do. Every reading of a file is held against it: where only another sign is gait,
//! that is taken, and where no leg could move so, or another unit would be gait, the user is asked.

use gaitrig_text::Problem;

use super::signal::{bulk, range};
use super::{Channels, Remarks, swings};
use crate::pose::Channel::{self, *};
use crate::settings::Settings;

/// A knee bends this far in any gait, and hardly ever this far backwards.
pub const CLEAR_FLEXION_DEG: f64 = 25.0;
/// Wide enough for a deep squat, and for a model whose zero is well off.
const KNEE_DEG: (f64, f64) = (-35.0, 170.0);
const HIP_DEG: (f64, f64) = (-70.0, 160.0);
pub const MOST_TRAVEL_DEG: f64 = KNEE_DEG.1 - KNEE_DEG.0;
/// A knee that is never straighter than this was measured as 180 when straight.
const STRAIGHTEST_DEG: f64 = 100.0;
/// The size of any leg's angle in radians.
const MOST_RAD: f64 = 2.7;
/// Of [`flexes_in_swing`]. Level walking gives 0.8 or more.
const CLEAR_AGREEMENT: f64 = 0.5;

const LEGS: [(Channel, Channel); 2] = [(SoundHip, SoundKnee), (RecordedHip, RecordedKnee)];

pub fn knee_range(channels: &Channels) -> Option<(f64, f64)> {
    range(LEGS.iter().filter_map(|(_, knee)| channels.get(knee)).flatten())
}

fn negate(channels: &mut Channels, channel: Channel) {
    channels.get_mut(&channel).into_iter().flatten().for_each(|value| *value = -*value);
}

pub fn negate_knees(channels: &mut Channels) {
    LEGS.iter().for_each(|&(_, knee)| negate(channels, knee));
}

/// Whether these could be a sound leg's degrees, of either sign: a knee that bends one way from
/// about straight, under a hip that swings.
pub fn could_walk(channels: &Channels) -> bool {
    let [Some(hip), Some(knee)] = [SoundHip, SoundKnee].map(|it| bulk(channels.get(&it)?)) else {
        return false;
    };
    let fits = |(lowest, highest): (f64, f64), (least, most): (f64, f64)| {
        [(lowest, highest), (-highest, -lowest)].iter().any(|&(lowest, highest)| {
            (least..CLEAR_FLEXION_DEG + 10.0).contains(&lowest) && highest <= most
        })
    };
    fits(hip, HIP_DEG) && fits(knee, KNEE_DEG) && knee.1 - knee.0 > CLEAR_FLEXION_DEG
}

pub fn ask_unit(doubt: &str, lowest: f64, highest: f64) -> Problem {
    Problem::new(format!("{doubt}: the knee stays between {lowest:.2} and {highest:.2}"))
        .help("give `angle_unit = \"rad\"` or `\"deg\"` in a motion file")
}

/// Makes flexion positive, where the user has not said which way it is. `is_signed` is whether the
/// format says that it is positive.
pub fn settle_signs(
    channels: &mut Channels,
    is_signed: bool,
    rate_hz: f64,
    settings: &Settings,
    remarks: &mut Remarks,
) -> Result<(), Problem> {
    let is_stated = |channel: Channel| match settings.channels.get(&channel) {
        Some(mapping) => mapping.sign.or(mapping.scale).is_some(),
        None => settings.knee_flexion.is_some() && matches!(channel, SoundKnee | RecordedKnee),
    };
    let unstated = LEGS.map(|(_, knee)| Some(knee).filter(|&knee| !is_stated(knee)));
    let bends_back = unstated.map(|knee| {
        let (lowest, highest) = bulk(channels.get(&knee?)?)?;
        let (back, forth) = (lowest < -CLEAR_FLEXION_DEG, highest > CLEAR_FLEXION_DEG);
        (back != forth).then_some(back)
    });
    let mut inferred = Vec::new();
    for (leg, knee) in unstated.into_iter().enumerate() {
        let Some(knee) = knee.filter(|knee| channels.contains_key(knee)) else { continue };
        let is_known = is_signed || settings.channels.contains_key(&knee);
        // A stiff knee is taken to be like the other.
        match bends_back[leg].or(bends_back[1 - leg].filter(|_| !is_known)) {
            None if !is_known => return Err(ask_sign(channels, settings)),
            Some(is_back) if !is_known => inferred.push((knee, is_back)),
            Some(true) => {
                negate(channels, knee);
                remarks.warnings.push(format!(
                    "{} bends backwards as the file has it, so its sign was reversed (`knee_flexion` or `sign` overrides)",
                    knee.name()
                ));
            }
            _ => {}
        }
    }
    inferred.iter().filter(|(_, is_back)| *is_back).for_each(|&(knee, _)| negate(channels, knee));
    if let (Some((lowest, highest)), false) = (knee_range(channels), inferred.is_empty()) {
        let mut words: Vec<_> =
            inferred.iter().map(|it| if it.1 { "negative" } else { "positive" }).collect();
        words.dedup();
        remarks.notes.push(format!(
            "knee flexion is taken to be {}, which bends it from {lowest:.0} to {highest:.0} deg (`knee_flexion` overrides)",
            words.join(" on the sound side and the other's ")
        ));
    }
    for (hip, knee) in LEGS {
        settle_hip(channels, (hip, knee), is_signed, is_stated(hip), rate_hz, remarks);
    }
    Ok(())
}

fn ask_sign(channels: &Channels, settings: &Settings) -> Problem {
    let (lowest, highest) = knee_range(channels).unwrap_or_default();
    if is_like_radians((lowest, highest)) && settings.angle_unit.is_none() {
        return ask_unit("these angles look like radians", lowest, highest);
    }
    Problem::new(format!(
        "it is unclear which way the knee bends: it stays between {lowest:.2} and {highest:.2}"
    ))
    .help("give `knee_flexion = \"positive\"` or `\"negative\"` in a motion file")
}

/// A hip that extends while the knee is bent has the wrong sign, or walks backwards. One that also
/// lies behind the body for the most part has the wrong sign.
fn settle_hip(
    channels: &mut Channels,
    (hip, knee): (Channel, Channel),
    is_signed: bool,
    is_stated: bool,
    rate_hz: f64,
    remarks: &mut Remarks,
) {
    let (Some(hips), Some(knees)) = (channels.get(&hip), channels.get(&knee)) else { return };
    let (Some((lowest, highest)), Some((straight, bent))) = (bulk(hips), bulk(knees)) else {
        return;
    };
    if highest - lowest < CLEAR_FLEXION_DEG / 2.0 || bent - straight < CLEAR_FLEXION_DEG {
        return;
    }
    let (agreement, middle) = (flexes_in_swing(hips, knees, rate_hz), (lowest + highest) / 2.0);
    let is_backwards = agreement < -CLEAR_AGREEMENT;
    let is_reversed = is_backwards && (middle < 0.0 || !is_signed && middle < 5.0)
        || middle < -20.0 && agreement < CLEAR_AGREEMENT / 2.0;
    let name = hip.name();
    if is_reversed && !is_stated {
        negate(channels, hip);
        remarks.warnings.push(format!(
            "{name} swings backwards as the file has it, so its sign was reversed (a mapping's `sign` overrides)"
        ));
    } else if is_backwards {
        remarks.warnings.push(format!(
            "{name} extends while the knee is bent: unless the walk is backwards, see `sign`"
        ));
    }
}

/// The correlation of the knee's angle with the hip's speed.
fn flexes_in_swing(hip_deg: &[f64], knee_deg: &[f64], rate_hz: f64) -> f64 {
    let reach = (0.04 * rate_hz).ceil() as usize;
    let pairs = || {
        let rows = hip_deg.windows(2 * reach + 1).zip(knee_deg.iter().skip(reach));
        rows.map(|(hips, &knee)| [hips[2 * reach] - hips[0], knee])
            .filter(|[a, b]| (a + b).is_finite())
    };
    let means = [0, 1].map(|it| pairs().map(|pair| pair[it]).sum::<f64>() / pairs().count() as f64);
    let product =
        |a: usize, b: usize| pairs().map(|it| (it[a] - means[a]) * (it[b] - means[b])).sum::<f64>();
    product(0, 1) / (product(0, 0) * product(1, 1)).sqrt()
}

fn is_like_radians((lowest, highest): (f64, f64)) -> bool {
    highest.max(-lowest) < MOST_RAD && (highest - lowest).to_degrees() > CLEAR_FLEXION_DEG / 2.0
}

/// Takes channels with no gaps.
pub fn check(channels: &Channels, rate_hz: f64, settings: &Settings) -> Result<(), Problem> {
    for (hip, knee) in LEGS {
        for (channel, (least, most)) in [(knee, KNEE_DEG), (hip, HIP_DEG)] {
            let Some((lowest, highest)) = channels.get(&channel).and_then(|it| bulk(it)) else {
                continue;
            };
            let help = match channel == knee && lowest > STRAIGHTEST_DEG {
                true => "if a straight knee reads 180, map it with `sign = -1` and `offset = 180`",
                false if lowest >= least && highest <= most => continue,
                false => {
                    "flexion is positive, and a straight leg is 0: map it with its `unit`, `sign` and `offset`"
                }
            };
            let name = channel.name();
            let message =
                format!("no leg moves like this: {name} goes from {lowest:.0} to {highest:.0}");
            return Err(Problem::new(message).help(help));
        }
        let is_stated = |channel| {
            let mapping = settings.channels.get(&channel);
            settings.angle_unit.is_some()
                || mapping.is_some_and(|it| it.unit.is_some() || it.scale.is_some())
        };
        if let (Some(hips), Some(knees)) = (channels.get(&hip), channels.get(&knee))
            && is_gait_in_radians([(hips, is_stated(hip)), (knees, is_stated(knee))], rate_hz)
        {
            let [hips, knees] = [hips, knees].map(|values| range(values).unwrap_or_default());
            let doubt = format!(
                "is this leg in radians? Its hip stays between {:.2} and {:.2}",
                hips.0, hips.1
            );
            let problem = ask_unit(&doubt, knees.0, knees.1);
            return Err(problem.note("for one column alone, map it with its `unit`"));
        }
    }
    Ok(())
}

/// Takes a hip and a knee, each with whether the user gave its unit.
fn is_gait_in_radians(leg: [(&Vec<f64>, bool); 2], rate_hz: f64) -> bool {
    let is_small =
        leg.map(|(values, is_stated)| !is_stated && bulk(values).is_some_and(is_like_radians));
    if is_small == [false; 2] {
        return false;
    }
    let [hip, knee] = [0, 1].map(|joint| -> Vec<f64> {
        leg[joint].0.iter().map(|&it| if is_small[joint] { it.to_degrees() } else { it }).collect()
    });
    let Some((lowest, highest)) = bulk(&knee) else { return false };
    let knee: Vec<f64> = knee.iter().map(|it| it * (lowest + highest).signum()).collect();
    let is_brisk = |swing: &swings::Swing| swing.strike_s - swing.toe_off_s < 1.2;
    highest - lowest > CLEAR_FLEXION_DEG
        && swings::from_angles(&hip, &knee, rate_hz).iter().any(is_brisk)
        && (is_small == [true; 2] || flexes_in_swing(&hip, &knee, rate_hz).abs() > CLEAR_AGREEMENT)
}
