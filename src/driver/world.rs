//! All that a machine can reach: its input, a sink for its output, and the meter.

use std::io::Read;

use super::machine::Interrupt;
use super::meter::{BYTES_PER_WORK, Meter};
use crate::contract::stop::Stop;

const READ_BYTES: usize = 64 << 10;
/// After so much work, the limit on it is checked and the sink gets a tick. It is a power of two.
const WORK_BETWEEN_TICKS: u64 = 1 << 15;

/// A program's input, read only as far as the program asks.
#[derive(Default)]
pub(crate) struct Input {
    pub(crate) bytes: Vec<u8>,
    /// How many bytes the run has asked for.
    pub(crate) asked: u64,
    rest: Rest,
    /// If it forgets, how many bytes came before those that it has.
    forgotten: Option<u64>,
}

#[derive(Default)]
enum Rest {
    #[default]
    Nothing,
    Stream(Box<dyn Read>),
    Unknown,
}

impl Input {
    /// For a run that must hold for any input, and so ends when it reads.
    pub(crate) const UNKNOWN: Self =
        Self { bytes: Vec::new(), asked: 0, rest: Rest::Unknown, forgotten: None };

    pub(crate) fn of(bytes: impl Into<Vec<u8>>) -> Self {
        Self { bytes: bytes.into(), ..Self::default() }
    }

    pub(crate) fn reading(stream: impl Read + 'static) -> Self {
        Self { rest: Rest::Stream(Box::new(stream)), ..Self::default() }
    }

    /// If it `forgets`, it is for a run that never goes back to an earlier byte.
    pub(crate) fn forgetting(self, forgets: bool) -> Self {
        Self { forgotten: forgets.then_some(0), ..self }
    }

    #[cold]
    fn read_more(&mut self, meter: &Meter) -> Result<(), Interrupt> {
        let Rest::Stream(stream) = &mut self.rest else { return Err(Interrupt::Refused) };
        if let Some(forgotten) = &mut self.forgotten {
            *forgotten += self.bytes.drain(..).len() as u64;
        }
        let length = self.bytes.len();
        meter.check_memory(length as u64)?;
        self.bytes.try_reserve(READ_BYTES).map_err(|_| Stop::OutOfMemory)?;
        self.bytes.resize(length + READ_BYTES, 0);
        let read = stream.read(&mut self.bytes[length..]);
        self.bytes.truncate(length + *read.as_ref().unwrap_or(&0));
        if read.map_err(|error| Interrupt::io("read standard input", &error))? == 0 {
            self.rest = Rest::Nothing;
        }
        Ok(())
    }
}

/// Where output goes. By failing, any of these can end the run.
pub(crate) trait Sink {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt>;

    /// How many of the latest bytes it keeps. A machine need not work out those before them.
    fn keeps(&self) -> usize {
        usize::MAX
    }

    /// Comes about every tenth of a millisecond, whatever the program does.
    fn tick(&mut self) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Comes before a wait for input, and at the end.
    fn flush(&mut self) -> Result<(), Interrupt> {
        Ok(())
    }

    /// Goes over to standard error, if it has that.
    fn turn_aside(&mut self) -> bool {
        false
    }

    /// Whether the process ends with the run.
    fn ends_the_process(&self) -> bool {
        false
    }
}

impl Sink for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        self.try_reserve(bytes.len()).map_err(|_| Stop::OutOfMemory)?;
        match *bytes {
            // In WebAssembly a copy is a call into the browser, which costs several steps.
            [byte] => self.push(byte),
            _ => self.extend_from_slice(bytes),
        }
        Ok(())
    }
}

/// Drops all output.
pub(crate) struct Silence;

impl Sink for Silence {
    fn write(&mut self, _: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    fn keeps(&self) -> usize {
        0
    }
}

/// Drops all output, and ends the run as soon as `goes_on` fails.
pub(crate) struct Discard<'a> {
    /// Whether the output is worked out all the same, so that the meter counts it.
    pub(crate) is_counted: bool,
    pub(crate) goes_on: &'a dyn Fn() -> Result<(), Interrupt>,
}

impl Sink for Discard<'_> {
    fn write(&mut self, _: &[u8]) -> Result<(), Interrupt> {
        Ok(())
    }

    fn keeps(&self) -> usize {
        if self.is_counted { usize::MAX } else { 0 }
    }

    fn tick(&mut self) -> Result<(), Interrupt> {
        (self.goes_on)()
    }
}

pub(crate) struct World<S: ?Sized> {
    pub(crate) input: Input,
    pub(crate) meter: Meter,
    pub(crate) sink: S,
}

/// A world with any sink.
pub(crate) type Io<'a> = World<dyn Sink + 'a>;

impl World<Silence> {
    pub(crate) fn silent(meter: Meter) -> Self {
        Self { input: Input::UNKNOWN, meter, sink: Silence }
    }
}

/// Adds to a count of work, and returns whether that has passed a multiple of the work between ticks.
#[inline(always)]
fn is_tick_due(count: &mut u64, work: u64) -> bool {
    let before = *count;
    *count += work;
    before ^ *count >= WORK_BETWEEN_TICKS
}

impl Io<'_> {
    #[inline(always)]
    pub(crate) fn charge(&mut self, work: u64) -> Result<(), Interrupt> {
        if is_tick_due(&mut self.meter.work, work) { self.tick() } else { Ok(()) }
    }

    #[cold]
    pub(super) fn tick(&mut self) -> Result<(), Interrupt> {
        self.meter.check_work()?;
        self.sink.tick()
    }

    /// A machine that fails to print must be left as it was before its step.
    #[inline]
    pub(crate) fn print(&mut self, bytes: &[u8]) -> Result<(), Interrupt> {
        let Meter { max_output, printed, .. } = self.meter;
        let allowed = (max_output - printed).min(bytes.len() as u64);
        if allowed > 0 {
            self.meter.printed += allowed;
            self.sink.write(&bytes[..allowed as usize])?;
        }
        if allowed < bytes.len() as u64 {
            return Err(Stop::OutputLimit(max_output).into());
        }
        let quarters = 1 + allowed / (BYTES_PER_WORK / 4);
        if is_tick_due(&mut self.meter.printing, quarters) { self.tick() } else { Ok(()) }
    }

    /// The byte of input at `offset`, or `None` past the end.
    #[inline]
    pub(crate) fn read(&mut self, offset: u64) -> Result<Option<u8>, Interrupt> {
        let Self { input, sink, meter } = self;
        input.asked = input.asked.max(offset + 1);
        loop {
            let byte = input.bytes.get((offset - input.forgotten.unwrap_or(0)) as usize);
            if byte.is_some() || matches!(input.rest, Rest::Nothing) {
                return Ok(byte.copied());
            }
            sink.flush()?;
            input.read_more(meter)?;
        }
    }
}
