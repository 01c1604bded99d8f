mod verdicts;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::excerpt;
use super::interpret::Interpreter;
use super::syntax::{Dialect, Tokens};
use super::translate::{Goal, Translation};
use super::{CLEMENTINE, UNDERLOAD};
use crate::contract::options::{LEAST_MEMORY, Options, Push};
use crate::contract::stop::Stop;
use crate::driver::budget::{Budget, FUEL, WHOLE_SHARE};
use crate::driver::language::{Language, Level, Then};
use crate::driver::machine::Machine;
use crate::driver::meter::Meter;
use crate::driver::show::Room;
use crate::driver::world::World;
use crate::source::Source;
use crate::testing::differential::{Ending, Trial, check, check_with, interpret};
use crate::testing::setup::{Setup, runner};
use crate::testing::{properties, reaches, shares};

fn programs(
    commands: &'static [&'static str],
    [opening, closing]: [char; 2],
) -> impl Strategy<Value = String> {
    let item = select(commands).prop_map(str::to_owned).prop_recursive(3, 40, 6, move |item| {
        vec(item, 0..6).prop_map(move |items| format!("{opening}{}{closing}", items.concat()))
    });
    vec(item, 0..14).prop_map(|items| items.concat())
}

fn underload() -> impl Strategy<Value = String> {
    let commands =
        &["~", "~", ":", ":", ":", "!", "*", "*", "a", "^", "^", ":S", ":^", "()", " ", "(é\n)"];
    programs(commands, ['(', ')']).prop_map(|program| format!("(:S)(a~)(é S)(~:^){program}SSS"))
}

fn silent_underload() -> impl Strategy<Value = String> {
    programs(&["~", ":", ":", "!", "*", "a", "^", "()"], ['(', ')'])
        .prop_map(|program| format!("(~)(a)(){program}"))
}

fn clementine() -> impl Strategy<Value = String> {
    programs(&["e", "e", "k", "[]", " "], ['[', ']'])
        .prop_map(|program| format!("[e][k][[]][]{program}"))
}

/// More pushes than one function takes, so that the compiler forgets what is on the stack.
fn forget() -> String {
    "()".repeat(70) + &"!".repeat(70)
}

fn numeral(value: u32) -> String {
    match value {
        0 => "!()".to_owned(),
        1 => String::new(),
        _ if value.is_multiple_of(2) => numeral(value / 2) + ":*",
        _ => format!(":{}*", numeral(value - 1)),
    }
}

/// Steps that leave the stack as deep as they find it, so that a loop of them lasts. They do sums
/// with numerals, build closures, and run what they have built.
fn steps(prints: bool) -> impl Strategy<Value = String> {
    const ROTATE: &str = "a(~)~*^~";
    let fixed = select(
        &[
            "~",
            ROTATE,
            ROTATE,
            "(:)~*(*)*",
            "(:*)*",
            "~:a(~)~*^(:)~*(~)*~*(*)*",
            "~:a(~)~*^*",
            ":*",
            "()*",
            "a(^)*",
            "a(!)~*(^)*",
            "((~!:)~a*(*)*)~*(()~()~^!)*",
            ":(:!)~^^",
            "(:!)(a)a*^!",
            "(~)~a*^",
            ":()~^!",
            ":(~)~^^",
            ":(a^)~^:*^",
            ":(())~(!(:*))~^^~!",
        ][..],
    )
    .prop_map(str::to_owned);
    let printing = select(&[":((x)S)~^^", ":(é)~^S", ":S", "(.)S", "a(!(p)S)*", "!((q)S)"][..])
        .prop_map(move |step| if prints { step } else { "" }.to_owned());
    let fresh = (0..14u32).prop_map(|value| format!("!({})", numeral(value)));
    vec(prop_oneof![6 => fixed, 2 => printing, 1 => fresh], 1..9).prop_map(|steps| steps.concat())
}

/// Two loops over the same steps and some others, so that guards from the first fail in the second.
fn loops(prints: bool) -> impl Strategy<Value = String> {
    (vec(0..12u32, 3), steps(prints), steps(prints), 2..60u32).prop_map(
        |(values, first, second, laps)| {
            let (values, laps) =
                (values.into_iter().map(|value| format!("({})", numeral(value))), numeral(laps));
            format!("{}({first}):a(({laps})^^)~*^({second})*({laps})^^", values.collect::<String>())
        },
    )
}

fn translate(language: &Language, text: &str, goal: Goal) -> String {
    let mut translated = Vec::new();
    Translation::new(&Source::new("", text), language, goal)
        .unwrap()
        .write(&mut translated)
        .unwrap();
    String::from_utf8(translated).unwrap().trim_end().to_owned()
}

/// The stack at the halt, unless the run faults, is too long, or leaves too much to print.
fn final_stack(dialect: Dialect, text: &str, steps: u64) -> Option<String> {
    let source = Source::new("", text);
    let tokens = Tokens::parse(&source, dialect).unwrap();
    let mut machine = Interpreter::new(&tokens);
    machine.must_print_stack = false;
    machine.run(&mut World::silent(Meter::UNLIMITED), steps, u64::MAX).ok()?;
    let stack = || excerpt::of(1 << 22, &mut { Room::WHOLE }, |pen| machine.print_stack(pen));
    machine.has_halted().then(stack).filter(|stack| !stack.ends_with('.'))
}

fn listing(language: &Language, text: &str, level: Level, share: u32) -> String {
    let source = Source::new("", text);
    let program = (language.parse)(&source).unwrap();
    let plan = program.plan_with(level, &Budget::new(FUEL, share)).unwrap();
    let Then::Run(code) = plan.then else { panic!("it runs on") };
    code.to_string()
}

fn optimised(language: &Language, text: &str) -> String {
    listing(language, text, Level::O1, WHOLE_SHARE)
}

/// Many tests of a boolean, as a translator writes them, in a loop whose state is slow to repeat.
fn scripts() -> impl Strategy<Value = String> {
    let actions = select(
        &["", "~", "a(~)~*^~", "((~!))~((!))~^^", ":((0)S)~((1)S)~^^", "(long text\n)S", ":S"][..],
    );
    let test = (actions.clone(), actions.clone(), actions)
        .prop_map(|(first, no, yes)| format!("{first}\n:(a({no})~*^)~(a({yes})~*^)~^^(.)S"));
    (vec(test, 10..40), select(&["", "", "!", "(x)~"][..]))
        .prop_map(|(tests, slip)| format!("(!)(~!)(~!)(!)(!)(a({}{slip})~*^:^):^", tests.concat()))
}

properties! {
    fn underload_agrees_at_every_level(parts in vec(underload(), 1..3), fuel in 0..600u64, share in shares()) in 200 cases, reaches!(interpreter_returns_to_native_code) {
        let options = Options { max_output: 5000, ..Options::DEFAULT };
        check(&UNDERLOAD, &parts.join(&forget()), &Trial { options, fuel, share, ..Trial::DEFAULT }).unwrap();
    }

    fn loops_of_closures_agree_at_every_level(program in loops(true), fuel in 0..3000u64, share in shares()) in 200 cases, reaches!(
        repeat_is_guarded, choice_of_a_frame_is_its_guard, shape_has_no_room_for_a_template, known_code_waits_as_one_frame,
        shape_runs_as_a_numeral, numeral_is_multiplied_at_once, cold_generation_makes_no_shapes,
        short_text_is_copied_with_one_store, swap_join_is_one_command, join_run_is_one_command,
        frame_with_holes_is_interpreted, node_is_printed_again, node_may_have_moved,
        tail_of_a_shape_is_one_store, laps_are_copied, node_with_many_holes_moves,
    ) {
        // So little memory makes the runtime collect often.
        let options = Options { max_output: 3000, max_memory: 64 << 10, ..Options::DEFAULT };
        let trial = Trial { options, fuel, share, steps: 40_000, ..Trial::DEFAULT };
        check(&UNDERLOAD, &(program + "(|)~aS~aS~aS"), &trial).unwrap();
    }

    fn translated_loops_agree_at_every_level(program in loops(false), fuel in 0..3000u64, share in shares()) in 200 cases, reaches!(
        function_is_full_within_a_quote, join_of_empty_ropes_builds_nothing,
        shapes_are_left_to_the_runtime, run_of_commands_is_taken_apart, keep_empty_is_one_command,
        young_nodes_are_collected, all_nodes_are_collected, old_end_of_a_stack_is_skipped,
    ) {
        let trial = Trial { fuel, share, steps: 200_000, ..Trial::DEFAULT };
        check(&CLEMENTINE, &translate(&UNDERLOAD, &program, Goal::Clementine), &trial).unwrap();
    }

    fn scripts_agree_with_guesses_and_shared_code(program in scripts(), fuel in 0..3000u64, share in 0..4000u32) in 200 cases, reaches!(
        call_is_guessed, shape_shares_a_template, template_keeps_a_parameter,
        equal_texts_are_shared, fault_in_shared_text_is_traced,
    ) {
        let options = Options { max_output: 600, ..Options::DEFAULT };
        check(&UNDERLOAD, &program, &Trial { options, fuel, share, ..Trial::DEFAULT }).unwrap();
    }

    fn pushed_quotes_run_and_print_as_the_interpreter_has_them(texts in vec(underload(), 0..3), value in 0..40u32, program in steps(true), fuel in 0..600u64, share in shares()) in 200 cases, reaches!(run_is_resumed_after_output) {
        let digits = value.to_string();
        let mut pushed: Vec<_> = texts.iter().map(|text| Push::Text(text.as_bytes())).collect();
        pushed.insert(value as usize % (texts.len() + 1), Push::Numeral(digits.as_bytes()));
        check(&UNDERLOAD, &format!("(!)S{program}S^S"), &Trial { pushed: &pushed, fuel, share, ..Trial::DEFAULT }).unwrap();
    }

    fn a_pushed_program_agrees_whether_or_not_it_is_compiled(program in prop_oneof![loops(true), underload(), scripts()], fuel in 0..3000u64, share in shares()) in 200 cases, reaches!(
        text_pauses_for_room, swap_drop_is_one_command, swap_run_is_one_command,
        swap_join_run_is_one_command, wrap_join_run_is_one_command,
        swap_wrap_join_run_is_one_command,
    ) {
        let pushed = [Push::Text(b"x\n"), Push::Text(program.as_bytes())];
        check(&UNDERLOAD, "\n^", &Trial { pushed: &pushed, fuel, share, steps: 40_000, ..Trial::DEFAULT }).unwrap();
    }

    fn a_pushed_program_of_clementine_agrees_too(program in clementine(), fuel in 0..3000u64, share in shares()) in 200 cases, reaches!(
        profile_starts_over_on_larger_numerals, push_is_its_sample, push_is_not_its_sample,
    ) {
        let pushed = [Push::Numeral(b"2"), Push::Text(program.as_bytes()), Push::Text(b"[]")];
        check(&CLEMENTINE, " [] k\n[]e[]kk", &Trial { pushed: &pushed, fuel, share, ..Trial::DEFAULT }).unwrap();
    }

    fn clementine_agrees_at_every_level(program in clementine(), fuel in 0..300u64, share in shares()) in 200 cases, reaches!(run_halts_at_compile_time) {
        check(&CLEMENTINE, &program, &Trial { fuel, share, ..Trial::DEFAULT }).unwrap();
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(200))]

    #[test]
    fn translated_underload_leaves_the_translated_stack(program in silent_underload()) {
        if let Some(stack) = final_stack(Dialect::Underload, &program, 60).filter(|stack| stack.len() < 2000) {
            let expected = Some(translate(&UNDERLOAD, &stack, Goal::Clementine));
            for goal in [Goal::Clementine, Goal::Restricted] {
                let translated = translate(&UNDERLOAD, &program, goal);
                prop_assert_eq!(&final_stack(Dialect::Clementine, &translated, u64::MAX), &expected);
            }
        }
    }

    #[test]
    fn translated_clementine_leaves_the_translated_stack(program in clementine()) {
        if let Some(stack) = final_stack(Dialect::Clementine, &program, 60).filter(|stack| stack.len() < 20_000) {
            let translated = translate(&CLEMENTINE, &program, Goal::Underload);
            let expected = translate(&CLEMENTINE, &stack, Goal::Underload);
            prop_assert_eq!(final_stack(Dialect::Underload, &translated, u64::MAX), Some(expected));
            let restricted = translate(&CLEMENTINE, &program, Goal::Restricted);
            let others = ["[]", "[e]", "[k]", "k"].iter().fold(restricted.clone(), |rest, token| rest.replace(token, " "));
            prop_assert_eq!(others.trim(), "");
            prop_assert_eq!(final_stack(Dialect::Clementine, &restricted, u64::MAX), Some(stack));
        }
    }

    #[test]
    fn generated_programs_print_their_text(text in "([^()\r]{0,6}|\\([^()\r]{0,4}\\)|\\x01{9}){0,4}") {
        let program = super::generate::generate(&text).unwrap().program;
        let source = Source::new("", crate::source::decode(program.as_bytes()).unwrap());
        let ran = interpret(&Tokens::parse(&source, Dialect::Underload).unwrap(), &Trial::DEFAULT);
        prop_assert_eq!(ran, (text.into_bytes(), Ending::Halted));
    }
}

#[test]
fn every_row_of_the_tables() {
    let rows = [
        ("!", "[]k", "[]k"),
        ("a", "[]e!!", "[][][e]k!!"),
        ("~", "ae!k", "a[][e]k!k"),
        ("^", "[]~k", "[]~k"),
        ("*", "e~!~!", "[][e]k~!~!"),
        (":", "[]e!*^", "[][][e]k!*^"),
    ];
    let clementine = |row: &str| {
        rows.iter().rev().fold(row.to_owned(), |text, (command, row, _)| text.replace(command, row))
    };
    let restricted = |row: &str| {
        rows.iter().rev().fold(row.to_owned(), |text, (command, _, row)| text.replace(command, row))
    };
    for (command, ..) in rows {
        assert_eq!(translate(&UNDERLOAD, command, Goal::Clementine), clementine(command));
        assert_eq!(translate(&UNDERLOAD, command, Goal::Restricted), restricted(command));
    }
    assert_eq!(translate(&UNDERLOAD, "(!)", Goal::Restricted), restricted("[]a[k]*"));
    assert_eq!(
        translate(&UNDERLOAD, "(a)", Goal::Restricted),
        restricted("[]a[e]*[]a[k]**[]a[k]**")
    );
    assert_eq!(translate(&CLEMENTINE, "e", Goal::Restricted), "[][e]k");
    assert_eq!(translate(&CLEMENTINE, "[e]k", Goal::Underload), "(a~a*:(a~*)*~:(a*)*~(~*)***^)~!^");
}

#[test]
fn a_long_spelling_compiles_to_what_the_command_does() {
    for command in ["!", "a", "~", "^", "*", ":", "~:*a~^"] {
        let body = |language, text: &str| {
            let listing = optimised(language, text);
            let (_, code) = listing.split_once("code from").unwrap();
            code.lines()
                .skip(1)
                .take_while(|line| line.starts_with(' '))
                .filter(|line| !line.contains("; line"))
                .collect::<String>()
        };
        let spelled = translate(&UNDERLOAD, command, Goal::Clementine);
        assert_eq!(body(&CLEMENTINE, &spelled), body(&UNDERLOAD, command), "{command}");
    }
}

#[test]
fn text_past_the_code_budget_keeps_its_own_text_and_positions() {
    let quotes: String = (0..9000).map(|index| format!("(({index},)S~a^({index})*)")).collect();
    let joins = "*".repeat(8999);
    let options = Options { max_output: 1 << 20, ..Options::DEFAULT };
    let trial = Trial { options, steps: 1 << 20, share: WHOLE_SHARE / 64, ..Trial::DEFAULT };
    for ending in ["^SS(é\n !!)", "^(\n\u{A0}(é)Sé)"] {
        let program = format!("(x)(y){quotes}{joins}{}{ending}{}^", forget(), forget());
        assert!(!listing(&UNDERLOAD, &program, Level::O1, trial.share).contains("line 2"));
        assert!(
            matches!(check(&UNDERLOAD, &program, &trial), Some(Ending::Stopped(stop)) if stop.exit_code() == 1)
        );
    }
    let program = format!(
        "[e][k]{}\n [[]k\n[]k []k]",
        "[[k]][]e[]k[]k[]k".repeat(40_000) + &"[]".repeat(70) + &"[]k".repeat(70)
    );
    check(&CLEMENTINE, &format!("{program} [] [][]k e k"), &trial).unwrap();
}

#[test]
fn a_hot_loop_gets_guards_and_a_numeral_gets_a_value() {
    let euclid = include_str!("../../../benches/workloads/euclid.ul");
    let listing = listing(&UNDERLOAD, euclid, Level::O2, WHOLE_SHARE);
    assert!(listing.contains("    if frame0 is q") && listing.contains(", a numeral\n"));
}

#[test]
fn long_outputs_copy_only_text_that_is_still_right() {
    let options = Options { max_output: 400_000, ..Options::DEFAULT };
    for program in [
        "(ab)(c)(~:Sa~a~*~a~*^~:a~a*~a*^:^):^".to_owned(),
        "(-)(~:S(+)*a~:^):^".to_owned(),
        "(x)(~:*(y)*:S:a:*S~:^):^".to_owned(),
        format!("({})(~:(1)*S:(2)*aS(3)*~:^):^", "long text ".repeat(9)),
    ] {
        check(&UNDERLOAD, &program, &Trial { options, steps: 1 << 20, ..Trial::DEFAULT }).unwrap();
    }
}

properties! {
    /// Each lap prints quotes that grow, so the printer copies from near and far, between collections.
    fn long_outputs_agree(steps in vec(select(&["~", ":S", ":aS", ":*", "(+)*", "(y)a*", "a", "(long text )~*", "~:a(~)~*^*", "!(x)"][..]), 2..9), share in shares()) in 40 cases, reaches!(
        text_is_too_far_back_to_copy, copy_spans_two_laps, rope_is_too_deep_to_follow,
    ) {
        let options = Options { max_output: 600_000, ..Options::DEFAULT };
        let program = format!("(ab)(c)(a({}:S)~*^:^):^", steps.concat());
        check(&UNDERLOAD, &program, &Trial { options, share, steps: 200_000, ..Trial::DEFAULT }).unwrap();
    }

    fn an_underflow_behind_a_guard_comes_before_any_more_output(
        callee in "(!|~!|\\*!|!!)\\(\\.\\)S",
        copies in 100..400usize,
        fuel in 0..1500u64
    ) in 20 cases, reaches!() {
        let program = format!("({callee}){}(a(^)~*^:^):^", ":".repeat(copies));
        let ending = check(&UNDERLOAD, &program, &Trial { fuel, ..Trial::DEFAULT });
        assert!(matches!(ending, Some(Ending::Stopped(Stop::Underflow { .. }))), "{ending:?}");
    }

    fn a_fault_within_a_repeat_has_its_place(quotes in 100..400usize, lap in "(~|:!|a|\n){0,3}[!*](:S)?", fuel in 0..20_000u64) in 20 cases, reaches!(repeat_is_interpreted) {
        let pushed = [vec![Push::Text(b"x"); quotes], vec![Push::Numeral(b"500")]].concat();
        let options = Options { max_output: 1 << 20, ..Options::DEFAULT };
        let ending = check(&UNDERLOAD, &format!("({lap})~^^"), &Trial { pushed: &pushed, options, fuel, ..Trial::DEFAULT });
        assert!(matches!(ending, Some(Ending::Stopped(Stop::Underflow { .. }))), "{ending:?}");
    }

    /// An executable needs less memory than the interpreter, so it is held against a run with no limit.
    fn a_run_near_the_memory_limit_is_right_as_far_as_it_goes(
        lap in "(\\(z\\)\\*|a|:|:\\(g\\)\\*a!){1,3}",
        laps in 2000..12_000u32,
        share in shares()
    ) in 20 cases, reaches!(room_is_shared_out_at_the_limit) {
        let text = format!("(x)({lap}(.)S)({})^^S", numeral(laps));
        let source = Source::new("", &text);
        let program = (UNDERLOAD.parse)(&source).unwrap();
        let unlimited = Trial { options: Options::DEFAULT, steps: u64::MAX, ..Trial::DEFAULT };
        let (whole, _) = interpret(&*program, &unlimited);
        let limited = Trial { options: Options { max_memory: LEAST_MEMORY, ..Options::DEFAULT }, ..unlimited };
        for setup in Setup::all_for(&UNDERLOAD, &text) {
            let ran = limited.execute(&program.plan_with(setup.level, &Budget::new(1000, share)).unwrap(), setup);
            let limit = format!("error: {}\n", Stop::MemoryLimit(LEAST_MEMORY));
            let was_stopped = ran.message == limit && ran.output.len() > 1000 && whole.starts_with(&ran.output);
            prop_assert!(was_stopped || ran.message.is_empty() && ran.output == whole, "with {:?}: {}", setup, ran.message);
        }
    }
}

#[test]
fn equal_texts_are_one_shape_and_like_ones_share_a_function() {
    let program = |count: usize, quote: fn(usize) -> String| {
        (0..count).map(|index| format!("({}){}^", quote(index), forget())).collect::<String>()
    };
    let copies = optimised(&UNDERLOAD, &program(400, |_| "(same)S".to_owned()));
    assert_eq!(copies.matches("    print ").count(), 1);
    let text = program(400, |index| format!("({index})S"));
    let alike = listing(&UNDERLOAD, &text, Level::O1, WHOLE_SHARE / 64);
    assert_eq!(alike.matches("print parameter0").count(), 1);
    assert!(alike.matches("    as q").count() > 400);
}

#[test]
fn a_fault_in_shared_text_names_its_own_place() {
    let lines = format!("(~:!a!){}^\n", forget()).repeat(300);
    let program = "(x)".repeat(200) + &lines;
    let Some(Ending::Stopped(stop)) = check(&UNDERLOAD, &program, &Trial::DEFAULT) else {
        panic!("the stack runs out")
    };
    assert!(stop.to_string().ends_with("line 200, column 2"));
}

#[test]
fn a_deep_constant_is_built_and_run_by_the_compiler() {
    let program = format!("(()a(^)*{}^(.)S:^):^", "a(^)*".repeat(30_000));
    for level in [Level::O1, Level::O2] {
        let listing = listing(&UNDERLOAD, &program, level, WHOLE_SHARE);
        let (_, own_code) = listing.split_once("code from line 1, column 2\n").unwrap();
        assert!(
            own_code
                .lines()
                .take_while(|line| line.starts_with(' '))
                .all(|line| !line.contains("new"))
        );
    }
    let options = Options { max_output: 3, ..Options::DEFAULT };
    check(&UNDERLOAD, &program, &Trial { options, steps: 1 << 20, ..Trial::DEFAULT }).unwrap();
}

#[test]
fn a_function_may_fill_the_whole_margin_just_before_a_collection() {
    reaches!(segment_is_made_again_shorter);
    // Each lap wraps three quotes, and with 128 wraps in all it builds exactly `MARGIN` words.
    let under = |code: String| format!("a({code})~*^");
    for wraps in 41..=43 {
        let [first, second, third] = [wraps, 43, 43].map(|count| "a".repeat(count));
        let lap = under(first) + &under(under(second)) + &under(under(under(third)));
        let program = format!("(x)(y)(z)({lap}(.)S:^):^");
        let options = Options { max_output: 2000, ..Options::DEFAULT };
        check(&UNDERLOAD, &program, &Trial { options, steps: 1 << 20, ..Trial::DEFAULT }).unwrap();
    }
}

#[test]
#[ignore = "it needs Node.js 20"]
fn a_module_moves_its_arrays_as_they_grow() {
    reaches!(arrays_move_together, leaf_ticks_by_a_tail_call);
    let setup = Setup { level: Level::O1, runner: Some(runner("wasm")), ..Setup::PLAIN };
    let program = format!("(x)(:a(y)*)({})^^(S!)({})^^", numeral(3000), numeral(3));
    check_with(&[setup], &UNDERLOAD, &program, &Trial::DEFAULT).unwrap();
}

#[test]
fn a_long_text_is_not_compiled_again_for_each_frame_that_follows_it() {
    let program = format!("~(~^{}):*:*^", ":!".repeat(20));
    let listing = listing(&UNDERLOAD, &program, Level::O1, WHOLE_SHARE);
    // The only shape that is made of others is the doubled quote itself.
    let joined = listing.lines().filter(|line| line.starts_with('q') && line.contains(" = q"));
    assert_eq!(joined.count(), 1, "{listing}");
}

#[test]
fn repeats_print_every_lap_whatever_their_length() {
    for (length, count) in [(1, 400_001), (3, 99_999), (40_000, 11), (300_000, 9)] {
        let digits = count.to_string();
        let pushed = [Push::Numeral(digits.as_bytes())];
        let options = Options { max_output: 1 << 22, ..Options::DEFAULT };
        let text: String = (0..length).map(|index| char::from(b'b' + (index % 23) as u8)).collect();
        let inner = format!("({text})~^S(-)S");
        let nested = format!("({})(x)~^({text})*a~^S", numeral(10));
        for program in [inner, format!("{}{nested}", forget())] {
            check(&UNDERLOAD, &program, &Trial { options, pushed: &pushed, ..Trial::DEFAULT })
                .unwrap();
        }
    }
}

#[test]
fn a_numeral_that_was_counted_up_at_compile_time_is_still_a_numeral() {
    let counting = "()(~(:)~*(*)*:(x)~^!(.)S~:^):^";
    let listing = listing(&UNDERLOAD, counting, Level::O2, WHOLE_SHARE);
    let stack = listing.lines().find_map(|line| line.strip_prefix("stack: ")).unwrap();
    let is_deep_numeral = |name: &str| {
        let definition = listing.lines().find(|line| line.starts_with(&format!("{name} = ")));
        definition.is_some_and(|line| line.ends_with(", a numeral"))
    };
    assert!(stack.split(' ').any(is_deep_numeral), "{stack}");
}

/// A loop over three booleans, whose steps move one to the top, negate it, or branch on it. A quote
/// under them grows, so that the state never repeats.
fn boolean_loop(steps: &str) -> String {
    format!("()(!)(~!)(~!)(a({steps}a(a(a(a)~*^)~*^)~*^)~*^:^):^")
}

const NOT: &str = "((~!))~((!))~^^";
const THIRD_TO_TOP: &str = "a(~)~*^~";

fn printing_either(no: &str, yes: &str) -> String {
    format!(":(({no})S)~(({yes})S)~^^")
}

properties! {
    fn loops_over_booleans_agree_with_the_interpreter(
        steps in vec(prop_oneof![
            select(&["~", THIRD_TO_TOP, NOT, ":((a))~((b))~^^a(x)*S"][..]).prop_map(str::to_owned),
            ("[0é]{0,5}", "1{0,9}").prop_map(|(no, yes)| printing_either(&no, &yes)),
        ], 2..9),
        fuel in 2000..100_000u64,
        share in shares()
    ) in 60 cases, reaches!(
        guard_follows_a_guard, call_gets_a_guard_for_each_case, segment_loops_to_itself,
        collection_is_skipped,
    ) {
        let options = Options { max_output: 20_000, ..Options::DEFAULT };
        check(&UNDERLOAD, &boolean_loop(&steps.concat()), &Trial { options, fuel, share, steps: 1 << 20, ..Trial::DEFAULT }).unwrap();
    }
}
