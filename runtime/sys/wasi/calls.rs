//! The calls of WASI preview 1 that a module makes. None can open a file.

#[link(wasm_import_module = "wasi_snapshot_preview1")]
unsafe extern "C" {
    pub safe fn proc_exit(code: u32) -> !;
    pub safe fn args_sizes_get(count: &mut usize, bytes: &mut usize) -> i32;
    pub fn args_get(starts: *mut *const u8, text: *mut u8) -> i32;
    pub safe fn clock_time_get(clock: u32, precision: u64, nanoseconds: &mut u64) -> i32;
    pub fn fd_read(file: u32, buffers: &Buffer, count: usize, read: &mut usize) -> i32;
    pub fn fd_write(file: u32, buffers: &Buffer, count: usize, written: &mut usize) -> i32;
    pub safe fn fd_fdstat_get(file: u32, status: &mut Status) -> i32;
    pub fn poll_oneoff(
        wanted: *const Subscription,
        events: *mut Event,
        count: usize,
        happened: &mut usize,
    ) -> i32;
}

pub const MONOTONIC_CLOCK: u32 = 1;

#[repr(C)]
pub struct Buffer(pub *const u8, pub usize);

#[repr(C)]
#[derive(Default)]
pub struct Status {
    pub kind: u8,
    flags: u16,
    pub rights: u64,
    inherited_rights: u64,
}

impl Status {
    pub const CHARACTER_DEVICE: u8 = 2;
    pub const REGULAR_FILE: u8 = 4;

    pub fn of(file: u32) -> Option<Self> {
        let mut status = Self::default();
        (fd_fdstat_get(file, &mut status) == 0).then_some(status)
    }
}

#[repr(u8)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Clock,
    Readable,
    Writable,
}

impl Cause {
    /// What the host is to put in the event. No host would write it by chance.
    pub fn tag(self) -> u64 {
        0x6573_6F6C_6300 + self as u64
    }
}

#[repr(C)]
pub struct Subscription {
    tag: u64,
    cause: u64,
    clock_or_file: u64,
    nanoseconds: u64,
    precision_and_flags: [u64; 2],
}

impl Subscription {
    pub fn new(cause: Cause, clock_or_file: u32, nanoseconds: u64) -> Self {
        let (tag, cause, clock_or_file) = (cause.tag(), cause as u64, clock_or_file.into());
        Self { tag, cause, clock_or_file, nanoseconds, precision_and_flags: [0; 2] }
    }
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Event {
    pub tag: u64,
    pub error: u16,
    cause: u8,
    bytes: u64,
    pub flags: u16,
}
