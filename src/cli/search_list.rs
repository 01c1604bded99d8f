//! Prints the list of a search, so that an interruption leaves whole lines and says where to go on from.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::failure::{Failure, Outcome};
use super::report::say;
use super::verdicts::{as_json, detail};
use crate::api::{Census, CensusEntry, Verdict, latin1};
use crate::host::farewell;
use crate::host::streams::Stream;

/// A pipe takes this much whole or not at all, so even a reader that is stuck gets only whole lines.
const PIECE_BYTES: usize = 4096;

pub(super) struct List {
    pub(super) bar: ProgressBar,
    is_json: bool,
    examined: u64,
    listed: u64,
    unfinished: u64,
    remark: Option<String>,
}

impl List {
    /// For so many programs, if that is known.
    pub(super) fn new(size: Option<u64>, is_json: bool) -> Self {
        let template = match size {
            Some(_) => "{wide_bar} {human_pos}/{human_len} programs, {elapsed}",
            None => "{human_pos} programs, {elapsed}",
        };
        let bar = ProgressBar::new(size.unwrap_or(0))
            .with_style(ProgressStyle::with_template(template).expect("the template is valid"))
            .with_finish(ProgressFinish::AndClear);
        Self { bar, is_json, examined: 0, listed: 0, unfinished: 0, remark: None }
    }

    /// Lists a census. `after` is where the search goes on when that is done, if it does.
    pub(super) fn add(&mut self, mut census: Census, after: Option<u64>) -> Outcome {
        let Self { bar, is_json, listed, unfinished, .. } = self;
        let start = if bar.is_hidden() { "" } else { "\n" };
        // `next` is the first program whose line, if it has one, is not among those sent so far.
        let send = |lines: &str, next: Option<String>| {
            let words = next.or(after.map(|line| line.to_string())).map(|next| {
                let next = shlex::try_quote(&next).unwrap_or_default();
                format!("{start}interrupted: to go on, search again with --from {next}\n")
            });
            farewell::change_after(words.unwrap_or_default(), || {
                Stream::Output.send(lines.as_bytes())
            })
            .map_err(|error| Failure::of_output(&error))
        };
        send("", census.next_program())?;
        while let Some(batch) = census.next_in_parallel(|settled| bar.inc(settled)) {
            bar.suspend(|| {
                let mut lines = String::new();
                for entry in &batch {
                    if let Some(why) = &entry.cut_short {
                        let (cycle, program) = (detail(entry.verdict()).1, entry.program());
                        say(&format!("error: {why} at cycle {cycle} of {program}"));
                        *unfinished += 1;
                    }
                    let Some(line) = census.wants(entry).then(|| line(entry, *is_json)) else {
                        continue;
                    };
                    if lines.len() + line.len() > PIECE_BYTES {
                        let next = entry.line.map_or(entry.program().into(), |own| own.to_string());
                        send(&std::mem::take(&mut lines), Some(next))?;
                    }
                    lines += &line;
                    *listed += 1;
                }
                send(&lines, census.next_program())
            })?;
        }
        (self.examined, self.remark) = (self.examined + census.examined, census.remark());
        Ok(())
    }

    pub(super) fn finish(self) -> Outcome {
        let Self { bar, examined: programs, listed, unfinished, remark, .. } = self;
        if !bar.is_hidden() {
            bar.finish_and_clear();
            let remark = remark.map(|remark| format!("; {remark}")).unwrap_or_default();
            say(&format!("{listed} of {programs} programs are listed{remark}"));
        }
        if unfinished > 0 {
            return Err(Failure::of_limit(format!(
                "{unfinished} of {programs} programs could not be finished, so the list may lack them"
            )));
        }
        Ok(())
    }
}

fn line(entry: &CensusEntry, is_json: bool) -> String {
    let (program, verdict) = (entry.program(), entry.verdict());
    if is_json {
        let mut object = as_json("program", program, verdict);
        if let Some((step, output)) = entry.sighting() {
            (object["found_at"], object["printed"]) =
                (step.to_string().into(), latin1(output).into());
        }
        return format!("{object}\n");
    }
    match (verdict, entry.sighting()) {
        (Verdict::Halts { steps, output: Some(output) }, _) => {
            format!("{program}\t{steps}\t{}\n", output.escape_ascii())
        }
        (_, Some((step, output))) => format!("{program}\t{step}\t{}\n", output.escape_ascii()),
        _ => format!("{program}\t{}\n", detail(verdict).1),
    }
}
