use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::stdio::{stderr, stdin, stdout};

use crate::host::streams::Stream;

/// Repeats a transfer that a signal interrupted, or that a non-blocking file was not ready for.
fn retry(
    file: BorrowedFd,
    ready: PollFlags,
    mut transfer: impl FnMut() -> rustix::io::Result<usize>,
) -> io::Result<usize> {
    loop {
        match transfer() {
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&file, ready)], None),
            result => return Ok(result?),
        }
    }
}

/// Without a file, this reads standard input.
pub(crate) fn read(file: Option<&File>, buffer: &mut [u8]) -> io::Result<usize> {
    let file = file.map_or(stdin(), File::as_fd);
    retry(file, PollFlags::IN, || rustix::io::read(file, &mut *buffer))
}

pub(crate) fn write_file(file: impl AsFd, bytes: &[u8]) -> io::Result<usize> {
    retry(file.as_fd(), PollFlags::OUT, || rustix::io::write(&file, bytes))
}

pub(crate) fn write_all(stream: Stream, mut bytes: &[u8]) -> io::Result<()> {
    let file = match stream {
        Stream::Output => stdout(),
        Stream::Errors => stderr(),
    };
    while !bytes.is_empty() {
        bytes = &bytes[write_file(file, bytes)?..];
    }
    Ok(())
}

pub(crate) fn is_reader_gone(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset)
}

pub(crate) fn output_has_no_reader() -> bool {
    // macOS reports a hang-up only along with an event that was asked for.
    let mut request = [PollFd::from_borrowed_fd(stdout(), PollFlags::OUT)];
    let _ = poll(&mut request, Some(&Timespec::default()));
    request[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

pub(crate) fn understands_escapes(_: Stream) -> bool {
    true
}
