//! Decodes text for the interpreter.
//!
//! Most of an interpreter's time goes on jumping from one command to the next. So the commonest
//! runs of commands are one each. Those that join two quotes only to run them also build nothing.

use crate::contract::quotes::Syntax;
use crate::heap::Zeroable;

#[repr(u8)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    #[expect(dead_code)]
    Undecoded = 0,
    Quote,
    End,
    Swap,
    Duplicate,
    Drop,
    Join,
    Wrap,
    Run,
    Print,
    Expand,
    Keep,
    Blank,
    /// It starts a character that is unknown, or blank but not ASCII.
    Other,
    SwapDrop,
    SwapJoin,
    SwapRun,
    JoinRun,
    SwapJoinRun,
    WrapJoinRun,
    SwapWrapJoinRun,
    /// Clementine's `[]k`, which drops a quote.
    KeepEmpty,
}

// SAFETY: zero is `Undecoded`.
unsafe impl Zeroable for Command {}

impl Command {
    pub fn of_byte(syntax: Syntax, byte: u8) -> Self {
        match (syntax.is_clementine, byte) {
            (false, b'(') | (true, b'[') => Self::Quote,
            (false, b')') | (true, b']') => Self::End,
            (false, b'~') => Self::Swap,
            (false, b':') => Self::Duplicate,
            (false, b'!') => Self::Drop,
            (false, b'*') => Self::Join,
            (false, b'a') => Self::Wrap,
            (false, b'^') => Self::Run,
            (false, b'S') => Self::Print,
            (true, b'e') => Self::Expand,
            (true, b'k') => Self::Keep,
            _ if byte.is_ascii() && syntax.skips(byte.into()) => Self::Blank,
            _ => Self::Other,
        }
    }

    /// The longest run at the start of some text.
    #[cold]
    pub fn of_text(syntax: Syntax, text: &[u8]) -> Self {
        match (syntax.is_clementine, text) {
            (false, [b'~', b'!', ..]) => Self::SwapDrop,
            (false, [b'~', b'*', b'^', ..]) => Self::SwapJoinRun,
            (false, [b'~', b'*', ..]) => Self::SwapJoin,
            (false, [b'~', b'^', ..]) => Self::SwapRun,
            (false, [b'~', b'a', b'*', b'^', ..]) => Self::SwapWrapJoinRun,
            (false, [b'a', b'*', b'^', ..]) => Self::WrapJoinRun,
            (false, [b'*', b'^', ..]) => Self::JoinRun,
            (true, [b'[', b']', b'k', ..]) => Self::KeepEmpty,
            _ => Self::of_byte(syntax, text[0]),
        }
    }
}
