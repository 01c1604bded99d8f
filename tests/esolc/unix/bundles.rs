use crate::runners::{find_tool, skip};
use crate::support::{Folder, example};

#[test]
fn a_bundle_unpacks_and_runs_elsewhere_as_its_index_says() {
    let folder = Folder::with("demos/hello.ul", "(one)S");
    folder.write("demos/more/hello.ul", "(two)S");
    folder.write("demos/it's $(touch pwned) \\\n.UL", "(odd)S");
    folder.write("demos/notes.txt", "not a program");
    folder.write("demos/.hidden/broken.ul", "(");
    std::os::unix::fs::symlink("..", folder.path("demos/more/loop")).unwrap();
    folder
        .esolc(&["package", "demos", &example("hello.cw"), "demos/hello.ul", "-o", "out.tar.gz"])
        .text();

    let elsewhere = Folder::with("out.tar.gz", folder.read("out.tar.gz"));
    elsewhere
        .shell("tar xzf out.tar.gz && cd esolc-demos && (sha256sum -c SHA256SUMS || shasum -c SHA256SUMS)")
        .text();
    assert_eq!(elsewhere.execute("esolc-demos/bin/hello-clockwise", &[]).text(), "Hello, world!\n");
    assert_eq!(elsewhere.read("esolc-demos/src/hello-2.ul"), b"(two)S");
    let index = String::from_utf8(elsewhere.read("esolc-demos/INDEX.txt")).unwrap();
    let commands: Vec<_> = index.lines().filter_map(|line| line.strip_prefix("  run:")).collect();
    let script = format!("cd esolc-demos; {}; ls", commands.join(";"));
    assert_eq!(
        elsewhere.shell(&format!("export LC_ALL=C; {script}")).text(),
        "Hello, world!\nonetwooddINDEX.txt\nSHA256SUMS\nbin\nindex.html\npictures\nreplays\nsrc\n"
    );
}

#[test]
fn a_zip_keeps_the_run_bits() {
    if find_tool("unzip").is_none() {
        return skip("unzip");
    }
    let script = format!(
        "$ESOLC package '{}' -o a.ZIP && unzip -q a.ZIP && cd esolc-demos && test ! -x INDEX.txt && bin/hello-clockwise",
        example("hello.cw")
    );
    assert_eq!(Folder::new().shell(&script).text(), "Hello, world!\n");
}
