use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::choices::one_of;
use super::failure::Outcome;
use super::program_arguments::{LevelChoice, ProgramArguments};
use super::report::{say, warn};
use super::run_options::{self, Pushes};
use super::targets::TargetParser;
use crate::api::{Emit, Takes, Target};
use crate::host::Origin;
use crate::host::output_file::{Destination, EXECUTABLE, PLAIN};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Product {
    Of(Emit),
    Runtime,
}

const PRODUCTS: &[(&str, Product, &str)] = &[
    ("exe", Product::Of(Emit::Executable), "A standalone executable"),
    ("obj", Product::Of(Emit::Object), "An object file, without the runtime"),
    ("runtime", Product::Runtime, "The runtime's object file, to link with that"),
    ("asm", Product::Of(Emit::Assembly), "Machine instructions, as text"),
    ("clif", Product::Of(Emit::Clif), "Cranelift IR"),
    ("ir", Product::Of(Emit::Ir), "The language's own IR, after its passes"),
];

/// Compile a program to a standalone executable
#[derive(Args)]
#[command(mut_arg("file", |file| file.required_unless_present("emit")))]
#[command(after_help = "Examples:
  esolc build hello.cw && ./hello
  esolc build hello.cw -O1 --emit clif
  esolc build gcd.ul --push-numeral 1e6 --push-numeral 7
  esolc build hello.cw --target windows
  esolc build hello.cw --target macos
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
    #[arg(long, default_value = "exe", value_name = "KIND", value_parser = one_of(PRODUCTS))]
    emit: Product,
    /// The machine to compile for, such as aarch64, macos, windows, wasm or web: see `esolc targets` [default: this one]
    #[arg(long, value_name = "TRIPLE", value_parser = TargetParser, hide_possible_values = true)]
    target: Option<Target>,
    /// Add symbols and line tables, for perf and gdb
    #[arg(short = 'g')]
    debug: bool,
    /// Clockwise, Bueue: also warn of cells and sub-programs that can never run
    #[arg(long)]
    unreachable: bool,
    #[command(
        flatten,
        next_help_heading = "A sample run, to tune for. The executable still takes any pushes"
    )]
    sample: Pushes,
}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        let target = self.target.clone().map_or_else(Target::host, Ok)?;
        let Product::Of(emit) = self.emit else { return self.write_runtime(&target) };
        let mut sample = self.sample.parse(Takes::Pushes, &[self.program.origin()?])?;
        let loaded = self.program.load()?;
        let path = self.output.unwrap_or_else(|| default_output(&loaded.origin, emit, &target));
        let destination = Destination::new(&path, [&loaded.origin])?;
        let (program, name) = (loaded.parse()?, loaded.origin.name());
        let debug_source = self.debug.then_some(loaded.origin.path().unwrap_or(name.as_ref()));
        run_options::read_stdin(&mut sample)?;
        let sampled = program.sampling(&sample)?;
        let mut build = sampled.plan(self.optimisation.level, debug_source)?;
        build.preset = sample.clone();
        warn(build.proof().filter(|_| sample.pushed.is_empty()));
        if self.unreachable {
            program.find_unreachable().map_or_else(|note| say(&note), warn);
        }
        let mode =
            if emit == Emit::Executable && !target.needs_host() { EXECUTABLE } else { PLAIN };
        Ok(destination.write(mode, &build.make(&target, emit)?)?)
    }

    /// The runtime is the same for every program, so none need be named.
    fn write_runtime(&self, target: &Target) -> Outcome {
        let is_named = self.program.file.is_some() || self.program.text.is_some();
        let loaded = is_named.then(|| self.program.load()).transpose()?;
        let path = self.output.as_deref().unwrap_or("runtime.o".as_ref());
        let destination = Destination::new(path, loaded.iter().map(|loaded| &loaded.origin))?;
        loaded.map(|loaded| loaded.parse()).transpose()?;
        Ok(destination.write(PLAIN, target.runtime()?)?)
    }
}

fn default_output(origin: &Origin, emit: Emit, target: &Target) -> PathBuf {
    // In the current folder, and so not mistaken for `-` if that is the stem.
    let in_folder = origin.path().and_then(Path::file_stem).map(|stem| Path::new(".").join(stem));
    match emit {
        Emit::Executable if let Some(extension) = target.executable_suffix().strip_prefix('.') => {
            in_folder.unwrap_or_else(|| "a".into()).with_added_extension(extension)
        }
        Emit::Executable => in_folder.unwrap_or_else(|| "a.out".into()),
        Emit::Object => in_folder.unwrap_or_else(|| "a".into()).with_added_extension("o"),
        Emit::Assembly | Emit::Clif | Emit::Ir => "-".into(),
    }
}
