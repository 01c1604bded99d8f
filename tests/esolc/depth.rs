//! No depth of nesting, of calls or of ropes uses up the machine stack.

use crate::engines::engines;
use crate::support::Folder;

const MILLION: usize = 1_000_000;

/// Leaves a quote that runs `body` 2^`power` times.
fn repeated(body: &str, power: usize) -> String {
    format!("({body}){}", ":*".repeat(power))
}

#[test]
fn source_nested_a_million_deep() {
    let nested = "(".repeat(MILLION) + &")".repeat(MILLION);
    let folder = Folder::with("calls.ul", "(".repeat(MILLION) + "(x)S" + &")^".repeat(MILLION));
    folder.write("text.ul", format!("{nested}:S"));
    folder.write("text.clm", nested.replace('(', "[").replace(')', "]"));
    for engine in engines() {
        assert_eq!(folder.run(engine, &["calls.ul"]).text(), "x");
        assert!(folder.run(engine, &["text.ul"]).text() == nested[1..nested.len() - 1]);
        assert!(
            folder.run(engine, &["text.clm"]).text().trim_end().as_bytes()
                == folder.read("text.clm")
        );
    }
    assert!(
        folder.esolc(&["translate", "text.clm", "--to", "underload"]).text().trim_end() == nested
    );
}

#[test]
fn ropes_millions_deep_print_run_and_free() {
    let count = 1 << 21;
    for (step, expected) in [
        ("a", "(".repeat(count) + "x" + &")".repeat(count)),
        ("(y)*", "x".to_owned() + &"y".repeat(count)),
        ("(y)~*", "y".repeat(count) + "x"),
        ("(w)*a(y)*", "(".repeat(count) + "x" + &"w)y".repeat(count)),
    ] {
        let folder = Folder::with("deep.ul", format!("(x){}^S(z)S", repeated(step, 21)));
        for engine in engines() {
            assert!(
                folder.run(engine, &["deep.ul"]).text() == format!("{expected}z"),
                "{step} {engine:?}"
            );
        }
    }
    let folder = Folder::with("deep.ul", format!("(x)(){}^^S", repeated("(:!)*", 21)));
    for engine in engines() {
        assert_eq!(folder.run(engine, &["deep.ul"]).text(), "x");
    }
}

/// The printer copies from its own earlier output, which is a ring that long literals bypass.
#[test]
fn long_ropes_print_whole_however_far_apart() {
    let text = |length: usize| -> String {
        (0..)
            .flat_map(|number: u32| format!("{number},").into_bytes())
            .take(length)
            .map(char::from)
            .collect()
    };
    for (piece, between) in
        [(97, 0), (3001, 5), (29_989, 31), (9973, 30_000), (7, 40_000), (40_000, 1)]
    {
        let (piece, between) = (text(piece), text(between));
        let folder = Folder::with("long.ul", format!("(<)(>)*(~:S({between})S({piece})*a~:^):^"));
        let (mut quote, mut expected) = ("<>".to_owned(), String::new());
        while expected.len() <= 3 << 20 {
            expected = expected + &quote + &between;
            quote = format!("({quote}{piece})");
        }
        for engine in engines() {
            let ran = folder.run(engine, &["long.ul", "--max-output=3M"]);
            let printed = ran.expect(124, "--max-output").stdout;
            assert!(printed == expected.as_bytes()[..3 << 20], "{} {engine:?}", piece.len());
        }
    }
}

#[test]
fn loops_run_in_constant_space() {
    for program in
        ["((.)S:^):^", "((.)S:^ \n):^", "((.)S:^)()*:^", "()((.)S~:*~:^):^", "((.)S::*a:*!:^):^"]
    {
        for engine in engines() {
            let arguments =
                ["--lang", "underload", "-e", program, "--max-memory=64K", "--max-output=300K"];
            Folder::new().run(engine, &arguments).expect(124, "--max-output");
        }
    }
}

/// Short literals are stored straight into the output ring, several at a time.
#[test]
fn literals_of_every_length_print_whole_round_the_ring() {
    let literals: Vec<_> =
        (0..20).map(|length| "é".to_owned() + &"abcdefghijklmnopqrst"[..length]).collect();
    let prints: String = literals.iter().map(|literal| format!("({literal})S")).collect();
    let (folder, limit) = (Folder::with("loop.ul", format!("({prints}:^):^")), 1_000_003);
    let expected: Vec<_> = literals.concat().bytes().cycle().take(limit).collect();
    for engine in engines() {
        let ran = folder.run(engine, &["loop.ul", &format!("--max-output={limit}")]);
        assert!(ran.expect(124, "--max-output").stdout == expected, "{engine:?}");
    }
}

/// A wrap takes 8 bytes. The collector needs a sixteenth of the heap free.
#[test]
fn a_growing_rope_gets_all_the_memory_that_is_allowed() {
    let folder = Folder::with("grow.ul", "(x)(~a(.)S~:^):^");
    for kibibytes in [3000, 5000, 7000] {
        let ran = folder.esolc(&["run", "-O1", "grow.ul", &format!("--max-memory={kibibytes}K")]);
        let used = 8 * ran.expect(124, "--max-memory").stdout.len() / 1024;
        assert!((kibibytes * 9 / 10..=kibibytes).contains(&used), "{used}K of {kibibytes}K");
    }
}

#[test]
fn joining_nothing_to_nothing_stays_nothing() {
    let program = format!("(){}^:^S(done)S", repeated(":*", 9));
    for engine in engines() {
        assert_eq!(
            Folder::new().run(engine, &["--lang", "underload", "-e", &program]).text(),
            "done"
        );
    }
}

#[test]
fn padding_costs_a_grid_nothing() {
    let folder = Folder::with("wide.cw", ".!".repeat(20_000) + &"\n".repeat(MILLION));
    folder
        .feed(&["run", "-O1", "wide.cw"], b"@")
        .expect(1, "heading south at line 1000000, column 4");
}
