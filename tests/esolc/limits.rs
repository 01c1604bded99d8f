//! What a program gets that does far more work than its steps. `unix/hostile.rs` draws many more.

use esolc::{Ending, Language, Limit, Program, RunOptions, Verdict};

use crate::engines::engines;
use crate::support::{Folder, Ran, esolc, example};

fn doubled(quote: &str, times: usize) -> String {
    format!("({quote}){}", ":*".repeat(times))
}

/// Each lap opens 2^16 ropes to find one command.
fn chain() -> String {
    format!("(()!){}^(~:^~:^):^", doubled("( )*", 16))
}

fn underload(text: &str) -> Program {
    Program::parse(Language::Underload, text).unwrap()
}

#[test]
fn blanks_take_no_time_however_many_there_are() {
    let text = doubled(" ", 60) + "^(ok)S";
    let ask = |words: &[&str]| esolc(&[words, &["--lang=ul", "-e", &text]].concat()).text();
    assert_eq!(ask(&["run"]), "ok");
    assert_eq!(ask(&["run", "--max-steps=124"]), "ok");
    assert_eq!(ask(&["check", "--verdict"]), "<-e>: halts after 124 steps\n");
    let printed = underload(&(doubled(" ", 3) + ":^S")).run(&RunOptions::new()).unwrap();
    assert_eq!(printed.output(), [b' '; 8]);
}

#[test]
fn work_far_beyond_the_steps_is_a_limit_that_more_steps_lift() {
    let text = doubled("x", 27) + "S";
    let run = |words: &[&str]| esolc(&[&["run", "--lang=ul", "-e", &text], words].concat());
    run(&["--max-steps=99"]).expect(124, "work limit at step 55").expect(124, "(--max-steps)");
    for more in [&["--max-steps=1e7"][..], &["--max-steps=99", "--max-output=1G"]] {
        assert_eq!(run(more).text().len(), 1 << 27);
    }
    let endless = ["trace", "--lang=ul", "-e", &chain(), "--steps=1e6", "--last=1"];
    esolc(&endless).expect(124, "work limit").expect(124, "(--steps)");
}

#[test]
fn the_library_names_that_limit_and_returns_to_a_caller_that_keeps_the_time() {
    let (program, options) = (underload(&chain()), RunOptions::new().max_steps(300_000));
    let run = program.run(&options).unwrap();
    assert_eq!(run.ending(), &Ending::Limit(Limit::Work));
    let mut debugger = program.debug(&options).unwrap();
    debugger.go_to(u64::MAX);
    assert_eq!((debugger.steps(), debugger.ending()), (run.steps(), Some(run.ending().clone())));

    let options = options.max_steps(u64::MAX);
    let (mut machine, mut debugger) =
        (program.start(&options).unwrap(), program.debug(&options).unwrap());
    assert!(machine.advance(300_000).is_none() && !debugger.advance(300_000));
    assert!(machine.steps() < 300_000 && debugger.steps() == machine.steps());
}

#[test]
fn ordinary_programs_reach_their_steps_before_that_limit() {
    let workload = |name| format!("{}/benches/workloads/{name}", env!("CARGO_MANIFEST_DIR"));
    for path in [workload("power.clm"), workload("shuffle.clm"), workload("combinators.ul")] {
        esolc(&["run", &path, "--max-steps=1e7"]).expect(124, "the step limit of 10000000 steps");
    }
    esolc(&["run", &example("grow.cue"), "--max-steps=3e4"]).expect(124, "the step limit");
}

#[test]
fn a_trace_passes_a_vast_print_in_silence() {
    let text = doubled("xy", 60) + "a(z)*S(ok)S";
    let trace = |form| esolc(&["trace", "--lang=ul", "-e", &text, "--last=1", form]).text();
    assert!(trace("--json").ends_with("\"printed\":\"ok\",\"halted\":true}\n"));
    assert!(trace("--html").contains(&format!("\"earlierOutput\":\"{})z\"", "xy".repeat(2047))));
}

#[test]
fn a_line_has_the_two_ends_of_a_deep_stack() {
    let quotes: String = (0..900).map(|index| format!("({})", "é".repeat(index % 7))).collect();
    let line = esolc(&["trace", "--lang=ul", "-e", &quotes, "--last=1"]).text();
    let (head, tail) =
        (quotes.floor_char_boundary(80), quotes.ceil_char_boundary(quotes.len() - 80));
    assert!(line.contains(&format!("stack={}...{} ", &quotes[..head], &quotes[tail..])), "{line}");
}

#[test]
fn a_limit_on_output_bounds_a_shown_stack_on_every_engine() {
    for engine in engines() {
        let folder = Folder::with("vast.ul", doubled("x", 60));
        folder.write("small.ul", doubled("x", 5));
        let run = |file| folder.run(engine, &[file, "--show-stack", "--max-output=10"]);
        assert_eq!(run("small.ul").expect(0, "").stderr, format!("({})\n", "x".repeat(32)));
        let message = "error: reached the output limit of 1048576 bytes (--max-output)";
        let expected = format!("({}\n{message}\n", "x".repeat((1 << 20) - 1));
        assert!(run("vast.ul").expect(124, "").stderr == expected);
    }
}

#[test]
fn a_timeout_ends_a_loop_with_long_laps_on_every_engine() {
    let long_text = format!("({}:^):^", ":!".repeat(2_000_000));
    let long_blank = format!("({}:^):^", "\u{A0}".repeat(2_000_000));
    for engine in engines() {
        for input in [&long_text, &long_blank] {
            let (folder, words) =
                (Folder::new(), ["--lang=ul", "-e", "^", "--timeout=0.5", "--push-stdin"]);
            Ran::of(engine.command(&folder, &words), input.as_bytes())
                .expect(124, "the time limit");
        }
    }
}

#[test]
fn a_verdict_of_clue_goes_past_64_bits() {
    let (far, grow) = ("1e30".parse::<esolc::Count>().unwrap(), example("grow.cue"));
    let said = esolc(&["check", "--verdict", "--steps=1e30", &grow]).text();
    assert!(said.ends_with(&format!("undecided after {far} steps\n")), "{said}");
    let options = RunOptions::new().max_steps_as_count(far.clone());
    let verdict = Program::parse(Language::Clue, "110").unwrap().verdict(&options);
    assert_eq!(verdict, Ok(Verdict::Undecided { steps: far }));
}
