//! Quotes for Clementine and Underload: ropes, and the two stacks that hold them.
//!
//! Generated code does the common things inline. It calls in here to get memory, to print, to fault,
//! and to run what it has no code for.

mod budget;
mod collect;
mod interpret;
mod nodes;
mod print;
mod stacks;
mod text;

use alloc::vec::Vec;
use core::cell::{Cell, RefCell, RefMut};

use crate::contract::layout::{MOST_NUMERAL, NUMERAL_SHAPE, RECORD_WORDS, ROPE_MARGIN};
use crate::contract::options::Extras;
use crate::contract::quotes::Syntax;
use crate::contract::stop::{Position, Stop};
use crate::global::{Global, Table};
use crate::{exit, output, sink, start, ticker};
use collect::Collector;
use nodes::{EMPTY, MISSING, Nodes, Rope, Shape};
use print::Printer;
use stacks::Stack;
use text::{Landmark, Pushed, Text};

struct Machine {
    nodes: Nodes,
    quotes: Stack,
    frames: Stack,
    text: Text,
    collector: Collector,
    printer: Printer,
}

static MACHINE: Global<RefCell<Option<Machine>>> = Global::new(RefCell::new(None));

/// Where generated code leaves its registers for a call, and finds them afterwards: the heap's base
/// and top, the tops of the two stacks, and the rope that runs next.
#[unsafe(export_name = "esolc_rope_registers")]
static REGISTERS: Global<Cell<[usize; 5]>> = Global::new(Cell::new([0; 5]));

#[inline]
fn machine() -> RefMut<'static, Machine> {
    RefMut::map(MACHINE.borrow_mut(), |machine| machine.as_mut().expect("it has started"))
}

impl Machine {
    #[inline]
    fn is_past_a_limit(&self) -> bool {
        self.nodes.top > self.nodes.limit
            || self.quotes.is_past_limit()
            || self.frames.is_past_limit()
    }

    /// Returns where the rope is afterwards.
    #[inline(never)]
    fn make_room(&mut self, rope: Rope) -> Rope {
        let mut rope = [rope];
        self.quotes.make_room();
        self.frames.make_room();
        if self.nodes.top > self.nodes.limit {
            self.collector
                .make_room(&mut self.nodes, [&mut self.quotes.0, &mut self.frames.0, &mut rope]);
            self.printer.forget();
        }
        self.nodes.publish_limits(self.quotes.limit(), self.frames.limit());
        rope[0]
    }

    /// Returns the rope that runs next.
    fn take_registers(&mut self) -> Rope {
        let [_, top, quotes, frames, rope] = REGISTERS.get();
        self.nodes.top = top as Rope;
        // SAFETY: generated code has filled every slot under each top.
        unsafe {
            self.quotes.set_top(quotes);
            self.frames.set_top(frames);
        }
        rope as Rope
    }

    fn give_registers(&mut self, rope: Rope) {
        let (base, top) = (self.nodes.base() as usize, self.nodes.top as usize);
        REGISTERS.set([base, top, self.quotes.top(), self.frames.top(), rope as usize]);
    }
}

/// Parses the options, and returns the pushed quotes in their brackets, and a note of each.
fn start_with_pushes(syntax: Syntax, drain: fn()) -> (Vec<u8>, Vec<Pushed>) {
    let (mut text, mut notes) = (Vec::new(), Vec::new());
    let mut take = |push| {
        syntax.check(push)?;
        let start = text.len() as u32 + 1;
        let value = syntax.spell(push, &mut text).filter(|&value| value < MOST_NUMERAL.into());
        notes.push(Pushed { start, numeral: value.map_or(0, |value| value as u32 + 1) });
        Ok(())
    };
    start::start(Extras::Pushes(&mut take), drain);
    (text, notes)
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_start(
    syntax: usize,
    text: Table<u8>,
    landmarks: Table<Landmark>,
    shapes: Table<Shape>,
    pieces: Table<u32>,
    functions: Table<usize>,
) {
    let syntax = Syntax::from_word(syntax);
    let (pushed, notes) = start_with_pushes(syntax, output::drain);
    let text = Text::new(text.get(), syntax, landmarks.get(), &pushed, notes);
    let nodes = Nodes::new(shapes.get(), pieces.get(), functions.get());
    let (quotes, frames, collector, printer) = Default::default();
    MACHINE.replace(Some(Machine { nodes, quotes, frames, text, collector, printer }));
}

/// Fills the stacks, bottom first, with the pushed quotes and then with shapes that have no holes.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_fill(quotes: Table<u32>, frames: Table<u32>) {
    let machine = &mut *machine();
    let pushed = ROPE_MARGIN..ROPE_MARGIN + machine.text.pushed.len();
    for index in 0..pushed.end + quotes.get().len() {
        machine.make_room(EMPTY);
        let rope = match index.checked_sub(pushed.start) {
            None => MISSING,
            Some(at) if index < pushed.end => match machine.text.pushed[at] {
                // One is the empty quote.
                Pushed { start, numeral: 0 | 2 } => {
                    machine.text.literal(start, &mut machine.nodes).0
                }
                Pushed { start, numeral } => machine.nodes.add(NUMERAL_SHAPE, &[start, numeral]),
            },
            _ => quotes.get()[index - pushed.end] * RECORD_WORDS,
        };
        machine.quotes.0.push(rope);
    }
    for shape in frames.get() {
        machine.frames.0.push(shape * RECORD_WORDS);
        machine.make_room(EMPTY);
    }
    machine.give_registers(EMPTY);
}

/// Starts an Underload program that is known never to reach the pushed quotes.
#[unsafe(no_mangle)]
extern "C" fn esolc_underload_start_known() {
    start::start(Extras::Pushes(&mut |push| Syntax::default().check(push)), || {});
}

/// The same for Clementine, which prints those quotes before the others if it halts.
#[unsafe(no_mangle)]
extern "C" fn esolc_clementine_start_known(syntax: usize, halts: usize) {
    let (pushed, _) = start_with_pushes(Syntax::from_word(syntax), || {});
    if halts != 0 {
        ticker::hold(|| sink::write(&pushed));
    }
}

/// Makes room, and runs the next rope if it has no native code.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_help() {
    let mut machine = machine();
    let rope = machine.take_registers();
    let rope = machine.interpret(rope);
    machine.give_registers(rope);
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_print(rope: usize) {
    machine().print(rope as Rope);
}

/// Prints the stack: as output, or on standard error after all output.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_print_stack(is_aside: usize) {
    if is_aside != 0 {
        ticker::hold(|| {
            output::drain();
            sink::divert();
            output::flush();
        });
    }
    let mut machine = machine();
    machine.take_registers();
    machine.print_stack();
}

/// A command that may fault.
#[repr(C)]
struct Site {
    at: Position,
    command: u32,
}

impl Site {
    fn command(&self) -> char {
        char::from_u32(self.command).unwrap_or(char::REPLACEMENT_CHARACTER)
    }
}

/// `sites` has the command that faults for each number of quotes that may lie under `top`.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_underflow(top: usize, sites: Table<Site>) -> ! {
    let depth = (top - machine().quotes.0.as_ptr() as usize) / size_of::<Rope>() - ROPE_MARGIN;
    let site = &sites.get()[depth];
    exit::stop(Stop::Underflow { command: site.command(), at: site.at })
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_unknown(site: &Site) -> ! {
    exit::stop(Stop::UnknownCommand { command: site.command(), at: site.at })
}
