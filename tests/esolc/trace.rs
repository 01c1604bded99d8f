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
