//! The runtimes' object files, which `build.rs` compiles.

use super::platform::Platform;

/// Gives an object file, which it may have to unpack first.
type Object = fn() -> &'static [u8];

/// A Rust target, whether the runtime is the one over libc, and its object.
static RUNTIMES: &[(&str, bool, Object)] = include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

#[cfg(feature = "packed-runtimes")]
static UNPACKED: std::sync::LazyLock<Vec<u8>> = std::sync::LazyLock::new(|| {
    let packed: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtimes.lzma2"));
    let mut reader =
        lzma_rust2::Lzma2Reader::new(packed, lzma_rust2::LzmaOptions::DICT_SIZE_DEFAULT, None);
    let mut objects = Vec::new();
    std::io::copy(&mut reader, &mut objects).expect("build.rs packed them");
    objects
});

/// This machine's runtime with every check turned on, if the build was asked for that.
#[cfg(any(test, fuzzing))]
pub(crate) static CHECKED_RUNTIME: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/checked.o"));
/// The same for modules, where it also finds any sum that needs a 64-bit `usize`.
#[cfg(any(test, fuzzing))]
pub(super) static CHECKED_FOR_MODULES: &[u8] =
    include_bytes!(concat!(env!("OUT_DIR"), "/checked-wasm.o"));
#[cfg(any(test, fuzzing))]
thread_local! {
    /// Whether this thread's executables get those two.
    pub(crate) static LINKS_CHECKED_RUNTIME: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

pub(super) fn runtime(platform: &Platform) -> Option<Object> {
    platform.rust_targets.iter().find_map(|&wanted| {
        let wanted = (wanted, platform.is_over_libc());
        let found = RUNTIMES.iter().find(|&&(target, over_libc, _)| (target, over_libc) == wanted);
        found.map(|&(_, _, object)| object)
    })
}
