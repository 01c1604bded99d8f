//! Writes an integer that prints a given text.
//!
//! Its first term does all the printing. The later terms are beyond control, and would print
//! rubbish, so the first ends in a loop that keeps them from running.

use crate::diagnostic::Diagnostic;
use crate::driver::language::Generated;

/// Appends a 1, and jumps back for as long as the back bit is 1.
const SILENT_LOOP: &str = "124";

pub(super) fn generate(text: &str) -> Result<Generated, Diagnostic> {
    let mut program: String = text.bytes().map(|byte| format!("{byte:08b}9")).collect();
    if program.starts_with('0') {
        // A leading zero would be ignored: append a 1 in its place, and flip it.
        program.replace_range(..1, "16");
    }
    Ok(Generated {
        program: format!("{program}{SILENT_LOOP}\n"),
        caveat: Some("this program prints the text and then loops in silence; stop it with Ctrl-C"),
    })
}
