use std::io::{Read, Write};
use std::os::unix::process::CommandExt;

use rustix::process::{Pid, Signal, kill_process};

use crate::support::{Folder, Running};

#[test]
fn an_interrupted_search_leaves_whole_lines_and_says_where_to_go_on() {
    for signal in [Signal::INT, Signal::TERM] {
        let folder = Folder::new();
        let mut command =
            folder.esolc_command(&["search", "--lang", "bueue", "--to", "1e15", "--json"]);
        // SAFETY: this call is safe after a fork. The tests may have been started ignoring it.
        unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal.as_raw(), libc::SIG_DFL))) };
        let mut search = Running::new(command);
        let (mut output, mut bytes) = (search.0.stdout.take().unwrap(), vec![0; 200_000]);
        output.read_exact(&mut bytes).unwrap();
        kill_process(Pid::from_child(&search.0), signal).unwrap();
        output.read_to_end(&mut bytes).unwrap();
        let next = str::from_utf8(&bytes).unwrap().lines().count() + 1;
        assert!(bytes.ends_with(b"\n"));
        assert_eq!(
            search.finish(),
            (None, format!("interrupted: to go on, search again with --from {next}\n"))
        );
    }
}

fn interruptible(folder: &Folder, arguments: &[&str]) -> Running {
    let mut command = folder.esolc_command(arguments);
    // SAFETY: as above.
    unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGINT, libc::SIG_DFL))) };
    Running::new(command)
}

#[test]
fn a_pipe_of_programs_is_answered_as_it_comes_and_goes_on_from_a_line() {
    let folder = Folder::new();
    let mut search = interruptible(&folder, &["search", "--lang=ul", "--programs=-"]);
    let mut input = search.0.stdin.take().unwrap();
    for (lines, answer) in [("!\n()\n", "()\t1\n"), ("\n():\n", "():\t2\n")] {
        input.write_all(lines.as_bytes()).unwrap();
        search.expect(answer.as_bytes());
    }
    kill_process(Pid::from_child(&search.0), Signal::INT).unwrap();
    assert_eq!(search.finish().1, "interrupted: to go on, search again with --from 5\n");
}

#[test]
#[cfg(target_os = "linux")]
fn an_interrupted_find_says_up_to_which_length_there_is_none() {
    let folder = Folder::new();
    let mut find = interruptible(&folder, &["find", "--lang=ul", "--numeral=1997"]);
    let has_worked = |child: &mut std::process::Child| {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        status.split(' ').nth(13).unwrap().parse::<u64>().unwrap() > 10
    };
    find.wait_until(has_worked);
    kill_process(Pid::from_child(&find.0), Signal::INT).unwrap();
    let (code, words) = find.finish();
    assert!(code.is_none() && words.starts_with("interrupted: no program of up to "), "{words}");
}
