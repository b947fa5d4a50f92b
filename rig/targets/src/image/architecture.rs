//! Whether a Cortex-M4F can run an ELF's code, by the build attributes that its compiler left.
//! The tags are those of Arm's "Addenda to, and Errata in, the ABI for the Arm Architecture".

use object::LittleEndian as Le;
use object::elf::SHT_ARM_ATTRIBUTES;
use object::read::elf::SectionHeader;

use super::Elf;

const CPU_ARCHITECTURE: u64 = 6;
const CPU_PROFILE: u64 = 7;
const FP_ARCHITECTURE: u64 = 10;
const COMPATIBILITY: u64 = 32;

const ARMV7E_M: u64 = 13;
const FPV4_D16: u64 = 6;

pub(super) fn check(elf: &Elf) -> Result<(), String> {
    // An image may come without attributes, so ones that cannot be read refuse nothing either.
    for attribute in numeric_attributes(elf).unwrap_or_default() {
        let other = match attribute {
            (CPU_PROFILE, profile) if ![0, b'M'.into()].contains(&profile) => "a Cortex-A or -R",
            (CPU_ARCHITECTURE, version) if version > ARMV7E_M => "an Armv8 core",
            (FP_ARCHITECTURE, version) if version > FPV4_D16 => "a core with the FPv5 unit",
            _ => continue,
        };
        return Err(format!("this image was compiled for {other}, not for a Cortex-M4F"));
    }
    Ok(())
}

fn numeric_attributes(elf: &Elf) -> object::Result<Vec<(u64, u64)>> {
    let mut found = Vec::new();
    let sections = elf.elf_section_table().iter();
    for section in sections.filter(|section| section.sh_type(Le) == SHT_ARM_ATTRIBUTES) {
        for vendor in section.attributes(Le, elf.data())?.subsections()? {
            let vendor = vendor?;
            for scope in vendor.subsubsections().filter(|_| vendor.vendor() == b"aeabi") {
                let mut reader = scope?.attributes();
                while let Some(tag) = reader.read_tag()? {
                    let is_text = matches!(tag, 4 | 5) || (tag > COMPATIBILITY && tag % 2 == 1);
                    if !is_text {
                        found.push((tag, reader.read_integer()?));
                    }
                    if is_text || tag == COMPATIBILITY {
                        reader.read_string()?;
                    }
                }
            }
        }
    }
    Ok(found)
}
