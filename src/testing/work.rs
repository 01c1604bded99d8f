//! Checks that the compiler's work keeps in proportion to the source, in every language.
//!
//! What blows up is a short phrase that is repeated: each `:*` doubles a quote, and each `!-` adds a
//! path. So the programs here are a few phrases, each repeated up to some hundreds of times.

use proptest::collection::vec;
use proptest::prelude::*;

use crate::backend::{Role, Target};
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Level, Then};
use crate::languages::Language;
use crate::source::Source;
use proptest::sample::select;

/// The most work, for any program and for each byte of its source. The run at compile time has a
/// budget of its own, which is kept small here.
const MOST_WORK: u64 = 16 << 20;
const MOST_WORK_PER_BYTE: u64 = 400;
const FUEL: u64 = 20_000;
const LEVELS: [Level; 3] = [Level::O0, Level::O1, Level::O2];

/// The same for what the compiler cannot misreport: the most memory that it holds, and the size of its
/// object. With this share of the budgets, a source of kilobytes is a large one.
const SMALL_SHARE: u32 = WHOLE_SHARE / 256;
const MOST_HELD: u64 = 16 << 20;
const MOST_HELD_PER_BYTE: u64 = 100;
/// The limit on a grid's paths has no share, so a dense grid of this size has all of them.
const MOST_HELD_PER_CELL: u64 = 600;
const MOST_OUTPUT: u64 = 96 << 10;
const MOST_OUTPUT_PER_BYTE: u64 = 4;

fn repeated(phrase: &'static str, most: usize) -> impl Strategy<Value = String> {
    let count = prop_oneof![3 => 1..3usize, 2 => 30..70usize, 1 => most / 4..most];
    let run = (phrase, count).prop_map(|(phrase, count)| phrase.repeat(count));
    vec(run, 1..6).prop_map(|runs| runs.concat())
}

/// A language, and a program in it.
fn programs(most_repeats: usize) -> impl Strategy<Value = (Language, String)> {
    let repeated = |phrase| repeated(phrase, most_repeats);
    let underload = || repeated(r"([~:!*a^S]|:\*|\([~:!*a^S]{0,3}\)){1,4}");
    let clementine = repeated(r"([ek]|\[[ek]{0,2}\]){1,4}");
    let rows = vec(repeated(r"[ .;+S?!R-]{1,5}"), 1..12).prop_map(|rows| rows.join("\n"));
    prop_oneof![
        (r"(\(\)~!|\(x\)|\(:\^\)){1,3}", underload(), r"S?\^?")
            .prop_map(|(start, body, end)| (Language::Underload, start + &body + &end)),
        underload().prop_map(|body| (Language::Underload, format!("(a)(~)({body}:^):^"))),
        clementine.prop_map(|body| (Language::Clementine, format!("[e][k]{body}"))),
        rows.prop_map(|grid| (Language::Clockwise, grid)),
        repeated(r"[.;+S!-]{1,5}").prop_map(|lap| (
            Language::Clockwise,
            format!(" ?{lap}R\n R{}R\n", "!".repeat(lap.len()))
        )),
        repeated("[0-9]{1,6}").prop_map(|digits| (Language::Bueue, format!("1{digits}"))),
        repeated("[01]{1,6}").prop_map(|bits| (Language::Clue, bits)),
    ]
}

/// Plans the program at each level, and returns the most work that any took.
fn work(language: Language, text: &str) -> u64 {
    let source = Source::new("", text);
    let program = (language.definition().parse)(&source).unwrap();
    let work_at = |level| {
        let budget = Budget::new(FUEL, WHOLE_SHARE);
        // The listing is as large as the code, and so stands for the work of lowering.
        let code = match program.plan_with(level, &budget).unwrap().then {
            Then::Run(code) => code.to_string().len() as u64,
            _ => 0,
        };
        budget.spent() + code
    };
    LEVELS.map(work_at).into_iter().max().unwrap()
}

fn check_memory_and_output(language: Language, text: &str, level: Level) {
    let (source, target, mut output) = (Source::new("", text), Target::host().unwrap(), 0);
    let allocated = allocation_counter::measure(|| {
        let program = (language.definition().parse)(&source).unwrap();
        let plan = program.plan_with(level, &Budget::new(FUEL, SMALL_SHARE)).unwrap();
        output = compile(&plan, level.settings(&target, Role::Guest), Emit::Object).unwrap().len();
    });
    let (held, bytes) = (allocated.bytes_max, text.len() as u64);
    let per_byte =
        if language == Language::Clockwise { MOST_HELD_PER_CELL } else { MOST_HELD_PER_BYTE };
    assert!(held <= MOST_HELD + per_byte * bytes, "{held} bytes held for {bytes}");
    assert!(output as u64 <= MOST_OUTPUT + MOST_OUTPUT_PER_BYTE * bytes, "{output} for {bytes}");
}

proptest! {
    #![proptest_config(super::seeded(300))]

    #[test]
    fn work_is_in_proportion_to_the_source((language, text) in programs(900)) {
        let (work, most) = (work(language, &text), MOST_WORK + MOST_WORK_PER_BYTE * text.len() as u64);
        prop_assert!(work <= most, "{work} for {} bytes", text.len());
    }
}

proptest! {
    #![proptest_config(super::seeded(500))]

    #[test]
    fn memory_and_output_are_in_proportion_to_the_source(
        (language, text) in programs(20_000),
        level in select(&LEVELS),
    ) {
        check_memory_and_output(language, &text, level);
    }
}

#[test]
fn one_segment_cannot_make_a_shape_for_each_command() {
    for command in ["a", ":*", "(y)*"] {
        let text = format!("~(x){}:S^", command.repeat(50_000));
        for level in LEVELS {
            check_memory_and_output(Language::Underload, &text, level);
        }
    }
}

#[test]
fn a_value_that_is_used_twice_is_worked_out_once() {
    let work = work(Language::Underload, &format!("()~!{}S", ":*".repeat(40)));
    assert!(work < 1 << 20, "{work}");
}
