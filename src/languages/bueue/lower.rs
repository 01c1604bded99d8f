//! Lowers the blocks to Cranelift IR, with both ends of the queue in registers.
//!
//! A block first makes sure that the front word has the bits it needs. That one check is its only
//! one, unless the whole queue turns out shorter than that, when the exact length picks the case.
//! A copy for one length needs no check at all. Whole chunks between the two ends are the runtime's.

use std::cmp::Ordering;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, Value};
use cranelift_frontend::Variable;

use super::ir::{
    Block, Blocks, Case, Condition, ENDLESS, Effect, Id, Next, Place, TableLoop, Target,
};
use crate::backend::{Bit, Emitter, Import, Labels, Output, PART_SIZE, Parts, Unit};
use crate::contract::layout::CHUNK_BITS;
use crate::diagnostic::Diagnostic;
use crate::driver::language::Code;

const START: Import = Import::new("esolc_bueue_start", 2);
const INTERPRET: Import = Import::new("esolc_bueue_interpret", 5);
const SPILL: Import = Import::new("esolc_queue_spill", 5);
const TAKE: Import = Import::returning("esolc_queue_take", 0);
const RUN_TABLE: Import = Import::returning("esolc_bueue_table", 2);
const TABLE_WAIT: &str = "esolc_bueue_table_wait";
const ENDS: &str = "esolc_queue_ends";
const CHUNK_COUNT: &str = "esolc_queue_chunks";

/// The machine, as Cranelift variables. The runtime's `Queue` says what the two words hold.
#[derive(Clone, Copy)]
struct Registers {
    front: Variable,
    front_length: Variable,
    back: Variable,
    /// Under `CHUNK_BITS` between blocks.
    back_length: Variable,
    output: Variable,
}

impl Code for Blocks {
    fn lower(&self, unit: &mut Unit, printed: &[u8]) -> Result<(), Diagnostic> {
        let effects = |id: Id| {
            let cases = self.blocks[id].cases.iter();
            cases
                .flat_map(|case| [Some(&case.effect), case.laps.as_ref().map(|laps| &laps.effect)])
                .flatten()
        };
        let block_of = |target| match target {
            Target::Block(id) => Some(id),
            _ => None,
        };
        // The copies come last. They are few and small, and get one function to themselves.
        let originals = self.blocks.partition_point(|block| !block.is_copy);
        let size = |id: Id| match (id + 1).cmp(&originals) {
            Ordering::Less => 3 * effects(id).count(),
            Ordering::Equal => PART_SIZE,
            Ordering::Greater => 0,
        };
        let parts = Parts::declare(
            unit,
            (0..self.blocks.len()).map(size),
            |id| {
                let after_table =
                    self.blocks[id].table_loop.iter().flat_map(|table_loop| table_loop.targets);
                effects(id)
                    .flat_map(|effect| effect.next.targets())
                    .chain(after_table)
                    .filter_map(block_of)
            },
            block_of(self.entry),
        )?;

        unit.define_main(|e| {
            let bits: Vec<bool> = self.start.queue.bits().collect();
            let pack =
                |bits: &[bool]| bits.iter().fold(0u32, |word, &bit| word << 1 | u32::from(bit));
            let chunks: Vec<u32> = bits.chunks_exact(CHUNK_BITS).map(pack).collect();
            let (digits, chunks) = (e.table(self.start.term.digits()), e.table(&chunks));
            e.call(START, &[digits, chunks]);
            e.replay(printed);
            let output = e.call_for_value(Import::FLUSH, &[]);
            let back = e.int(pack(&bits[bits.len().saturating_sub(CHUNK_BITS)..]).into());
            let (zero, back_length) = (e.int(0), e.int((bits.len() % CHUNK_BITS) as i64));
            let values = [zero, zero, back, back_length, output];
            match self.entry {
                Target::Block(id) => parts.enter(e, id, &values),
                target => Lowering::new(values.map(|value| e.variable(value)), e, &Labels::new())
                    .go(target),
            }
        })?;
        parts.define(unit, |e, id, variables, labels| {
            let block = &self.blocks[id];
            self.locate(e, block);
            Lowering::new(variables, e, labels).block(block)
        })
    }
}

impl Blocks {
    /// A later term is not in the source. For a debugger it counts as the first digit that is.
    fn locate(&self, e: &mut Emitter, block: &Block) {
        if e.has_line_table() {
            let first = self.positions.first().filter(|_| block.end.term > 0);
            e.visit_lines(self.positions_of(block).chain(first.copied()));
        } else {
            e.locate(|| self.positions_of(block).collect());
        }
    }
}

struct Lowering<'a, 'f> {
    e: &'a mut Emitter<'f>,
    registers: Registers,
    labels: &'a Labels,
}

impl<'a, 'f> Lowering<'a, 'f> {
    fn new(variables: [Variable; 5], e: &'a mut Emitter<'f>, labels: &'a Labels) -> Self {
        let [front, front_length, back, back_length, output] = variables;
        Self { e, registers: Registers { front, front_length, back, back_length, output }, labels }
    }

    fn block(&mut self, block: &Block) {
        if block.is_copy {
            return self.case(block, &block.cases[0]);
        }
        block.table_loop.iter().for_each(|table_loop| {
            self.table_loop(
                table_loop,
                Place { digit: block.end.digit - block.digits.len(), ..block.end },
            )
        });
        let longest = block.cases.last().expect("a block that is reached has a case");
        let registers = self.registers;
        if *longest.lengths.end() != ENDLESS {
            let is_low = self.has_fewer_than(longest.lengths.end() + 1);
            self.e.divert(is_low, |e, after| refill(e, registers, after));
            return self.short_cases(block, &block.cases);
        }
        let needed = longest.laps.as_ref().map_or(0, |laps| laps.needed).max(block.needed);
        if needed > 0 {
            let [low, refilled, few, enough] = [(); 4].map(|()| self.e.create_block());
            let is_low = self.has_fewer_than(needed);
            self.e.branch(is_low, low, enough);
            self.e.switch_to_block(low);
            if let [short @ .., _] = &block.cases[..]
                && !short.is_empty()
            {
                refill(self.e, registers, refilled);
                self.e.switch_to_block(refilled);
                let is_short = self.has_fewer_than(*longest.lengths.start());
                self.e.branch(is_short, few, enough);
                self.e.switch_to_block(few);
                self.short_cases(block, short);
            } else {
                refill(self.e, registers, enough);
            }
            self.e.switch_to_block(enough);
        }
        self.case(block, longest);
    }

    fn table_loop(&mut self, table_loop: &TableLoop, marker: Place) {
        let (e, Registers { front, front_length, back, back_length, output }) =
            (&mut *self.e, self.registers);
        let (chunks, labels) =
            (e.runtime_address(CHUNK_COUNT), table_loop.targets.map(|_| e.create_block()));
        let (long, offer, plain) = (e.create_block(), e.create_block(), e.create_block());
        let chunks = e.load(chunks, 0);
        e.branch(chunks, long, plain);
        e.switch_to_block(long);
        let is_due = e.count_down(TABLE_WAIT);
        e.branch(is_due, offer, plain);
        e.switch_to_block(offer);
        e.set_cold_block(offer);
        let ends = [front, front_length, back, back_length];
        e.save(ENDS, &ends);
        let arguments = [e.table(&table_loop.digits), place_word(e, marker)];
        let outcome = e.call_rarely(RUN_TABLE, &arguments);
        e.restore(ENDS, &ends);
        e.reload_output(output);
        e.switch(outcome, &labels);
        for (target, label) in table_loop.targets.into_iter().zip(labels) {
            self.e.switch_to_block(label);
            self.go(target);
        }
        self.e.switch_to_block(plain);
    }

    fn has_fewer_than(&mut self, bits: usize) -> Value {
        let length = self.e.use_var(self.registers.front_length);
        self.e.compare(length, IntCC::UnsignedLessThan, bits as i64)
    }

    /// The whole queue is in the front word here.
    fn short_cases(&mut self, block: &Block, cases: &[Case]) {
        let labels: Vec<_> = cases.iter().map(|_| self.e.create_block()).collect();
        let by_length = cases
            .iter()
            .zip(&labels)
            .flat_map(|(case, &label)| case.lengths.clone().map(move |_| label));
        let length = self.e.use_var(self.registers.front_length);
        let index = self.e.add(length, -(*cases[0].lengths.start() as i64));
        self.e.switch(index, &by_length.collect::<Vec<_>>());
        for (case, label) in cases.iter().zip(labels) {
            self.e.switch_to_block(label);
            self.case(block, case);
        }
    }

    fn case(&mut self, block: &Block, case: &Case) {
        let is_whole = *case.lengths.end() != ENDLESS;
        if let Some(laps) = &case.laps {
            let once = self.e.create_block();
            if laps.needed > 0 {
                let is_low = self.has_fewer_than(laps.needed);
                self.e.divert(is_low, |e, _| e.jump(once));
            }
            let (word, mask, expected) = match laps.tests_back {
                true => (self.registers.back, 1, 1),
                false => (self.registers.front, laps.mask, laps.expected),
            };
            let word = self.e.use_var(word);
            let tested = self.e.mask(word, mask);
            let ends_early = self.e.compare(tested, IntCC::NotEqual, expected as i64);
            self.e.divert(ends_early, |e, _| e.jump(once));
            self.effect(&laps.effect, block.end, is_whole);
            self.e.switch_to_block(once);
        }
        self.effect(&case.effect, block.end, is_whole);
    }

    fn effect(&mut self, effect: &Effect, end: Place, is_whole: bool) {
        let front = self.e.use_var(self.registers.front);
        self.print(front, &effect.printed);
        if is_whole {
            self.replace_queue(front, effect)
        } else {
            self.update_ends(front, effect, end)
        }
        let Next::Test { condition, one, zero } = effect.next else {
            return self.go(effect.next.targets()[0]);
        };
        let (word, place, inverted) = match condition {
            Condition::Bit(bit) => (front, 63 - bit.source.unwrap_or(0), bit.inverted),
            Condition::Back => (self.e.use_var(self.registers.back), 0, false),
        };
        let bit = self.e.mask(word, 1 << place);
        let targets = if inverted { [zero, one] } else { [one, zero] };
        let labels = targets.map(|_| self.e.create_block());
        self.e.branch(bit, labels[0], labels[1]);
        for (target, label) in targets.into_iter().zip(labels) {
            self.e.switch_to_block(label);
            self.go(target);
        }
    }

    fn print(&mut self, front: Value, bits: &[Bit]) {
        if bits.is_empty() {
            return;
        }
        let output = self.e.use_var(self.registers.output);
        for (offset, bits) in (0..).step_by(8).zip(bits.chunks(64)) {
            // A store puts the lowest byte first.
            let bits: Vec<Bit> = bits.rchunks(8).flatten().copied().collect();
            let bytes = self.e.shuffle(front, &bits, false);
            self.e.store(bytes, output, offset);
        }
        let next = self.e.add(output, bits.len() as i64 / 8);
        self.e.advance_output(self.registers.output, next, Output::BYTES);
    }

    /// For a short queue, all of which the effect drops and appends anew.
    fn replace_queue(&mut self, front: Value, effect: &Effect) {
        if effect.keeps_queue() {
            return;
        }
        // The bits go straight to the top, since the next block waits for them.
        let mut bits = effect.appended.clone();
        bits.resize(64, Bit::constant(false));
        let front = self.e.shuffle(front, &bits, false);
        let back = self.e.shift_right(front, (64 - effect.appended.len()) % 64);
        let length = self.e.int(effect.appended.len() as i64);
        self.e.def_var(self.registers.front, front);
        self.e.def_var(self.registers.front_length, length);
        self.e.def_var(self.registers.back, back);
    }

    fn update_ends(&mut self, front: Value, effect: &Effect, end: Place) {
        let (e, registers) = (&mut *self.e, self.registers);
        let mut rest = e.shift_left(front, effect.dropped);
        if effect.flips {
            rest = e.ins().bxor_imm_s(rest, i64::MIN);
        }
        e.def_var(registers.front, rest);
        e.increase(registers.front_length, -(effect.dropped as i64));
        if effect.appended.is_empty() {
            return;
        }
        let (back, bits) = (e.use_var(registers.back), e.shuffle(front, &effect.appended, false));
        let back = e.shift_left(back, effect.appended.len());
        let back = e.ins().bor(back, bits);
        e.def_var(registers.back, back);
        let length = e.increase(registers.back_length, effect.appended.len() as i64);
        let has_chunk = e.compare(length, IntCC::UnsignedGreaterThanOrEqual, CHUNK_BITS as i64);
        e.rarely(has_chunk, |e| {
            let arguments = hand_over(e, registers, end);
            e.call(SPILL, &arguments);
            e.increase(registers.back_length, -(CHUNK_BITS as i64));
        });
    }

    fn go(&mut self, target: Target) {
        match target {
            Target::Block(id) => self.e.jump(self.labels[&id]),
            Target::Halt => self.e.halt(),
            Target::Wait => self.e.wait(),
            Target::Interpret(place) => {
                let arguments = hand_over(self.e, self.registers, place);
                self.e.exit_through(INTERPRET, &arguments);
            }
        }
    }
}

/// The arguments with which the runtime can go on from `place`.
fn hand_over(e: &mut Emitter, registers: Registers, place: Place) -> [Value; 5] {
    let Registers { front, front_length, back, back_length, .. } = registers;
    let [front, front_length, back, back_length] =
        [front, front_length, back, back_length].map(|part| e.use_var(part));
    [front, front_length, back, back_length, place_word(e, place)]
}

fn place_word(e: &mut Emitter, place: Place) -> Value {
    e.int((place.term as i64) << 32 | place.digit as i64)
}

/// Moves the next chunk into a front word that has room for one. If there is none, the back word
/// moves instead, and the front word is then the whole queue.
fn refill(e: &mut Emitter, registers: Registers, after: ir::Block) {
    let extend_front = |e: &mut Emitter, bits: Value, count: Value| {
        let (front, length) = (e.use_var(registers.front), e.use_var(registers.front_length));
        // Shifts count modulo 64, so one by 64 - count would keep everything when the count is 0.
        let (doubled, distance) = (e.shift_left(bits, 1), e.ins().bxor_imm_u(count, 63));
        let highest = e.ins().ishl(doubled, distance);
        let placed = e.ins().ushr(highest, length);
        let (front, length) = (e.ins().bor(front, placed), e.ins().iadd(length, count));
        e.def_var(registers.front, front);
        e.def_var(registers.front_length, length);
        e.jump(after);
    };
    let chunks = e.runtime_address(CHUNK_COUNT);
    let chunks = e.load(chunks, 0);
    e.divert_rarely(chunks, |e, _| {
        let (chunk, count) = (e.call_for_value(TAKE, &[]), e.int(CHUNK_BITS as i64));
        extend_front(e, chunk, count);
    });
    let (back, count, zero) =
        (e.use_var(registers.back), e.use_var(registers.back_length), e.int(0));
    e.def_var(registers.back_length, zero);
    extend_front(e, back, count);
}
