//! Programs far past the code budget build to a few times their source, and run.

use crate::support::{Folder, Ran};

fn choices<'a>(from: &'a [&str], count: usize) -> impl Iterator<Item = &'a str> {
    let noise = std::iter::successors(Some(1u64), |seed| {
        Some(seed.wrapping_mul(0x5851_F42D_4C95_7F2D).wrapping_add(1))
    });
    noise.skip(1).take(count).map(|seed| from[(seed >> 33) as usize % from.len()])
}

fn maze(cells: &[&str], side: usize) -> String {
    let inside: String = choices(cells, side * side).collect();
    let rows =
        inside.as_bytes().chunks(side).map(|row| format!("R{}R\n", str::from_utf8(row).unwrap()));
    format!("  {}\n{}{}\n", "R".repeat(side), rows.collect::<String>(), "R".repeat(side + 2))
}

#[test]
fn dense_programs_stay_small_and_agree_with_the_interpreter() {
    let cells = [" ", " ", ".", ".", ";", ";", "S", "+", "-", "?", "!"];
    let keeps_depth = ["[]e[]k[]k", "[k][]k", "[[e][]k][][]e[]k[]kk", "[][]k"];
    for (name, text) in [
        ("maze.cw", maze(&cells, 1448)),
        ("dense.clm", "[e]".to_owned() + &choices(&keeps_depth, 300_000).collect::<String>()),
    ] {
        let folder = Folder::with(name, &text);
        let expected =
            folder.feed(&["run", "--interpret", name, "--max-output=20000"], b"some input");
        assert!(!expected.stdout.is_empty(), "{name}: {}", expected.stderr);
        for level in ["-O0", "-O2"] {
            folder.esolc(&["build", level, name, "-o", "out.exe"]).text();
            assert!(folder.read("out.exe").len() < 5 * text.len(), "{name} {level}");
            let ran = Ran::of(folder.command("out.exe", &["--max-output=20000"]), b"some input");
            assert!((ran.code, &ran.stdout) == (expected.code, &expected.stdout), "{name} {level}");
        }
    }
}

/// The limits are those of the process, so that a slow machine cannot fail the test.
#[cfg(target_os = "linux")]
#[test]
fn the_densest_grid_is_built_or_refused_within_bounds() {
    let folder = Folder::with("dense.cw", maze(&["?", "!", "."], 2040));
    let bounded =
        |command: &str| folder.shell(&format!("ulimit -v 2097152; ulimit -t 20; $ESOLC {command}"));
    bounded("build dense.cw").text();
    bounded("render dense.cw -o out.svg").expect(1, "passes the limit of");
}

#[test]
fn one_long_quote_makes_no_more_shapes_than_the_budget_has() {
    for text in
        [format!("~(x){}:S^", "a".repeat(1 << 20)), format!("~(~){}^", ":*".repeat(1 << 19))]
    {
        let folder = Folder::with("long.ul", &text);
        folder.esolc(&["build", "long.ul", "-o", "out.exe"]).text();
        assert!(folder.read("out.exe").len() < 8 * text.len());
    }
}

/// As above, the limit is on the process.
#[cfg(target_os = "linux")]
#[test]
fn a_step_of_a_trace_does_not_cost_the_whole_source() {
    let folder = Folder::with("flat.ul", format!("(x){}", ":!".repeat(4 << 20)));
    folder.write("long.bueue", "1567".repeat(1 << 20));
    folder.write("flat.clm", "[][]k".repeat(1 << 20));
    for command in
        ["trace flat.ul --steps 2000", "trace long.bueue --html", "trace flat.clm --html"]
    {
        folder.shell(&format!("ulimit -t 8; $ESOLC {command} -o out")).text();
    }
}
