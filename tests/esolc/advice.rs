//! Following a `help:` mends what it is about, and a program that works gets none that would break it.

use crate::support::{Folder, esolc, example};

const ECHO: &str = " ?.;S+R\n R    R";
/// It prints `\x7f`.
const RING: &str = "+;;;;;;;R\nR       R\n";

#[test]
fn following_the_advice_mends_a_program() {
    let fenced = |text: &str| format!("```\n{text}\n```\n");
    for (language, broken, help, mended) in [
        ("cw", "  +;;;;;;;R\n  R       R\n", "remove the indentation: 2", RING),
        ("cw", " ?R\n RR", "remove the indentation: 1", "?R\nRR"),
        ("cw", &format!("\n{RING}"), "remove the blank lines", RING),
        ("cw", &RING.replace("       ", "\t"), "use spaces to line up", RING),
        ("cw", &RING.replacen('R', "r", 1), "turns right is `R`", RING),
        ("cw", &format!("\x1B[1m{RING}"), "without colour", RING),
        ("cw", &fenced(RING), "remove this line", RING),
        ("ul", &fenced("(a)S"), "remove this line", "(a)S"),
        ("clm", &fenced("[k]"), "remove this line", "[k]"),
        ("ul", "hello S", "other text belongs in a quote", "(hello) S"),
        ("clm", "[x]", "only `[`, `]`, `e`, `k`", "[k]"),
        ("bueue", "1,024", "without thousands separators", "1024"),
        ("bueue", "-8", "without a sign", "8"),
        ("bueue", "0x8", "in the digits 0 to 9", "8"),
        ("bueue", "0", "1 or more", "1"),
        ("cue", "0,0", "only `0`, `1`", "00"),
    ] {
        let run = |text: &str| esolc(&["run", "--lang", language, "-e", text]);
        run(broken).expect(1, help);
        assert!(!run(mended).expect(0, "").stderr.contains("warning"), "{mended}");
    }
}

#[test]
fn following_the_advice_mends_a_command() {
    let (folder, echo) = (Folder::with("a.txt", "(a)S"), format!("-e{ECHO}"));
    folder.write("bytes.ul", b"(\xEF\xBB\0\x01\xFF)S");
    folder.write("demos/a.ul", "");
    for (wrong, help, right) in [
        ("run --lang=ul -e[k]", "use --lang clementine", "run --lang=clementine -e[k]"),
        ("run --lang=clm -e(a)", "use --lang underload", "run --lang=underload -e(a)"),
        ("run --lang=ul -e(a)xS", "with --lenient", "run --lang=ul -e(a)xS --lenient"),
        ("run --lang=clm -e[k]x", "with --lenient", "run --lang=clm -e[k]x --lenient"),
        ("check --lang=ul -eS", "run it with --push", "run --lang=ul -eS --push=a"),
        ("run bytes.ul", "use --raw", "run bytes.ul --raw"),
        ("run a.txt", "choose one with --lang", "run a.txt --lang=underload"),
        ("run demos", "take a whole folder", "check demos"),
        ("demos/a.ul", "to run it: esolc run demos/a.ul", "run demos/a.ul"),
        ("build a.txt --lang=ul -oa.txt", "another output with -o", "build a.txt --lang=ul -ob"),
        ("trace demos/a.ul --watch", "without it", "trace demos/a.ul"),
        ("render demos/a.ul -o-", "`esolc trace`", "trace demos/a.ul"),
        ("profile --lang=cue -e110", "`esolc render`", "render --lang=cue -e110 -o- --cycles=9"),
        ("profile demos/a.ul -oa.svg", "ends in .html", "profile demos/a.ul -oa.html"),
        (
            "render --lang=cue -e110 -oa.svg --cycles=1e40 --max-memory=64K",
            "more with --max-memory",
            "render --lang=cue -e110 -oa.svg --cycles=1e40",
        ),
        (
            "render --lang=cue -e110 -oa.png --cycles=1e12",
            "`esolc run --summary`",
            "run --lang=cue -e110 --summary 1e12",
        ),
        ("run --lang=cue -e0 --gate=x", "such as 1110", "run --lang=cue -e0 --gate=1110"),
        ("generate --lang=clue a", "these do: clockwise", "generate --lang=clockwise a"),
        ("search --to=9", "--lang bueue", "search --to=9 --lang=bueue"),
        ("search --lang=cw", "`esolc check --verdict`", "check --verdict demos/a.ul"),
        (
            "search --lang=bueue --from=1e19 --to=1e19",
            "`esolc check --verdict`",
            "check --verdict --lang=bueue -e10000000000000000000",
        ),
        ("test demos", "with --bless", "test demos --bless"),
    ] {
        let run = |line: &str| folder.esolc(&line.split(' ').collect::<Vec<_>>());
        let said = run(wrong).stderr;
        assert!(said.contains(help), "{wrong}: {said}");
        run(right).expect(0, "");
    }
    folder.esolc(&["check", "--lang=cw", &echo]).expect(0, "with --input-once");
    assert_eq!(folder.feed(&["run", "--lang=cw", &echo, "--input-once"], b"hi").text(), "hi");
}

#[test]
fn a_grid_that_works_is_not_told_to_move_its_cells() {
    let capitals = std::fs::read_to_string(example("capitals.cw")).unwrap();
    for grid in [ECHO, &capitals, "+r;;;;;;R\nR       R"] {
        let run = Folder::new().feed(&["run", "--lang=cw", "-e", grid, "--input-once"], b"a");
        assert_eq!(run.expect(0, "").stderr, "");
    }
    esolc(&["run", "--lang=cw", "-e+\tR\nR R"]).expect(0, "one space in the place of each tab");
}

#[test]
fn help_has_no_option_for_a_language_that_its_command_refuses() {
    assert!(!esolc(&["render", "--help"]).text().contains("Underload"));
    assert!(!esolc(&["profile", "--help"]).text().contains("Clue"));
}
