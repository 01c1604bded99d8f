//! What is particular to `--target wasm` and `--target web`. The promises that a module shares with
//! other executables are tested with theirs.

use std::io::Read;
use std::process::Command;

use wasmparser::{Parser, Payload};

use crate::engines::{Engine, RUNNERS};
use crate::runners::{STRICT_VARIABLE, find_tool, skip};
use crate::support::{Folder, Ran, Running, esolc, example};
use crate::targets::ONE_OF_EACH;

/// `RUNNERS` has said so if it is missing.
fn module_engine() -> Option<Engine> {
    RUNNERS.iter().find(|runner| runner.target == "wasm").map(Engine::Built)
}

/// The same, for runs of gigabytes, which are only made when every target is asked for.
fn engine_for_large_runs() -> Option<Engine> {
    std::env::var_os(STRICT_VARIABLE).and(module_engine())
}

fn has_runtime() -> bool {
    esolc(&["targets"])
        .text()
        .lines()
        .any(|line| line.starts_with("wasm ") && line.ends_with("ready"))
}

fn imports(module: &[u8]) -> Vec<String> {
    let sections = Parser::new(0).parse_all(module).filter_map(|payload| match payload.unwrap() {
        Payload::ImportSection(section) => Some(section.into_imports()),
        _ => None,
    });
    sections
        .flatten()
        .flatten()
        .map(|import| format!("{}.{}", import.module, import.name))
        .collect()
}

#[test]
fn a_module_is_valid_and_imports_only_streams_and_a_clock() {
    let allowed = [
        "args_get",
        "args_sizes_get",
        "clock_time_get",
        "fd_fdstat_get",
        "fd_read",
        "fd_write",
        "poll_oneoff",
        "proc_exit",
    ]
    .map(|name| format!("wasi_snapshot_preview1.{name}"));
    for name in ONE_OF_EACH.into_iter().filter(|_| has_runtime()) {
        for level in ["-O0", "-O1", "-O2"] {
            let build =
                |target| esolc(&["build", &example(name), level, "--target", target, "-o-"]).stdout;
            let module = build("wasm");
            wasmparser::validate(&module).unwrap();
            let imports = imports(&module);
            assert!(
                imports.len() > 3 && imports.iter().all(|own| allowed.contains(own)),
                "{imports:?}"
            );
            assert!(module == build("wasm32-wasip1"));
        }
    }
}

#[test]
fn hello_is_small_as_a_module_and_as_a_page() {
    for (target, name, most) in [("wasm", "hello.wasm", 16 << 10), ("web", "hello.html", 48 << 10)]
    {
        if has_runtime() {
            let folder = Folder::new();
            folder.esolc(&["build", &example("hello.cw"), "--target", target]).text();
            assert_eq!(folder.names(), [name]);
            assert!(folder.read(name).len() <= most, "{} bytes", folder.read(name).len());
        }
    }
}

#[test]
fn objects_and_listings_need_no_runtime() {
    for name in ONE_OF_EACH {
        let emit =
            |kind| esolc(&["build", "-O1", &example(name), "--target=wasm", "--emit", kind, "-o-"]);
        wasmparser::validate(&emit("obj").stdout).unwrap();
        assert!(emit("clif").text().contains("; esolc_main\nfunction "));
        let listing = emit("asm").text();
        assert!(
            listing.contains("(func $esolc_main ") && listing.ends_with("\n)\n\n"),
            "{listing}"
        );
        assert!(listing.contains("i32.const $esolc_main.constants+8\n") || name.ends_with("cw"));
        assert_eq!(listing.contains(";; line 1, column "), !name.ends_with("cue"), "{name}");
    }
}

#[test]
fn another_linker_can_join_the_two_objects() {
    let (Some(Engine::Built(runner)), Some(linker)) = (module_engine(), find_tool("wasm-ld"))
    else {
        return skip("linking with wasm-ld");
    };
    let folder = Folder::new();
    folder.esolc(&["build", "-O1", &example("gcd.ul"), "--target=wasm", "--emit=obj"]).text();
    folder.esolc(&["build", "--target=wasm", "--emit=runtime"]).text();
    Ran::of(
        folder.command(linker, &["--stack-first", "gcd.o", "runtime.o", "-o", "gcd.wasm"]),
        b"",
    )
    .text();
    let (mut command, pushes) =
        (runner.command(&folder.path("gcd.wasm")), ["--push-numeral=12", "--push-numeral=18"]);
    command.args(pushes);
    assert_eq!(
        Ran::of(command, b"").text(),
        esolc(&[&["run", &example("gcd.ul")], &pushes[..]].concat()).text()
    );
}

#[test]
fn with_symbols_a_module_names_its_functions() {
    if has_runtime() {
        let names = |flag| {
            let module =
                esolc(&["build", flag, &example("stairs.ul"), "--target=wasm", "-o-"]).stdout;
            ["quote_", "runtime::rope::"]
                .map(|name| String::from_utf8_lossy(&module).contains(name))
        };
        assert_eq!([names("-g"), names("-O2")], [[true; 2], [false; 2]]);
    }
}

/// Node.js crashes on a module that grows past 64 MiB in small steps.
#[test]
fn a_module_reaches_a_limit_of_some_hundred_megabytes() {
    for (engine, text) in
        module_engine().into_iter().flat_map(|own| [(own, "(::^):^"), (own, "(x)(~a~:^!):^")])
    {
        let ran = Folder::new().run(engine, &["--lang=ul", "-e", text, "--max-memory=130M"]);
        ran.expect(124, "memory limit of 136314880 bytes");
    }
}

/// The modes of `tests/wasm/faults.cjs`.
const HOST_FAULTS: [&str; 9] = [
    "wazero",
    "wasmedge",
    "wasmer",
    "bun",
    "streams-fail",
    "streams-never-ready",
    "no-events",
    "no-sleep",
    "no-poll",
];

#[test]
fn a_host_that_gets_polls_wrong_changes_neither_output_nor_exit_code() {
    let Some(engine) = module_engine() else { return };
    let (hello, quiet) = (example("hello.cw"), "(start)S(a)~(b)~(~)~^^(end)S");
    for (words, code, printed) in [
        (&[&*hello, "--timeout=60"][..], 0, "Hello, world!\n"),
        (&["--lang=ul", "-e", "S", "--timeout=60", "--push-stdin"], 0, "input"),
        (&["--lang=ul", "-e", quiet, "--push-numeral=2e8"], 0, "startend"),
        (&["--lang=bueue", "-e", "11000011694", "--timeout=0.3"], 124, "C001"),
        (&["--lang=bueue", "-e", "1211111111111114", "--max-memory=20M"], 124, ""),
    ] {
        for fault in HOST_FAULTS {
            let folder = Folder::new();
            let mut command = engine.command(&folder, words);
            command.env("HOST_FAULT", fault);
            let Ran { code: own, stdout, stderr } = Ran::of(command, b"input");
            assert_eq!(
                (own, &*stdout),
                (Some(code), printed.as_bytes()),
                "{fault} {words:?}: {stderr}"
            );
            assert_eq!(stderr.starts_with("error: reached the"), code == 124, "{fault}: {stderr}");
        }
    }
}

#[test]
fn a_module_that_cannot_sleep_says_so() {
    let Some(engine) = module_engine() else { return };
    for fault in ["no-events", "no-sleep", "no-poll"] {
        let folder = Folder::new();
        let mut command = engine.command(&folder, &["--lang=bueue", "-e", "27"]);
        command.env("HOST_FAULT", fault);
        Ran::of(command, b"").expect(124, "never halts, and the host cannot sleep");
    }
}

#[test]
fn a_module_reaches_the_default_limit_on_memory() {
    for (language, text) in [("bueue", "1214"), ("ul", "(x)(~a~:^!):^")] {
        if let Some(engine) = engine_for_large_runs() {
            let ran = Folder::new().run(engine, &["--lang", language, "-e", text]);
            ran.expect(124, "memory limit of 2147483648 bytes (--max-memory)");
        }
    }
}

/// Returns how many bytes each printed.
fn assert_same_output(commands: [Command; 2], input: Option<std::path::PathBuf>) -> u64 {
    let mut sides = commands.map(|mut command| {
        let input = input
            .as_ref()
            .map_or(std::process::Stdio::null(), |path| std::fs::File::open(path).unwrap().into());
        let piped = std::process::Stdio::piped;
        Running(command.stdin(input).stdout(piped()).stderr(piped()).spawn().unwrap())
    });
    let (mut pieces, mut total) = ([Vec::new(), Vec::new()], 0);
    loop {
        for (side, piece) in sides.iter_mut().zip(&mut pieces) {
            piece.clear();
            side.0.stdout.as_mut().unwrap().take(1 << 20).read_to_end(piece).unwrap();
        }
        assert!(pieces[0] == pieces[1], "they differ within a mebibyte of byte {total}");
        total += pieces[0].len() as u64;
        if pieces[0].is_empty() {
            let [native, module] = sides.map(Running::finish);
            assert_eq!(native, module);
            return total;
        }
    }
}

#[test]
fn output_is_exact_past_4_gib() {
    let Some(engine) = engine_for_large_runs() else { return };
    // The Thue-Morse sequence, whose printing copies what was printed before.
    let words = ["--lang=ul", "-e", "(0)(1)(a(:Sa~a~*:^~*~^*~)~*^:^):^", "--max-output=4400M"];
    let folder = Folder::new();
    let commands = [Engine::Run("-O1"), engine].map(|engine| engine.command(&folder, &words));
    assert_eq!(assert_same_output(commands, None), 4400 << 20);
}

#[test]
fn input_is_exact_past_512_mib() {
    let Some(engine) = engine_for_large_runs() else { return };
    let block: Vec<u8> =
        (0..1_000_003u32).map(|index| (index.wrapping_mul(index) >> 9) as u8 & 0x7F).collect();
    let folder = Folder::with("input", block.repeat(640));
    let words = [&example("mirror.cw"), "--max-output=700M"];
    let commands = [Engine::Run("-O1"), engine].map(|engine| engine.command(&folder, &words));
    assert_eq!(assert_same_output(commands, Some(folder.path("input"))), 700 << 20);
}
