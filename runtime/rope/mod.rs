//! Quotes for Clementine and Underload: ropes, and the two stacks that hold them.
//!
//! Generated code does the common things inline. It calls in here to get memory, to print, to fault,
//! and to run what it has no code for. `contract::ropes` has the layout on which the two agree.
//!
//! The stack of frames holds the ropes that are waiting to run, so no depth of calls uses up the
//! machine's own stack.

mod collect;
mod commands;
mod fault;
mod interpret;
mod memory;
mod policy;
mod print;
mod pushes;
mod recent;
mod room;
mod text;

use core::cell::{Cell, RefCell, RefMut};

use crate::contract::checked::mark;
use crate::contract::quotes::Syntax;
use crate::contract::ropes::*;
use crate::global::{Global, Table};
use crate::{output, sink, ticker};
use collect::Collector;
use interpret::{Mode, Pause};
use memory::{Area, Ropes};
use policy::Schedule;
use print::Printer;
use text::{Landmark, Pushed, Text};

struct Machine {
    heap: Area,
    quotes: Area,
    frames: Area,
    text: Text,
    pieces: &'static [u32],
    /// The low half of the address in the record of a shape that has no code of its own.
    helper: u32,
    /// The starts and ends of the stretches of text that stand for equal ones elsewhere too.
    shared_text: &'static [[u32; 2]],
    /// How many ropes and commands have been interpreted.
    steps: u64,
    schedule: Schedule,
    collector: Collector,
    printer: Printer,
}

static MACHINE: Global<RefCell<Option<Machine>>> = Global::new(RefCell::new(None));

/// Where generated code leaves its registers for a call, and finds them afterwards: the heap's base
/// and top, the tops of the two stacks, and the rope that runs next.
#[unsafe(export_name = "esolc_rope_registers")]
static REGISTERS: Global<Cell<[u64; 5]>> = Global::new(Cell::new([0; 5]));

#[inline]
fn machine() -> RefMut<'static, Machine> {
    RefMut::map(MACHINE.borrow_mut(), |machine| machine.as_mut().expect("it has started"))
}

impl Machine {
    /// Returns the rope that runs next.
    #[inline(always)]
    fn take_registers(&mut self) -> Rope {
        let [_, top, quotes, frames, rope] = REGISTERS.get();
        self.heap.set_top(top as usize);
        self.quotes.set_top(self.quotes.index_at(quotes as usize));
        self.frames.set_top(self.frames.index_at(frames as usize));
        rope as Rope
    }

    fn give_registers(&mut self, rope: Rope) {
        let areas = [&mut self.heap, &mut self.quotes, &mut self.frames];
        let [base, top, quotes, frames] = Area::hand_over(areas);
        REGISTERS.set([base, top, quotes, frames, rope as usize].map(|word| word as u64));
    }

    /// Fills the stacks, bottom first: with the pushed quotes, and then with these constants. A push
    /// that has the text of the sample in its place is that constant, and so has code.
    fn fill(&mut self, samples: &[Rope], quotes: &[Rope], frames: &[Rope]) -> Option<()> {
        self.make_room(EMPTY)?;
        for index in 0..self.text.pushed.len() {
            self.text.prepare();
            let Pushed { start, numeral } = self.text.pushed[index];
            let end = self.text.end_of(start as usize - 1);
            let sample = samples.get(index).filter(|&&sample| {
                let field = |word| self.heap.words()[(sample + word) as usize] as usize;
                let bytes = self.text.bytes;
                bytes[field(record::START)..][..field(record::LENGTH)] == bytes[start as usize..end]
            });
            mark!(push_is_its_sample if sample.is_some());
            mark!(push_is_not_its_sample if sample.is_none() && index < samples.len());
            let rope = match numeral {
                _ if end == start as usize => EMPTY,
                0 if let Some(&sample) = sample => sample,
                0 => self.heap.open().push([TEXT, start]),
                _ => self.heap.open().push([NUMERAL, start, numeral]),
            };
            self.quotes.open().push([rope]);
            self.make_room(EMPTY)?;
        }
        for &quote in quotes {
            self.quotes.open().push([quote]);
            self.make_room(EMPTY)?;
        }
        for &frame in frames {
            self.frames.open().push([frame]);
            self.make_room(EMPTY)?;
        }
        Some(())
    }

    #[inline]
    fn print(&mut self, rope: Rope) {
        self.printer.print(rope, Ropes(self.heap.words()), self.pieces, &mut self.text);
    }
}

/// Puts the address of its function in each of the compiler's records.
fn link_records(records: &mut [u32], functions: &[u64]) {
    let mut code = record::CODE as usize;
    while code < records.len() {
        let (address, length) = (functions[records[code] as usize], records[code + 1]);
        (records[code], records[code + 1]) = (address as u32, (address >> 32) as u32);
        code += length as usize;
    }
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_start(
    syntax: u64,
    shared_text: Table<[u32; 2]>,
    text: Table<u8>,
    landmarks: Table<Landmark>,
    entries: Table<Entry>,
    records: Table<u32>,
    pieces: Table<u32>,
    functions: Table<u64>,
) {
    let syntax = Syntax::from_word(syntax);
    let pushed = pushes::start_with(syntax, Some(output::DRAIN));
    MACHINE.replace(Some(Machine {
        heap: Area::new(records.get(), |records| link_records(records, functions.get())),
        quotes: Area::new(&[MISSING; MARGIN], |_| {}),
        frames: Area::new(&[], |_| {}),
        text: Text::new(text.get(), syntax, landmarks.get(), entries.get(), pushed),
        pieces: pieces.get(),
        helper: functions.get()[INTERPRETED as usize] as u32,
        shared_text: shared_text.get(),
        steps: 0,
        schedule: Schedule::default(),
        collector: Collector::default(),
        printer: Printer::new(),
    }));
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_fill(samples: Table<Rope>, quotes: Table<Rope>, frames: Table<Rope>) {
    let mut machine = machine();
    machine.fill(samples.get(), quotes.get(), frames.get()).unwrap_or_else(|| room::exceeded());
    machine.give_registers(EMPTY);
}

/// Makes room, and runs the next rope if it has no native code.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_help() {
    let mut machine = machine();
    let mut rope = machine.take_registers();
    loop {
        rope = machine.make_room(rope).unwrap_or_else(|| room::exceeded());
        match machine.interpret(rope, Mode::Real) {
            Pause::Before(next) => rope = next,
            Pause::Native(next) => return machine.give_registers(next),
            Pause::Fault(offset) => machine.fault_at(offset),
        }
    }
}

/// Reports the fault that the next rope ends in.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_fault() -> ! {
    let mut machine = machine();
    let rope = machine.take_registers();
    machine.fault_in(rope)
}

#[unsafe(no_mangle)]
extern "C" fn esolc_rope_print(rope: u64) {
    machine().print(rope as Rope);
}

/// Prints the stack: as output, or on standard error after all output.
#[unsafe(no_mangle)]
extern "C" fn esolc_rope_print_stack(is_aside: u64) {
    let mut machine = machine();
    if is_aside != 0 {
        ticker::hold(|| {
            ticker::drain();
            sink::divert();
            machine.printer.output.flush();
        });
    }
    machine.take_registers();
    let [opening, closing] = machine.text.syntax.brackets();
    for index in 0..machine.quotes.filled().len() {
        machine.printer.output.writer().write_byte(opening);
        let quote = machine.quotes.filled()[index];
        machine.print(quote);
        machine.printer.output.writer().write_byte(closing);
    }
    machine.printer.output.writer().write_byte(b'\n');
}
