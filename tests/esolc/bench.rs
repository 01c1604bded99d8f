//! What `bench` reports, and how it bounds a run. Nothing here depends on how fast anything is.

use serde_json::Value;

use crate::support::{Folder, esolc, example};

fn bench(arguments: &[&str]) -> Value {
    let folder = Folder::with("input", "b");
    serde_json::from_str(&folder.esolc(&[&["bench", "--json"], arguments].concat()).text()).unwrap()
}

#[test]
fn the_report_has_both_times_the_speed_up_the_build_time_and_the_size() {
    let report = esolc(&["bench", &example("hello.ul")]).text();
    let labels: Vec<_> =
        report.lines().map(|line| line[..12].trim_end()).filter(|&own| own != "note").collect();
    assert_eq!(
        labels,
        ["program", "output", "interpreter", "executable", "speed-up", "build time", "size"]
    );

    let report = bench(&[&example("parity.cw"), "--input", "input"]);
    assert_eq!(
        (&report["output_bytes"], &report["exit_code"], &report["bound"]),
        (&1.into(), &0.into(), &Value::Null)
    );
    let seconds = |side: &str| report[format!("{side}_seconds")].as_f64().unwrap();
    assert!(
        (report["speedup"].as_f64().unwrap() * seconds("executable") / seconds("interpreter")
            - 1.0)
            .abs()
            < 1e-9
    );
}

#[test]
fn an_endless_program_is_bounded_and_the_report_says_how() {
    for (arguments, bound) in [
        (&[example("echo.cw").as_str()][..], "--max-output"),
        (&[&example("hi.bueue")], "--max-output 3,"),
        (&[&example("grow.cue"), "--summary"], "--cycles"),
        (&["--lang", "bueue", "-e", "27"], "none"),
    ] {
        let report = bench(arguments);
        assert!(report["bound"].as_str().unwrap().starts_with(bound), "{report}");
        assert_eq!(report["speedup"].is_null(), bound == "none");
    }
}

#[test]
fn a_limit_from_the_user_is_kept() {
    let report = bench(&[&example("ones.bueue"), "-O1", "--max-output", "1K"]);
    assert_eq!((&report["output_bytes"], &report["bound"]), (&1024.into(), &Value::Null));
}

#[test]
fn input_is_reported_only_if_it_is_read() {
    assert_eq!(bench(&[&example("hello.cw")])["input"], Value::Null);
    assert_eq!(
        bench(&[&example("echo.cw"), "--max-output=9"])["input"],
        "1 MiB of random ASCII text"
    );
    assert_eq!(bench(&[&example("parity.cw")])["input"], example("parity.in"));
}

#[test]
fn a_fault_is_shown_with_what_may_mend_it() {
    let report = esolc(&["bench", "--lang=ul", "-eS"]).text();
    assert!(report.contains("fault        stack underflow") && report.contains("--push-numeral"));
    assert!(bench(&["--lang=ul", "-eS"])["fault"].as_str().unwrap().starts_with("stack underflow"));
}

#[test]
fn the_options_of_a_case_apply_where_the_command_line_gives_none() {
    let printed =
        |words: &[&str]| bench(&[&[&*example("gcd.ul")], words].concat())["output_bytes"].clone();
    assert_eq!((printed(&[]), printed(&["--max-output=5"])), (13.into(), 5.into()));
    assert_eq!(printed(&["--push-numeral=4", "--push-numeral=2"]), 3);
}

#[test]
fn an_interpreter_that_does_not_finish_gives_a_lower_bound() {
    let long = format!("-e()(!())({})^^(done)S", ":*".repeat(30));
    for words in [["--lang=ul", &long, "-O2"], ["--lang=clue", "-e110", "--summary"]] {
        let cycles = words.contains(&"--summary").then_some("1e20");
        let report =
            bench(&words.into_iter().chain(cycles).chain(["--timeout=3"]).collect::<Vec<_>>());
        assert!(report["speedup"].is_null() && report["speedup_at_least"].is_f64(), "{report}");
        assert_eq!((&report["exit_code"], &report["bound"]), (&0.into(), &Value::Null));
    }
}

#[test]
fn a_listing_to_a_far_cycle_is_bounded_by_its_output() {
    let report = bench(&["--lang=clue", "-e110", "--cycles=1e60"]);
    assert!(report["bound"].as_str().unwrap().starts_with("--max-output"), "{report}");
}

#[test]
fn it_says_when_an_executable_only_prints_what_is_known() {
    let is_precomputed =
        |name, level| bench(&[&example(name), level, "--max-output=9"])["precomputed"] == true;
    assert!(is_precomputed("hello.ul", "-O2") && is_precomputed("sierpinski.ul", "-O2"));
    assert!(!is_precomputed("hello.ul", "-O1") && !is_precomputed("echo.cw", "-O2"));
}

#[test]
fn versions_are_compared_on_the_options_of_the_first() {
    let folder = Folder::with("v/a.ul", ":SS");
    [("a.args", "--push ab"), ("b.ul", ":*S"), ("c.ul", "S")]
        .iter()
        .for_each(|own| folder.write(&format!("v/{}", own.0), own.1));
    let lines = folder.esolc(&["bench", "--compare", "--json", "v"]).text();
    let seen = lines.lines().map(|line| {
        let object: Value = serde_json::from_str(line).unwrap();
        ["same_output", "source_bytes", "steps"].map(|key| object[key].to_string()).join(" ")
    });
    assert_eq!(seen.collect::<Vec<_>>(), ["true 3 3", "true 3 3", "false 1 1"]);
    folder.write("v/d.ul", "(");
    let table = folder.esolc(&["bench", "v"]).expect(1, "unmatched").stdout;
    assert_eq!(String::from_utf8(table).unwrap().matches('±').count(), 6);
}

#[test]
fn only_a_proof_makes_it_say_that_a_program_never_stops() {
    let why = |text: &str| bench(&["--lang=ul", "-e", text, "--timeout=0.1"])["bound"].to_string();
    assert!(why("(a)S(:^):^").contains("as the program never stops"));
    let finite = format!("(aa)S(x)(a^){}^", ":*".repeat(40));
    assert!(why(&finite).contains("as nothing more was printed in"));
}
