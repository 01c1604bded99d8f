//! The ways in which a test builds a program and runs it.

use std::fs::File;
use std::hash::BuildHasher;
use std::io::Write;
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fmt};

use rustc_hash::FxBuildHasher;

use super::runners::{Runner, find_runners, without_wine_noise};
use crate::backend::{Emitter, LINKS_CHECKED_RUNTIME, Role, Target, Unit};
use crate::contract::checked::MARK_PREFIX;
use crate::diagnostic::Diagnostic;
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Code, Language, Level, Plan, Then};
use crate::host::ScratchFile;

/// One program in so many is also tried on another target, since emulators are slow to start.
const FOREIGN_SHARE: usize = 3;
/// Names the one other target on which to try every program instead.
const FOREIGN_VARIABLE: &str = "ESOLC_TEST_TARGET";
/// Set by `tests/soak`, to a file that gets a line for each program and for each run.
const SOAK_VARIABLE: &str = "ESOLC_SOAK";

const LEVELS: [Level; 3] = [Level::O0, Level::O1, Level::O2];
/// The values of `ESOLC_CPU`. With the first, each machine uses the best that it has.
const CPUS: [&str; 3] = ["", "avx2", "baseline"];

static RUNNERS: LazyLock<Vec<Runner>> = LazyLock::new(|| {
    let halt = Plan::new(Then::Halt, None);
    find_runners(|name| {
        compile(&halt, Level::O0.settings(&name.parse().unwrap(), Role::Guest), Emit::Executable)
            .is_ok()
    })
});

#[derive(Clone, Copy, Debug)]
pub(crate) struct Setup {
    pub(crate) level: Level,
    /// There is none for this machine's own target.
    pub(crate) runner: Option<&'static Runner>,
    pub(crate) cpu: &'static str,
    /// Whether it has the checked runtime, if there is one for the target.
    pub(crate) is_checked: bool,
}

/// What an executable did.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Ran {
    pub(crate) output: Vec<u8>,
    pub(crate) message: String,
    pub(crate) exit_code: Option<i32>,
}

pub(crate) fn runner(target: &str) -> &'static Runner {
    let runner = RUNNERS.iter().find(|runner| runner.target == target);
    runner.unwrap_or_else(|| panic!("nothing here can run the target {target}"))
}

/// Returns whether this is a soak.
fn note_for_soak(line: fmt::Arguments) -> bool {
    let Some(path) = env::var_os(SOAK_VARIABLE) else { return false };
    let mut file = File::options().append(true).open(path).unwrap();
    file.write_all(format!("{line}\n").as_bytes()).unwrap();
    true
}

impl Setup {
    pub(crate) const PLAIN: Self =
        Self { level: Level::O0, runner: None, cpu: "", is_checked: true };

    /// Every level, each with another CPU setting. The best kernels get the runtime that users get, with its
    /// real sizes, so the marks that are hit do not depend on whether a machine has AVX-512. A soak has every
    /// pair of the two, and every target.
    pub(crate) fn all_for(language: &Language, text: &str) -> Vec<Self> {
        let hash = FxBuildHasher.hash_one(text);
        let [turn, share, level, target, kind] =
            [1, 2, 3, 4, 5].map(|byte| usize::from(hash.to_be_bytes()[byte]));
        let nth = |index: usize, runner| Self {
            level: LEVELS[(level + index) % 3],
            runner,
            cpu: CPUS[(turn + index + index / 3) % 3],
            is_checked: (kind + index).is_multiple_of(2),
        };
        if note_for_soak(format_args!("program {}", language.name)) {
            let runners = [None; 9].into_iter().chain(RUNNERS.iter().map(Some));
            return runners.enumerate().map(|(index, runner)| nth(index, runner)).collect();
        }
        let foreign = match env::var(FOREIGN_VARIABLE) {
            Ok(name) => Some(runner(&name)),
            Err(_) if share.is_multiple_of(FOREIGN_SHARE) => RUNNERS.iter().cycle().nth(target),
            Err(_) => None,
        };
        let own = (0..3).map(|index| nth(index, None));
        let own = own.map(|setup| Self { is_checked: !setup.cpu.is_empty(), ..setup });
        own.chain(foreign.map(|runner| nth(0, Some(runner)))).collect()
    }

    /// Builds an executable, and runs it.
    pub(crate) fn execute(self, plan: &Plan, arguments: &[String], input: &[u8]) -> Ran {
        let target = self
            .runner
            .map_or_else(|| Target::host().unwrap(), |runner| runner.target.parse().unwrap());
        // Marks count only on the test's own thread, to which a guest keeps.
        let role = if self.is_checked { Role::Guest } else { Role::Command };
        LINKS_CHECKED_RUNTIME.set(self.is_checked);
        let executable =
            compile(plan, self.level.settings(&target, role), Emit::Executable).unwrap();
        let executable = match self.runner {
            Some(runner) if runner.is_wine() => ScratchFile::on_disk(&executable, ".exe"),
            _ => ScratchFile::new(&executable),
        };
        let (executable, input) = (executable.unwrap(), ScratchFile::new(input).unwrap());
        let path = executable.path();
        let ran = (self.runner.map_or_else(|| Command::new(path), |runner| runner.command(path)))
            .args(arguments)
            .env("ESOLC_CPU", self.cpu)
            .stdin(File::open(input.path()).unwrap())
            .output()
            .unwrap();
        let name = self.runner.map_or("host", |runner| runner.target);
        note_for_soak(format_args!("run {name} {}", ran.stdout.len()));
        let message = take_marks(&without_wine_noise(ran.stderr));
        Ran { output: ran.stdout, message, exit_code: ran.status.code() }
    }
}

/// Returns what is left of a runtime's standard error.
fn take_marks(errors: &str) -> String {
    let mut pieces = errors.split(MARK_PREFIX);
    let mut message = pieces.next().unwrap_or_default().to_owned();
    for (_name, rest) in pieces.map(|piece| piece.split_once('\n').unwrap()) {
        #[cfg(test)]
        super::marks::hit(_name);
        message += rest;
    }
    message
}

/// A program that is only `esolc_main`.
pub(crate) struct Main<F>(pub(crate) F);

impl<F> fmt::Display for Main<F> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "main")
    }
}

impl<F: Fn(&mut Emitter) + Sync> Code for Main<F> {
    fn lower(&self, unit: &mut Unit, _: &[u8]) -> Result<(), Diagnostic> {
        unit.define_main(&self.0)
    }
}
