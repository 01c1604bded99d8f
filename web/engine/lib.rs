//! The esolc library as a WebAssembly module, which the playground's workers call.
//!
//! A request is JSON and perhaps some bytes, and so is its answer. A long job also sends progress on
//! the way. `page/protocol.ts` has the same messages, as the page sees them.

mod allocator;
mod benchmarking;
mod bridge;
mod debugging;
mod pace;
mod reach;
mod report;
mod running;
mod work;

use esolc::{CompileOptions, Diagnostic, Emit, Level};
use serde::Deserialize;
use serde_json::json;

use bridge::Message;
use work::Work;

/// Drawing the routes of a larger grid would hold up typing.
const MOST_ROUTED_BYTES: usize = 40_000;

#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Decode,
    Check { work: Work },
    Run { work: Work },
    FindCycle { work: Work },
    DrawCycles { work: Work, most: u64 },
    Compile { work: Work, product: Product, level: u8, target: String, is_tuned: Option<bool> },
    Replay { work: Work, steps: u64 },
    Reach { work: Work, breakpoints: Vec<debugging::Pause> },
    Debug { work: Work },
    Benchmark { work: Work, level: u8 },
    Observe { outcome: benchmarking::Outcome },
    Profile { work: Work, columns: usize },
    Move(debugging::Move),
    Record { first: u64, last: u64 },
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Product {
    Executable,
    Ir,
    Clif,
    Asm,
}

fn answer(request: Request, bytes: &[u8]) -> Result<Message, Diagnostic> {
    match request {
        Request::Decode => Ok(Message::of_json(json!({ "text": esolc::decode(bytes)? }))),
        Request::Check { work } => check(&work),
        Request::Run { work } => running::run(&work),
        Request::FindCycle { work } => running::find_cycle(&work),
        Request::DrawCycles { work, most } => {
            let cycles = work.cycle()?.to_u64().map_or(most, |own| own.min(most));
            Ok(Message::of_bytes(work.program()?.render_png(cycles)?))
        }
        Request::Compile { work, product, level, target, is_tuned } => {
            let (program, options) =
                (work.program()?, compile_options(product, level).target(target.parse()?));
            // A push that is wrong is left for the run to refuse.
            let sample = work.options_with_cycle().ok().filter(|_| is_tuned == Some(true));
            let sample = sample.filter(|own| target == "web" || program.start(own).is_ok());
            Ok(Message::of_bytes(program.compile(&options.sample(sample.unwrap_or_default()))?))
        }
        Request::Replay { work, steps } => {
            Ok(Message::of_bytes(work.program()?.replay_page(steps, &work.run_options()?)?))
        }
        Request::Benchmark { work, level } => benchmarking::start(&work, level_of(level)),
        Request::Observe { outcome } => benchmarking::record(&outcome, bytes),
        Request::Profile { work, columns } => running::profile(&work, columns),
        Request::Reach { work, breakpoints } => reach::reach(&work, &breakpoints),
        Request::Debug { work } => debugging::start(&work),
        Request::Move(wanted) => Ok(debugging::make_move(&wanted)),
        Request::Record { first, last } => Ok(debugging::record(first..=last)),
    }
}

/// Sends the slips and a grid's routes first, since a proof can take seconds.
fn check(work: &Work) -> Result<Message, Diagnostic> {
    let findings = |all: Vec<Diagnostic>| json!({ "findings": all.iter().map(report::finding).collect::<Vec<_>>() });
    let program = work.program()?;
    let routes = (program.text().len() <= MOST_ROUTED_BYTES).then(|| program.render_svg().ok());
    let bytes = routes.flatten().unwrap_or_default().into_bytes();
    bridge::send_progress(&Message { json: findings(program.slips()), bytes });
    // A push that is wrong may be only half typed, so that is left for a run to say.
    let all = work.run_options().and_then(|options| program.check_with(&options));
    Ok(Message::of_json(findings(all.unwrap_or_else(|_| program.slips()))))
}

fn compile_options(product: Product, level: u8) -> CompileOptions {
    let emit = match product {
        Product::Executable => Emit::Executable,
        Product::Ir => Emit::Ir,
        Product::Clif => Emit::Clif,
        Product::Asm => Emit::Assembly,
    };
    CompileOptions::new().emit(emit).level(level_of(level))
}

fn level_of(number: u8) -> Level {
    match number {
        0 => Level::O0,
        1 => Level::O1,
        _ => Level::O2,
    }
}

/// Answers the request that the worker has written to the inbox, whose JSON has so many bytes.
#[unsafe(no_mangle)]
extern "C" fn handle(json_length: usize) {
    bridge::report_panics();
    let inbox = bridge::take_inbox();
    let (json, bytes) = inbox.split_at(json_length);
    let request = serde_json::from_slice(json).expect("the page keeps to the protocol");
    match answer(request, bytes) {
        Ok(message) => bridge::send_answer(&message),
        Err(error) => bridge::send_error(report::finding(&error)),
    }
}
