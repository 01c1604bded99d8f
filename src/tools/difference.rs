//! Says how an output differs from the one that was expected.

/// The most characters that are shown on each side of the first wrong byte.
const CONTEXT: usize = 28;
const BYTE_ORDER_MARKS: [&[u8]; 3] = [b"\xEF\xBB\xBF", b"\xFF\xFE", b"\xFE\xFF"];

/// The offset of the first byte that differs, or that only one of them has.
pub(crate) fn first(one: &[u8], other: &[u8]) -> Option<usize> {
    (one != other).then(|| one.iter().zip(other).take_while(|(a, b)| a == b).count())
}

/// Three lines, the last of which points at the byte at `offset` in the other two.
pub(crate) fn side_by_side(expected: &[u8], printed: &[u8], offset: usize) -> String {
    fn fitting<'a>(bytes: impl Iterator<Item = &'a u8>) -> usize {
        let mut width = 0;
        bytes
            .take_while(|byte| {
                width += byte.escape_ascii().len();
                width <= CONTEXT
            })
            .count()
    }
    let start = offset - fitting(expected[..offset].iter().rev());
    let before =
        format!("{}\"{}", if start > 0 { "…" } else { "" }, expected[start..offset].escape_ascii());
    let [expected, printed] = [expected, printed].map(|text| {
        let end = offset + fitting(text[offset..].iter());
        format!(
            "{before}{}\"{}",
            text[offset..end].escape_ascii(),
            if end < text.len() { "…" } else { "" }
        )
    });
    format!("expected {expected}\nprinted  {printed}\n{:1$}^", "", 9 + before.chars().count())
}

/// What an editor may have done to the expected text, if that is all that differs.
pub(crate) fn cause(expected: &[u8], printed: &[u8]) -> Option<&'static str> {
    let with_line_feeds = |text: &[u8]| {
        let is_kept = |at: &usize| !text[*at..].starts_with(b"\r\n");
        (0..text.len()).filter(is_kept).map(|at| text[at]).collect::<Vec<_>>()
    };
    let (wanted, got) = (with_line_feeds(expected), with_line_feeds(printed));
    if BYTE_ORDER_MARKS.iter().any(|mark| expected.starts_with(mark) && !printed.starts_with(mark))
    {
        Some(
            "the expected text starts with a byte order mark, as Windows PowerShell's `>` writes it",
        )
    } else if wanted == got {
        Some(match expected.len() > printed.len() {
            true => "only the line ends differ: CRLF is expected, and LF is printed",
            false => "only the line ends differ: LF is expected, and CRLF is printed",
        })
    } else if wanted.strip_suffix(b"\n") == Some(&got) {
        Some("only a last newline differs: it is expected, but not printed")
    } else {
        (got.strip_suffix(b"\n") == Some(&wanted))
            .then_some("only a last newline differs: it is printed, but not expected")
    }
}
