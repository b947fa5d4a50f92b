//! The columns that come in threes, X, Y and Z: markers, and angles about three axes.

use std::collections::BTreeMap;

use gaitrig_text::Problem;

use super::signal::range;
use crate::names::{NAMES, side_called, spellings};
use crate::settings::Side;
use crate::table::{Column, Table, key};

pub const AXES: [char; 3] = ['X', 'Y', 'Z'];

/// The names of the points that a file has values for.
#[derive(Default)]
pub struct Points<'a> {
    by_key: BTreeMap<String, &'a str>,
}

impl<'a> Points<'a> {
    /// By the prefix that is taken off their names: none, or a subject's such as Qualisys's `Ann_`.
    pub fn of(table: &'a Table) -> BTreeMap<&'a str, Self> {
        let seen = || table.columns.iter().filter(|column| range(&column.values).is_some());
        let labels = seen().map(Column::label).chain(seen().filter_map(|it| it.alias.as_deref()));
        let names = labels.filter_map(|label| label.strip_suffix(['X', 'x']));
        let mut all = BTreeMap::from([("", Self::default())]);
        for name in names.map(|name| name.trim_end_matches(['.', '_', ' ', '-'])) {
            let split = name.split_once('_').filter(|(prefix, _)| side_called(prefix).is_none());
            for (prefix, rest) in [("", name)].into_iter().chain(split) {
                let rest = key(rest);
                let bare = NAMES.markers.endings.iter().find_map(|it| rest.strip_suffix(&key(it)));
                let by_key = &mut all.entry(prefix).or_default().by_key;
                if let Some(bare) = bare {
                    by_key.entry(bare.to_owned()).or_insert(name);
                }
                by_key.insert(rest, name);
            }
        }
        all
    }

    pub fn sided(&self, names: &[String], side: Side) -> Option<&'a str> {
        spellings(names, side).iter().find_map(|spelling| self.by_key.get(spelling)).copied()
    }

    pub fn central(&self, names: &[String]) -> Option<&'a str> {
        names.iter().find_map(|name| self.by_key.get(&key(name))).copied()
    }
}

pub fn columns<'a>(table: &'a Table, point: &str) -> Result<[&'a Column; 3], Problem> {
    let [x, y, z] = AXES.map(|axis| table.require(&format!("{point}.{axis}")));
    Ok([x?, y?, z?])
}
