//! The memoising engine and the census, against the plain machine.

use proptest::collection::vec;
use proptest::prelude::*;

use super::decide::Fate;
use super::interpret::State;
use super::search::{Numbered, Orbits, Question};
use super::{Bits, LANGUAGE, parse};
use crate::backend::Role;
use crate::clue_engine::{Engine, Full, Summary};
use crate::contract::gate::Gate;
use crate::contract::options::{DEFAULT_MEMORY, LEAST_MEMORY, parse_count};
use crate::driver::budget::Budget;
use crate::driver::language::Program;
use crate::driver::verdict::{Verdict, VerdictKind};
use crate::numbers::log_scale;
use crate::numbers::natural::{self, Natural};
use crate::source::Source;
use crate::testing::setup::{Ran, Setup};
use crate::testing::verdicts::check_verdict;
use crate::testing::{properties, reaches};

fn bits(text: &str) -> Bits {
    parse(&Source::new("", text)).unwrap()
}

fn count(text: &str) -> Natural {
    parse_count(text.as_bytes()).unwrap().into()
}

fn engine(program: &Bits, max_memory: u64) -> Engine {
    program.engine(max_memory).unwrap()
}

fn memoised(program: &Bits, cycles: Option<&Natural>) -> Summary {
    let mut engine = engine(program, DEFAULT_MEMORY);
    engine.run(cycles, |_| {}).unwrap();
    engine.into_summary()
}

fn plain(program: &Bits, cycles: u64) -> Summary {
    let mut state = State::new(program);
    while !state.string.is_empty() && state.cycle < cycles {
        state.step();
    }
    state.summary()
}

#[test]
fn keymakers_halting_cycles() {
    for (program, cycle) in [
        ("101111101", 557),
        ("0100010111", 572),
        ("1011111010", 558),
        ("1101000100", 568),
        ("01000100000", 573),
        ("10111110100", 559),
        ("11011011010", 609),
        ("010001001000", 574),
        ("101101111101", 554),
        ("101111101000", 560),
        ("101111101001", 560),
        ("110100001000", 570),
        ("1101101101001", 613),
        ("0100011011111", 289),
        ("0110110010100", 283),
        ("1111010111001", 137),
        ("0110100101101", 69),
        ("000000010000", 12),
        ("010001011011", 574),
    ] {
        let expected = format!("halted cycle={cycle}");
        assert_eq!(memoised(&bits(program), None).to_string(), expected, "{program}");
        assert_eq!(plain(&bits(program), u64::MAX).to_string(), expected, "{program}");
    }
}

#[test]
fn far_cycles_match_an_independent_implementation() {
    let at = |cycles| memoised(&bits("110"), Some(&count(cycles)));
    assert_eq!(
        at("1e9").to_string(),
        "running cycle=1000000000 length=192983761 pointer=11178266 ones=116407400"
    );
    assert_eq!(
        at("1e18").to_string(),
        "running cycle=1000000000000000000 length=473978127019750351 pointer=448817398812235369 ones=322884883068743263"
    );
    assert_eq!(at("1e30").length.to_string(), "274106137153902109159233338291");
}

#[test]
fn a_periodic_program_reaches_any_cycle() {
    let program = bits("111001001100");
    for cycles in 0..400 {
        assert_eq!(memoised(&program, Some(&Natural::new(&[cycles]))), plain(&program, cycles));
    }
    // The period is 14, and 10^100 leaves 4 on division by that, as 144 does.
    let cycle = count("1e100");
    assert_eq!(memoised(&program, Some(&cycle)), Summary { cycle, ..plain(&program, 144) });
}

#[test]
fn the_memory_limit_leaves_a_true_state() {
    reaches!(sweep_is_tried_again_after_a_collection);
    let mut engine = engine(&bits("110"), LEAST_MEMORY);
    assert_eq!(engine.run(None, |_| {}), Err(Full::Limit));
    let reached = engine.into_summary();
    assert_eq!(reached, memoised(&bits("110"), Some(&reached.cycle)));
}

#[test]
fn collections_keep_lengths_of_many_limbs() {
    let (program, cycles) = (bits("111"), count("1e22"));
    let mut collected = engine(&program, DEFAULT_MEMORY);
    collected.run(Some(&cycles), Engine::collect).unwrap();
    assert_eq!(collected.into_summary(), memoised(&program, Some(&cycles)));
}

#[test]
fn the_census_has_the_verdict_of_each_program_under_every_gate() {
    for (gate, cycles) in (0..16).flat_map(|gate| [(gate, 0), (gate, 7), (gate, 557), (gate, 6000)])
    {
        let (gate, last) = (Gate(gate), Natural::new(&[cycles]));
        let search = |wanted| {
            let question = Question {
                cycles: &last,
                gate,
                wanted,
                max_memory: DEFAULT_MEMORY,
                is_ours: &|_| true,
            };
            let programs = 1..Numbered::after_all_of(if gate == Gate::NAND { 10 } else { 6 }).0;
            let (fates, _) = Orbits::default().search(&question, programs, Role::Guest, &|_| {});
            let verdict = |fate: Fate| fate.verdict.map(|cycle| natural::saturated(&cycle));
            fates
                .into_iter()
                .map(|(program, fate)| (program.to_string(), verdict(fate)))
                .collect::<Vec<_>>()
        };
        let mut all = search(None);
        for (program, verdict) in &all {
            let program = Bits { gate, ..bits(program) };
            let alone = check_verdict(&program, cycles, 7000);
            // Either may find a proof that lies past the last cycle.
            if *verdict != alone {
                assert!([verdict, &alone].contains(&&Verdict::Undecided(cycles)) && cycles < 6000);
                let proved = check_verdict(&program, 6000, 7000);
                assert!(
                    proved.kind() != VerdictKind::Halts && [verdict, &alone].contains(&&proved)
                );
            }
        }
        all.retain(|(_, verdict)| verdict.kind() == VerdictKind::Halts);
        assert_eq!(search(Some(VerdictKind::Halts)), all, "{gate:?} for {cycles} cycles");
    }
}

fn programs() -> impl Strategy<Value = Bits> {
    let lengths = prop_oneof![0..4usize, 0..20usize, 0..200usize, 0..5000usize];
    let strings = (lengths, 0.0..=1.0)
        .prop_flat_map(|(length, density)| vec(proptest::bool::weighted(density), length));
    let gates = prop_oneof![Just(Gate::NAND), (0..16u8).prop_map(Gate)];
    (strings, gates).prop_map(|(string, gate)| Bits { string, gate })
}

proptest! {
    #![proptest_config(crate::testing::seeded(1500))]

    #[test]
    fn the_engine_is_the_plain_machine(
        program in programs(),
        stops in vec(prop_oneof![0..10u64, 0..1000u64, 0..50_000u64], 1..3),
        collects: bool,
    ) {
        let mut engine = engine(&program, DEFAULT_MEMORY);
        for &stop in &stops {
            engine.run(Some(&Natural::new(&[stop])), |engine| if collects { engine.collect() }).unwrap();
        }
        prop_assert_eq!(engine.into_summary(), plain(&program, stops.into_iter().max().unwrap()));
    }
}

properties! {
    fn executables_list_and_summarise_what_the_plain_machine_does(program in programs(), listed in 0..400u64, far in 0..200_000u64) in 40 cases, reaches!(
        operands_come_from_the_front, store_is_collected_as_it_grows, line_moves_for_headroom,
    ) {
        let (mut state, mut lines) = (State::new(&program), Vec::new());
        while !state.string.is_empty() && state.cycle < listed {
            lines.extend(state.string.iter().chain(b"\n"));
            state.step();
        }
        let halt = state.string.is_empty().then(|| format!("halted cycle={}\n", state.cycle));
        let listing = Ran { output: lines, message: halt.unwrap_or_default(), exit_code: Some(0) };
        let summary = format!("{}\n", plain(&program, far)).into_bytes();
        let summary = Ran { output: summary, message: String::new(), exit_code: Some(0) };
        for setup in Setup::all_for(&LANGUAGE, &program.to_string()) {
            let plan = program.plan_with(setup.level, &Budget::new(1000, 0)).unwrap();
            prop_assert!(setup.execute(&plan, &[listed.to_string()], &[]) == listing, "with {:?}", setup);
            let arguments = ["--summary".to_owned(), far.to_string()];
            prop_assert_eq!(&setup.execute(&plan, &arguments, &[]), &summary, "with {:?}", setup);
        }
    }
}

fn sampled(engine: &mut Engine, cycle: &Natural, collects: bool) -> Summary {
    loop {
        if collects {
            engine.collect();
        }
        if let Some(glimpse) = engine.approach(cycle).unwrap() {
            return engine.summarise(glimpse).unwrap();
        }
    }
}

#[test]
fn a_periodic_run_is_skipped_for_every_sample() {
    reaches!(periods_are_skipped);
    let program = bits("111001001100");
    let mut engine = engine(&program, DEFAULT_MEMORY);
    for cycle in log_scale::samples(&count("1e100"), 1000) {
        let glimpse = (0..100).find_map(|_| engine.approach(&cycle).unwrap());
        let glimpse = glimpse.expect("a few sweeps reach it");
        assert_eq!(engine.summarise(glimpse).unwrap(), memoised(&program, Some(&cycle)));
    }
}

#[test]
fn samples_count_ones_of_many_limbs() {
    reaches!(node_is_swept_whole);
    for collects in [false, true] {
        let (program, last) = (bits("111"), count("1e24"));
        let mut engine = engine(&program, DEFAULT_MEMORY);
        for cycle in log_scale::samples(&last, 7) {
            assert_eq!(sampled(&mut engine, &cycle, collects), memoised(&program, Some(&cycle)));
        }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn samples_are_the_states_of_the_plain_machine(
        program in programs(),
        last in 0..20_000u64,
        samples in 1..12u32,
        collects: bool,
    ) {
        let mut engine = engine(&program, DEFAULT_MEMORY);
        for cycle in log_scale::samples(&Natural::new(&[last]), samples) {
            prop_assert_eq!(sampled(&mut engine, &cycle, collects), plain(&program, natural::saturated(&cycle)));
        }
    }

    #[test]
    fn verdicts_agree_with_long_plain_runs(program in programs(), steps in prop_oneof![0..100u64, 0..20_000u64]) {
        check_verdict(&program, steps, 40_000);
    }
}
