use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::engines::{Engine, engines};
use crate::support::{Folder, Ran, Running, example};

/// Wine sets up the Unix side of a process in its own way.
fn unix_engines() -> impl Iterator<Item = Engine> {
    engines().filter(|engine| !engine.is_wine())
}

/// A socket whose far end does not wait, and is full already, so that the first write is refused.
fn full_socket() -> (UnixStream, OwnedFd, usize) {
    let (ours, mut theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let filled = std::iter::from_fn(|| theirs.write(&[0; 4096]).ok()).sum();
    (ours, theirs.into(), filled)
}

fn read_slowly(
    mut command: Command,
    connect: fn(&mut Command, OwnedFd) -> &mut Command,
) -> (Option<i32>, Vec<u8>) {
    let (mut ours, theirs, filled) = full_socket();
    let mut child =
        connect(command.stdout(Stdio::null()).stderr(Stdio::null()), theirs).spawn().unwrap();
    drop(command);
    std::thread::sleep(Duration::from_millis(200));
    let mut output = Vec::new();
    ours.read_to_end(&mut output).unwrap();
    (child.wait().unwrap().code(), output.split_off(filled))
}

#[test]
fn a_slow_reader_loses_nothing_of_a_run() {
    let expected: Vec<u8> =
        (1..).flat_map(|length| [vec![b'#'; length], vec![b'\n']].concat()).take(1 << 20).collect();
    for engine in unix_engines() {
        let folder = Folder::new();
        let command = engine.command(&folder, &[&example("stairs.ul"), "--max-output", "1M"]);
        assert!(
            read_slowly(command, Command::stdout) == (Some(124), expected.clone()),
            "{engine:?}"
        );
    }
}

#[test]
fn a_slow_reader_loses_nothing_of_any_command() {
    let (folder, hello) = (Folder::new(), example("hello.cw"));
    for arguments in [
        &["build", &hello, "-o", "-"][..],
        &["search", "--max-length", "8", "--cycles", "99"],
        &["package", &hello, "-o", "-"],
        &["completions", "bash"],
        &["--help"],
    ] {
        let expected = (Some(0), folder.esolc(arguments).stdout);
        assert!(
            read_slowly(folder.esolc_command(arguments), Command::stdout) == expected,
            "{arguments:?}"
        );
    }
    let (code, message) =
        read_slowly(folder.esolc_command(&["run", "missing.ul"]), Command::stderr);
    assert!(code == Some(1) && message.starts_with(b"error: cannot read missing.ul"));
}

#[test]
fn a_source_may_come_slowly() {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let folder = Folder::new();
    let mut command = folder.esolc_command(&["run", "--lang", "underload", "-"]);
    let child = command.stdin(OwnedFd::from(theirs)).stdout(Stdio::piped()).spawn().unwrap();
    for piece in ["(a", ")S"] {
        std::thread::sleep(Duration::from_millis(100));
        ours.write_all(piece.as_bytes()).unwrap();
    }
    ours.shutdown(std::net::Shutdown::Write).unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"a");
}

#[test]
fn a_reader_that_closes_a_socket_ends_the_run_quietly() {
    for engine in unix_engines() {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let theirs = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
        let (mut ours, folder) = (listener.accept().unwrap().0, Folder::new());
        let running = Running::with_output(
            engine.command(&folder, &[&example("ones.bueue")]),
            OwnedFd::from(theirs),
        );
        ours.read_exact(&mut [0]).unwrap();
        // With bytes unread, closing resets the connection.
        drop(ours);
        assert_eq!(running.finish(), (Some(0), String::new()), "{engine:?}");
    }
}

#[test]
fn a_closed_stream_acts_as_the_null_device() {
    let folder = Folder::new();
    for name in ["hello.ul", "echo.cw"] {
        folder.esolc(&["build", &example(name), "-o", "built"]).text();
        let path = example(name);
        for program in [
            "./built".to_owned(),
            format!("$ESOLC run '{path}'"),
            format!("$ESOLC run --interpret '{path}'"),
        ] {
            let ran = folder.shell(&format!("{program} <&- >&-"));
            if name == "echo.cw" {
                ran.expect(1, "has no input to read")
            } else {
                ran.expect(0, "")
            };
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    for engine in unix_engines() {
        for name in ["hello.cw", "ones.bueue"] {
            let (folder, full) =
                (Folder::new(), std::fs::File::options().write(true).open("/dev/full").unwrap());
            let (code, message) =
                Running::with_output(engine.command(&folder, &[&example(name)]), full).finish();
            assert!(
                code == Some(1)
                    && message.contains("cannot write to standard output: No space left on device"),
                "{engine:?}"
            );
        }
    }
}

#[test]
fn an_alarm_from_the_parent_ends_the_run() {
    for engine in unix_engines() {
        let folder = Folder::new();
        let mut command = engine.command(&folder, &["--lang", "bueue", "-e", "27", "--timeout=60"]);
        // SAFETY: this call is safe after a fork.
        unsafe { command.pre_exec(|| Ok(_ = libc::alarm(1))) };
        assert_eq!(command.status().unwrap().signal(), Some(libc::SIGALRM), "{engine:?}");
    }
}

#[test]
fn bench_works_for_a_parent_that_ignores_its_children() {
    let folder = Folder::new();
    let mut command = folder.esolc_command(&["bench", &example("hello.ul")]);
    // SAFETY: this call is safe after a fork.
    unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGCHLD, libc::SIG_IGN))) };
    assert!(Ran::of(command, b"").text().contains("exit code 0"));
    assert_eq!(folder.temporary_files(), 0);
}

#[test]
fn a_run_from_a_file_removes_it_and_one_that_cannot_link_is_interpreted() {
    let (folder, hello) = (Folder::with("precious", ""), example("hello.ul"));
    let run = |variables: &[(&str, &str)]| {
        let mut command = folder.esolc_command(&["run", &hello]);
        command.envs(variables.iter().copied());
        let ran = Ran::of(command, b"");
        assert_eq!((folder.temporary_files(), folder.names().len()), (0, 1));
        assert_eq!((ran.code, &*ran.stdout), (Some(0), &b"Hello, world!\n"[..]));
        ran.stderr
    };
    assert_eq!(run(&[("ESOLC_LIBC", "1")]), "");
    assert_eq!(run(&[("ESOLC_SCRATCH_FILE", "precious")]), "");
    assert!(
        run(&[("ESOLC_LIBC", "1"), ("CC", "./missing")])
            .starts_with("note: using the interpreter: cannot link")
    );
}
