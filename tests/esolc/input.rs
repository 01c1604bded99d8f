//! Programs that take input: `--input`, `--input-once`, and pushes that are compiled.

use crate::engines::{engines, on_this_machine};
use crate::support::{Folder, Ran, example};

fn ascii(length: usize) -> Vec<u8> {
    (0..length as u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 25) as u8).collect()
}

#[test]
fn a_filter_halts_at_the_end_of_its_input_and_keeps_none_of_it() {
    let (folder, capitals) = (Folder::new(), example("capitals.cw"));
    for engine in engines() {
        for input in [Vec::new(), b"hi".to_vec(), ascii(200_000)] {
            let command = engine.command(&folder, &[&capitals, "--input-once", "--max-memory=64K"]);
            let ran = Ran::of(command, &input).expect(0, "");
            assert!(ran.stdout == input.to_ascii_uppercase(), "{engine:?} {}", input.len());
        }
    }
}

#[test]
fn a_bad_byte_has_its_offset_though_what_came_before_is_forgotten() {
    let (folder, input) = (Folder::new(), [ascii(300_000), vec![0xC3]].concat());
    for engine in engines() {
        let command = engine.command(&folder, &[&example("echo.cw"), "--input-once"]);
        assert!(Ran::of(command, &input).expect(1, "offset 300000").stdout == input[..300_000]);
    }
}

#[test]
fn only_clockwise_takes_an_input() {
    let folder = Folder::with("in", "");
    for engine in engines() {
        folder.run(engine, &[&example("hello.ul"), "--input-once"]).expect(2, "only for Clockwise");
        let known = folder.run(engine, &[&example("hello.cw"), "--input-once"]);
        assert_eq!(known.text(), "Hello, world!\n");
    }
    folder.esolc(&["run", &example("hello.ul"), "--input=in"]).expect(2, "only for Clockwise");
}

#[test]
fn every_command_that_runs_a_program_takes_its_input_from_a_file() {
    let (folder, echo) = (Folder::with("in", "hi"), example("echo.cw"));
    let with = |words: &[&str]| {
        folder.feed(&[words, &[&echo, "--input", "in", "--input-once"]].concat(), b"other")
    };
    for engine in ["--interpret", "-O2"] {
        assert_eq!(with(&["run", engine]).text(), "hi");
    }
    assert!(with(&["trace", "--last=1"]).text().contains("halt"));
    assert!(with(&["bench", "--json"]).text().contains(r#""output_bytes":2,"#));
    assert!(with(&["check", "--verdict"]).text().contains("halts after 171 steps"));
    for command in ["run", "trace", "bench", "check"] {
        folder.esolc(&[command, &echo, "--input=lost"]).expect(1, "cannot read lost");
        folder.esolc(&[command, &echo, "--input=."]).expect(1, "cannot read .");
    }
}

#[test]
fn a_verdict_follows_a_program_that_reads_if_it_has_an_input() {
    let (folder, echo) = (Folder::with("in", "hi"), example("echo.cw"));
    let verdict = |words: &[&str], input: &[u8]| {
        folder.feed(&[&["check", "--verdict", "--json", &echo], words].concat(), input).text()
    };
    assert!(verdict(&[], b"hi").contains(r#""undecided""#));
    // A lap has 12 steps, and the input has 14 bits.
    assert!(verdict(&["--input=in"], b"").contains(r#""period":"168""#));
    assert!(verdict(&["--input=-"], b"\xff").contains(r#""faults""#));
    assert!(verdict(&["--input=in", "--steps=50"], b"").contains("no-way-out"));
    assert!(verdict(&["--input-once", "--steps=50"], b"hi").contains(r#""undecided""#));
    assert!(verdict(&["--input-once"], b"").contains(r#""steps":"3""#));
}

#[test]
fn a_sample_is_compiled_and_the_executable_takes_other_pushes_too() {
    let folder = Folder::with("call.ul", "^");
    let listing =
        |words: &[&str]| folder.esolc(&[&["build", "call.ul", "--emit=ir"], words].concat()).text();
    assert!(
        listing(&["--push=(a)S"]).contains("of a pushed quote")
            && !listing(&[]).contains("of a pushed quote")
    );
    let built = folder.esolc(&["build", "call.ul", "--push=(a)S"]).expect(0, "");
    assert_eq!(built.stderr, "");
    assert_eq!(folder.execute("call", &["--push=(a)S"]).text(), "a");
    assert_eq!(folder.execute("call", &["--push=(b)S"]).text(), "b");
    folder.execute("call", &[]).expect(1, "stack underflow");
    folder.esolc(&["build", "call.ul", "--push=("]).expect(2, "unmatched");
}

#[test]
fn a_large_sample_is_compiled_only_if_its_run_is_long() {
    let is_compiled = |length: usize, ending: &str| {
        let words = ["build", "--lang=ul", "-e^", "--emit=ir", "--push-stdin"];
        let sample = format!("(a)S({})!{ending}", "x".repeat(length));
        Folder::new().feed(&words, sample.as_bytes()).text().contains("of a pushed quote")
    };
    assert!(is_compiled(4000, "") && is_compiled(5000, "(:^):^"));
    assert!(!is_compiled(5000, "") && !is_compiled(8 << 20, "(:^):^"));
}

#[test]
fn a_fault_in_a_pushed_program_has_one_place_in_every_engine() {
    let words = ["--lang=ul", "-e", "\n^", "--push-stdin"];
    let (folder, pushed) = (Folder::new(), b"(a\n)S(!)^");
    let expected = folder.feed(&[&["run", "--interpret"], &words[..]].concat(), pushed);
    assert!(expected.stderr.contains("pushed"), "{}", expected.stderr);
    for engine in on_this_machine() {
        let ran = Ran::of(engine.command(&folder, &words), pushed);
        assert_eq!((ran.code, &*ran.stdout, &ran.stderr), (Some(1), &b"a\n"[..], &expected.stderr));
    }
}

#[test]
fn a_late_fault_in_a_pushed_text_with_copies_has_its_true_place() {
    // The first copy runs 2^27 times, which takes more steps than a fault in the source is traced for.
    let pushed = format!("({})!(()(!)^){}^(!)^", "x".repeat(40_000), ":*".repeat(27));
    let ran = Folder::new().feed(&["run", "--lang=ul", "-e^", "--push-stdin"], pushed.as_bytes());
    let ran = ran.expect(1, &format!("character {} of a pushed quote", pushed.len() - 2));
    assert_eq!(ran.stderr.lines().count(), 1);
}
