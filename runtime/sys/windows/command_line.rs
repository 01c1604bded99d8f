//! Cuts a Windows command line into words, by the rules that C and Rust programs follow.

use alloc::string::String;
use alloc::vec::Vec;
use core::iter::repeat_n;

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetCommandLineW() -> *const u16;
}

pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    let line = GetCommandLineW();
    // SAFETY: the line ends in a NUL. The volatile read keeps this from becoming a call to `wcslen`.
    let units = (0..).map(|at| unsafe { line.add(at).read_volatile() });
    let mut characters = char::decode_utf16(units.take_while(|&unit| unit != 0))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .peekable();
    let is_blank = |character: &char| matches!(character, ' ' | '\t');
    let mut words = Vec::new();
    while characters.peek().is_some() {
        // The program's name is a path, in which a backslash escapes nothing.
        let (mut word, mut is_quoted, is_name) = (String::new(), false, words.is_empty());
        loop {
            let mut backslashes = 0;
            while !is_name && characters.next_if_eq(&'\\').is_some() {
                backslashes += 1;
            }
            let next = characters.next();
            word.extend(repeat_n(
                '\\',
                if next == Some('"') { backslashes / 2 } else { backslashes },
            ));
            match next {
                Some('"') if backslashes % 2 == 1 => word.push('"'),
                Some('"') if is_quoted && !is_name && characters.next_if_eq(&'"').is_some() => {
                    word.push('"')
                }
                Some('"') => is_quoted = !is_quoted,
                Some(other) if is_quoted || !is_blank(&other) => word.push(other),
                _ => break,
            }
        }
        words.push(word.leak().as_bytes());
        while characters.next_if(is_blank).is_some() {}
    }
    words.into_iter()
}
