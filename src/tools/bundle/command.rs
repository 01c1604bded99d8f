//! The command that runs a demo, in each system's shell. Names and options stay text in all of them.

use super::dry_run::INPUT;
use super::{DryRun, Entry};
use crate::backend::{Linking, Target};
use crate::diagnostic::Diagnostic;

pub(super) fn is_windows(target: &Target) -> bool {
    target.linking() == Some(Linking::Pe)
}

pub(super) fn is_macos(target: &Target) -> bool {
    target.linking() == Some(Linking::MachO)
}

pub(super) fn is_module(target: &Target) -> bool {
    target.needs_host() && !target.is_page()
}

fn is_plain(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|own| own.is_ascii_alphanumeric() || "./-_".contains(own))
}

impl DryRun {
    /// A terminal acts on a control character even between quotes, and a batch file can hold no line end.
    pub(crate) fn check_for<'a>(
        &self,
        mut targets: impl Iterator<Item = &'a Target>,
    ) -> Result<(), Diagnostic> {
        let takes_lines = !targets.any(is_windows);
        let is_unfit = |own: char| own.is_control() && !(own == '\n' && takes_lines);
        if self.words.iter().any(|word| word.contains(is_unfit)) {
            let error = Diagnostic::error(
                "its options have a control character, which its command cannot hold",
            );
            return Err(error.help("give that text as its .in file, with --push-stdin"));
        }
        Ok(())
    }
}

/// Each starts with a space.
fn options(entry: &Entry, quoted: fn(&str) -> String) -> String {
    let word = |own: &String| format!(" {}", if is_plain(own) { own.clone() } else { quoted(own) });
    entry.demo.dry_run.words.iter().map(word).collect()
}

fn posix_word(word: &str) -> String {
    shlex::try_quote(word).expect("it has no control characters").into_owned()
}

/// Quoted for the program's own parser, and then escaped for a batch file's.
fn batch_word(word: &str) -> String {
    let (mut quoted, mut backslashes) = (String::from('"'), 0);
    for character in word.chars() {
        quoted += &"\\".repeat(if character == '"' { backslashes + 1 } else { 0 });
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
        quoted.push(character);
    }
    quoted += &("\\".repeat(backslashes) + "\"");
    let escape =
        |own| if own == '%' { Some('%') } else { "\"^&|<>()".contains(own).then_some('^') };
    quoted.chars().flat_map(|own| escape(own).into_iter().chain([own])).collect()
}

fn for_posix(entry: &Entry, target: &Target, path: &str) -> String {
    let program = posix_word(&format!("./{path}"));
    let release = is_macos(target).then(|| format!("xattr -dr com.apple.quarantine {program} && "));
    let (echo, file) = match entry.demo.dry_run.input {
        None => Default::default(),
        Some((_, false)) => (format!("echo '{INPUT}' | "), String::new()),
        Some((_, true)) => (String::new(), format!(" < {}", posix_word(&entry.input))),
    };
    let host = if is_module(target) { "wasmtime " } else { "" };
    format!(
        "{}{echo}{host}{program}{}{file}",
        release.unwrap_or_default(),
        options(entry, posix_word)
    )
}

/// The options must be plain.
fn for_cmd(path: &str, options: &str, input: Option<&str>) -> String {
    // Only outside quotes can a percent sign be escaped.
    let word = |start: &str, own: &str| {
        let word = format!("{start}{}", own.replace('/', r"\"));
        if is_plain(own) { word } else { format!("\"{}\"", word.replace('%', "\"^%\"")) }
    };
    let input = input.map_or(String::new(), |own| format!(" < {}", word("", own)));
    format!("{}{options}{input}", word(r".\", path))
}

/// PowerShell has no `<`, and its pipes change the text.
fn for_powershell(path: &str, options: &str, input: Option<&str>) -> String {
    let word = |own: &str| {
        // It takes curly quotes for plain ones.
        let copies = |own| if "'\u{2018}\u{2019}\u{201A}\u{201B}".contains(own) { 2 } else { 1 };
        format!(
            "'{}'",
            own.chars().flat_map(|own| std::iter::repeat_n(own, copies(own))).collect::<String>()
        )
    };
    let program = word(&format!("./{path}"));
    match (is_plain(path), input) {
        (true, None) => for_cmd(path, options, input),
        (true, Some(_)) => format!("cmd /c \"{}\"", for_cmd(path, options, input)),
        (false, None) => format!("& {program}{options}"),
        (false, Some(input)) => {
            let arguments =
                options.strip_prefix(' ').map_or(String::new(), |own| format!(" '{own}'"));
            let input = if is_plain(input) { input.to_owned() } else { word(input) };
            format!(
                "Start-Process {program}{arguments} -RedirectStandardInput {input} -NoNewWindow -Wait"
            )
        }
    }
}

/// The command that runs a demo, and for Windows another if the first does not work in cmd.
pub(super) fn commands(entry: &Entry, target: &Target, path: &str) -> (String, Option<String>) {
    if target.is_page() {
        return (format!("open {path} in a browser"), None);
    } else if !is_windows(target) {
        return (for_posix(entry, target, path), None);
    }
    // No quoting suits both shells, so a demo with any other options is started by its launcher.
    let (path, options, input) = match entry.demo.dry_run.words.iter().all(|word| is_plain(word)) {
        true => (
            path.to_owned(),
            options(entry, batch_word),
            entry.demo.dry_run.input.as_ref().map(|_| &*entry.input),
        ),
        false => (format!("{}.cmd", path.trim_end_matches(".exe")), String::new(), None),
    };
    (
        for_powershell(&path, &options, input),
        (!is_plain(&path)).then(|| for_cmd(&path, &options, input)),
    )
}

/// A batch file that runs the executable of its own name. It holds no name, so none is escaped.
pub(super) fn launcher(entry: &Entry, path: &str) -> String {
    let way_up = r"..\".repeat(path.matches('/').count());
    let input = match entry.demo.dry_run.input {
        None => String::new(),
        Some((_, false)) => format!(" < \"%~dp0{way_up}{}\"", entry.input),
        Some((_, true)) => format!(" < \"%~dp0{way_up}inputs\\%~n0.txt\""),
    };
    let options = options(entry, batch_word);
    let encoding = if options.is_ascii() { "" } else { "chcp 65001 > nul\r\n" };
    format!("@echo off\r\n{encoding}\"%~dp0%~n0.exe\"{options}{input}\r\necho.\r\npause\r\n")
}
