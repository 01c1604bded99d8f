use std::fs::File;
use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use console::Term;

use super::Stream;
use super::standard_streams::{self, Error};

fn converted(error: Error) -> io::Error {
    io::Error::from_raw_os_error(error.0)
}

/// Without a file, this reads standard input.
pub(crate) fn read(file: Option<&File>, buffer: &mut [u8]) -> io::Result<usize> {
    match file {
        Some(mut file) => file.read(buffer),
        None => standard_streams::read_input(buffer).map_err(converted),
    }
}

pub(crate) fn write_file(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    file.write(bytes)
}

pub(crate) fn write_all(stream: Stream, bytes: &[u8]) -> io::Result<()> {
    standard_streams::write_all(stream, bytes).map_err(converted)
}

pub(crate) fn is_reader_gone(error: &io::Error) -> bool {
    error.raw_os_error().is_some_and(|code| Error(code).is_reader_gone())
}

/// Asking also turns them on, in a console that has them.
pub(crate) fn understands_escapes(stream: Stream) -> bool {
    let terminal = match stream {
        Stream::Output => Term::stdout(),
        Stream::Errors => Term::stderr(),
    };
    !standard_streams::is_terminal(stream) || terminal.features().colors_supported()
}

pub(crate) fn wait_for_key(time: Duration) -> Option<u8> {
    unsafe extern "C" {
        safe fn _kbhit() -> i32;
        safe fn _getch() -> i32;
    }
    let start = Instant::now();
    while _kbhit() == 0 {
        std::thread::sleep(time.checked_sub(start.elapsed())?.min(Duration::from_millis(10)));
    }
    Some(_getch() as u8)
}
