//! The machines that executables can be made for. `build.rs` reads this list too.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Linking {
    /// In process, with a runtime that calls the Linux kernel.
    Elf,
    /// In process, with a runtime that imports from Windows' own libraries.
    Pe,
    /// In process, with a runtime that imports from the C library of macOS.
    MachO,
    /// By the system's `cc`, with a runtime over the C library.
    Cc,
    /// In process, as a WebAssembly module whose runtime imports from WASI.
    Wasm,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Platform {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    /// The Rust targets that can make its runtime. The first that is installed does.
    pub(crate) rust_targets: &'static [&'static str],
    pub(crate) linking: Linking,
}

impl Platform {
    pub(crate) fn is_over_libc(&self) -> bool {
        matches!(self.linking, Linking::MachO | Linking::Cc)
    }
}

const X86_64: &[&str] = &["x86_64-unknown-linux-gnu", "x86_64-unknown-linux-musl"];
const AARCH64: &[&str] = &["aarch64-unknown-linux-gnu", "aarch64-unknown-linux-musl"];
const RISCV64: &[&str] = &["riscv64gc-unknown-linux-gnu", "riscv64gc-unknown-linux-musl"];
const WASM32: &[&str] = &["wasm32-unknown-unknown"];
const MSVC: &str = "x86_64-pc-windows-msvc";
const MINGW: &str = "x86_64-pc-windows-gnu";
const MINGW_LLVM: &str = "x86_64-pc-windows-gnullvm";

const fn platform(
    name: &'static str,
    description: &'static str,
    rust_targets: &'static [&'static str],
    linking: Linking,
) -> Platform {
    Platform { name, description, rust_targets, linking }
}

#[rustfmt::skip]
pub(crate) static PLATFORMS: &[Platform] = &[
    platform("x86_64", "Linux on x86-64", X86_64, Linking::Elf),
    platform("aarch64", "Linux on 64-bit ARM", AARCH64, Linking::Elf),
    platform("riscv64", "Linux on 64-bit RISC-V", RISCV64, Linking::Elf),
    platform("windows", "Windows on x86-64", &[MSVC, MINGW, MINGW_LLVM], Linking::Pe),
    platform(MSVC, "Windows on x86-64 (MSVC runtime)", &[MSVC], Linking::Pe),
    platform(MINGW, "Windows on x86-64 (GNU runtime)", &[MINGW, MINGW_LLVM], Linking::Pe),
    platform("aarch64-apple-darwin", "macOS on Apple silicon", &["aarch64-apple-darwin"], Linking::MachO),
    platform("x86_64-apple-darwin", "macOS on x86-64", &["x86_64-apple-darwin"], Linking::MachO),
    platform("x86_64-unknown-freebsd", "FreeBSD on x86-64", &["x86_64-unknown-freebsd"], Linking::Cc),
    platform("x86_64-linux-libc", "Linux on x86-64, over libc", X86_64, Linking::Cc),
    platform("aarch64-linux-libc", "Linux on 64-bit ARM, over libc", AARCH64, Linking::Cc),
    platform("wasm", "WebAssembly, as a WASI command", WASM32, Linking::Wasm),
    platform("web", "A web page, for any browser", WASM32, Linking::Wasm),
];
