//! The numbers of the three processors, and the named values that describe a file.

use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq)]
pub enum Processor {
    Intel,
    Dec,
    Mips,
}

impl Processor {
    pub fn word(self, bytes: &[u8]) -> u16 {
        let bytes = [bytes[0], bytes[1]];
        if self == Self::Mips { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }
    }

    pub fn float(self, bytes: &[u8]) -> f64 {
        let [a, b, c, d] = [bytes[0], bytes[1], bytes[2], bytes[3]];
        f64::from(match self {
            Self::Intel => f32::from_le_bytes([a, b, c, d]),
            Self::Dec => f32::from_le_bytes([c, d, a, b]) / 4.0,
            Self::Mips => f32::from_be_bytes([a, b, c, d]),
        })
    }

    /// Reads a byte, a signed word or a float, by its length.
    pub fn number(self, bytes: &[u8]) -> f64 {
        match bytes.len() {
            4 => self.float(bytes),
            2 => f64::from(self.word(bytes).cast_signed()),
            _ => f64::from(bytes[0]),
        }
    }
}

struct Parameter<'a> {
    /// Bytes for each element: -1 for text.
    kind: i8,
    dimensions: &'a [u8],
    data: &'a [u8],
}

pub struct Parameters<'a> {
    processor: Processor,
    /// By `GROUP:NAME`.
    by_name: BTreeMap<String, Parameter<'a>>,
}

impl<'a> Parameters<'a> {
    pub fn parse(section: &'a [u8], processor: Processor) -> Option<Self> {
        let (mut groups, mut members) = (BTreeMap::new(), Vec::new());
        let mut rest = section.get(4..)?;
        while let &[length, group, ref entry @ ..] = rest {
            let (length, group) = (length.cast_signed().unsigned_abs(), group.cast_signed());
            if length == 0 || group == 0 {
                break;
            }
            let (name, entry) = entry.split_at_checked(length.into())?;
            let name = String::from_utf8_lossy(name).trim().to_uppercase();
            let (to_next, body) = entry.split_at_checked(2)?;
            if group < 0 {
                groups.insert(group.unsigned_abs(), name);
            } else {
                let &[kind, rank, ref body @ ..] = body else { return None };
                let (dimensions, body) = body.split_at_checked(rank.into())?;
                let kind = Some(kind.cast_signed()).filter(|kind| [-1, 1, 2, 4].contains(kind))?;
                let size = (dimensions.iter())
                    .try_fold(usize::from(kind.unsigned_abs()), |size, &n| {
                        size.checked_mul(n.into())
                    })?;
                let parameter = Parameter { kind, dimensions, data: body.get(..size)? };
                members.push((group.unsigned_abs(), name, parameter));
            }
            rest = match processor.word(to_next) {
                0 => break,
                bytes => entry.get(bytes.into()..).unwrap_or_default(),
            };
        }
        let by_name = members.into_iter().filter_map(|(group, name, parameter)| {
            Some((format!("{}:{name}", groups.get(&group)?), parameter))
        });
        Some(Self { processor, by_name: by_name.collect() })
    }

    /// A list of more than 255 goes on in `NAME2`, `NAME3` and so on.
    fn parts(&self, name: &str) -> impl Iterator<Item = &Parameter<'a>> {
        let more = (2..50).map_while(move |part| self.by_name.get(&format!("{name}{part}")));
        self.by_name.get(name).into_iter().chain(more)
    }

    pub fn numbers(&self, name: &str) -> Vec<f64> {
        let parts = self.parts(name).filter(|part| part.kind > 0);
        let elements = parts.flat_map(|part| part.data.chunks(part.kind.unsigned_abs().into()));
        elements.take(1 << 16).map(|bytes| self.processor.number(bytes)).collect()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    /// A number that cannot be negative, however it is stored.
    pub fn count(&self, name: &str) -> Option<usize> {
        self.number(name).map(|number| unsigned(number) as usize)
    }

    /// The length of a table's first dimension.
    pub fn width(&self, name: &str) -> usize {
        self.by_name.get(name).and_then(|it| it.dimensions.first()).map_or(0, |&width| width.into())
    }

    pub fn texts(&self, name: &str) -> Vec<String> {
        let parts = self.parts(name).filter(|part| part.kind < 0);
        let width = |part: &Parameter| part.dimensions.first().map_or(1, |&width| width.max(1));
        let texts = parts.flat_map(|part| part.data.chunks(width(part).into())).take(1 << 16);
        texts
            .map(|text| String::from_utf8_lossy(text).trim_matches([' ', '\0']).to_owned())
            .collect()
    }

    /// A frame number in two words, for trials of more than 65,535 frames.
    pub fn long(&self, name: &str) -> Option<usize> {
        let [low, high] = self.numbers(name)[..] else { return None };
        Some(unsigned(low) as usize + ((unsigned(high) as usize & 0xffff) << 16))
    }
}

/// Counts are stored in words that the format calls signed.
pub fn unsigned(word: f64) -> f64 {
    if word < 0.0 { word + 65536.0 } else { word.min(f64::from(u32::MAX)) }
}
