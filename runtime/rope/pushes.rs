//! The quotes that a run starts with, from its command line and from standard input.

use alloc::vec::Vec;

use super::text::Pushed;
use crate::contract::options::{
    Extras, MOST_PUSHED_BYTES, Mistake, ONLY_ONCE, Push, TOO_MUCH_PUSHED, Taken,
};
use crate::contract::quotes::{Syntax, UNBALANCED};
use crate::contract::ropes::MOST_NUMERAL;
use crate::contract::stop::FAULT_EXIT_CODE;
use crate::ticker::Drain;
use crate::{exit, sink, start, sys, ticker};

/// Checks a push. Standard input is only noted, and read after all the options, so that `--timeout`
/// covers the wait.
#[inline(always)]
fn check(syntax: Syntax, push: Option<Push>, reads_input: &mut bool) -> Taken {
    match push {
        Some(push) => syntax.check(push),
        None if core::mem::replace(reads_input, true) => Err(ONLY_ONCE),
        None => Ok(()),
    }
}

fn refuse_input(problem: &'static str) -> ! {
    start::refuse(Mistake(b"--push-stdin", problem))
}

/// Hands over all of standard input, a piece at a time.
#[inline(always)]
fn read_input(mut take: impl FnMut(&[u8])) {
    let (mut buffer, mut total) = ([0; 2048], 0);
    while total <= MOST_PUSHED_BYTES {
        match sys::read_input(&mut buffer) {
            Ok(0) => return,
            Ok(count) => {
                take(buffer.get(..count).unwrap_or_default());
                total += count;
            }
            Err(error) => {
                exit::complain_of("read standard input", error);
                sys::exit(FAULT_EXIT_CODE)
            }
        }
    }
    refuse_input(TOO_MUCH_PUSHED)
}

/// Parses the options, and returns the pushed quotes in their brackets, and a note of each.
pub fn start_with(syntax: Syntax, drain: Option<Drain>) -> (Vec<u8>, Vec<Pushed>) {
    let (mut pushes, mut input, mut text) = (Vec::new(), Vec::new(), Vec::new());
    let mut reads_input = false;
    let mut take = |push| check(syntax, push, &mut reads_input).map(|()| pushes.push(push));
    start::start(Extras::Pushes(&mut take), drain);
    if reads_input {
        read_input(|piece| input.extend_from_slice(piece));
        syntax.check(Push::Text(&input)).unwrap_or_else(|problem| refuse_input(problem));
    }
    let notes = pushes.iter().map(|push| {
        let start = text.len() as u32 + 1;
        let value = syntax.spell(push.unwrap_or(Push::Text(&input)), &mut text);
        let value = value.filter(|&value| value < MOST_NUMERAL.into());
        Pushed { start, numeral: value.map_or(0, |value| value as u32 + 1) }
    });
    let notes = notes.collect();
    (text, notes)
}

/// Starts an Underload program that is known never to reach the pushed quotes. It checks them and
/// keeps none, so it needs no allocator.
#[unsafe(no_mangle)]
extern "C" fn esolc_underload_start_known() {
    let (syntax, mut depth) = (Syntax::default(), Some(0));
    let mut reads_input = false;
    start::start(
        Extras::Pushes(&mut |push| check(Syntax::default(), push, &mut reads_input)),
        None,
    );
    if reads_input {
        read_input(|piece| depth = depth.and_then(|depth| syntax.depth_after(depth, piece)));
        if depth != Some(0) {
            refuse_input(UNBALANCED);
        }
    }
}

/// The same for Clementine, which prints those quotes before the others if it halts.
#[unsafe(no_mangle)]
extern "C" fn esolc_clementine_start_known(syntax: u64, halts: u64) {
    let (pushed, _) = start_with(Syntax::from_word(syntax), None);
    if halts != 0 {
        ticker::hold(|| sink::write(&pushed));
    }
}
