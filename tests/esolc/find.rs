//! `esolc find`, and the censuses of quotes and of listed programs.

use crate::support::{Folder, Ran, esolc};

fn find(language: &str, arguments: &[&str]) -> Ran {
    esolc(&[&["find", "--lang", language], arguments].concat())
}

fn search(line: &str) -> Ran {
    esolc(&["search"].into_iter().chain(line.split(' ')).collect::<Vec<_>>())
}

#[test]
fn a_numeral_that_is_found_repeats_its_quote() {
    for (number, length) in [(0, 3), (1, 0), (2, 2), (17, 10)] {
        let numeral = find("ul", &["--numeral", &number.to_string()]).text();
        assert_eq!(numeral.len(), length + 1);
        let printed = esolc(&["run", "--lang=ul", "-e", &format!("(x){numeral}S")]).text();
        assert_eq!(printed, "x".repeat(number));
    }
}

#[test]
fn the_result_is_the_same_for_any_jobs_and_as_short_with_any_memory() {
    let with = |options: &[&str]| {
        let ran = find("clm", &[&["[y][x] → [yx]"], options].concat());
        (ran.stderr.clone(), ran.text())
    };
    let (note, program) = with(&["-j1"]);
    assert!(note.starts_with("note: no program of up to 13 characters has that effect, unless"));
    assert_eq!(with(&["-j5"]), (note, program.clone()));
    let cramped = with(&["-j1", "--max-memory=1M"]);
    assert_eq!((program.len(), cramped.1.len()), (15, 15));
    assert_eq!(with(&["-j3", "--max-memory=1M"]), cramped);
}

#[test]
fn it_says_up_to_which_length_there_is_none() {
    let ran = find("clm", &["[x] -> x", "--max-length=9"]);
    assert_eq!(ran.expect(1, "no program of up to 9 characters has that effect").stdout, b"");
    find("ul", &["(x) -> (xxx)", "--commands=:^", "--max-length=6"])
        .expect(1, "one of 1 that did not finish in 100 steps (--steps)");
}

#[test]
fn defined_commands_can_be_shown_to_be_a_basis() {
    let basis = ["--define=[a]f -> [e][k]a", "--commands=[]f"];
    for (effect, name) in [("[y][x] -> x", 'k'), ("[y][x] -> [y][x]e", 'e')] {
        let program = find("clm", &[&basis[..], &[effect]].concat()).text();
        assert!(program.contains('f') && !program.contains(['e', 'k']), "{name} is {program}");
    }
}

#[test]
fn a_wrong_rule_is_shown_with_its_place() {
    let long = format!("(x) -> ({})", "x".repeat(3000));
    for (arguments, message, place) in [
        (&["(x)(y) -> (z)"][..], "the left side has no `z`", "<rule>:1:12"),
        (&["(x)(y -> (x)"], "unmatched `(`", "<rule>:1:4"),
        (&["(x) -> x)"], "unmatched `)`", "<rule>:1:9"),
        (&["(x) = x"], "has no `->`", "<rule>:1:1"),
        (&["(x) -> x -> x"], "`-` is not a command", "<rule>:1:10"),
        (&["[x] -> x"], "`[` is not a command", "<rule>:1:1"),
        (&["(é) -> é"], "is not a command", "<rule>:1:2"),
        (&["(x) -> (x)S"], "`S` prints", "<rule>:1:11"),
        (&["(x) -> (:^):^"], "goes on and on", "<rule>:1:1"),
        (&[&long], "at most 2000 characters", "<rule>:1:2008"),
        (&["(x) -> x", "--define=(x)(x)f -> x"], "not how a command", "<definition>:1:5"),
        (&["(x) -> x", "--define=(xy)f -> x"], "not how a command", "<definition>:1:1"),
        (&["(x) -> x", "--define=(x)! -> x"], "`!` is in use", "<definition>:1:4"),
        (&["(x) -> x", "--define=(x)f -> y"], "the left side has no `y`", "<definition>:1:9"),
        (&["(x) -> x", "--commands=:k"], "`k` is not a command", ""),
        (&["--numeral=1e30"], "at most 1998", ""),
        (&["--numeral=3", "--max-length=121"], "--max-length", ""),
    ] {
        find("ul", arguments).expect(2, message).expect(2, place);
    }
    find("clue", &["--numeral=2"]).expect(2, "only Clementine and Underload");
}

#[test]
fn a_census_of_quotes_has_its_order_its_shards_and_can_go_on() {
    assert_eq!(
        search("--lang clm --max-length 5").text(),
        "[]\t0\n[e]\t0\n[k]\t0\n[[]]\t0\n[][]\t0\n".to_owned()
            + &search("--lang clm --max-length 5 --from [ee]").text()
    );
    assert_eq!(search("--lang ul --max-length 3 --commands S").text(), "()\t1\n()S\t2\n(S)\t1\n");
    let whole = search("--lang ul --max-length 6 --json -j1").text();
    let whole: Vec<_> = whole.lines().collect();
    for shard in 1..=3 {
        let part = search(&format!("--lang ul --max-length 6 --json --shard {shard}/3")).text();
        assert!(part.lines().eq(whole.iter().copied().skip(shard % 3).step_by(3)));
    }
    search("--lang ul --max-length 3 --from (").expect(2, "not a program of this census");
    search("--lang ul --max-length 99").expect(2, "can go only as far as");
    search("--lang clm --max-length 3 --commands :").expect(2, "`:` is not a command");
}

#[test]
fn every_underload_program_of_nine_characters_is_decided() {
    assert_eq!(search("--lang ul --max-length 9 --steps 1000 --verdict undecided").text(), "");
}

#[test]
fn listed_programs_get_the_lines_of_their_census() {
    let folder = Folder::new();
    for (census, options) in [
        ("--lang=bueue --to=3000", "--lang=bueue --prints=10"),
        ("--lang=bueue --to=3000", "--lang=bueue --json --steps=500"),
        ("--max-length=8 --cycles=1", "--cycles=1000 --gate=nor --verdict=repeats"),
        ("--lang=clm --max-length=8", "--lang=clm"),
    ] {
        let all = search(&format!("{census} --json")).text();
        let list: String =
            all.lines().map(|line| line.split('"').nth(3).unwrap().to_owned() + "\n").collect();
        let arguments: Vec<_> =
            ["search", "--programs=-"].into_iter().chain(options.split(' ')).collect();
        let range =
            census.split(' ').find(|word| word.starts_with("--to") || word.starts_with("--max"));
        let expected = search(&format!("{} {options}", range.unwrap())).text();
        assert!(!expected.is_empty());
        assert_eq!(folder.feed(&arguments, list.as_bytes()).text(), expected);
    }
}

#[test]
fn a_list_may_be_saved_in_any_way_and_a_wrong_line_stops_no_other() {
    let text = "\u{feff}5\r\n\r\n1000000000000000000000x\r\n10\t9\t1\r\n11";
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.as_bytes(), &utf16] {
        let folder = Folder::with("list", bytes);
        let with = |more: &[&str]| {
            folder.esolc(&[&["search", "--lang=bueue", "--programs=list"], more].concat())
        };
        assert_eq!(
            with(&[]).expect(1, "line 3 of list:1:23").stdout,
            b"5\t7\t0\n10\t9\t1\n11\t23\t0\n"
        );
        assert_eq!(with(&["--from=4"]).text(), "10\t9\t1\n11\t23\t0\n");
        assert_eq!(with(&["--from=4", "--shard=1/2"]).text(), "11\t23\t0\n");
    }
    let lenient = ["search", "--lang=clm", "--programs=-", "--lenient"];
    assert_eq!(Folder::new().feed(&lenient, b"[][]e!").text(), "[][]e!\t1\n");
    search("--lang bueue --programs missing").expect(1, "cannot read missing");
}
