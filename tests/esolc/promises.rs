//! The promises about streams and limits, which every engine keeps.

use std::io::{Read, Write};

use crate::engines::engines;
use crate::support::{Folder, Running, example};

#[test]
fn output_appears_although_the_program_then_computes_in_silence() {
    let echo_then_read = ".;.;.;.;.;.;.;S?.+S+R\n               R    R";
    let long_silence = format!("(hi)S(:)(:!){}^", ":*".repeat(90));
    for (language, text, printed) in [
        ("bueue", "1182553", "1"),
        ("underload", long_silence.as_str(), "hi"),
        ("clockwise", echo_then_read, "x"),
    ] {
        for engine in engines() {
            let folder = Folder::new();
            let mut running = folder.start(engine, &["--lang", language, "-e", text]);
            running.0.stdin.take().unwrap().write_all(b"x").ok();
            running.expect(printed.as_bytes());
            // Wine cannot tell that a Unix pipe has closed without writing to it.
            if engine.is_wine() {
                continue;
            }
            // The only way left for it to end is by noticing that the pipe has closed.
            running.0.stdout = None;
            assert_eq!(running.finish(), (Some(0), String::new()), "{text} {engine:?}");
        }
    }
}

#[test]
fn output_appears_before_each_wait_for_input() {
    for engine in engines() {
        let folder = Folder::with("prompt.cw", "+;;;;;;;-?.;S+R\n         R    R");
        let mut running = folder.start(engine, &["prompt.cw"]);
        running.expect(b"\x7F");
        for piece in [&b"a"[..], b"bcdefghijk", b"l"] {
            running.0.stdin.as_mut().unwrap().write_all(piece).unwrap();
            running.expect(piece);
        }
    }
}

#[test]
fn a_run_that_reads_nothing_does_not_wait_for_input() {
    for engine in engines() {
        let folder = Folder::new();
        assert_eq!(
            folder.start(engine, &[&example("hello.cw")]).finish(),
            (Some(0), String::new())
        );
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let (ones, grow) = (example("ones.bueue"), example("grow.cue"));
    let folder = Folder::new();
    let runs = engines().map(|engine| engine.command(&folder, &[&ones]));
    let others = [
        &["run", &grow][..],
        &["trace", &ones],
        &["search", "--max-length", "40", "--cycles", "999"],
        &["render", &grow, "--cycles", "3000", "-o", "-"],
    ];
    for command in runs.chain(others.map(|arguments| folder.esolc_command(arguments))) {
        let name = format!("{command:?}");
        let mut running = Running::new(command);
        running.0.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        assert_eq!(running.finish(), (Some(0), String::new()), "{name}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_that_has_nothing_to_write_yet() {
    for arguments in [
        &["search", "--lang=bueue", "--from=1e17", "--to=1e18", "--prints=zzzzzzzzzzzzzzzz"][..],
        &["find", "--lang=ul", "--numeral=1997"],
        &["trace", "--from=1e15", "--lang=ul", "-e", "(:^):^"],
        &["trace", "--last=1", "--html", "--lang=bueue", "-e", "27"],
        &["check", "--verdict", "--steps=1e18", "--lang=cw", "-e", "+-?+R\n  R R"],
    ] {
        let folder = Folder::new();
        let mut running = folder.spawn(arguments);
        drop(running.0.stdout.take());
        assert_eq!(running.finish(), (Some(0), String::new()), "{arguments:?}");
    }
}

#[test]
fn growth_without_end_stops_at_the_memory_limit() {
    for (language, text) in [
        ("bueue", "1214"),
        ("underload", "(:^!):^"),
        ("underload", "(::^):^"),
        ("underload", "()(~a~:^):^"),
    ] {
        for engine in engines() {
            let ran =
                Folder::new().run(engine, &["--lang", language, "-e", text, "--max-memory", "1M"]);
            ran.expect(124, "memory limit of 1048576 bytes (--max-memory)");
        }
    }
}

#[test]
fn a_timeout_stops_any_run_and_delivers_its_output() {
    let long_silence = format!("(hi)S(:)(:!){}^", ":*".repeat(90));
    for engine in engines() {
        for (language, text, printed) in [
            ("underload", long_silence.as_str(), "hi"),
            ("bueue", "27", ""),
            ("clockwise", "+;;;;;;;.R", "\x7F"),
        ] {
            let folder = Folder::new();
            // Standard input stays open, so the Clockwise program waits for it.
            let mut running =
                folder.start(engine, &["--lang", language, "-e", text, "--timeout", "0.2"]);
            running.expect(printed.as_bytes());
            let message = "error: reached the time limit of 200 ms (--timeout)\n".to_owned();
            assert_eq!(running.finish(), (Some(124), message), "{text} {engine:?}");
        }
        let (folder, ones) = (Folder::new(), example("ones.bueue"));
        let unread = folder.start(engine, &[&ones, "--timeout=0.1"]);
        let message = "error: reached the time limit of 100 ms (--timeout)\n".to_owned();
        assert_eq!(unread.finish(), (Some(124), message), "{engine:?}");
        let discarded = Running::with_output(
            engine.command(&folder, &[&ones, "--timeout=0.1"]),
            std::process::Stdio::null(),
        );
        assert_eq!(discarded.finish().0, Some(124), "{engine:?}");
        assert_eq!(
            folder.run(engine, &[&example("hello.ul"), "--timeout=999"]).text(),
            "Hello, world!\n"
        );
    }
}

#[test]
fn bytes_are_not_translated() {
    let (text, folder) = (b"a\r\nb\n\x1A\0\r", Folder::new());
    for engine in engines() {
        let ran = crate::support::Ran::of(
            engine.command(&folder, &[&example("echo.cw"), "--max-output=8"]),
            text,
        );
        assert_eq!(ran.expect(124, "--max-output").stdout, text, "{engine:?}");
    }
}

#[test]
fn timer_threads_that_wake_together_give_one_message() {
    for engine in engines().filter(|engine| engine.is_wine()) {
        let folder = Folder::new();
        let command = engine.command(&folder, &[&example("ones.bueue"), "--timeout=0.1"]);
        let start = |_| {
            let mut copy = std::process::Command::new(command.get_program());
            let variables = command.get_envs().filter_map(|(name, value)| Some((name, value?)));
            copy.args(command.get_args()).envs(variables);
            Running::new(copy)
        };
        let message = "error: reached the time limit of 100 ms (--timeout)\n";
        for running in (0..12).map(start).collect::<Vec<_>>() {
            assert_eq!(running.finish(), (Some(124), message.to_owned()));
        }
    }
}
