//! A firmware image: an ELF file that has been checked to fit the STM32F407.

mod architecture;
mod fault;
mod source;
mod unwind;
pub(crate) mod watch;

use std::ops::Range;
use std::path::Path;

use gaitrig_text::Problem;
use object::elf::{EM_ARM, ET_EXEC, PT_LOAD, SHF_ALLOC};
use object::read::elf::{ElfFile32, FileHeader, ProgramHeader, SectionHeader};
use object::{Architecture, LittleEndian as Le, Object, ObjectSection};

pub(crate) use fault::FaultStatus;
pub(crate) use source::Backtrace;

use crate::Footprint;

// The memory map of the STM32F407VG (RM0090, section 2.3).
pub(crate) const FLASH: Range<u32> = 0x0800_0000..0x0810_0000;
pub(crate) const CCM: Range<u32> = 0x1000_0000..0x1001_0000;
pub(crate) const SRAM: Range<u32> = 0x2000_0000..0x2002_0000;
pub(crate) const BACKUP_SRAM: Range<u32> = 0x4002_4000..0x4002_5000;

pub(crate) const ERASED: u8 = 0xFF;
const MAX_ELF_BYTES: u64 = 256 << 20;
const HELP: &str = "give the ELF file that the linker made for the STM32F407";

type Elf<'a> = ElfFile32<'a, Le>;

pub(crate) struct Image {
    elf: Vec<u8>,
    /// What to write to flash, from its first address. Gaps are erased.
    pub flash: Vec<u8>,
    /// The GNU build ID, cut or padded to the link's length.
    pub build_id: Option<[u8; 20]>,
    pub footprint: Footprint,
    /// Where the main stack can grow before it meets statics or the end of its memory.
    pub stack: Range<u32>,
}

/// A section that takes room on the chip.
struct Section<'a> {
    name: &'a str,
    addresses: Range<u32>,
    /// Its place in flash and its content, unless it starts as zeros or as nothing.
    stored: Option<(u32, &'a [u8])>,
}

impl Section<'_> {
    /// Linker scripts reserve room under such names; it holds no statics.
    fn is_reserve(&self) -> bool {
        self.stored.is_none() && ["stack", "heap"].iter().any(|word| self.name.contains(word))
    }
}

impl Image {
    pub fn read(path: &Path) -> Result<Self, Problem> {
        let bytes = gaitrig_text::read_bytes(path, MAX_ELF_BYTES)?;
        Self::parse(bytes).map_err(|flaw| Problem::new(flaw).in_file(path).help(HELP))
    }

    fn parse(bytes: Vec<u8>) -> Result<Self, String> {
        let elf = open_elf(&bytes)?;
        architecture::check(&elf)?;
        let sections = sections(&elf)?;
        let flash = lay_out_flash(&sections)?;
        let stack_top = check_vector_table(&flash)?;
        let build_id = elf.build_id().ok().flatten().map(|id| {
            let mut padded = [0; 20];
            padded.iter_mut().zip(id).for_each(|(to, from)| *to = *from);
            padded
        });
        let statics: Vec<_> = (sections.iter())
            .filter(|section| !FLASH.contains(&section.addresses.start) && !section.is_reserve())
            .map(|section| section.addresses.clone())
            .collect();
        let footprint = Footprint {
            flash_bytes: sections.iter().filter_map(|it| Some(it.stored?.1.len() as u32)).sum(),
            ram_bytes: statics.iter().map(|addresses| addresses.len() as u32).sum(),
        };
        let stack = stack_floor(stack_top, &statics)..stack_top;
        Ok(Self { elf: bytes, flash, build_id, footprint, stack })
    }

    fn elf(&self) -> Option<Elf<'_>> {
        Elf::parse(self.elf.as_slice()).ok()
    }
}

fn open_elf(bytes: &[u8]) -> Result<Elf<'_>, String> {
    match bytes {
        [] => return Err("this file is empty".into()),
        [0x7F, b'E', b'L', b'F', ..] => {}
        [b':', ..] => return Err("this is not an ELF file; it looks like Intel HEX".into()),
        _ => return Err("this is not an ELF file".into()),
    }
    let damaged = |error| format!("this ELF file is cut short or damaged: {error}");
    let architecture = object::File::parse(bytes).map_err(damaged)?.architecture();
    if architecture != Architecture::Arm {
        return Err(format!("this ELF file is for {architecture:?}, not for a 32-bit Arm core"));
    }
    let elf = Elf::parse(bytes).map_err(|_| "this ELF file is big-endian")?;
    let header = elf.elf_header();
    if header.e_machine(Le) != EM_ARM || header.e_type(Le) != ET_EXEC {
        return Err("this ELF file is an object or a library, not a linked image".into());
    }
    Ok(elf)
}

fn sections<'a>(elf: &'a Elf) -> Result<Vec<Section<'a>>, String> {
    let mut sections = Vec::new();
    for section in elf.sections() {
        let header = section.elf_section_header();
        let (start, length) = (header.sh_addr(Le), header.sh_size(Le));
        if header.sh_flags(Le) & SHF_ALLOC == 0 || length == 0 {
            continue;
        }
        let name = section.name().unwrap_or("?");
        let addresses = start..start.saturating_add(length);
        if ![FLASH, CCM, SRAM, BACKUP_SRAM].iter().any(|memory| holds(memory, &addresses)) {
            return Err(format!(
                "section {name:?} takes {addresses:#010x?}, where an STM32F407 has no memory"
            ));
        }
        let content = section.data().map_err(|_| format!("section {name:?} is cut short"))?;
        let address = load_address(elf, header.sh_offset(Le)).filter(|_| !content.is_empty());
        sections.push(Section { name, addresses, stored: address.map(|at| (at, content)) });
    }
    Ok(sections)
}

/// Where the byte at this offset of the file is stored on the chip.
fn load_address(elf: &Elf, file_offset: u32) -> Option<u32> {
    elf.elf_program_headers().iter().filter(|it| it.p_type(Le) == PT_LOAD).find_map(|segment| {
        let inside = file_offset.checked_sub(segment.p_offset(Le))?;
        segment.p_paddr(Le).checked_add(inside).filter(|_| inside < segment.p_filesz(Le))
    })
}

fn holds(memory: &Range<u32>, part: &Range<u32>) -> bool {
    memory.start <= part.start && part.end <= memory.end
}

fn lay_out_flash(sections: &[Section]) -> Result<Vec<u8>, String> {
    let mut flash = Vec::new();
    for section in sections {
        let Some((address, content)) = section.stored else { continue };
        let addresses = address..address.saturating_add(content.len() as u32);
        if !holds(&FLASH, &addresses) {
            let name = section.name;
            return Err(format!("section {name:?} is loaded at {addresses:#010x?}, outside flash"));
        }
        let (start, end) = (address - FLASH.start, addresses.end - FLASH.start);
        flash.resize(flash.len().max(end as usize), ERASED);
        flash[start as usize..end as usize].copy_from_slice(content);
    }
    Ok(flash)
}

/// Gives the first stack pointer.
fn check_vector_table(flash: &[u8]) -> Result<u32, String> {
    let words = flash.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word));
    let [stack_top, reset] = words.take(2).collect::<Vec<_>>()[..] else {
        return Err("this ELF file puts nothing in flash".into());
    };
    if stack_top == u32::MAX {
        return Err(format!(
            "this image has no vector table at {:#010x}, where the chip starts; \
             one that needs a bootloader must be linked with it",
            FLASH.start
        ));
    }
    if ![CCM, SRAM].iter().any(|ram| ram.contains(&stack_top.wrapping_sub(1))) {
        return Err(format!("the stack starts at {stack_top:#010x}, outside an STM32F407's RAM"));
    }
    if reset & 1 == 0 || reset.wrapping_sub(FLASH.start) as usize >= flash.len() {
        return Err(format!("the reset vector, {reset:#010x}, is not Thumb code of this image"));
    }
    Ok(stack_top)
}

fn stack_floor(stack_top: u32, statics: &[Range<u32>]) -> u32 {
    let ram = if stack_top <= CCM.end { CCM } else { SRAM };
    let below = statics.iter().filter(|addresses| addresses.start < stack_top);
    // A stack that is an array among the statics can be told from them no more closely than this.
    let floors = below.map(|it| if it.end >= stack_top { it.start } else { it.end });
    floors.fold(ram.start, u32::max)
}
