//! Signs a Mach-O file ad hoc, which Apple silicon requires. The signature names no author, and only
//! has a hash of each page, for the kernel to check when it reads that page.

use object_macho::macho;
use object_macho::write::macho::{CodeDirectory, CodeSignatureEncoder as Encoder};
use sha2::{Digest, Sha256};

const PAGE_SHIFT: u8 = 12;
const HASH_BYTES: u32 = 32;
/// The file's own name would make its bytes depend on that.
const IDENTIFIER: &[u8] = b"program\0";
const VERSION: macho::CsVersion = macho::CS_SUPPORTSEXECSEG;

/// The list of blobs, of which there is one.
fn list_bytes() -> u32 {
    Encoder.super_blob_size() + Encoder.blob_index_size()
}

/// For a file of so many bytes, of which the first `code_bytes` can be run.
fn directory(file_bytes: u64, code_bytes: u64) -> CodeDirectory {
    let (ident_offset, pages) =
        (Encoder.code_directory_size(VERSION), file_bytes.div_ceil(1 << PAGE_SHIFT));
    let hash_offset = ident_offset + IDENTIFIER.len() as u32;
    CodeDirectory {
        length: hash_offset + pages as u32 * HASH_BYTES,
        version: VERSION,
        flags: macho::CS_ADHOC | macho::CS_LINKER_SIGNED,
        hash_offset,
        ident_offset,
        n_code_slots: pages as u32,
        code_limit: file_bytes,
        hash_size: HASH_BYTES as u8,
        hash_type: macho::CS_HASHTYPE_SHA256,
        page_size: PAGE_SHIFT,
        exec_seg_limit: code_bytes,
        exec_seg_flags: macho::CS_EXECSEG_MAIN_BINARY,
        ..CodeDirectory::default()
    }
}

/// The size of the signature of a file of so many bytes, which that file must say.
pub(super) fn size(file_bytes: u64) -> u32 {
    list_bytes() + directory(file_bytes, 0).length
}

pub(super) fn append(file: &mut Vec<u8>, code_bytes: u64) {
    let signed = file.len();
    let hashes: Vec<u8> = file.chunks(1 << PAGE_SHIFT).flat_map(Sha256::digest).collect();
    Encoder.signature_super_blob(file, size(signed as u64), 1);
    Encoder.blob_index(file, macho::CSSLOT_CODEDIRECTORY, list_bytes());
    Encoder.code_directory(file, &directory(signed as u64, code_bytes));
    file.extend([IDENTIFIER, &hashes].concat());
}
