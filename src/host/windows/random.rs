//! Rust's library takes random bytes from a DLL that Wine 8.0 lacks, and will not start
//! without it. Defining its one function here leaves that DLL out of a GNU build.

#[link(name = "advapi32")]
unsafe extern "system" {
    #[link_name = "SystemFunction036"]
    fn RtlGenRandom(bytes: *mut u8, length: u32) -> u8;
}

#[unsafe(export_name = "ProcessPrng")]
unsafe extern "system" fn fill(bytes: *mut u8, length: usize) -> i32 {
    // SAFETY: the caller vouches for the buffer.
    u32::try_from(length).map_or(0, |length| unsafe { RtlGenRandom(bytes, length) }.into())
}

#[used]
#[unsafe(export_name = "__imp_ProcessPrng")]
static IMPORT: unsafe extern "system" fn(*mut u8, usize) -> i32 = fill;
