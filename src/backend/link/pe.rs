//! Writes a Windows executable, which imports from the system's own libraries and can be moved.

use object::pe;
use object::write::pe::{NtHeaders, Writer};

use super::image::{CODE, CONSTANTS, DATA, Image, ZEROS};
use super::{Linked, internal_error};

const BASE: u64 = 0x1_4000_0000;
const PAGE: u32 = 4096;
const FILE_ALIGNMENT: u32 = 512;

/// `jmp [rip + distance]`, which is padded to a word.
const JUMP: [u8; 2] = [0xFF, 0x25];
const THUNK_BYTES: u64 = 8;
const DESCRIPTOR_BYTES: usize = size_of::<pe::ImageImportDescriptor>();

/// A library, and a function in it.
type Import<'a> = (&'static str, &'a str);

/// What an undefined symbol asks for. With `__imp_` in front, it is the word that holds the address.
fn import(symbol: &str) -> Option<Import<'_>> {
    match symbol.strip_prefix("__imp_").unwrap_or(symbol) {
        "__chkstk" | "___chkstk_ms" => Some(("ntdll.dll", "__chkstk")),
        name @ ("memcpy" | "memmove" | "memset" | "memcmp") => Some(("ntdll.dll", name)),
        name if name.starts_with("Nt") => Some(("ntdll.dll", name)),
        name => name.starts_with(char::is_uppercase).then_some(("kernel32.dll", name)),
    }
}

/// The contents of `.idata` at `start`, and the address of each import's word in it.
fn import_table(imports: &[Import], start: u32) -> (Vec<u8>, Vec<u32>) {
    let libraries: Vec<_> = imports.chunk_by(|first, second| first.0 == second.0).collect();
    // Descriptors, the words that Windows fills in, a copy of those, and the names. Each list ends
    // in zeros.
    let words_at = ((libraries.len() + 1) * DESCRIPTOR_BYTES).next_multiple_of(8);
    let words_bytes = 8 * (imports.len() + libraries.len());
    let names_at = words_at + 2 * words_bytes;
    let (mut table, mut words, mut names, mut places) = (vec![], vec![], vec![], vec![]);
    let address = |offset: usize| start + offset as u32;
    let mut name = |prefix: &[u8], text: &str| {
        let at = address(names_at + names.len());
        names.extend([prefix, text.as_bytes(), &[0]].concat());
        names.resize(names.len().next_multiple_of(2), 0);
        at
    };
    for functions in libraries {
        let first = words_at + words.len();
        let descriptor =
            [address(first + words_bytes), 0, 0, name(&[], functions[0].0), address(first)];
        table.extend(descriptor.into_iter().flat_map(u32::to_le_bytes));
        for (_, function) in functions {
            places.push(address(words_at + words.len()));
            words.extend(u64::from(name(&[0, 0], function)).to_le_bytes());
        }
        words.extend([0; 8]);
    }
    table.resize(words_at, 0);
    ([table, words.clone(), words, names].concat(), places)
}

pub(super) fn write(image: &Image) -> Linked<Vec<u8>> {
    let mut imports: Vec<_> = image.externals.iter().filter_map(|name| import(name)).collect();
    imports.sort_unstable();
    imports.dedup();
    let sizes = image.sizes;
    let thunks_at = sizes[CODE].next_multiple_of(THUNK_BYTES);
    let zeros_at = sizes[DATA].next_multiple_of(image.alignments[ZEROS]);

    let mut file = Vec::new();
    let mut writer = Writer::new(true, PAGE, FILE_ALIGNMENT, &mut file);
    writer.reserve_dos_header_and_stub();
    writer.reserve_nt_headers(pe::IMAGE_NUMBEROF_DIRECTORY_ENTRIES);
    writer.reserve_section_headers(5);
    let code = writer.reserve_text_section((thunks_at + imports.len() as u64 * THUNK_BYTES) as u32);
    let constants = writer.reserve_rdata_section(sizes[CONSTANTS] as u32);
    let data = writer.reserve_data_section((zeros_at + sizes[ZEROS]) as u32, sizes[DATA] as u32);
    let table = writer.reserve_idata_section(import_table(&imports, 0).0.len() as u32);
    let (table_bytes, words) = import_table(&imports, table.virtual_address);

    let [constants_start, code_start, data_start] =
        [constants, code, data].map(|section| BASE + u64::from(section.virtual_address));
    let thunk = |index: usize| code_start + thunks_at + index as u64 * THUNK_BYTES;
    let starts = [constants_start, code_start, data_start, data_start + zeros_at];
    let mut contents = image.fill(starts, |name| {
        let index = imports.binary_search(&import(name)?).ok()?;
        Some(if name.starts_with("__imp_") { BASE + u64::from(words[index]) } else { thunk(index) })
    })?;
    let text = &mut contents.segments[CODE];
    for (index, &word) in words.iter().enumerate() {
        text.resize((thunk(index) - code_start) as usize, 0);
        let distance = (BASE + u64::from(word) - (thunk(index) + 6)) as u32;
        text.extend(JUMP.into_iter().chain(distance.to_le_bytes()));
    }
    contents.pointers.sort_unstable();
    // An entry that does nothing keeps the section from being empty. Its page must be in a section.
    if contents.pointers.is_empty() {
        writer.add_reloc(code.virtual_address, pe::IMAGE_REL_BASED_ABSOLUTE);
    }
    for pointer in contents.pointers {
        writer.add_reloc((pointer - BASE) as u32, pe::IMAGE_REL_BASED_DIR64);
    }
    writer.reserve_reloc_section();

    writer.write_dos_header_and_stub().map_err(internal_error)?;
    writer.write_nt_headers(headers((contents.entry - BASE) as u32));
    writer.write_section_headers();
    for (section, segment) in [(code, CODE), (constants, CONSTANTS), (data, DATA)] {
        writer.write_section(section.file_offset, &contents.segments[segment]);
    }
    writer.write_section(table.file_offset, &table_bytes);
    writer.write_reloc_section();
    Ok(file)
}

fn headers(entry: u32) -> NtHeaders {
    NtHeaders {
        machine: pe::IMAGE_FILE_MACHINE_AMD64,
        time_date_stamp: 0,
        characteristics: pe::IMAGE_FILE_EXECUTABLE_IMAGE | pe::IMAGE_FILE_LARGE_ADDRESS_AWARE,
        major_linker_version: 0,
        minor_linker_version: 0,
        address_of_entry_point: entry,
        image_base: BASE,
        major_operating_system_version: 6,
        minor_operating_system_version: 0,
        major_image_version: 0,
        minor_image_version: 0,
        major_subsystem_version: 6,
        minor_subsystem_version: 0,
        subsystem: pe::IMAGE_SUBSYSTEM_WINDOWS_CUI,
        dll_characteristics: pe::IMAGE_DLLCHARACTERISTICS_HIGH_ENTROPY_VA
            | pe::IMAGE_DLLCHARACTERISTICS_DYNAMIC_BASE
            | pe::IMAGE_DLLCHARACTERISTICS_NX_COMPAT
            | pe::IMAGE_DLLCHARACTERISTICS_TERMINAL_SERVER_AWARE,
        // As much as Linux gives.
        size_of_stack_reserve: 8 << 20,
        size_of_stack_commit: PAGE.into(),
        size_of_heap_reserve: 1 << 20,
        size_of_heap_commit: PAGE.into(),
    }
}
