//! The machine to compile for: its name, its runtime, and Cranelift's settings for it.

use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{
    Aarch64Architecture, Architecture, BinaryFormat, Environment, OperatingSystem, PointerWidth,
    Riscv64Architecture, Triple,
};

use super::embedded;
use super::internal_error;
use super::platform::{Linking, PLATFORMS, Platform};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub(super) triple: Triple,
    /// A system without one can have objects and listings, but no executables.
    platform: Option<&'static Platform>,
}

impl FromStr for Target {
    type Err = String;

    /// Takes a platform's name, a system's, a triple, or an architecture alone to mean Linux on it.
    fn from_str(name: &str) -> Result<Self, String> {
        let name = match name {
            _ if name.eq_ignore_ascii_case("linux") => "x86_64",
            _ if name.eq_ignore_ascii_case("macos") => "aarch64-apple-darwin",
            _ => name,
        };
        let by_triple = || {
            let suffix = if name.contains('-') { "" } else { "-unknown-linux-gnu" };
            Self::of_triple(Triple::from_str(&format!("{name}{suffix}")).ok()?)
        };
        Self::named(name).or_else(by_triple).ok_or_else(|| {
            "the targets are x86_64, aarch64 and riscv64 for Linux, linux, windows, macos, wasm, web, \
             and the triples that `esolc targets` lists"
                .to_owned()
        })
    }
}

/// The CPU's short name, if the generated code runs on every CPU of that kind.
fn cpu_name(triple: &Triple) -> Option<&'static str> {
    use Riscv64Architecture::{Riscv64, Riscv64a23, Riscv64gc};
    let has_usual_registers = triple.pointer_width() == Ok(PointerWidth::U64)
        && triple.environment != Environment::Softfloat;
    match triple.architecture {
        _ if !has_usual_registers => None,
        Architecture::X86_64 => Some("x86_64"),
        Architecture::Aarch64(Aarch64Architecture::Aarch64) => Some("aarch64"),
        Architecture::Riscv64(Riscv64 | Riscv64gc | Riscv64a23) => Some("riscv64"),
        _ => None,
    }
}

impl Target {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        PLATFORMS.iter().map(|platform| {
            // Apple's linker wants an object to name the oldest system that it runs on.
            let name = platform.rust_targets[0].replace("darwin", "macosx11.0.0");
            let triple = Triple::from_str(&name).expect("Rust's targets are triples");
            Self { triple, platform: Some(platform) }
        })
    }

    fn named(name: &str) -> Option<Self> {
        Self::all().find(|target| target.name().eq_ignore_ascii_case(name))
    }

    fn of_triple(triple: Triple) -> Option<Self> {
        use OperatingSystem::*;
        if triple.architecture == Architecture::Wasm32 {
            return Self::named("wasm")
                .filter(|_| matches!(triple.operating_system, Wasi | WasiP1));
        }
        let cpu = cpu_name(&triple)?;
        let is_elf = triple.binary_format == BinaryFormat::Elf;
        match (triple.operating_system, triple.binary_format) {
            (Linux, BinaryFormat::Elf) => Self::named(cpu),
            (Windows, BinaryFormat::Coff) if triple.environment == Environment::Msvc => {
                Self::named(&format!("{cpu}-pc-windows-msvc"))
            }
            (Windows, BinaryFormat::Coff) => Self::named(&format!("{cpu}-pc-windows-gnu")),
            (Darwin(_) | MacOSX(_), BinaryFormat::Macho) => {
                Self::named(&format!("{cpu}-apple-darwin"))
            }
            (Freebsd, _) if is_elf && cpu == "x86_64" => Self::named("x86_64-unknown-freebsd"),
            // These follow the System V calling convention.
            (
                Freebsd | Netbsd | Openbsd | Dragonfly | Illumos | Solaris | Haiku | Fuchsia
                | Redox | Hurd | Hermit | L4re | VxWorks | None_ | Unknown,
                _,
            ) if is_elf => Some(Self { triple, platform: None }),
            _ => None,
        }
    }

    /// The machine that esolc is running on.
    pub(crate) fn native() -> Result<Self, Diagnostic> {
        // A module cannot start another.
        let own = Self::of_triple(Triple::host()).filter(|own| !own.needs_host());
        let own = own.ok_or_else(|| {
            Diagnostic::error(format!("esolc cannot compile for this machine, {}", Triple::host()))
                .help(
                    "`esolc run --interpret` works here, and so does --target for another machine",
                )
        })?;
        let is_windows = own.linking() == Some(Linking::Pe);
        Ok(Self::named("windows").filter(|_| is_windows).unwrap_or(own))
    }

    /// The same, but over libc if the user's environment asks for that.
    #[cfg(feature = "cli")]
    pub(crate) fn host() -> Result<Self, Diagnostic> {
        let own = Self::native()?;
        let over_libc = Self::named(&format!("{}-linux-libc", own.name()));
        Ok(over_libc.filter(|_| crate::host::prefers_libc()).unwrap_or(own))
    }

    pub(crate) fn name(&self) -> String {
        self.platform.map_or_else(|| self.triple.to_string(), |platform| platform.name.to_owned())
    }

    pub(crate) fn description(&self) -> &'static str {
        self.platform.map_or("", |platform| platform.description)
    }

    pub(crate) fn linking(&self) -> Option<Linking> {
        self.platform.map(|platform| platform.linking)
    }

    pub(crate) fn executable_suffix(&self) -> &'static str {
        match self.linking() {
            Some(Linking::Pe) => ".exe",
            Some(Linking::Wasm) if self.is_page() => ".html",
            Some(Linking::Wasm) => ".wasm",
            _ => "",
        }
    }

    /// Whether its executables are run by another program, and not by the system.
    pub(crate) fn needs_host(&self) -> bool {
        self.linking() == Some(Linking::Wasm)
    }

    /// Whether the module that is linked for it then goes into a page.
    pub(crate) fn is_page(&self) -> bool {
        self.platform.is_some_and(|platform| platform.name == "web")
    }

    /// The command that gives esolc the runtime, when run in its source folder.
    pub(crate) fn enabling_command(&self) -> Option<String> {
        let target = self.platform?.rust_targets[0];
        Some(format!("rustup target add {target} && cargo install --locked --force --path ."))
    }

    pub(crate) fn has_runtime(&self) -> bool {
        self.platform.and_then(embedded::runtime).is_some()
    }

    /// The runtime's object file.
    pub(crate) fn runtime(&self) -> Result<&'static [u8], Diagnostic> {
        #[cfg(any(test, fuzzing))]
        if embedded::LINKS_CHECKED_RUNTIME.get() {
            let is_host = Some(self) == Self::of_triple(Triple::host()).as_ref();
            if is_host && !embedded::CHECKED_RUNTIME.is_empty() {
                return Ok(embedded::CHECKED_RUNTIME);
            } else if self.needs_host() && !embedded::CHECKED_FOR_MODULES.is_empty() {
                return Ok(embedded::CHECKED_FOR_MODULES);
            }
        }
        self.platform.and_then(embedded::runtime).map(|object| object()).ok_or_else(|| {
            let message = format!(
                "cannot build an executable for {}: this esolc has no runtime for it",
                self.name()
            );
            let error = Diagnostic::error(message).note("--emit obj, asm, clif and ir need none");
            match self.enabling_command() {
                Some(command) => error.help(format!("in esolc's source folder, run: {command}")),
                None => error.help("`esolc targets` lists the machines that can have one"),
            }
        })
    }

    /// No CPU features are detected or turned on, so the code runs on any CPU of its architecture.
    pub(super) fn isa(&self, optimise: bool, verify: bool) -> Result<OwnedTargetIsa, Diagnostic> {
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", if optimise { "speed" } else { "none" }),
            ("enable_verifier", if verify { "true" } else { "false" }),
            // Cranelift's tail calls need frame pointers.
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            // All that our loops could hoist is addresses, which are cheaper to form than to spill.
            ("enable_licm", "false"),
            // Windows grows a stack only if its pages are touched in order.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ] {
            flags.set(name, value).map_err(internal_error)?;
        }
        let isa = isa::lookup(self.triple.clone()).map_err(internal_error)?;
        isa.finish(settings::Flags::new(flags)).map_err(internal_error)
    }
}
