//! Links with the system's C compiler, which knows where libc is.

use std::process::{Command, Stdio};
use std::{env, fs, io};

use target_lexicon::{OperatingSystem, Triple};

use super::{Linked, Target};
use crate::backend::Role;
use crate::diagnostic::Diagnostic;

/// The words that start the C compiler for a target, if this machine can be expected to have one.
pub(crate) fn command(target: &Target, role: Role) -> Linked<Vec<String>> {
    let (triple, host) = (&target.triple, Triple::host());
    let usual = match triple.operating_system {
        system if system != host.operating_system => None,
        _ if triple.architecture == host.architecture => Some("cc".to_owned()),
        OperatingSystem::Linux => Some(format!("{}-linux-gnu-gcc", triple.architecture)),
        _ => None,
    };
    let words = role.chosen_cc().or(usual.map(|name| vec![name]));
    words.ok_or_else(|| failure(target, "there is no C compiler for it here".into()))
}

const FLAGS: [&str; 4] = ["-pie", "-pthread", "-Wl,--gc-sections", "-Wl,-z,text"];

fn failure(target: &Target, cause: String) -> Diagnostic {
    Diagnostic::error(format!("cannot link for {}: {cause}", target.name()))
        .help("this target needs a C compiler for it, which the variable CC can name")
}

pub(super) fn link(
    objects: [&[u8]; 2],
    target: &Target,
    role: Role,
    keeps_symbols: bool,
) -> Linked<Vec<u8>> {
    let (words, failure) = (command(target, role)?, |cause| failure(target, cause));
    let scratch = || {
        let (folder, [runtime, program, executable]) =
            role.scratch_paths(["runtime.o", "program.o", "program"])?;
        fs::write(&runtime, objects[0]).and_then(|()| fs::write(&program, objects[1]))?;
        Ok((folder, [runtime, program], executable))
    };
    let (_folder, inputs, executable) =
        scratch().map_err(|error: io::Error| failure(error.to_string()))?;
    let mut cc = Command::new(&words[0]);
    cc.args(&words[1..]).args(FLAGS).args((!keeps_symbols).then_some("-s")).args(inputs);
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
