//! The options that give a Clockwise program its input, in every command that runs one.

use std::fs::File;
use std::io::ErrorKind;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use crate::api::{Diagnostic, RunOptions};
use crate::host::Origin;

#[derive(Args)]
pub(super) struct InputArguments {
    /// Clockwise: the program's input, or - for standard input
    #[arg(long, value_name = "PATH", value_hint = ValueHint::FilePath)]
    pub(super) input: Option<PathBuf>,
    /// Clockwise: halt at the end of the input, and do not start it over
    #[arg(long, overrides_with = "input_once")]
    pub(super) input_once: bool,
}

impl InputArguments {
    pub(super) fn origin(&self) -> Option<Origin> {
        self.input.as_deref().map(Origin::from_path)
    }

    /// For a run that reads as it goes. There is no file if it reads standard input.
    pub(super) fn open(&self) -> Result<Option<File>, Diagnostic> {
        let Some(origin) = self.origin() else { return Ok(None) };
        let file = origin.path().map(|path| match path.is_dir() {
            true => Err(ErrorKind::IsADirectory.into()),
            false => File::open(path),
        });
        Ok(file.transpose().map_err(|error| origin.unreadable(&error))?)
    }

    /// Gives the options the whole input, which may have at most so many bytes.
    pub(super) fn read_into(
        &self,
        options: &mut RunOptions,
        most: u64,
        limit_name: &str,
    ) -> Result<(), Diagnostic> {
        options.input = self.origin().map(|own| own.read_input(most, limit_name)).transpose()?;
        options.shared.input_once = self.input_once;
        Ok(())
    }
}
