//! Whole numbers of any size.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::Diagnostic;
use crate::contract::options::parse_count;
use crate::contract::quotes::NOT_A_NUMERAL;
use crate::diagnostic::{Diagnostic as Finding, abbreviate};
use crate::numbers::natural::{self, Natural};

/// The most characters of a count that are read. Reading takes time as their square.
const MOST_CHARACTERS: usize = 1 << 16;

/// A whole number of any size: a cycle of Clue, or the value of a Church numeral.
///
/// It parses from digits, or from a form such as `2.5e30` with an exponent of up to 20,000.
///
/// ```
/// use esolc::Count;
///
/// assert_eq!("2.5e3".parse::<Count>()?, Count::from(2500));
/// assert_eq!("1e30".parse::<Count>()?.to_u64(), None);
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Count(pub(super) Natural);

impl Count {
    /// As a command line has it. One that is too large to hold could never be reached either.
    pub(crate) fn cut_to_fit(text: &str) -> Option<Self> {
        parse_count(text.as_bytes()).map(|count| Self(count.into()))
    }

    /// The value, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        (self.0.len() <= 1).then(|| natural::saturated(&self.0))
    }
}

impl From<u64> for Count {
    fn from(value: u64) -> Self {
        Self(Natural::new(&[value]))
    }
}

impl FromStr for Count {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let count = parse_count(text.as_bytes()).filter(|_| text.len() <= MOST_CHARACTERS);
        count.and_then(Natural::exact).map(Self).ok_or_else(|| {
            let shown = abbreviate(text.as_bytes());
            Diagnostic::new(Finding::usage(format!("`{}` {NOT_A_NUMERAL}", shown.escape_debug())))
        })
    }
}

impl Ord for Count {
    fn cmp(&self, other: &Self) -> Ordering {
        natural::compare(&self.0, &other.0)
    }
}

impl PartialOrd for Count {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad_integral(true, "", &self.0.to_string())
    }
}

impl fmt::Debug for Count {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
