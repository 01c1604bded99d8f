//! A program's text, and the positions in it.

mod decode;
mod render;

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use crate::contract::gate::{GATE_NAMES, Gate};
use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;
pub(crate) use decode::{decode, latin1};
pub(crate) use render::Colour;

pub(crate) const MOST_SOURCE_MEBIBYTES: u64 = 64;

/// Characters are counted in advance up to every multiple of this many bytes, so that finding a
/// column takes no longer on a line a megabyte long.
const STRIDE: usize = 256;

pub(crate) const COPY_WITHOUT_COLOUR: &str = "copy the program again, from output without colour";

/// How a program is read, runs and ends. They are fixed in its executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SourceOptions {
    pub(crate) shows_stack: bool,
    pub(crate) is_lenient: bool,
    pub(crate) is_raw: bool,
    pub(crate) gate: Option<Gate>,
}

impl SourceOptions {
    pub(crate) const NONE: Self =
        Self { shows_stack: false, is_lenient: false, is_raw: false, gate: None };
    pub(crate) const OF_QUOTES: Self =
        Self { shows_stack: true, is_lenient: true, is_raw: true, gate: None };

    pub(crate) fn among(self, other: Self) -> Self {
        Self {
            shows_stack: self.shows_stack && other.shows_stack,
            is_lenient: self.is_lenient && other.is_lenient,
            is_raw: self.is_raw && other.is_raw,
            gate: other.gate.and(self.gate),
        }
    }

    /// As they are written on a command line.
    pub(crate) fn words(self) -> impl Iterator<Item = String> {
        let all = [
            (self.shows_stack, "--show-stack"),
            (self.is_lenient, "--lenient"),
            (self.is_raw, "--raw"),
        ];
        let flags = all.into_iter().filter(|flag| flag.0).map(|flag| flag.1.to_owned());
        flags.chain(self.gate.map(|Gate(results)| format!("--gate={results:04b}")))
    }
}

/// Decoded text, whose lines end in LF. At under 4 GiB, its offsets fit 32 bits.
pub(crate) struct Source {
    pub(crate) options: SourceOptions,
    name: String,
    text: String,
    line_starts: Vec<u32>,
    characters_before_stride: Vec<u32>,
}

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count() as u32
}

impl Source {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let after_newlines = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(after_newlines).collect();
        let mut characters_before_stride = vec![0];
        let mut total = 0;
        for stride in text.as_bytes().chunks(STRIDE) {
            total += count_characters(stride);
            characters_before_stride.push(total);
        }
        Self {
            options: SourceOptions::NONE,
            name: name.into(),
            text,
            line_starts,
            characters_before_stride,
        }
    }

    /// With `--raw`, each byte stands as the character with its code.
    pub(crate) fn decode(
        name: String,
        bytes: &[u8],
        options: SourceOptions,
    ) -> Result<Self, Diagnostic> {
        let text = match options.is_raw {
            true => latin1(bytes),
            false => decode(bytes).map_err(|error| error.about(&name))?,
        };
        Ok(Self { options, ..Self::new(name, text) })
    }

    /// The text as a program prints it.
    pub(crate) fn bytes(&self) -> Cow<'_, [u8]> {
        if self.options.is_raw {
            self.text.chars().map(|byte| byte as u8).collect()
        } else {
            self.text.as_bytes().into()
        }
    }

    /// Empties a first line that starts with `#!`. Its end stays, so later lines keep their numbers.
    pub(crate) fn without_shebang(self) -> Self {
        if !self.text.starts_with("#!") {
            return self;
        }
        let rest = &self.text[self.line(1).end..];
        Self { options: self.options, ..Self::new(&self.name, rest) }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// A heading for a page or a picture: the file's name, unless the source came from no file, and any
    /// gate that is not the usual one.
    pub(crate) fn title(&self, language: &str) -> String {
        let mut title = match self.name.starts_with('<') && self.name.ends_with('>') {
            true => format!("{}{} program", language[..1].to_uppercase(), &language[1..]),
            false => Path::new(&self.name).file_name().unwrap_or_default().to_string_lossy().into(),
        };
        if let Some(Gate(results)) = self.options.gate.filter(|&gate| gate != Gate::NAND) {
            title += &format!(" with the gate {}", GATE_NAMES[usize::from(results)]);
        }
        title
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn characters_before(&self, offset: usize) -> u32 {
        let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
        self.characters_before_stride[offset / STRIDE] + count_characters(rest)
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start as usize <= offset);
        let start = self.line_starts[line - 1] as usize;
        let column = self.characters_before(offset) - self.characters_before(start) + 1;
        Position { line: line as u32, column }
    }

    /// The bytes of a line, without its end.
    pub(crate) fn line(&self, line: u32) -> Range<usize> {
        let start = |index: u32| self.line_starts.get(index as usize).map(|&start| start as usize);
        start(line - 1).unwrap_or(self.text.len())
            ..start(line).map_or(self.text.len(), |next| next - 1)
    }

    /// The character at `offset`.
    pub(crate) fn character_span(&self, offset: usize) -> Range<usize> {
        offset..self.text.ceil_char_boundary(offset + 1)
    }

    /// The character at a position, or the end of its line if that is too short.
    pub(crate) fn span(&self, at: Position) -> Range<usize> {
        let line = self.line(at.line);
        match self.text[line.clone()].char_indices().nth(at.column as usize - 1) {
            Some((offset, _)) => self.character_span(line.start + offset),
            None => line.end..line.end,
        }
    }

    /// The text without the white space around it.
    pub(crate) fn trimmed_span(&self) -> Range<usize> {
        let end = self.text.trim_end().len();
        end - self.text.trim().len()..end
    }

    /// The first control sequence of a terminal: an escape, `[`, some numbers, and a letter.
    pub(crate) fn colour_code(&self) -> Option<Range<usize>> {
        let start = self.text.find("\x1B[")?;
        let numbers = self.text[start + 2..].bytes().take_while(|byte| matches!(byte, b'0'..=b';'));
        Some(start..self.text.ceil_char_boundary(start + 2 + numbers.count() + 1))
    }

    /// The opening line of a Markdown code fence that was pasted along with the program.
    pub(crate) fn markdown_fence(&self) -> Option<Diagnostic> {
        let start = self.trimmed_span().start;
        let line = self.text[start..].lines().next()?;
        let marks = if line.starts_with("~~~") { "~~~" } else { "```" };
        // Three swaps are Underload, so tildes count only if they also close the text.
        let is_closed =
            self.text[start + line.len()..].trim_end().lines().next_back() == Some(marks);
        (line.starts_with(marks) && (marks == "```" || is_closed)).then(|| {
            Diagnostic::error("the program is inside a Markdown code fence")
                .code("markdown-fence")
                .at(start..start + line.len())
                .help("remove this line, and the one that closes the fence")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_characters() {
        let source = Source::new("", format!("a\n{}x\n", "é".repeat(300)));
        let at = Position { line: 2, column: 301 };
        assert_eq!(source.position(602), at);
        assert_eq!(source.span(at), 602..603);
        assert_eq!(source.span(Position { line: 1, column: 9 }), 1..1);
        assert_eq!(source.position(604), Position { line: 3, column: 1 });
    }
}
