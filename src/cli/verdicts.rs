//! A verdict as `check` and `search` print it in JSON.

use serde_json::{Value, json};

use crate::api::{Verdict, latin1};

/// The first key is `subject`, which is `file` or `program`.
pub(super) fn as_json(subject: &str, name: &str, verdict: &Verdict) -> Value {
    let (key, value) = detail(verdict);
    let mut object = json!({ subject: name, "verdict": verdict.kind().to_string(), key: value });
    if let Verdict::Halts { output: Some(output), .. } = verdict {
        object["output"] = latin1(output).into();
    }
    object
}

/// The one thing that goes with each verdict, and its key.
pub(super) fn detail(verdict: &Verdict) -> (&'static str, String) {
    match verdict {
        Verdict::Halts { steps, .. } | Verdict::Faults { steps } | Verdict::Undecided { steps } => {
            ("steps", steps.to_string())
        }
        Verdict::Repeats { period } => ("period", period.to_string()),
        Verdict::Endless { reason } => ("reason", (*reason).to_owned()),
    }
}
