//! Shows that the checked runtime catches what the plain one would trust.

use super::differential::{Main, Trial, execute};
use super::runners::skip;
use crate::backend::{CHECKED_RUNTIME, Emitter, Import};
use crate::contract::options::{LEAST_MEMORY, Options};
use crate::contract::ropes::{self, Sizes};
use crate::driver::language::{Level, Plan};

#[track_caller]
fn is_caught_in(file: &str, main: fn(&mut Emitter)) {
    if CHECKED_RUNTIME.is_empty() {
        return skip("the checked runtime (set ESOLC_CHECKED_RUNTIME)");
    }
    let plan = Plan::run(Main(main), None);
    let options = Options { max_memory: LEAST_MEMORY, ..Options::DEFAULT };
    let (_, message, exit_code) =
        execute(&plan, Level::O0, None, &Trial { options, ..Trial::DEFAULT });
    assert!(message.contains(file) && message.contains("a bug in the esolc runtime"), "{message}");
    assert_eq!(exit_code, Some(1));
}

#[test]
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
