//! The ways in which a program can be run: by `esolc run`, or as an executable for another target.

use std::process::Command;
use std::sync::LazyLock;

use crate::runners::{Runner, find_runners};
use crate::support::{Folder, Ran, Running};

pub static RUNNERS: LazyLock<Vec<Runner>> = LazyLock::new(|| {
    find_runners(|target| {
        Folder::new().build(target, &["--lang", "ul", "-e", ""]).0.code == Some(0)
    })
});

#[derive(Clone, Copy, Debug)]
pub enum Engine {
    /// `esolc run` with this option.
    Run(&'static str),
    Built(&'static Runner),
}

pub fn on_this_machine() -> [Engine; 4] {
    ["--interpret", "-O0", "-O1", "-O2"].map(Engine::Run)
}

pub fn engines() -> impl Iterator<Item = Engine> {
    on_this_machine().into_iter().chain(RUNNERS.iter().map(Engine::Built))
}

impl Engine {
    pub fn is_wine(self) -> bool {
        matches!(self, Self::Built(runner) if runner.is_wine())
    }

    /// `arguments` are those of `esolc run`, with the run options last.
    pub fn command(self, folder: &Folder, arguments: &[&str]) -> Command {
        let runner = match self {
            Self::Run(option) => {
                return folder.esolc_command(&[&["run", option], arguments].concat());
            }
            Self::Built(runner) => runner,
        };
        let is_option = |word: &&str| {
            ["--max", "--timeout", "--input-once", "--push", "--summary", "--cycles"]
                .iter()
                .any(|start| word.starts_with(start))
        };
        let (program, options) =
            arguments.split_at(arguments.iter().position(is_option).unwrap_or(arguments.len()));
        let (built, executable) = folder.build(runner.target, &[program, &["-O1"]].concat());
        built.text();
        let mut command = runner.command(&executable);
        command.args(options).current_dir(folder.path(""));
        command
    }
}

impl Folder {
    pub fn run(&self, engine: Engine, arguments: &[&str]) -> Ran {
        Ran::of(engine.command(self, arguments), b"")
    }

    pub fn start(&self, engine: Engine, arguments: &[&str]) -> Running {
        Running::new(engine.command(self, arguments))
    }
}
