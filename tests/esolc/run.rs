//! `run`, `generate` and `translate`, on the examples and on text from the command line.

use crate::engines::engines;
use crate::support::{Folder, Ran, esolc, example, example_programs};

#[test]
fn every_example_prints_what_it_should_on_every_engine() {
    let examples = [
        ("capitals.cw", "ABCAB", 124),
        ("chant.ul", "nananananananana nananananananana hey!\n", 0),
        ("echo.cw", "abcabcab", 124),
        ("expand.clm", "[[k]e][e[k]][ke]\n", 0),
        ("gcd.ul", "", 1),
        ("grow.cue", "110\n1110\n01110\n0111\n011\n1011\n", 124),
        ("hello.cw", "Hello, world!\n", 0),
        ("hello.ul", "Hello, world!\n", 0),
        ("hi.bueue", "Hi!", 124),
        ("mirror.cw", "~}|~}|", 124),
        ("ones.bueue", "1111111", 124),
        ("parity.cw", "1", 0),
        ("shrink.cue", "11011011010\n111011011010\n", 124),
        ("sierpinski.ul", "#\n##\n# #\n####\n", 124),
        ("spiral.cw", "Hello, world!\n", 0),
        ("stairs.ul", "#\n##\n###\n", 124),
        ("swap.clm", "[k][e]\n", 0),
    ];
    assert_eq!(example_programs().len(), examples.len());
    let folder = Folder::new();
    for (name, expected, code) in examples {
        for engine in engines() {
            let ran = Ran::of(
                engine.command(
                    &folder,
                    &[&example(name), "--max-output", &expected.len().to_string()],
                ),
                b"abc",
            );
            assert_eq!(
                (ran.stdout.as_slice(), ran.code),
                (expected.as_bytes(), Some(code)),
                "{name} {engine:?}"
            );
            assert_eq!(ran.stderr.is_empty(), code == 0, "{name} {engine:?}: {}", ran.stderr);
        }
    }
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn a_fault_follows_the_output_and_names_its_place() {
    for (language, text, input, printed, message) in [
        (
            "clockwise",
            "+;;;;;;;R\n\n",
            &b""[..],
            "\x7F",
            "the pointer left the grid heading south at line 2, column 9",
        ),
        ("clockwise", "+;;;;;;; .R", b"", "\x7F", "`.` has no input to read at line 1, column 10"),
        (
            "clockwise",
            "+-?.;S+R\n  R    R",
            b"ab\xE9",
            "ab",
            "input byte 0xE9 at offset 2 is above 127: `.` reads only ASCII",
        ),
        (
            "underload",
            "(é)S\n (é)~",
            b"",
            "é",
            "stack underflow: `~` has too few quotes at line 2, column 5",
        ),
        (
            "underload",
            "((a)S\u{1}é)^",
            b"",
            "a",
            "unknown command U+0001 at line 1, column 6 (esolc's --lenient skips it)",
        ),
        (
            "clementine",
            "[ k ] [] e k",
            b"",
            "",
            "stack underflow: `k` has too few quotes at line 1, column 3",
        ),
    ] {
        for engine in engines() {
            let folder = Folder::new();
            let ran = Ran::of(engine.command(&folder, &["--lang", language, "-e", text]), input);
            assert_eq!(ran.stderr, format!("error: {message}\n"), "{engine:?}");
            assert_eq!(
                (ran.stdout.as_slice(), ran.code),
                (printed.as_bytes(), Some(1)),
                "{text} {engine:?}"
            );
        }
    }
}

#[test]
fn the_program_can_come_from_standard_input() {
    assert_eq!(Folder::new().feed(&["run", "--lang", "UnderLoad", "-"], b"(hi)S").text(), "hi");
    assert_eq!(esolc(&["run", "--lang", "clue", "-e", "110", "2"]).text(), "110\n1110\n");
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let hello = example("hello.cw");
    for (arguments, message) in [
        (&["run"][..], "required"),
        (&["run", "-e", "5"], "--lang"),
        (&["run", &hello, "-e", "5"], "not both"),
        (&["run", &hello, "--max-output", "lots"], "not a size"),
        (&["run", &hello, "--summary"], "only for Clue"),
        (&["run", &hello, "x"], "unexpected argument `x`"),
        (&["run", &hello, "5"], "unexpected argument `5`"),
        (&["run", "--lang", "clue", "-e", "110", "--timeout", "soon"], "number of seconds"),
        (&["run", &example("grow.cue"), "x"], "number of cycles"),
        (&["hello.cw"], "esolc run hello.cw"),
        (&["build", &hello, "-O3"], "possible values"),
        (&["generate", "--lang", "clue", "x"], "no command that prints"),
        (&["translate", &hello, "--to", "underload"], "only Clementine and Underload"),
    ] {
        esolc(arguments).expect(2, message);
    }
}

#[test]
fn generated_programs_run() {
    for language in ["clockwise", "underload", "bueue"] {
        let generated = esolc(&["generate", "--lang", language, "-(Hi!)\n"]);
        assert_eq!(generated.stderr.contains("loops in silence"), language == "bueue");
        let folder = Folder::with("program", generated.text());
        folder.spawn(&["run", "--lang", language, "program"]).expect(b"-(Hi!)\n");
    }
}

#[test]
fn text_that_a_language_cannot_print_is_named() {
    esolc(&["generate", "--lang", "clockwise", "café"]).expect(1, "cannot print `é` (U+00E9)");
    esolc(&["generate", "--lang", "underload", ":-)"]).expect(1, "cannot print `)`");
    esolc(&["generate", "--lang", "underload", "a\r"]).expect(1, "cannot print U+000D");
}

#[test]
fn translations_run_to_the_same_stack() {
    let folder = Folder::with("swap.ul", "(!) (~) ~");
    for goal in ["clementine", "restricted"] {
        folder.write("swap.clm", folder.esolc(&["translate", "swap.ul", "--to", goal]).text());
        assert_eq!(folder.esolc(&["run", "swap.clm"]).text(), "[[]e[]k[]ke[]kk][[]k]\n");
    }
    let ran = esolc(&["translate", "--lang", "underload", "-e", "(!)\n(:S)", "--to", "clementine"]);
    assert_eq!(ran.expect(1, "<-e>:2:3").stdout, b"");
}

#[test]
fn an_extension_names_a_language_and_a_shebang_line_is_skipped() {
    for (language, text, printed) in
        [("ul", "(a)S", "a"), ("CLM", "[e]", "[e]\n"), ("cue", "0", "0\n"), ("bueue", "13", "1")]
    {
        let folder =
            Folder::with("script", format!("\u{FEFF}#!/usr/bin/env -S esolc run (\r\n{text}"));
        assert_eq!(folder.esolc(&["run", "--lang", language, "script"]).text(), printed);
    }
    esolc(&["run", "--lang", "ul", "-e", "#!x\n !"]).expect(1, "line 2, column 2");
    esolc(&["run", "--lang", "cw", "-e", "#!\n"]).expect(1, "heading south at line 1, column 2");
}
