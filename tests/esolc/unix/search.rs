use std::io::Read;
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
