//! Draws a run as Keymaker does: a row a cycle, white for 0, black for 1, and grey past the end.
//!
//! A run that is too large for a pixel a bit is shrunk, each pixel the average of a square of bits.

mod rows;
#[cfg(feature = "cli")]
mod saved;

use std::io::{self, Write};

pub(crate) use rows::Rows;

const PAST_THE_END: u8 = 128;
/// Image viewers start to fail beyond these.
const MOST_SIDE: u64 = 16_384;
const MOST_PIXELS: u64 = 64 << 20;
/// Once single bits cannot be shown, more pixels than this show nothing more.
const MOST_SHRUNK_SIDE: u64 = 4096;

/// How bits map to pixels. One of the two factors is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    /// The side of a bit, in pixels.
    pub(crate) enlarge: u64,
    /// The side of a pixel, in bits.
    pub(crate) shrink: u64,
}

pub(crate) struct Picture {
    rows: Rows,
    pub(crate) scale: Scale,
    pub(crate) width: u64,
    pub(crate) height: u64,
}

impl Picture {
    /// Uses the largest scale up to `wanted` at which the picture is within the limits.
    pub(crate) fn new(rows: Rows, wanted: Scale) -> Self {
        let size = |scale: Scale| {
            [rows.longest(), rows.count()]
                .map(|bits| bits.max(1).div_ceil(scale.shrink) * scale.enlarge)
        };
        let smaller = |&Scale { enlarge, shrink }: &Scale| {
            Some(if enlarge > 1 {
                Scale { enlarge: enlarge - 1, shrink }
            } else {
                Scale { enlarge, shrink: shrink + 1 }
            })
        };
        let fits = |&scale: &Scale| {
            let [width, height] = size(scale);
            let most_side = if scale.shrink > wanted.shrink { MOST_SHRUNK_SIDE } else { MOST_SIDE };
            width.max(height) <= most_side && width * height <= MOST_PIXELS
        };
        let scale = std::iter::successors(Some(wanted), smaller).find(fits).unwrap_or(wanted);
        let [width, height] = size(scale);
        Self { rows, scale, width, height }
    }

    pub(crate) fn write_png(mut self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Grayscale);
        // Predicting from the row above does not help: each row is that one, shifted.
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer()?;
        let Scale { enlarge, shrink } = self.scale;
        for band in 0..self.height / enlarge {
            let pixels = self.band(band * shrink).into_iter();
            let line: Vec<u8> =
                pixels.flat_map(|shade| std::iter::repeat_n(shade, enlarge as usize)).collect();
            (0..enlarge).try_for_each(|_| stream.write_all(&line))?;
        }
        stream.finish()?;
        Ok(writer.finish()?)
    }

    /// The shades of the row of pixels that starts at row `first` of the run.
    fn band(&mut self, first: u64) -> Vec<u8> {
        /// A larger square is judged from so many of its rows, and so many bits of each, which
        /// keeps the time in proportion to the picture.
        const MOST_ROWS: u64 = 4;
        const MOST_BITS: u64 = 16;
        let Scale { enlarge, shrink } = self.scale;
        let mut sums = vec![0u32; (self.width / enlarge) as usize];
        let rows = (first..self.rows.count().max(1).min(first + shrink))
            .step_by(shrink.div_ceil(MOST_ROWS) as usize);
        let bits = shrink.min(MOST_BITS) as usize;
        for index in rows.clone() {
            let row = self.rows.advance_to(index);
            for (start, sum) in (0..).step_by(shrink as usize).zip(&mut sums) {
                let shade =
                    |at| row.get(at).map_or(PAST_THE_END, |&bit| if bit == b'0' { 255 } else { 0 });
                *sum += (start..start + bits).map(|at| u32::from(shade(at))).sum::<u32>();
            }
        }
        let samples = (rows.count() * bits) as u32;
        sums.into_iter().map(|sum| (sum / samples) as u8).collect()
    }
}
