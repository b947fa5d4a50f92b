//! Finds a variable in the chip's memory by the image's debug information.
//!
//! A *path* is a static's name, and then fields and indices: `leg.gains[2]`. Before the name may
//! stand the end of its *scope*: Rust's modules, a function, or a C file, as in `knee.c::state`.

mod entry;
mod layout;
mod path;
mod statics;
#[cfg(test)]
mod tests;
mod variable;

use gaitrig_text::closest;
use object::{Object, ObjectSymbol, SymbolKind};

pub(crate) use statics::Statics;
pub(crate) use variable::Variable;

use super::Image;

/// What GCC puts after the name of a function that it has specialised.
const CLONES: [&str; 3] = [".constprop.", ".isra.", ".lto_priv."];

impl Image {
    /// The first instruction of a function, by its name or the end of its Rust path.
    pub fn function(&self, name: &str) -> Result<u32, String> {
        let functions = self.symbols(SymbolKind::Text);
        let mut found: Vec<_> = functions.iter().filter(|(own, _)| own == name).collect();
        if found.is_empty() {
            found.extend(functions.iter().filter(|(own, _)| last_words(own, name)));
        }
        found.sort_by_key(|(_, address)| *address);
        found.dedup_by_key(|(_, address)| *address);
        match found[..] {
            [(_, address)] => Ok(address & !1),
            [] if functions.is_empty() => {
                Err("the image has no symbols: give the ELF file before it is stripped".into())
            }
            [] => Err(format!(
                "the image has no function \"{name}\"{}; if it was inlined, mark it \
                 `__attribute__((noinline))` or `#[inline(never)]`",
                nearest(name, functions.iter().map(|(own, _)| own.as_str()))
            )),
            _ => Err(format!(
                "\"{name}\" could be {}: give more of its path, or a name of its own",
                list(found.iter().map(|(own, address)| format!("{own} at {address:#010x}")))
            )),
        }
    }

    /// By the names that their source gives them.
    fn symbols(&self, kind: SymbolKind) -> Vec<(String, u32)> {
        let Some(elf) = self.elf() else { return Vec::new() };
        let symbols = elf.symbols().filter(|it| it.kind() == kind && it.is_definition());
        let named = symbols.filter_map(|symbol| {
            let name = addr2line::demangle_auto(symbol.name().ok()?.into(), None);
            let end = CLONES.iter().filter_map(|mark| name.find(mark)).min().unwrap_or(name.len());
            // A method is `<path::Type>::name`.
            Some((name[..end].replace(['<', '>'], ""), symbol.address().try_into().ok()?))
        });
        named.collect()
    }
}

/// Whether `end` is all of a scoped name, or what follows a `::` in it.
fn last_words(scoped: &str, end: &str) -> bool {
    scoped.strip_suffix(end).is_some_and(|scope| scope.is_empty() || scope.ends_with("::"))
}

/// ` (did you mean "…"?)`, or nothing. Scopes do not count.
fn nearest<'a>(wanted: &str, names: impl Iterator<Item = &'a str> + Clone) -> String {
    let bare = |name: &'a str| name.rsplit("::").next().unwrap_or(name);
    let best = closest(wanted.rsplit("::").next().unwrap_or(wanted), names.clone().map(bare));
    let best = names.into_iter().find(|name| Some(bare(name)) == best);
    best.map_or(String::new(), |best| format!(" (did you mean \"{best}\"?)"))
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    const SHOWN: usize = 12;
    let mut items: Vec<String> = items.into_iter().take(SHOWN + 1).collect();
    if let Some(last) = items.get_mut(SHOWN) {
        *last = "…".into();
    }
    items.join(", ")
}
