//! What scripts rely on: `run --json`, `check` on folders, and the manual's own scripts.

use serde_json::{Value, json};

use crate::support::{Folder, esolc, example};

#[test]
fn a_run_says_in_json_how_it_ended() {
    for (words, code, ending) in [
        (&["-e(é)S"][..], 0, json!(["halted", null, "Ã©"])),
        (&["-eS", "--push-stdin"], 0, json!(["halted", null, "in"])),
        (&["-e(error: --timeout)", "--show-stack"], 0, json!(["halted", null, ""])),
        (&["-e(a)S!"], 1, json!(["fault", null, "a"])),
        (&["-e(a"], 1, json!(["fault", null, ""])),
        (&["-e(a)S(:^):^", "--max-steps=9"], 124, json!(["limit", "steps", "a"])),
        (&["-e(a)S(:^):^", "--timeout=0.1"], 124, json!(["limit", "time", "a"])),
        (&["-e(a)S(::^):^", "--max-memory=1M"], 124, json!(["limit", "memory", "a"])),
        (&["-e((a)S:^):^", "--max-output=2"], 124, json!(["limit", "output", "aa"])),
    ] {
        for engine in ["--interpret", "-O2"] {
            let ran = Folder::new()
                .feed(&[&["run", "--json", "--lang=ul", engine], words].concat(), b"in")
                .expect(code, "");
            let object: Value = serde_json::from_slice(&ran.stdout).unwrap();
            assert_eq!(
                json!(["ending", "limit", "output"].map(|key| &object[key])),
                ending,
                "{words:?}"
            );
            assert_eq!(object["message"].is_null(), code == 0);
        }
    }
}

#[test]
fn a_flood_in_json_is_bounded_unasked() {
    let ran = Folder::new()
        .feed(&["run", "--json", &example("echo.cw")], b"a")
        .expect(124, "--max-output");
    assert_eq!(
        serde_json::from_slice::<Value>(&ran.stdout).unwrap()["output"].as_str().unwrap().len(),
        16 << 20
    );
}

#[test]
fn check_takes_folders_and_can_deny_warnings() {
    let folder = Folder::with("all/good.ul", "(a)S");
    folder.write("all/deep/endless.bueue", "27");
    folder.write("none/notes.txt", "");
    folder.esolc(&["check", "all", "--lang=cw"]).expect(0, "endless.bueue");
    folder.esolc(&["check", "all", "--deny-warnings"]).expect(1, "never halts");
    folder.esolc(&["check", "all/good.ul", "--deny-warnings"]).expect(0, "");
    assert_eq!(folder.esolc(&["check", "all", "--verdict"]).text().lines().count(), 2);
    let empty = folder.esolc(&["check", "none", "--json"]).expect(1, "").stdout;
    assert_eq!(serde_json::from_slice::<Value>(&empty).unwrap()["file"], "none");
}

#[test]
fn unreachable_says_where_it_cannot_tell() {
    let dead = ["--unreachable", "--lang=ul", "-e(a)S((dead)S)!"];
    for command in [&["check"][..], &["build", "-o-"]] {
        let ran = esolc(&[command, &dead].concat()).expect(0, "covers only Clockwise and Bueue");
        assert!(ran.stderr.contains("esolc profile"));
    }
    assert_eq!(esolc(&["check", "--unreachable", &example("hello.cw")]).stderr, "");
}

#[cfg(unix)]
#[test]
fn the_script_of_the_manual_runs_a_strangers_program() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/limits.md")).unwrap();
    let script = manual.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let calls = "print(run('ul', '(Hi)S(:^):^'), run('ul', '--help'), run('cw', ' ?.;S+R\\n R    R', 'a')[:9], sep='|')";
    let folder = Folder::with("bot.py", format!("{script}\n{calls}"));
    let printed = folder.shell("PATH=$(dirname \"$ESOLC\"):$PATH python3 bot.py").text();
    assert!(
        printed.starts_with("Hi [time limit]| [unknown command `-`")
            && printed.ends_with("|aaaaaaaaa\n"),
        "{printed}"
    );
}

#[cfg(unix)]
#[test]
fn the_script_for_editors_has_the_exit_code_of_check() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/editors.md")).unwrap();
    let script = manual
        .split("```sh\n")
        .find(|own| own.starts_with("#!"))
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let folder = Folder::with("esolc-lint", script);
    // Only the exit code of `jq` matters here, and it need not be installed.
    folder.write("jq", "#!/bin/sh\ncat");
    let lint = "chmod +x *; PATH=.:$(dirname \"$ESOLC\"):$PATH ./esolc-lint --lang ul -e";
    assert_eq!(
        ["'()'", "'('"].map(|text| folder.shell(&format!("{lint} {text}")).code),
        [Some(0), Some(1)]
    );
}
