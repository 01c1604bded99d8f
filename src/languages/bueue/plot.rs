//! The figures from which a page plots a Collatz sequence.

use serde_json::{Value, json};

use crate::numbers::collatz::Term;

const MOST_TERMS: usize = 3000;
const MOST_ARITHMETIC: usize = 1 << 26;
/// A term of up to so many digits is named exactly.
const LEADING_DIGITS: usize = 15;

fn leading(term: &Term) -> &[u8] {
    &term.digits()[..term.digits().len().min(LEADING_DIGITS)]
}

/// The common logarithm, to two places.
fn magnitude(term: &Term) -> f64 {
    let value = leading(term).iter().fold(0.0, |sum, digit| 10.0 * sum + f64::from(digit - b'0'));
    let rest = term.digits().len() - leading(term).len();
    ((value.log10() + rest as f64) * 100.0).round() / 100.0
}

/// The magnitudes of the first terms, and the length and leading digits of the highest among them.
pub(super) fn outline(mut term: Term) -> Value {
    let (mut magnitudes, mut highest) = (Vec::new(), (0, Vec::new()));
    loop {
        magnitudes.push(magnitude(&term));
        highest = highest.max((term.digits().len(), leading(&term).to_vec()));
        let most = MOST_TERMS.min(MOST_ARITHMETIC / term.digits().len());
        if magnitudes.len() >= most || !term.advance() {
            let (length, leading) = (highest.0, String::from_utf8_lossy(&highest.1));
            let highest = json!({ "length": length, "leading": leading });
            return json!({ "magnitudes": magnitudes, "highest": highest });
        }
    }
}
