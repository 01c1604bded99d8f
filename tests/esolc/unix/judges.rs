//! Executables under a filter of system calls, as an online judge runs them.

use std::os::unix::process::CommandExt;

use libc::*;
use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::support::{Folder, Ran, example};

/// What the manual lists for any executable, apart from the calls of the timer.
const BASIC: [c_long; 12] = [
    SYS_write,
    SYS_exit_group,
    SYS_read,
    SYS_mmap,
    SYS_munmap,
    SYS_mremap,
    SYS_madvise,
    SYS_fcntl,
    SYS_ioctl,
    SYS_ppoll,
    SYS_rt_sigaction,
    SYS_clock_gettime,
];
const TIMER: [c_long; 5] =
    [SYS_timer_create, SYS_timer_settime, SYS_setitimer, SYS_rt_sigprocmask, SYS_rt_sigreturn];

/// Builds a program, and runs it so that any call but these meets `otherwise`.
fn judged(program: &[&str], options: &[&str], allowed: &[c_long], otherwise: SeccompAction) -> Ran {
    let folder = Folder::new();
    let (built, path) = folder.build(std::env::consts::ARCH, program);
    built.text();
    let rules = allowed.iter().chain(&[SYS_execve]).map(|&call| (call, Vec::new())).collect();
    let cpu = std::env::consts::ARCH.try_into().unwrap();
    let filter = SeccompFilter::new(rules, otherwise, SeccompAction::Allow, cpu).unwrap();
    let filter = BpfProgram::try_from(filter).unwrap();
    let mut command = folder.command(path, options);
    // SAFETY: this only makes system calls.
    unsafe {
        command.pre_exec(move || {
            seccompiler::apply_filter(&filter).map_err(|_| std::io::ErrorKind::Other.into())
        })
    };
    Ran::of(command, b"some input")
}

#[test]
fn a_program_that_is_only_its_output_only_writes_and_exits() {
    let run = |program: &[&str]| judged(program, &[], &BASIC[..2], SeccompAction::KillProcess);
    assert_eq!(run(&[&example("hello.cw")]).text(), "Hello, world!\n");
    assert_eq!(run(&["--lang", "clm", "-e", "[e]"]).text(), "[e]\n");
    assert_eq!(
        run(&["--lang", "ul", "-e", &format!("(x){}S", ":*".repeat(15))]).text().len(),
        1 << 15
    );
    run(&["--lang", "ul", "-e", "(a)S?"]).expect(1, "unknown command");
}

#[test]
fn any_program_makes_only_the_calls_that_are_listed() {
    let allowed = [&BASIC[..], &TIMER].concat();
    for name in ["mirror.cw", "ones.bueue", "grow.cue", "stairs.ul"] {
        let program = [&*example(name), "-O1"];
        judged(&program, &["--max-output=3M"], &allowed, SeccompAction::KillProcess)
            .expect(124, "--max-output");
    }
    let waiting = ["--lang", "bueue", "-e", "27"];
    judged(&waiting, &["--timeout=0.1"], &allowed, SeccompAction::KillProcess)
        .expect(124, "--timeout");
}

#[test]
fn a_timeout_that_cannot_be_kept_is_said_to_be_ignored() {
    let (program, refused) = ([&*example("hello.cw"), "-O1"], SeccompAction::Errno(EPERM as u32));
    for missing in [SYS_rt_sigaction, SYS_clock_gettime, SYS_timer_settime] {
        let allowed: Vec<_> =
            BASIC.into_iter().chain(TIMER).filter(|&call| call != missing).collect();
        let ran = judged(&program, &["--timeout=5"], &allowed, refused.clone());
        assert_eq!(ran.expect(0, "--timeout is ignored").text(), "Hello, world!\n");
    }
    judged(&program, &["--timeout=5"], &BASIC, refused.clone()).expect(0, "--timeout is ignored");
    assert_eq!(judged(&program, &[], &BASIC, refused).stderr, "");
}
