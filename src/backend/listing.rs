//! The text of `--emit clif` and `--emit asm`: Cranelift's own, with names and places in the source.

use std::fmt::Write;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{DebugTag, ExternalName, Function, InstBuilder, InstructionData};

use super::Origin;
use super::seam::{Contents, Defined};

/// A tag is the number of an origin, or this plus the number of a symbol that is called.
const CALLEE: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Listing {
    Clif,
    Assembly,
}

/// Cranelift's listing of instructions leaves out their places, but shows tags. So each change of
/// place gets a tagged instruction that takes no bytes, and each call a tag for its callee.
pub(super) fn add_tags(function: &mut Function) {
    let (mut cursor, mut latest) = (FuncCursor::new(function), None);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            let place = cursor.func.srcloc(inst);
            if !place.is_default() && latest.replace(place) != Some(place) {
                let point = cursor.ins().sequence_point();
                cursor.func.debug_tags.set(point, [DebugTag::User(place.bits())]);
            }
            if let InstructionData::Call { func_ref, opcode, .. } = cursor.func.dfg.insts[inst]
                && !opcode.is_return()
                && let ExternalName::User(name) = cursor.func.dfg.ext_funcs[func_ref].name
            {
                cursor.func.debug_tags.set(inst, [DebugTag::User(CALLEE + name.as_u32())]);
            }
        }
    }
}

/// The text before `prefix`, the number after it, and the rest.
fn split_number<'a>(line: &'a str, prefix: &str) -> Option<(&'a str, usize, &'a str)> {
    let (before, after) = line.split_once(prefix)?;
    let rest = after.trim_start_matches(|digit: char| digit.is_ascii_digit());
    Some((before, after[..after.len() - rest.len()].parse().ok()?, rest))
}

/// Puts a name for each number by which Cranelift knows a symbol.
fn with_names(line: &str, symbols: &[&str]) -> String {
    let named = [("User(userextname", ")"), ("userextname", ""), ("u1:", "")].into_iter().find_map(
        |(prefix, suffix)| {
            let (before, number, rest) = split_number(line, prefix)?;
            Some(format!("{before}{}{}", symbols.get(number)?, rest.strip_prefix(suffix)?))
        },
    );
    named.unwrap_or_else(|| line.to_owned())
}

impl Listing {
    pub(super) fn show(self, contents: &Contents) -> Vec<u8> {
        let mut text = String::new();
        for Defined { id, code, targets, origins } in &contents.functions {
            let name = contents.name_of(&(*id).into());
            let symbols: Vec<_> = targets.iter().map(|target| contents.name_of(target)).collect();
            text += &match self {
                Self::Clif => format!("; {name}\n{}\n", clif(&code.text, &symbols, origins)),
                Self::Assembly => {
                    format!("{name}:\n{}\n", assembly(&code.text, &symbols, origins))
                }
            };
        }
        text.into_bytes()
    }
}

fn clif(raw: &str, symbols: &[&str], origins: &[Origin]) -> String {
    let (mut text, mut callees, mut latest) = (String::new(), Vec::<&str>::new(), None);
    for line in raw.lines() {
        let (place, line) =
            line.strip_prefix('@').and_then(|line| line.split_once(' ')).unwrap_or(("", line));
        let origin = usize::from_str_radix(place, 16).ok().and_then(|index| origins.get(index));
        if let Some(origin) = origin.filter(|&origin| latest.replace(origin) != Some(origin)) {
            let _ = writeln!(text, "    ; {origin}");
        }
        // Cranelift indents everything further to make room for the places.
        let line = line.trim_start();
        let is_heading = line.is_empty()
            || ["function", "block", "}"].iter().any(|start| line.starts_with(start));
        text += if is_heading { "" } else { "    " };
        text += &with_names(line, symbols);
        callees.extend(
            split_number(line, "u1:")
                .filter(|_| line.starts_with("fn"))
                .map(|(_, number, _)| symbols[number]),
        );
        if let Some(callee) =
            split_number(line, "call fn").and_then(|(_, number, _)| callees.get(number))
        {
            let _ = write!(text, "  ; {callee}");
        }
        text.push('\n');
    }
    text
}

fn assembly(raw: &str, symbols: &[&str], origins: &[Origin]) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in raw.lines().filter(|line| line.trim() != "sequence_point") {
        let tag = split_number(line, "[User(")
            .filter(|_| line.contains("debug @"))
            .map(|(_, tag, _)| tag);
        match (tag.map(|tag| tag.checked_sub(CALLEE as usize).ok_or(tag)), lines.last_mut()) {
            (Some(Err(origin)), _) => lines.push(format!("  ; {}", origins[origin])),
            // The listing for aarch64 does not say what is called.
            (Some(Ok(callee)), Some(call)) => {
                *call = call.replace("bl 0", &format!("bl {}", symbols[callee]))
            }
            _ => lines.push(with_names(line, symbols)),
        }
    }
    lines.dedup_by(|later, earlier| later == earlier && later.starts_with("  ; "));
    lines.join("\n") + "\n"
}
