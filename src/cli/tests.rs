//! The reports of `bench`, on a made-up machine whose times are the same on every run.

use std::cell::Cell;
use std::time::Duration;

use super::bench_report::{self, Entry};
use crate::api::{Benchmark, Diagnostic, Language, Level, Program, RunOptions};
use crate::tools::bench::{self, Observed, Printed, Report, Trial};
use crate::tools::exit::Exit;

/// The steps that each side takes before its timeout, of which the survey takes a tenth of the first.
const STEPS: [u64; 2] = [1_000_000, 10_000_000];

struct Version {
    name: &'static str,
    program: Program,
    benchmark: Benchmark,
    runs: Cell<u64>,
}

impl Version {
    fn new(name: &'static str, text: &str) -> Self {
        let program = Program::parse(Language::Underload, text).unwrap();
        let options = RunOptions::new().max_output(u64::MAX);
        let benchmark =
            program.benchmark(&options, Level::O2, Some(Duration::from_millis(1))).unwrap();
        Self { name, program, benchmark, runs: Cell::new(0) }
    }

    fn run(&self, trial: Trial) -> Result<Observed, Diagnostic> {
        let steps = STEPS[usize::from(trial.is_compiled)];
        let run =
            self.program.run(&RunOptions::new().max_steps(steps).max_output(trial.bound.output))?;
        let option = if run.steps() == steps { "--timeout" } else { "--max-output" };
        let (mut printed, jitter) =
            (Printed::default(), self.runs.replace(self.runs.get() + 1) % 2);
        printed.add(run.output());
        let nanoseconds = 100_000 + run.steps() * (5_000_000_000 / steps) * (50 + jitter) / 50;
        let exit =
            Exit::new(run.ending().exit_code(), &format!("error: {} ({option})", run.ending()));
        Ok(Observed { printed, exit, time: Duration::from_nanos(nanoseconds) })
    }

    fn entry(&self, report: Report) -> Entry {
        Entry {
            file: self.name.to_owned(),
            language: Language::Underload,
            level: Level::O2,
            source_bytes: self.program.text().len(),
            input: None,
            build_time: Duration::from_millis(12),
            executable_bytes: 12_345,
            report: Some(report),
            steps: None,
            sameness: None,
        }
    }
}

fn slowly(text: &str) -> String {
    format!("()(:!){}^{text}", ":*".repeat(21))
}

#[track_caller]
fn fitting(report: String) -> String {
    assert!(report.lines().all(|line| line.chars().count() <= 80), "{report}");
    report
}

#[test]
fn each_kind_of_program_has_its_row_and_its_notes() {
    let versions = [
        Version::new("hello.ul", "(Hi)S"),
        Version::new("endless.ul", "((ha)S:^):^"),
        Version::new("slow.ul", &slowly("(done)S")),
        Version::new("growing.ul", "(early)S(x)(~(y)*~:^):^"),
        Version::new("mute.ul", "(:^):^"),
    ];
    let entries = versions
        .map(|own| own.entry(own.benchmark.entrant.measure(&mut |trial| own.run(trial)).unwrap()));
    insta::assert_snapshot!("bench_table", fitting(bench_report::table(&entries)));
    insta::assert_snapshot!("bench_rows", fitting(entries.map(|own| own.text()).join("\n")));
}

#[test]
fn a_comparison_has_one_bound_and_sees_past_a_version_that_falls_silent() {
    let compare = |versions: &[Version]| {
        let entrants: Vec<_> = versions.iter().map(|own| &own.benchmark.entrant).collect();
        let results =
            bench::compare(&entrants, &mut |index, trial| versions[index].run(trial)).unwrap();
        let entries = versions.iter().zip(results).map(|(own, (report, sameness))| Entry {
            sameness: Some(sameness),
            ..own.entry(report)
        });
        fitting(bench_report::comparison(&entries.collect::<Vec<_>>()))
    };
    let long = || Version::new("long.ul", "((h)S(a)S:^):^");
    let reports = [
        compare(&[long(), Version::new("short.ul", "((ha)S:^):^")]),
        compare(&[long(), Version::new("stuck.ul", "(hah)S(:^):^")]),
    ];
    insta::assert_snapshot!("bench_comparisons", reports.join("\n"));
}

#[test]
fn sides_that_print_different_things_disagree_even_if_one_does_not_finish() {
    for text in ["(a)S".to_owned(), format!("(a)S{}", slowly(""))] {
        let (own, other) = (Version::new("", &text), Version::new("", &text.replace('a', "b")));
        let result = own
            .benchmark
            .entrant
            .measure(&mut |trial| if trial.is_compiled { &other } else { &own }.run(trial));
        assert_eq!(result.err().unwrap().message(), "the executable and the interpreter disagree");
    }
}
