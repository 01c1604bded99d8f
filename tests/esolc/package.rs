use std::collections::BTreeMap;
use std::io::Read;

use crate::engines::RUNNERS;
use crate::support::{Folder, Ran, esolc, example, executable};

/// The files of a bundle, by their paths within it.
fn bundle(arguments: &[&str]) -> BTreeMap<String, Vec<u8>> {
    let archive = esolc(&[&["package", "-o", "-"], arguments].concat()).expect(0, "").stdout;
    let mut archive = tar::Archive::new(flate2::read::GzDecoder::new(&*archive));
    let files = archive.entries().unwrap().map(Result::unwrap).map(|mut entry| {
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        (String::from_utf8_lossy(&entry.path_bytes()).replace("esolc-demos/", ""), bytes)
    });
    files.collect()
}

fn is_executable(path: &str) -> bool {
    path.starts_with("bin/") && !path.ends_with(".cmd")
}

#[test]
fn the_index_gives_input_and_bounds_only_where_they_are_needed() {
    let index = String::from_utf8(bundle(&[&example("")])["INDEX.txt"].clone()).unwrap();
    for (input, name, bound) in [
        ("", "hello-clockwise", ""),
        ("", "shrink-clue", ""),
        ("echo 'some input' | ", "echo-clockwise", " --max-output 1K"),
        ("", "gcd-underload", " --push-numeral 84 --push-numeral 36"),
        ("", "hi-bueue", " --timeout 2"),
        ("", "grow-clue", " --cycles 100"),
    ] {
        let line = match (cfg!(windows), input) {
            (false, _) => format!("  run:      {input}./bin/{name}{bound}\n"),
            (true, "") => format!("  run:      .\\bin\\{}{bound}\n", executable(name)),
            (true, _) => format!("  run:      cmd /c \".\\bin\\{name}.exe{bound} < input.txt\"\n"),
        };
        assert!(index.contains(&line), "{line}{index}");
    }
}

#[test]
fn a_bundle_has_the_input_that_it_is_given() {
    let folder = Folder::with("in", "quiet words");
    let input = folder.path("in");
    let files =
        bundle(&[&example("capitals.cw"), "--input", input.to_str().unwrap(), "--input-once"]);
    let text = |name: &str| String::from_utf8_lossy(&files[name]).into_owned();
    assert_eq!(text("inputs/capitals-clockwise.txt"), "quiet words");
    assert!(text("INDEX.txt").contains(" --input-once < inputs"), "{}", text("INDEX.txt"));
    assert!(text("index.html").contains("QUIET WORDS"));
}

#[test]
fn a_bundle_words_one_quote_and_a_web_page_rightly() {
    let files = bundle(&[&example("hello.ul")]);
    assert!(
        String::from_utf8_lossy(&files["pictures/hello-underload.svg"])
            .contains("Up to 1 quote on")
    );
    if RUNNERS.iter().any(|own| own.target.contains("wasm")) {
        let index = &bundle(&[&example("hello.ul"), "--target=web"])["INDEX.txt"];
        assert!(String::from_utf8_lossy(index).contains("bin/ is for any browser."));
    }
}

#[test]
fn a_demo_whose_author_chose_no_pushes_gets_numerals() {
    let folder = Folder::with("two.ul", "*(x)~^S");
    let index = &bundle(&[folder.path("").to_str().unwrap()])["INDEX.txt"];
    assert!(String::from_utf8_lossy(index).contains(" --push-numeral 12 --push-numeral 8\n"));
}

#[test]
fn the_pushes_of_a_demo_stay_text_in_its_commands() {
    let (folder, text) = (Folder::with("a.ul", "SS"), r#"a "b\" & %PATH% $(c) 'd' ^|<>\"#);
    folder.write("a.args", format!("--push '{}' --push-stdin", text.replace('\'', r"'\''")));
    folder.write("a.in", "one\ttwo\n");
    let path = folder.path("a.ul").display().to_string();
    for runner in
        RUNNERS.iter().filter(|own| own.is_wine()).map(Some).chain(cfg!(unix).then_some(None))
    {
        let target = runner.map(|own| format!("--target={}", own.target));
        let (files, unpacked) = (
            bundle(&[&*path].into_iter().chain(target.as_deref()).collect::<Vec<_>>()),
            Folder::new(),
        );
        files.iter().for_each(|(name, bytes)| unpacked.write(name, bytes));
        let index = String::from_utf8_lossy(&files["INDEX.txt"]);
        let line = index.split("  run:      ").nth(1).unwrap().lines().next().unwrap();
        let mut command = match runner {
            Some(wine) => wine.command("cmd".as_ref()),
            None => std::process::Command::new("/bin/sh"),
        };
        let words = if runner.is_some() {
            ["/c".to_owned(), line.to_owned()]
        } else {
            ["-c".to_owned(), format!("chmod +x bin/*; {line}")]
        };
        command.args(words).current_dir(unpacked.path(""));
        let printed = Ran::of(command, b"\n").text();
        assert!(printed.starts_with(&format!("one\ttwo\n{text}")), "{line}: {printed}");
    }
    folder.write("a.args", "--push '\x1B[2J'");
    folder.esolc(&["package", "a.ul", "-o-"]).expect(1, "as its .in file");
}

#[test]
fn each_of_several_targets_gets_a_folder() {
    let hello = example("hello.cw");
    let targets = RUNNERS.iter().flat_map(|runner| ["--target", runner.target]);
    let files = bundle(&[&*hello].into_iter().chain(targets).collect::<Vec<_>>());
    for runner in RUNNERS.iter() {
        let folder = if RUNNERS.len() > 1 { format!("{}/", runner.target) } else { String::new() };
        let suffix = runner.target.parse::<esolc::Target>().unwrap().executable_suffix();
        let path = format!("bin/{folder}hello-clockwise{suffix}");
        let scratch = Folder::new();
        let (_, built) = scratch.build(runner.target, &[&hello]);
        assert!(files[&path] == std::fs::read(&built).unwrap(), "{path}");
        assert_eq!(Ran::of(runner.command(&built), b"").text(), "Hello, world!\n");
    }
    assert_eq!(files.keys().filter(|path| is_executable(path)).count(), RUNNERS.len().max(1));
}

#[test]
fn the_same_programs_give_the_same_archive() {
    let (first, second) = (Folder::new(), Folder::new());
    let mut names = Vec::new();
    for entry in std::fs::read_dir(example("")).unwrap().map(Result::unwrap) {
        names.push(entry.file_name().into_string().unwrap());
        second.write(names.last().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    names.sort_by(|first, second| second.cmp(first));
    let names: Vec<_> = names.iter().map(String::as_str).collect();
    for archive in ["out.tar.gz", "out.zip"] {
        first.esolc(&["package", &example(""), "-o", archive]).text();
        second.esolc(&[&["package", "-o", archive], &names[..]].concat()).text();
        assert!(first.read(archive) == second.read(archive), "{archive}");
    }
}

#[test]
fn a_zip_has_the_files_of_a_tar() {
    let folder = Folder::new();
    folder.esolc(&["package", &example(""), "-o", "out.zip"]).text();
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(folder.read("out.zip"))).unwrap();
    let files = bundle(&[&example("")]);
    assert_eq!(archive.len(), files.len());
    for (path, expected) in files {
        let (mut file, mut bytes) =
            (archive.by_name(&format!("esolc-demos/{path}")).unwrap(), Vec::new());
        file.read_to_end(&mut bytes).unwrap();
        assert!(bytes == expected, "{path}");
        assert_eq!(
            file.unix_mode().unwrap() & 0o777,
            if is_executable(&path) { 0o755 } else { 0o644 }
        );
    }
}

#[test]
fn every_failure_is_reported_and_no_archive_is_left() {
    let folder = Folder::with("in/a.ul", "(");
    folder.write("in/b.bueue", "x");
    folder.write("in/c.ul", "(fine)S");
    folder.write("empty/notes.txt", "");
    let ran = folder.esolc(&["package", "in", "empty", "missing.cw", "-o", "out.tar.gz"]);
    ["a.ul:1:1", "b.bueue:1:1", "no programs in empty", "cannot read missing.cw", "4 of 5 failed"]
        .into_iter()
        .fold(ran, |ran, message| ran.expect(1, message));
    assert_eq!(folder.names(), ["empty", "in"]);
}

#[test]
fn a_windows_demo_prints_what_the_gallery_shows_from_cmd_and_from_its_launcher() {
    let Some(wine) = RUNNERS.iter().find(|runner| runner.is_wine()) else { return };
    let (folder, mirror) = (Folder::new(), example("mirror.cw"));
    folder.write("a b & c.cw", std::fs::read(&mirror).unwrap());
    let odd = folder.path("a b & c.cw");
    let files = bundle(&[&mirror, odd.to_str().unwrap(), "--target", wine.target]);
    files.iter().for_each(|(path, bytes)| folder.write(path, bytes));
    let expected = folder.feed(&["run", &mirror, "--max-output=1K"], b"some input\n").stdout;
    let index = String::from_utf8_lossy(&files["INDEX.txt"]).into_owned();
    assert!(["SmartScreen", "certutil"].iter().all(|word| index.contains(word)), "{index}");
    assert!(!index.contains("sha256sum") && !index.contains("echo"), "{index}");
    let after = |start: &str| index.lines().filter_map(|line| line.strip_prefix(start)).next_back();
    let commands = [
        after("  run:      ").unwrap(),
        after("  in cmd:   ").unwrap(),
        r"bin\mirror-clockwise.cmd",
    ];
    for command in commands {
        folder.write("try.cmd", format!("@echo off\r\n{command}\r\n"));
        let mut cmd = wine.command("cmd".as_ref());
        cmd.args(["/c", "try.cmd"]).current_dir(folder.path(""));
        let printed = Ran::of(cmd, b"\n").stdout;
        assert!(printed.starts_with(&expected) && !expected.is_empty(), "{command}");
        assert_eq!(printed.len() > expected.len(), command.ends_with(".cmd"), "{command}");
    }
}
