//! Single keys from the terminal that standard output is on.

use std::fs::File;
use std::os::fd::AsFd;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use rustix::fs::{OFlags, fcntl_getfl};
use rustix::stdio::stdout;
use rustix::termios::{
    LocalModes, OptionalActions, SpecialCodeIndex, Termios, tcgetattr, tcsetattr,
};

/// The terminal and its modes, as they were found.
static TERMINAL: OnceLock<Option<(File, Termios)>> = OnceLock::new();

fn open() -> Option<(File, Termios)> {
    let is_readable = fcntl_getfl(stdout()).is_ok_and(|flags| flags.contains(OFlags::RDWR));
    let file = if is_readable {
        stdout().try_clone_to_owned().map(File::from)
    } else {
        File::open("/dev/tty")
    }
    .ok()?;
    let modes = tcgetattr(&file).ok()?;
    super::signals::catch_endings();
    Some((file, modes))
}

/// This is safe in a signal handler.
pub(super) fn restore_modes() {
    if let Some(Some((file, modes))) = TERMINAL.get() {
        let _ = tcsetattr(file, OptionalActions::Now, modes);
    }
}

/// The terminal takes single keys only during the wait, so a program can still read whole lines.
pub(crate) fn wait_for_key(time: Duration) -> Option<u8> {
    let Some((file, modes)) = TERMINAL.get_or_init(open) else {
        std::thread::sleep(time);
        return None;
    };
    let mut single_keys = modes.clone();
    single_keys.local_modes -= LocalModes::ICANON | LocalModes::ECHO;
    // A read then returns at once, with or without a key. On macOS `poll` does not take a terminal.
    single_keys.special_codes[SpecialCodeIndex::VMIN] = 0;
    single_keys.special_codes[SpecialCodeIndex::VTIME] = 0;
    let _ = tcsetattr(file, OptionalActions::Now, &single_keys);
    let (mut key, start) = ([0], Instant::now());
    let was_pressed = loop {
        match (rustix::io::read(file.as_fd(), &mut key), time.checked_sub(start.elapsed())) {
            (Ok(1), _) => break true,
            (_, None) => break false,
            (_, Some(left)) => std::thread::sleep(left.min(Duration::from_millis(10))),
        }
    };
    restore_modes();
    was_pressed.then_some(key[0])
}
