use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};
use rustix::termios::{LocalModes, tcgetattr};

use crate::support::{ESOLC, Folder, esolc, example};

/// A command that runs on a terminal of its own.
struct Terminal {
    file: File,
    child: Child,
    shown: Vec<u8>,
}

impl Terminal {
    fn run(folder: &Folder, arguments: &[&str]) -> Self {
        let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
        let terminal = openpt(flags).unwrap();
        unlockpt(&terminal).unwrap();
        let screen = ioctl_tiocgptpeer(&terminal, flags).unwrap();
        let mut command = folder.command(ESOLC, arguments);
        command.env("TERM", "xterm").stdout(screen.try_clone().unwrap()).stderr(screen);
        Self { file: terminal.into(), child: command.spawn().unwrap(), shown: Vec::new() }
    }

    fn is_taking_keys(&self) -> bool {
        !tcgetattr(&self.file).unwrap().local_modes.contains(LocalModes::ICANON)
    }

    /// Presses a key, and returns the whole frame that follows.
    fn press(&mut self, key: &[u8]) -> String {
        self.file.write_all(key).unwrap();
        self.shown.clear();
        while !self.shown.ends_with(b"\x1b[J\r\n") {
            let mut byte = [0];
            self.file.read_exact(&mut byte).unwrap();
            self.shown.extend(byte);
        }
        String::from_utf8(self.shown.clone()).unwrap()
    }

    /// All that is shown from here on.
    fn finish(&mut self) -> String {
        self.shown.clear();
        // A terminal ends with an error, not with an empty read.
        self.file.read_to_end(&mut self.shown).unwrap_err();
        assert!(self.child.wait().unwrap().success());
        String::from_utf8(self.shown.clone()).unwrap()
    }
}

fn on_terminal(arguments: &[&str]) -> String {
    Terminal::run(&Folder::new(), arguments).finish()
}

#[test]
fn watching_draws_a_frame_for_each_step() {
    let shown =
        on_terminal(&["trace", "--watch", "--delay", "0", "--lang", "clockwise", "-e", "; R\nR R"]);
    let frames: Vec<_> = shown.split("\x1b[H").skip(1).collect();
    assert_eq!(frames.len(), 7);
    assert!(
        frames[1].contains("\x1b[7m>")
            && frames[4].contains("\x1b[7m<")
            && frames[6].contains("halted"),
        "{frames:?}"
    );
    esolc(&["trace", "--watch", &example("hello.cw")]).expect(2, "needs a terminal");
}

#[test]
fn each_language_has_a_picture_with_its_place_marked() {
    for (language, text, expected) in [
        ("bueue", "1824", "term 1\x1b[K\r\n1\x1b[1m\x1b[7m8\x1b[0m24"),
        ("clue", "110", "\x1b[1m\x1b[7m1\x1b[0m110"),
        ("underload", "(\x1b)(S)^", "stack, top first\x1b[K\r\n(·)"),
        ("clementine", "[k][e]ek", "stack, top first"),
    ] {
        let shown = on_terminal(&[
            "trace", "--watch", "--delay", "0", "--steps", "1", "--lang", language, "-e", text,
        ]);
        let frames: Vec<_> = shown.split("\x1b[H").skip(1).collect();
        let unordered = |text: &str| text.replace("\x1b[7m\x1b[1m", "\x1b[1m\x1b[7m");
        assert!(frames.len() == 2 && unordered(frames[1]).contains(expected), "{frames:?}");
    }
}

#[test]
fn keys_pause_step_and_quit() {
    let folder = Folder::new();
    let mut terminal =
        Terminal::run(&folder, &["trace", "--watch", "--delay", "600000", &example("grow.cue")]);
    assert!(terminal.press(b"").contains("space: pause"));
    assert!(terminal.press(b" ").contains("(paused)"));
    for cycle in ["cycle=1 ", "cycle=2 "] {
        let frame = terminal.press(b"n");
        assert!(frame.contains(cycle) && frame.contains("(paused)"), "{frame:?}");
    }
    assert!(terminal.press(b" ").contains("space: pause"));
    terminal.file.write_all(b"q").unwrap();
    terminal.finish();
    assert!(!terminal.is_taking_keys());
}

#[test]
fn colour_and_totals_are_only_for_a_terminal() {
    let (check, search) = (
        ["check", "--lang", "bueue", "-e", "27"],
        ["search", "--max-length", "4", "--cycles", "99"],
    );
    assert!(on_terminal(&check).contains('\x1b') && !esolc(&check).stderr.contains('\x1b'));
    assert!(
        on_terminal(&search).contains("of 30 programs are listed")
            && esolc(&search).stderr.is_empty()
    );
}
