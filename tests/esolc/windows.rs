//! What only Windows has: devices with plain names, and its own way of quoting arguments.

use std::os::windows::process::CommandExt;

// The library is what lets this program start under an old Wine.
use esolc as _;

use crate::support::{Folder, Ran, example};

#[test]
fn a_device_is_written_to_and_not_replaced() {
    let folder = Folder::new();
    folder.esolc(&["build", &example("hello.cw"), "-o", "NUL"]).text();
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn an_executable_splits_its_command_line_as_other_programs_do() {
    let folder = Folder::new();
    folder.esolc(&["build", &example("hello.cw")]).text();
    for (line, word) in [
        (r#"  "a b"c  d"#, "a bc"),
        (r#"a\\\"b"#, r#"a\"b"#),
        (r#""a\\" b"#, r"a\"),
        (r#""a""b""#, r#"a"b"#),
        (r"a\\b", r"a\\b"),
    ] {
        let mut command = folder.command("hello.exe", &[]);
        command.raw_arg(line);
        Ran::of(command, b"").expect(2, &format!("`{word}` is not an option"));
    }
}
