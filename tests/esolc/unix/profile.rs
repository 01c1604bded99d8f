//! A profile that is interrupted.

use std::io::{Read, Write};
use std::os::unix::process::CommandExt;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Running};

#[test]
fn ctrl_c_ends_a_profile_with_what_it_has() {
    // The first computes for ever once it has read, and the second waits for more input.
    for grid in ["-e.?S+R\n R  R", "-e ?.;S+R\n R    R"] {
        let folder = Folder::new();
        let mut command = folder.esolc_command(&["profile", "--lang=cw", grid, "--steps=1e18"]);
        // SAFETY: this call is safe after a fork. The tests may have been started ignoring it.
        unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGINT, libc::SIG_DFL))) };
        let mut profile = Running::new(command);
        // More than a pipe holds, so that the run has begun when this returns.
        profile.0.stdin.as_mut().unwrap().write_all(&[b'0'; 70_000]).unwrap();
        kill_process(Pid::from_child(&profile.0), Signal::INT).unwrap();
        let mut report = String::new();
        profile.0.stdout.take().unwrap().read_to_string(&mut report).unwrap();
        assert!(report.starts_with("<-e>: interrupted after"), "{report}");
        assert_eq!(profile.finish(), (Some(0), String::new()));
    }
}
