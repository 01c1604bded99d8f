//! Writes a static Linux executable.
//!
//! The segments follow each other in the file without padding. In memory each starts on a page of
//! its own, at the same offset within that page as in the file.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, Writer};
use object::{Architecture, Endianness, FileFlags, Object, elf};

use super::image::{CODE, CONSTANTS, DATA, Image, ZEROS};
use super::{Linked, internal_error};

const BASE: u64 = 0x40_0000;
/// The largest that Linux uses on any of these CPUs.
const PAGE: u64 = 64 << 10;

const SECTIONS: [(&str, u32, u32); 4] = [
    (".rodata", elf::SHT_PROGBITS, elf::SHF_ALLOC),
    (".text", elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_EXECINSTR),
    (".data", elf::SHT_PROGBITS, elf::SHF_ALLOC | elf::SHF_WRITE),
    (".bss", elf::SHT_NOBITS, elf::SHF_ALLOC | elf::SHF_WRITE),
];

pub(super) fn write(image: &Image) -> Linked<Vec<u8>> {
    let Image { sizes, alignments, .. } = *image;
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(4);
    let (mut offsets, mut starts) = ([0; 4], [0; 4]);
    for segment in [CONSTANTS, CODE, DATA] {
        offsets[segment] =
            writer.reserve(sizes[segment] as usize, alignments[segment] as usize) as u64;
        starts[segment] = BASE + segment as u64 * PAGE + offsets[segment];
    }
    starts[ZEROS] = (starts[DATA] + sizes[DATA]).next_multiple_of(alignments[ZEROS]);
    offsets[ZEROS] = offsets[DATA] + sizes[DATA];
    let names = SECTIONS.map(|(name, ..)| {
        writer.reserve_section_index();
        writer.add_section_name(name.as_bytes())
    });
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    let contents = image.fill(starts, |_| None)?;
    writer.write_file_header(&file_header(image, contents.entry)).map_err(internal_error)?;
    let load = |segment: usize, p_flags, end: u64| ProgramHeader {
        p_type: elf::PT_LOAD,
        p_flags,
        p_offset: offsets[segment],
        p_vaddr: starts[segment],
        p_paddr: starts[segment],
        p_filesz: sizes[segment],
        p_memsz: end - starts[segment],
        p_align: PAGE,
    };
    let end = |segment: usize| starts[segment] + sizes[segment];
    let data = load(DATA, elf::PF_R | elf::PF_W, end(ZEROS));
    // Without this, Linux may make all memory executable.
    let stack = ProgramHeader {
        p_type: elf::PT_GNU_STACK,
        p_offset: 0,
        p_vaddr: 0,
        p_paddr: 0,
        p_filesz: 0,
        p_memsz: 0,
        p_align: 16,
        ..data
    };
    writer.write_align_program_headers();
    for header in [
        load(CONSTANTS, elf::PF_R, end(CONSTANTS)),
        load(CODE, elf::PF_R | elf::PF_X, end(CODE)),
        data,
        stack,
    ] {
        writer.write_program_header(&header);
    }
    for (bytes, offset) in contents.segments.iter().zip(offsets) {
        writer.pad_until(offset as usize);
        writer.write(bytes);
    }

    // Linux does not read the rest, but `objdump` does.
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (segment, (_, sh_type, flags)) in SECTIONS.into_iter().enumerate() {
        writer.write_section_header(&SectionHeader {
            name: Some(names[segment]),
            sh_type,
            sh_flags: flags.into(),
            sh_addr: starts[segment],
            sh_offset: offsets[segment],
            sh_size: sizes[segment],
            sh_link: 0,
            sh_info: 0,
            sh_addralign: alignments[segment],
            sh_entsize: 0,
        });
    }
    writer.write_shstrtab_section_header();
    Ok(file)
}

fn file_header(image: &Image, entry: u64) -> FileHeader {
    let runtime = &image.files[0];
    FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: match runtime.architecture() {
            Architecture::X86_64 => elf::EM_X86_64,
            Architecture::Aarch64 => elf::EM_AARCH64,
            _ => elf::EM_RISCV,
        },
        e_entry: entry,
        e_flags: if let FileFlags::Elf { e_flags, .. } = runtime.flags() { e_flags } else { 0 },
    }
}
