use serde_json::{Value, json};

use crate::support::{Folder, esolc, example};

fn trace(language: &str, text: &str, more: &[&str]) -> String {
    esolc(&[&["trace", "--lang", language, "-e", text], more].concat()).text()
}

#[test]
fn each_language_shows_its_own_state() {
    let traces =
        [("clockwise", "+;R\nR R"), ("bueue", "1824"), ("clue", "110"), ("underload", "(a)(S)^")]
            .map(|(language, text)| trace(language, text, &["--steps", "4"]));
    insta::assert_snapshot!(traces.join("\n"));
}

#[test]
fn clementine_is_rewritten_to_its_normal_form() {
    assert_eq!(trace("clementine", "[k] [e] e k", &[]), "[k][e]ek\n[[k]e][e[k]][ke]k\n[[k]e]ke\n");
    assert_eq!(
        trace("clementine", "[e]k[][[k]]k[]e", &[]),
        "[e]k[][[k]]k[]e\n[e]k[k][]e\n[e]k[[k]][[k]][k]\n"
    );
    assert_eq!(trace("clementine", "", &[]), "\n");
}

#[test]
fn json_lines_are_for_scripts() {
    let parse = |lines: String| {
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect::<Vec<Value>>()
    };
    let states = parse(trace("underload", "(\"é\n)S", &["--json"]));
    assert_eq!(states[1]["stack"], json!(["\"é\n"]));
    assert_eq!(
        (&states[2]["printed"], &states[2]["halted"], states.len()),
        (&json!("\"é\n"), &json!(true), 3)
    );
    let pointers: Vec<_> = parse(trace("clue", "110", &["--json", "--steps", "5"]))
        .iter()
        .map(|state| state["pointer"].clone())
        .collect();
    assert_eq!(pointers, [0, 0, 4, 0, 1, 2]);

    let folder = Folder::with("input", "a");
    let states =
        parse(folder.esolc(&["trace", &example("parity.cw"), "--json", "--input", "input"]).text());
    assert_eq!(
        states.iter().filter_map(|state| state["printed"].as_str()).collect::<String>(),
        "1"
    );
}

#[test]
fn a_fault_ends_the_trace() {
    let ran = esolc(&["trace", "--lang", "underload", "-e", "()!!"]).expect(1, "stack underflow");
    assert_eq!(ran.stdout.iter().filter(|&&byte| byte == b'\n').count(), 3);
}

#[test]
fn a_trace_goes_to_a_file_even_if_it_ends_in_a_fault() {
    let folder = Folder::with("a.ul", "()!!");
    for format in [&[][..], &["--json"], &["--html"]] {
        let shown = folder
            .esolc(&[&["trace", "a.ul"], format].concat())
            .expect(1, "stack underflow")
            .stdout;
        folder
            .esolc(&[&["trace", "a.ul", "-o", "out"], format].concat())
            .expect(1, "stack underflow");
        assert!(!shown.is_empty() && folder.read("out") == shown);
        folder.esolc(&[&["trace", "a.ul", "-o", "a.ul"], format].concat()).expect(1, "a.ul");
        assert_eq!(folder.read("a.ul"), b"()!!");
    }
}

#[test]
fn a_page_grows_with_the_steps_and_not_with_the_states() {
    let folder = Folder::with("input", "some input");
    folder.write("deep.ul", "(:)(~(!)*a~:^):^");
    folder.write("tall.ul", "((x)~:^):^");
    folder.write("long.clm", folder.esolc(&["translate", "deep.ul", "--to", "clementine"]).text());
    folder.write("long.bueue", "121584");
    let names = ["echo.cw", "grow.cue"].map(example);
    for name in
        names.iter().map(String::as_str).chain(["deep.ul", "tall.ul", "long.clm", "long.bueue"])
    {
        let size = |steps: &str| {
            let page = folder
                .esolc(&["trace", name, "--html", "--input", "input", "--steps", steps])
                .text();
            assert!(page.contains(&format!("\"lastStep\":{steps},")), "{name}");
            page.len()
        };
        let (short, long) = (size("10000"), size("100000"));
        assert!(long <= 10_000_000 && long <= 13 * short, "{name}: {short}, {long}");
    }
}

#[test]
fn a_stretch_of_a_trace_is_those_lines_of_the_whole() {
    let folder = Folder::with("late.ul", format!("(x)(:S){}^!!", ":*".repeat(16)));
    // Its last step prints, and then leaves the grid.
    folder.write("off.cw", ".;;;;;;;");
    folder.write("term.clm", "[[]e]k[][k]e[e]ek");
    for (file, code) in
        [("late.ul", 1), ("off.cw", 1), ("term.clm", 0), (&example("shrink.cue"), 0)]
    {
        // Underload's states are long, so the whole of that trace is taken from near its end.
        let start: usize = if file == "late.ul" { 131_000 } else { 0 };
        let trace = |from: usize, more: &[&str]| {
            let from = format!("--from={}", start + from);
            folder.feed(&[&["trace", file, "--json", &from], more].concat(), b"a")
        };
        let whole = String::from_utf8(trace(0, &[]).expect(code, "").stdout).unwrap();
        let lines: Vec<_> = whole.split_inclusive('\n').collect();
        let end = lines.len();
        for (from, more, range, code) in [
            (2, &[][..], 2..end, code),
            (1, &["--steps=1"], 1..3, 0),
            (0, &["--last=1"], end - 1..end, code),
            (0, &["--last=3"], end - 3..end, code),
            (1, &["--last=1e30"], 1..end, code),
            (0, &["--steps=2", "--last=2"], 1..3, 0),
            (end - 1, &[], end - 1..end, code),
            (end + 5, &[], end - 1..end, code),
        ] {
            let ran = trace(from, more)
                .expect(code, if from > end { "the run ends at step" } else { "" });
            assert_eq!(
                String::from_utf8(ran.stdout).unwrap(),
                lines[range].concat(),
                "{file} {from} {more:?}"
            );
        }
    }
    let ran = folder.esolc(&["trace", "late.ul", "--last", "1"]).expect(1, "stack underflow");
    assert!(ran.stdout.starts_with(b"131108  line=1  column=42 "));
}

#[test]
fn a_trace_ends_at_the_first_step_at_a_place() {
    let steps = |options: &[&str]| {
        let text = esolc(&[&["trace", "--lang=ul", "-e", "((a)S:^):^"], options].concat()).text();
        text.lines().map(|line| line[..5].trim().parse().unwrap()).collect::<Vec<u64>>()
    };
    assert_eq!(steps(&["--until=1:1"]), [0]);
    assert_eq!(steps(&["--until=1:5"]), [0, 1, 2, 3, 4]);
    assert_eq!(steps(&["--until=1:5", "--from=1001"]), [1001, 1002, 1003, 1004]);
    assert_eq!(steps(&["--until=1:5", "--from=1001", "--last=2"]), [1003, 1004]);
    assert_eq!(steps(&["--until=1:5", "--from=1000", "--last=2"]), [1000]);
    for (option, message) in [
        ("--until=9:9", "no step starts at line 9"),
        ("--until=0:1", "LINE:COLUMN"),
        ("--last=0", "at least one"),
    ] {
        for file in ["hello.cw", "hello.ul", "swap.clm", "ones.bueue", "grow.cue"] {
            esolc(&["trace", &example(file), option]).expect(2, message);
        }
    }
}

#[test]
fn a_run_may_take_as_many_steps_as_its_verdict_says_and_no_fewer() {
    for file in ["hello.cw", "hello.ul", "swap.clm", "shrink.cue"].map(example) {
        let verdict = esolc(&["check", "--verdict", &file]).text();
        let steps: u64 = verdict.rsplit(' ').nth(1).unwrap().parse().unwrap();
        assert_eq!(esolc(&["trace", &file]).text().lines().count() as u64, steps + 1);
        let run = |steps: u64| esolc(&["run", &file, "--max-steps", &steps.to_string()]);
        assert_eq!(run(steps).text(), esolc(&["run", &file]).text());
        run(steps - 1).expect(124, &format!("limit of {} steps (--max-steps)", steps - 1));
    }
}

#[test]
fn a_line_has_the_two_ends_of_a_long_string_and_costs_no_more() {
    let digits = format!("1{}{}{}", "10".repeat(50), "1".repeat(8 << 20), "110".repeat(40));
    let ends = format!("={}...{}", &digits[..80], &digits[digits.len() - 80..]);
    for name in ["long.bueue", "long.cue"] {
        // At the cost of the whole string for each line, this would take an hour.
        let lines = Folder::with(name, &digits).esolc(&["trace", name, "--steps=200000"]).text();
        assert!(lines.lines().next().unwrap().contains(&ends));
        assert_eq!(lines.lines().count(), 200_001);
    }
}
