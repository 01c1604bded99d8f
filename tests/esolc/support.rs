use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use tempfile::TempDir;

use crate::runners::without_wine_noise;

pub const ESOLC: &str = env!("CARGO_BIN_EXE_esolc");
/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub fn example(name: &str) -> String {
    // Under Wine, a path from the machine that built the tests still needs its drive.
    let path = std::path::absolute(format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR")));
    path.unwrap().to_str().unwrap().to_owned()
}

/// The paths of the examples, without the files of their cases.
pub fn example_programs() -> Vec<String> {
    let paths =
        fs::read_dir(example("")).unwrap().map(|own| own.unwrap().path().display().to_string());
    paths.filter(|path| esolc::Language::of_path(path).is_some()).collect()
}

/// What `esolc build` calls the executable of a source with this stem.
pub fn executable(stem: &str) -> String {
    format!("{stem}{}", std::env::consts::EXE_SUFFIX)
}

#[derive(Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Ran {
    pub fn of(command: Command, input: &[u8]) -> Self {
        let output = assert_cmd::Command::from_std(command)
            .write_stdin(input)
            .timeout(PATIENCE)
            .output()
            .unwrap();
        Self {
            code: output.status.code(),
            stdout: output.stdout,
            stderr: without_wine_noise(output.stderr),
        }
    }

    /// Standard output, from a run that must have succeeded.
    #[track_caller]
    pub fn text(self) -> String {
        assert_eq!(self.code, Some(0), "{}", self.stderr);
        String::from_utf8(self.stdout).unwrap()
    }

    #[track_caller]
    pub fn expect(self, code: i32, message: &str) -> Self {
        assert!(
            self.code == Some(code) && self.stderr.contains(message),
            "wanted {code} and {message:?}, got {:?}: {}",
            self.code,
            self.stderr
        );
        self
    }
}

/// A scratch folder, in which commands run with an empty environment, and a second for the
/// files that a test needs but does not look at.
pub struct Folder(TempDir, TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap(), TempDir::new().unwrap())
    }

    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write(name, contents);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.0.path().join(program));
        command.args(arguments).current_dir(self.0.path()).env_clear();
        // Windows starts nothing without the first, and the second makes a run of the tests use libc.
        command.envs(std::env::vars_os().filter(|(name, _)| {
            ["SystemRoot", "ESOLC_LIBC"].iter().any(|kept| name.eq_ignore_ascii_case(kept))
        }));
        command.env("TMP", self.1.path()).env("TMPDIR", self.1.path());
        command
    }

    pub fn esolc_command(&self, arguments: &[&str]) -> Command {
        self.command(std::path::absolute(ESOLC).unwrap(), arguments)
    }

    /// Builds an executable out of sight, and returns where it is.
    pub fn build(&self, target: &str, arguments: &[&str]) -> (Ran, PathBuf) {
        let path = self.1.path().join(format!("{target}.exe"));
        (
            self.esolc(
                &[&["build", "--target", target, "-o", path.to_str().unwrap()], arguments].concat(),
            ),
            path,
        )
    }

    pub fn temporary_files(&self) -> usize {
        fs::read_dir(self.1.path()).unwrap().count()
    }

    pub fn esolc(&self, arguments: &[&str]) -> Ran {
        self.feed(arguments, b"")
    }

    pub fn feed(&self, arguments: &[&str], input: &[u8]) -> Ran {
        Ran::of(self.esolc_command(arguments), input)
    }

    pub fn execute(&self, name: &str, arguments: &[&str]) -> Ran {
        Ran::of(self.command(executable(name), arguments), b"")
    }

    /// Runs a shell script, in which `$ESOLC` is the compiler.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Ran {
        let mut command = self.command("/bin/sh", &["-c", script]);
        command.env("ESOLC", ESOLC).env("PATH", std::env::var_os("PATH").unwrap());
        Ran::of(command, b"")
    }

    pub fn spawn(&self, arguments: &[&str]) -> Running {
        Running::new(self.esolc_command(arguments))
    }
}

pub fn esolc(arguments: &[&str]) -> Ran {
    Folder::new().esolc(arguments)
}

/// A process with pipes on all its streams, which is killed when the test ends.
pub struct Running(pub Child);

impl Running {
    pub fn new(command: Command) -> Self {
        Self::with_output(command, Stdio::piped())
    }

    pub fn with_output(mut command: Command, output: impl Into<Stdio>) -> Self {
        Self(command.stdin(Stdio::piped()).stdout(output).stderr(Stdio::piped()).spawn().unwrap())
    }

    /// Waits for exactly these bytes of output.
    #[track_caller]
    pub fn expect(&mut self, expected: &[u8]) {
        let (mut output, mut bytes) = (self.0.stdout.take().unwrap(), vec![0; expected.len()]);
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            sender.send(output.read_exact(&mut bytes).map(|()| (output, bytes)))
        });
        let (output, bytes) = receiver.recv_timeout(PATIENCE).expect("the output arrives").unwrap();
        assert_eq!(bytes, expected);
        self.0.stdout = Some(output);
    }

    /// Waits until `is_ready` holds.
    #[track_caller]
    pub fn wait_until(&mut self, mut is_ready: impl FnMut(&mut Child) -> bool) {
        let pause = Duration::from_millis(5);
        let mut tries = 0..PATIENCE.as_millis() / pause.as_millis();
        assert!(tries.any(|_| is_ready(&mut self.0) || {
            std::thread::sleep(pause);
            false
        }));
    }

    /// The exit code and standard error.
    pub fn finish(mut self) -> (Option<i32>, String) {
        self.wait_until(|child| child.try_wait().unwrap().is_some());
        let message = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), without_wine_noise(message.into()))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
