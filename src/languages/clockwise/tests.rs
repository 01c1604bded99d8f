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
use crate::testing::differential::{Ending, Trial, check, execute, interpret};
use crate::testing::shares;
use crate::testing::verdicts::check_verdict;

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

proptest! {
    #![proptest_config(crate::testing::seeded(400))]

    #[test]
    fn every_level_agrees_with_the_interpreter(
        grid in grids(),
        input in inputs(),
        max_output in prop_oneof![0..20u64, 0..6000u64],
        fuel in prop_oneof![0..100u64, 0..20_000u64],
        share in shares(),
        input_once in proptest::bool::weighted(0.3),
    ) {
        let options = Options { max_output, input_once, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 400_000, fuel, share, pushed: &[] });
    }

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

proptest! {
    #![proptest_config(crate::testing::seeded(60))]

    #[test]
    fn the_runtime_takes_over_from_any_place(grid in prop_oneof![grids(), long_rings()], input in inputs(), fuel in 0..150u64, share in 0..400u32, input_once: bool) {
        let options = Options { max_output: 40_000, input_once, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 2_000_000, fuel, share, pushed: &[] });
    }

    #[test]
    fn the_kernels_agree_over_long_runs(grid in prop_oneof![grids(), long_rings()], input in vec(0..128u8, 1..5000), fuel in 0..100u64) {
        let options = Options { max_output: 90_000, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 4_000_000, fuel, ..Trial::DEFAULT });
    }
}

/// Mazes that go on printing, and that get a table.
fn lively_mazes() -> impl Strategy<Value = String> {
    let cells = |kinds: &'static [u8]| vec(proptest::sample::select(kinds), 240);
    // Those that emit little for each read get narrow entries.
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

/// The input is long enough for the largest batch.
fn check_on_long_input(grid: &str, salt: u32, steps: u64) -> Option<Ending> {
    let mixed = |index: u32| (index ^ salt).wrapping_mul(2_654_435_761).wrapping_pow(3);
    let input: Vec<u8> = (0..170_000).map(|index| (mixed(index) >> 25) as u8).collect();
    let options = Options { max_output: 150_000, ..Options::DEFAULT };
    check(&LANGUAGE, grid, &Trial { input: &input, options, steps, fuel: 0, ..Trial::DEFAULT })
}

proptest! {
    #![proptest_config(crate::testing::seeded(24))]

    #[test]
    fn tables_agree_over_batches_of_every_size(grid in lively_mazes(), salt: u32) {
        check_on_long_input(&grid, salt, 20_000_000);
    }

    /// The input takes several reads, and ends anywhere in a round or a batch, or at a bad byte.
    #[test]
    fn rings_and_tables_halt_at_the_very_end_of_the_input(
        grid in prop_oneof![lively_mazes(), long_rings()],
        length in 131_000..135_000u32,
        is_bad in proptest::bool::weighted(0.2),
        share in shares(),
    ) {
        let mixed = |index: u32| ((index ^ length).wrapping_mul(2_654_435_761).wrapping_pow(3) >> 25) as u8;
        let input: Vec<u8> = (0..length).map(mixed).chain(is_bad.then_some(200)).collect();
        let options = Options { input_once: true, max_memory: LEAST_MEMORY, ..Options::DEFAULT };
        check(&LANGUAGE, &grid, &Trial { input: &input, options, steps: 30_000_000, fuel: 0, share, pushed: &[] });
    }

    /// Laps of two lengths keep their phase for long, or for ever if the lengths have a common factor.
    #[test]
    fn tables_agree_on_mazes_that_are_slow_to_forget(reads in [1..16usize, 1..16usize], salt: u32) {
        let [zero, one] = reads.map(|count| ".".repeat(count) + ";");
        let column: String = one.chars().map(|cell| format!("    {cell}\n")).collect();
        let grid = format!(" ?S.?{zero}S R\n{column}    S\n    +\n R+S?{}  R\n", " ".repeat(zero.len()));
        prop_assert!(optimised(&grid).contains("look up"));
        prop_assert_eq!(check_on_long_input(&grid, salt, 10_000_000), Some(Ending::StillRunning));
    }

    #[test]
    fn tables_agree_on_steps_of_any_length(lengths in [1..58usize, 1..58usize], ones in 1..256u32) {
        check_printer(lengths, ones);
    }
}

/// Two rings of 5 and 13 reads, each of which can lead into the other. No two states ever become one.
#[test]
fn a_table_agrees_on_a_maze_that_only_permutes_its_states() {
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
    let ending = check_on_long_input(grid, 1, u64::MAX);
    assert_eq!(ending, Some(Ending::Stopped(Stop::OutputLimit(150_000))));
}

#[test]
fn long_runs_cross_buffers_and_start_the_input_over() {
    let input: Vec<u8> =
        (0..70_001u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 25) as u8).collect();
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
        let (output, message, exit_code) = execute(&plan, Level::O0, None, &Trial::DEFAULT);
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
    let trial = Trial { input: b"Any text will do.", ..Trial::DEFAULT };
    let listing = parsed.lower_directly(State::START, &Budget::new(0, 3000)).to_string();
    assert!(listing.contains("island at line"), "{listing}");
    for share in [30, 300, 3000] {
        let ending = check(&LANGUAGE, &grid, &Trial { share, ..trial });
        assert_eq!(ending, Some(Ending::Stopped(Stop::OutputLimit(300))));
    }
}

/// Runs a maze that emits so many bits for a zero and for a one, on input with few ones or many.
fn check_printer([for_zero, for_one]: [usize; 2], ones_in_256: u32) {
    let bit = |index: u32| index.wrapping_mul(2_654_435_761).wrapping_pow(3) >> 24 < ones_in_256;
    let character = |at: u32| (0..7).fold(0, |bits, low| bits << 1 | u8::from(bit(7 * at + low)));
    let input: Vec<u8> = (0..9000).map(character).collect();
    let (zero, left) = (";+".repeat(for_zero), "    ");
    let column = format!("{left};\n").repeat(for_one);
    let grid =
        format!(" ?S.?{zero}S R\n{column}{left}S\n{left}+\n R+S?{}  R\n", " ".repeat(zero.len()));
    assert!(for_zero.min(for_one) > 56 || optimised(&grid).contains("look up"));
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
}

#[test]
fn a_rare_long_step_goes_in_the_list_of_a_narrow_or_a_wide_table() {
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
