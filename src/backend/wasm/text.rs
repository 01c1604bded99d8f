//! `--emit asm`: the program's functions in WebAssembly's text format, with places in the source.

use std::io;

use cranelift_module::ModuleReloc;

use super::object;
use super::writer::ADDRESS;
use crate::backend::internal_error;
use crate::backend::seam::Contents;
use crate::diagnostic::Diagnostic;

/// Takes `wasmprinter`'s text a line at a time, with the offset of the bytes that each line shows.
struct Lines<F> {
    line: String,
    offset: Option<u64>,
    take: F,
}

impl<F: FnMut(usize, &str)> wasmprinter::Print for Lines<F> {
    fn write_str(&mut self, text: &str) -> io::Result<()> {
        self.line += text;
        Ok(())
    }

    fn start_line(&mut self, offset: Option<u64>) {
        self.offset = offset;
    }

    fn newline(&mut self) -> io::Result<()> {
        self.offset.inspect(|&offset| (self.take)(offset as usize, &self.line));
        self.line.clear();
        Ok(())
    }
}

pub(super) fn show(mut contents: Contents) -> Result<Vec<u8>, Diagnostic> {
    contents.data.clear();
    let object::Written { bytes, bodies } = object::write(&contents, true);
    let mut text = String::new();
    let take = |offset: usize, line: &str| {
        let Some(index) = bodies.partition_point(|&start| start <= offset).checked_sub(1) else {
            return;
        };
        let (code, offset) = (&contents.functions[index].code, (offset - bodies[index]) as u32);
        let Some(line) = line.strip_prefix("  ").filter(|_| offset as usize <= code.bytes.len())
        else {
            return;
        };
        let indent = &line[..line.len() - line.trim_start().len()];
        let rows = &code.rows[..code.rows.partition_point(|row| row.0 <= offset)];
        if let Some((_, origin)) = rows.last().filter(|row| row.0 == offset && line != ")") {
            text += &format!("{indent};; {origin}\n");
        }
        // An address is not known before linking, so its symbol is shown.
        let relocation = code.relocations.binary_search_by_key(&(offset + 1), |own| own.offset);
        match relocation.map(|index| &code.relocations[index]) {
            Ok(ModuleReloc { kind: ADDRESS, name, addend, .. }) => {
                let addend = if *addend == 0 { String::new() } else { format!("+{addend}") };
                text += &format!("{indent}i32.const ${}{addend}\n", contents.name_of(name));
            }
            _ => text += &format!("{line}\n{}", if line == ")" { "\n" } else { "" }),
        }
    };
    let mut lines = Lines { line: String::new(), offset: None, take };
    wasmprinter::Config::new().print(&bytes, &mut lines).map_err(internal_error)?;
    Ok(text.into_bytes())
}
