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
    let labels: Vec<_> = report.lines().map(|line| line[..12].trim_end()).collect();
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
        (&["--lang", "bueue", "-e", "27"], "killed after"),
    ] {
        let report = bench(arguments);
        assert!(report["bound"].as_str().unwrap().starts_with(bound), "{report}");
        assert_eq!(report["speedup"].is_null(), bound == "killed after");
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
    assert_eq!(bench(&[&example("parity.cw")])["input"], "1 MiB of random ASCII text");
}

#[test]
fn a_fault_is_shown_with_what_may_mend_it() {
    let report = esolc(&["bench", &example("gcd.ul")]).text();
    assert!(report.contains("fault        stack underflow") && report.contains("--push-numeral"));
    assert!(bench(&[&example("gcd.ul")])["fault"].as_str().unwrap().starts_with("stack underflow"));
    let pushed = bench(&[&example("gcd.ul"), "--push-numeral=4", "--push-numeral=2"]);
    assert_eq!(pushed["fault"], Value::Null);
}

#[test]
fn only_a_proof_makes_it_say_that_a_program_never_stops() {
    let why = |text: &str| bench(&["--lang=ul", "-e", text, "--timeout=0.1"])["bound"].to_string();
    assert!(why("(a)S(:^):^").contains("as the program never stops"));
    let finite = format!("(aa)S(x)(a^){}^", ":*".repeat(40));
    assert!(why(&finite).contains("as the interpreter was cut short"));
}
