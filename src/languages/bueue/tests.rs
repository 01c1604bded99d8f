use proptest::prelude::*;

use super::decide::Limits;
use super::search::Searcher;
use super::{LANGUAGE, closure, parse::parse};
use crate::contract::options::{LEAST_MEMORY, Options};
use crate::contract::stop::Stop;
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::evaluate::evaluate;
use crate::driver::language::{Level, Program, Then};
use crate::driver::machine::Machine;
use crate::driver::meter::Meter;
use crate::driver::options::RunOptions;
use crate::driver::verdict::Verdict;
use crate::driver::world::World;
use crate::source::Source;
use crate::testing::differential::{Ending, Trial, check, check_with, interpret};
use crate::testing::setup::Setup;
use crate::testing::verdicts::check_verdict;
use crate::testing::{properties, reaches, shares};

fn integers() -> impl Strategy<Value = String> {
    prop_oneof![
        2 => "[1-9][0-9]{0,7}",
        1 => "[1-9][0-9]{20,60}",
        4 => "1[01]{0,90}2[0011155556678899334]{2,30}",
        3 => "1[01]{0,20}2[015556688]{1,6}[34][0-9]{0,9}",
        1 => "1[01]{0,40}2[0155567889]{20,90}1[34]",
    ]
}

/// Loops that are still running after some laps, on a queue that is short or has only just grown long.
fn loops_on_short_queues() -> impl Strategy<Value = String> {
    let lasts = |integer: &String| {
        let source = Source::new("", integer);
        let integer = parse(&source).unwrap();
        let mut machine = super::Interpreter::new(&integer);
        machine.run(&mut World::silent(Meter::UNLIMITED), 2000, u64::MAX).unwrap();
        machine.state.term_index == 0 && machine.state.queue.len() < 48
    };
    "1[01]{0,45}2([0156789]|5|5|8|3|3|4|7){2,60}14".prop_filter("it must last", lasts)
}

properties! {
    fn every_level_agrees_with_the_interpreter(
        integer in integers(),
        max_output in prop_oneof![0..20u64, 0..3000u64],
        fuel in prop_oneof![0..100u64, 0..5000u64],
        share in shares()
    ) in 200 cases, reaches!(
        run_repeats_at_compile_time, run_is_proved_to_idle, laps_are_unrolled_on_the_back_bit,
        later_term_is_interpreted, short_block_is_repeated_in_bulk,
    ) {
        let options = Options { max_output, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel, share, ..Trial::DEFAULT });
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn generated_integers_print_their_text(text in "(?s).{0,20}") {
        let source = Source::new("", super::generate::generate(&text).unwrap().program);
        let ran = interpret(&parse(&source).unwrap(), &Trial::DEFAULT);
        prop_assert_eq!(ran, (text.into_bytes(), Ending::StillRunning));
    }
}

properties! {
    fn tables_agree_on_long_queues(
        integer in "1[01]{60,900}(2[01155555666788993334]{2,70}(14|[34]|58{17}14|[01]{35}4)){1,2}",
        max_memory in prop_oneof![Just(LEAST_MEMORY), Just(u64::MAX)],
        fuel in 0..3000u64,
        share in shares()
    ) in 80 cases, reaches!(
        offers_back_off, interpreter_offers_a_loop, step_is_too_long_for_a_table,
        table_is_left_within_a_byte,
    ) {
        let options = Options { max_output: 300_000, max_memory, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel, share, steps: 3_000_000, ..Trial::DEFAULT });
    }

    fn tables_agree_on_steps_that_print_or_append_much(
        integer in "1[01]{60,400}2([56]8{0,9}[01]{0,17}9?[34]?){1,3}5[01]{0,15}8{1,9}14",
        max_memory in prop_oneof![Just(LEAST_MEMORY), Just(u64::MAX)]
    ) in 80 cases, reaches!(
        guess_stays_wrong, chunks_wrap_round, code_hands_over_near_the_memory_limit,
        table_hands_over_near_the_memory_limit, queue_runs_in_strands_without_parts,
        queue_runs_in_strands_with_parts,
    ) {
        let options = Options { max_output: 300_000, max_memory, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel: 0, steps: 3_000_000, ..Trial::DEFAULT });
    }

    fn a_loop_that_is_too_long_for_code_or_a_table_agrees(
        start in "1[01]{0,200}",
        part in "[0155556678]{5,60}[55899]{1,3}",
        max_memory in prop_oneof![Just(LEAST_MEMORY), Just(u64::MAX)]
    ) in 80 cases, reaches!(
        output_ring_starts_a_lap, digits_run_in_pairs,
    ) {
        let integer = format!("{start}2{}814", part.repeat(5000 / part.len()));
        let options = Options { max_output: 300_000, max_memory, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, share: 0, steps: 3_000_000, ..Trial::DEFAULT });
    }

    fn copies_for_short_lengths_agree(integer in loops_on_short_queues(), fuel in 0..300u64) in 80 cases, reaches!(
        idle_loop_becomes_a_wait, laps_are_unrolled_on_front_bits, bounds_of_a_length_are_given_up,
        first_loop_is_copied, later_loop_is_copied, copies_run_out,
    ) {
        let options = Options { max_output: 5000, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel, steps: 100_000, ..Trial::DEFAULT });
    }

    /// The front bit is often the back one too, or there is none.
    fn the_runtime_agrees_on_queues_of_a_bit_or_two(
        integer in "1[01]?2([568]|17|07|64|63|7[01]){2,8}8(4|3|174)",
        fuel in 0..20u64,
        share in 0..8u32
    ) in 40 cases, reaches!() {
        let options = Options { max_output: 200, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel, share, steps: 5000, ..Trial::DEFAULT });
    }

    fn tables_agree_on_queues_that_stay_short(
        integer in "1[01]{30,120}2([555568]{1,6}3?){1,4}(07|17|0|7|0110100[01]9)([555568]{1,6}3?){0,3}8714"
    ) in 80 cases, reaches!(
        long_text_bypasses_the_ring, step_is_applied_in_parts, loop_stops_reading,
        short_queue_runs_on_one_tape, loop_must_last_to_get_a_table,
    ) {
        let options = Options { max_output: 20_000, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel: 0, steps: 300_000, ..Trial::DEFAULT });
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(3000))]

    #[test]
    fn a_run_that_is_said_to_be_stuck_stays_in_its_term(integer in integers(), fuel in 0..300u64) {
        let source = Source::new("", integer);
        let integer = parse(&source).unwrap();
        let budget = Budget::new(fuel, WHOLE_SHARE);
        let mut machine = evaluate(super::Interpreter::new(&integer), &budget).machine;
        if !machine.has_halted() && super::proofs::endless_loop(&machine, &budget).is_some() {
            let (term, length, idles) = (machine.state.term_index, machine.state.queue.len(), super::proofs::idles(&machine, &budget));
            for _ in 0..3000 {
                let digit = machine.state.term.digits()[machine.state.at];
                prop_assert!(!idles || (digit < b'8' && machine.state.queue.len() <= length + 32));
                machine.run(&mut World::silent(Meter::UNLIMITED), 1, u64::MAX).unwrap();
            }
            prop_assert_eq!(machine.state.term_index, term);
        }
    }
}

#[test]
fn published_results() {
    for (integer, printed, ending) in [
        ("5", "0", Ending::Halted),
        ("13", "1", Ending::Halted),
        ("0009", "0", Ending::Halted),
        ("27", "", Ending::StillRunning),
        ("11000011694", "C001", Ending::StillRunning),
        ("1100100069011001019011011009011011009011011119", "Hello1110", Ending::StillRunning),
    ] {
        let source = Source::new("", integer);
        assert_eq!(interpret(&parse(&source).unwrap(), &Trial::DEFAULT), (printed.into(), ending));
        check(&LANGUAGE, integer, &Trial::DEFAULT);
    }
}

#[test]
fn every_engine_stops_on_the_digit_that_passes_the_memory_limit() {
    let options = Options { max_memory: LEAST_MEMORY, ..Options::DEFAULT };
    for integer in ["12814", "1250185681514", "12001100110980110011014"] {
        let ending = check(
            &LANGUAGE,
            integer,
            &Trial { options, steps: u64::MAX, fuel: 50_000, ..Trial::DEFAULT },
        );
        assert_eq!(ending, Some(Ending::Stopped(Stop::MemoryLimit(LEAST_MEMORY))), "{integer}");
    }
}

/// So near the memory limit, the table's last batch has no bytes, and the front word has over a chunk.
#[test]
fn a_table_may_copy_less_than_the_front_word() {
    reaches!(copy_ends_within_the_front_word);
    let (queue, zeros) = ("100000000000000000000001001", "0".repeat(61));
    let body = "730836111108110106371340100101065640187010101001100100110010101001010011004";
    let options = Options { max_output: 300_000, max_memory: LEAST_MEMORY, ..Options::DEFAULT };
    let trial = Trial { options, fuel: 2638, steps: 3_000_000, ..Trial::DEFAULT };
    let setups = [Setup { level: Level::O2, ..Setup::PLAIN }];
    let ending = check_with(&setups, &LANGUAGE, &format!("{queue}{zeros}2{body}"), &trial);
    assert_eq!(ending, Some(Ending::Stopped(Stop::MemoryLimit(LEAST_MEMORY))));
}

#[test]
fn digits_past_the_code_budget_run_in_the_runtime() {
    let long_loop = format!("12{}14", "01100101958".repeat(1900));
    let many_terms = "30000000000000000000000000000000000000".to_owned() + &"0".repeat(200);
    for integer in [long_loop, many_terms] {
        let source = Source::new("", &integer);
        let parsed = parse(&source).unwrap();
        let plan = parsed.plan_with(Level::O1, &Budget::default()).unwrap().then;
        assert!(
            matches!(&plan, Then::Run(code) if code.to_string().contains("interpret the rest"))
        );
        let options = Options { max_output: 9000, ..Options::DEFAULT };
        check(&LANGUAGE, &integer, &Trial { options, fuel: 20_500, ..Trial::DEFAULT });
    }
}

#[test]
fn a_loop_on_a_short_queue_goes_from_copy_to_copy() {
    let source = Source::new("", "1011025838514");
    let integer = parse(&source).unwrap();
    let Then::Run(code) = integer.plan_with(Level::O1, &Budget::default()).unwrap().then else {
        panic!("-O1 always has code")
    };
    let listing = code.to_string();
    assert!(
        listing.contains("a copy of `2583`") && listing.contains("a copy of `8514`"),
        "{listing}"
    );
}

#[test]
fn loops_that_come_after_many_others_get_their_tables_late() {
    reaches!(oldest_table_is_dropped);
    let short_loops: String = (0..12).map(|count| format!("2{}5358", "66".repeat(count))).collect();
    let integer = format!("{}0{short_loops}25585636814", "1".repeat(300));
    let options = Options { max_output: 200_000, ..Options::DEFAULT };
    for share in [0, WHOLE_SHARE] {
        let trial = Trial { options, steps: 5_000_000, fuel: 0, share, ..Trial::DEFAULT };
        let ending = check(&LANGUAGE, &integer, &trial);
        assert_eq!(ending, Some(Ending::Stopped(Stop::OutputLimit(200_000))));
    }
}

#[test]
fn loops_of_several_kinds_in_turn_each_find_their_own_table() {
    reaches!(older_table_is_used_again);
    let loops = ["25358", "2858358", "28588358", "2665358", "288588358", "266858358"];
    for kinds in [2, 4, 6] {
        let integer = format!("{}0{}2814", "1".repeat(300), loops[..kinds].concat().repeat(30));
        let options = Options { max_output: 100_000, ..Options::DEFAULT };
        let trial = Trial { options, steps: 5_000_000, fuel: 0, share: 0, ..Trial::DEFAULT };
        assert_eq!(
            check(&LANGUAGE, &integer, &trial),
            Some(Ending::Stopped(Stop::OutputLimit(100_000)))
        );
    }
}

fn decided(integer: &str, steps: u64, plain_steps: u64) -> Verdict {
    check_verdict(&parse(&Source::new("", integer)).unwrap(), steps, plain_steps)
}

#[test]
fn closed_sets_settle_loops_whose_queues_have_a_pattern() {
    for integer in ["3133847", "3305947", "3249671", "143436414", "174704315"] {
        assert_eq!(
            decided(integer, 100_000, 1_000_000),
            Verdict::Endless("closed-queues"),
            "{integer}"
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(1500))]

    #[test]
    fn verdicts_agree_with_long_plain_runs(
        integer in prop_oneof![integers(), "1[01]{0,9}2[0115555667934]{2,9}[34][0-9]{0,3}"],
        steps in prop_oneof![0..100u64, 0..10_000u64],
    ) {
        decided(&integer, steps, 30_000);
    }

    #[test]
    fn a_run_stays_in_a_closed_set_of_any_window(
        bits in "1[01]{0,30}",
        body in "[0115555667934]{1,8}[34]",
        tags in proptest::collection::vec(0..16usize, 31),
    ) {
        let symbols = bits.bytes().zip(tags).map(|(bit, at)| bit & 1 | closure::tag(at));
        let is_closed = |&window| closure::attempt(body.as_bytes(), 0, symbols.clone(), window, 1000).is_closed;
        if closure::WINDOWS.iter().any(is_closed) {
            let source = Source::new("", format!("{bits}2{body}"));
            let integer = parse(&source).unwrap();
            let mut machine = super::Interpreter::new(&integer);
            machine.run(&mut World::silent(Meter::UNLIMITED), 20_000, u64::MAX).unwrap();
            prop_assert_eq!(machine.state.term_index, 0);
        }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(24))]

    #[test]
    fn a_census_finds_what_each_integer_does_alone(
        first in 1..1_000_000_000u64,
        text in "[01]{0,6}|\\x01|1?\\x7f",
        steps in 0..3000u64,
    ) {
        let limits = Limits { steps, memory: u64::MAX };
        let (mut all, mut printing) =
            (Searcher::new(limits, None, None), Searcher::new(limits, None, Some(text.as_bytes())));
        for number in first..first + 400 {
            let source = Source::new("", number.to_string());
            let integer = parse(&source).unwrap();
            prop_assert_eq!(all.examine(number).unwrap().verdict, integer.verdict(&RunOptions::new().max_steps(steps)));
            let trial = Trial { steps, options: Options::DEFAULT, ..Trial::DEFAULT };
            let output = interpret(&integer, &trial).0;
            let mut starts = (0..=output.len()).map(|end| &output[..end]);
            let found = printing.examine(number).map(|found| found.sighting.unwrap().1);
            prop_assert_eq!(found.as_deref(), starts.find(|start| start.ends_with(text.as_bytes())));
        }
    }
}

#[test]
fn snapshots_do_not_copy_a_long_integer() {
    let source = Source::new("", "6".repeat(1 << 20));
    let integer = parse(&source).unwrap();
    let start = super::Interpreter::new(&integer);
    let allocated = allocation_counter::measure(|| {
        assert_eq!(evaluate(start, &Budget::new(20_000, WHOLE_SHARE)).machine.state.at, 20_000);
    });
    assert!(allocated.bytes_total < 1 << 20, "{}", allocated.bytes_total);
}

#[test]
fn a_loop_that_neighbours_share_is_followed_once() {
    reaches!(stuck_loop_is_recalled);
    let mut searcher = Searcher::new(Limits { steps: 1000, memory: u64::MAX }, None, None);
    for number in [1_214_000, 1_214_001] {
        let verdict = searcher.examine(number).unwrap().verdict;
        assert_eq!(verdict, Verdict::Endless("closed-queues"));
    }
}
