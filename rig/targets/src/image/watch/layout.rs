//! Walks a static's type along a path, to the bits that hold a number.
//!
//! A *wrapper* is looked through: a struct or a union with one field that takes room, such as
//! `Cell`, `Mutex`, `MaybeUninit` and the atomics, and also `RefCell` and `Option`.

use addr2line::gimli::{self, DwAt};
use gaitrig_text::closest;

use super::entry::{Entry, Value, damaged};
use super::list;
use super::path::Step;
use super::variable::{Bits, Choice, Kind, Variable};

/// Wrappers with bookkeeping beside their content, and the content's field.
const CELLS: [(&str, &str); 3] =
    [("RefCell<", "value"), ("StaticCell<", "val"), ("ConstStaticCell<", "val")];
const DEEPEST_NESTING: usize = 64;

/// Some of a static.
#[derive(Clone)]
pub struct Part<'d, 'a> {
    /// As the user wrote it.
    path: String,
    type_: Entry<'d, 'a>,
    /// How many of a C array's dimensions have been indexed.
    indexed: usize,
    /// From the static's start.
    first_bit: u64,
    /// Of a bit field.
    bits: Option<u64>,
    /// The variants of Rust enums that it lies in.
    variants: Vec<(Bits, Choice)>,
}

fn too_large() -> String {
    damaged("a type is larger than any memory")
}

impl<'d, 'a> Part<'d, 'a> {
    pub fn of(variable: &Entry<'d, 'a>, name: &str) -> Result<Self, String> {
        let (path, type_) = (name.to_owned(), variable.type_()?);
        Ok(Self { path, type_, indexed: 0, first_bit: 0, bits: None, variants: Vec::new() })
    }

    pub fn step(self, step: Step) -> Result<Self, String> {
        let mut part = self;
        for _ in 0..DEEPEST_NESTING {
            let (found, written) = match step {
                Step::Field(name) => (part.field(name)?, format!(".{name}")),
                Step::Index(index) => (part.element(index)?, format!("[{index}]")),
            };
            match (found, part.content()?) {
                (Some(found), _) => return Ok(Self { path: part.path + &written, ..found }),
                (None, Some(content)) if content.has_parts() => part = content,
                (None, _) => return Err(part.lacks(step)?),
            }
        }
        Err(damaged("a type holds itself"))
    }

    /// Its places are still counted from the static's start.
    pub fn into_variable(self) -> Result<Variable, String> {
        let (mut part, mut elements, mut stride_bits) = (self, 1_u64, 0);
        go_inwards(|| {
            if let Some((length, first, own_stride_bits)) = part.array()? {
                let own_bits = length.checked_mul(own_stride_bits).ok_or_else(too_large)?;
                if elements > 1 && own_bits != stride_bits || length == 0 {
                    return Err(format!("\"{}\" is no plain array: name one element", part.path));
                }
                elements = elements.checked_mul(length).ok_or_else(too_large)?;
                (part, stride_bits) = (first, own_stride_bits);
                return Ok(true);
            }
            let Some(content) = part.content()? else { return Ok(false) };
            if elements > 1 && content.variants.len() > part.variants.len() {
                return Err(format!("\"{}\" is an array of options: name one element", part.path));
            }
            part = content;
            Ok(true)
        })?;
        let (bits, kind, labels) = part.number()?;
        Variable::new(bits, kind, labels, (elements, stride_bits), part.variants)
    }

    fn has_parts(&self) -> bool {
        !matches!(self.type_.tag(), gimli::DW_TAG_base_type | gimli::DW_TAG_enumeration_type)
    }

    fn at(&self, type_: Entry<'d, 'a>, offset_bits: u64) -> Result<Self, String> {
        let first_bit = self.first_bit.checked_add(offset_bits).ok_or_else(too_large)?;
        Ok(Self { type_, first_bit, indexed: 0, bits: None, ..self.clone() })
    }

    fn member(&self, member: &Entry<'d, 'a>) -> Result<Self, String> {
        let (type_, bits) = (member.type_()?, member.number(gimli::DW_AT_bit_size));
        let offset_bytes = match member.value(gimli::DW_AT_data_member_location) {
            None => Some(0),
            // As DWARF 2 writes it.
            Some(Value::Exprloc(expression)) => {
                let encoding = member.debug.units[member.unit].encoding();
                match expression.operations(encoding).next() {
                    Ok(Some(gimli::Operation::PlusConstant { value })) => Some(value),
                    _ => None,
                }
            }
            Some(value) => value.udata_value(),
        };
        let offset_bytes = offset_bytes
            .ok_or_else(|| format!("a field of \"{}\" has no fixed place", self.path))?;
        let mut offset_bits = i128::from(offset_bytes) * 8;
        offset_bits += i128::from(member.number(gimli::DW_AT_data_bit_offset).unwrap_or(0));
        // Before DWARF 5, a bit field may be counted down from the top of its word.
        if let Some(from_top) = constant(member, gimli::DW_AT_bit_offset) {
            let word_bytes =
                member.number(gimli::DW_AT_byte_size).or(type_.number(gimli::DW_AT_byte_size));
            offset_bits += i128::from(word_bytes.unwrap_or(0)) * 8
                - i128::from(from_top as i64)
                - i128::from(bits.unwrap_or(0));
        }
        Ok(Self { bits, ..self.at(type_, offset_bits.try_into().map_err(|_| too_large())?)? })
    }

    /// With those of C's nameless structs and unions and C++'s bases, and a Rust enum's variants.
    fn fields(&self) -> Result<Vec<(String, Self)>, String> {
        let (mut fields, mut holders) = (Vec::new(), vec![self.clone()]);
        while let Some(holder) = holders.pop() {
            for tag in [gimli::DW_TAG_member, gimli::DW_TAG_inheritance] {
                let members = holder.type_.children(tag)?.into_iter();
                for member in members.filter(|it| !it.raw.has_attr(gimli::DW_AT_declaration)) {
                    match (member.name(), holder.member(&member)?) {
                        (name, part) if name.is_empty() => holders.push(part),
                        field => fields.push(field),
                    }
                }
            }
        }
        if let Some((tag, variants)) = self.variants()? {
            for (member, choice) in variants {
                let mut part = self.member(&member)?;
                part.variants.extend(tag.map(|tag| (tag, choice)));
                fields.push((member.name(), part));
            }
        }
        Ok(fields)
    }

    /// Of a Rust enum with data: where its tag is, unless it needs none, and each variant.
    #[expect(clippy::type_complexity)]
    fn variants(&self) -> Result<Option<(Option<Bits>, Vec<(Entry<'d, 'a>, Choice)>)>, String> {
        let Some(choices) = self.type_.children(gimli::DW_TAG_variant_part)?.pop() else {
            return Ok(None);
        };
        let tag = choices.linked(gimli::DW_AT_discr)?;
        let tag = tag.map(|tag| self.member(&tag)?.own_bits()).transpose()?;
        let value = |variant: &Entry| Some(tag?.cut(constant(variant, gimli::DW_AT_discr_value)?));
        let entries = choices.children(gimli::DW_TAG_variant)?;
        let taken: Vec<u64> = entries.iter().filter_map(value).collect();
        let mut variants = Vec::new();
        for variant in &entries {
            let choice = value(variant).map_or_else(|| Choice::NoneOf(taken.clone()), Choice::Is);
            variants.extend(variant.children(gimli::DW_TAG_member)?.pop().map(|it| (it, choice)));
        }
        Ok(Some((tag, variants)))
    }

    fn field(&self, name: &str) -> Result<Option<Self>, String> {
        // A tuple's fields are `__0` and so on.
        let is_it = |own: &str| own == name || own.strip_prefix("__") == Some(name);
        Ok(self.fields()?.into_iter().find(|(own, _)| is_it(own)).map(|(_, part)| part))
    }

    /// What a wrapper holds.
    fn content(&self) -> Result<Option<Self>, String> {
        let name = self.type_.name();
        if self.variants()?.is_some() {
            let some = self.field("Some")?.filter(|_| name.starts_with("Option<"));
            return some.map_or(Ok(None), |some| some.field("0"));
        }
        if let Some((_, field)) = CELLS.iter().find(|(cell, _)| name.starts_with(cell)) {
            return self.field(field);
        }
        let mut fields = self.fields()?;
        fields.retain(|(_, part)| part.type_.number(gimli::DW_AT_byte_size) != Some(0));
        Ok(<[_; 1]>::try_from(fields).ok().map(|[(_, part)]| part))
    }

    /// Of an array: its length, its first element, and the bits from one to the next.
    fn array(&self) -> Result<Option<(u64, Self, u64)>, String> {
        if self.type_.tag() != gimli::DW_TAG_array_type {
            return Ok(None);
        }
        let (lengths, element) = (lengths(&self.type_)?, self.type_.type_()?);
        let Some((length, inner)) = lengths.get(self.indexed..).and_then(<[_]>::split_first) else {
            return Err(damaged("an array has no length"));
        };
        let stride_bits =
            inner.iter().try_fold(size_bits(&element)?, |bits, it| bits.checked_mul(*it));
        let first = match inner {
            [] => self.at(element, 0)?,
            _ => Self { indexed: self.indexed + 1, ..self.clone() },
        };
        Ok(Some((*length, first, stride_bits.ok_or_else(too_large)?)))
    }

    fn element(&self, index: u64) -> Result<Option<Self>, String> {
        let Some((length, first, stride_bits)) = self.array()? else { return Ok(None) };
        if index >= length {
            return Err(format!("\"{}\" has {length} elements, so no [{index}]", self.path));
        }
        let first_bit =
            index.checked_mul(stride_bits).and_then(|it| it.checked_add(first.first_bit));
        Ok(Some(Self { first_bit: first_bit.ok_or_else(too_large)?, ..first }))
    }

    fn own_bits(&self) -> Result<Bits, String> {
        let bits = self.bits.map_or_else(|| size_bits(&self.type_), Ok)?;
        Bits::new(self.first_bit, bits)
            .ok_or_else(|| format!("\"{}\" has {bits} bits, and 1 to 64 can be watched", self.path))
    }

    #[expect(clippy::type_complexity)]
    fn number(&self) -> Result<(Bits, Kind, Vec<(String, Choice)>), String> {
        if let Some((Some(tag), variants)) = self.variants()? {
            let labels = variants.into_iter().map(|(member, choice)| (member.name(), choice));
            return Ok((tag, Kind::Tag, labels.collect()));
        }
        if self.has_parts() {
            return Err(self.pointer().unwrap_or(format!(
                "\"{}\" is not a number: name one of its fields ({})",
                self.path,
                list(self.fields()?.into_iter().map(|(name, _)| name))
            )));
        }
        let bits = self.own_bits()?;
        if self.type_.tag() == gimli::DW_TAG_enumeration_type {
            let mut labels: Vec<(String, Choice)> = Vec::new();
            for label in self.type_.children(gimli::DW_TAG_enumerator)? {
                let value = constant(&label, gimli::DW_AT_const_value);
                let value = value.ok_or_else(|| damaged("an enum lacks a value"))?;
                // A count after the last value may not fit a bit field, and aliases come second.
                let choice = Choice::Is(bits.cut(value));
                if bits.holds(value) && labels.iter().take(1000).all(|(_, own)| *own != choice) {
                    labels.push((label.name(), choice));
                }
            }
            return Ok((bits, Kind::Unsigned, labels));
        }
        let Some(Value::Encoding(encoding)) = self.type_.value(gimli::DW_AT_encoding) else {
            return Err(damaged("a number has no encoding"));
        };
        let kind = match (encoding, bits.count()) {
            (gimli::DW_ATE_signed | gimli::DW_ATE_signed_char, _) => Kind::Signed,
            (gimli::DW_ATE_unsigned | gimli::DW_ATE_unsigned_char, _) => Kind::Unsigned,
            (gimli::DW_ATE_boolean, _) => Kind::Boolean,
            (gimli::DW_ATE_float, 32 | 64) => Kind::Float,
            _ => {
                let (path, name) = (&self.path, self.type_.name());
                return Err(format!(
                    "\"{path}\" is a {name}: only integers, floats and enums can be watched"
                ));
            }
        };
        Ok((bits, kind, Vec::new()))
    }

    fn pointer(&self) -> Option<String> {
        let is_pointer =
            matches!(self.type_.tag(), gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type);
        // Rust's slices are structs.
        (is_pointer || self.type_.name().starts_with('&'))
            .then(|| format!("\"{}\" is a pointer: name the static that it points to", self.path))
    }

    /// Says why a step cannot be taken.
    fn lacks(&self, step: Step) -> Result<String, String> {
        let path = &self.path;
        let names: Vec<String> = self.fields()?.into_iter().map(|(name, _)| name).collect();
        Ok(self.pointer().unwrap_or_else(|| match step {
            Step::Index(_) => format!("\"{path}\" is not an array"),
            Step::Field(_) if self.type_.tag() == gimli::DW_TAG_array_type => {
                format!("\"{path}\" is an array: give an index, as in \"{path}[0]\"")
            }
            Step::Field(name) => match closest(name, names.iter().map(String::as_str)) {
                Some(best) => {
                    format!("\"{path}\" has no field \"{name}\": did you mean \"{best}\"?")
                }
                None if names.is_empty() => format!("\"{path}\" has no fields"),
                None => format!(
                    "\"{path}\" has no field \"{name}\": choose from {}",
                    list(names.clone())
                ),
            },
        }))
    }
}

/// Repeats a step inwards for as long as it gives true.
fn go_inwards(mut step: impl FnMut() -> Result<bool, String>) -> Result<(), String> {
    for _ in 0..DEEPEST_NESTING {
        if !step()? {
            return Ok(());
        }
    }
    Err(damaged("a type holds itself"))
}

/// In two's complement.
fn constant(entry: &Entry, attribute: DwAt) -> Option<u64> {
    match entry.raw.attr_value_raw(attribute)? {
        Value::Sdata(value) => Some(value as u64),
        value => value.udata_value(),
    }
}

/// Of each dimension of an array. A flexible one has 0.
fn lengths(array: &Entry) -> Result<Vec<u64>, String> {
    let length = |range: &Entry| {
        let from_bound = || range.number(gimli::DW_AT_upper_bound)?.checked_add(1);
        range.number(gimli::DW_AT_count).or_else(from_bound).unwrap_or(0)
    };
    Ok(array.children(gimli::DW_TAG_subrange_type)?.iter().map(length).collect())
}

fn size_bits(type_: &Entry) -> Result<u64, String> {
    let (mut type_, mut bits) = (type_.clone(), 8_u64);
    go_inwards(|| {
        let (factors, is_array) = match (type_.number(gimli::DW_AT_byte_size), type_.tag()) {
            (Some(bytes), _) => (vec![bytes], false),
            (None, gimli::DW_TAG_array_type) => (lengths(&type_)?, true),
            (None, gimli::DW_TAG_pointer_type | gimli::DW_TAG_reference_type) => (vec![4], false),
            (None, _) => {
                return Err(format!(
                    "the debug information does not describe the type {}",
                    type_.name()
                ));
            }
        };
        bits = factors.into_iter().try_fold(bits, u64::checked_mul).ok_or_else(too_large)?;
        if is_array {
            type_ = type_.type_()?;
        }
        Ok(is_array)
    })?;
    Ok(bits)
}
