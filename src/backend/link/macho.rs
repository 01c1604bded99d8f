//! Writes a macOS executable, which can be moved and imports only functions of `libSystem`.
//!
//! ```text
//! __TEXT      the header and load commands, the code, a stub for each import, the constants
//! __DATA      a word for each import, the data, the zeros
//! __LINKEDIT  what the loader is to change in __DATA, the symbols, the signature
//! ```
//!
//! A call of an import goes to its stub, which jumps through its word. The loader fills in all of those
//! at the start. Up to the zeros, an address is `BASE` plus the offset in the file.

use gimli::leb128::write::unsigned as uleb;
use object::{Architecture, RelocationFlags};
use object_macho::LittleEndian;
use object_macho::macho::*;
use object_macho::write::macho::{self as write, Encoder};
use sha2::{Digest, Sha256};

use super::image::{CODE, CONSTANTS, DATA, Image, ZEROS};
use super::objects::Fixup;
use super::relocate::Relocator;
use super::{Linked, signature};

const BASE: u64 = 1 << 32;
/// For the header and the load commands, with some to spare for a tool that adds one.
const HEADER_BYTES: u64 = 1280;
/// The index of `__DATA`, which comes after `__PAGEZERO` and `__TEXT`.
const DATA_SEGMENT: u8 = 2;

struct Cpu {
    kind: (CpuType, CpuSubtypeId),
    page: u64,
    stub: &'static [u8],
    /// The offset, kind and addend of each place in a stub that leads to its word.
    fixups: &'static [(u64, RelocationType, i64)],
}

const ARM: Cpu = Cpu {
    kind: (CPU_TYPE_ARM64, CPU_SUBTYPE_ARM64_ALL),
    page: 16 << 10,
    // adrp x16, word; ldr x16, [x16, word]; br x16
    stub: b"\x10\x00\x00\x90\x10\x02\x40\xF9\x00\x02\x1F\xD6",
    fixups: &[(0, ARM64_RELOC_PAGE21, 0), (4, ARM64_RELOC_PAGEOFF12, 0)],
};

const INTEL: Cpu = Cpu {
    kind: (CPU_TYPE_X86_64, CPU_SUBTYPE_X86_64_ALL),
    page: 4 << 10,
    // jmp [rip + word]
    stub: b"\xFF\x25\0\0\0\0",
    fixups: &[(2, X86_64_RELOC_SIGNED, -4)],
};

fn encoder() -> Encoder<LittleEndian> {
    Encoder::new(LittleEndian, true)
}

fn name(text: &str) -> [u8; 16] {
    std::array::from_fn(|index| text.as_bytes().get(index).copied().unwrap_or(0))
}

/// The three sections of each segment that has any. Each starts where the one before it allows.
fn sections(image: &Image, cpu: &Cpu) -> [write::SectionHeader; 6] {
    let (imports, stub_bytes) = (image.externals.len() as u64, cpu.stub.len() as u64);
    let (mut end, of_image) =
        (HEADER_BYTES, |part: usize| (image.sizes[part], image.alignments[part]));
    let mut section = |segment, own, (size, alignment): (u64, u64), kind: SectionType| {
        let start = end.next_multiple_of(if own == "__got" { cpu.page } else { alignment });
        let is_code = matches!(own, "__text" | "__stubs");
        let code = if is_code {
            S_ATTR_PURE_INSTRUCTIONS | S_ATTR_SOME_INSTRUCTIONS
        } else {
            SectionFlags(0)
        };
        end = start + size;
        write::SectionHeader {
            sectname: name(own),
            segname: name(segment),
            addr: BASE + start,
            size,
            offset: if kind == S_ZEROFILL { 0 } else { start as u32 },
            align: alignment.ilog2(),
            reloff: 0,
            nreloc: 0,
            flags: code | kind.into(),
            // The stubs and the words have one list of indirect symbols each.
            reserved1: if kind == S_NON_LAZY_SYMBOL_POINTERS { imports as u32 } else { 0 },
            reserved2: if kind == S_SYMBOL_STUBS { stub_bytes as u32 } else { 0 },
            reserved3: 0,
        }
    };
    [
        section("__TEXT", "__text", of_image(CODE), S_REGULAR),
        section("__TEXT", "__stubs", (imports * stub_bytes, 4), S_SYMBOL_STUBS),
        section("__TEXT", "__const", of_image(CONSTANTS), S_REGULAR),
        section("__DATA", "__got", (imports * 8, 8), S_NON_LAZY_SYMBOL_POINTERS),
        section("__DATA", "__data", of_image(DATA), S_REGULAR),
        section("__DATA", "__bss", of_image(ZEROS), S_ZEROFILL),
    ]
}

pub(super) fn write(image: &Image, keeps_symbols: bool) -> Linked<Vec<u8>> {
    let architecture = image.objects.architecture();
    let cpu = if architecture == Architecture::X86_64 { &INTEL } else { &ARM };
    let sections = sections(image, cpu);
    let [code, stubs, constants, words, data, zeros] = sections.each_ref().map(|own| own.addr);
    let stub = |index: usize| stubs + (index * cpu.stub.len()) as u64;
    let contents = image.fill([constants, code, data, zeros], |name| {
        image.externals.binary_search(&name).ok().map(stub)
    })?;

    let mut file = Vec::new();
    let mut place = |address: u64, bytes: &[u8]| {
        file.resize((address - BASE) as usize, 0);
        file.extend(bytes);
    };
    place(code, &contents.segments[CODE]);
    for index in 0..image.externals.len() {
        let mut bytes = cpu.stub.to_vec();
        let mut relocator = Relocator::new(architecture, &mut bytes, stub(index));
        for &(offset, RelocationType(r_type), addend) in cpu.fixups {
            let flags = RelocationFlags::MachO { r_type, r_pcrel: true, r_length: 2 };
            relocator
                .apply(&Fixup { offset, flags, target: None, addend }, words + 8 * index as u64)?;
        }
        place(stub(index), &bytes);
    }
    place(constants, &contents.segments[CONSTANTS]);
    place(data, &contents.segments[DATA]);
    file.resize(file.len().next_multiple_of(cpu.page as usize), 0);

    let functions = if keeps_symbols { image.functions() } else { Vec::new() };
    let functions = functions.into_iter().map(|(name, offset, _)| (name, code + offset));
    let tables = Tables::append(
        &mut file,
        contents.pointers.iter().map(|address| address - words).collect(),
        functions.filter(|(name, _)| !name.starts_with("ltmp")).collect(),
        &image.externals,
    );
    let header = header(cpu, &sections, &tables, contents.entry - BASE, &file);
    file[..HEADER_BYTES as usize][..header.len()].copy_from_slice(&header);
    signature::append(&mut file, words - BASE);
    Ok(file)
}

/// Where the tables of `__LINKEDIT` are.
struct Tables {
    fixups: write::DyldInfoCommand,
    symbols: write::SymtabCommand,
    kinds_of_symbol: write::DysymtabCommand,
}

impl Tables {
    /// `pointers` are the offsets in `__DATA` of the addresses that move with the image.
    fn append(
        file: &mut Vec<u8>,
        mut pointers: Vec<u64>,
        functions: Vec<(String, u64)>,
        imports: &[&str],
    ) -> Self {
        // The loader runs two small programs, each of which ends at a zero.
        pointers.sort_unstable();
        let mut rebases = vec![REBASE_OPCODE_SET_TYPE_IMM.0 | REBASE_TYPE_POINTER.0];
        for run in pointers.chunk_by(|first, second| first + 8 == *second) {
            rebases.push(REBASE_OPCODE_SET_SEGMENT_AND_OFFSET_ULEB.0 | DATA_SEGMENT);
            let _ = uleb(&mut rebases, run[0]);
            rebases.push(REBASE_OPCODE_DO_REBASE_ULEB_TIMES.0);
            let _ = uleb(&mut rebases, run.len() as u64);
        }
        let mut binds = vec![
            BIND_OPCODE_SET_DYLIB_ORDINAL_IMM.0 | 1,
            BIND_OPCODE_SET_TYPE_IMM.0 | BIND_TYPE_POINTER.0,
            BIND_OPCODE_SET_SEGMENT_AND_OFFSET_ULEB.0 | DATA_SEGMENT,
            0,
        ];
        for name in imports {
            binds.push(BIND_OPCODE_SET_SYMBOL_TRAILING_FLAGS_IMM.0);
            binds.extend(name.bytes().chain([0, BIND_OPCODE_DO_BIND.0]));
        }
        rebases.push(0);
        binds.push(0);

        let (mut symbols, mut strings) = (Vec::new(), b" \0".to_vec());
        let mut symbol = |name: &str, n_type, n_sect, n_desc, n_value| {
            let entry =
                write::Nlist { n_strx: strings.len() as u32, n_type, n_sect, n_desc, n_value };
            encoder().nlist(&mut symbols, &entry);
            strings.extend(name.bytes().chain([0]));
        };
        functions
            .iter()
            .for_each(|(name, address)| symbol(name, N_SECT.into(), 1, SymbolDesc(0), *address));
        // The high byte says that it is in the first library.
        imports.iter().for_each(|name| symbol(name, N_EXT, 0, SymbolDesc(1 << 8), 0));
        let (own, imported) = (functions.len() as u32, imports.len() as u32);
        let indirect: Vec<u8> = (own..own + imported).flat_map(u32::to_le_bytes).collect();

        // Apple's tools allow no gap between tables, so each has its own padding. The signature is last.
        let tables =
            [(rebases, 8), (binds, 8), (symbols, 8), (indirect.repeat(2), 8), (strings, 16)];
        let [rebases, binds, symbols, indirect, strings] = tables.map(|(table, alignment)| {
            let start = file.len();
            file.extend(table);
            file.resize(file.len().next_multiple_of(alignment), 0);
            (start as u32, (file.len() - start) as u32)
        });
        let ((rebase_off, rebase_size), (bind_off, bind_size)) = (rebases, binds);
        Self {
            fixups: write::DyldInfoCommand {
                rebase_off,
                rebase_size,
                bind_off,
                bind_size,
                weak_bind_off: 0,
                weak_bind_size: 0,
                lazy_bind_off: 0,
                lazy_bind_size: 0,
                export_off: 0,
                export_size: 0,
            },
            symbols: write::SymtabCommand {
                symoff: symbols.0,
                nsyms: own + imported,
                stroff: strings.0,
                strsize: strings.1,
            },
            kinds_of_symbol: write::DysymtabCommand {
                nlocalsym: own,
                iextdefsym: own,
                iundefsym: own,
                nundefsym: imported,
                indirectsymoff: indirect.0,
                nindirectsyms: 2 * imported,
                ..Default::default()
            },
        }
    }
}

/// The header and the load commands of a file that lacks only those and its signature.
fn header(
    cpu: &Cpu,
    sections: &[write::SectionHeader; 6],
    tables: &Tables,
    entry: u64,
    file: &[u8],
) -> Vec<u8> {
    let (e, mut commands, (text, data)) = (encoder(), Vec::new(), sections.split_at(3));
    let (data_start, tables_start) = (data[0].addr - BASE, u64::from(tables.fixups.rebase_off));
    let data_end = (data[2].addr + data[2].size).next_multiple_of(cpu.page);
    let (signed, signature_bytes) = (file.len() as u64, signature::size(file.len() as u64));
    let tables_bytes = signed + u64::from(signature_bytes) - tables_start;
    let tables_end = data_end + tables_bytes.next_multiple_of(cpu.page);
    for (segment, addresses, fileoff, filesize, access, own) in [
        ("__PAGEZERO", 0..BASE, 0, 0, VmProt(0), &[][..]),
        ("__TEXT", BASE..data[0].addr, 0, data_start, VM_PROT_READ | VM_PROT_EXECUTE, text),
        (
            "__DATA",
            data[0].addr..data_end,
            data_start,
            tables_start - data_start,
            VM_PROT_READ | VM_PROT_WRITE,
            data,
        ),
        ("__LINKEDIT", data_end..tables_end, tables_start, tables_bytes, VM_PROT_READ, &[]),
    ] {
        let command = write::SegmentCommand {
            segname: name(segment),
            vmaddr: addresses.start,
            vmsize: addresses.end - addresses.start,
            fileoff,
            filesize,
            maxprot: access,
            initprot: access,
            nsects: own.len() as u32,
            flags: SegmentFlags(0),
        };
        e.segment_command(&mut commands, &command);
        own.iter().for_each(|section| e.section_header(&mut commands, section));
    }
    e.dyld_info_command(&mut commands, LC_DYLD_INFO_ONLY, &tables.fixups);
    e.symtab_command(&mut commands, &tables.symbols);
    e.dysymtab_command(&mut commands, &tables.kinds_of_symbol);
    // The offset of the name, and the name with its padding.
    e.load_command(&mut commands, LC_LOAD_DYLINKER, b"\x0C\0\0\0/usr/lib/dyld\0\0\0\0\0\0\0");
    // It is made from the contents, and marked as such a UUID is.
    let mut uuid = Sha256::digest(file)[..16].to_vec();
    (uuid[6], uuid[8]) = (uuid[6] & 0x0F | 0x30, uuid[8] & 0x3F | 0x80);
    e.load_command(&mut commands, LC_UUID, &uuid);
    let (oldest, first) = (Version::new(11, 0, 0), Version::new(1, 0, 0));
    let version = write::BuildVersionCommand {
        platform: PLATFORM_MACOS,
        minos: oldest,
        sdk: oldest,
        ntools: 0,
    };
    e.build_version_command(&mut commands, &version);
    // A size of zero asks for the usual stack.
    e.load_command(&mut commands, LC_MAIN, [entry, 0].map(u64::to_le_bytes).as_flattened());
    let library = write::DylibCommand {
        cmd: LC_LOAD_DYLIB,
        name: b"/usr/lib/libSystem.B.dylib",
        timestamp: 2,
        current_version: first,
        compatibility_version: first,
    };
    e.dylib_command(&mut commands, &library);
    e.linkedit_data_command(&mut commands, LC_CODE_SIGNATURE, signed as u32, signature_bytes);

    let (mut header, (cputype, subtype)) = (Vec::new(), cpu.kind);
    let start = write::MachHeader {
        cputype,
        cpusubtype: subtype.into(),
        filetype: MH_EXECUTE,
        ncmds: 13,
        sizeofcmds: commands.len() as u32,
        flags: MH_NOUNDEFS | MH_DYLDLINK | MH_TWOLEVEL | MH_PIE,
    };
    e.mach_header(&mut header, &start);
    [header, commands].concat()
}
