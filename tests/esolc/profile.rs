//! `esolc profile`: its counts beside a trace, and its reports.

use std::collections::BTreeMap;

use esolc::{Language, Program, RunOptions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::support::{Folder, Ran, esolc, example};

const STEPS: &str = "--steps=300";
type Counts = BTreeMap<(u64, u64), u64>;

fn objects(words: &[&str]) -> Vec<Value> {
    let lines = String::from_utf8(Folder::new().feed(words, b"some input").stdout).unwrap();
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn place(object: &Value) -> Option<(u64, u64)> {
    let [line, column] =
        if object.get("term").is_some() { ["term", "position"] } else { ["line", "column"] };
    object[line].as_u64().zip(object[column].as_u64())
}

fn profile(program: &[&str]) -> Counts {
    let places = objects(&[&["profile", "--json", STEPS], program].concat());
    places.iter().map(|own| (place(own).unwrap(), own["count"].as_u64().unwrap())).collect()
}

fn tally(places: impl Iterator<Item = (u64, u64)>) -> Counts {
    places.fold(Counts::new(), |mut counts, place| {
        *counts.entry(place).or_default() += 1;
        counts
    })
}

fn of_symbols(
    symbols: &'static str,
    length: std::ops::Range<usize>,
) -> impl Strategy<Value = String> {
    let symbol = proptest::sample::select(symbols.chars().collect::<Vec<_>>());
    proptest::collection::vec(symbol, length).prop_map(String::from_iter)
}

fn quotes(commands: &'static str, [opening, closing]: [char; 2]) -> impl Strategy<Value = String> {
    let part = of_symbols(commands, 0..4).prop_recursive(3, 20, 4, move |inner| {
        proptest::collection::vec(inner, 0..4)
            .prop_map(move |parts| format!("{opening}{}{closing}", parts.concat()))
    });
    proptest::collection::vec(part, 1..10).prop_map(|parts| parts.concat())
}

/// A ring with a way round, so that runs are long, and with ragged rows in it.
fn grids() -> impl Strategy<Value = String> {
    (
        of_symbols("    +.;S", 5..6),
        proptest::collection::vec(of_symbols("    R?!+-.;é", 0..7), 0..4),
    )
        .prop_map(|(top, rows)| format!(" ?{top}R\n{}\n R+S   R", rows.join("\n")))
}

fn programs() -> impl Strategy<Value = (&'static str, String, Option<String>)> {
    prop_oneof![
        (grids(), any::<bool>()).prop_map(|(grid, once)| (
            "cw",
            grid,
            once.then(|| "--input-once".into())
        )),
        of_symbols("0112345678", 1..12).prop_map(|digits| ("bueue", format!("1{digits}"), None)),
        (quotes("~::!*a^^S\n", ['(', ')']), quotes(":a^", ['(', ')'])).prop_map(
            |(text, pushed)| ("ul", format!("::^:({text}):^"), Some(format!("--push={pushed}")))
        ),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_profile_is_a_tally_of_the_trace((language, text, option) in programs()) {
        let program: Vec<_> = ["--lang", language, "-e", &text].into_iter().chain(option.as_deref()).collect();
        let mut states = objects(&[&["trace", "--json", STEPS], &program[..]].concat());
        // No step is finished from the last state.
        prop_assert!(states.pop().is_some());
        prop_assert_eq!(profile(&program), tally(states.iter().filter_map(place)));
    }

    #[test]
    fn that_of_clementine_counts_each_e_and_k(text in quotes("eek", ['[', ']'])) {
        let text = format!("[ek][]e{text}");
        let mut machine = Program::parse(Language::Clementine, &text).unwrap().start(&RunOptions::new()).unwrap();
        let mut places = Vec::new();
        while machine.ending().is_none() && places.len() < 300 {
            let (column, steps) = (machine.state().get("column").cloned(), machine.steps());
            machine.step();
            if let Some(esolc::Value::Integer(column)) = column.filter(|_| machine.steps() > steps) {
                places.extend((text.as_bytes()[column as usize - 1] != b'[').then_some((1, column as u64)));
            }
        }
        prop_assert_eq!(profile(&["--lang=clm", "-e", &text]), tally(places.into_iter()));
    }
}

#[test]
fn each_language_has_a_report_with_and_without_colour() {
    let folder = Folder::with("loop.ul", "()(:!)(:*:*:*)^^\n(a text)S((dead)S)!");
    folder.write("parity.cw", std::fs::read(example("parity.cw")).unwrap());
    for (name, colour) in
        [("profiles", None), ("profiles_in_colour", Some(("CLICOLOR_FORCE", "1")))]
    {
        let reports = [
            &["loop.ul"][..],
            &["parity.cw"],
            &["--lang=bueue", "-e12803", STEPS],
            &["--lang=clm", "-e[k][[e]e][]kk"],
        ]
        .map(|words| {
            let mut command = folder.esolc_command(&[&["profile"], words].concat());
            command.envs(colour);
            String::from_utf8(Ran::of(command, b"a").stdout).unwrap()
        });
        assert!(
            colour.is_some() || reports.concat().lines().all(|line| line.chars().count() <= 80)
        );
        insta::assert_snapshot!(name, reports.join("\n\n").replace('\x1B', "␛"));
    }
}

#[test]
fn a_large_source_gets_a_summary() {
    let folder = Folder::with("large.ul", "(::!!)(:!)!^\n".repeat(30_000));
    let report = folder.esolc(&["profile", "large.ul", "--push=x"]).text();
    assert!(report.contains("too large to show") && report.contains("Never ran: 30,000 stretches"));
    assert!(report.lines().count() < 30 && report.lines().all(|line| line.chars().count() <= 80));
    assert!(folder.esolc(&["profile", "large.ul", "--push=x", "-o-"]).text().len() < 10_000);
}

#[test]
fn a_page_and_a_picture_keep_the_source_as_text() {
    let folder = Folder::with("&.cw", "<b>R\nR  R");
    for name in ["heat.html", "heat.svg"] {
        assert_eq!(folder.esolc(&["profile", "&.cw", "-o", name]).text(), "");
        let drawing = String::from_utf8(folder.read(name)).unwrap();
        assert!(
            drawing.contains("&amp;.cw: halted after 8 steps")
                && drawing.contains("&lt;")
                && !drawing.contains("<b>")
        );
    }
    folder.esolc(&["profile", "&.cw", "-o", "&.cw"]).expect(1, "would overwrite the source");
    folder
        .esolc(&["profile", &example("hello.ul"), "-o", "a.svg"])
        .expect(2, "only the profile of a grid");
}

#[test]
fn a_run_that_is_cut_short_has_its_report_and_the_exit_code_of_its_ending() {
    for (text, option, code, headline) in [
        ("(:^):^", "--steps=1e3", 0, "stopped after 1,000 steps"),
        ("(:^):^", "--timeout=0.1", 124, "stopped after"),
        ("((a)S:^):^", "--max-output=2", 124, "stopped after 12 steps"),
        ("(::^):^", "--max-memory=1M", 124, "stopped after"),
        ("()!!", "--lenient", 1, "faulted after 2 steps"),
    ] {
        let ran = esolc(&["profile", "--lang=ul", "-e", text, option]).expect(code, "");
        assert!(ran.stdout.starts_with(format!("<-e>: {headline}").as_bytes()), "{option}");
    }
    esolc(&["profile", &example("grow.cue"), "--cycles=5"]).expect(2, "no fixed source");
}

#[test]
fn a_timeout_ends_a_wait_for_input() {
    let mut waiting = Folder::new().spawn(&["profile", "--lang=cw", "-e.", "--timeout=0.2"]);
    waiting.expect(b"<-e>: stopped after 0 steps");
    assert_eq!(waiting.finish().0, Some(124));
}
