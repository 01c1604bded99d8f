//! Executables for macOS, as far as they can be checked without running them. `.ci/macos` runs some.

use object::{File, Object, ObjectSymbol};
use sha2::{Digest, Sha256};

use crate::runners::skip;
use crate::support::{Folder, esolc, example};
use crate::targets::ONE_OF_EACH;

/// macOS starts no program that imports a name which it lacks. These are all in `libSystem` 11.0.
const FUNCTIONS: &str = "_Unwind_Resume __bzero __error _exit bzero clock_gettime fcntl isatty memcmp \
    memcpy memmove memset memset_pattern16 mmap munmap poll pthread_create pthread_kill pthread_self \
    pthread_sigmask read sigaddset sigemptyset signal ualarm unlink usleep write";

fn targets() -> Vec<&'static str> {
    let list = esolc(&["targets"]).text();
    let is_ready = |name: &&str| {
        let is_there =
            list.lines().any(|line| line.starts_with(*name) && !line.contains("to enable"));
        if !is_there {
            skip(name);
        }
        is_there
    };
    ["aarch64-apple-darwin", "x86_64-apple-darwin"].into_iter().filter(is_ready).collect()
}

/// The tests run with no `PATH`, so no other tool can have helped.
fn build(target: &str, words: &[&str]) -> Vec<u8> {
    esolc(&[&["build", "--target", target, "-o-"], words].concat()).expect(0, "").stdout
}

#[test]
fn hello_is_smaller_than_apples_linker_makes_it() {
    for target in targets() {
        let size = build(target, &["-O1", &example("hello.cw")]).len();
        assert!(size < if target.starts_with("x86") { 25_000 } else { 35_000 }, "{target}: {size}");
    }
}

#[test]
fn it_imports_only_known_functions_and_ends_with_a_hash_of_each_page() {
    for (target, name) in targets().into_iter().flat_map(|own| ONE_OF_EACH.map(|name| (own, name)))
    {
        let bytes = build(target, &["-O1", &example(name)]);
        let imports = File::parse(&*bytes).unwrap().imports().unwrap();
        assert!(imports.len() > 5);
        for import in imports {
            let function = str::from_utf8(&import.name()[1..]).unwrap();
            assert!(FUNCTIONS.split_whitespace().any(|own| own == function), "{function}");
            assert_eq!(import.library(), b"/usr/lib/libSystem.B.dylib");
        }
        let signed = bytes.windows(4).rposition(|own| own == b"\xFA\xDE\x0C\xC0").unwrap();
        let hashes: Vec<u8> = bytes[..signed].chunks(4096).flat_map(Sha256::digest).collect();
        assert!(bytes.ends_with(&hashes), "{target} {name}");

        let elsewhere =
            Folder::with(&format!("other.{name}"), std::fs::read(example(name)).unwrap());
        let again =
            elsewhere.esolc(&["build", "-O1", &format!("other.{name}"), "--target", target, "-o-"]);
        assert!(again.stdout == bytes);
    }
}

#[test]
fn with_symbols_it_names_its_functions() {
    for target in targets() {
        let names = |flag| {
            let bytes = build(target, &[flag, &example("stairs.ul")]);
            let file = File::parse(&*bytes).unwrap();
            let has = |part| {
                file.symbols().any(|own| own.is_definition() && own.name().unwrap().contains(part))
            };
            ["_quote_", "runtime::rope::"].map(has)
        };
        assert_eq!([names("-g"), names("-O2")], [[true; 2], [false; 2]]);
    }
}

#[test]
fn a_bundle_gives_the_line_that_lifts_the_quarantine() {
    for target in targets() {
        let archive = esolc(&["package", &example("echo.cw"), "--target", target, "-o-"]).stdout;
        let mut files = Vec::new();
        std::io::copy(&mut flate2::read::GzDecoder::new(&*archive), &mut files).unwrap();
        let path = "./bin/echo-clockwise";
        let line =
            format!("xattr -dr com.apple.quarantine {path} && echo 'some input' | {path} --max");
        assert!(String::from_utf8_lossy(&files).contains(&line));
    }
}
