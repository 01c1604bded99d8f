//! `esolc test`, and the files of cases in the other commands.

use serde_json::{Value, json};

use crate::support::{Folder, Ran, esolc, example, example_programs};

const ENDLESS: &str = "((ab)S:^):^";

fn folder_of(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(name, text)| folder.write(name, text));
    folder
}

fn objects(ran: Ran) -> Vec<Value> {
    ran.stdout
        .split_inclusive(|&own| own == b'\n')
        .map(|line| serde_json::from_slice(line).unwrap())
        .collect()
}

/// The report on a case that must fail.
fn failure(program: (&str, &str), expected: &[u8], arguments: &str) -> String {
    let folder = folder_of(&[program, ("a.args", arguments)]);
    folder.write("a.out", expected);
    String::from_utf8(folder.esolc(&["test", program.0]).expect(1, "").stdout).unwrap()
}

#[test]
fn every_example_has_a_case_and_passes_it_on_each_engine() {
    for engine in ["--interpret", "-O0", "-O1", "-O2"] {
        let cases = objects(esolc(&["test", "--json", engine, &example("")]).expect(0, ""));
        for program in example_programs() {
            assert!(
                cases.iter().any(|own| own["file"] == *program && own["passed"] == true),
                "{program}"
            );
        }
    }
}

#[test]
fn the_report_reads_as_that_of_cargo_does() {
    let folder = folder_of(&[
        ("count.ul", "(one\n)S(two\n)S\n(three\n)S"),
        ("count.out", "one\ntwo\nthree\n"),
        ("count.typo.out", "one\ntwo\nthee\n"),
        ("count.long.out", "one\ntwo\nthree\nfour\n"),
        ("flood.ul", ENDLESS),
        ("flood.out", "abab"),
    ]);
    for (name, colour) in [("cases", "0"), ("cases_in_colour", "1")] {
        let mut command = folder.esolc_command(&["test", "count.ul", "flood.ul"]);
        command.envs((colour == "1").then_some(("CLICOLOR_FORCE", colour)));
        let report = String::from_utf8(Ran::of(command, b"").expect(1, "").stdout).unwrap();
        assert!(colour == "1" || report.lines().all(|line| line.chars().count() <= 80), "{report}");
        insta::assert_snapshot!(
            name,
            report.split(" finished in").next().unwrap().replace('\x1B', "␛")
        );
    }
}

#[test]
fn a_wrong_byte_has_the_step_and_the_place_that_printed_it() {
    let echo = std::fs::read_to_string(example("echo.cw")).unwrap();
    for (program, expected, found) in [
        (("a.ul", "(a)S\n (bc)S"), "abx", json!([2, 3, 2, 6])),
        (("a.cw", &echo), "hx", json!([1, 159, 1, 4])),
        (("a.bueue", " 1182553"), "0", json!([0, 2, 1, 4])),
        (("a.clm", "[k][e]e"), "x", json!([0, 0, null, null])),
        (("a.cue", "110"), "110\n0", json!([4, 1, null, null])),
        (("a.ul", "(a)S"), "ab", json!([1, null, null, null])),
    ] {
        let folder =
            folder_of(&[program, ("a.out", expected), ("a.in", "hi"), ("a.args", "--timeout 1")]);
        for engine in ["--interpret", "-O2"] {
            let case = &objects(folder.esolc(&["test", "--json", engine, "."]).expect(1, ""))[0];
            assert_eq!(
                json!(["offset", "step", "line", "column"].map(|key| &case[key])),
                found,
                "{program:?}"
            );
        }
    }
}

#[test]
fn what_an_editor_did_to_the_expected_output_is_named() {
    for (text, expected, cause) in [
        ("(a\nb\n)S", &b"a\r\nb\r\n"[..], "only the line ends differ: CRLF is expected"),
        ("(a)S", b"a\r\n", "only a last newline differs: it is expected"),
        ("(a\n)S", b"a", "only a last newline differs: it is printed"),
        ("(a)S", b"\xFF\xFEa\0", "byte order mark"),
    ] {
        assert!(failure(("a.ul", text), expected, "").contains(cause), "{cause}");
    }
    assert!(!failure(("a.ul", "(a\n)S"), b"b\r\n", "").contains("only"));
}

#[test]
fn options_are_shell_words_however_their_file_was_saved() {
    let words = "# Greets.\r\n--lenient --push 'é b'\r\n--push-stdin\r\n";
    let utf16: Vec<u8> =
        "\u{FEFF}".encode_utf16().chain(words.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let folder = folder_of(&[("a.ul", "S?S"), ("a.in", "in "), ("a.out", "in é b")]);
    for saved in [words.as_bytes(), format!("\u{FEFF}{words}").as_bytes(), &utf16] {
        folder.write("a.args", saved);
        assert!(folder.esolc(&["test", "a.ul"]).text().contains("1 passed"));
    }
    for (words, problem) in [
        ("--push 'a", "a.args: a quotation is not closed"),
        ("--pushh a", "a.args: unexpected argument '--pushh'"),
        ("--input x", "its input is a.in"),
        ("--summary", "the options are those of a.args"),
    ] {
        assert!(failure(("a.ul", ""), b"", words).contains(problem), "{words}");
    }
}

#[test]
fn only_a_halt_or_its_own_limit_on_output_passes() {
    let folder = folder_of(&[
        ("bounded.ul", ENDLESS),
        ("bounded.args", "--max-output 3"),
        ("bounded.out", "aba"),
        ("faulty.ul", "(a)S!"),
        ("faulty.out", "a"),
        ("idle.ul", "(a)S(:^):^"),
        ("idle.args", "--timeout 0.2"),
        ("idle.out", "a"),
        ("invalid.ul", "("),
        ("invalid.out", ""),
        ("last.ul", ""),
        ("last.out", ""),
    ]);
    let cases = objects(folder.esolc(&["test", "--json", "."]).expect(1, ""));
    assert_eq!(
        json!(cases.iter().map(|own| &own["passed"]).collect::<Vec<_>>()),
        json!([true, false, false, false, true])
    );
    assert!(cases[2]["message"].as_str().unwrap().contains("the time limit"));
}

#[test]
fn blessing_writes_only_what_a_good_run_printed() {
    let folder = folder_of(&[
        ("new.ul", "(new)S"),
        ("pushed.ul", "S"),
        ("pushed.a.args", "--push a"),
        ("pushed.none.out", "kept"),
        ("flood.ul", ENDLESS),
        ("same.clm", "[k]"),
        ("same.ul", "(other)S"),
    ]);
    folder.esolc(&["test", "new.ul"]).expect(1, "with --bless");
    folder.esolc(&["test", "pushed.ul"]).expect(1, "there is no pushed.a.out yet");
    let report =
        String::from_utf8(folder.esolc(&["test", "--bless", "."]).expect(1, "").stdout).unwrap();
    assert!(
        report.contains("3 passed; 3 failed; 3 written;")
            && report.contains("prints something else"),
        "{report}"
    );
    let outputs =
        folder.names().into_iter().filter(|name| name.ends_with(".out") || name.starts_with('.'));
    let outputs: Vec<_> =
        outputs.map(|name| format!("{name}={}", folder.read(&name).escape_ascii())).collect();
    assert_eq!(
        outputs,
        ["new.out=new", "pushed.a.out=a", "pushed.none.out=kept", "same.out=[k]\\n"]
    );
    assert!(folder.esolc(&["test", "--bless", "new.ul"]).text().contains("0 written"));
}

#[test]
fn a_case_belongs_to_the_program_with_the_longest_stem() {
    let folder = folder_of(&[
        ("a.ul", "(a)S"),
        ("a.b.ul", "(b)S"),
        ("a.out", "a"),
        ("a.c.out", "a"),
        ("a.b.out", "b"),
        ("a.b.c.out", "b"),
        ("ab.out", ""),
    ]);
    assert!(folder.esolc(&["test", "."]).text().contains("4 passed"));
}

#[test]
fn a_command_of_many_paths_passes_over_the_files_of_cases() {
    let folder = folder_of(&[("a.ul", "(a)S"), ("a.out", "a"), ("a.x.in", ""), ("stray.in", "")]);
    for command in [&["check"][..], &["test"], &["bench"], &["package", "-o", "-"]] {
        folder.esolc(&[command, &["a.out", "a.ul", "a.x.in"]].concat()).expect(0, "");
    }
    folder.esolc(&["check", "a.ul", "stray.in"]).expect(2, "cannot tell the language of stray.in");
    folder.esolc(&["check", "a.out"]).expect(2, "cannot tell the language");
}
