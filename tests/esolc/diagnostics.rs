//! Files as people save them, the usual slips, and the compiler's proofs.

use crate::support::{Folder, esolc, example};

fn check(language: &str, text: &str) -> String {
    esolc(&["check", "--lang", language, "-e", text]).stderr
}

#[test]
fn any_way_of_saving_a_file_gives_the_same_result() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for name in ["hello.cw", "ones.bueue", "shrink.cue", "swap.clm", "chant.ul"] {
        let text = std::fs::read_to_string(example(name)).unwrap();
        let (folder, path) = (Folder::new(), format!("odd -$(name)/é {}", name.to_uppercase()));
        let run = |bytes: &[u8]| {
            folder.write(&path, bytes);
            let ran = folder.esolc(&["run", &path, "--max-output", "99"]);
            (ran.code, ran.stdout, ran.stderr)
        };
        let expected = run(text.as_bytes());
        assert!(!expected.1.is_empty());
        let padded = format!("{} \u{A0} \n\n\n", text.trim_end());
        for variant in [
            format!("\u{FEFF}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.trim_end().into(),
            utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            padded.chars().map(|character| character as u8).collect(),
            padded.into_bytes(),
        ] {
            assert_eq!(run(&variant), expected, "{name}: {}", variant.escape_ascii());
        }
    }
}

#[test]
fn a_grid_may_be_pasted_with_no_break_spaces() {
    let text = std::fs::read_to_string(example("hello.cw")).unwrap().replace(' ', "\u{A0}");
    assert_eq!(
        Folder::with("hello.cw", text).esolc(&["run", "hello.cw"]).text(),
        "Hello, world!\n"
    );
}

#[test]
fn the_usual_slips_get_a_hint() {
    for (language, text, hint) in [
        ("clockwise", "\n;R\nRR", "remove the blank lines"),
        ("clockwise", "  ;R\n  RR", "remove the indentation: 2"),
        ("clockwise", ";\tR\nR\tR", "a tab is one cell"),
        ("clockwise", ";;r\nR R", "turns right is `R`"),
        ("clockwise", "```\n;R\nRR\n```", "Markdown code fence"),
        ("bueue", "```text\n27\n```", "Markdown code fence"),
        ("clue", "~~~\n110\n~~~", "Markdown code fence"),
        ("clementine", "```\n[]\n```", "Markdown code fence"),
        ("underload", "```\n(a)S\n```", "Markdown code fence"),
        ("bueue", "1,009", "thousands separators"),
        ("bueue", "-27", "without a sign"),
        ("bueue", "000", "zero has no Collatz sequence"),
        ("bueue", " ", "empty"),
        ("clue", "102", "`2` is not a bit"),
        ("clementine", "(e)", "use --lang underload"),
        ("underload", "[e]", "use --lang clementine"),
        ("underload", "(a))", "unmatched `)`"),
    ] {
        let message = check(language, text);
        assert!(message.contains(hint), "{text:?}: {message}");
    }
    for name in ["hello.cw", "parity.cw", "chant.ul", "swap.clm", "grow.cue"] {
        assert_eq!(esolc(&["check", &example(name)]).stderr, "");
    }
}

#[test]
fn what_is_not_a_program_is_named() {
    let folder = Folder::with("binary.cw", b"\x7FELF\x02\x01\x01\0\0\0\xC0");
    folder.write("folder.cw/notes.txt", "(a)S");
    folder.esolc(&["run", "binary.cw"]).expect(1, "binary.cw: this is a binary file");
    folder.esolc(&["run", "folder.cw"]).expect(1, "folder.cw is a folder");
    folder.esolc(&["run", "."]).expect(1, "is a folder");
    folder.esolc(&["run", "missing.cw"]).expect(1, "cannot read missing.cw");
    folder.esolc(&["run", "folder.cw/notes.txt"]).expect(2, "the extension .txt is unknown");
}

#[test]
fn check_gives_json_for_editors_with_the_same_exit_codes() {
    let folder = Folder::with("a.clm", "[e]\r\n\u{A0}[é]");
    folder.write("b.ul", "(:^):^");
    folder.write("c.txt", "");
    let ran = folder.esolc(&["check", "--json", "a.clm", "b.ul", "c.txt"]).expect(1, "");
    assert_eq!(ran.stderr, "");
    let lines = String::from_utf8(ran.stdout).unwrap();
    let outline = |line| {
        let found: serde_json::Value = serde_json::from_str(line).unwrap();
        let place = ["line", "column", "end_line", "end_column"].map(|name| found[name].as_u64());
        assert!(found["message"].is_string() && found["notes"][0].is_string());
        (format!("{} {}", found["file"], found["severity"]), place)
    };
    let expected = [
        (r#""a.clm" "error""#.to_owned(), [2, 3, 2, 4].map(Some)),
        (r#""b.ul" "warning""#.to_owned(), [1, 2, 1, 3].map(Some)),
        (r#""c.txt" "error""#.to_owned(), [None; 4]),
    ];
    assert_eq!(lines.lines().map(outline).collect::<Vec<_>>(), expected);
    for file in ["a.clm", "b.ul", "c.txt", "missing.cw"] {
        assert_eq!(
            folder.esolc(&["check", "--json", file]).code,
            folder.esolc(&["check", file]).code
        );
    }
}

#[test]
fn check_reports_every_file() {
    let folder = Folder::with("a.clm", "[e]\n  [x]");
    folder.write("b.ul", "(a)S");
    folder.write("c.cue", "2");
    insta::assert_snapshot!(folder.esolc(&["check", "a.clm", "b.ul", "c.cue"]).expect(1, "").stderr, @r"
    error: `x` is not a Clementine command
     --> a.clm:2:4
      |
    2 |   [x]
      |    ^
      |
      = help: Clementine has only `[`, `]`, `e`, `k` and white space
      = help: with --lenient, a character that is no command does nothing
    error: `2` is not a bit
     --> c.cue:1:1
      |
    1 | 2
      | ^
      |
      = help: a Clue program has only `0`, `1` and white space
    ");
}

#[test]
fn a_long_line_is_shown_through_a_window() {
    let folder = Folder::with("long.cue", format!("{0}é{0}", "1".repeat(1 << 20)));
    let message = folder.esolc(&["check", "long.cue"]).expect(1, "long.cue:1:1048577").stderr;
    assert!(message.len() < 500 && message.contains("1é1"), "{message}");
}

#[test]
fn proofs_are_warnings_with_a_place() {
    for (language, text, claim, place) in [
        ("bueue", "27", "it is stuck in 124", "digits 2 to 3, `24`"),
        ("bueue", "00 1214", "never halts", "<-e>:1:5"),
        ("clockwise", "+-?S+R\n  R  R", "its state repeats", "<-e>:"),
        ("clockwise", "+-?++.;R\n  R    R", "cannot get out of a loop", "<-e>:1:3"),
        ("clockwise", ";;", "must leave the grid", "<-e>:1:2"),
        ("clockwise", ".?;", "must leave the grid", "every path"),
        ("clue", "111001001100", "never halts", "every 14 cycles"),
        ("underload", "(:^):^", "its state repeats", "<-e>:1:"),
        ("underload", "(a)\n!!", "must underflow", "<-e>:2:2"),
        ("clementine", "[]k", "must underflow", "<-e>:1:3"),
    ] {
        for command in ["check", "build"] {
            esolc(&[command, "--lang", language, "-e", text])
                .expect(0, claim)
                .expect(0, place)
                .expect(0, "warning:");
        }
    }
}

#[test]
fn code_that_never_runs_is_reported_only_on_request() {
    let grid = ";R +\nRR";
    assert_eq!(check("clockwise", grid), "");
    esolc(&["check", "--unreachable", "--lang", "clockwise", "-e", grid]).expect(0, "<-e>:1:4");
    assert!(!check("bueue", "27").contains("can never run"));
    esolc(&["build", "--unreachable", "--lang", "bueue", "-e", "27"])
        .expect(0, "from 62 on can never run");
}

#[test]
fn the_name_of_a_language_is_an_extension_too() {
    for (name, text, printed) in [("a.Underload", "(a)S", "a"), ("a.clementine", "[e]", "[e]\n")] {
        assert_eq!(Folder::with(name, text).esolc(&["run", name]).text(), printed);
    }
    let folder =
        Folder::with("xor.clockwise", std::fs::read(crate::support::example("hello.cw")).unwrap());
    assert_eq!(folder.esolc(&["run", "xor.clockwise"]).text(), "Hello, world!\n");
}

#[test]
fn colour_codes_in_a_grid_get_a_warning_that_does_not_pass_them_on() {
    let folder = Folder::with("a.cw", "+;\x1B[1;31m;R\x1B[0m\nR  R\n");
    let ran = folder.esolc(&["check", "a.cw"]).expect(0, "colour codes").expect(0, "a.cw:1:3");
    assert!(!ran.stderr.contains('\x1B'));
}

#[test]
fn a_check_knows_the_pushes() {
    let with =
        |text, pushes: &[&str]| esolc(&[&["check", "--lang", "ul", "-e", text], pushes].concat());
    with("~S", &["--push", "a"]).expect(0, "the stack must underflow\n --> <-e>:1:1");
    assert_eq!(with("~S", &["--push", "a", "--push-numeral", "1e30"]).stderr, "");
    // A pushed command has no place in the source.
    for (pushed, warning) in [("!!", "must underflow"), ("x", "unknown command"), (":^", "repeats")]
    {
        let ran = with(":^", &["--push", pushed]);
        assert!(ran.stderr.contains(warning) && !ran.stderr.contains("-->"), "{}", ran.stderr);
    }
    with("S", &["--push", "("]).expect(2, "`(`");
    with("S", &["--push-numeral", "x"]).expect(2, "not a whole number");
    esolc(&["check", &example("hello.cw"), "--push", "a"]).expect(2, "only for Underload");
}

#[test]
fn a_language_without_a_translation_is_refused_before_its_text_is_read() {
    esolc(&["translate", "--lang=bueue", "-e", "x", "--to=underload"]).expect(2, "not bueue");
}
