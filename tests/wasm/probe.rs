//! The library as a WebAssembly module that imports nothing, for `compare.js`.

use std::cell::RefCell;

use esolc::{CompileOptions, Diagnostic, Level, Program, RunOptions};

thread_local! {
    /// The request, and then the answer.
    static BUFFER: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// A request is a line of three words, and then the source.
fn answer(request: &str) -> Result<Vec<u8>, Diagnostic> {
    let (line, source) = request.split_once('\n').expect("a request has a first line");
    let [language, action, detail] = line.split(' ').collect::<Vec<_>>()[..] else {
        panic!("a request has three words")
    };
    let program = Program::parse(language.parse()?, source)?;
    let level = match action {
        "run" => {
            let options = RunOptions::new().input(detail).max_output(2000);
            return Ok(program.run(&options)?.into_output());
        }
        "cycle" => {
            let state = program.clue_state(&detail.parse()?, &RunOptions::new())?;
            return Ok(format!("{state}\n").into_bytes());
        }
        "-O0" => Level::O0,
        "-O1" => Level::O1,
        _ => Level::O2,
    };
    program.compile(&CompileOptions::new().level(level).target(detail.parse()?))
}

/// Makes the buffer so long, and returns its address.
#[unsafe(no_mangle)]
extern "C" fn buffer(length: usize) -> *mut u8 {
    BUFFER.with_borrow_mut(|buffer| {
        buffer.resize(length, 0);
        buffer.as_mut_ptr()
    })
}

/// Returns the length of the answer.
#[unsafe(no_mangle)]
extern "C" fn ask() -> usize {
    BUFFER.with_borrow_mut(|buffer| {
        let answer = answer(&String::from_utf8_lossy(buffer));
        *buffer = answer.unwrap_or_else(|error| error.render().into_bytes());
        buffer.len()
    })
}
