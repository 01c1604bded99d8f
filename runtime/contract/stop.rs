//! Faults and limits, in the words that executables and the interpreters both use.

use core::fmt;

pub const FAULT_EXIT_CODE: u8 = 1;
pub const USAGE_EXIT_CODE: u8 = 2;
pub const LIMIT_EXIT_CODE: u8 = 124;

pub const OUT_OF_MEMORY: &str = "the system ran out of memory before --max-memory";
/// Follows a fault whose true place would take too long to find.
pub const HAS_COPIES: &str = "note: that text has copies, and the fault may be in another of them";

/// A place in the source, counted from 1, in characters. Line 0 is a quote from the command line.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// The names of the Clockwise headings, in the order of right turns.
pub const HEADINGS: [&str; 4] = ["east", "south", "west", "north"];

/// Why a program cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    LeftGrid {
        heading: u8,
        at: Position,
    },
    NoInput {
        at: Position,
    },
    NotAscii {
        byte: u8,
        offset: u64,
    },
    Underflow {
        command: char,
        at: Position,
    },
    UnknownCommand {
        command: char,
        at: Position,
    },
    OutputLimit(u64),
    MemoryLimit(u64),
    /// In milliseconds.
    TimeLimit(u64),
    /// The system refused memory before `--max-memory` was reached.
    OutOfMemory,
}

impl Stop {
    /// Where in the source a fault is, unless it has no place there.
    pub fn place(self) -> Option<Position> {
        match self {
            Self::LeftGrid { at, .. }
            | Self::NoInput { at }
            | Self::Underflow { at, .. }
            | Self::UnknownCommand { at, .. } => Some(at).filter(|at| at.line > 0),
            _ => None,
        }
    }

    pub fn label(self) -> Label {
        let code = match self {
            Self::LeftGrid { .. } => "left-grid",
            Self::NoInput { .. } => "no-input",
            Self::NotAscii { .. } => "not-ascii",
            Self::Underflow { .. } => "underflow",
            Self::UnknownCommand { .. } => "unknown-command",
            Self::OutputLimit(_) => "output",
            Self::TimeLimit(_) => "time",
            Self::MemoryLimit(_) | Self::OutOfMemory => "memory",
        };
        Label(code, self.place())
    }

    pub fn exit_code(self) -> u8 {
        match self {
            Self::OutputLimit(_)
            | Self::MemoryLimit(_)
            | Self::TimeLimit(_)
            | Self::OutOfMemory => LIMIT_EXIT_CODE,
            _ => FAULT_EXIT_CODE,
        }
    }
}

/// The code of a fault or a limit, and its place. A module that runs in a page writes it before the
/// message, so that the page can use its own words. `src/browser/runner.js` reads it.
pub struct Label(pub &'static str, Option<Position>);

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Position { line, column } = self.1.unwrap_or(Position { line: 0, column: 0 });
        writeln!(f, "@{} {} {}", Plain(self.0), u64::from(line), u64::from(column))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.line == 0 {
            return write!(f, "character {} of a pushed quote", u64::from(self.column));
        }
        // One integer type for every message keeps executables small.
        write!(f, "line {}, column {}", u64::from(self.line), u64::from(self.column))
    }
}

/// Text without the code that pads it, which would be a sixth of a small executable.
pub struct Plain<'a>(pub &'a str);

impl fmt::Display for Plain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.0)
    }
}

/// A character in a message: itself in backticks, or its code if a terminal would act on it or show nothing.
pub struct Quoted(pub char);

impl fmt::Display for Quoted {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0 {
            unseen @ ('\0'..='\x1F'
            | '\x7F'..='\u{9F}'
            | '\u{AD}'
            | '\u{200B}'..='\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{206F}'
            | '\u{FE00}'..='\u{FE0F}'
            | '\u{FEFF}') => write!(f, "U+{:04X}", u64::from(unseen)),
            other => write!(f, "`{}`", Plain(other.encode_utf8(&mut [0; 4]))),
        }
    }
}

/// What is limited, to how much, and in what unit. It stands apart from `Stop`, so that a program
/// that can reach only these needs none of the other messages.
pub struct Limit(&'static str, u64, &'static str);

impl Limit {
    pub fn output(bytes: u64) -> Self {
        Self("output", bytes, "bytes (--max-output)")
    }

    pub fn label(&self) -> Label {
        Label(self.0, None)
    }

    pub fn time(milliseconds: u64) -> Self {
        Self("time", milliseconds, "ms (--timeout)")
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "reached the {} limit of {} {}", Plain(self.0), self.1, Plain(self.2))
    }
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::LeftGrid { heading, at } => {
                write!(
                    f,
                    "the pointer left the grid heading {} at {at}",
                    Plain(HEADINGS[heading as usize % 4])
                )
            }
            Self::NoInput { at } => write!(f, "`.` has no input to read at {at}"),
            Self::NotAscii { byte, offset } => write!(
                f,
                "input byte 0x{:02X} at offset {offset} is above 127: `.` reads only ASCII",
                u64::from(byte)
            ),
            Self::Underflow { command, at } => {
                write!(f, "stack underflow: {} has too few quotes at {at}", Quoted(command))
            }
            Self::UnknownCommand { command, at } => {
                write!(
                    f,
                    "unknown command {} at {at} (esolc's --lenient skips it)",
                    Quoted(command)
                )
            }
            Self::OutputLimit(bytes) => Limit::output(bytes).fmt(f),
            Self::MemoryLimit(bytes) => Limit("memory", bytes, "bytes (--max-memory)").fmt(f),
            Self::TimeLimit(milliseconds) => Limit::time(milliseconds).fmt(f),
            Self::OutOfMemory => f.write_str(OUT_OF_MEMORY),
        }
    }
}
