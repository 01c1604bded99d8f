//! Limits that Linux enforces, and what `/proc` shows of a run.

use std::io::Write;

use crate::runners::find_tool;
use crate::support::{Folder, example};

#[test]
fn memory_that_the_system_refuses_is_a_limit_too() {
    for (language, text) in [("bueue", "1214"), ("underload", "(:^!):^"), ("clue", "110")] {
        let options = if language == "clue" { "--summary" } else { "" };
        let script = format!(
            "$ESOLC build --lang {language} -e '{text}' && ulimit -v 20000 && ./a.out {options}"
        );
        Folder::new().shell(&script).expect(124, "the system ran out of memory");
    }
}

#[test]
fn a_proved_silent_loop_sleeps() {
    let long_period = format!("1{}256714", "0".repeat(19_000));
    for (language, text) in [
        ("bueue", "27"),
        ("bueue", &long_period),
        ("underload", "(:^):^"),
        ("clockwise", "+-?+R\n  R R"),
        ("clockwise", "+-?.S+R\n  R   R"),
    ] {
        let folder = Folder::new();
        folder.esolc(&["build", "--lang", language, "-e", text]).text();
        let mut running = crate::support::Running::new(folder.command("a.out", &[]));
        let _ = running.0.stdin.take().unwrap().write_all(b"input");
        // Each tick of the timer wakes a sleeper, which then gives the CPU up again.
        running.wait_until(|child| {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let switches =
                status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
            switches.unwrap().trim().parse::<u32>().unwrap() > 8
        });
    }
}

#[test]
fn an_oversized_source_is_refused_under_a_memory_cap() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.cw")).unwrap().set_len(8 << 30).unwrap();
    for command in [
        "$ESOLC build huge.cw",
        "yes 1 | $ESOLC run --lang bueue -",
        "$ESOLC check --lang clue /dev/zero",
    ] {
        folder.shell(&format!("ulimit -v 1048576; {command}")).expect(1, "source limit of 64 MiB");
    }
}

#[test]
fn the_interpreter_stops_at_a_limit_when_memory_is_refused() {
    for text in ["()(~a~:^):^", "(:^!):^", "(::^):^", "(x)(~:*(y)*~:^):^"] {
        let script =
            format!("ulimit -v 90000; $ESOLC run --interpret --lang underload -e '(hi)S{text}'");
        assert_eq!(
            Folder::new().shell(&script).expect(124, "the system ran out of memory").stdout,
            b"hi"
        );
    }
}

#[test]
fn the_compiler_says_when_memory_is_refused() {
    let folder = Folder::with("large.ul", "(a)".repeat(10 << 20));
    folder
        .shell("ulimit -v 120000; $ESOLC build -O1 large.ul")
        .expect(1, "error: ")
        .expect(1, "out of memory");
}

#[test]
fn many_cores_with_little_memory_use_fewer_threads() {
    let (folder, stairs) = (Folder::new(), example("stairs.ul"));
    for limit in ["-v 1000000", "-v 150000", "-d 100000"] {
        for command in [
            format!("run -O1 '{stairs}' --max-output 1 || test $? = 124"),
            format!("package '{stairs}' -o out"),
            "search --max-length 6 --cycles 99 --jobs 64".to_owned(),
        ] {
            folder.shell(&format!("ulimit {limit}; RAYON_NUM_THREADS=64 $ESOLC {command}")).text();
        }
    }
}

#[test]
fn output_is_prompt_even_if_the_system_allows_no_timer() {
    let folder = Folder::new();
    let script = "ulimit -i 0; exec \"$0\" run -O1 --lang bueue -e 1182553";
    let command =
        folder.command(find_tool("bash").unwrap(), &["-c", script, crate::support::ESOLC]);
    crate::support::Running::new(command).expect(b"1");
}

#[test]
fn a_running_program_is_called_esolc() {
    let folder = Folder::new();
    let mut running = folder.spawn(&["run", &example("hi.bueue")]);
    running.expect(b"Hi!");
    let name = std::fs::read_to_string(format!("/proc/{}/comm", running.0.id())).unwrap();
    assert!(name.contains("esolc"), "{name}");
}

#[test]
fn run_and_bench_do_without_proc() {
    let folder = Folder::new();
    let hidden = |command: &str| {
        folder.shell(&format!("unshare -rm sh -c 'mount -t tmpfs none /proc && {command}'"))
    };
    if hidden("true").code != Some(0) {
        return writeln!(std::io::stderr(), "note: skipping a test that needs `unshare -rm`")
            .unwrap();
    }
    folder.write("a.ul", "(a)S");
    let ran = hidden("$ESOLC run a.ul && $ESOLC bench a.ul");
    assert_eq!((&*ran.stderr, folder.temporary_files()), ("", 0));
    assert!(ran.text().starts_with("aprogram "));
}
