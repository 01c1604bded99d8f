//! Writes addresses into the instructions and data of one atom, as each CPU encodes them.
//!
//! These are the kinds that Cranelift and rustc produce. No instruction is shortened or moved.

use object::{Architecture, RelocationFlags, elf, macho, pe};
use rustc_hash::FxHashMap;

use super::objects::Fixup;
use super::{Linked, internal_error};
use crate::diagnostic::Diagnostic;

/// Whether the code wants the address of a word that holds the symbol's address.
pub(super) fn needs_slot(architecture: Architecture, flags: RelocationFlags) -> bool {
    let RelocationFlags::Elf { r_type } = flags else { return false };
    match architecture {
        Architecture::X86_64 => matches!(
            r_type,
            elf::R_X86_64_GOTPCREL | elf::R_X86_64_GOTPCRELX | elf::R_X86_64_REX_GOTPCRELX
        ),
        Architecture::Aarch64 => {
            matches!(r_type, elf::R_AARCH64_ADR_GOT_PAGE | elf::R_AARCH64_LD64_GOT_LO12_NC)
        }
        _ => r_type == elf::R_RISCV_GOT_HI20,
    }
}

/// A run of bits to copy: from this bit of the value, so many, to this bit of the instruction.
type Field = (u32, u32, u32);

const WHOLE_WORD: &[Field] = &[(0, 32, 0)];
const ARM_ADDRESS: &[Field] = &[(0, 2, 29), (2, 19, 5)];
const RISCV_UPPER: &[Field] = &[(12, 20, 12)];
const RISCV_LOAD: &[Field] = &[(0, 12, 20)];
const RISCV_STORE: &[Field] = &[(0, 5, 7), (5, 7, 25)];
const RISCV_BRANCH: &[Field] = &[(11, 1, 7), (1, 4, 8), (5, 6, 25), (12, 1, 31)];
const RISCV_JUMP: &[Field] = &[(12, 8, 12), (11, 1, 20), (1, 10, 21), (20, 1, 31)];
const RISCV_SHORT_BRANCH: &[Field] = &[(5, 1, 2), (1, 2, 3), (6, 2, 5), (3, 2, 10), (8, 1, 12)];
#[rustfmt::skip]
const RISCV_SHORT_JUMP: &[Field] =
    &[(5, 1, 2), (1, 3, 3), (7, 1, 6), (6, 1, 7), (10, 1, 8), (8, 2, 9), (4, 1, 11), (11, 1, 12)];
/// RISC-V adds a signed low part, so the upper part is rounded to the nearest.
const RISCV_ROUNDING: i64 = 0x800;

pub(super) struct Relocator<'a> {
    architecture: Architecture,
    bytes: &'a mut [u8],
    start: u64,
    /// The offset of the relocation that is being applied.
    at: usize,
    pointers: Vec<u64>,
    /// On RISC-V, the low part of a distance names the instruction that has its upper part.
    distances: FxHashMap<i64, i64>,
    low_parts: Vec<(usize, i64, &'static [Field])>,
}

fn fits(value: i64, bits: u32) -> bool {
    matches!(value >> (bits - 1), 0 | -1)
}

impl<'a> Relocator<'a> {
    pub(super) fn new(architecture: Architecture, bytes: &'a mut [u8], start: u64) -> Self {
        let (at, pointers, distances, low_parts) = Default::default();
        Self { architecture, bytes, start, at, pointers, distances, low_parts }
    }

    pub(super) fn apply(&mut self, fixup: &Fixup, symbol: u64) -> Linked<()> {
        self.at = fixup.offset as usize;
        let (target, here) = (symbol as i64 + fixup.addend, (self.start + fixup.offset) as i64);
        match (fixup.flags, self.architecture) {
            (RelocationFlags::MachO { r_type, r_length, .. }, _) => {
                self.macos(r_type, r_length, target, here)
            }
            (RelocationFlags::Coff { typ }, _) => self.windows(typ, target, here),
            (RelocationFlags::Elf { r_type }, Architecture::X86_64) => {
                self.x86_64(r_type, target, here)
            }
            (RelocationFlags::Elf { r_type }, Architecture::Aarch64) => {
                self.aarch64(r_type, target, here)
            }
            (RelocationFlags::Elf { r_type }, _) => self.riscv64(r_type, target, here),
            (other, _) => Err(internal_error(other)),
        }
    }

    /// Returns the places of whole addresses.
    pub(super) fn finish(mut self) -> Linked<Vec<u64>> {
        for (at, upper, fields) in std::mem::take(&mut self.low_parts) {
            self.at = at;
            let distance =
                self.distances.get(&upper).ok_or_else(|| internal_error("a lone low part"))?;
            self.put(*distance, 64, fields)?;
        }
        Ok(self.pointers)
    }

    /// The little-endian number at the current place. Near the end it is padded with zeros.
    fn read(&self) -> i64 {
        self.bytes[self.at..].iter().take(8).rfold(0, |word, &byte| word << 8 | i64::from(byte))
    }

    /// Stores a signed value that must fit so many bits.
    fn put(&mut self, value: i64, bits: u32, fields: &[Field]) -> Linked<()> {
        if !fits(value, bits) {
            let message = "the code is too large for the reach of this CPU's jumps".to_owned();
            return Err(Diagnostic::too_large_to_compile(message));
        }
        let word = fields.iter().fold(self.read() as u64, |word, &(from, count, to)| {
            let mask = u64::MAX >> (64 - count);
            word & !(mask << to) | (value as u64 >> from & mask) << to
        });
        self.bytes[self.at..].iter_mut().zip(word.to_le_bytes()).for_each(|(old, new)| *old = new);
        Ok(())
    }

    fn put_pointer(&mut self, address: i64) -> Linked<()> {
        self.pointers.push(self.start + self.at as u64);
        self.put(address, 64, &[(0, 64, 0)])
    }

    fn unknown(&self, kind: u32) -> Linked<()> {
        Err(internal_error(format!("relocation {kind} for {:?}", self.architecture)))
    }

    /// COFF keeps the addend in the place itself.
    fn windows(&mut self, kind: u16, target: i64, here: i64) -> Linked<()> {
        match kind {
            pe::IMAGE_REL_AMD64_ADDR64 => self.put_pointer(target + self.read()),
            pe::IMAGE_REL_AMD64_REL32..=pe::IMAGE_REL_AMD64_REL32_5 => {
                self.put(target + i64::from(self.read() as i32) - here, 32, WHOLE_WORD)
            }
            _ => self.unknown(kind.into()),
        }
    }

    /// Mach-O has other numbers for the kinds of ELF. Its `length` is 2 for 32 bits, and 3 for 64.
    fn macos(&mut self, kind: u8, length: u8, target: i64, here: i64) -> Linked<()> {
        use Architecture::{Aarch64, X86_64};
        use macho::*;
        match (self.architecture, kind, length) {
            (X86_64, X86_64_RELOC_UNSIGNED, 3) | (Aarch64, ARM64_RELOC_UNSIGNED, 3) => {
                self.put_pointer(target)
            }
            (
                X86_64,
                X86_64_RELOC_SIGNED
                | X86_64_RELOC_BRANCH
                | X86_64_RELOC_SIGNED_1..=X86_64_RELOC_SIGNED_4,
                2,
            ) => self.x86_64(elf::R_X86_64_PC32, target, here),
            (Aarch64, ARM64_RELOC_BRANCH26, 2) => self.aarch64(elf::R_AARCH64_CALL26, target, here),
            (Aarch64, ARM64_RELOC_PAGE21, 2) => {
                self.put((target >> 12) - (here >> 12), 21, ARM_ADDRESS)
            }
            // A load or a store counts in units of its width, which only the instruction gives.
            (Aarch64, ARM64_RELOC_PAGEOFF12, 2) => {
                let scale = match self.read() as u32 {
                    word if word & 0x3B00_0000 != 0x3900_0000 => 0,
                    word if word & 0x0480_0000 == 0x0480_0000 => 4,
                    word => word >> 30,
                };
                self.put_within_page(target, scale)
            }
            _ => self.unknown(kind.into()),
        }
    }

    fn put_within_page(&mut self, target: i64, scale: u32) -> Linked<()> {
        if target.trailing_zeros() < scale {
            return Err(internal_error("a misaligned load or store"));
        }
        self.put((target & 0xFFF) >> scale, 64, &[(0, 12, 10)])
    }

    fn x86_64(&mut self, kind: u32, target: i64, here: i64) -> Linked<()> {
        match kind {
            elf::R_X86_64_64 => self.put_pointer(target),
            elf::R_X86_64_32 | elf::R_X86_64_32S => self.put(target, 32, WHOLE_WORD),
            elf::R_X86_64_PC32
            | elf::R_X86_64_PLT32
            | elf::R_X86_64_GOTPCREL
            | elf::R_X86_64_GOTPCRELX
            | elf::R_X86_64_REX_GOTPCRELX => self.put(target - here, 32, WHOLE_WORD),
            _ => self.unknown(kind),
        }
    }

    fn aarch64(&mut self, kind: u32, target: i64, here: i64) -> Linked<()> {
        let mut within_page = |scale| self.put_within_page(target, scale);
        match kind {
            elf::R_AARCH64_ADD_ABS_LO12_NC | elf::R_AARCH64_LDST8_ABS_LO12_NC => within_page(0),
            elf::R_AARCH64_LDST16_ABS_LO12_NC => within_page(1),
            elf::R_AARCH64_LDST32_ABS_LO12_NC => within_page(2),
            elf::R_AARCH64_LDST64_ABS_LO12_NC | elf::R_AARCH64_LD64_GOT_LO12_NC => within_page(3),
            elf::R_AARCH64_LDST128_ABS_LO12_NC => within_page(4),
            elf::R_AARCH64_ADR_PREL_PG_HI21 | elf::R_AARCH64_ADR_GOT_PAGE => {
                // A Cortex-A53 can get an `adrp` at the end of a page wrong. `adr` does the same job.
                let distance = (target & !0xFFF) - here;
                if here & 0xFFF >= 0xFF8 && fits(distance, 21) {
                    self.put(0, 64, &[(0, 1, 31)])?;
                    return self.put(distance, 21, ARM_ADDRESS);
                }
                self.put((target >> 12) - (here >> 12), 21, ARM_ADDRESS)
            }
            elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => {
                self.put(target - here, 28, &[(2, 26, 0)])
            }
            elf::R_AARCH64_CONDBR19 => self.put(target - here, 21, &[(2, 19, 5)]),
            elf::R_AARCH64_ABS64 => self.put_pointer(target),
            elf::R_AARCH64_ABS32 => self.put(target, 32, WHOLE_WORD),
            elf::R_AARCH64_PREL32 => self.put(target - here, 32, WHOLE_WORD),
            _ => self.unknown(kind),
        }
    }

    fn riscv64(&mut self, kind: u32, target: i64, here: i64) -> Linked<()> {
        let distance = target - here;
        match kind {
            elf::R_RISCV_RELAX | elf::R_RISCV_ALIGN => Ok(()),
            elf::R_RISCV_64 => self.put_pointer(target),
            elf::R_RISCV_32 => self.put(target, 32, WHOLE_WORD),
            elf::R_RISCV_ADD32 => self.put(self.read().wrapping_add(target), 64, WHOLE_WORD),
            elf::R_RISCV_SUB32 => self.put(self.read().wrapping_sub(target), 64, WHOLE_WORD),
            elf::R_RISCV_BRANCH => self.put(distance, 13, RISCV_BRANCH),
            elf::R_RISCV_JAL => self.put(distance, 21, RISCV_JUMP),
            elf::R_RISCV_RVC_BRANCH => self.put(distance, 9, RISCV_SHORT_BRANCH),
            elf::R_RISCV_RVC_JUMP => self.put(distance, 12, RISCV_SHORT_JUMP),
            elf::R_RISCV_HI20 => self.put(target + RISCV_ROUNDING, 32, RISCV_UPPER),
            elf::R_RISCV_LO12_I => self.put(target, 64, RISCV_LOAD),
            elf::R_RISCV_LO12_S => self.put(target, 64, RISCV_STORE),
            elf::R_RISCV_CALL | elf::R_RISCV_CALL_PLT => {
                self.put(distance + RISCV_ROUNDING, 32, RISCV_UPPER)?;
                self.at += 4;
                self.put(distance, 64, RISCV_LOAD)
            }
            elf::R_RISCV_PCREL_HI20 | elf::R_RISCV_GOT_HI20 => {
                self.distances.insert(here, distance);
                self.put(distance + RISCV_ROUNDING, 32, RISCV_UPPER)
            }
            elf::R_RISCV_PCREL_LO12_I | elf::R_RISCV_PCREL_LO12_S => {
                let fields =
                    if kind == elf::R_RISCV_PCREL_LO12_I { RISCV_LOAD } else { RISCV_STORE };
                self.low_parts.push((self.at, target, fields));
                Ok(())
            }
            _ => self.unknown(kind),
        }
    }
}
