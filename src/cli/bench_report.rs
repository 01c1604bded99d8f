//! What `bench` prints: the rows of one program, a table of many, a comparison, or JSON.

use std::time::Duration;

use serde_json::json;

use crate::api::{End, Language, Level, Report, Sameness, aligned, counted, grouped};

pub(super) struct Entry {
    pub(super) file: String,
    pub(super) language: Language,
    pub(super) level: Level,
    pub(super) source_bytes: usize,
    /// The name of the input, if any was read.
    pub(super) input: Option<String>,
    pub(super) build_time: Duration,
    pub(super) executable_bytes: usize,
    /// It is there once the race is run.
    pub(super) report: Option<Report>,
    /// These two are only for a comparison.
    pub(super) steps: Option<u64>,
    pub(super) sameness: Option<Sameness>,
}

impl Entry {
    fn report(&self) -> &Report {
        self.report.as_ref().expect("the race has been run")
    }

    pub(super) fn json(&self) -> String {
        let report = self.report();
        let (seen, has_finished) =
            (report.seen.as_ref().map(|own| &own[0]), report.interpreter.is_some());
        let mut object = json!({
            "file": self.file,
            "language": self.language.name(),
            "level": self.level as u8,
            "input": self.input,
            "bound": report.describe_bound(true),
            "fault": report.fault(),
            "output_bytes": seen.map_or(0, |own| own.printed.bytes),
            "exit_code": seen.map(|own| own.exit.code),
            "build_seconds": self.build_time.as_secs_f64(),
            "executable_bytes": self.executable_bytes,
            "executable_seconds": report.executable.map(|own| own.mean.as_secs_f64()),
            "interpreter_seconds": report.interpreter.map(|own| own.mean.as_secs_f64()),
            "speedup": report.speed_up().filter(|_| has_finished),
            "speedup_at_least": report.speed_up().filter(|_| !has_finished),
            "executable_spread": report.executable.map(|own| own.spread.as_secs_f64()),
            "interpreter_spread": report.interpreter.map(|own| own.spread.as_secs_f64()),
            "precomputed": report.is_precomputed,
            "source_bytes": self.source_bytes,
        });
        if let Some(sameness) = &self.sameness {
            (object["steps"], object["same_output"]) = (self.steps.into(), sameness.is_same.into());
        }
        object.to_string()
    }

    pub(super) fn text(&self) -> String {
        let mut rows = vec![("program", format!("{} at -O{}", self.file, self.level as u8))];
        rows.extend(self.input.clone().map(|name| ("input", name)));
        for (label, value) in self.report().rows(true) {
            let lacks_quotes = label == "fault" && value.starts_with("stack underflow");
            rows.push((label, value));
            rows.extend(lacks_quotes.then(|| {
                ("help", "if that is its input, give it with --push or --push-numeral".into())
            }));
        }
        rows.push(("build time", format!("{:.2?}", self.build_time)));
        rows.push(("size", format!("{} bytes", self.executable_bytes)));
        rows.iter().map(|(label, value)| format!("{label:12} {value}\n")).collect()
    }

    /// The interpreter's, the executable's, and the speed-up.
    fn times(&self) -> [String; 3] {
        let report = self.report();
        match report.describe_times().zip(report.executable) {
            Some(([slow, speed_up], fast)) => [slow, fast.to_string(), speed_up],
            None => ["-"; 3].map(String::from),
        }
    }

    fn notes(&self) -> impl Iterator<Item = String> {
        self.report()
            .fault()
            .map(|own| format!("it ends in a fault: {own}"))
            .into_iter()
            .chain(self.report().caveats())
    }
}

/// Each row ends with the numbers of its notes, which follow the table.
fn with_notes(headings: &[&str], rows: impl Iterator<Item = (Vec<String>, Vec<String>)>) -> String {
    let (mut table, mut all) =
        (vec![headings.iter().map(|&own| own.to_owned()).collect::<Vec<_>>()], Vec::new());
    for (mut row, notes) in rows {
        let number = |note: String| {
            all.extend((!all.contains(&note)).then(|| note.clone()));
            format!("[{}]", all.iter().take_while(|&own| *own != note).count() + 1)
        };
        row.push(notes.into_iter().map(number).collect());
        table.push(row);
    }
    let notes: String =
        (1..).zip(all).map(|(number, note)| format!("\n[{number}] {note}")).collect();
    let table = aligned(&table, |column| (1..headings.len()).contains(&column)).join("\n");
    if notes.is_empty() { table + "\n" } else { format!("{table}\n{notes}\n") }
}

pub(super) fn table(entries: &[Entry]) -> String {
    let rows = entries.iter().map(|entry| {
        let bound = entry.report().bound.and(entry.report().describe_bound(true));
        let row = [entry.file.clone()].into_iter().chain(entry.times()).collect();
        (
            row,
            bound.map(|own| format!("bounded by {own}")).into_iter().chain(entry.notes()).collect(),
        )
    });
    with_notes(&["program", "interpreter", "executable", "speed-up"], rows)
}

pub(super) fn comparison(entries: &[Entry]) -> String {
    let rows = entries.iter().map(|entry| {
        let [slow, fast, _] = entry.times();
        let steps = entry.steps.map_or("-".to_owned(), grouped);
        (
            vec![entry.file.clone(), grouped(entry.source_bytes as u64), steps, slow, fast],
            entry.notes().collect(),
        )
    });
    let mut text =
        with_notes(&["program", "bytes", "steps", "interpreter", "executable"], rows) + "\n";
    text.extend(
        entries
            .iter()
            .find_map(|own| own.input.as_ref())
            .map(|name| format!("The input is {name}.\n")),
    );
    let timed = entries.iter().map(Entry::report).find(|own| own.bound.is_some());
    text.extend(
        timed.and_then(|own| own.describe_bound(true)).map(|own| format!("The bound is {own}.\n")),
    );
    let versions: Vec<_> =
        entries.iter().filter_map(|own| Some((&own.file, own.sameness.as_ref()?))).collect();
    let (first, Sameness { seen: model, .. }) = versions[0];
    if versions.iter().all(|own| own.1.is_same) {
        let extent = if versions.iter().any(|own| own.1.seen.exit.end == End::Output) {
            "first "
        } else {
            ""
        };
        text += &format!("They print the same {extent}{}.\n", counted(model.printed.bytes, "byte"));
    }
    for (file, Sameness { is_same, offset, seen }) in versions {
        if !is_same {
            let place = offset.map_or("after the first mebibyte".to_owned(), |own| {
                format!("from offset {own} on")
            });
            text += &format!("{file} prints something else than {first}, {place}.\n");
        }
        if !seen.exit.is_final() {
            text += &format!("{file} had not ended after {:.1?}.\n", seen.time);
        }
    }
    text
}
