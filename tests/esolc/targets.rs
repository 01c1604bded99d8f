//! What is built for each target, as far as that can be seen without running it.

use object::{BinaryFormat, Object, ObjectSection};

use crate::support::{Folder, Ran, esolc, example};

pub const ONE_OF_EACH: [&str; 5] = ["mirror.cw", "ones.bueue", "grow.cue", "swap.clm", "stairs.ul"];

/// The targets for a CPU whose line in `esolc targets` ends so.
fn listed(status: &str) -> Vec<String> {
    let list = esolc(&["targets"]).text();
    let lines =
        list.lines().filter(|line| line.trim_end_matches(" (the default)").ends_with(status));
    let names = lines.map(|line| line.split(' ').next().unwrap().to_owned());
    names.filter(|name| name != "wasm" && name != "web").collect()
}

#[test]
fn a_linked_executable_is_small_and_needs_only_its_system() {
    for target in listed("ready").into_iter().filter(|name| !name.contains("apple")) {
        let folder = Folder::new();
        folder.esolc(&["build", &example("hello.cw"), "--target", &target]).text();
        let is_windows = target.contains("windows");
        let bytes = folder.read(if is_windows { "hello.exe" } else { "hello" });
        let file = object::File::parse(&*bytes).unwrap();
        let sections: Vec<_> = file.sections().map(|section| section.name().unwrap()).collect();
        if is_windows {
            let imports = file.imports().unwrap();
            assert!(
                imports.len() > 5
                    && imports
                        .iter()
                        .all(|import| matches!(import.library(), b"kernel32.dll" | b"ntdll.dll"))
            );
        } else {
            assert_eq!(sections, [".rodata", ".text", ".data", ".bss", ".shstrtab"]);
            assert!(bytes.len() <= 13_888, "{target}: {} bytes", bytes.len());
        }
    }
}

#[test]
fn a_target_without_a_runtime_names_the_command_that_enables_it() {
    let (folder, hello) = (Folder::new(), example("hello.cw"));
    for target in listed("--path .") {
        folder.esolc(&["build", &hello, "--target", &target]).expect(1, "rustup target add ");
        folder
            .esolc(&["package", &hello, "--target", &target, "-o", "out"])
            .expect(1, "rustup target add ");
    }
    folder
        .esolc(&["build", &hello, "--target", "aarch64-unknown-none-elf"])
        .expect(1, "no runtime");
    assert_eq!(folder.names(), [""; 0]);
}

#[test]
fn only_targets_that_the_code_would_run_on_are_accepted() {
    for target in [
        "x86_64-unknown-zos-elf",
        "riscv64imac-unknown-none-elf",
        "aarch64-unknown-none-softfloat",
        "aarch64_be",
        "aarch64-pc-windows-msvc",
        "x86_64-pc-windows-elf",
        "x86_64-unknown-linux-gnux32",
        "x86_64-unknown-uefi",
        "aarch64-apple-ios",
        "i686",
        "wasm32-unknown-emscripten",
        "wasm64-wasi",
        "",
    ] {
        esolc(&["build", &example("hello.cw"), "--emit", "obj", "--target", target])
            .expect(2, "the targets are");
    }
}

#[test]
fn every_stage_can_be_emitted_for_every_target() {
    use object::Architecture::{Aarch64, Riscv64, X86_64};
    for (target, format, architecture, instruction) in [
        ("x86_64", BinaryFormat::Elf, X86_64, "jmp"),
        ("aarch64-unknown-linux-gnu", BinaryFormat::Elf, Aarch64, "stp"),
        ("riscv64gc-unknown-linux-gnu", BinaryFormat::Elf, Riscv64, "addi"),
        ("x86_64-unknown-netbsd", BinaryFormat::Elf, X86_64, "jmp"),
        ("windows", BinaryFormat::Coff, X86_64, "jmp"),
        ("linux", BinaryFormat::Elf, X86_64, "jmp"),
        ("macos", BinaryFormat::MachO, Aarch64, "stp"),
        ("x86_64-apple-darwin", BinaryFormat::MachO, X86_64, "jmp"),
    ] {
        for name in ONE_OF_EACH {
            let (folder, path) = (Folder::new(), example(name));
            let emit = |kind| {
                let mut command = folder
                    .esolc_command(&["build", "-O1", &path, "--emit", kind, "--target", target]);
                command.env("ESOLC_VERIFY", "1");
                Ran::of(command, b"").text()
            };
            assert_eq!(emit("obj"), "");
            let bytes = folder.read(&format!("{}.o", name.split('.').next().unwrap()));
            let object = object::File::parse(&*bytes).unwrap();
            assert_eq!((object.format(), object.architecture()), (format, architecture));
            assert!(emit("clif").contains("; esolc_main\nfunction "));
            assert!(name.ends_with("cue") || emit("asm").contains(instruction), "{name} {target}");
        }
    }
}

#[test]
fn a_linux_executable_loads_its_own_headers() {
    use object::ObjectSegment;
    for target in listed("ready").iter().filter(|target| !target.contains("windows")) {
        let folder = Folder::new();
        let bytes = std::fs::read(folder.build(target, &[&example("hello.cw")]).1).unwrap();
        let first = object::File::parse(&*bytes).unwrap().segments().next().unwrap().file_range();
        assert_eq!(first.0, 0, "{target}");
    }
}

#[test]
fn every_block_of_windows_relocations_is_for_a_page_of_the_image() {
    for target in listed("ready").iter().filter(|target| target.contains("windows")) {
        let folder = Folder::new();
        let bytes = std::fs::read(folder.build(target, &[&example("hello.cw")]).1).unwrap();
        let file = object::read::pe::PeFile64::parse(&*bytes).unwrap();
        let blocks = file.data_directories().relocation_blocks(&*bytes, &file.section_table());
        let pages: Vec<_> =
            blocks.unwrap().unwrap().map(|block| block.unwrap().virtual_address()).collect();
        assert!(!pages.is_empty() && !pages.contains(&0), "{target}: {pages:?}");
    }
}
