//! Shows that the checked runtime catches what the plain one would trust.

use super::differential::Trial;
use super::setup::{Main, Ran, Setup};
use crate::backend::{CHECKED_RUNTIME, Emitter, Import, Target};
use crate::contract::checked::MARK_PREFIX;
use crate::contract::options::{LEAST_MEMORY, Options};
use crate::contract::ropes::{self, Sizes};
use crate::driver::language::Plan;

#[track_caller]
fn is_caught_in(file: &str, main: fn(&mut Emitter)) {
    assert!(!CHECKED_RUNTIME.is_empty(), "ESOLC_CHECKED_RUNTIME was not set");
    let plan = Plan::run(Main(main), None);
    let options = Options { max_memory: LEAST_MEMORY, ..Options::DEFAULT };
    let Ran { message, exit_code, .. } =
        Trial { options, ..Trial::DEFAULT }.execute(&plan, Setup::PLAIN);
    assert!(message.contains(file) && message.contains("a bug in the esolc runtime"), "{message}");
    assert_eq!(exit_code, Some(1));
}

#[test]
#[ignore = "it needs ESOLC_CHECKED_RUNTIME"]
fn an_output_cursor_past_its_buffer() {
    is_caught_in("machine.rs", |e| {
        let input = e.call_for_value(Import::returning("esolc_clockwise_start", 0), &[]);
        let output = e.call_for_value(Import::returning("esolc_clockwise_flush", 0), &[]);
        let (zero, beyond) = (e.int(0), e.add(output, 8 << 17));
        let registers = [zero, input, beyond, zero].map(|value| e.variable(value));
        e.save("esolc_clockwise_registers", &registers);
        let (cells, rows, islands) = (e.table(b";"), e.table(&[0u32, 1]), e.table::<u32>(&[]));
        let arguments = [cells, rows, e.int(1), islands, zero, zero, zero];
        e.exit_through(Import::new("esolc_clockwise_interpret", 7), &arguments);
    });
}

#[test]
#[ignore = "it needs ESOLC_CHECKED_RUNTIME"]
fn a_quote_that_is_no_rope() {
    is_caught_in("collect.rs", |e| {
        let sizes = Sizes { words: 1, ..Sizes::default() }.to_word();
        let record = |rope| [rope, sizes, 0, ropes::record::LEAST_WORDS, 0, 0, 0, 0];
        let records: Vec<u32> = (0..=ropes::WRAP).step_by(8).flat_map(record).collect();
        let (zero, none) = (e.int(0), e.table::<u32>(&[]));
        let (text, records, functions) = (e.table(b")"), e.table(&records), e.table(&[0u64]));
        let arguments = [zero, none, text, none, none, records, none, functions];
        e.call(Import::new("esolc_rope_start", 8), &arguments);
        // So many fill the least memory, which makes the runtime collect.
        let quotes = e.table(&vec![ropes::HALT + 1; 1 << 16]);
        e.exit_through(Import::new("esolc_rope_fill", 3), &[none, quotes, none]);
    });
}

#[test]
fn only_the_checked_runtime_has_marks() {
    let has_marks =
        |object: &[u8]| object.windows(MARK_PREFIX.len()).any(|own| own == MARK_PREFIX.as_bytes());
    assert!(!has_marks(Target::host().unwrap().runtime().unwrap()));
    assert!(has_marks(CHECKED_RUNTIME) || CHECKED_RUNTIME.is_empty());
}
