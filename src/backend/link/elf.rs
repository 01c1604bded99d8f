//! Writes a static Linux executable.
//!
//! The segments follow each other in the file without padding. In memory each starts on a page of
//! its own, at the same offset within that page as in the file.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::{Architecture, Endianness, FileFlags, elf};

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

/// The segments in the file. UPX needs the first to hold the headers, and its older versions need that
/// one to be executable.
const ORDER: [usize; 3] = [CODE, CONSTANTS, DATA];

pub(super) fn write(image: &Image, keeps_symbols: bool) -> Linked<Vec<u8>> {
    let functions = if keeps_symbols { image.functions() } else { Vec::new() };
    let Image { sizes, alignments, .. } = *image;
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, true, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(4);
    let (mut offsets, mut starts) = ([0; 4], [0; 4]);
    for (place, segment) in (0..).zip(ORDER) {
        offsets[segment] =
            writer.reserve(sizes[segment] as usize, alignments[segment] as usize) as u64;
        starts[segment] = BASE + place * PAGE + offsets[segment];
    }
    starts[ZEROS] = (starts[DATA] + sizes[DATA]).next_multiple_of(alignments[ZEROS]);
    offsets[ZEROS] = offsets[DATA] + sizes[DATA];
    let names = SECTIONS.map(|(name, ..)| {
        writer.reserve_section_index();
        writer.add_section_name(name.as_bytes())
    });
    let debug = image.debug_sections(starts[CODE])?;
    let debug_places: Vec<_> = debug
        .iter()
        .map(|(name, bytes)| {
            writer.reserve_section_index();
            (writer.add_section_name(name.as_bytes()), writer.reserve(bytes.len(), 1) as u64)
        })
        .collect();
    let code = Some(SectionIndex(1 + CODE as u32));
    let function_names: Vec<_> = functions
        .iter()
        .map(|(name, ..)| {
            writer.reserve_symbol_index(code);
            writer.add_string(name.as_bytes())
        })
        .collect();
    if keeps_symbols {
        writer.reserve_symtab_section_index();
        writer.reserve_strtab_section_index();
    }
    writer.reserve_symtab();
    writer.reserve_strtab();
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
    let size = offsets[CODE] + sizes[CODE];
    let first = ProgramHeader {
        p_offset: 0,
        p_vaddr: BASE,
        p_paddr: BASE,
        p_filesz: size,
        p_memsz: size,
        ..load(CODE, elf::PF_R | elf::PF_X, end(CODE))
    };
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
    for header in [first, load(CONSTANTS, elf::PF_R, end(CONSTANTS)), data, stack] {
        writer.write_program_header(&header);
    }
    for segment in ORDER {
        writer.pad_until(offsets[segment] as usize);
        writer.write(&contents.segments[segment]);
    }

    // Linux does not read the rest, but `objdump`, `perf` and `gdb` do.
    debug.iter().for_each(|(_, bytes)| writer.write(bytes));
    writer.write_null_symbol();
    for (&(_, offset, st_size), name) in functions.iter().zip(function_names) {
        let (name, st_value) = (Some(name), starts[CODE] + offset);
        writer.write_symbol(&Sym {
            name,
            section: code,
            st_info: elf::STT_FUNC,
            st_other: 0,
            st_shndx: 0,
            st_value,
            st_size,
        });
    }
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    let plain = |name, sh_offset, sh_size| SectionHeader {
        name: Some(name),
        sh_type: elf::SHT_PROGBITS,
        sh_flags: 0,
        sh_addr: 0,
        sh_offset,
        sh_size,
        sh_link: 0,
        sh_info: 0,
        sh_addralign: 1,
        sh_entsize: 0,
    };
    for (segment, (_, sh_type, flags)) in SECTIONS.into_iter().enumerate() {
        let (sh_flags, sh_addr, sh_addralign) =
            (flags.into(), starts[segment], alignments[segment]);
        writer.write_section_header(&SectionHeader {
            sh_type,
            sh_flags,
            sh_addr,
            sh_addralign,
            ..plain(names[segment], offsets[segment], sizes[segment])
        });
    }
    for ((_, bytes), (name, offset)) in debug.iter().zip(debug_places) {
        writer.write_section_header(&plain(name, offset, bytes.len() as u64));
    }
    writer.write_symtab_section_header(1 + functions.len() as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(file)
}

fn file_header(image: &Image, entry: u64) -> FileHeader {
    let runtime = &image.objects;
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
