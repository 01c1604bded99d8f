//! Programs of a few bytes that do vast work, given to every command and library call.
//!
//! Nothing here asks esolc what it used. Each run is a process, which the kernel kills if it takes far
//! too much of the CPU. The kernel also gives its peak of memory, and its output is counted as it comes.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use esolc::{Breakpoint, Count, Language, ParseOptions, Program, RunOptions};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::support::{ESOLC, Folder};

/// No run here needs a tenth of this, and one that gets round its limits needs years.
const CPU_SECONDS: u32 = 100;
const MIB: u64 = 1 << 20;
const MOST_MEMORY: u64 = 320 * MIB;
/// What a process takes beside its run.
const OWN_MEMORY: u64 = 48 * MIB;
/// It holds a library call for a copy of this test program to make.
const CALL_VARIABLE: &str = "ESOLC_TEST_CALL";

#[derive(Clone, Debug)]
struct Hostile {
    extension: &'static str,
    text: String,
    /// The value of `--push-numeral`.
    numeral: Option<String>,
    /// All that it prints, if it ever halts.
    output: Option<&'static str>,
}

fn underload(text: String) -> Hostile {
    Hostile { extension: "ul", text, numeral: None, output: None }
}

fn of(extension: &'static str) -> impl Fn(String) -> Hostile {
    move |text| Hostile { extension, ..underload(text) }
}

fn in_clementine(text: &str) -> String {
    let (program, mut out) = (Program::parse(Language::Underload, text).unwrap(), Vec::new());
    program.translate(esolc::Goal::Clementine).unwrap().write_to(&mut out).unwrap();
    String::from_utf8(out).unwrap()
}

/// The commands that double a quote again and again.
fn doublings(times: std::ops::Range<usize>) -> impl Strategy<Value = String> {
    times.prop_map(|times| ":*".repeat(times))
}

/// One strategy for each way of doing much work in few steps. Underload is run with `--lenient`.
fn kinds() -> Vec<BoxedStrategy<Hostile>> {
    let (vast, large) = (|| doublings(40..70), || doublings(9..11));
    let blank = || prop_oneof![Just(" "), Just("x"), Just("\n\t")];
    let says_ok = |text| Hostile { output: Some("ok"), ..underload(text) };
    let with = |program, digits| Hostile { numeral: Some(format!("1e{digits}")), ..program };
    vec![
        (blank(), vast()).prop_map(move |(b, d)| says_ok(format!("({b}){d}^(ok)S"))).boxed(),
        (blank(), 15..3000)
            .prop_map(move |(b, e)| with(says_ok(format!("({b})~^^(ok)S")), e))
            .boxed(),
        // A long chain is walked again on each lap, to run it, to print it, or to show its start.
        (blank(), large(), "|\\(\\)!")
            .prop_map(|(b, d, first)| underload(format!("({first} )(({b})*){d}^(~:^~:^):^")))
            .boxed(),
        large().prop_map(|d| underload(format!("(y)((x)*){d}^(~::S~:^):^"))).boxed(),
        (vast(), "S|aS|").prop_map(|(d, end)| underload(format!("(x){d}{end}(ok)"))).boxed(),
        (vast(), large()).prop_map(|(v, d)| underload(format!("(x){v}(:){d}^"))).boxed(),
        (15..3000).prop_map(move |e| with(underload("(x)~^:S^".into()), e)).boxed(),
        // Pushes, commands that lack quotes, and a stack to print, none of which is a rewrite.
        (vast(), "\\[\\]|\\[e\\]\\[\\]")
            .prop_map(|(d, pushes)| of("clm")(format!("[{pushes}]{}", in_clementine(&(d + "^")))))
            .boxed(),
        (15..300, "\\[\\]|k|\\[\\]e")
            .prop_map(move |(e, body)| {
                with(of("clm")(format!("[{body}]{}", in_clementine("~^^"))), e)
            })
            .boxed(),
        vast().prop_map(|d| of("clm")(format!("[e]{}", in_clementine(&d)))).boxed(),
        ("[34][0-9]{8}", "[0-9]{1,9}", 10_000..30_000usize)
            .prop_map(|(start, digits, count)| of("bueue")(start + &digits.repeat(count)))
            .boxed(),
        ("1[01]{2,9}", prop_oneof![Just(1), 10_000..30_000usize])
            .prop_map(|(bits, count)| of("cue")(bits.repeat(count)))
            .boxed(),
        "[+;.]{1,9}"
            .prop_map(|lap| of("cw")(format!("+-?{lap}+R\n  R{} R", " ".repeat(lap.len()))))
            .boxed(),
    ]
}

#[derive(Clone, Copy, Debug)]
struct Limits {
    steps: u64,
    output: u64,
    memory: u64,
}

fn limits() -> impl Strategy<Value = Limits> {
    let memory = prop_oneof![Just(64 << 10), MIB..64 * MIB];
    (3000..5000u64, 0..2 * MIB, memory).prop_map(|(steps, output, memory)| Limits {
        steps,
        output,
        memory,
    })
}

/// Each of `clients` with a program of each kind. They are the same every time, unless
/// `PROPTEST_RNG_SEED` asks for others.
fn for_each_case(clients: &[&str], mut check: impl FnMut(&str, &Hostile, Limits)) {
    let mut config = ProptestConfig::default();
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    let mut runner = TestRunner::new(config);
    for (client, kind) in
        clients.iter().flat_map(|own| kinds().into_iter().map(move |kind| (own, kind)))
    {
        let (program, limits) = (kind, limits()).new_tree(&mut runner).unwrap().current();
        check(client, &program, limits);
    }
}

struct Observed {
    code: Option<i32>,
    /// How many bytes each stream had, and its end.
    streams: [(u64, String); 2],
    peak: u64,
}

fn count(mut stream: impl Read) -> (u64, String) {
    let (mut total, mut end, mut buffer) = (0, Vec::new(), vec![0; 1 << 16]);
    while let length @ 1.. = stream.read(&mut buffer).unwrap() {
        total += length as u64;
        end.extend(&buffer[length.saturating_sub(1000)..length]);
        end.drain(..end.len().saturating_sub(1000));
    }
    (total, String::from_utf8_lossy(&end).into())
}

fn observe(mut command: Command) -> Observed {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (output, errors) = (child.stdout.take().unwrap(), child.stderr.take().unwrap());
    let readers = [thread::spawn(|| count(output)), thread::spawn(|| count(errors))];
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kibibytes = status.split_whitespace().skip_while(|word| *word != "VmHWM:").nth(1);
        peak = kibibytes.map_or(peak, |number| number.parse::<u64>().unwrap() << 10);
        thread::sleep(Duration::from_millis(2));
    }
    let streams = readers.map(|reader| reader.join().unwrap());
    Observed { code: child.wait().unwrap().code(), streams, peak }
}

/// A command in a folder that has the program, with input, and under the kernel's limit on time.
fn confined(folder: &Folder, program: &Hostile, words: &[&str]) -> Command {
    folder.write(&format!("p.{}", program.extension), &program.text);
    folder.write("input", "Any text");
    let script = format!("ulimit -t {CPU_SECONDS} && exec \"$@\" < input");
    folder.command("/bin/sh", &[&["-c", &script, "sh"], words].concat())
}

fn check_command(template: &str, program: &Hostile, limits: Limits) {
    let Limits { steps, output, memory } = limits;
    let mut line = format!("{template} p.{}", program.extension)
        .replace("FEW", &(steps / 100).to_string())
        .replace("STEPS", &steps.to_string())
        .replace("OUTPUT", &format!("--max-output={output}"))
        .replace("MEMORY", &format!("--max-memory={memory}"));
    let has_quotes = matches!(program.extension, "ul" | "clm");
    line = line.replace("STACK", if has_quotes { "--show-stack" } else { "" });
    line = line.replace(
        "SAMPLES",
        if program.extension == "cue" { "--summary --cycles=1e20000 --samples=999999" } else { "" },
    );
    line.extend(has_quotes.then_some(" --lenient"));
    if !line.starts_with("build") && !line.starts_with("package") {
        line.extend(program.numeral.iter().map(|value| format!(" --push-numeral={value}")));
    }
    let (folder, words) = (Folder::new(), [ESOLC].into_iter().chain(line.split_whitespace()));
    let Observed { code, streams: [(printed, text), (said, message)], peak } =
        observe(confined(&folder, program, &words.collect::<Vec<_>>()));
    let case = format!("{line} of {:.300}: {code:?} at {peak} bytes, {message}", program.text);
    let last_line = message.lines().last().unwrap_or_default();
    match code {
        Some(0) if line.starts_with("run") => {
            assert!(program.output.is_none_or(|own| own == text), "{case}")
        }
        Some(0) => {}
        Some(1) => {
            assert!(message.contains("stack underflow") || message.contains("given up"), "{case}")
        }
        Some(124) => {
            assert!(last_line.contains(" limit ") || last_line.contains("trace can show"), "{case}")
        }
        _ => panic!("{case}"),
    }
    if line.starts_with("run") && template.contains("OUTPUT") {
        assert!(
            printed <= output && said < output.max(MIB) + 1000,
            "{printed} and {said} for {case}"
        );
    }
    let is_limited = line.starts_with("run") && template.contains("MEMORY");
    assert!(peak < if is_limited { 2 * memory + OWN_MEMORY } else { MOST_MEMORY }, "{case}");
}

#[test]
fn every_run_ends_within_its_limits() {
    let commands = [
        "run --max-steps=STEPS STACK",
        "run --max-steps=STEPS OUTPUT STACK SAMPLES",
        "run --max-steps=STEPS MEMORY",
        "run --interpret --timeout=0.05 MEMORY STACK SAMPLES",
        "run --timeout=0.05 OUTPUT MEMORY STACK",
        "bench --timeout=0.02 OUTPUT MEMORY STACK",
    ];
    for_each_case(&commands, check_command);
}

#[test]
fn every_build_and_check_ends() {
    let commands = [
        "build -O0",
        "build -O1",
        "build STACK",
        "check",
        "check --verdict --steps=STEPS",
        "package -o p.zip",
    ];
    for_each_case(&commands, check_command);
}

#[test]
fn every_trace_ends_within_its_steps() {
    let commands = [
        "trace --steps=FEW",
        "trace --steps=STEPS --last=1",
        "trace --from=STEPS --steps=1 --json",
        "trace --steps=STEPS --html -o p.html",
        "trace --steps=STEPS --last=9 --html",
    ];
    for_each_case(&commands, check_command);
}

fn call_library(call: &str) -> Result<(), esolc::Diagnostic> {
    let [name, extension, numeral, steps, output, memory] = call.split(' ').collect::<Vec<_>>()[..]
    else {
        panic!("{call}")
    };
    let [steps, output, memory] = [steps, output, memory].map(|number| number.parse().unwrap());
    let text = fs::read(format!("p.{extension}")).unwrap();
    let program =
        Program::parse_with(extension.parse()?, text, &ParseOptions::new().lenient(true))?;
    let options = RunOptions::new().input("Any text").max_steps(steps).max_output(output);
    let options = numeral.parse::<Count>().into_iter().fold(options, RunOptions::push_numeral);
    let options = options.max_memory(memory);
    match name {
        "run" => {
            let run = program.run(&options)?;
            assert!(run.steps() <= steps && run.output().len() as u64 <= output);
        }
        // As a bot does that keeps the time itself.
        "advance" => {
            let mut machine = program.start(&options.max_steps(u64::MAX))?;
            machine.advance(10 * steps);
            assert!(machine.steps() > 0 || machine.ending().is_some());
            assert!(format!("{:?}", machine.state()).len() as u64 <= 8 * MIB);
        }
        "debug" => {
            let mut debugger = program.debug(&options)?;
            debugger.go_to(u64::MAX);
            let last = debugger.steps();
            assert!(debugger.ending().is_some() && last <= steps);
            debugger.set_breakpoints([Breakpoint::Term(0), Breakpoint::Output]);
            debugger.retreat(9);
            debugger.record(last.saturating_sub(9)..=last);
            assert_eq!(debugger.steps(), last);
            assert!(format!("{:?}", debugger.state()).len() as u64 <= 8 * MIB);
        }
        "verdict" => _ = (program.verdict(&options)?, program.check_with(&options)?),
        "replay_page" => assert!(program.replay_page(steps, &options)?.len() as u64 <= 32 * MIB),
        "clue_samples" => _ = program.clue_samples(&"1e20000".parse()?, 1_000_000, &options),
        _ => panic!("{name}"),
    }
    Ok(())
}

#[test]
fn every_library_call_ends_within_its_limits() {
    if let Ok(call) = env::var(CALL_VARIABLE) {
        return call_library(&call).unwrap();
    }
    let (tests, this) = (env::current_exe().unwrap(), thread::current());
    let words = [tests.to_str().unwrap(), "--exact", this.name().unwrap()];
    let calls = ["run", "advance", "debug", "verdict", "replay_page", "clue_samples"];
    for_each_case(&calls, |name, program, Limits { steps, output, memory }| {
        let (folder, numeral) = (Folder::new(), program.numeral.as_deref().unwrap_or("none"));
        let call = format!("{name} {} {numeral} {steps} {output} {memory}", program.extension);
        let mut command = confined(&folder, program, &words);
        command.env(CALL_VARIABLE, &call);
        let Observed { streams: [(_, report), _], peak, .. } = observe(command);
        let case = format!("{call} of {:.300}: {peak} bytes, {report}", program.text);
        assert!(report.contains(" 1 passed"), "{case}");
        let most = if name == "replay_page" { MOST_MEMORY } else { 4 * memory + OWN_MEMORY };
        assert!(peak < most, "{case}");
    });
}
