//! Bundles of demo executables.

use std::io::{self, Write};
use std::path::Path;

use super::{Diagnostic, Emit, Level, Program, RunOptions, Target};
use crate::host::Origin;
use crate::tools::bundle::{self, DryRun, Exhibit, Format};

/// All that a bundle holds for one program.
pub(crate) struct Demo(bundle::Demo);

impl Program {
    /// `saved` is the source as its file has it. The `options` are those that its author chose.
    pub(crate) fn demo(
        &self,
        origin: &Origin,
        saved: Vec<u8>,
        level: Level,
        targets: &[Target],
        options: &RunOptions,
    ) -> Result<Demo, Diagnostic> {
        let (language, sampled) = (self.language().definition(), self.sampling(options)?);
        let mut build = sampled.plan(level, None)?;
        let dry_run = DryRun::of(language, self.source(), self.parsed(), &build.plan, options);
        dry_run
            .check_for(targets.iter().map(|own| &own.0))
            .map_err(|own| own.about(&origin.name()))?;
        build.preset = dry_run.preset();
        let executables = targets.iter().map(|target| build.make(target, Emit::Executable));
        let executables = executables.collect::<Result<_, _>>();
        Ok(Demo(bundle::Demo {
            path: origin.path().unwrap_or("program".as_ref()).to_owned(),
            language,
            source: saved,
            executables: executables.map_err(|error| error.about(&origin.name()))?,
            text: self.text().to_owned(),
            exhibit: Exhibit::of(language, self.source(), self.parsed(), &dry_run),
            dry_run,
            warning: build.plan.proof.map(|proof| proof.message),
        }))
    }
}

/// Writes the archive, in the format that its name asks for.
pub(crate) fn write_bundle(
    demos: Vec<Demo>,
    targets: Vec<Target>,
    name: &Path,
    out: &mut dyn Write,
) -> io::Result<()> {
    let demos: Vec<_> = demos.into_iter().map(|demo| demo.0).collect();
    let targets: Vec<_> = targets.into_iter().map(|target| target.0).collect();
    bundle::write_archive(&demos, &targets, Format::of(name), out)
}
