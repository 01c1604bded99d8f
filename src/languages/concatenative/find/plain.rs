//! Plain rewriting, which shares nothing with the search but the rules, and so can check its results.

use super::rule::{CLOSE, Commands, nesting};

/// Rewrites the leftmost command that is outside all quotes and has enough of them before it, until there
/// is none. It gives up after so many rewrites, or at a term of over so many characters.
pub(super) fn rewrite(
    commands: &Commands,
    term: &[u8],
    steps: u64,
    size: usize,
) -> Option<Vec<u8>> {
    let mut term = term.to_vec();
    for _ in 0..=steps {
        match rewrite_once(commands, &term) {
            None => return Some(term),
            Some(next) => term = Some(next).filter(|next| next.len() <= size)?,
        }
    }
    None
}

fn rewrite_once(commands: &Commands, term: &[u8]) -> Option<Vec<u8>> {
    // Where each of the quotes just before this symbol starts and ends.
    let (mut quotes, mut start, mut depth) = (Vec::new(), 0, 0);
    for (at, &symbol) in term.iter().enumerate() {
        start = if depth == 0 { at } else { start };
        depth += nesting(symbol);
        match commands.named(symbol) {
            _ if depth > 0 => {}
            _ if symbol == CLOSE => quotes.push((start, at)),
            Some(command) if quotes.len() >= command.letters.len() => {
                let taken = &quotes[quotes.len() - command.letters.len()..];
                let mut next = term[..taken.first().map_or(at, |first| first.0)].to_vec();
                for symbol in &command.result {
                    match command.letters.iter().zip(taken).find(|own| own.0 == symbol) {
                        Some((_, &(start, end))) => next.extend(&term[start + 1..end]),
                        None => next.push(*symbol),
                    }
                }
                next.extend(&term[at + 1..]);
                return Some(next);
            }
            _ => quotes.clear(),
        }
    }
    None
}
