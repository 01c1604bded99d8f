//! The standard streams on Windows. The compiler uses this file too, so that both behave alike.
//!
//! Bytes go to a file or a pipe as they are. A console takes only UTF-16, so for one they are read
//! as UTF-8.

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Stream;

type Handle = *mut c_void;

#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetStdHandle(which: i32) -> Handle;
    safe fn GetLastError() -> u32;
    safe fn SetLastError(code: u32);
    safe fn Sleep(milliseconds: u32);
    fn GetFileType(file: Handle) -> u32;
    fn GetConsoleMode(file: Handle, mode: &mut u32) -> i32;
    fn ReadFile(
        file: Handle,
        buffer: *mut u8,
        length: u32,
        read: &mut u32,
        overlapped: *mut u8,
    ) -> i32;
    fn ReadConsoleA(
        console: Handle,
        buffer: *mut u8,
        length: u32,
        read: &mut u32,
        control: *mut u8,
    ) -> i32;
    fn WriteFile(
        file: Handle,
        bytes: *const u8,
        length: u32,
        written: &mut u32,
        overlapped: *mut u8,
    ) -> i32;
    fn WriteConsoleW(
        console: Handle,
        units: *const u16,
        length: u32,
        written: &mut u32,
        reserved: *mut u8,
    ) -> i32;
}

#[link(name = "ntdll")]
unsafe extern "system" {
    fn NtQueryInformationFile(
        file: Handle,
        status: &mut [usize; 2],
        information: *mut u32,
        bytes: u32,
        class: u32,
    ) -> i32;
}

const INVALID_HANDLE: i32 = 6;
const BROKEN_PIPE: i32 = 109;
const NO_DATA: i32 = 232;
const PIPE_NOT_CONNECTED: i32 = 233;
const OPERATION_ABORTED: i32 = 995;
/// At the start of a line, it ends the input from a console.
const CONTROL_Z: u8 = 0x1A;
/// The most that one call transfers.
const MOST_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Error(pub i32);

impl Error {
    pub fn is_reader_gone(self) -> bool {
        const CONNECTION_LOST: i32 = 64;
        matches!(self.0, BROKEN_PIPE | NO_DATA | PIPE_NOT_CONNECTED | CONNECTION_LOST)
    }

    pub fn description(self) -> &'static str {
        match self.0 {
            5 => "Access is denied",
            39 | 112 => "There is not enough space on the disk",
            _ => "System error",
        }
    }
}

fn checked(succeeded: i32) -> Result<(), Error> {
    if succeeded == 0 { Err(Error(GetLastError() as i32)) } else { Ok(()) }
}

fn handle(stream: Stream) -> Handle {
    GetStdHandle(-10 - stream as i32)
}

pub fn is_terminal(stream: Stream) -> bool {
    // SAFETY: the call only fills in the mode.
    unsafe { GetConsoleMode(handle(stream), &mut 0) != 0 }
}

pub fn read_input(buffer: &mut [u8]) -> Result<usize, Error> {
    let (input, length, mut read) = (GetStdHandle(-10), buffer.len().min(MOST_BYTES) as u32, 0);
    // SAFETY: the call only fills in the mode.
    let is_console = unsafe { GetConsoleMode(input, &mut 0) != 0 };
    // `ReadFile` does not tell Ctrl-C from the end of the input (microsoft/terminal issue 334).
    let call = if is_console { ReadConsoleA } else { ReadFile };
    loop {
        SetLastError(0);
        // SAFETY: the call writes only within `buffer`.
        match checked(unsafe {
            call(input, buffer.as_mut_ptr(), length, &mut read, ptr::null_mut())
        }) {
            Ok(()) if is_console && read > 0 && buffer.first() == Some(&CONTROL_Z) => return Ok(0),
            // Ctrl-C ends a read from a console with success and no bytes. That is no end of input:
            // another thread is about to end the process, unless that ignores Ctrl-C.
            Ok(()) if read == 0 && GetLastError() as i32 == OPERATION_ABORTED => {}
            Err(Error(OPERATION_ABORTED)) => {}
            // A pipe that does not wait has nothing yet.
            Err(Error(NO_DATA)) => Sleep(1),
            Err(Error(BROKEN_PIPE | PIPE_NOT_CONNECTED | INVALID_HANDLE)) => return Ok(0),
            result => return result.map(|()| read as usize),
        }
    }
}

#[inline(never)]
pub fn write_all(stream: Stream, mut bytes: &[u8]) -> Result<(), Error> {
    if is_terminal(stream) {
        return bytes.chunks(PIECE).try_for_each(|piece| write_to_console(stream, piece));
    }
    let mut most = MOST_BYTES;
    while !bytes.is_empty() {
        let (length, mut written) = (bytes.len().min(most) as u32, 0);
        // SAFETY: the call reads only within `bytes`.
        match checked(unsafe {
            WriteFile(handle(stream), bytes.as_ptr(), length, &mut written, ptr::null_mut())
        }) {
            // A process may have no such stream, which then acts as the null device does.
            Err(Error(INVALID_HANDLE)) => break,
            result => result?,
        }
        // A pipe that does not wait takes nothing unless all fits.
        if written == 0 {
            most = (most / 2).max(512);
            Sleep(1);
        }
        bytes = bytes.get(written as usize..).unwrap_or_default();
    }
    Ok(())
}

/// How many bytes go to a console at a time.
const PIECE: usize = 1024;

fn write_to_console(stream: Stream, piece: &[u8]) -> Result<(), Error> {
    /// For each stream, the start of a character that the last piece cut off, padded with zeros.
    static UNFINISHED: [AtomicU32; 2] = [const { AtomicU32::new(0) }; 2];
    let unfinished = &UNFINISHED[stream as usize - 1];
    let earlier = unfinished.swap(0, Relaxed).to_le_bytes();
    let (mut bytes, mut length) = ([0; PIECE + 3], 0);
    for &byte in earlier.iter().take_while(|&&byte| byte != 0).chain(piece) {
        bytes[length] = byte;
        length += 1;
    }

    let (mut units, mut count) = ([0u16; PIECE + 3], 0);
    let mut chunks = bytes[..length].utf8_chunks().peekable();
    while let Some(chunk) = chunks.next() {
        let invalid = chunk.invalid();
        let is_cut_off = chunks.peek().is_none()
            && str::from_utf8(invalid).is_err_and(|error| error.error_len().is_none());
        if is_cut_off {
            let packed = invalid.iter().rfold(0, |packed, &byte| packed << 8 | u32::from(byte));
            unfinished.store(packed, Relaxed);
        }
        let replacement = (!invalid.is_empty() && !is_cut_off).then_some(0xFFFD);
        for unit in chunk.valid().encode_utf16().chain(replacement) {
            units[count] = unit;
            count += 1;
        }
    }

    let mut rest = &units[..count];
    while !rest.is_empty() {
        let mut written = 0;
        // SAFETY: the call reads only within `rest`.
        checked(unsafe {
            WriteConsoleW(
                handle(stream),
                rest.as_ptr(),
                rest.len() as u32,
                &mut written,
                ptr::null_mut(),
            )
        })?;
        rest = rest.get(written as usize..).unwrap_or_default();
    }
    Ok(())
}

pub fn output_has_no_reader() -> bool {
    const PIPE: u32 = 3;
    const LOCAL_PIPE_INFORMATION: u32 = 24;
    const STATE: usize = 8;
    const DISCONNECTED: u32 = 1;
    const CLOSING: u32 = 4;
    let (output, mut fields) = (handle(Stream::Output), [0u32; 10]);
    // SAFETY: `fields` has the size of what this class of query fills in.
    unsafe {
        GetFileType(output) == PIPE
            && NtQueryInformationFile(
                output,
                &mut [0; 2],
                fields.as_mut_ptr(),
                40,
                LOCAL_PIPE_INFORMATION,
            ) == 0
            && matches!(fields[STATE], DISCONNECTED | CLOSING)
    }
}
