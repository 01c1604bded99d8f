use std::fs::File;
use std::io::Read;

use rustix::pty::{OpenptFlags, ioctl_tiocgptpeer, openpt, unlockpt};

use crate::support::{ESOLC, Folder, esolc, example};

/// All that a command shows on a terminal.
fn on_terminal(arguments: &[&str]) -> String {
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let terminal = openpt(flags).unwrap();
    unlockpt(&terminal).unwrap();
    let screen = ioctl_tiocgptpeer(&terminal, flags).unwrap();
    let folder = Folder::new();
    let mut command = folder.command(ESOLC, arguments);
    let mut child = command
        .env("TERM", "xterm")
        .stdout(screen.try_clone().unwrap())
        .stderr(screen)
        .spawn()
        .unwrap();
    drop(command);
    let mut shown = Vec::new();
    // A terminal ends with an error, not with an empty read.
    File::from(terminal).read_to_end(&mut shown).unwrap_err();
    assert!(child.wait().unwrap().success());
    String::from_utf8(shown).unwrap()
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
    esolc(&["trace", "--watch", &example("hello.ul")]).expect(2, "only for Clockwise");
}

#[test]
fn colour_and_totals_are_only_for_a_terminal() {
    let (check, search) = (
        ["check", "--lang", "bueue", "-e", "27"],
        ["search", "--max-length", "4", "--cycles", "99"],
    );
    assert!(on_terminal(&check).contains('\x1b') && !esolc(&check).stderr.contains('\x1b'));
    assert!(
        on_terminal(&search).contains("of 30 programs halt") && esolc(&search).stderr.is_empty()
    );
}
