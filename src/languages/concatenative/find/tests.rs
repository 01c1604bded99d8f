use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use super::super::{CLEMENTINE, UNDERLOAD};
use super::rule::{Commands, nesting};
use super::{Search, plain};
use crate::backend::Role;
use crate::driver::language::Language;
use crate::source::Source;
use crate::testing::differential::{Trial, interpret};
use crate::testing::{reaches, seeded};

const STEPS: u64 = 100;

fn search(
    commands: &Commands,
    rule: &str,
    allowed: &[u8],
    memory: u64,
    most: u32,
) -> Option<String> {
    let mut search = Search::new(commands.clone(), rule, allowed, STEPS, memory).unwrap();
    while search.found.is_none() && search.length <= most {
        search.try_length(Role::Guest, &|| {});
    }
    search.found.map(Result::unwrap)
}

fn shortest(language: &Language, rule: &str) -> String {
    let commands = Commands::of(language).unwrap();
    search(&commands, rule, &commands.chosen(None).unwrap(), 1 << 30, 14).unwrap()
}

/// Whether some program of just this length passes a test, by trying every one.
fn any_program(
    text: &mut Vec<u8>,
    symbols: &[u8],
    left: i32,
    depth: i32,
    test: &impl Fn(&[u8]) -> bool,
) -> bool {
    left == 0 && test(text)
        || symbols.iter().any(|&symbol| {
            let depth = depth + nesting(symbol);
            text.push(symbol);
            let is_found =
                (0..left).contains(&depth) && any_program(text, symbols, left - 1, depth, test);
            text.pop();
            is_found
        })
}

/// Terms with square brackets.
fn terms(symbols: &'static [&'static str], most: usize) -> impl Strategy<Value = String> {
    let item = select(symbols).prop_map(str::to_owned).prop_recursive(2, 6, 3, |item| {
        vec(item, 0..3).prop_map(|items| format!("[{}]", items.concat()))
    });
    vec(item, 0..=most).prop_map(|items| items.concat())
}

/// A language, a definition, the commands, the longest program to try, and a program that may be longer.
fn languages() -> impl Strategy<Value = (bool, String, Vec<u8>, u32, String)> {
    let definitions = || {
        terms(&["p", "q", "p", "q", "f", "[q]"], 3).prop_map(|right| format!("[p][q]f -> {right}"))
    };
    let chosen = |names: &[u8], count| subsequence(names.to_vec(), count);
    prop_oneof![
        (Just(true), definitions(), Just(b"ek".to_vec()), Just(8), terms(&["e", "k", "[]"], 5)),
        (
            Just(true),
            definitions(),
            chosen(b"ekf", 2..=3),
            Just(6),
            terms(&["e", "k", "f", "[]"], 5)
        ),
        (
            Just(false),
            definitions(),
            chosen(b"!*:^a~f", 4..=6),
            Just(5),
            terms(&["!", "*", ":", "^", "a", "~", "f"], 6)
        ),
    ]
}

#[test]
fn the_length_is_that_of_plain_enumeration() {
    reaches!(
        text_is_junk,
        letter_is_lost,
        state_was_reached_sooner,
        state_is_too_large_to_compare,
        search_fills_its_memory
    );
    let lefts = &["[x]", "[y][x]", "[y][x]", "[z][y][x]", "[[y]x][x]", "y[x][]", ""];
    let others = prop::option::weighted(0.2, terms(&["x", "x", "[x]"], 3));
    let memories = prop_oneof![Just(1u64 << 30), 0..40_000u64];
    let lengths = std::cell::RefCell::new(std::collections::BTreeSet::new());
    proptest!(seeded(400), |(language in languages(), left in select(lefts), other in others, memory in memories)| {
        let (is_clementine, definition, allowed, most, example) = language;
        let mut commands = Commands::of(if is_clementine { &CLEMENTINE } else { &UNDERLOAD }).unwrap();
        commands.define(&commands.spell(definition.as_bytes())).unwrap();
        let result = |program: &[u8], steps| plain::rewrite(&commands, &[left.as_bytes(), program].concat(), steps, 1000);
        // The effect is usually that of some program, so that there is one to find.
        let other = other.filter(|_| !left.is_empty()).map(String::into_bytes);
        let Some(right) = other.or_else(|| result(example.as_bytes(), 20)) else { return Ok(()) };
        let rule = commands.spell(&[left.as_bytes(), b" -> ", &right].concat());
        let symbols = [b"[]", &allowed[..]].concat();
        let has_effect = |program: &[u8]| result(program, 20).as_ref() == Some(&right);
        let plain = (0..=most).find(|&length| any_program(&mut vec![], &symbols, length as i32, 0, &has_effect));
        let found = search(&commands, &rule, &allowed, memory, most);
        let length = found.as_ref().map(|own| own.len() as u32);
        prop_assert_eq!(length, plain, "{:?} for {}", found, rule);
        lengths.borrow_mut().insert(length);
    });
    assert!(lengths.into_inner().len() > 7, "the cases have too few different answers");
}

proptest! {
    #![proptest_config(seeded(300))]

    /// So the rules are the language's own.
    #[test]
    fn plain_rewriting_leaves_the_stack_of_the_interpreter(
        text in prop_oneof![terms(&["e", "k", "[]"], 6), terms(&["!", "*", ":", "^", "a", "~"], 8)],
    ) {
        let is_clementine = text.contains(['e', 'k']);
        let language = if is_clementine { &CLEMENTINE } else { &UNDERLOAD };
        let commands = Commands::of(language).unwrap();
        let text = format!("[[]][][[][]][[[]]]{text}");
        let Some(result) = plain::rewrite(&commands, text.as_bytes(), 100, 10_000) else { return Ok(()) };
        let (mut depth, mut quotes, mut is_stuck) = (0, 0, false);
        for &symbol in &result {
            depth += nesting(symbol);
            (quotes, is_stuck) = (quotes + usize::from(depth == 0), is_stuck || depth == 0 && nesting(symbol) == 0);
        }
        // Underload prints its stack by wrapping each quote and joining them, from the top.
        let ending = if is_clementine { String::new() } else { format!("(){}S", "~a~*".repeat(quotes)) };
        let source = Source::new("", commands.spell(text.as_bytes()) + &ending);
        let output = interpret(&*(language.parse)(&source).unwrap(), &Trial::DEFAULT).0;
        let expected = if is_stuck { String::new() } else { commands.spell(&result) };
        prop_assert_eq!(output.trim_ascii_end(), expected.as_bytes());
    }
}

#[test]
fn the_known_lengths_are_found() {
    for (language, rule, length) in [
        (&CLEMENTINE, "[x] -> [x][x]", 11),
        (&CLEMENTINE, "[x] -> [[x]]", 9),
        (&CLEMENTINE, "[x] -> x", 10),
        (&CLEMENTINE, "[y][x] -> [x][y]", 14),
        (&CLEMENTINE, "[y][x] -> [yx]", 14),
        (&UNDERLOAD, "(z)(y)(x) -> (x)(y)(z)", 8),
    ] {
        assert_eq!(shortest(language, rule).len(), length, "{rule}");
    }
}

#[test]
fn a_right_side_may_have_commands_and_be_longer_than_a_word_has_bits() {
    assert_eq!(shortest(&UNDERLOAD, "(x) -> (x(~)!)"), "((~)!)*");
    assert_eq!(shortest(&UNDERLOAD, "(x) -> x~(x)"), ":(~)*~a*^");
    assert_eq!(shortest(&UNDERLOAD, "(x) -> (x)(x)*"), ":*");
    let (commands, long) =
        (Commands::of(&UNDERLOAD).unwrap(), format!("(x) -> ({})", "(x)".repeat(32)));
    assert_eq!(search(&commands, &long, b"*:a", 1 << 30, 11).unwrap(), "a:*:*:*:*:*");
}

#[test]
fn a_vast_text_of_empty_holes_is_never_walked() {
    let mut commands = Commands::of(&UNDERLOAD).unwrap();
    commands.define(&format!("(p)f -> ({})", "p".repeat(1000))).unwrap();
    assert_eq!(search(&commands, "(x)(y) -> (y)(x)", b"f^", 1 << 30, 10), None);
}
