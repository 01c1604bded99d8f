use serde_json::{Value, json};

use crate::support::{Folder, esolc, example};

fn objects(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn bueue(options: &[&str]) -> String {
    esolc(&[&["search", "--lang", "bueue"], options].concat()).text()
}

#[test]
fn check_gives_each_file_one_verdict() {
    let folder = Folder::with("five.bueue", "5");
    for (name, text) in
        [("loop.cue", "111001001100"), ("bad.ul", "!"), ("grow.ul", "(::^):^"), ("in.cw", " .\t")]
    {
        folder.write(name, text);
    }
    let files = ["five.bueue", "loop.cue", "bad.ul", "grow.ul", "in.cw"];
    let ran =
        folder.esolc(&[&["check", "--verdict", "--json", "--steps=1e4"][..], &files].concat());
    let expected = [
        json!({ "file": "five.bueue", "verdict": "halts", "steps": "7", "output": "0" }),
        json!({ "file": "loop.cue", "verdict": "repeats", "period": "14" }),
        json!({ "file": "bad.ul", "verdict": "faults", "steps": "0" }),
        json!({ "file": "grow.ul", "verdict": "endless", "reason": "recurring-pattern" }),
        json!({ "file": "in.cw", "verdict": "undecided", "steps": "1" }),
    ];
    assert_eq!(objects(&ran.expect(0, "a tab is one cell").text()), expected);
    let ran = folder.esolc(&["check", "--verdict", "bad.ul", "none.ul", "--push", "x"]);
    assert_eq!(ran.expect(1, "cannot read none.ul").stdout, b"bad.ul: halts after 1 step\n");
}

#[test]
fn every_kind_of_finding_has_its_code_and_the_manual_lists_it() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/editors.md")).unwrap();
    for (name, text, code) in [
        ("a.txt", &b""[..], "unknown-language"),
        ("a.ul", b"\xFF\xFEa", "bad-encoding"),
        ("a.ul", b"\x89PNG\0\0\0", "binary-file"),
        ("a.cue", b"```\n1\n```", "markdown-fence"),
        ("a.cue", b"2", "bad-character"),
        ("a.bueue", b"x", "bad-character"),
        ("a.clm", b"x", "bad-character"),
        ("a.bueue", b"0", "not-positive"),
        ("a.ul", b"(", "unmatched-bracket"),
        ("a.ul", b")", "unmatched-bracket"),
        ("a.ul", b"x", "stray-character"),
        ("a.cw", b"\x1b[0m", "colour-codes"),
        ("a.cw", b"", "empty-grid"),
        ("a.cw", b"\nR", "blank-first-line"),
        ("a.cw", b" +R\n RR", "indented"),
        ("a.cw", b"R\t", "tab"),
        ("a.cw", b"r", "lowercase-turn"),
        ("a.cw", b"+", "must-leave-grid"),
        ("a.cw", b" ?.R\n R R", "no-way-home"),
        ("a.cw", b" ?+R\n+R R", "endless-loop"),
        ("a.cw", b" R;\nRR", "unreachable"),
        ("a.ul", b"!", "must-underflow"),
        ("a.ul", b"(x)^", "must-run-unknown-command"),
        ("a.ul", b"(:^):^", "repeats"),
        ("a.bueue", b"27", "repeats"),
        ("a.bueue", b"3133847", "endless-loop"),
    ] {
        let ran = Folder::with(name, text).esolc(&["check", "--json", "--unreachable", name]);
        let findings = objects(str::from_utf8(&ran.stdout).unwrap());
        assert!(findings.iter().any(|finding| finding["code"] == code), "{code}: {findings:?}");
        assert!(manual.contains(&format!("`{code}`")), "{code}");
    }
    assert!(esolc(&["check", "--json", "none.ul"]).stdout.ends_with(b"\"code\":\"unreadable\"}\n"));
}

#[test]
fn the_census_of_a_million_integers() {
    let census = bueue(&["--from", "1", "--to", "1e6", "--steps", "4000"]);
    assert!(census.starts_with("1\t1\t\n2\t2\t\n"));
    let outputs: Vec<_> = census.lines().map(|line| line.split('\t').nth(2).unwrap()).collect();
    assert_eq!(outputs.len(), 13_812);
    assert_eq!(outputs.into_iter().collect::<std::collections::HashSet<_>>().len(), 4591);
    assert!(
        bueue(&["--from", "3e6", "--to", "4e6", "--verdict", "undecided"]).lines().count() <= 100
    );
}

#[test]
fn the_lists_of_each_verdict_and_of_each_shard_make_up_the_whole() {
    let search = |more: &[&str]| {
        bueue(&[&["--from", "99000", "--to", "130000", "--steps", "150"], more].concat())
    };
    let whole = objects(&search(&["--json", "-j1"]));
    assert_eq!(whole.len(), 31_001);
    for (verdict, key) in
        [("halts", "steps"), ("repeats", "period"), ("endless", "reason"), ("undecided", "steps")]
    {
        let own = whole.iter().filter(|own| own["verdict"] == verdict);
        let expected: Vec<_> = own
            .map(|own| [&own["program"], &own[key]].map(|part| part.as_str().unwrap()))
            .collect();
        let listed = search(&["--verdict", verdict]);
        assert!(!expected.is_empty());
        assert_eq!(
            listed
                .lines()
                .map(|line| line.split('\t').take(2).collect::<Vec<_>>())
                .collect::<Vec<_>>(),
            expected
        );
    }
    let parts =
        ["1/3", "2/3", "3/3"].map(|shard| objects(&search(&["--json", "-j3", "--shard", shard])));
    let mut merged = parts.concat();
    merged.sort_by_key(|own| own["program"].as_str().unwrap().parse::<u64>().unwrap());
    assert!(merged == whole);
}

#[test]
fn a_text_is_found_whatever_the_verdict() {
    assert_eq!(
        bueue(&["--from", "11000011694", "--to", "11000011694", "--prints", "C0"])
            .split('\t')
            .nth(2),
        Some("C0\n")
    );
    let found = objects(&bueue(&["--from", "1009", "--to", "1009", "--prints", "111", "--json"]));
    assert_eq!((&found[0]["verdict"], &found[0]["printed"]), (&json!("repeats"), &json!("111")));
    assert_eq!(bueue(&["--to", "1000", "--prints", "Hello"]), "");
}

#[test]
fn a_clue_census_has_other_gates_and_verdicts_and_can_go_on() {
    let search = |more: &[&str]| {
        esolc(
            &[&["search", "--max-length", "10", "--cycles", "1e4", "--gate", "nor"], more].concat(),
        )
        .text()
    };
    let counts =
        ["halts", "repeats", "undecided"].map(|own| search(&["--verdict", own]).lines().count());
    assert_eq!(counts, [1365, 681, 0]);
    let (whole, rest) = (search(&["--json"]), search(&["--json", "--from", "0010"]));
    assert!(whole.ends_with(&rest) && rest.starts_with("{\"program\":\"0010\""));
    assert_eq!(whole.lines().count(), 2046);
}

#[test]
fn a_wrong_search_says_what_is_wrong() {
    for (line, message) in [
        ("--lang bueue --from 9 --to 3", "from 9 to 3 is backwards"),
        ("--lang bueue --from 0 --to 3", "cannot start at 0"),
        ("--lang bueue --from 1 --to 1e30", "only as far as 1e18"),
        ("--lang bueue --from x --to 3", "`x` for --from: that is not a whole number"),
        ("--lang bueue --from 1 --to -3", "is not a whole number"),
        ("--lang bueue", "needs its last integer"),
        ("--lang bueue --to 3 --gate nor", "`--gate` is not for a search of bueue"),
        ("--lang bueue --to 3 --verdict stops", "there is no verdict `stops`"),
        ("--lang ul", "needs --max-length L"),
        ("--lang cw", "no census of clockwise"),
        ("--to 3", "it goes with --lang bueue"),
        ("--max-length 3", "needs --max-length L and --cycles N"),
        ("--max-length 49 --cycles 1", "only as far as 48 bits"),
        ("--max-length 3 --cycles 1 --from 1010", "not a program of this census"),
        ("--max-length 3 --cycles 1 --gate 111", "there is no gate `111`"),
    ] {
        esolc(&["search"].into_iter().chain(line.split(' ')).collect::<Vec<_>>())
            .expect(2, message);
    }
    esolc(&["run", &example("hello.cw"), "--gate", "or"])
        .expect(2, "`--gate` is not for clockwise");
}
