//! The gates that Clue can have in the place of NAND, by name.

use std::fmt;
use std::str::FromStr;

use super::Diagnostic;
use crate::contract::gate::{self, GATE_NAMES};
use crate::diagnostic::abbreviate;

/// What Clue's `1` computes from the bits A and B. It parses from its name, or from its four results
/// for AB = 00, 01, 10 and 11, and displays as its name.
///
/// ```
/// use esolc::Gate;
///
/// assert_eq!("1110".parse::<Gate>()?, Gate::NAND);
/// assert_eq!("NOR".parse::<Gate>()?.results(), [true, false, false, false]);
/// # Ok::<(), esolc::Diagnostic>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Gate(pub(super) gate::Gate);

impl Gate {
    /// Keymaker's gate, and the default.
    pub const NAND: Self = Self(gate::Gate::NAND);

    /// All sixteen, from `0000` to `1111`.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..16).map(|results| Self(gate::Gate(results)))
    }

    /// What it gives for AB = 00, 01, 10 and 11.
    pub fn results(self) -> [bool; 4] {
        [0, 1, 2, 3].map(|operands| self.0.apply(operands & 2 != 0, operands & 1 != 0))
    }

    fn name(self) -> &'static str {
        GATE_NAMES[usize::from(self.0.0)]
    }
}

impl Default for Gate {
    fn default() -> Self {
        Self::NAND
    }
}

impl FromStr for Gate {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let is_meant = |own: &Self| {
            text.eq_ignore_ascii_case(own.name()) || text == format!("{:04b}", own.0.0)
        };
        Self::all().find(is_meant).ok_or_else(|| {
            let shown = abbreviate(text.as_bytes());
            Diagnostic::usage(format!("there is no gate `{}`", shown.escape_debug()))
                .help("give its four results for AB = 00, 01, 10 and 11, such as 1110")
                .help(format!("or give its name: {}", GATE_NAMES.join(", ")))
        })
    }
}

impl fmt::Display for Gate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Gate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Gate").field(&self.name()).finish()
    }
}
