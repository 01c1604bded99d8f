//! `INDEX.txt`: what is in a bundle, and a command that runs each demo.

use super::dry_run::{Ending, INPUT, MOST_CYCLES, MOST_OUTPUT, MOST_SECONDS, NUMERALS};
use super::{Bundle, Demo, Entry};
use crate::backend::{Linking, Target};

const HEAD: &str = "\
Demos compiled by esolc
=======================

Open index.html in a browser to see them all, and to watch them run.
Run them from this folder. Each takes --help, and needs nothing but its system.
To check the files: sha256sum --check SHA256SUMS

";

/// For a POSIX shell, or for PowerShell if the target is Windows.
pub(super) fn command(demo: &Demo, target: &Target, path: &str) -> String {
    let program = format!("./{path}");
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || "./-_".contains(character);
    let program = match target.linking() {
        _ if program.chars().all(is_plain) => program,
        Some(Linking::Pe) => {
            // PowerShell takes curly quotes for plain ones.
            let doubled = |character| {
                if "'\u{2018}\u{2019}\u{201A}\u{201B}".contains(character) { 2 } else { 1 }
            };
            let escaped = program
                .chars()
                .flat_map(|character| std::iter::repeat_n(character, doubled(character)));
            format!("& '{}'", escaped.collect::<String>())
        }
        _ => shlex::try_quote(&program).expect("a name has no control characters").into_owned(),
    };
    let input = if demo.dry_run.reads_input { format!("echo '{INPUT}' | ") } else { String::new() };
    let bound = match demo.dry_run.ending {
        Ending::Soon => String::new(),
        _ if demo.language.counts_cycles => format!(" --cycles {MOST_CYCLES}"),
        Ending::PrintsOn => format!(" --max-output {}K", MOST_OUTPUT >> 10),
        Ending::ComputesOn => format!(" --timeout {MOST_SECONDS}"),
    };
    let pushes =
        NUMERALS[..demo.dry_run.numerals].iter().map(|digits| format!(" --push-numeral {digits}"));
    format!("{input}{program}{}{bound}", pushes.collect::<String>())
}

pub(super) fn text(bundle: &Bundle) -> String {
    let mut text = HEAD.to_owned();
    for target in bundle.targets {
        text += &format!("{} is for {}.\n", bundle.folder(target), target.description());
    }
    for Entry { demo, name, source, executables, .. } in &bundle.entries {
        let title = if let [only] = &**executables { only } else { name };
        text += &format!("\n{title}\n  language: {}\n  source:   {source}\n", demo.language.name);
        for (target, path) in bundle.targets.iter().zip(executables) {
            text += &format!("  run:      {}\n", command(demo, target, path));
        }
        if let Some(warning) = demo.warning.as_ref().filter(|_| demo.dry_run.numerals == 0) {
            text += &format!("  note:     {warning}\n");
        }
    }
    text
}
