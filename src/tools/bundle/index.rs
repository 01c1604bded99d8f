//! `INDEX.txt`: what is in a bundle, and a command that runs each demo.

use super::dry_run::{Ending, INPUT, MOST_OUTPUT, MOST_SECONDS, MOST_STEPS, NUMERALS};
use super::{Bundle, Demo, Entry};
use crate::backend::{Linking, Target};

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

/// What a demo that reads is given if the bundle has an input of its own, and always on Windows,
/// where `echo` would add a carriage return.
pub(super) const INPUT_FILE: &str = "input.txt";

pub(super) fn is_windows(target: &Target) -> bool {
    target.linking() == Some(Linking::Pe)
}

fn is_macos(target: &Target) -> bool {
    target.linking() == Some(Linking::MachO)
}

fn is_module(target: &Target) -> bool {
    target.needs_host() && !target.is_page()
}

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

/// Each starts with a space.
fn options(demo: &Demo) -> String {
    let bound = match demo.dry_run.ending {
        Ending::Soon => String::new(),
        _ if let Some(option) = demo.language.step_option => format!(" {option} {MOST_STEPS}"),
        Ending::PrintsOn => format!(" --max-output {}K", MOST_OUTPUT >> 10),
        Ending::ComputesOn => format!(" --timeout {MOST_SECONDS}"),
    };
    let pushes =
        NUMERALS[..demo.dry_run.numerals].iter().map(|digits| format!(" --push-numeral {digits}"));
    let once = if demo.dry_run.reads_once() { " --input-once" } else { "" };
    pushes.collect::<String>() + once + &bound
}

fn is_plain(path: &str) -> bool {
    path.chars().all(|character| character.is_ascii_alphanumeric() || "./-_".contains(character))
}

fn for_posix(demo: &Demo, target: &Target, path: &str) -> String {
    let program = format!("./{path}");
    let program = shlex::try_quote(&program).expect("a name has no control characters");
    let release = is_macos(target).then(|| format!("xattr -dr com.apple.quarantine {program} && "));
    let (echo, file) = match (demo.dry_run.reads_input, &demo.dry_run.options.input) {
        (false, _) => Default::default(),
        (true, None) => (format!("echo '{INPUT}' | "), String::new()),
        (true, Some(_)) => (String::new(), format!(" < {INPUT_FILE}")),
    };
    let host = if is_module(target) { "wasmtime " } else { "" };
    format!("{}{echo}{host}{program}{}{file}", release.unwrap_or_default(), options(demo))
}

fn for_cmd(demo: &Demo, path: &str) -> String {
    let program = format!(r".\{}", path.replace('/', r"\"));
    // Only outside quotes can a percent sign be escaped.
    let program =
        if is_plain(path) { program } else { format!("\"{}\"", program.replace('%', "\"^%\"")) };
    let input = if demo.dry_run.reads_input { format!(" < {INPUT_FILE}") } else { String::new() };
    format!("{program}{}{input}", options(demo))
}

/// PowerShell has no `<`, and its pipes change the text.
fn for_powershell(demo: &Demo, path: &str) -> String {
    // It takes curly quotes for plain ones.
    let copies =
        |character| if "'\u{2018}\u{2019}\u{201A}\u{201B}".contains(character) { 2 } else { 1 };
    let escaped =
        path.chars().flat_map(|character| std::iter::repeat_n(character, copies(character)));
    let (program, options) = (format!("'./{}'", escaped.collect::<String>()), options(demo));
    match (is_plain(path), demo.dry_run.reads_input) {
        (true, false) => for_cmd(demo, path),
        (true, true) => format!("cmd /c \"{}\"", for_cmd(demo, path)),
        (false, false) => format!("& {program}{options}"),
        (false, true) => {
            let arguments =
                if options.is_empty() { options } else { format!(" '{}'", options.trim_start()) };
            format!(
                "Start-Process {program}{arguments} -RedirectStandardInput {INPUT_FILE} -NoNewWindow -Wait"
            )
        }
    }
}

/// The command that runs a demo, and for Windows another if the first does not work in cmd.
pub(super) fn commands(demo: &Demo, target: &Target, path: &str) -> (String, Option<String>) {
    match is_windows(target) {
        true => (for_powershell(demo, path), (!is_plain(path)).then(|| for_cmd(demo, path))),
        false if target.is_page() => (format!("open {path} in a browser"), None),
        false => (for_posix(demo, target, path), None),
    }
}

/// A batch file that runs the executable of its own name. It holds no name, so none is escaped.
pub(super) fn launcher(demo: &Demo, path: &str) -> String {
    let way_up = r"..\".repeat(path.matches('/').count());
    let input = if demo.dry_run.reads_input {
        format!(" < \"%~dp0{way_up}{INPUT_FILE}\"")
    } else {
        String::new()
    };
    format!("@echo off\r\n\"%~dp0%~n0.exe\"{}{input}\r\necho.\r\npause\r\n", options(demo))
}

pub(super) fn text(bundle: &Bundle) -> String {
    let mut text = format!("{HEAD}{}\n\n", advice(bundle.targets).join("\n\n"));
    for target in bundle.targets {
        text += &format!("{} is for {}.\n", bundle.folder(target), target.description());
    }
    for Entry { demo, name, source, executables, .. } in &bundle.entries {
        let title = if let [only] = &**executables { only } else { name };
        text += &format!("\n{title}\n  language: {}\n  source:   {source}\n", demo.language.name);
        for (target, path) in bundle.targets.iter().zip(executables) {
            let (command, in_cmd) = commands(demo, target, path);
            text += &format!("  run:      {command}\n");
            text.extend(in_cmd.map(|command| format!("  in cmd:   {command}\n")));
        }
        let is_as_proved = demo.dry_run.numerals == 0 && !demo.dry_run.reads_once();
        if let Some(warning) = demo.warning.as_ref().filter(|_| is_as_proved) {
            text += &format!("  note:     {warning}\n");
        }
    }
    text
}
