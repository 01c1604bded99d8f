//! The library's debugger, beside a run that only ever goes forward.

use std::fs;
use std::sync::LazyLock;

use esolc::{
    Breakpoint, Debugger, Ending, Goal, Language, Limit, Program, RunOptions, State, Value,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Folder, example};

/// Several times the spacing of checkpoints.
const STEPS: u64 = 300_000;

fn parse(language: &str, text: &str) -> Program {
    Program::parse(language.parse().unwrap(), text).unwrap()
}

fn of_example(name: &str) -> Program {
    Program::parse(Language::of_path(name).unwrap(), fs::read(example(name)).unwrap()).unwrap()
}

fn in_clementine(underload: &str) -> Program {
    let mut text = Vec::new();
    parse("ul", underload).translate(Goal::Clementine).unwrap().write_to(&mut text).unwrap();
    Program::parse(Language::Clementine, text).unwrap()
}

fn options() -> RunOptions {
    RunOptions::new().input("Hi").max_steps(STEPS).max_output(1 << 40)
}

fn at(line: u32, column: u32) -> Breakpoint {
    Breakpoint::At { line, column }
}

/// Runs that go on, halt, fault and reach a limit, with a place to pause at in each.
static RUNS: LazyLock<Vec<(Program, RunOptions, Breakpoint)>> = LazyLock::new(|| {
    let long_fault = format!("((a)S){}^!", ":*".repeat(16));
    vec![
        (of_example("mirror.cw"), options(), at(1, 23)),
        (of_example("mirror.cw"), options().max_output(4000), at(2, 2)),
        (of_example("hello.cw"), options(), at(6, 1)),
        (of_example("ones.bueue"), options(), at(1, 3)),
        (parse("bueue", &"8501".repeat(60)), options(), Breakpoint::Term(700)),
        (of_example("grow.cue"), options(), at(1, 2)),
        (of_example("shrink.cue"), options(), at(1, 4)),
        (of_example("stairs.ul"), options(), Breakpoint::Output),
        (parse("ul", &long_fault), options(), at(1, 5)),
        (parse("ul", "(::^):^"), options().max_memory(1 << 20), at(1, 4)),
        (in_clementine("(:^):^"), options(), Breakpoint::Output),
    ]
});

fn view(debugger: &Debugger) -> (u64, State, &[u8]) {
    (debugger.steps(), debugger.state(), debugger.output())
}

#[derive(Clone, Copy, Debug)]
enum Move {
    GoTo(u64),
    Advance(u64),
    Retreat(u64),
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let steps = || prop_oneof![0..4u64, 0..500u64, 0..STEPS + 9];
    let one = prop_oneof![
        steps().prop_map(Move::GoTo),
        steps().prop_map(Move::Advance),
        steps().prop_map(Move::Retreat)
    ];
    prop::collection::vec(one, 1..12)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 90,
        failure_persistence: None,
        max_shrink_iters: 100,
        rng_seed: RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_moves_end_where_a_run_from_the_start_does(index in 0..RUNS.len(), moves in moves()) {
        let (program, options, breakpoint) = &RUNS[index];
        let start = || program.debug(options).unwrap();
        let (mut forward, mut debugger) = (start(), start());
        forward.set_breakpoints([*breakpoint]);
        debugger.set_breakpoints([*breakpoint]);
        let hits: Vec<_> =
            std::iter::from_fn(|| forward.advance(u64::MAX).then(|| forward.steps())).collect();
        let last = forward.steps();
        for own in moves {
            let from = debugger.steps();
            let (has_paused, hit, furthest) = match own {
                Move::GoTo(step) => {
                    debugger.go_to(step);
                    (false, None, step.min(last))
                }
                Move::Advance(steps) => {
                    let hit = hits.iter().find(|&&hit| hit > from && hit <= from + steps);
                    (debugger.advance(steps), hit, last.min(from + steps))
                }
                Move::Retreat(steps) => {
                    let hit = hits.iter().rfind(|&&hit| hit < from && hit + steps >= from);
                    (debugger.retreat(steps), hit, from.saturating_sub(steps))
                }
            };
            prop_assert_eq!((has_paused, debugger.steps()), (hit.is_some(), *hit.unwrap_or(&furthest)));
            let mut fresh = start();
            // It must also have tried the step that fails, if the other has.
            fresh.advance(debugger.steps() + u64::from(debugger.ending().is_some()));
            prop_assert!(view(&debugger) == view(&fresh), "{own:?} from {from}");
            prop_assert_eq!(debugger.ending(), fresh.ending());
        }
    }
}

#[test]
fn it_prints_and_ends_as_a_plain_run_does() {
    let prints =
        |program: &Program| !matches!(program.language(), Language::Clue | Language::Clementine);
    for (program, options, _) in RUNS.iter().filter(|(program, ..)| prints(program)) {
        let (run, mut debugger) = (program.run(options).unwrap(), program.debug(options).unwrap());
        debugger.go_to(u64::MAX);
        assert_eq!(debugger.ending().as_ref(), Some(run.ending()), "{}", program.text());
        assert_eq!(debugger.output(), run.output());
        let has_more_memory = run.ending() == &Ending::Limit(Limit::Memory);
        assert!(
            debugger.steps() == run.steps() || has_more_memory && debugger.steps() > run.steps()
        );
    }
}

#[test]
fn breakpoints_pause_at_the_steps_of_a_trace() {
    for (program, breakpoint, expected) in [
        (parse("cw", "+;R\nR R"), at(2, 2), &[4][..]),
        (parse("ul", "(é)\n(:S):*^"), at(2, 3), &[6, 8]),
        (parse("ul", "(a)S()S(b)S"), Breakpoint::Output, &[2, 6]),
        (parse("clm", "[k][e]ek"), at(1, 8), &[1]),
        (parse("bueue", "01 824"), at(1, 5), &[2]),
        (parse("bueue", "10"), Breakpoint::Term(3), &[3]),
        (parse("clue", "110"), at(1, 3), &[2]),
        (parse("ul", "(a)S"), at(9, 9), &[]),
        (parse("ul", "(a)S"), at(0, 0), &[]),
        (parse("ul", "(a)S"), Breakpoint::Term(1), &[]),
    ] {
        let mut debugger = program.debug(&options().max_steps(9)).unwrap();
        debugger.set_breakpoints([breakpoint]);
        let hits = std::iter::from_fn(|| debugger.advance(9).then(|| debugger.steps()));
        assert_eq!(hits.collect::<Vec<_>>(), expected, "{} {breakpoint:?}", program.text());
    }
}

#[test]
fn a_breakpoint_at_the_start_is_found_from_later() {
    let mut debugger = parse("ul", "(a)S").debug(&options()).unwrap();
    debugger.set_breakpoints([at(1, 1)]);
    assert!(!debugger.advance(9));
    assert!(debugger.retreat(9));
    assert_eq!(debugger.state().get("column"), Some(&Value::Integer(1)));
}

#[test]
fn it_names_the_breakpoint_that_it_is_at() {
    let mut debugger = parse("ul", "(a):SS").debug(&options()).unwrap();
    debugger.set_breakpoints([at(1, 6), Breakpoint::Output, at(1, 1), at(1, 7)]);
    let found = [0, 1, 2, 3, 4].map(|step| {
        debugger.go_to(step);
        debugger.breakpoint()
    });
    assert_eq!(found, [Some(at(1, 1)), None, None, Some(at(1, 6)), None]);
}

#[test]
fn a_clementine_command_that_lacks_quotes_is_the_fault_of_a_run() {
    for (text, pushes) in
        [("[k][e]e[]k[]k[]kk[e][k]e", 0), ("e", 0), ("[]k[]ek", 1), ("[e][]ekkk", 0)]
    {
        let options = (0..pushes).fold(options(), |options, _| options.push("[]"));
        let program = parse("clm", text);
        let (run, mut debugger) =
            (program.run(&options).unwrap(), program.debug(&options).unwrap());
        debugger.go_to(u64::MAX);
        assert_eq!(debugger.ending().as_ref(), Some(run.ending()), "{text}");
        assert!(pushes > 0 || matches!(run.ending(), Ending::Fault(_)), "{text}");
    }
}

#[test]
fn a_quote_is_never_cut_through_a_character() {
    let mut debugger =
        parse("ul", &format!("(x{})", "é".repeat(40_000))).debug(&options()).unwrap();
    debugger.go_to(1);
    let shown = format!("{:?}", debugger.state());
    assert!(shown.contains("é...") && !shown.contains('\u{fffd}'));
}

#[test]
fn a_record_of_vast_states_is_small() {
    let deep = format!("(x){}(~(y)*~:^):^", ":*".repeat(60));
    for program in [
        parse("ul", &deep),
        parse("ul", "(x)(~a~:^):^"),
        parse("ul", "(::^):^"),
        parse("bueue", "1211114"),
        of_example("grow.cue"),
        in_clementine("()(~a~:^):^"),
    ] {
        let mut debugger = program.debug(&options().max_steps(u64::MAX)).unwrap();
        let record = debugger.record(2_000_000..=2_000_100);
        assert_eq!(debugger.steps(), 2_000_100, "{}", program.text());
        assert!(record.len() < 500_000, "{} for {}", record.len(), program.text());
    }
}

#[test]
fn a_replay_page_is_that_of_the_command_line() {
    for name in ["mirror.cw", "hi.bueue", "grow.cue", "swap.clm", "stairs.ul"] {
        let program = of_example(name);
        let (language, text) = (program.language().name(), program.text());
        let words = ["trace", "--lang", language, "-e", text, "--html", "--steps=300", "-o-"];
        let own = Folder::new().feed(&words, b"Hi").expect(0, "").text();
        assert!(program.replay_page(300, &options()).unwrap() == own, "{name}");
    }
}
