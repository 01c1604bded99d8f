//! How the tests run executables for other targets on this machine: natively, or in qemu, Wine or
//! Node.js. The end-to-end tests use this file too.

use std::env::{self, consts};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Once, OnceLock};

/// If this is set, a target that cannot be tested is a failure.
pub const STRICT_VARIABLE: &str = "ESOLC_TEST_EVERY_TARGET";

#[derive(Debug)]
pub struct Runner {
    pub target: &'static str,
    emulator: Option<PathBuf>,
}

/// A target, its system and CPU, and what runs it on Linux on another CPU.
const TARGETS: [(&str, &str, &str, &str); 8] = [
    ("x86_64", "linux", "x86_64", "qemu-x86_64"),
    ("aarch64", "linux", "aarch64", "qemu-aarch64"),
    ("riscv64", "linux", "riscv64", "qemu-riscv64"),
    ("x86_64-pc-windows-msvc", "windows", "x86_64", "wine"),
    ("x86_64-pc-windows-gnu", "windows", "x86_64", "wine"),
    ("x86_64-linux-libc", "linux", "x86_64", "qemu-x86_64"),
    ("aarch64-linux-libc", "linux", "aarch64", "qemu-aarch64"),
    ("wasm", "wasi", "wasm32", "node"),
];

pub fn find_tool(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(name))
        .find(|path| path.is_file())
}

fn has_tail_calls(node: &Path) -> bool {
    let check = "process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)";
    Command::new(node).args(["-e", check]).status().is_ok_and(|status| status.success())
}

/// Says what cannot be tested here, past the test harness's capture.
pub fn skip(what: &str) {
    assert!(env::var_os(STRICT_VARIABLE).is_none(), "cannot test {what}");
    std::io::stderr().write_all(format!("note: skipping {what}\n").as_bytes()).unwrap();
}

/// The targets, other than the default, that `can_build` accepts and that can be run here.
pub fn find_runners(can_build: impl Fn(&str) -> bool) -> Vec<Runner> {
    let (mut runners, mut skipped) = (Vec::new(), Vec::new());
    for (target, system, cpu, emulator) in TARGETS {
        let is_native = (system, cpu) == (consts::OS, consts::ARCH);
        let found = find_tool(emulator).filter(|path| match emulator {
            "node" => has_tail_calls(path),
            _ => !is_native && consts::OS == "linux",
        });
        if is_native && target == cpu {
            continue;
        } else if !can_build(target) {
            skipped.push(format!("{target} (cannot be built)"));
        } else if is_native || found.is_some() {
            runners.push(Runner { target, emulator: found });
        } else {
            skipped.push(format!("{target} (no {emulator})"));
        }
    }
    if !skipped.is_empty() {
        skip(&format!("these targets: {}", skipped.join(", ")));
    }
    runners
}

impl Runner {
    pub fn is_wine(&self) -> bool {
        self.emulator.is_some() && self.target.contains("windows")
    }

    pub fn command(&self, executable: &Path) -> Command {
        let Some(emulator) = &self.emulator else { return Command::new(executable) };
        let mut command = if self.is_wine() { wine(emulator) } else { Command::new(emulator) };
        if let Some(cpu) = self.target.strip_suffix("-linux-libc") {
            command.args(["-L", &format!("/usr/{cpu}-linux-gnu")]);
        }
        if self.target == "wasm" {
            command.args([
                "--no-warnings",
                concat!(env!("CARGO_MANIFEST_DIR"), "/tests/wasm/host.cjs"),
            ]);
        }
        command.arg(executable);
        command
    }
}

/// One start of Wine in some thousands fails, as the kernel puts the heap where Wine needs a page.
fn with_fixed_addresses(program: &Path) -> Command {
    static IS_ALLOWED: OnceLock<bool> = OnceLock::new();
    let fixed = |program: &Path| {
        let mut command = Command::new(find_tool("setarch").unwrap_or_default());
        command.arg("-R").arg(program);
        command
    };
    let try_it = || fixed("true".as_ref()).output().is_ok_and(|ran| ran.status.success());
    if *IS_ALLOWED.get_or_init(try_it) { fixed(program) } else { Command::new(program) }
}

fn wine(program: &Path) -> Command {
    static STARTED: Once = Once::new();
    let beside_tests = || env::current_exe().unwrap().with_file_name("wine").into();
    let prefix = env::var_os("WINEPREFIX").unwrap_or_else(beside_tests);
    let command = |program: &Path| {
        let mut command = with_fixed_addresses(program);
        command.env("WINEPREFIX", &prefix).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8");
        command
    };
    // Started by a test, Wine's own processes would keep that test's pipes open.
    STARTED.call_once(|| {
        std::fs::create_dir_all(&prefix).unwrap();
        for (program, argument) in
            [(&*program.with_file_name("wineserver"), "-p120"), (program, "wineboot")]
        {
            command(program)
                .arg(argument)
                .stdin(Stdio::null())
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .status()
                .unwrap();
        }
    });
    command(program)
}

/// Wine may complain if a process ends just as the timer's thread starts.
pub fn without_wine_noise(errors: Vec<u8>) -> String {
    let errors = String::from_utf8_lossy(&errors);
    errors.split("wine client error").next().unwrap_or_default().to_owned()
}
