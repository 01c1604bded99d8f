//! Takes a plan through lowering, code generation and linking, as far as is asked.

use std::fmt::Write;

use crate::backend::{self, Import, Listing, Role, Settings, Target, Unit};
use crate::diagnostic::Diagnostic;
use crate::driver::language::{Level, Plan, Then};

const START_ENDLESS: Import = Import::new("esolc_start_endless", 0);
const REPEAT: Import = Import::new("esolc_repeat", 1);
const LABEL: Import = Import::new("esolc_label", 1);
const FAULT: Import = Import::new("esolc_fault", 1);

/// What [`Program::compile`](crate::Program::compile) makes. The three listings are UTF-8 text for people, whose form may
/// change in any release.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Emit {
    /// A standalone executable. For `wasm` that is a WASI command, and for `web` a page that runs one.
    #[default]
    Executable,
    /// An object file, to be linked with [the runtime](crate::Target::runtime).
    Object,
    /// A listing of machine instructions.
    Assembly,
    /// A listing of Cranelift IR.
    Clif,
    /// A listing of the language's own IR, after its passes.
    Ir,
}

impl Level {
    pub(crate) fn settings(self, target: &Target, role: Role) -> Settings<'_> {
        let optimise = self > Self::O0;
        Settings { target, role, optimise, takes_over: false, debug_source: None }
    }
}

pub(crate) fn compile(plan: &Plan, settings: Settings, emit: Emit) -> Result<Vec<u8>, Diagnostic> {
    let listing = match emit {
        Emit::Ir => return Ok(describe(plan).into_bytes()),
        Emit::Clif => Some(Listing::Clif),
        Emit::Assembly => Some(Listing::Assembly),
        Emit::Object | Emit::Executable => None,
    };
    if emit == Emit::Executable {
        // A missing runtime is found out before the long part.
        settings.target.runtime()?;
    }
    let mut unit = Unit::new(settings, listing)?;
    lower(plan, &mut unit, settings.target.needs_host())?;
    let product = unit.finish()?;
    if emit == Emit::Executable { backend::link(&product, settings) } else { Ok(product) }
}

fn lower(plan: &Plan, unit: &mut Unit, is_module: bool) -> Result<(), Diagnostic> {
    if let Then::Run(code) = &plan.then {
        return code.lower(unit, &plan.printed);
    }
    unit.define_main(|e| {
        let arguments: Vec<_> = plan.start.1.iter().map(|&word| e.int(word)).collect();
        e.call(plan.start.0, &arguments);
        if let Then::Repeat(_) = plan.then {
            e.call(START_ENDLESS, &[]);
        }
        e.replay(&plan.printed);
        match &plan.then {
            Then::Fault(stop) => {
                if is_module {
                    let label = e.table(stop.label().to_string().as_bytes());
                    e.call(LABEL, &[label]);
                }
                let message = e.table(format!("error: {stop}\n").as_bytes());
                e.exit_through(FAULT, &[message]);
            }
            Then::Repeat(block) if block.is_empty() => e.wait(),
            Then::Repeat(block) => {
                let block = e.table(block);
                e.exit_through(REPEAT, &[block]);
            }
            Then::Halt | Then::Run(_) => e.halt(),
        }
    })
}

fn describe(plan: &Plan) -> String {
    let mut text = String::new();
    if !plan.printed.is_empty() {
        text = format!("print \"{}\"\n", plan.printed.escape_ascii());
    }
    let _ = match &plan.then {
        Then::Halt => writeln!(text, "halt"),
        Then::Fault(stop) => writeln!(text, "fault: {stop}"),
        Then::Repeat(block) if block.is_empty() => writeln!(text, "wait for ever"),
        Then::Repeat(block) => writeln!(text, "repeat \"{}\"", block.escape_ascii()),
        Then::Run(code) => write!(text, "{code}"),
    };
    text
}
