use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};

use rustix::process::{Pid, Signal, geteuid, kill_process};

use crate::support::{ESOLC, Folder, Ran, example};

const LISTING: &str = "print \"a\"\nhalt\n";

fn folder() -> Folder {
    Folder::with("a.ul", "(a)S")
}

#[test]
fn a_path_that_names_a_descriptor_is_written_through() {
    let folder = folder();
    let descriptors = if cfg!(target_os = "linux") { "/proc/self/fd" } else { "/dev/fd" };
    symlink(format!("{descriptors}/1"), folder.path("out")).unwrap();
    symlink(descriptors, folder.path("fds")).unwrap();
    let build = "$ESOLC build a.ul --emit ir -o";
    let script = format!(
        "echo 1 > log; {build} out >> log; (echo 2; {build} fds/7 7>&1; echo 3) > more; cat log more"
    );
    assert_eq!(folder.shell(&script).text(), format!("1\n{LISTING}2\n{LISTING}3\n"));
    folder.shell(&format!("{build} fds/9")).expect(1, "cannot write fds/9");
    folder.shell(&format!("{build} out >> a.ul")).expect(1, "would overwrite the source");
    assert!(folder.path("out").is_symlink());
}

#[test]
fn output_goes_to_the_far_end_of_links() {
    let folder = folder();
    folder.write("dist/old", "old");
    for (link, end) in [
        ("dist/near", "new"),
        ("dangling", "dist/near"),
        ("live", "dist/old"),
        ("loop", "loop"),
        ("source", "a.ul"),
        ("lost", "missing/file"),
    ] {
        symlink(end, folder.path(link)).unwrap();
    }
    for (link, end) in [("dangling", "dist/new"), ("live", "dist/old")] {
        folder.esolc(&["build", "a.ul", "-o", link]).text();
        assert_eq!(folder.execute(end, &[]).text(), "a");
    }
    folder.esolc(&["build", "a.ul", "-o", "loop"]).expect(1, "cannot write loop");
    folder.esolc(&["build", "a.ul", "-o", "lost"]).expect(1, "missing");
    folder.esolc(&["build", "a.ul", "-o", "source"]).expect(1, "would overwrite the source");
    assert!(
        ["dist/near", "dangling", "live", "loop", "lost"]
            .iter()
            .all(|link| folder.path(link).is_symlink())
    );
}

#[test]
fn a_named_pipe_is_written_to() {
    let folder = folder();
    assert_eq!(
        folder.shell("mkfifo pipe; cat pipe & $ESOLC build a.ul --emit ir -o pipe; wait").text(),
        LISTING
    );
    assert!(folder.path("pipe").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn a_file_that_is_replaced_keeps_its_permissions() {
    for (old, kind, new) in
        [(0o600, "ir", 0o600), (0o640, "exe", 0o750), (0o4700, "exe", 0o700), (0o666, "obj", 0o666)]
    {
        let folder = folder();
        folder.write("out", "old");
        fs::set_permissions(folder.path("out"), Permissions::from_mode(old)).unwrap();
        folder.esolc(&["build", "a.ul", "--emit", kind, "-o", "out"]).text();
        assert_eq!(folder.path("out").metadata().unwrap().mode() & 0o7777, new, "{old:o}");
    }
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    const NOBODY: u32 = 65534;
    let folder = folder();
    folder.write("locked/out", "old");
    folder
        .shell(&format!(
            "cp '{ESOLC}' esolc && chmod 666 locked/out && chmod 555 locked && chmod 755 ."
        ))
        .text();
    let mut command =
        folder.command("esolc", &["build", "a.ul", "--emit", "ir", "-o", "locked/out"]);
    if geteuid().is_root() {
        command.uid(NOBODY);
    }
    Ran::of(command, b"").expect(1, "in the folder ").expect(1, "locked: Permission denied");
    assert_eq!(folder.shell("chmod 755 locked; cat locked/out").text(), "old");
}

#[test]
fn a_signal_leaves_no_draft_behind() {
    for signal in [Signal::TERM, Signal::INT, Signal::HUP] {
        let folder = Folder::with("out.png", "old");
        let mut command = folder.esolc_command(&[
            "render",
            &example("grow.cue"),
            "--cycles",
            "3e7",
            "-o",
            "out.png",
        ]);
        // SAFETY: this call is safe after a fork. The tests may have been started ignoring it.
        unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal.as_raw(), libc::SIG_DFL))) };
        let mut running = crate::support::Running::new(command);
        running.wait_until(|_| folder.names().len() == 2);
        kill_process(Pid::from_child(&running.0), signal).unwrap();
        assert_eq!(running.0.wait().unwrap().signal(), Some(signal.as_raw()));
        assert_eq!(
            (folder.names(), folder.read("out.png")),
            (vec!["out.png".into()], b"old".into())
        );
    }
}

#[test]
fn a_limit_on_file_size_is_an_error_and_no_signal() {
    let folder = folder();
    folder.write("out", "old");
    folder.shell("ulimit -f 4; $ESOLC build a.ul -o out").expect(1, "error: cannot ");
    assert_eq!((folder.names().len(), folder.read("out")), (2, b"old".into()));
    assert_eq!(
        folder
            .shell("ulimit -f 4; $ESOLC run a.ul")
            .expect(0, "note: using the interpreter")
            .text(),
        "a"
    );
    let script = format!("ulimit -f 4; $ESOLC run --interpret '{}' > out", example("ones.bueue"));
    folder.shell(&script).expect(1, "File too large");
}
