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

#[test]
fn an_output_that_a_scanner_holds_for_a_moment_is_still_replaced() {
    use std::os::windows::fs::OpenOptionsExt;
    const SHARE_READING: u32 = 1;
    let folder = Folder::with("hello.exe", "old");
    let held = std::fs::File::options()
        .read(true)
        .share_mode(SHARE_READING)
        .open(folder.path("hello.exe"));
    let mut building = folder.spawn(&["build", &example("hello.cw")]);
    // The draft is there when only the rename is left.
    building.wait_until(|child| folder.names().len() == 2 || child.try_wait().unwrap().is_some());
    std::thread::sleep(std::time::Duration::from_millis(300));
    drop(held.unwrap());
    assert_eq!(building.finish(), (Some(0), String::new()));
    assert_eq!(folder.execute("hello", &[]).text(), "Hello, world!\n");
}
