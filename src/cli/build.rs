use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{Outcome, warn};
use super::targets::TargetParser;
use crate::api::CompileOptions;
use crate::backend::{Role, Target};
use crate::driver::compile::Emit;
use crate::host::Origin;
use crate::host::output_file::{Destination, EXECUTABLE, PLAIN};

const RUNTIME_OBJECT: &str = "runtime.o";

/// Compile a program to a standalone executable
#[derive(Args)]
#[command(mut_arg("file", |file| file.required_unless_present("emit")))]
#[command(after_help = "Examples:
  esolc build hello.cw && ./hello
  esolc build hello.cw -O1 --emit clif
  esolc build hello.cw --target windows
  esolc build hello.cw --target web")]
pub(super) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Where to write, or - for standard output [default: the file's stem, or standard output for
    /// text]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    optimisation: LevelChoice,
    /// What to produce
    #[arg(long, default_value = "exe", value_name = "KIND")]
    emit: Emit,
    /// The machine to compile for, such as aarch64, windows, wasm or web: see `esolc targets` [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = TargetParser, hide_possible_values = true)]
    target: Option<Target>,
    /// Add symbols and line tables, for perf and gdb
    #[arg(short = 'g')]
    debug: bool,
    /// Also warn of cells and sub-programs that can never run
    #[arg(long)]
    unreachable: bool,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let target = self.target.map_or_else(Target::host, Ok)?;
        // The runtime is the same for every program, so none need be named.
        if self.emit == Emit::Runtime && self.program.file.is_none() && self.program.text.is_none()
        {
            let path = self.output.unwrap_or_else(|| RUNTIME_OBJECT.into());
            return Ok(Destination::new(&path, [])?.write(PLAIN, target.runtime()?)?);
        }
        let loaded = self.program.load()?;
        let path =
            self.output.unwrap_or_else(|| default_output(&loaded.origin, self.emit, &target));
        let destination = Destination::new(&path, [&loaded.origin])?;
        let program = loaded.parse()?;
        let (level, emit, debug) = (self.optimisation.level, self.emit, self.debug);
        let mode = if emit == Emit::Exe && !target.needs_host() { EXECUTABLE } else { PLAIN };
        let options = CompileOptions { target: Some(target), level, emit, debug };
        let source_path = loaded.origin.path().unwrap_or(loaded.source.name().as_ref());
        let product = program.compile_as(Role::Command, &options, source_path, |proof| {
            warn(proof);
            if self.unreachable {
                warn(program.unreachable());
            }
        })?;
        Ok(destination.write(mode, &product)?)
    }
}

fn default_output(origin: &Origin, emit: Emit, target: &Target) -> PathBuf {
    // In the current folder, and so not mistaken for `-` if that is the stem.
    let in_folder = origin.path().and_then(Path::file_stem).map(|stem| Path::new(".").join(stem));
    match emit {
        Emit::Exe if let Some(extension) = target.executable_suffix().strip_prefix('.') => {
            in_folder.unwrap_or_else(|| "a".into()).with_added_extension(extension)
        }
        Emit::Exe => in_folder.unwrap_or_else(|| "a.out".into()),
        Emit::Obj => in_folder.unwrap_or_else(|| "a".into()).with_added_extension("o"),
        Emit::Runtime => RUNTIME_OBJECT.into(),
        Emit::Asm | Emit::Clif | Emit::Ir => "-".into(),
    }
}
