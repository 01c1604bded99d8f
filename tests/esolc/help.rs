use crate::support::esolc;

const COMMANDS: [&str; 16] = [
    "build",
    "run",
    "check",
    "test",
    "bench",
    "profile",
    "trace",
    "render",
    "search",
    "find",
    "translate",
    "generate",
    "package",
    "targets",
    "completions",
    "man",
];

#[test]
fn every_command_has_an_example_and_a_section_in_the_manual() {
    let (overview, manual) = (esolc(&["--help"]).text(), esolc(&["man"]).text());
    assert!(manual.contains(".TH esolc 1"));
    for command in COMMANDS {
        let help = esolc(&[command, "--help"]).text();
        assert!(
            help.split_once("Examples:").unwrap().1.contains(&format!("esolc {command}")),
            "{command}"
        );
        assert!(overview.contains(&format!("  {command} ")));
        assert!(manual.contains(&format!("ESOLC {}", command.to_uppercase())));
    }
}

#[test]
fn completions_know_the_commands_and_the_languages() {
    for shell in ["bash", "zsh", "fish"] {
        let script = esolc(&["completions", shell]).text();
        assert!(
            COMMANDS
                .iter()
                .chain(&["clementine", "max-memory", "riscv64"])
                .all(|word| script.contains(word)),
            "{shell}"
        );
    }
}
