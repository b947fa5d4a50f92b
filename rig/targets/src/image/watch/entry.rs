//! DWARF's entries. Each read of one spends from a budget, so damage that makes a ring ends too.

use std::cell::Cell;

use addr2line::gimli::{self, AttributeValue, DwAt, DwTag, EndianSlice, LittleEndian, UnitOffset};
use object::elf::SHF_COMPRESSED;
use object::read::elf::SectionHeader;
use object::{Object, ObjectSection};

use crate::image::Elf;

pub type Bytes<'a> = EndianSlice<'a, LittleEndian>;
pub type Value<'a> = AttributeValue<Bytes<'a>>;

/// For one path. A struct of a thousand fields takes a few thousand.
const BUDGET_ENTRIES: u32 = 200_000;
/// Typedefs and qualifiers around a type, or declarations behind a definition.
const LONGEST_CHAIN: usize = 64;

pub fn damaged(reason: impl std::fmt::Display) -> String {
    format!("the image's debug information is damaged ({reason}): build it again")
}

/// Where an entry is: the index of its unit, and its offset there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Id(pub usize, pub UnitOffset);

pub struct Debug<'a> {
    pub dwarf: gimli::Dwarf<Bytes<'a>>,
    /// In the order of their offsets.
    pub units: Vec<gimli::Unit<Bytes<'a>>>,
    budget: Cell<u32>,
}

impl<'a> Debug<'a> {
    pub fn of(elf: &Elf<'a>) -> Result<Self, String> {
        let dwarf = gimli::Dwarf::load(|id| {
            let Some(section) = elf.section_by_name(id.name()) else {
                return Ok(Bytes::new(&[], LittleEndian));
            };
            if section.elf_section_header().sh_flags(elf.endian()) & SHF_COMPRESSED != 0 {
                return Err(
                    "the image's debug information is compressed: link without `-gz`".into()
                );
            }
            Ok::<_, String>(Bytes::new(section.data().map_err(damaged)?, LittleEndian))
        })?;
        let (mut headers, mut units) = (dwarf.units(), Vec::new());
        while let Some(header) = headers.next().map_err(damaged)? {
            units.push(dwarf.unit(header).map_err(damaged)?);
        }
        Ok(Self { dwarf, units, budget: Cell::new(BUDGET_ENTRIES) })
    }

    pub fn renew_budget(&self) {
        self.budget.set(BUDGET_ENTRIES);
    }

    fn spend(&self) -> Result<(), String> {
        let left = self.budget.get().checked_sub(1).ok_or_else(|| damaged("a type never ends"))?;
        self.budget.set(left);
        Ok(())
    }

    pub fn entry(&self, Id(unit, offset): Id) -> Result<Entry<'_, 'a>, String> {
        self.spend()?;
        Ok(Entry { debug: self, unit, raw: self.units[unit].entry(offset).map_err(damaged)? })
    }
}

#[derive(Clone)]
pub struct Entry<'d, 'a> {
    pub debug: &'d Debug<'a>,
    pub unit: usize,
    pub raw: gimli::DebuggingInformationEntry<Bytes<'a>>,
}

impl<'a> Entry<'_, 'a> {
    pub fn tag(&self) -> DwTag {
        self.raw.tag()
    }

    pub fn value(&self, attribute: DwAt) -> Option<Value<'a>> {
        self.raw.attr_value(attribute)
    }

    pub fn number(&self, attribute: DwAt) -> Option<u64> {
        self.raw.attr(attribute)?.udata_value()
    }

    /// Empty if it has none.
    pub fn name(&self) -> String {
        let Debug { dwarf, units, .. } = self.debug;
        let name = self.value(gimli::DW_AT_name);
        let name = name.and_then(|name| dwarf.attr_string(&units[self.unit], name).ok());
        name.map_or(String::new(), |name| name.to_string_lossy().into_owned())
    }

    /// The entry that an attribute refers to.
    pub fn linked(&self, attribute: DwAt) -> Result<Option<Self>, String> {
        let units = &self.debug.units;
        let id = match self.value(attribute) {
            None => return Ok(None),
            Some(Value::UnitRef(offset)) => Some(Id(self.unit, offset)),
            Some(Value::DebugInfoRef(offset)) => {
                let after = units.partition_point(|it| it.header.offset().0 <= offset.0);
                let unit = after.checked_sub(1);
                unit.and_then(|unit| Some(Id(unit, offset.to_unit_offset(&units[unit].header)?)))
            }
            Some(Value::DebugTypesRef(_)) => {
                return Err(
                    "its type is in a unit of its own: build without `-fdebug-types-section`"
                        .into(),
                );
            }
            Some(_) => None,
        };
        self.debug.entry(id.ok_or_else(|| damaged("a reference leads nowhere"))?).map(Some)
    }

    /// Itself or, if it lacks the attribute, the declaration behind it that has it.
    pub fn having(&self, attribute: DwAt) -> Result<Self, String> {
        let mut entry = self.clone();
        for _ in 0..LONGEST_CHAIN {
            if entry.raw.has_attr(attribute) {
                break;
            }
            let origin = entry.linked(gimli::DW_AT_abstract_origin)?;
            match entry.linked(gimli::DW_AT_specification)?.or(origin) {
                Some(declaration) => entry = declaration,
                None => break,
            }
        }
        Ok(entry)
    }

    /// Its type, less typedefs and qualifiers.
    pub fn type_(&self) -> Result<Self, String> {
        let mut entry = self.having(gimli::DW_AT_type)?;
        for _ in 0..LONGEST_CHAIN {
            entry = entry.linked(gimli::DW_AT_type)?.ok_or(
                "the debug information gives it no type: build with `-g`, or `debug = true` in Cargo's profile",
            )?;
            match entry.tag() {
                gimli::DW_TAG_typedef
                | gimli::DW_TAG_volatile_type
                | gimli::DW_TAG_const_type
                | gimli::DW_TAG_atomic_type
                | gimli::DW_TAG_restrict_type => {}
                _ => return Ok(entry),
            }
        }
        Err(damaged("a type is its own name"))
    }

    pub fn children(&self, tag: DwTag) -> Result<Vec<Self>, String> {
        let unit = &self.debug.units[self.unit];
        let mut cursor = unit.entries_at_offset(self.raw.offset()).map_err(damaged)?;
        cursor.next_dfs().map_err(damaged)?;
        let mut children = Vec::new();
        while let Some(raw) = cursor.next_dfs().map_err(damaged)?.filter(|it| it.depth() > 0) {
            self.debug.spend()?;
            if raw.depth() == 1 && raw.tag() == tag {
                children.push(Self { raw: raw.clone(), ..*self });
            }
        }
        Ok(children)
    }
}
