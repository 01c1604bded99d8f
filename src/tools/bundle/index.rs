//! `INDEX.txt`: what is in a bundle, and a command that runs each demo.

use super::command::{commands, is_macos, is_module, is_windows};
use super::{Bundle, Entry};
use crate::backend::Target;

const HEAD: &str = "\
Demos compiled by esolc
=======================

Open index.html in a browser to see them all, and to watch them run.
Run them from this folder. Each takes --help, and needs nothing but its system.

";

const ON_WINDOWS: &str = "\
On Windows, unpack the whole archive first. To start a demo with a double click, use the .cmd
file beside its executable, which keeps the window open. The commands here are for PowerShell,
and work in cmd too unless another is given.
The demos are not signed, so SmartScreen may stop one: choose More info, and then Run anyway.";

const ON_MACOS: &str = "\
On macOS, a download is in quarantine, and the demos are not notarised. So each command first lets
its demo out with xattr. Run it only if you trust the sender.";

const ON_WASI: &str = "\
A .wasm file runs on any system, under a WASI host that has tail calls and SIMD. The commands here
are for Wasmtime, from https://wasmtime.dev, in a Unix shell.";

const CHECK_ON_WINDOWS: &str = "\
To check a file on Windows, compare this with its line in SHA256SUMS: certutil -hashfile FILE SHA256";

/// What people must know before they start a demo on these targets, a paragraph each.
pub(super) fn advice(targets: &[Target]) -> Vec<&'static str> {
    let has = |wanted: &dyn Fn(&Target) -> bool| targets.iter().any(wanted);
    let paragraphs = [
        (has(&is_windows), ON_WINDOWS),
        (has(&is_macos), ON_MACOS),
        (has(&is_module), ON_WASI),
        (
            has(&|target| !is_windows(target) && !is_macos(target)),
            "To check the files: sha256sum --check SHA256SUMS",
        ),
        (has(&is_macos), "To check the files on macOS: shasum -a 256 --check SHA256SUMS"),
        (has(&is_windows), CHECK_ON_WINDOWS),
    ];
    paragraphs.into_iter().filter_map(|(is_needed, text)| is_needed.then_some(text)).collect()
}

pub(super) fn text(bundle: &Bundle) -> String {
    let mut text = format!("{HEAD}{}\n\n", advice(bundle.targets).join("\n\n"));
    for target in bundle.targets {
        let machine = if target.is_page() { "any browser" } else { target.description() };
        text += &format!("{} is for {machine}.\n", bundle.folder(target));
    }
    for entry @ Entry { demo, name, source, executables, .. } in &bundle.entries {
        let title = if let [only] = &**executables { only } else { name };
        text += &format!("\n{title}\n  language: {}\n  source:   {source}\n", demo.language.name);
        for (target, path) in bundle.targets.iter().zip(executables) {
            let (command, in_cmd) = commands(entry, target, path);
            text += &format!("  run:      {command}\n");
            text.extend(in_cmd.map(|command| format!("  in cmd:   {command}\n")));
        }
        if let Some(warning) = demo.warning.as_ref().filter(|_| demo.dry_run.is_as_proved()) {
            text += &format!("  note:     {warning}\n");
        }
    }
    text
}
