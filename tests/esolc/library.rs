//! The public library, beside the command line that it must agree with.

use std::fmt::Debug;
use std::{fs, thread};

use esolc::{
    CompileOptions, Count, Diagnostic, Emit, Ending, Goal, Language, Level, Limit, ParseOptions,
    Program, RunOptions, Target, Value,
};

use crate::support::{Folder, esolc, example, example_programs};

fn examples() -> impl Iterator<Item = (String, Program)> {
    example_programs().into_iter().map(|path| {
        let (language, options) = (Language::of_path(&path).unwrap(), ParseOptions::new());
        let program = Program::parse_with(language, fs::read(&path).unwrap(), &options.name(&path));
        (path, program.unwrap())
    })
}

fn parse(language: &str, text: &str) -> Program {
    Program::parse(language.parse().unwrap(), text).unwrap()
}

#[test]
fn runs_and_findings_are_those_of_the_command_line() {
    for (path, program) in examples() {
        let options = RunOptions::new().input("Hi").max_output(300).max_steps(3_000_000);
        let run = program.run(&options).unwrap();
        let words = ["run", "--interpret", "--max-output=300", "--timeout=0.5", &path];
        let own = Folder::new().feed(&words, b"Hi");
        assert_eq!(run.output(), own.stdout, "{path}");
        assert_eq!(Some(run.ending().exit_code().into()), own.code, "{path}");

        let findings: String = program.check().iter().map(|own| own.render() + "\n\n").collect();
        assert_eq!(findings, esolc(&["check", &path]).stderr);
    }
}

#[test]
fn products_are_those_of_the_command_line() {
    let target = Target::native().unwrap();
    let kinds = [
        (Level::O0, Emit::Executable, ["-O0", "--emit=exe"]),
        (Level::O2, Emit::Executable, ["-O2", "--emit=exe"]),
        (Level::O1, Emit::Object, ["-O1", "--emit=obj"]),
        (Level::O1, Emit::Assembly, ["-O1", "--emit=asm"]),
        (Level::O1, Emit::Clif, ["-O1", "--emit=clif"]),
        (Level::O2, Emit::Ir, ["-O2", "--emit=ir"]),
    ];
    for (path, program) in examples() {
        for (level, emit, [first, second]) in kinds {
            let product = program.compile(&CompileOptions::new().level(level).emit(emit)).unwrap();
            let words = ["build", first, second, "--target", &target.to_string(), "-o-", &path];
            assert!(product == esolc(&words).stdout, "{words:?}");
        }
    }
}

#[test]
fn pictures_translations_and_states_are_those_of_the_command_line() {
    let (grid, bits) = (fs::read_to_string(example("hello.cw")).unwrap(), parse("clue", "110"));
    let own = |words: &[&str]| esolc(words).expect(0, "").stdout;
    let named = Program::parse_with(Language::Clockwise, &grid, &ParseOptions::new().name("<-e>"));
    let svg = named.unwrap().render_svg().unwrap();
    assert_eq!(svg.as_bytes(), own(&["render", "--lang=cw", "-e", &grid, "-o-"]));
    let png = bits.render_png(90).unwrap();
    assert_eq!(png, own(&["render", "--lang=clue", "-e110", "--cycles=90", "-o-"]));
    let state = bits.clue_state(&"1e25".parse().unwrap(), &RunOptions::new()).unwrap();
    let summary = own(&["run", "--lang=clue", "-e110", "--cycles=1e25", "--summary"]);
    assert_eq!(format!("{state}\n").as_bytes(), summary);
    let mut text = Vec::new();
    parse("ul", "(~):*").translate(Goal::Restricted).unwrap().write_to(&mut text).unwrap();
    assert_eq!(text, own(&["translate", "--lang=ul", "-e(~):*", "--to=restricted"]));
}

#[test]
fn endless_loops_and_bombs_end_at_a_limit_on_many_threads() {
    let bomb = format!("(x){}S", ":*".repeat(200));
    let cases = [
        (parse("cw", " ?+R\n R R"), Limit::Steps),
        (parse("cw", " ?;+R\n R  R"), Limit::Output),
        (parse("bueue", "1182553"), Limit::Steps),
        (parse("bueue", "1211114"), Limit::Memory),
        (parse("clue", "110"), Limit::Output),
        (parse("ul", "(:^):^"), Limit::Steps),
        (parse("ul", "(x)(~:*~:^):^"), Limit::Memory),
        (parse("ul", "(::^):^"), Limit::Memory),
        (parse("ul", &bomb), Limit::Output),
        (parse("clm", &format!("[k][e]{}", "e".repeat(60))), Limit::Output),
    ];
    let options = RunOptions::new().max_steps(2_000_000).max_output(20_000).max_memory(0);
    let try_all = || {
        for (program, limit) in &cases {
            let run = program.run(&options).unwrap();
            assert_eq!(run.ending(), &Ending::Limit(*limit), "{}", program.text());
            assert_eq!(run.output().len() == 20_000, *limit == Limit::Output);
            assert_eq!(run.steps() == 2_000_000, *limit == Limit::Steps);
        }
    };
    thread::scope(|scope| (0..8).for_each(|_| _ = scope.spawn(try_all)));
}

#[test]
fn the_clue_engine_keeps_to_its_limits() {
    let (program, far) = (parse("clue", "110"), "1e1000".parse::<Count>().unwrap());
    let limit = |options| program.clue_state(&far, &options).unwrap_err().limit();
    assert_eq!(limit(RunOptions::new().max_steps(10_000)), Some(Limit::Steps));
    assert_eq!(limit(RunOptions::new().max_memory(0)), Some(Limit::Memory));
    let halted = parse("clue", "000").clue_state(&far, &RunOptions::new()).unwrap();
    assert_eq!((halted.has_halted(), halted.cycle().to_u64()), (true, Some(3)));
}

#[test]
fn a_program_that_halts_on_its_last_step_has_reached_no_limit() {
    let ending = |text, steps| {
        parse("ul", text).run(&RunOptions::new().max_steps(steps)).unwrap().ending().clone()
    };
    assert_eq!(ending("(a)S", 2), Ending::Halted);
    assert_eq!(ending("(a)S", 1), Ending::Limit(Limit::Steps));
    assert_eq!(ending("", 0), Ending::Halted);
}

#[test]
fn a_fault_has_its_place_unless_it_is_in_a_pushed_quote() {
    let fault = |text, options| match parse("ul", text).run(&options).unwrap().ending() {
        Ending::Fault(fault) => fault.range().map(|at| (at.start.line(), at.start.column())),
        other => panic!("{other}"),
    };
    assert_eq!(fault("(é)S\n !", RunOptions::new()), Some((2, 2)));
    assert_eq!(fault("^", RunOptions::new().push("!")), None);
}

#[test]
fn the_state_of_a_deep_stack_of_vast_quotes_is_small() {
    let text = format!("(x){}{}", ":*".repeat(60), ":".repeat(50_000));
    let mut machine = parse("ul", &text).start(&RunOptions::new()).unwrap();
    assert_eq!(machine.advance(u64::MAX), Some(&Ending::Halted));
    let state = machine.state();
    let Some(Value::List(stack)) = state.get("stack") else { panic!("there is no stack") };
    assert_eq!((stack.len(), &stack[0]), (17, &Value::Text("...".into())));
    assert_eq!(state.get("line"), Some(&Value::None));
}

#[test]
fn what_is_asked_wrongly_is_an_error() {
    fn message<T: Debug>(result: Result<T, Diagnostic>) -> String {
        result.unwrap_err().to_string()
    }
    let (grid, quotes) = (parse("cw", "R"), parse("ul", "S"));
    let too_large = Program::parse(Language::Clue, vec![b'0'; (64 << 20) + 1]);
    for (message, cause) in [
        (message("cobol".parse::<Language>()), "no language `cobol`"),
        (message("vax".parse::<Target>()), "no target `vax`"),
        (message("1e99999".parse::<Count>()), "not a whole number"),
        (message(too_large), "64 MiB"),
        (message(Program::parse(Language::Clue, b"\0\x01\xFF")), "binary"),
        (message(grid.run(&RunOptions::new().push(""))), "only for Underload"),
        (message(quotes.start(&RunOptions::new().push("("))), "unmatched"),
        (message(quotes.render_svg()), "only clockwise"),
        (message(grid.render_png(1)), "only clue"),
        (message(grid.clue_state(&1.into(), &RunOptions::new())), "only clue"),
        (message(grid.translate(Goal::Underload)), "only Clementine and Underload"),
        (message(quotes.translate(Goal::Clementine)), "has no Clementine translation"),
        (message(Language::Clue.generate("a")), "no command that prints"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn errors_go_between_threads() {
    let parse = || -> Result<Program, Box<dyn std::error::Error + Send + Sync>> {
        Ok(Program::parse(Language::Underload, "(")?)
    };
    assert!(thread::spawn(parse).join().unwrap().unwrap_err().to_string().contains("unmatched"));
}

#[test]
fn the_runtime_is_that_of_the_command_line() {
    let own = esolc(&["build", "--emit", "runtime", "-o", "-"]);
    assert_eq!(Target::native().unwrap().runtime().unwrap(), own.stdout);
    let bare: Target = "aarch64-unknown-none-elf".parse().unwrap();
    assert!(bare.runtime().unwrap_err().message().contains("no runtime"));
}
