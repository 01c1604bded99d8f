//! Compiles `runtime/` into one object file for each platform whose standard library is installed.
//! The compiler embeds them all.

#[allow(dead_code)]
#[path = "src/backend/platform.rs"]
mod platform;

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::{env, fs};

use platform::PLATFORMS;

/// Names another `rustc` for the runtimes, such as one that has more targets.
const RUSTC_VARIABLE: &str = "ESOLC_RUNTIME_RUSTC";

/// Asks for two more runtimes, with every check turned on, for the unit tests to use.
const CHECKED_VARIABLE: &str = "ESOLC_CHECKED_RUNTIME";

/// Names the only platforms to have runtimes, with spaces between, or is `all`. Either way, a runtime
/// that fails to compile is then an error.
const PLATFORMS_VARIABLE: &str = "ESOLC_PLATFORMS";

/// A Rust target, and whether the runtime goes through its C library.
type Runtime = (&'static str, bool);

fn variable(name: &str) -> OsString {
    env::var_os(name).expect("Cargo sets this variable")
}

fn rustc() -> Command {
    Command::new(env::var_os(RUSTC_VARIABLE).unwrap_or_else(|| variable("RUSTC")))
}

fn main() {
    let sysroot = rustc().arg("--print=sysroot").output().expect("rustc runs").stdout;
    let libraries = Path::new(String::from_utf8_lossy(&sysroot).trim()).join("lib/rustlib");
    // `rustup target add` changes this folder.
    println!("cargo::rerun-if-changed={}", libraries.display());
    println!("cargo::rerun-if-changed=runtime");
    for name in [RUSTC_VARIABLE, CHECKED_VARIABLE, PLATFORMS_VARIABLE] {
        println!("cargo::rerun-if-env-changed={name}");
    }

    let is_installed = |target: &&&str| {
        fs::read_dir(libraries.join(target).join("lib")).is_ok_and(|files| {
            files.flatten().any(|file| file.file_name().to_string_lossy().starts_with("liballoc-"))
        })
    };
    let wanted = env::var(PLATFORMS_VARIABLE).ok();
    let is_wanted = |name| {
        wanted.as_ref().is_none_or(|all| all.split(' ').any(|own| own == name || own == "all"))
    };
    let runtimes: BTreeSet<Runtime> = PLATFORMS
        .iter()
        .filter(|platform| is_wanted(platform.name))
        .filter_map(|platform| {
            let target = platform.rust_targets.iter().find(is_installed)?;
            Some((*target, platform.is_over_libc()))
        })
        .collect();

    let folder = PathBuf::from(variable("OUT_DIR"));
    let jobs: Vec<_> =
        runtimes.into_iter().map(|runtime| (runtime, start(runtime, &folder, &[]))).collect();
    let target = env::var("TARGET").expect("Cargo sets this variable").leak();
    let own = PLATFORMS.iter().find(|platform| platform.rust_targets.contains(&&*target));
    let own = own.map(|platform| (&*target, platform.is_over_libc()));
    write_checked_runtime(&folder, "checked.o", own);
    let for_modules = jobs.iter().map(|job| job.0).find(|runtime| runtime.0.starts_with("wasm"));
    write_checked_runtime(&folder, "checked-wasm.o", for_modules);
    let (mut list, mut packed) = (String::new(), Vec::new());
    for ((target, over_libc), (job, object)) in jobs {
        let result = job.wait_with_output().expect("rustc runs");
        let messages = String::from_utf8_lossy(&result.stderr);
        if result.status.success() {
            let mut bytes = format!("include_bytes!({object:?})");
            // The playground needs the runtime of modules for every run.
            if cfg!(feature = "packed-runtimes") && !target.starts_with("wasm") {
                let start = packed.len();
                packed.extend(fs::read(object).expect("rustc wrote it"));
                bytes = format!("&UNPACKED[{start}..{}]", packed.len());
            }
            list += &format!("({target:?}, {over_libc}, || {bytes}),\n");
        } else {
            // A broken target that the user never asked for must not stop an install.
            let is_needed = wanted.is_some() || variable("TARGET") == target;
            assert!(!is_needed, "the runtime for {target} failed to compile:\n{messages}");
            println!(
                "cargo::warning=no runtime for {target}: {}",
                messages.lines().find(|line| line.starts_with("error")).unwrap_or("rustc failed")
            );
        }
    }
    fs::write(folder.join("runtimes.rs"), format!("&[\n{list}]")).expect("OUT_DIR is writable");
    #[cfg(feature = "packed-runtimes")]
    write_packed(&folder.join("runtimes.lzma2"), &packed).expect("OUT_DIR is writable");
}

/// The runtimes have much in common, but it lies too far apart for a web server's gzip to find.
#[cfg(feature = "packed-runtimes")]
fn write_packed(path: &Path, runtimes: &[u8]) -> std::io::Result<()> {
    let mut writer = lzma_rust2::Lzma2Writer::new(Vec::new(), Default::default());
    std::io::Write::write_all(&mut writer, runtimes)?;
    fs::write(path, writer.finish()?)
}

/// Writes a target's object with checks, marks and small thresholds, or else an empty file.
fn write_checked_runtime(folder: &Path, name: &str, runtime: Option<Runtime>) {
    let mut bytes = Vec::new();
    if let Some(runtime) = runtime.filter(|_| env::var_os(CHECKED_VARIABLE).is_some()) {
        let (job, object) =
            start(runtime, &folder.join("checked"), &["-Cdebug-assertions", "--cfg=checked"]);
        let result = job.wait_with_output().expect("rustc runs");
        assert!(result.status.success(), "{}", String::from_utf8_lossy(&result.stderr));
        bytes = fs::read(object).expect("rustc wrote it");
    }
    fs::write(folder.join(name), bytes).expect("OUT_DIR is writable");
}

/// Returns the job, and where its object will be.
fn start((target, over_libc): Runtime, folder: &Path, flags: &[&str]) -> (Child, PathBuf) {
    let folder = folder.join(if over_libc { format!("{target}-libc") } else { target.to_owned() });
    let mut command = rustc();
    // RUSTFLAGS is left out on purpose: `target-cpu=native` must not reach users' executables.
    command
        .args(["runtime/lib.rs", "--crate-name=runtime", "--edition=2024"])
        // Only when it also links does rustc fold `core` and `alloc` into the object.
        .args(["--crate-type=staticlib", "--emit=obj,link", "--target", target])
        .args(["-Copt-level=3", "-Clto", "-Ccodegen-units=1", "-Cpanic=abort"])
        .args(flags)
        .arg("--out-dir")
        .arg(&folder);
    if over_libc {
        command.args(["--cfg=libc", "-Crelocation-model=pic"]);
    } else if target.starts_with("wasm") {
        command.arg("-Ctarget-feature=+simd128");
    } else if target.contains("linux") {
        command.args(["-Crelocation-model=static", "-Cforce-unwind-tables=no"]);
    }
    (command.stderr(Stdio::piped()).spawn().expect("rustc runs"), folder.join("runtime.o"))
}
