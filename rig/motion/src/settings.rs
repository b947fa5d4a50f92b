//! What a `[[segment]]` of a motion file may say.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;
use std::path::PathBuf;

use gaitrig_text::did_you_mean;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::pose::Channel;
use crate::store::Remote;
use crate::table::key;

/// Reads one of a few words, in any letter case.
fn choose<'de, D: Deserializer<'de>, T: Copy>(
    from: D,
    choices: &[(&str, T)],
) -> Result<T, D::Error> {
    let word = String::deserialize(from)?;
    let choice = choices.iter().find(|(name, _)| {
        key(name) == key(&word) && name.starts_with('-') == word.starts_with('-')
    });
    choice.map(|&(_, choice)| choice).ok_or_else(|| {
        let help = did_you_mean(&word, choices.iter().map(|&(name, _)| name));
        D::Error::custom(format!("\"{word}\" is not known here; {help}"))
    })
}

macro_rules! words {
    ($name:ident { $($variant:ident = $word:literal),* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name { $($variant),* }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                choose(from, &[$(($word, Self::$variant)),*])
            }
        }
    };
}

words!(GaitName { Standing = "standing", Walking = "walking", StairAscent = "stair ascent", StairDescent = "stair descent" });
words!(Side { Left = "left", Right = "right" });
words!(SoundLeg { Recorded = "recorded", Absent = "absent" });
words!(AngleUnit { Deg = "deg", Rad = "rad" });
words!(Sign { Positive = "positive", Negative = "negative" });
words!(Axis { X = "x", Y = "y", Z = "z", MinusX = "-x", MinusY = "-y", MinusZ = "-z" });
words!(Forever { Forever = "forever" });

impl Side {
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub fn other(self) -> Self {
        if self == Self::Left { Self::Right } else { Self::Left }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Left { "left" } else { "right" }
    }

    pub fn letter(self) -> &'static str {
        &self.name()[..1]
    }
}

impl<'de> Deserialize<'de> for Channel {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        choose(from, &Self::ALL.map(|channel| (channel.name(), channel)))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub blend_s: Option<f64>,

    pub gait: Option<GaitName>,
    pub speed_m_s: Option<f64>,
    pub duration_s: Option<f64>,
    pub stumble_at_s: Option<f64>,

    pub recording: Option<Place>,
    pub sheet: Option<String>,
    pub subject: Option<String>,
    pub rate_hz: Option<f64>,
    #[serde(default, deserialize_with = "optional_mapping")]
    pub time: Option<Mapping>,
    pub from_s: Option<f64>,
    pub to_s: Option<f64>,
    pub max_gap_s: Option<f64>,
    pub repeat: Option<Repeat>,
    pub sound_side: Option<Side>,
    pub sound_leg: Option<SoundLeg>,
    pub angle_unit: Option<AngleUnit>,
    pub knee_flexion: Option<Sign>,
    pub up_axis: Option<Axis>,
    pub body_mass_kg: Option<f64>,
    pub markers: Option<Markers>,
    #[serde(default, deserialize_with = "mappings")]
    pub channels: BTreeMap<Channel, Mapping>,
}

impl Settings {
    /// The files that it names by address.
    pub fn remotes(&self) -> impl Iterator<Item = &Remote> {
        let places = self.recording.iter().chain(self.channels.values().flat_map(|it| &it.file));
        places
            .filter_map(|place| if let Place::Remote(remote) = place { Some(remote) } else { None })
    }
}

/// Where a recording is.
#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    /// From the motion file's folder.
    Path(PathBuf),
    Remote(Remote),
}

impl Place {
    /// The same wherever the file was found.
    pub fn name(&self) -> String {
        match self {
            Self::Path(path) => {
                path.to_string_lossy().rsplit(['/', '\\']).next().unwrap_or_default().to_owned()
            }
            Self::Remote(remote) => remote.name(),
        }
    }
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        match text_or_table(from, "a path, or { url = \"…\", sha256 = \"…\" }")? {
            TextOrTable::Text(path)
                if ["https://", "http://"].iter().any(|it| path.starts_with(it)) =>
            {
                Err(D::Error::custom("an address needs its hash: { url = \"…\", sha256 = \"…\" }"))
            }
            TextOrTable::Text(path) => Ok(Self::Path(path.into())),
            TextOrTable::Table(remote) => Ok(Self::Remote(remote)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "expected a number of times, or \"forever\"")]
pub enum Repeat {
    Times(u32),
    Forever(Forever),
}

/// The markers at the hip, the knee and the ankle.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Markers {
    pub sound: [String; 3],
    pub recorded: Option<[String; 3]>,
    /// The recorded side's heel and toe.
    pub foot: Option<[String; 2]>,
}

/// A channel is `column × sign × scale + offset`, in `unit`.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mapping {
    pub column: Columns,
    pub unit: Option<String>,
    pub sign: Option<f64>,
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    /// Another file than the segment's, which started at the same moment.
    pub file: Option<Place>,
}

impl Mapping {
    pub fn named(name: &str) -> Self {
        let column = Columns::Name(name.to_owned());
        Self { column, unit: None, sign: None, scale: None, offset: None, file: None }
    }

    pub fn with_unit(self, unit: Option<&str>) -> Self {
        Self { unit: unit.map(str::to_owned), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged, expecting = "expected a column's name, its number from 1, or names to add up")]
pub enum Columns {
    Name(String),
    Number(usize),
    Sum(Vec<String>),
}

enum TextOrTable<T> {
    Text(String),
    Table(T),
}

/// An untagged enum would hide what is wrong inside a table.
fn text_or_table<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    from: D,
    expected: &'static str,
) -> Result<TextOrTable<T>, D::Error> {
    struct Either<T>(&'static str, PhantomData<T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Either<T> {
        type Value = TextOrTable<T>;

        fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str(self.0)
        }

        fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
            Ok(TextOrTable::Text(text.to_owned()))
        }

        fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
            T::deserialize(MapAccessDeserializer::new(table)).map(TextOrTable::Table)
        }
    }
    from.deserialize_any(Either(expected, PhantomData))
}

/// A mapping, or just its column's name.
struct Shorthand(Mapping);

impl<'de> Deserialize<'de> for Shorthand {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let expected = "a column's name, or a table such as { column = 2, unit = \"rad\" }";
        Ok(Self(match text_or_table(from, expected)? {
            TextOrTable::Text(name) => Mapping::named(&name),
            TextOrTable::Table(mapping) => mapping,
        }))
    }
}

fn optional_mapping<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Mapping>, D::Error> {
    Ok(Some(Shorthand::deserialize(from)?.0))
}

fn mappings<'de, D: Deserializer<'de>>(from: D) -> Result<BTreeMap<Channel, Mapping>, D::Error> {
    let mappings = BTreeMap::<Channel, Shorthand>::deserialize(from)?;
    Ok(mappings.into_iter().map(|(channel, mapping)| (channel, mapping.0)).collect())
}
