//! What labs call their markers, angles and events. The names themselves are in `names.toml`.

use std::sync::LazyLock;

use serde::Deserialize;

use crate::settings::Side;
use crate::table::key;

pub static NAMES: LazyLock<Names> =
    LazyLock::new(|| toml::from_str(include_str!("names.toml")).expect("names.toml is valid"));

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Names {
    sides: Sides,
    pub markers: MarkerNames,
    pub angles: Vec<AngleNames>,
    pub events: EventNames,
    pub mass: MassNames,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sides {
    left: Vec<String>,
    right: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MarkerNames {
    pub hip: Vec<String>,
    pub knee: Vec<String>,
    pub ankle: Vec<String>,
    pub heel: Vec<String>,
    pub toe: Vec<String>,
    pub pelvis_front: Vec<String>,
    pub pelvis_back: Vec<String>,
    pub sacrum: Vec<String>,
    pub other_hip: Vec<String>,
    pub endings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AngleNames {
    pub hip: Vec<String>,
    pub knee: Vec<String>,
    pub ankle: Vec<String>,
    pub unit: Option<String>,
    #[serde(default)]
    pub is_signed: bool,
    pub axis: Option<char>,
    #[serde(default)]
    pub may_be_markers: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EventNames {
    pub strike: Vec<String>,
    pub off: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MassNames {
    pub parameters: Vec<String>,
    pub labels: Vec<String>,
}

fn words(side: Side) -> &'static [String] {
    if side == Side::Left { &NAMES.sides.left } else { &NAMES.sides.right }
}

/// The side that a word such as `Left` names.
pub fn side_called(word: &str) -> Option<Side> {
    Side::BOTH.into_iter().find(|&side| words(side).iter().any(|own| key(own) == key(word)))
}

/// The [`key`] of each way to write `names` for one leg, the preferred first.
pub fn spellings(names: &[String], side: Side) -> Vec<String> {
    let ways = names.iter().flat_map(|name| match name.contains('*') {
        true => vec![name.clone()],
        false => vec![format!("*{name}"), format!("{name}*")],
    });
    ways.flat_map(|way| words(side).iter().map(move |word| key(&way.replace('*', word)))).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn no_spelling_has_two_meanings() {
        let MarkerNames {
            hip, knee, ankle, heel, toe, pelvis_front, pelvis_back, other_hip, ..
        } = &NAMES.markers;
        let markers = [hip, knee, ankle, heel, toe, pelvis_front, pelvis_back, other_hip];
        for lists in [&markers[..], &[&NAMES.events.strike, &NAMES.events.off]] {
            let mut meanings = BTreeMap::new();
            for (list, names) in lists.iter().enumerate() {
                for side in Side::BOTH {
                    for spelling in spellings(names, side) {
                        let first = *meanings.entry(spelling.clone()).or_insert((list, side));
                        assert_eq!(first, (list, side), "{spelling}");
                    }
                }
            }
        }
    }
}
