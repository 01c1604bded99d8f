//! A program's text, and the positions in it.

mod decode;

use std::ops::Range;

use crate::contract::stop::Position;
use crate::diagnostic::Diagnostic;
pub(crate) use decode::decode;

/// Characters are counted in advance up to every multiple of this many bytes, so that finding a
/// column takes no longer on a line a megabyte long.
const STRIDE: usize = 256;

/// Decoded text, whose lines end in LF. At under 4 GiB, its offsets fit 32 bits.
pub(crate) struct Source {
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
        Self { name: name.into(), text, line_starts, characters_before_stride }
    }

    /// Empties a first line that starts with `#!`. Its end stays, so later lines keep their numbers.
    pub(crate) fn without_shebang(self) -> Self {
        if !self.text.starts_with("#!") {
            return self;
        }
        let rest = &self.text[self.line(1).end..];
        Self::new(&self.name, rest)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    fn characters_before(&self, offset: usize) -> u32 {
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
