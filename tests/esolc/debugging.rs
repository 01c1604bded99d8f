//! Looking inside a program: `-g` as gdb and perf see it, the listings, and linking by hand.

use object::{Object, ObjectSymbol};

use crate::runners::{find_tool, skip};
use crate::support::{Folder, Ran, esolc, example};

#[test]
fn functions_are_named_after_their_quotes() {
    let folder = Folder::new();
    let (built, path) = folder.build("x86_64", &["-g", "-O0", &example("gcd.ul")]);
    if built.code != Some(0) {
        return skip("symbols in Linux executables");
    }
    let bytes = std::fs::read(path).unwrap();
    let file = object::File::parse(&*bytes).unwrap();
    let names: Vec<_> = file
        .symbols()
        .filter(|symbol| symbol.size() > 0)
        .map(|symbol| symbol.name().unwrap())
        .collect();
    for name in ["quote_1_1", "quote_2_2", "esolc_main", "runtime::sink::write"] {
        assert!(names.contains(&name), "{name} is not among {names:?}");
    }
}

#[test]
fn gdb_stops_on_a_line_of_each_language() {
    let Some(gdb) = find_tool("gdb").filter(|_| cfg!(target_os = "linux")) else {
        return skip("gdb");
    };
    let folder = Folder::with("hello.cw", std::fs::read(example("hello.cw")).unwrap());
    folder.write("a.bueue", "11\n01\n8\n");
    folder.write("a.ul", "(a)S\n(b)S\n(c)S");
    folder.write("a.clm", "[e][k]\n[]k\ne");
    for (name, line) in
        [("hello.cw", 1), ("hello.cw", 2), ("a.bueue", 2), ("a.ul", 2), ("a.clm", 3)]
    {
        for level in ["-O0", "-O2"] {
            folder.esolc(&["build", "-g", level, name, "-o", "out"]).text();
            let place = format!("break {name}:{line}");
            let shown = Ran::of(
                folder.command(&gdb, &["-batch", "-nx", "-ex", &place, "-ex", "run", "./out"]),
                b"",
            )
            .stdout;
            let shown = String::from_utf8_lossy(&shown);
            assert!(
                shown.contains(&format!("() at {name}:{line}\n{line}\t")),
                "{name} {level}: {shown}"
            );
        }
    }
}

#[test]
fn listings_name_their_callees_and_their_places() {
    let folder = Folder::with("a.ul", "(a)S\n(b)(c)*:S^");
    folder.write("a.bueue", "1\n18");
    for (target, emit) in
        [("x86_64", "clif"), ("x86_64", "asm"), ("aarch64", "asm"), ("riscv64", "asm")]
    {
        for name in [&*example("parity.cw"), "a.ul", "a.bueue"] {
            let listing =
                folder.esolc(&["build", "-O0", "--emit", emit, "--target", target, name]).text();
            let names_callee = |line: &str| {
                ["call", "bl "].iter().any(|call| line.contains(call)) && line.contains(" esolc_")
            };
            assert!(
                listing.contains("; line 1, column ") && listing.lines().any(names_callee),
                "{listing}"
            );
            assert!(
                !["userextname", "u1:", "bl 0", "debug @"].iter().any(|raw| listing.contains(raw)),
                "{listing}"
            );
        }
    }
}

#[test]
fn a_listing_names_the_commands_that_were_joined_to_a_block() {
    let first_comment = |language, text| {
        let listing =
            esolc(&["build", "-O1", "--emit", "ir", "--lang", language, "-e", text]).text();
        listing.lines().find_map(|line| Some(line.split_once(", with ")?.1.to_owned())).unwrap()
    };
    // The `?` never turns, so the cell under it is not named.
    assert_eq!(first_comment("cw", ";?+R\n ; +\nR++R"), "1:2-1:4 2:4-3:4 3:3-3:1");
    assert_eq!(first_comment("ul", "(!)(~S)^"), "1:1 1:4-1:5 1:8");
    assert_eq!(first_comment("bueue", "1284"), "1:3-1:4");
}

#[test]
fn at_the_lowest_level_each_cell_has_its_own_place() {
    let listing = esolc(&["build", "-O0", "--emit", "clif", &example("hello.cw")]).text();
    let places: Vec<_> = listing
        .lines()
        .filter_map(|line| line.strip_prefix("    ; line ")?.split(", with").next())
        .collect();
    let top = (1..=71).map(|column| format!("1, column {column}"));
    let side = (2..=5).map(|line| format!("{line}, column 72"));
    let mut later = places.iter();
    for place in
        top.chain(side).chain(["6, column 71", "6, column 2", "3, column 1"].map(String::from))
    {
        assert!(later.any(|&found| found == place), "{place} is not in turn among {places:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_system_s_linker_joins_an_object_and_the_runtime() {
    if find_tool("ld").is_none() || std::env::var_os("ESOLC_LIBC").is_some() {
        return skip("linking with ld");
    }
    let folder = Folder::new();
    folder.esolc(&["build", "--emit", "runtime"]).text();
    for (name, level) in [("hello.cw", "-O0"), ("hello.cw", "-O2"), ("hello.ul", "-O0")] {
        folder.esolc(&["build", "--emit", "obj", level, &example(name)]).text();
        let ran = folder.shell("ld --gc-sections hello.o runtime.o && ./a.out");
        assert_eq!(ran.stderr, "");
        assert_eq!(ran.text(), folder.esolc(&["run", "--interpret", &example(name)]).text());
    }
}
