//! Diagnostics and endings, as JSON.

use esolc::{Diagnostic, Ending, Limit, Position};
use serde_json::{Value, json};

pub fn finding(diagnostic: &Diagnostic) -> Value {
    let place = |at: Position| json!({ "line": at.line(), "column": at.column() });
    json!({
        "severity": diagnostic.severity().to_string(),
        "message": diagnostic.message(),
        "code": diagnostic.fault().unwrap_or(diagnostic.code()),
        "notes": diagnostic.coded_notes().map(|(code, text)| json!({ "code": code, "text": text })).collect::<Vec<_>>(),
        "range": diagnostic.range().map(|range| [place(range.start), place(range.end)]),
    })
}

pub fn ending(ending: &Ending) -> Value {
    match ending {
        Ending::Halted => json!({ "kind": "halt" }),
        Ending::Fault(fault) => json!({ "kind": "fault", "fault": finding(fault) }),
        Ending::Limit(Limit::Steps) => json!({ "kind": "limit", "limit": "steps" }),
        Ending::Limit(Limit::Work) => {
            json!({ "kind": "limit", "limit": "steps", "isByWork": true })
        }
        Ending::Limit(Limit::Output) => json!({ "kind": "limit", "limit": "output" }),
        _ => json!({ "kind": "limit", "limit": "memory" }),
    }
}
