//! Reads the rows of a picture from a saved trace.

use std::io::{BufRead, BufReader, Read};

use encoding_rs::Encoding;

use super::Rows;
use crate::diagnostic::Diagnostic;
use crate::host::Origin;
use crate::source::decode;

/// A trace grows as the square of its cycles, so it may be far larger than a source. Its bits are
/// packed, and at this many they take 512 MiB.
const MOST_TRACE_BITS: u64 = 4 << 30;
const MOST_LINE_BYTES: u64 = 64 << 20;

impl Rows {
    /// Reads at most `cycles` rows of what an executable or the author's interpreter printed.
    pub(crate) fn of_trace(origin: &Origin, cycles: u64) -> Result<Self, Diagnostic> {
        let mut reader: Box<dyn BufRead> = Box::new(BufReader::new(origin.open()?.0));
        if Encoding::for_bom(reader.fill_buf().map_err(|error| origin.unreadable(&error))?)
            .is_some()
        {
            let mut bytes = Vec::new();
            reader
                .take(MOST_TRACE_BITS / 8)
                .read_to_end(&mut bytes)
                .map_err(|error| origin.unreadable(&error))?;
            reader = Box::new(std::io::Cursor::new(
                decode(&bytes).map_err(|error| error.about(&origin.name()))?,
            ));
        }
        let (mut packed, mut row_starts, mut total) = (Vec::new(), vec![0], 0);
        let mut line = Vec::new();
        for number in 1.. {
            line.clear();
            let read = reader.by_ref().take(MOST_LINE_BYTES + 1).read_until(b'\n', &mut line);
            if read.map_err(|error| origin.unreadable(&error))? == 0 {
                break;
            }
            let problem =
                |what: &str| Diagnostic::error(what).about(&format!("{}:{number}", origin.name()));
            if line.len() as u64 > MOST_LINE_BYTES || total > MOST_TRACE_BITS {
                return Err(problem("a trace is limited to 4 GiB, and a line to 64 MiB")
                    .help("draw fewer rows with --cycles"));
            }
            // The note of the halt is in the trace if standard error was saved with it.
            let rows = line.split(|&byte| byte == b'\r').map(<[u8]>::trim_ascii);
            for row in rows.filter(|row| !row.is_empty() && !row.starts_with(b"halted")) {
                if let Some(column) = row.iter().position(|byte| !matches!(byte, b'0' | b'1')) {
                    return Err(problem(&format!("character {} is not a bit", column + 1))
                        .help("a trace has a line of `0` and `1` for each cycle"));
                }
                if row_starts.len() as u64 > cycles {
                    break;
                }
                packed.resize((total as usize + row.len()).div_ceil(64), 0);
                for &bit in row {
                    packed[(total / 64) as usize] |= u64::from(bit - b'0') << (total % 64);
                    total += 1;
                }
                row_starts.push(total);
            }
            if row_starts.len() as u64 > cycles {
                break;
            }
        }
        Ok(Self::of_packed(packed, row_starts))
    }
}
