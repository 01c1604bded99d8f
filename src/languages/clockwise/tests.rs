use proptest::collection::vec;
use proptest::prelude::*;

use super::grid::Grid;
use super::interpret::State;
use super::{LANGUAGE, discover, proofs};
use crate::contract::options::{LEAST_MEMORY, Options};
use crate::contract::stop::Stop;
use crate::driver::budget::{Budget, WHOLE_SHARE};
use crate::driver::language::{Level, Plan, Program, Then};
use crate::driver::machine::Machine;
use crate::driver::meter::Meter;
use crate::driver::verdict::Verdict;
use crate::driver::world::{Input, Silence, World};
use crate::source::{Colour, Source};
use crate::testing::differential::{Ending, Trial, check, check_with, interpret};
use crate::testing::setup::{Ran, Setup, runner};
use crate::testing::verdicts::check_verdict;
use crate::testing::{properties, reaches, shares};

/// A loop that is entered with zero, and goes round for as long as `body` leaves anything else.
fn ring(body: &str) -> String {
    format!(" ?{body}R\n R{}R\n", " ".repeat(body.len()))
}

/// Lays rows of `width` cells inside a wall of turns, which keeps most runs on the grid.
fn walled(cells: &str, width: usize) -> String {
    let rows =
        cells.as_bytes().chunks_exact(width).map(|row| format!("R{}R\n", row.escape_ascii()));
    format!("  {}\n{}{}\n", "R".repeat(width), rows.collect::<String>(), "R".repeat(width + 2))
}

/// Reads a number, counts it down along a chain of tests, and runs the arm under the one that finds
/// zero. Each arm then leaves the grid from a place of its own.
fn chain(steps: &[String], arms: &[String]) -> String {
    let mut rows = vec![".+.+.+.+.+.".to_owned(); 1];
    rows.resize(10, " ".repeat(rows[0].len()));
    for (step, arm) in steps.iter().zip(arms) {
        rows[0] += &format!("!{step}");
        for (row, cell) in rows[1..].iter_mut().zip(format!("{arm:9}").chars()) {
            *row += &format!("{cell}{}", " ".repeat(step.len()));
        }
    }
    rows.join("\n")
}

fn optimised(text: &str) -> String {
    let source = Source::new("", text);
    let grid = Grid::new(&source);
    let Then::Run(code) = grid.plan_with(Level::O1, &Budget::default()).unwrap().then else {
        panic!("-O1 always has code")
    };
    code.to_string()
}

fn grids() -> impl Strategy<Value = String> {
    let cells = |count: usize| vec(proptest::sample::select(&b"    ...;;;SS++--??!!R"[..]), count);
    let maze = move |width: usize, height: usize| {
        cells(width * height).prop_map(move |cells| walled(str::from_utf8(&cells).unwrap(), width))
    };
    prop_oneof![
        6 => (2..14usize, 2..9usize).prop_flat_map(move |(width, height)| maze(width, height)),
        1 => maze(36, 24),
        1 => "[ .;S+?!R\n-]{0,40}",
        2 => "[.;+-]{1,12}(S\\+|\\+\\+|--|)".prop_map(|body| ring(&body)),
        1 => "[.;;+S-]{100,300}S-".prop_map(|body| ring(&body)),
        1 => "-{0,30}!\\+{0,40}!?-{0,9}".prop_map(|body| ring(&body)),
        1 => (vec("-{1,2}|\\+| ", 14), vec("[+-]{0,2};{7}", 14)).prop_map(|(steps, arms)| chain(&steps, &arms)),
    ]
}

/// Rings that read, and that either clear the accumulator or drive it away from zero.
fn long_rings() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => "[.;.;+S-]{0,60}\\.[;+-]{0,4}S\\+",
        2 => "\\+{6}([.;]|\\+\\.|;\\+;|\\+\\+!){1,20}\\.",
        3 => "(\\.;|\\.;|\\.;|\\.[+S];|\\.\\.;;|;\\.){1,9}S\\+",
        1 => "\\.{1,300};{1,9}S-",
        1 => "-{4}\\.;{1,90}",
    ]
    .prop_map(|body| ring(&body))
}

fn inputs() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        1 => vec(0..128u8, 0..3),
        4 => vec(0..128u8, 1..400),
        2 => (vec(0..128u8, 0..90), 128..=255u8).prop_map(|(good, bad)| [good, vec![bad, 0]].concat()),
    ]
}

properties! {
    fn every_level_agrees_with_the_interpreter(
        grid in grids(),
        input in inputs(),
        max_output in prop_oneof![0..20u64, 0..6000u64],
        fuel in prop_oneof![0..100u64, 0..20_000u64],
        share in shares(),
        input_once in proptest::bool::weighted(0.3)
    ) in 400 cases, reaches!(
        run_faults_at_compile_time, edge_leads_to_another_function, loop_becomes_an_island,
        switch_is_a_product, switch_is_a_table, grid_is_past_the_code_budget,
        equal_blocks_are_shared, silent_blocks_become_a_wait, count_is_solved, count_never_ends,
        count_is_solved_from_its_middle, endless_ring_is_unrolled, ring_is_unrolled_far_from_zero,
        long_block_is_split, table_is_entered_by_value, table_is_entered_with_any_value,
        jump_is_skipped, range_decides_a_branch, tests_become_a_switch,
        output_is_unpacked_without_vectors, input_is_packed_without_vectors,
        output_before_a_missing_bit_is_sent, engine_waits_for_input, engine_returns_to_an_island,
        ring_runs_as_a_shuffle, ring_finishes_a_byte_first,
    ) {
        let options = Options { max_output, input_once, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 400_000, fuel, share, pushed: &[] });
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn the_pointer_stays_on_the_routes(grid in grids(), input in vec(0..128u8, 1..50)) {
        let io = &mut World { input: Input::of(input), meter: Meter::UNLIMITED, sink: Silence };
        let source = Source::new("", grid);
        let grid = Grid::new(&source);
        let stops: Vec<_> = proofs::routes(&grid).unwrap().flat_map(|route| route.stops).collect();
        let mut machine = super::Interpreter::new(&grid);
        for _ in 0..2000 {
            let pointer = machine.state.pointer;
            prop_assert!(grid.cell(pointer) == b' ' || stops.contains(&pointer), "{pointer:?}");
            if machine.run(io, 1, u64::MAX).is_err() || machine.has_halted() {
                break;
            }
        }
    }

    #[test]
    fn generated_grids_print_their_text(text in "[\\x00-\\x7F]{0,40}") {
        let source = Source::new("", super::generate::generate(&text).unwrap().program);
        prop_assert_eq!(interpret(&Grid::new(&source), &Trial::DEFAULT), (text.into_bytes(), Ending::Halted));
    }
}

properties! {
    fn the_runtime_takes_over_from_any_place(grid in prop_oneof![grids(), long_rings()], input in inputs(), fuel in 0..150u64, share in 0..400u32, input_once: bool) in 60 cases, reaches!() {
        let options = Options { max_output: 40_000, input_once, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 2_000_000, fuel, share, pushed: &[] });
    }

    fn the_kernels_agree_over_long_runs(grid in prop_oneof![grids(), long_rings()], input in vec(0..128u8, 1..5000), fuel in 0..100u64) in 60 cases, reaches!(
        ring_runs_as_two_shifts, ring_runs_as_more_shifts, lane_is_cut_short, input_starts_over,
        ring_has_no_kernel,
    ) {
        let options = Options { max_output: 90_000, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 4_000_000, fuel, ..Trial::DEFAULT });
    }
}

/// Mazes that go on printing, and that get a table.
fn lively_mazes() -> impl Strategy<Value = String> {
    let cells = |kinds: &'static [u8]| vec(proptest::sample::select(kinds), 240);
    let cells = prop_oneof![
        cells(b"   ....;;SS+-?!R"),
        cells(b"   ..;;;;;SS+-?!R"),
        cells(b" ..;;;;;;;;;;;;S+-?!R")
    ];
    let is_lively = |grid: &String| {
        let trial = Trial { input: b"Each bit picks a way.", steps: 20_000, ..Trial::DEFAULT };
        let (printed, ending) = interpret(&Grid::new(&Source::new("", grid)), &trial);
        ending == Ending::StillRunning && printed.len() > 100 && optimised(grid).contains("look up")
    };
    (cells, 8..20usize)
        .prop_map(|(cells, width)| walled(str::from_utf8(&cells).unwrap(), width))
        .prop_filter("it must be lively", is_lively)
}

/// Characters whose bits are ones so many times in 256.
fn noise(length: u32, salt: u32, ones: u32) -> Vec<u8> {
    let bit = |index: u32| (index ^ salt).wrapping_mul(2_654_435_761).wrapping_pow(3) >> 24 < ones;
    (0..length)
        .map(|at| (0..7).fold(0, |bits, low| bits << 1 | u8::from(bit(7 * at + low))))
        .collect()
}

/// A run that halts has read it all, and one read holds the largest batch of a release.
fn check_on_long_input(grid: &str, salt: u32, steps: u64) -> Option<Ending> {
    let options = Options { input_once: true, ..Options::DEFAULT };
    let trial =
        Trial { input: &noise(90_000, salt, 128), options, steps, fuel: 0, ..Trial::DEFAULT };
    check(&LANGUAGE, grid, &trial)
}

/// A maze that reads a bit, and then so many more for a zero and for a one.
fn two_laps(reads: [usize; 2]) -> String {
    let [zero, one] = reads.map(|count| ".".repeat(count) + ";");
    let column: String = one.chars().map(|cell| format!("    {cell}\n")).collect();
    format!(" ?S.?{zero}S R\n{column}    S\n    +\n R+S?{}  R\n", " ".repeat(zero.len()))
}

/// One great loop of small ones, each of which is a row of commands and the row on its way back.
fn necklace(start: &str, loops: &[(String, String)]) -> String {
    let top: String = loops.iter().map(|(out, _)| format!("?{out}?")).collect();
    let back: String = loops.iter().map(|(out, back)| format!("R{back:0$}R", out.len())).collect();
    let (indent, bottom) = (" ".repeat(start.len()), " ".repeat(start.len() + top.len()));
    format!(" ?{start}S{top}+R\n   {indent}{back}\n R{bottom}  R\n")
}

properties! {
    fn tables_agree_over_batches_of_every_size(grid in lively_mazes(), salt: u32) in 24 cases, reaches!(
        small_batch, medium_batch, large_batch, strand_leaves_the_table,
        maze_starts_with_single_bits, maze_leaves_before_a_whole_byte,
    ) {
        check_on_long_input(&grid, salt, 20_000_000);
    }

    /// The input takes several reads, and ends anywhere in a round or a batch, or at a bad byte.
    fn rings_and_tables_halt_at_the_very_end_of_the_input(
        grid in prop_oneof![lively_mazes(), long_rings()],
        length in 131_000..135_000u32,
        is_bad in proptest::bool::weighted(0.2),
        share in shares()
    ) in 24 cases, reaches!(
        used_input_is_forgotten, engine_reuses_its_ring, engine_runs_a_ring_that_clears,
    ) {
        let input: Vec<u8> = noise(length, length, 128).into_iter().chain(is_bad.then_some(200)).collect();
        let options = Options { input_once: true, max_memory: LEAST_MEMORY, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 30_000_000, fuel: 0, share, pushed: &[] });
    }

    /// Laps of two lengths keep their phase for long, or for ever if the lengths have a common factor.
    fn tables_agree_on_mazes_that_are_slow_to_forget(reads in [1..16usize, 1..16usize], salt: u32) in 24 cases, reaches!(
        bytes_share_an_entry, guess_is_repaired, strand_meets_a_new_row,
        read_starts_within_a_group, steps_are_joined_in_eights,
    ) {
        let grid = two_laps(reads);
        prop_assert!(optimised(&grid).contains("look up"));
        prop_assert_eq!(check_on_long_input(&grid, salt, u64::MAX), Some(Ending::Halted));
    }

    fn tables_agree_on_steps_of_any_length(
        lengths in prop_oneof![[1..4usize, 1..9usize], [5..8usize, 5..8usize], [1..58usize, 1..58usize], [1..3usize, 20..58usize]],
        ones in prop_oneof![1..4u32, 1..256u32]
    ) in 40 cases, reaches!(
        joined_steps_overflow_a_store, every_step_is_listed_in_one_store, steps_are_joined_in_twos,
        steps_are_joined_in_fours, guess_is_right, rare_step_is_listed,
        every_step_is_listed_in_a_few_stores, every_step_is_listed_in_most_stores,
        listed_step_spills_into_a_word,
    ) {
        check_printer(lengths, ones);
    }

    /// Each loop goes round while it reads a one, so the maze never forgets which it is in.
    fn tables_agree_on_mazes_that_never_forget(
        loops in vec((";{0,2}\\+?;S\\.;", ""), 3..50),
        ones in prop_oneof![100..150u32, 245..255u32]
    ) in 24 cases, reaches!(
        maps_lose_the_run, too_many_rows_for_maps,
    ) {
        let options = Options { max_output: 100_000, ..Options::DEFAULT };
        let trial = Trial { input: &noise(30_000, 0, ones), options, steps: u64::MAX, fuel: 0, ..Trial::DEFAULT };
        check(&LANGUAGE, &necklace("", &loops), &trial);
    }

    /// A silent run that never ends shows nothing to compare, so its code must show that it cannot end.
    fn counts_end_only_where_the_interpreter_does(lap in "[+-]{1,12}(![+-]{1,12}){0,3}") in 40 cases, reaches!() {
        if check(&LANGUAGE, &ring(&lap), &Trial::DEFAULT) == Some(Ending::StillRunning) {
            prop_assert!(!optimised(&ring(&lap)).contains("fault"));
        }
    }

    fn rings_with_inner_loops_agree(
        start in "[.;+]{0,5}\\.",
        loops in vec((";{1,40}", 2..6usize), 1..3),
        input in inputs(),
        share in shares()
    ) in 24 cases, reaches!(
        inner_loop_becomes_straight, engine_cuts_a_full_step,
    ) {
        let counted = |(emits, laps): (String, usize)| (format!("+{emits}{}", "-".repeat(laps)), "+".repeat(laps));
        let grid = necklace(&start, &Vec::from_iter(loops.into_iter().map(counted)));
        check(&LANGUAGE, &grid, &Trial { input: &input, share, steps: 400_000, ..Trial::DEFAULT });
    }

    /// A byte starts with constants and ends with a bit of the next lap, which lies far ahead.
    fn rings_that_read_far_before_they_emit_agree(start in ";{1,7}", reads in 100..500usize) in 8 cases, reaches!() {
        let lap = format!("{};S;;;;;;;+", ".".repeat(reads));
        let options = Options { input_once: true, ..Options::DEFAULT };
        let trial = Trial { input: &noise(90_000, 0, 128), options, steps: u64::MAX, ..Trial::DEFAULT };
        assert_eq!(check(&LANGUAGE, &necklace(&start, &[(lap, String::new())]), &trial), Some(Ending::Halted));
    }

    /// Ones take the accumulator far up and zeros bring it back, so the exit shows whether every carry was counted.
    fn rings_that_count_their_input_agree(
        lap in prop_oneof![3 => "\\.;{0,2}\\+;{0,2}\\.;{0,2}-", 1 => "\\.\\+\\.-"],
        length in 4000..9000u32,
        share in shares()
    ) in 30 cases, reaches!(
        ring_counts_its_carries, ring_stops_short_of_zero, ring_only_reads,
        engine_runs_a_ring_that_counts,
    ) {
        let input = [vec![127; 4], noise(length, length, 240), noise(2 * length, length, 16)].concat();
        let options = Options { input_once: true, ..Options::DEFAULT };
        let trial = Trial { input: &input, options, share, steps: u64::MAX, ..Trial::DEFAULT };
        let ending = check(&LANGUAGE, &ring(&format!("{lap}!-!+")), &trial);
        assert!(matches!(ending, Some(Ending::Stopped(Stop::LeftGrid { .. }))), "{ending:?}");
    }
}

/// Entered with zero, the inner lap has one way. It comes back with 2, and then has two.
#[test]
fn a_lap_that_is_certain_only_once_is_no_ring() {
    reaches!(engine_refuses_a_lap);
    let grid = " ?S?.;--!S++?\n   R        R\n R +    R\n";
    let trial = Trial { input: &noise(9000, 0, 128), share: 0, steps: u64::MAX, ..Trial::DEFAULT };
    assert_eq!(check(&LANGUAGE, grid, &trial), Some(Ending::Stopped(Stop::OutputLimit(10_000))));
}

/// Without vectors there are no maps, so only the period can give a strand the right phase.
#[test]
fn a_maze_that_keeps_its_phase_is_guessed_from_its_period() {
    reaches!(period_leaves_little_to_repair);
    let options = Options { input_once: true, ..Options::DEFAULT };
    let trial = Trial { input: &noise(30_000, 0, 128), options, steps: u64::MAX, ..Trial::DEFAULT };
    let setup = Setup { level: Level::O1, cpu: "baseline", ..Setup::PLAIN };
    assert_eq!(check_with(&[setup], &LANGUAGE, &two_laps([6, 13]), &trial), Some(Ending::Halted));
}

/// Two rings of 5 and 13 reads, each of which can lead into the other. No two states ever become one.
#[test]
fn a_table_agrees_on_a_maze_that_only_permutes_its_states() {
    reaches!(maps_leave_nothing_to_repair);
    let rows = [
        "R..SR. +  R- S",
        "+S....-  ;!; .",
        " ; ?;;-+-+SSS-",
        ".....S?.S-+...",
        "- S+. ..S;?+-.",
        " ?S;!. +  S ;;",
        " RR? - S! .;..",
        " .;.-- + ?;?!-",
        "R..  S.  S. ;.",
        "..!?;.!..;-;  ",
        "+.-R-S?S?.?S.;",
        "R;.S ;R-; ?R- ",
        ".!R   !.S..S- ",
        "   !- .S;+.  ?",
        "S.  SR+!-.  !R",
        "R;S.S S.?.S!R+",
    ];
    let grid = &walled(&rows.concat(), 14);
    assert!(optimised(grid).contains("look up"));
    let options = Options { input_once: true, ..Options::DEFAULT };
    let trial = Trial { input: &noise(90_000, 0, 128), options, steps: u64::MAX, ..Trial::DEFAULT };
    let checked = Setup { level: Level::O1, cpu: "avx2", ..Setup::PLAIN };
    let setups = [checked, Setup { is_checked: false, ..checked }];
    assert_eq!(check_with(&setups, &LANGUAGE, grid, &trial), Some(Ending::Halted));
}

/// Rings of each kernel and a maze, for the paths that only one kind of machine has.
fn check_kernels(setup: Setup) {
    let input = noise(9000, 0, 128);
    let options = Options { max_output: 30_000, ..Options::DEFAULT };
    let trial = Trial { input: &input, options, steps: u64::MAX, ..Trial::DEFAULT };
    let setup = Setup { level: Level::O1, ..setup };
    for grid in
        [&ring("++.;"), &ring("+++.;..;;;"), include_str!("../../../benches/workloads/maze.cw")]
    {
        check_with(&[setup], &LANGUAGE, grid, &trial).unwrap();
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn the_widest_vectors_that_are_allowed_are_used() {
    if is_x86_feature_detected!("avx2") {
        reaches!(
            input_is_packed_with_avx2,
            output_is_unpacked_with_avx2,
            shuffle_makes_two_rounds_at_once
        );
        check_kernels(Setup { cpu: "avx2", ..Setup::PLAIN });
    }
    if is_x86_feature_detected!("avx512vbmi") {
        reaches!(output_is_unpacked_with_avx512, shuffle_uses_avx512);
        check_kernels(Setup::PLAIN);
    }
}

#[test]
#[ignore = "it needs Node.js 20"]
fn a_module_has_kernels_of_its_own() {
    reaches!(steps_are_joined_without_vectors);
    check_kernels(Setup { runner: Some(runner("wasm")), ..Setup::PLAIN });
}

#[test]
fn long_runs_cross_buffers_and_start_the_input_over() {
    let input = noise(70_001, 0, 128);
    let options = Options { max_output: 150_000, ..Options::DEFAULT };
    for grid in [
        ring("++.;"),
        ring("+++.;..;;"),
        include_str!("../../../benches/workloads/maze.cw").to_owned(),
    ] {
        let ending = check(
            &LANGUAGE,
            &grid,
            &Trial { input: &input, options, steps: u64::MAX, fuel: 0, ..Trial::DEFAULT },
        );
        assert_eq!(ending, Some(Ending::Stopped(Stop::OutputLimit(150_000))));
    }
}

#[test]
fn kept_input_stops_at_the_memory_limit() {
    let options = Options { max_memory: LEAST_MEMORY, ..Options::DEFAULT };
    let trial =
        Trial { input: &[b'a'; 70_000], options, steps: u64::MAX, fuel: 0, ..Trial::DEFAULT };
    assert_eq!(
        check(&LANGUAGE, &ring("++.;"), &trial),
        Some(Ending::Stopped(Stop::MemoryLimit(LEAST_MEMORY)))
    );
}

#[test]
fn the_accumulator_stops_before_it_wraps() {
    for (step, start) in [("+", (1 << 62) - 50), ("-", 50 - (1 << 62))] {
        let source = Source::new("", ring(&format!("{step};;;;;;;")));
        let pointer = super::grid::Pointer { x: 2, ..State::START.pointer };
        let grid = Grid::new(&source);
        let state = State { pointer, accumulator: start, ..State::START };
        let plan = Plan::run(grid.lower_directly(state, &Budget::default()), None);
        let Ran { output, message, exit_code } = Trial::DEFAULT.execute(&plan, Setup::PLAIN);
        assert!((50..=51).contains(&output.len()), "{}", output.len());
        assert_eq!(
            (message.as_str(), exit_code),
            ("error: the accumulator reached its limit of 2^62\n", Some(124))
        );
    }
}

#[test]
fn a_ring_moves_a_word_at_a_time() {
    assert!(optimised(&ring("++.;")).contains("read 56"));
    assert!(optimised(&ring("+.;")).contains("if |acc| >"));
}

#[test]
fn a_maze_becomes_a_table() {
    assert!(optimised(include_str!("../../../benches/workloads/maze.cw")).contains("look up"));
}

#[test]
fn a_countdown_becomes_a_switch() {
    let code = optimised(&chain(&vec!["-".to_owned(); 8], &vec![";".to_owned(); 8]));
    assert_eq!((code.matches("switch").count(), code.matches("if acc").count()), (1, 0), "{code}");
}

#[test]
fn a_count_that_is_resumed_is_solved_too() {
    let source = Source::new("", ring(&format!("{}!{}", "-".repeat(3000), "+".repeat(3007))));
    let grid = Grid::new(&source);
    let plan = grid.plan_with(Level::O2, &Budget::new(20_000, WHOLE_SHARE)).unwrap();
    assert!(plan.proof.unwrap().message.contains("never halts"));
}

#[test]
fn a_count_is_solved_past_a_test_that_never_finds_zero() {
    let code = optimised(&ring(&format!("+!{}!{}", "-".repeat(3001), "+".repeat(3007))));
    assert!(code.contains("wait for ever") && !code.contains("if acc"), "{code}");
}

#[test]
fn counting_loops_are_solved() {
    let counting = |down: usize, up: usize| {
        let code = optimised(&ring(&format!("{}!{}", "-".repeat(down), "+".repeat(up))));
        code.lines().map(|line| line.split(", with").next().unwrap()).collect::<Vec<_>>().join("\n")
    };
    insta::assert_snapshot!(counting(3000, 3003), @r"
    block0:  ; from line 1, column 1
        fault: the pointer left the grid heading south at line 2, column 3003
    ");
    insta::assert_snapshot!(counting(3000, 3007), @r"
    block0:  ; from line 1, column 1
        wait for ever
    ");
}

/// A square of tests has four paths for each cell, but without input only one way through it.
#[test]
fn only_possible_paths_count_against_the_limit() {
    let paths_in = |upper: &str, lower: &str| {
        let rows = format!("{}\n{}\n", upper.repeat(100), lower.repeat(100));
        let source = Source::new("square.cw", rows.repeat(100));
        discover::possible_paths(
            &Grid::new(&source),
            State::START,
            1000,
            usize::MAX,
            &Budget::default(),
        )
        .map(|graph| graph.blocks.len())
        .map_err(|error| error.render_in(Colour::Ansi, Some(&source)))
    };
    assert_eq!(paths_in("??", "??"), Ok(1 + 2 * 200));
    let error = paths_in(".?", "?.").unwrap_err();
    for part in ["the limit of 1000 paths", "square.cw:"] {
        assert!(error.contains(part), "{error}");
    }
}

#[test]
fn a_loop_behind_a_long_path_becomes_an_island() {
    let prefix = ".;".repeat(600);
    let maze = "?S.?;+;;;;;;SR\n   +\nR+S?;;;;;;;  R";
    let mut rows = maze.lines();
    let first = format!("{prefix}S{}\n", rows.next().unwrap());
    let rest = rows.map(|row| format!("{}{row}\n", " ".repeat(prefix.len() + 1)));
    let grid = first + &rest.collect::<String>();
    let source = Source::new("", &grid);
    let parsed = Grid::new(&source);
    let trial = Trial { input: b"Any text will do.", steps: u64::MAX, ..Trial::DEFAULT };
    let listing = parsed.lower_directly(State::START, &Budget::new(0, 3000)).to_string();
    assert!(listing.contains("island at line"), "{listing}");
    for share in [30, 300, 3000] {
        let ending = check(&LANGUAGE, &grid, &Trial { share, ..trial });
        assert_eq!(ending, Some(Ending::Stopped(Stop::OutputLimit(10_000))));
    }
}

/// Runs a maze that emits so many bits for a zero and for a one, on input with few ones or many.
fn check_printer([for_zero, for_one]: [usize; 2], ones_in_256: u32) {
    let input = noise(9000, 0, ones_in_256);
    let (zero, left) = (";+".repeat(for_zero), "    ");
    let column = format!("{left};\n").repeat(for_one);
    let grid =
        format!(" ?S.?{zero}S R\n{column}{left}S\n{left}+\n R+S?{}  R\n", " ".repeat(zero.len()));
    // A table starts from the step that follows a zero, so that one must fit.
    assert!(for_zero > 56 || optimised(&grid).contains("look up"));
    let options = Options { max_output: 150_000, ..Options::DEFAULT };
    let trial = Trial { input: &input, options, steps: u64::MAX, fuel: 0, ..Trial::DEFAULT };
    assert_eq!(check(&LANGUAGE, &grid, &trial), Some(Ending::Stopped(Stop::OutputLimit(150_000))));
}

#[test]
fn a_table_holds_steps_that_emit_many_words() {
    for length in [5, 7, 14, 21, 28, 29, 56, 57] {
        check_printer([length; 2], 128);
    }
}

#[test]
fn a_step_that_fills_its_stores_keeps_its_last_bits_beside_a_longer_one() {
    check_printer([7, 14], 8);
    check_printer([14, 28], 8);
    // Two ones in a step make 50 bits, the fewest that can reach the next word.
    check_printer([2, 19], 32);
}

#[test]
fn a_rare_long_step_goes_in_the_list() {
    check_printer([1, 56], 1);
    check_printer([4, 56], 1);
}

#[test]
fn each_kind_of_verdict_is_reached() {
    for (text, verdict) in [
        (" R\nRR".to_owned(), Verdict::Halts(4, None)),
        ("  ".to_owned(), Verdict::Faults(1)),
        (ring("S+;"), Verdict::Repeats(70)),
        (ring("+"), Verdict::Endless("no-way-out")),
        (ring(".S+"), Verdict::Undecided(2)),
    ] {
        assert_eq!(
            check_verdict(&Grid::new(&Source::new("", &text)), 10_000, 50_000),
            verdict,
            "{text}"
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(600))]

    #[test]
    fn verdicts_agree_with_long_plain_runs(
        grid in grids(),
        read in proptest::sample::select(&[".", " ", "+", "-"][..]),
        steps in prop_oneof![0..100u64, 0..5000u64],
    ) {
        check_verdict(&Grid::new(&Source::new("", grid.replace('.', read))), steps, 10_000);
    }
}
