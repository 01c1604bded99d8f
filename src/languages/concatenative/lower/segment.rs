//! Lowers one segment. Each register moves once, where a path leaves, and a rope that is put back
//! where it came from is neither loaded nor stored.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder};

use super::Symbols;
use super::machine::{PARAMETERS, Registers, WORD};
use super::records::FAULT_FUNCTION;
use crate::backend::{Emitter, Import};
use crate::contract::checked::mark;
use crate::contract::ropes::{
    FRAMES_LIMIT, HEAP_LIMIT, INTERPRETED, MISSING, QUOTES_LIMIT, Sizes, record,
};
use crate::languages::concatenative::ir::{
    End, Exit, Op, Operator, Path, Routine, Segment, Source, Value,
};
use crate::languages::concatenative::shapes::{self, Shape};

const PRINT: Import = Import::new("esolc_rope_print", 1);

/// A longer literal is worth a call, and would make too much code.
const MOST_INLINE_BYTES: usize = 16;

struct Lowering<'a, 'f> {
    e: &'a mut Emitter<'f>,
    symbols: &'a Symbols<'a>,
    /// One of the shapes that the function runs.
    shape: shapes::Id,
    segment: &'a Segment,
    /// As they are at the start of the segment.
    registers: Registers,
    /// The values that have been loaded or worked out on the way to here, and in what order.
    loaded: Vec<Option<ir::Value>>,
    load_order: Vec<Value>,
    /// These take the registers, and start the segment again or go to the runtime for room.
    again: Block,
    short_of_room: Option<Block>,
    fault: Option<Block>,
}

fn block_taking_registers(e: &mut Emitter) -> Block {
    let block = e.create_block();
    (0..PARAMETERS).for_each(|_| _ = e.append_block_param(block, I64));
    block
}

fn arguments(registers: Registers) -> [BlockArg; PARAMETERS] {
    registers.values().map(BlockArg::Value)
}

pub(super) fn lower(e: &mut Emitter, symbols: &Symbols, routine: &Routine, registers: Registers) {
    assert!(routine.segment.fits_margins());
    let again = block_taking_registers(e);
    e.ins().jump(again, &arguments(registers));
    e.switch_to_block(again);
    let registers = Registers::new(e.block_params(again));
    let mut lowering = Lowering {
        e,
        symbols,
        shape: routine.members[0].0,
        segment: &routine.segment,
        registers,
        loaded: vec![None; routine.segment.values.len()],
        load_order: Vec::new(),
        again,
        short_of_room: None,
        fault: None,
    };
    lowering.path(&routine.segment.path);
    let Lowering { short_of_room, fault, .. } = lowering;
    if let Some(block) = short_of_room {
        e.switch_to_block(block);
        e.set_cold_block(block);
        let values = e.block_params(block).to_vec();
        e.continue_in(symbols.functions[INTERPRETED as usize], &values);
    }
    if let Some(block) = fault {
        e.switch_to_block(block);
        e.set_cold_block(block);
        e.continue_in(symbols.functions[FAULT_FUNCTION as usize], &registers.values());
    }
}

impl<'a> Lowering<'a, '_> {
    fn value(&mut self, value: Value) -> ir::Value {
        if let Some(loaded) = self.loaded[value as usize] {
            return loaded;
        }
        let registers = self.registers;
        let loaded = match self.segment[value] {
            Source::Constant(id) => return self.e.int(self.symbols.records.record(id).into()),
            Source::Number(number) => return self.e.int(number.into()),
            Source::Itself => registers.rope,
            Source::Parameter(index) => {
                let own_record = match self.symbols.program.shapes.has_nodes(self.shape) {
                    true => registers.word_of(self.e, registers.rope, 0),
                    false => registers.rope,
                };
                registers.word_of(self.e, own_record, record::PARAMETERS + index)
            }
            Source::Quote(depth) => self.under_top(registers.quotes, depth),
            Source::Frame(depth) => self.under_top(registers.frames, depth),
            Source::Field(rope, index) => {
                let rope = self.value(rope);
                registers.word_of(self.e, rope, index)
            }
            Source::Built(offset) => self.e.add(registers.top, offset.into()),
            Source::Numeral(rope) => {
                let rope = self.value(rope);
                self.stored_numeral(rope)
            }
            Source::Binary(operator, a, b) => {
                let (a, b) = (self.value(a), self.value(b));
                match operator {
                    Operator::Add => self.e.ins().iadd(a, b),
                    Operator::Subtract => self.e.ins().isub(a, b),
                    Operator::Multiply => self.e.ins().imul(a, b),
                    // These two are only ever tests, so their narrow results are never widened.
                    Operator::Equal => {
                        let [a, b] = [a, b].map(|word| self.e.ins().ireduce(I32, word));
                        self.e.ins().icmp(IntCC::Equal, a, b)
                    }
                    Operator::Below => self.e.ins().icmp(IntCC::UnsignedLessThan, a, b),
                }
            }
            Source::Select(test, a, b) => {
                let [test, a, b] = [test, a, b].map(|operand| self.value(operand));
                self.e.ins().select(test, a, b)
            }
        };
        self.load_order.push(value);
        *self.loaded[value as usize].insert(loaded)
    }

    fn under_top(&mut self, top: ir::Value, depth: u32) -> ir::Value {
        self.e.load_narrow(I32, top, -WORD * (depth as i32 + 1))
    }

    fn stored_numeral(&mut self, rope: ir::Value) -> ir::Value {
        let (e, registers) = (&mut *self.e, self.registers);
        let record = registers.word_of(e, rope, 0);
        let (address, sizes) = (registers.address(e, record), record::SIZES as i32 * WORD);
        let place = e.load_narrow(I8, address, sizes + Sizes::NUMERAL_WORD_BYTE);
        let index = e.ins().iadd(rope, place);
        let word = registers.word_of(e, index, 0);
        e.ins().select(place, word, place)
    }

    fn short_literal(&self, value: Value) -> Option<&'a [u8]> {
        let shapes = &self.symbols.program.shapes;
        let Source::Constant(id) = self.segment[value] else { return None };
        let Shape::Text(at) = shapes[id] else { return None };
        Some(&shapes.tokens.text[shapes.tokens.literal(at)])
            .filter(|text| text.len() <= MOST_INLINE_BYTES)
    }

    fn path(&mut self, path: &Path) {
        // Short literals that are printed one after another go out together.
        let mut text = Vec::new();
        // The commands that the next instructions stand for, in a listing.
        let (tokens, mut unlisted) = (self.symbols.program.shapes.tokens, Vec::new());
        for op in &path.ops {
            match *op {
                Op::Print(value) if let Some(literal) = self.short_literal(value) => {
                    text.extend_from_slice(literal)
                }
                Op::From(at, _) if self.e.has_line_table() => {
                    self.e.print_inline(&std::mem::take(&mut text));
                    self.e.visit_lines([tokens.position(at)]);
                }
                Op::From(at, ref stretches) if self.e.keeps_places() => {
                    unlisted.extend(stretches);
                    self.e.locate(|| tokens.origin(at, &unlisted));
                }
                Op::From(..) => {}
                _ => {
                    self.e.print_inline(&std::mem::take(&mut text));
                    self.op(op);
                    unlisted.clear();
                }
            }
        }
        self.e.print_inline(&text);
        match &path.end {
            End::Exit(exit) => self.exit(exit),
            End::Fault => {
                let fault = self.fault_block();
                self.e.jump(fault);
            }
            End::Branch(test, paths) => {
                let (test, blocks) = (self.value(*test), [(); 2].map(|()| self.e.create_block()));
                self.e.branch(test, blocks[0], blocks[1]);
                let loaded_before = self.load_order.len();
                for (block, path) in blocks.into_iter().zip(&**paths) {
                    self.e.switch_to_block(block);
                    self.path(path);
                    let forgotten = self.load_order.drain(loaded_before..);
                    forgotten.for_each(|value| self.loaded[value as usize] = None);
                }
            }
        }
    }

    fn fault_block(&mut self) -> Block {
        *self.fault.get_or_insert_with(|| self.e.create_block())
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::From(..) => {}
            // Under the stack lie missing quotes, so the deepest shows whether all are there.
            Op::Require(depth) => {
                let deepest = self.under_top(self.registers.quotes, depth - 1);
                let is_missing = self.e.compare(deepest, IntCC::Equal, MISSING.into());
                let (fault, onward) = (self.fault_block(), self.e.create_block());
                self.e.branch(is_missing, fault, onward);
                self.e.switch_to_block(onward);
            }
            Op::Build { offset, words } => {
                let words: Vec<_> = words.iter().map(|&word| self.value(word)).collect();
                let top = self.registers.address(self.e, self.registers.top);
                (*offset as i32..)
                    .zip(words)
                    .for_each(|(index, word)| self.e.store_narrow(word, top, index * WORD));
            }
            Op::Print(value) => {
                let rope = self.value(*value);
                self.e.call(PRINT, &[rope]);
            }
        }
    }

    /// Loads the ropes for a stack from which so many slots are taken, but not those that stay put.
    /// Only the first `fixed` have a place that is known.
    fn moves(
        &mut self,
        values: impl Iterator<Item = Value>,
        taken: u32,
        slot: fn(u32) -> Source,
        fixed: usize,
    ) -> Vec<Option<ir::Value>> {
        let stays = |index: usize, source| {
            index < fixed.min(taken as usize) && source == slot(taken - 1 - index as u32)
        };
        values
            .enumerate()
            .map(|(index, value)| (!stays(index, self.segment[value])).then(|| self.value(value)))
            .collect()
    }

    fn exit(&mut self, exit: &Exit) {
        let fixed_frames = exit.deferred.iter().take_while(|frame| !frame.1).count();
        let pushed =
            self.moves(exit.pushed.iter().copied(), exit.quotes_taken, Source::Quote, usize::MAX);
        let deferred = self.moves(
            exit.deferred.iter().map(|frame| frame.0),
            exit.frames_taken,
            Source::Frame,
            fixed_frames,
        );
        let (rope, old) = (self.value(exit.next), self.registers);
        let e = &mut *self.e;

        let mut height = -(exit.quotes_taken as i32);
        for rope in pushed {
            rope.inspect(|&rope| e.store_narrow(rope, old.quotes, height * WORD));
            height += 1;
        }
        let quotes = e.add(old.quotes, (height * WORD).into());
        let (mut frames, mut depth) = (old.frames, -(exit.frames_taken as i32));
        for (rope, &(_, may_be_empty)) in deferred.into_iter().zip(&exit.deferred) {
            rope.inspect(|&rope| e.store_narrow(rope, frames, depth * WORD));
            // An empty frame is not kept, or a call before it would not be in tail position.
            if let Some(rope) = rope.filter(|_| may_be_empty) {
                let below = e.add(frames, (-WORD).into());
                frames = e.ins().select(rope, frames, below);
            }
            depth += 1;
        }
        let frames = e.add(frames, (depth * WORD).into());
        let registers =
            Registers { top: e.add(old.top, exit.built_words.into()), quotes, frames, rope, ..old };

        let growth = [
            (exit.built_words as i32, registers.top, HEAP_LIMIT),
            (height, quotes, QUOTES_LIMIT),
            (depth, frames, FRAMES_LIMIT),
        ];
        for (_, register, limit) in growth.into_iter().filter(|grown| grown.0 > 0) {
            self.check_limit(registers, register, limit);
        }
        self.go_on(self.segment[exit.next], registers);
    }

    /// `limit` is the word of the heap that holds the limit.
    fn check_limit(&mut self, registers: Registers, register: ir::Value, limit: u32) {
        let e = &mut *self.e;
        let short_of_room = *self.short_of_room.get_or_insert_with(|| block_taking_registers(e));
        let limit = e.load(registers.base, limit as i32 * WORD);
        let (is_past, onward) =
            (e.ins().icmp(IntCC::UnsignedGreaterThan, register, limit), e.create_block());
        e.ins().brif(is_past, short_of_room, &arguments(registers), onward, &[]);
        e.switch_to_block(onward);
    }

    fn go_on(&mut self, next: Source, registers: Registers) {
        let Symbols { records, functions, .. } = self.symbols;
        match next {
            Source::Constant(id) if records.function(id) == records.function(self.shape) => {
                mark!(segment_loops_to_itself);
                self.e.ins().jump(self.again, &arguments(registers));
            }
            Source::Constant(id) => {
                self.e.continue_in(functions[records.function(id) as usize], &registers.values());
            }
            // A constant is its own record.
            Source::Parameter(_) => registers.run_record(self.e, registers.rope),
            _ => registers.run(self.e),
        }
    }
}
