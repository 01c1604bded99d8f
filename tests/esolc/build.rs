use crate::support::{Folder, Ran, esolc, example, executable};

#[test]
fn executables_parse_their_own_options() {
    let folder = Folder::new();
    folder.esolc(&["build", &example("ones.bueue")]).text();
    assert!(folder.execute("ones", &["--help"]).text().contains("--max-memory"));
    assert_eq!(
        folder.execute("ones", &["--max-output=1K"]).expect(124, "--max-output").stdout,
        [b'1'; 1024]
    );
    assert_eq!(
        folder.execute("ones", &["--max-output", "0"]).expect(124, "--max-output").stdout,
        b""
    );
    folder.execute("ones", &["--max-output", "x"]).expect(2, "`x` is not a size");
    folder.execute("ones", &["--fast"]).expect(2, "`--fast` is not an option");
}

#[test]
fn the_same_source_gives_the_same_bytes_under_any_name_and_on_any_number_of_cores() {
    let grid = "+.!;?R\n".repeat(40).replace('\n', &format!("{}\n", ".;!+?".repeat(30)));
    let quotes: String =
        (0..3000).map(|index| format!("(({index})S{}^)", "~:".repeat(index % 7))).collect();
    for (extension, text) in
        [("cw", grid), ("ul", quotes + "^"), ("bueue", "12".to_owned() + &"5601783".repeat(400))]
    {
        let builds = ["1", "3"].map(|threads| {
            let name = format!("on{threads}.{extension}");
            let folder = Folder::with(&name, &text);
            let mut command = folder.esolc_command(&["build", "-O1", &name, "-o", "out"]);
            command.env("RAYON_NUM_THREADS", threads);
            Ran::of(command, b"").text();
            folder.read("out")
        });
        assert!(builds[0] == builds[1], "{extension}");
    }
}

#[test]
fn running_at_compile_time_leaves_only_what_remains_to_do() {
    let ir =
        |language, text| esolc(&["build", "--emit", "ir", "--lang", language, "-e", text]).text();
    assert_eq!(ir("bueue", "13"), "print \"1\"\nhalt\n");
    assert_eq!(ir("bueue", "1009"), "repeat \"1\"\n");
    assert_eq!(ir("bueue", "27"), "wait for ever\n");
    assert_eq!(ir("underload", "(a)S((b)S(c)S:^):^"), "print \"a\"\nrepeat \"bc\"\n");
    assert!(
        ir("clockwise", "+;;;;;;;.;R")
            .starts_with("print \"\\x7f\"\nblock0:  ; from line 1, column 9")
    );
    assert!(ir("underload", "(x)(~:*:S~:^):^").len() < 80 << 10);
}

#[test]
fn hello_needs_no_environment() {
    let folder = Folder::new();
    assert_eq!(folder.esolc(&["build", &example("hello.cw")]).text(), "");
    assert_eq!(folder.names(), [executable("hello")]);
    assert_eq!(folder.execute("hello", &[]).text(), "Hello, world!\n");
}

#[test]
fn the_source_is_never_overwritten() {
    let folder = Folder::with("a.ul", "(a)S");
    std::fs::hard_link(folder.path("a.ul"), folder.path("hard")).unwrap();
    for output in ["a.ul", "./a.ul", "hard"] {
        folder.esolc(&["build", "a.ul", "-o", output]).expect(1, "would overwrite the source");
        folder.esolc(&["package", ".", "-o", output]).expect(1, "would overwrite the source");
    }
    let mut from_input = folder.esolc_command(&["build", "--lang", "ul", "-", "-o", "a.ul"]);
    let ran = from_input.stdin(std::fs::File::open(folder.path("a.ul")).unwrap()).output().unwrap();
    assert_eq!((ran.status.code(), folder.read("a.ul")), (Some(1), b"(a)S".to_vec()));
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let folder = Folder::with("bad.ul", "(");
    folder.write("good.ul", "(a)S");
    folder.write("out", "old");
    folder.esolc(&["build", "bad.ul", "-o", "out"]).expect(1, "unmatched");
    let mut permissions = folder.path("out").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(folder.path("out"), permissions).unwrap();
    folder.esolc(&["build", "good.ul", "-o", "out"]).expect(1, "cannot write out: it is read-only");
    folder.esolc(&["build", "good.ul", "-o", "missing/out"]).expect(1, "cannot write missing/out");
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.names(), ["bad.ul", "good.ul", "out"]);
}

#[test]
fn no_variable_of_a_dependency_changes_a_build() {
    let folder = Folder::with("saved/precious", "kept");
    let build = ["build", "-O1", &example("stairs.ul"), "-o", "-"];
    let mut command = folder.esolc_command(&build);
    command.envs([
        ("WILD_SAVE_DIR", "saved"),
        ("WILD_FILES_PER_GROUP", "x"),
        ("RAYON_NUM_THREADS", "x"),
        ("RAYON_RS_NUM_CPUS", "99999999"),
        ("RUST_MIN_STACK", "1"),
    ]);
    assert!(Ran::of(command, b"").expect(0, "").stdout == folder.esolc(&build).stdout);
    assert_eq!(folder.read("saved/precious"), b"kept");
}

#[test]
fn names_and_arguments_need_not_be_ascii() {
    let folder = Folder::with("δοκιμή/héllo 世界.ul", "(é世😀)S");
    folder.esolc(&["build", "δοκιμή/héllo 世界.ul"]).text();
    assert_eq!(folder.execute("héllo 世界", &[]).text(), "é世😀");
    assert!(folder.execute("héllo 世界", &["--help"]).text().contains("héllo 世界"));
    assert_eq!(folder.esolc(&["run", "--lang", "ul", "-e", "(\"é\\😀)S"]).text(), "\"é\\😀");
    assert_eq!(folder.temporary_files(), 0);
}
