//! Versions of one program, on one input and under one bound.

use std::time::Duration;

use super::{Bound, Choice, Entrant, Observed, Reason, Report, Trial};
use crate::diagnostic::Diagnostic;
use crate::tools::difference;

/// Long enough to print what is known already.
const IDLE_TIME: Duration = Duration::from_millis(500);

/// How the output of a version compares with that of the first.
pub(crate) struct Sameness {
    pub(crate) is_same: bool,
    /// Where they differ, if that is near enough to the start.
    pub(crate) offset: Option<usize>,
    pub(crate) seen: Observed,
}

/// The least of some bounds, and its reason.
fn least(choices: impl Iterator<Item = Choice>) -> Choice {
    let bounds = choices.filter_map(|Choice(bound, reason)| Some((bound?, reason)));
    let least = bounds.reduce(|(first, reason), (second, other)| {
        let cycles = first.cycles.into_iter().chain(second.cycles).min();
        let reason = if second.output < first.output { other } else { reason.or(other) };
        (Bound { output: first.output.min(second.output), cycles }, reason)
    });
    least.map_or(Choice(None, None), |(bound, reason)| Choice(Some(bound), reason))
}

/// `run` takes the index of a version too.
pub(crate) fn compare<E: From<Diagnostic>>(
    versions: &[&Entrant],
    run: &mut dyn FnMut(usize, Trial) -> Result<Observed, E>,
) -> Result<Vec<(Report, Sameness)>, E> {
    let choices = versions
        .iter()
        .enumerate()
        .map(|(index, own)| own.choose_bound(&mut |trial| run(index, trial)));
    let choices: Vec<_> = choices.collect::<Result<_, _>>()?;
    let for_times = least(choices.iter().copied());
    // A version that falls silent bounds the times, but must not hide what the others go on to print.
    let printing =
        choices.iter().copied().filter(|own| matches!(own.1, None | Some(Reason::GoesOn)));
    let bound = least(printing).0.unwrap_or(versions[0].whole());

    let mut results: Vec<(Report, Sameness)> = Vec::new();
    for (index, (version, own)) in versions.iter().zip(choices).enumerate() {
        let timeout = if own.1 == Some(Reason::Idles) { IDLE_TIME } else { version.patience() };
        let seen = run(index, Trial { is_compiled: true, is_timed: false, bound, timeout })?;
        let first = &results.first().map_or(&seen, |own| &own.1.seen).printed;
        let (is_same, offset) =
            (seen.printed.is_same(first), difference::first(&seen.printed.start, &first.start));
        let choice = if own.0.is_some() { for_times } else { own };
        results.push((
            version.race(choice, &mut |trial| run(index, trial))?,
            Sameness { is_same, offset, seen },
        ));
    }
    Ok(results)
}
