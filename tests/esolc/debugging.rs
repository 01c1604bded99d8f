//! `-g`, as gdb and perf see it.

use object::{Object, ObjectSymbol};

use crate::runners::{find_tool, skip};
use crate::support::{Folder, Ran, example};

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
