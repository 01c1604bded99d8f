//! Turns the bytes of a file into text, however an editor saved them.

use encoding_rs::{DecoderResult, Encoding, WINDOWS_1252};

use crate::diagnostic::Diagnostic;

fn bad_encoding(message: &str) -> Diagnostic {
    Diagnostic::error(message).code("bad-encoding").help("save the file as UTF-8")
}

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252, and makes line ends LF.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(bad_encoding("the file is UTF-32, which is not supported"));
    }
    let text = match Encoding::for_bom(bytes) {
        Some((encoding, mark_length)) => decode_marked(encoding, bytes, mark_length)?,
        None => decode_unmarked(bytes)?,
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// Each byte stands as the character with its code, so that any bytes survive as text.
pub(crate) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}

fn decode_marked(
    encoding: &'static Encoding,
    bytes: &[u8],
    start: usize,
) -> Result<String, Diagnostic> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::with_capacity(2 * bytes.len() + 16);
    match decoder.decode_to_string_without_replacement(&bytes[start..], &mut text, true) {
        (DecoderResult::Malformed(length, after), read) => {
            let (name, offset) = (encoding.name(), start + read - usize::from(length + after));
            let message =
                format!("the file is marked as {name}, but is not valid {name} at byte {offset}");
            Err(bad_encoding(&message))
        }
        _ => Ok(text),
    }
}

fn decode_unmarked(bytes: &[u8]) -> Result<String, Diagnostic> {
    let utf8 = std::str::from_utf8(bytes);
    // A quote or a comment may hold any character, so a few controls in good UTF-8 are still text.
    let is_control = |byte: &&u8| **byte < b' ' && !matches!(byte, b'\t'..=b'\r' | 0x1B);
    let is_binary = bytes.iter().filter(is_control).count() * 5 > bytes.len() * 2
        || utf8.is_err() && bytes.contains(&0);
    if !is_binary {
        return Ok(match utf8 {
            Ok(text) => text.to_owned(),
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
        });
    }
    let half_zero = bytes.chunks_exact(2).filter(|pair| (pair[0] == 0) != (pair[1] == 0)).count();
    Err(if half_zero * 5 > bytes.len() * 2 {
        bad_encoding("the file looks like UTF-16 without a byte-order mark")
    } else {
        Diagnostic::error("this is a binary file, not the text of a program")
            .code("binary-file")
            .help("give the source file, saved as plain text")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        for bytes in [
            &b"\xC3\xA9\n\n"[..],
            b"\xEF\xBB\xBF\xC3\xA9\r\n\r",
            b"\xFF\xFE\xE9\0\r\0\n\0\n\0",
            b"\xFE\xFF\0\xE9\0\r\0\r",
            b"\xE9\r\r\n",
        ] {
            assert_eq!(decode(bytes).unwrap(), "é\n\n");
        }
        assert_eq!(decode(b"(\0)S").unwrap(), "(\0)S");
    }

    #[test]
    fn what_is_not_text_is_named() {
        for (bytes, cause) in [
            (&b"\xFF\xFEa\0b"[..], "not valid UTF-16LE at byte 4"),
            (b"\xEF\xBB\xBFab\xE9", "not valid UTF-8 at byte 5"),
            (b"1\x001\x000\x00", "UTF-16 without"),
            (b"\xFF\xFE\0\0a\0\0\0", "UTF-32"),
            (b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR", "binary"),
        ] {
            let message = decode(bytes).unwrap_err().message;
            assert!(message.contains(cause), "{message}");
        }
    }
}
