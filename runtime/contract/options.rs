//! The run options of a built executable. `esolc run` reads its own with the same parser.

use core::ffi::CStr;
use core::fmt::{self, Write};

pub const DEFAULT_MEMORY: u64 = 2 << 30;
/// A smaller `--max-memory` counts as this much. The compile-time run stays below it, so no limit
/// could have stopped a program during the part of its run that `-O2` skips.
pub const LEAST_MEMORY: u64 = 64 << 10;
/// A stack that is shown on standard error may have this much, or as much as `--max-output` if that is
/// more.
pub const LEAST_ASIDE: u64 = 1 << 20;
/// How often buffered output is sent: well within the promised 0.1 s.
pub const FLUSH_INTERVAL_MS: u64 = 25;
/// How long after `--timeout` a reader may take to accept the output so far.
pub const STUCK_READER_MS: u64 = 1000;
/// The most that `--push-stdin` takes, which is as much as a source may have.
pub const MOST_PUSHED_BYTES: usize = 64 << 20;
pub const MOST_SAMPLES: u32 = 1_000_000;
/// Holds the path of an executable that `esolc run` started from a file, which it must remove.
pub const SCRATCH_VARIABLE: &CStr = c"ESOLC_SCRATCH_FILE";

pub const HELP: &str = " [OPTIONS]

A program compiled by esolc. BYTES may end in K, M or G.

Options:
  --max-output BYTES  Stop, with exit code 124, rather than print more
  --max-memory BYTES  Stop, with exit code 124, rather than use more [default: 2G]
  --timeout SECONDS   Stop, with exit code 124, rather than run longer
  -h, --help          Print this help
";

pub const CLUE_HELP: &str =
    "  --cycles N, or N    Stop at the start of cycle N, such as 5000 or 1e30
  --summary           Print only the final state
  --samples N         With both, print N states, evenly spaced on a log scale
";

pub const INPUT_HELP: &str =
    "  --input-once        Halt at the end of the input, and do not start it over\n";

pub const PUSH_HELP: &str =
    "  --push TEXT         Start with this quote on the stack; it may repeat
  --push-numeral N    Start with the Church numeral N on the stack
  --push-stdin        Start with all of standard input as a quote on the stack
";

/// A quote to start with, as it was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Push<'a> {
    Text(&'a [u8]),
    Numeral(&'a [u8]),
}

#[derive(Clone, Copy)]
pub enum Name {
    Help,
    MaxOutput,
    MaxMemory,
    Timeout,
    InputOnce,
    Push,
    PushNumeral,
    PushStdin,
    Cycles,
    Summary,
    Samples,
}

const NAMES: [(&str, Name); 12] = [
    ("-h", Name::Help),
    ("--help", Name::Help),
    ("--max-output", Name::MaxOutput),
    ("--max-memory", Name::MaxMemory),
    ("--timeout", Name::Timeout),
    ("--input-once", Name::InputOnce),
    ("--push", Name::Push),
    ("--push-numeral", Name::PushNumeral),
    ("--push-stdin", Name::PushStdin),
    ("--cycles", Name::Cycles),
    ("--summary", Name::Summary),
    ("--samples", Name::Samples),
];

/// What is wrong with a value, if anything is.
pub type Taken = Result<(), &'static str>;

/// The options that only some languages have.
pub enum Extras<'a, 'f> {
    None,
    Input,
    /// The function takes the name and value of each of Clue's options. Since it is passed in, other
    /// executables leave it out.
    Cycles(fn(&mut Options<'a>, Name, &'a [u8]) -> Taken),
    /// The function takes each quote, or says what is wrong with it. `None` is `--push-stdin`.
    Pushes(&'f mut dyn FnMut(Option<Push<'a>>) -> Taken),
}

impl Extras<'_, '_> {
    pub const CYCLES: Self = Self::Cycles(|options, name, text| {
        match name {
            Name::Summary => options.summary = true,
            Name::Samples => options.samples = Some(parse_samples(text).ok_or(NOT_SAMPLES)?),
            _ => options.cycles = Some(parse_count(text).ok_or(NOT_A_COUNT)?),
        }
        Ok(())
    });

    pub fn help(&self) -> &'static str {
        match self {
            Self::None => "",
            Self::Input => INPUT_HELP,
            Self::Cycles(_) => CLUE_HELP,
            Self::Pushes(_) => PUSH_HELP,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options<'a> {
    pub max_output: u64,
    pub max_memory: u64,
    pub timeout_ms: u64,
    pub input_once: bool,
    pub cycles: Option<Count<'a>>,
    pub summary: bool,
    pub samples: Option<u32>,
}

impl Options<'_> {
    pub const DEFAULT: Self = Self {
        max_output: u64::MAX,
        max_memory: DEFAULT_MEMORY,
        timeout_ms: u64::MAX,
        input_once: false,
        cycles: None,
        summary: false,
        samples: None,
    };

    /// What is wrong with Clue's options as a whole.
    pub fn mistake(&self) -> Option<Mistake<'static>> {
        let ends = self.cycles.is_some_and(Count::is_exact);
        (self.samples.is_some() && !(self.summary && ends))
            .then_some(Mistake(b"--samples", "needs --summary, and --cycles of up to 1e20000"))
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum Request<'a> {
    Run(Options<'a>),
    Help,
}

/// A word of the command line, and what is wrong with it.
#[derive(Debug, PartialEq, Eq)]
pub struct Mistake<'a>(pub &'a [u8], pub &'static str);

pub const NOT_A_SIZE: &str = "is not a size in bytes, such as 4096, 64K, 16M or 2G";
pub const NOT_A_COUNT: &str = "is not a whole number of cycles, such as 5000 or 1e30";
pub const NOT_A_TIME: &str = "is not a number of seconds, such as 10 or 0.5";
pub const NOT_SAMPLES: &str = "is not a number of samples from 1 to 1000000";
pub const ONLY_ONCE: &str = "may be given only once";
pub const TOO_MUCH_PUSHED: &str = "has more than 64 MiB";
pub const ONLY_QUOTES: &str = "is only for Underload and Clementine programs";
pub const ONLY_CLOCKWISE: &str = "is only for Clockwise programs";
pub const ONLY_CLUE: &str = "is only for Clue programs";

impl fmt::Display for Mistake<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_char('`')?;
        for &byte in self.0 {
            f.write_char(if (b' '..=b'~').contains(&byte) { byte.into() } else { '?' })?;
        }
        f.write_str("` ")?;
        f.write_str(self.1)
    }
}

/// A whole number of any size, as written: the digits of both parts, then `zeros` zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count<'a> {
    pub whole: &'a [u8],
    pub fraction: &'a [u8],
    pub zeros: u64,
}

impl Count<'_> {
    /// A count with more zeros than this is cut to this many. Only a run that repeats gets so far.
    pub const MOST_ZEROS: u64 = 20_000;

    pub fn is_exact(self) -> bool {
        self.zeros <= Self::MOST_ZEROS
    }
}

fn split_at_first(text: &[u8], separator: u8) -> (&[u8], Option<&[u8]>) {
    match text.iter().position(|byte| byte.to_ascii_lowercase() == separator) {
        Some(at) => (&text[..at], Some(&text[at + 1..])),
        None => (text, None),
    }
}

fn is_decimal(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_digit)
}

/// A number too large for 64 bits becomes the largest that fits, which no run can reach either.
fn parse_decimal(text: &[u8]) -> Option<u64> {
    let append =
        |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
    is_decimal(text).then(|| text.iter().fold(0, append))
}

#[inline(never)]
pub fn parse_size(text: &[u8]) -> Option<u64> {
    let (digits, shift) = match text {
        [digits @ .., b'K' | b'k'] => (digits, 10),
        [digits @ .., b'M' | b'm'] => (digits, 20),
        [digits @ .., b'G' | b'g'] => (digits, 30),
        digits => (digits, 0),
    };
    Some(parse_decimal(digits)?.saturating_mul(1 << shift))
}

pub fn parse_samples(text: &[u8]) -> Option<u32> {
    parse_decimal(text)?.try_into().ok().filter(|count| (1..=MOST_SAMPLES).contains(count))
}

pub fn parse_memory(text: &[u8]) -> Option<u64> {
    Some(parse_size(text)?.max(LEAST_MEMORY))
}

/// Seconds, to the millisecond below.
pub fn parse_milliseconds(text: &[u8]) -> Option<u64> {
    let (mut total, mut worth, mut has_digit) = (0u64, None, false);
    for &byte in text {
        let digit = u64::from(byte.wrapping_sub(b'0'));
        match (digit, worth) {
            (..10, None) => total = total.saturating_mul(10).saturating_add(digit * 1000),
            (..10, Some(unit)) => {
                (total, worth) = (total.saturating_add(digit * unit), Some(unit / 10))
            }
            (_, None) if byte == b'.' => worth = Some(100),
            _ => return None,
        }
        has_digit |= digit < 10;
    }
    has_digit.then_some(total)
}

pub fn parse_count(text: &[u8]) -> Option<Count<'_>> {
    let (mantissa, exponent) = split_at_first(text, b'e');
    let (whole, fraction) = split_at_first(mantissa, b'.');
    let exponent =
        exponent.map_or(Some(0), |text| parse_decimal(text.strip_prefix(b"+").unwrap_or(text)))?;
    if !is_decimal(whole) || !fraction.is_none_or(is_decimal) {
        return None;
    }
    let fraction = fraction.unwrap_or_default();
    Some(Count { whole, fraction, zeros: exponent.checked_sub(fraction.len() as u64)? })
}

pub fn parse<'a>(
    mut words: impl Iterator<Item = &'a [u8]>,
    mut extras: Extras<'a, '_>,
) -> Result<Request<'a>, Mistake<'a>> {
    let (mut options, is_clue) = (Options::DEFAULT, matches!(extras, Extras::Cycles(_)));
    while let Some(word) = words.next() {
        let is_count = is_clue && word.first().is_some_and(u8::is_ascii_digit);
        let (name, attached) =
            if is_count { (&b"--cycles"[..], Some(word)) } else { split_at_first(word, b'=') };
        let known = NAMES.iter().find(|own| own.0.as_bytes() == name).map(|own| own.1);
        let is_flag =
            matches!(known, Some(Name::Help | Name::InputOnce | Name::PushStdin | Name::Summary));
        let known = known.filter(|_| !is_flag || attached.is_none());
        let known = known.ok_or(Mistake(word, "is not an option"))?;
        let text = if is_flag { Some(word) } else { attached.or_else(|| words.next()) };
        let value = text.unwrap_or_default();
        let taken = match (known, &mut extras) {
            (Name::Help, _) => return Ok(Request::Help),
            (Name::InputOnce, Extras::Input) => {
                options.input_once = true;
                Ok(())
            }
            (Name::InputOnce, _) => return Err(Mistake(name, ONLY_CLOCKWISE)),
            (
                Name::Push | Name::PushNumeral | Name::PushStdin,
                Extras::None | Extras::Input | Extras::Cycles(_),
            ) => {
                return Err(Mistake(name, ONLY_QUOTES));
            }
            (
                Name::Cycles | Name::Samples | Name::Summary,
                Extras::None | Extras::Input | Extras::Pushes(_),
            ) => {
                return Err(Mistake(name, ONLY_CLUE));
            }
            _ if text.is_none() => return Err(Mistake(name, "needs a value")),
            (Name::MaxOutput, _) => {
                parse_size(value).map(|own| options.max_output = own).ok_or(NOT_A_SIZE)
            }
            (Name::MaxMemory, _) => {
                parse_memory(value).map(|own| options.max_memory = own).ok_or(NOT_A_SIZE)
            }
            (Name::Timeout, _) => {
                parse_milliseconds(value).map(|own| options.timeout_ms = own).ok_or(NOT_A_TIME)
            }
            (_, Extras::Cycles(take)) => take(&mut options, known, value),
            (_, Extras::Pushes(take)) => take(match known {
                Name::Push => Some(Push::Text(value)),
                Name::PushNumeral => Some(Push::Numeral(value)),
                _ => None,
            }),
        };
        taken.map_err(|problem| Mistake(value, problem))?;
    }
    Ok(Request::Run(options))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse_line(line: &str, is_clue: bool) -> Result<Request<'_>, Mistake<'_>> {
        parse(
            line.split(' ').map(str::as_bytes),
            if is_clue { Extras::CYCLES } else { Extras::None },
        )
    }

    #[test]
    fn sizes_are_powers_of_1024() {
        assert_eq!(parse_size(b"0"), Some(0));
        assert_eq!(parse_size(b"3k"), Some(3072));
        assert_eq!(parse_size(b"2G"), Some(DEFAULT_MEMORY));
        assert_eq!(parse_size(b"99999999999999999999G"), Some(u64::MAX));
        for bad in ["", "K", "-1", "1.5M", "1KB", "1e3"] {
            assert_eq!(parse_size(bad.as_bytes()), None, "{bad}");
        }
    }

    #[test]
    fn times_are_decimal_seconds() {
        for (text, milliseconds) in [("0", 0), ("12", 12_000), ("1.", 1000), ("0.0259", 25)] {
            assert_eq!(parse_milliseconds(text.as_bytes()), Some(milliseconds), "{text}");
        }
        assert_eq!(parse_milliseconds(&[b'9'; 30]), Some(u64::MAX));
        for bad in ["", ".", "-1", "1.2.3", "5s", "1e3"] {
            assert_eq!(parse_milliseconds(bad.as_bytes()), None, "{bad}");
        }
    }

    #[test]
    fn counts_are_whole_numbers() {
        assert_eq!(parse_count(b"2.5E+30"), Some(Count { whole: b"2", fraction: b"5", zeros: 29 }));
        for bad in ["", "e3", "1e", "1e-3", "1.5", "1.25e1", "1.e3", "1,000"] {
            assert_eq!(parse_count(bad.as_bytes()), None, "{bad}");
        }
    }

    #[test]
    fn values_are_attached_or_follow() {
        let expected = Options {
            max_output: 7,
            max_memory: LEAST_MEMORY,
            timeout_ms: 500,
            input_once: false,
            cycles: parse_count(b"1e3"),
            summary: true,
            samples: Some(9),
        };
        let parsed = parse_line(
            "--max-output=7 --max-memory 1 --timeout .5 1e3 --summary --samples 9",
            true,
        );
        assert_eq!(parsed, Ok(Request::Run(expected)));
    }

    #[test]
    fn mistakes_name_the_word() {
        let message = |line| parse_line(line, false).unwrap_err().to_string();
        assert_eq!(message("--max-output"), "`--max-output` needs a value");
        assert_eq!(message("--fast"), "`--fast` is not an option");
        assert_eq!(message("50"), "`50` is not an option");
        assert_eq!(message("--cycles=50"), "`--cycles` is only for Clue programs");
    }
}
