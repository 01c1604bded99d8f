//! Lowers one segment. Each register moves once, where a path leaves, and a rope that is put back
//! where it came from is neither loaded nor stored.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, Block, BlockArg, InstBuilder};
use rustc_hash::FxHashMap;

use super::Symbols;
use super::machine::{PARAMETERS, Registers, WORD};
use super::numerals::{self, REPEAT_WORDS};
use crate::backend::{Emitter, Import};
use crate::contract::layout::{
    FRAMES_LIMIT, HEAP_LIMIT, MISSING_SHAPE, QUOTES_LIMIT, RECORD_WORDS,
};
use crate::languages::concatenative::ir::{End, Exit, Op, Path, Segment, Source, Value};
use crate::languages::concatenative::shapes::{self, AGAIN, LAST, Shape};
use crate::languages::concatenative::syntax::At;

const PRINT: Import = Import::new("esolc_rope_print", 1);
const UNDERFLOW: Import = Import::new("esolc_rope_underflow", 2);
const UNKNOWN: Import = Import::new("esolc_rope_unknown", 1);

/// A longer literal is worth a call, and would make too much code.
const MOST_INLINE_BYTES: usize = 16;

struct Lowering<'a, 'f> {
    e: &'a mut Emitter<'f>,
    symbols: &'a Symbols<'a>,
    shape: shapes::Id,
    values: &'a [Source],
    lists: &'a [Value],
    registers: Registers,
    /// What has been loaded on the way to here.
    loaded: FxHashMap<Source, ir::Value>,
    /// These take the registers, and start the segment again or go to the runtime for room.
    again: Block,
    short_of_room: Option<Block>,
}

fn block_taking_registers(e: &mut Emitter) -> Block {
    let block = e.create_block();
    (0..PARAMETERS).for_each(|_| _ = e.append_block_param(block, I64));
    block
}

fn arguments(registers: Registers) -> [BlockArg; PARAMETERS] {
    registers.values().map(BlockArg::Value)
}

pub(super) fn lower(
    e: &mut Emitter,
    symbols: &Symbols,
    shape: shapes::Id,
    segment: &Segment,
    registers: Registers,
) {
    let again = block_taking_registers(e);
    e.ins().jump(again, &arguments(registers));
    e.switch_to_block(again);
    let registers = Registers::new(e.block_params(again));
    let (values, loaded) = (&*segment.values, FxHashMap::default());
    let mut lowering = Lowering {
        e,
        symbols,
        shape,
        values,
        lists: &segment.lists,
        registers,
        loaded,
        again,
        short_of_room: None,
    };
    if symbols.program.shapes.runs_as_numeral(shape) {
        lowering.try_as_numeral();
    }
    lowering.path(&segment.path);
    if let Some(block) = lowering.short_of_room {
        e.switch_to_block(block);
        e.set_cold_block(block);
        let values = e.block_params(block).to_vec();
        e.continue_in(symbols.helper(), &values);
    }
}

/// The node if two of the ropes are not empty, and otherwise the one that is not. Empty is zero.
fn joined(e: &mut Emitter, node: ir::Value, ropes: &[ir::Value]) -> ir::Value {
    let mut distinct = ropes.to_vec();
    distinct.sort();
    distinct.dedup();
    let is_repeated = |rope: &ir::Value| ropes.iter().filter(|other| *other == rope).count() > 1;
    let (repeated, single): (Vec<_>, Vec<_>) = distinct.into_iter().partition(is_repeated);
    let so_far = single.into_iter().reduce(|earlier, rope| {
        let unless_it_is_empty = e.ins().select(rope, node, earlier);
        e.ins().select(earlier, unless_it_is_empty, rope)
    });
    let so_far = so_far.unwrap_or(repeated.first().copied().unwrap_or(node));
    repeated.into_iter().fold(so_far, |otherwise, rope| e.ins().select(rope, node, otherwise))
}

impl<'a> Lowering<'a, '_> {
    fn record(&self, shape: shapes::Id) -> i64 {
        (self.symbols.program.numbers[&shape] * RECORD_WORDS).into()
    }

    fn value(&mut self, value: Value) -> ir::Value {
        self.source(self.values[value as usize])
    }

    fn source(&mut self, source: Source) -> ir::Value {
        if let Some(&value) = self.loaded.get(&source) {
            return value;
        }
        let registers = self.registers;
        let value = match source {
            Source::Constant(id) => {
                return {
                    let record = self.record(id);
                    self.e.int(record)
                };
            }
            Source::Itself => registers.rope,
            Source::Quote(depth) => {
                self.e.load_narrow(I32, registers.quotes, -WORD * (depth as i32 + 1))
            }
            Source::Frame(depth) => {
                self.e.load_narrow(I32, registers.frames, -WORD * (depth as i32 + 1))
            }
            Source::Hole(node, index) => {
                let node = self.value(node);
                registers.word_of(self.e, node, 1 + index)
            }
            Source::Built(offset) => self.e.add(registers.top, offset.into()),
            Source::Numeral { shape, first } => {
                let sum = self.symbols.program.shapes.numeral(shape).expect("it was built as one");
                let holes: Vec<_> = self.lists[first as usize..][..sum.len() - 1]
                    .iter()
                    .map(|&hole| self.value(hole))
                    .collect();
                numerals::stored_value(self.e, registers, sum, &holes)
            }
            Source::Fewer(count) => {
                let inverted = self.value(count);
                self.e.add(inverted, 1)
            }
            Source::FrameFor(count) => {
                let is_last = self.is_last_lap(count);
                let [last, again] = [LAST, AGAIN].map(|frame| self.source(Source::Constant(frame)));
                self.e.ins().select(is_last, last, again)
            }
            Source::Joined { node, first, count } => {
                let ropes: Vec<_> = self.lists[first as usize..][..count as usize]
                    .iter()
                    .map(|&rope| self.value(rope))
                    .collect();
                let node = self.value(node);
                joined(self.e, node, &ropes)
            }
        };
        self.loaded.insert(source, value);
        value
    }

    fn is_last_lap(&mut self, count: Value) -> ir::Value {
        let inverted = self.value(count);
        let inverted = self.e.ins().ireduce(I32, inverted);
        self.e.compare(inverted, IntCC::Equal, !1)
    }

    /// If the value is not known, or there is no quote to copy, the text runs as any other would.
    fn try_as_numeral(&mut self) {
        let (registers, rope) = (self.registers, self.source(Source::Quote(0)));
        let stored = match **self.symbols.program.shapes.numeral(self.shape).expect("it is one") {
            [constant] => self.e.int(constant as i64 + 1),
            ref sum => registers.word_of(self.e, registers.rope, sum.len() as u32),
        };
        let as_text = self.e.create_block();
        let is_missing = self.e.compare(rope, IntCC::Equal, (MISSING_SHAPE * RECORD_WORDS).into());
        for fails in [is_missing, self.e.compare(stored, IntCC::Equal, 0)] {
            self.e.divert_rarely(fails, |e, _| e.jump(as_text));
        }
        let next = self.e.load_narrow(I32, registers.frames, -WORD);
        let copies = numerals::repeat(self.e, registers, rope, stored);
        self.e.store_narrow(copies, registers.quotes, -WORD);
        let (top, frames) = (
            self.e.add(registers.top, REPEAT_WORDS.into()),
            self.e.add(registers.frames, (-WORD).into()),
        );
        let registers = Registers { top, frames, rope: next, ..registers };
        self.check_limit(registers, top, HEAP_LIMIT);
        registers.run(self.e);
        self.e.switch_to_block(as_text);
    }

    fn check_limit(&mut self, registers: Registers, register: ir::Value, offset: i32) {
        let e = &mut *self.e;
        let short_of_room = *self.short_of_room.get_or_insert_with(|| block_taking_registers(e));
        let limit = e.load(registers.base, offset);
        let (is_past, onward) =
            (e.ins().icmp(IntCC::UnsignedGreaterThan, register, limit), e.create_block());
        e.ins().brif(is_past, short_of_room, &arguments(registers), onward, &[]);
        e.switch_to_block(onward);
    }

    fn short_literal(&self, value: Value) -> Option<&'a [u8]> {
        let program = self.symbols.program;
        let Source::Constant(id) = self.values[value as usize] else { return None };
        let Shape::Text(at) = program.shapes[id] else { return None };
        Some(&program.tokens.text[program.tokens.literal(at)])
            .filter(|text| text.len() <= MOST_INLINE_BYTES)
    }

    fn path(&mut self, path: &Path) {
        let program = self.symbols.program;
        // Short literals that are printed one after another go out together.
        let mut text = Vec::new();
        for op in &path.ops {
            match *op {
                Op::Print(value) if let Some(literal) = self.short_literal(value) => {
                    text.extend_from_slice(literal)
                }
                Op::From(_) if !self.e.has_line_table() => {}
                _ => {
                    self.e.print_inline(&std::mem::take(&mut text));
                    self.op(op);
                }
            }
            if let Op::From(at) = *op
                && self.e.keeps_places()
            {
                self.e.visit_lines([program.tokens.position(at)]);
            }
        }
        self.e.print_inline(&text);
        match &path.end {
            End::Exit(exit) => self.exit(exit),
            End::UnknownCommand(at) => {
                let site = self.e.table(&[program.site(*at)]);
                self.e.exit_through(UNKNOWN, &[site]);
            }
            End::Guard { rope, arms, otherwise } => self.guard(*rope, arms, otherwise),
        }
    }

    fn guard(&mut self, rope: Value, arms: &[(shapes::Id, Path)], otherwise: &Path) {
        let (source, mut record) = (self.values[rope as usize], None);
        let rope = self.value(rope);
        for (shape, arm) in arms {
            // A constant is its own record.
            let found = match self.symbols.program.shapes.has_nodes(*shape) {
                true => *record.get_or_insert_with(|| self.registers.word_of(self.e, rope, 0)),
                false => rope,
            };
            let expected = self.record(*shape);
            let (matches, is_inverted) = match source {
                Source::FrameFor(count) => (self.is_last_lap(count), *shape == AGAIN),
                _ => (self.e.compare(found, IntCC::Equal, expected), false),
            };
            let (taken, next, loaded) =
                (self.e.create_block(), self.e.create_block(), self.loaded.clone());
            let [if_true, if_false] = if is_inverted { [next, taken] } else { [taken, next] };
            self.e.branch(matches, if_true, if_false);
            self.e.switch_to_block(taken);
            self.path(arm);
            self.e.switch_to_block(next);
            self.loaded = loaded;
        }
        self.path(otherwise);
    }

    fn op(&mut self, op: &Op) {
        match op {
            Op::From(_) => {}
            Op::Require { depth, sites } => self.require(*depth, sites),
            Op::Build { offset, shape, holes } => {
                let record = self.source(Source::Constant(*shape));
                let words: Vec<_> = [record]
                    .into_iter()
                    .chain(holes.iter().map(|&hole| self.value(hole)))
                    .collect();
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

    /// Under the stack lie missing quotes, so the deepest that is taken shows whether all are there.
    fn require(&mut self, depth: u32, sites: &[At]) {
        let deepest = self.source(Source::Quote(depth + sites.len() as u32 - 1));
        let is_missing =
            self.e.compare(deepest, IntCC::Equal, (MISSING_SHAPE * RECORD_WORDS).into());
        let (program, quotes) = (self.symbols.program, self.registers.quotes);
        self.e.divert_rarely(is_missing, |e, _| {
            let sites: Vec<_> = sites.iter().map(|&at| program.site(at)).collect();
            let arguments = [e.add(quotes, -i64::from(WORD) * i64::from(depth)), e.table(&sites)];
            e.exit_through(UNDERFLOW, &arguments);
        });
    }

    /// Loads the ropes for a stack from which so many slots are taken, but not those that stay put.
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
            .map(|(index, value)| {
                (!stays(index, self.values[value as usize])).then(|| self.value(value))
            })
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
        for (_, register, offset) in growth.into_iter().filter(|grown| grown.0 > 0) {
            self.check_limit(registers, register, offset);
        }
        let e = &mut *self.e;
        match self.values[exit.next as usize] {
            Source::Constant(id) if id == self.shape => {
                _ = e.ins().jump(self.again, &arguments(registers))
            }
            Source::Constant(id) => e.continue_in(
                self.symbols.functions[self.symbols.index(id) as usize],
                &registers.values(),
            ),
            _ => registers.run(e),
        }
    }
}
