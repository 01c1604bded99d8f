//! Links with the system's C compiler, which knows where libc is and how to sign for macOS.

use std::process::{Command, Stdio};
use std::{env, fs, io};

use target_lexicon::{Architecture, BinaryFormat, OperatingSystem, Triple};

use super::{Linked, Target};
use crate::backend::Role;
use crate::diagnostic::Diagnostic;

/// The words that start the C compiler for a target, if this machine can be expected to have one.
pub(crate) fn command(target: &Target, role: Role) -> Option<Vec<String>> {
    let (triple, host) = (&target.triple, Triple::host());
    let usual = match triple.operating_system {
        _ if triple.binary_format == BinaryFormat::Macho => {
            (host.binary_format == BinaryFormat::Macho).then(|| "cc".to_owned())
        }
        system if system != host.operating_system => None,
        _ if triple.architecture == host.architecture => Some("cc".to_owned()),
        OperatingSystem::Linux => Some(format!("{}-linux-gnu-gcc", triple.architecture)),
        _ => None,
    };
    role.chosen_cc().or(usual.map(|name| vec![name]))
}

fn flags(triple: &Triple, keeps_symbols: bool) -> Vec<&'static str> {
    if triple.binary_format != BinaryFormat::Macho {
        let flags = ["-pie", "-pthread", "-Wl,--gc-sections", "-Wl,-z,text", "-s"];
        return flags[..flags.len() - usize::from(keeps_symbols)].to_vec();
    }
    let cpu = if triple.architecture == Architecture::X86_64 { "x86_64" } else { "arm64" };
    // The linker signs what it writes, so symbols must be left out by it and not afterwards.
    let flags = ["-arch", cpu, "-mmacosx-version-min=11.0", "-Wl,-dead_strip,-S", "-Wl,-x"];
    flags[..flags.len() - usize::from(keeps_symbols)].to_vec()
}

pub(super) fn link(
    objects: [&[u8]; 2],
    target: &Target,
    role: Role,
    keeps_symbols: bool,
) -> Linked<Vec<u8>> {
    let failure = |cause: String| {
        Diagnostic::error(format!("cannot link for {}: {cause}", target.name()))
            .help("this target needs a C compiler for it, which the variable CC can name")
    };
    let words = command(target, role)
        .ok_or_else(|| failure("there is no C compiler for it here".into()))?;
    // Apple's linker puts the name of its output into the executable, so the names are fixed.
    let scratch = || {
        let (folder, [runtime, program, executable]) =
            role.scratch_paths(["runtime.o", "program.o", "program"])?;
        fs::write(&runtime, objects[0]).and_then(|()| fs::write(&program, objects[1]))?;
        Ok((folder, [runtime, program], executable))
    };
    let (_folder, inputs, executable) =
        scratch().map_err(|error: io::Error| failure(error.to_string()))?;
    let mut cc = Command::new(&words[0]);
    cc.args(&words[1..]).args(flags(&target.triple, keeps_symbols)).args(inputs);
    // Apple's `cc` keeps a cache in the temporary folder, and is slow without it. With no variable
    // it uses the user's own folder, in which the cache stays warm and is no litter.
    if target.triple.binary_format == BinaryFormat::Macho {
        cc.env_remove("TMPDIR");
    }
    if env::var_os("PATH").is_none_or(|path| path.is_empty()) {
        cc.env("PATH", "/usr/bin:/bin");
    }
    let ran = cc.arg("-o").arg(&executable).stdin(Stdio::null()).output();
    let ran = ran.map_err(|error| failure(format!("cannot run {}: {error}", words[0])))?;
    if !ran.status.success() {
        let said = String::from_utf8_lossy(&ran.stderr);
        return Err(failure(format!("{} failed", words[0])).note(said.trim()));
    }
    fs::read(&executable).map_err(|error| failure(error.to_string()))
}
