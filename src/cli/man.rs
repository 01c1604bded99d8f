use std::io::{self, Write};

use clap::{Args, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::Cli;
use super::failure::Outcome;
use crate::host::output_file::{Destination, PLAIN};

/// Print the manual page
#[derive(Args)]
#[command(after_help = "Examples:
  esolc man | man -l -
  esolc man > ~/.local/share/man/man1/esolc.1")]
pub(super) struct Arguments {}

impl Arguments {
    pub(super) fn execute(self) -> Outcome {
        Ok(Destination::Stdout.write_with(PLAIN, write_page)?)
    }
}

/// One page for everything, with each command's own help as a section.
fn write_page(out: &mut dyn Write) -> io::Result<()> {
    let mut command = Cli::command().disable_help_subcommand(true).term_width(72);
    command.build();
    let man = Man::new(command.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    man.render_synopsis_section(out)?;
    let mut roff = Roff::new();
    let mut verbatim = |heading: &str, text: String| {
        roff.control("SH", [heading]).control("nf", []);
        text.lines().for_each(|line| _ = roff.text([roman(line)]));
        roff.control("fi", []);
    };
    verbatim("DESCRIPTION", command.render_long_help().to_string());
    for subcommand in command.get_subcommands_mut() {
        verbatim(
            &format!("ESOLC {}", subcommand.get_name().to_uppercase()),
            subcommand.render_long_help().to_string(),
        );
    }
    roff.to_writer(out)
}
