//! The options that only Underload and Clementine have.

use crate::engines::{Engine, engines, on_this_machine};
use crate::support::{Folder, esolc, example};

#[track_caller]
fn on_every_engine(language: &str, text: &str, options: &[&str], expected: (i32, &str, &str)) {
    for engine in engines() {
        let ran = Folder::new().run(engine, &[&["--lang", language, "-e", text], options].concat());
        let got = (ran.code.unwrap(), &*String::from_utf8_lossy(&ran.stdout), &*ran.stderr);
        assert_eq!(got, expected, "{text} {engine:?}");
    }
}

#[test]
fn pushed_text_can_be_printed_and_run() {
    on_every_engine(
        "ul",
        "S^S",
        &["--push", "(a \"é\\)S(b)", "--push=-\r\n"],
        (0, "-\r\na \"é\\b", ""),
    );
    on_every_engine("ul", "(hi)S", &["--push", "unused"], (0, "hi", ""));
    on_every_engine("clm", "[e]", &["--push", "k [ ]", "--push", ""], (0, "[k[]][][e]\n", ""));
    on_every_engine("clm", "k", &["--push", "e", "--push", "[k][]e"], (0, "[[k]][[k]][k]\n", ""));
    let message =
        "error: stack underflow: `!` has too few quotes at character 5 of a pushed quote\n";
    on_every_engine("ul", "(a)S^", &["--push", "(é)!!"], (1, "a", message));
}

#[test]
fn a_pushed_numeral_may_have_any_size() {
    for (count, copies) in [("0", 0), ("1", 1), ("37", 37), ("1e3", 1000)] {
        on_every_engine("ul", "(ab)~^S", &["--push-numeral", count], (0, &"ab".repeat(copies), ""));
    }
    let limit = "error: reached the output limit of 3 bytes (--max-output)\n";
    on_every_engine(
        "ul",
        "(a)~^S",
        &["--push-numeral", &"7".repeat(90), "--max-output=3"],
        (124, "aaa", limit),
    );
    on_every_engine(
        "ul",
        "SSS",
        &["--push-numeral=6", "--push=,", "--push-numeral=0"],
        (0, "!(),::**:*", ""),
    );
    on_every_engine("clm", "[]e[]k[]ke[]kk", &["--push=", "--push="], (0, "[][]\n", ""));
    let run = "[]e[]k[]ke[]kk[][]e[]k[]ke[]kkk";
    on_every_engine("clm", &format!("[e]{run}"), &["--push-numeral=5"], (0, "[eeeee]\n", ""));
    for engine in engines() {
        let gcd = Folder::new()
            .run(engine, &[&example("gcd.ul"), "--push-numeral=84", "--push-numeral=36"]);
        assert_eq!(gcd.text(), "||||||||||||\n");
    }
}

#[test]
fn what_cannot_be_pushed_is_a_wrong_command_line() {
    for (language, text, option, message) in [
        ("ul", "(a)S", "--push=)(", "unmatched bracket"),
        ("ul", "S", "--push=(", "unmatched bracket"),
        ("ul", "S", "--push-numeral=-1", "not a whole number"),
        ("clm", "[]", "--push=x", "not Clementine"),
        ("bueue", "5", "--push=", "only for Underload and Clementine"),
    ] {
        let folder = Folder::new();
        folder.esolc(&["run", "--lang", language, "-e", text, option]).expect(2, message);
        folder.esolc(&["build", "--lang", language, "-e", text, "-o", "out.exe"]).text();
        crate::support::Ran::of(folder.command("out.exe", &[option]), b"").expect(2, message);
    }
}

#[test]
fn the_stack_is_shown_at_the_halt() {
    on_every_engine(
        "ul",
        "(a)(b)(c)Sa",
        &["--show-stack", "--max-output=1", "--push=z"],
        (0, "c", "(z)(a)((b))\n"),
    );
    on_every_engine("clm", "[e][]", &["--show-stack", "--push=k"], (0, "[k][e][]\n", "[k][e][]\n"));
    let ran =
        Folder::new().run(Engine::Run("--interpret"), &["--lang=ul", "--show-stack", "-e", "(a)~"]);
    assert!(ran.expect(1, "underflow").stderr.starts_with("(a)\n"));
    esolc(&["run", &example("hello.cw"), "--show-stack"]).expect(2, "is not for clockwise");
}

#[test]
fn lenient_text_does_nothing_and_is_kept() {
    on_every_engine("ul", "(hi é):S^ # done", &["--lenient"], (0, "hi é", ""));
    on_every_engine("ul", "^", &["--lenient", "--push=x(y)S"], (0, "y", ""));
    on_every_engine("clm", "[e, (k)]!", &["--lenient"], (0, "[ek]\n", ""));
    esolc(&["check", "--lang=ul", "-e", "(hi)S # done"]).expect(0, "--lenient");
}

#[test]
fn raw_bytes_are_kept_exactly() {
    let text = b"\xEF\xBB\xBF\xE9\r\n\0\xA0";
    let folder = Folder::with("raw.ul", [b"(", &text[..], b")\r:aS(x)*S"].concat());
    for engine in engines() {
        let printed = folder.run(engine, &["raw.ul", "--raw"]).expect(0, "").stdout;
        assert_eq!(printed, [b"(", &text[..], b")", text, b"x"].concat(), "{engine:?}");
    }
    folder.esolc(&["run", "raw.ul"]).expect(1, "--raw");
    folder.esolc(&["bench", "raw.ul", "--raw", "--push=a"]).text();
    folder.write("stray.ul", b"(\xE9)!\xA0");
    for engine in on_this_machine() {
        folder.run(engine, &["stray.ul", "--raw"]).expect(1, "at line 1, column 5");
    }
    esolc(&["run", &example("swap.clm"), "--raw"]).expect(2, "is not for clementine");
}

/// Doubles the quote on top so many times.
fn doubled(times: usize) -> String {
    ":*".repeat(times)
}

#[test]
fn memory_that_one_phase_has_dropped_serves_the_next() {
    let [nodes, quotes] =
        [("a", 19), (":", 20)].map(|(step, times)| format!("(x)({step}){}^", doubled(times)));
    for phases in [format!("{nodes}!{quotes}"), format!("{quotes}(!){}^{nodes}", doubled(20))] {
        let folder = Folder::with("phases.ul", format!("{phases}(done)S"));
        for level in ["-O0", "-O1", "-O2"] {
            assert_eq!(
                folder.esolc(&["run", level, "phases.ul", "--max-memory=5M"]).text(),
                "done"
            );
            folder
                .esolc(&["run", level, "phases.ul", "--max-memory=1M"])
                .expect(124, "memory limit");
        }
    }
}

#[test]
fn a_late_fault_in_shared_text_says_that_it_names_a_copy() {
    let forget = "()".repeat(70) + &"!".repeat(70);
    let lines = format!("(!!){forget}^\n").repeat(200);
    let folder = Folder::with("late.ul", format!("(x)~(:!)~^^(x)(x)\n{lines}"));
    folder.esolc(&["build", "late.ul"]).text();
    let early = folder.execute("late", &["--push-numeral=1000"]).expect(1, "at line 3, column 3");
    assert!(!early.stderr.contains("note"));
    // Its interpreter would take minutes over these laps, which native code does hundreds at a time.
    folder.write("late.ul", format!("(x)(a^){}^(x)(x)\n{lines}", doubled(33)));
    folder.esolc(&["build", "late.ul"]).text();
    folder.execute("late", &[]).expect(1, "at line 2, column 3\nnote: that text has copies");
}

#[test]
fn a_late_fault_keeps_its_place_if_only_the_end_of_its_quote_is_like_another() {
    let filler = format!("({})", "~".repeat(40_000));
    let text = format!("(Hello!)S{filler}(same)(same)(x)(a^){}^\n(!!!!!!)^", doubled(33));
    let folder = Folder::with("late.ul", text);
    folder.esolc(&["build", "late.ul"]).text();
    let ran = folder.execute("late", &[]).expect(1, "at line 2, column 6\n");
    assert!(!ran.stderr.contains("note"));
}

#[test]
fn standard_input_is_pushed_in_its_turn_whatever_its_size() {
    let folder = Folder::with("three.ul", "SSS");
    folder.write("known.ul", "(k)S");
    folder.write("none.clm", "");
    let long = "(é)\n".repeat(100_000);
    for engine in ["-O0", "-O2", "--interpret"] {
        let run = |file, input: &str| {
            let pushes =
                ["--push", if file == "none.clm" { "e" } else { "a" }, "--push-stdin", "--push=k"];
            folder.feed(&[&["run", engine, file][..], &pushes].concat(), input.as_bytes())
        };
        assert!(run("three.ul", &long).text() == format!("k{long}a"));
        assert_eq!(run("known.ul", &long).text(), "k");
        assert_eq!(run("none.clm", "[] e\n").text(), "[e][[]e][k]\n");
        for file in ["three.ul", "known.ul"] {
            run(file, &(long.clone() + "(")).expect(2, "`--push-stdin` has an unmatched bracket");
            run(file, &"x".repeat((64 << 20) + 1)).expect(2, "`--push-stdin` has more than 64 MiB");
        }
        let waiting = folder.spawn(&["run", engine, "three.ul", "--push-stdin", "--timeout=0.1"]);
        assert_eq!(waiting.finish().0, Some(124));
    }
    let traced = folder.feed(&["trace", "three.ul", "--push-stdin", "--steps=0"], b"abc").text();
    assert!(traced.contains("stack=(abc)"));
    let judged = folder.feed(&["check", "--verdict", "three.ul", "--push-stdin"], b"abc").text();
    assert_eq!(judged, "three.ul: faults after 1 step\n");
    folder.esolc(&["run", "--lang=ul", "-", "--push-stdin"]).expect(2, "standard input to itself");
    folder.esolc(&["run", "three.ul", "--push-stdin", "--push-stdin"]).expect(2, "only once");
    folder.esolc(&["run", &example("hello.cw"), "--push-stdin"]).expect(2, "only for Underload");
}
