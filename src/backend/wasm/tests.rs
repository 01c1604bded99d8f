//! Random graphs of random instructions, as a module and as native code. The languages' own property
//! tests cover what they lower to, and these cover what they might.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16, I32};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Variable;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::backend::{Emitter, Import, Output, Role};
use crate::driver::compile::{Emit, compile};
use crate::driver::language::{Level, Plan};
use crate::testing::setup::{Main, Setup, runner};
use crate::testing::{reaches, seeded};

const VARIABLES: usize = 5;
/// Enough for the function to restart several times.
const BLOCKS_TO_RUN: i64 = 60_000;
/// The machine's memory is this many bytes of the output buffer, past those that it prints.
const MEMORY: std::ops::Range<i64> = 256..512;

/// Numbers that choose an operation, its target and its operands.
type Step = (u8, [usize; 3], i64);

#[derive(Clone, Debug)]
struct Node {
    steps: Vec<Step>,
    targets: Vec<usize>,
    is_cold: bool,
}

#[derive(Debug)]
struct Graph(Vec<Node>);

fn operation(e: &mut Emitter, kind: u8, [a, b]: [Value; 2], number: i64, memory: Value) -> Value {
    let address = |e: &mut Emitter| {
        let index = e.mask(b, 15);
        e.element(memory, index, 4)
    };
    let offset = (number % 64) as i32;
    match kind {
        0 => e.ins().iadd(a, b),
        1 => e.ins().isub(a, b),
        2 => e.ins().imul_imm_s(a, number | 1),
        3 => e.ins().bxor(a, b),
        4 => e.ins().ishl(a, b),
        5 => e.shift_left(a, number as usize % 64),
        6 => e.ins().rotr(a, b),
        7 => e.ins().sshr_imm_u(a, number & 63),
        8 => e.ins().bswap(a),
        9 => e.ins().popcnt(a),
        10 => e.add(a, number),
        11 => {
            let test = e.ins().icmp(IntCC::all()[number as usize % IntCC::all().len()], a, b);
            e.ins().select(test, a, b)
        }
        12 => {
            let (address, width) = (address(e), [I8, I16, I32][number as usize % 3]);
            let loaded = e.load_narrow(width, address, offset);
            e.store(a, address, offset);
            loaded
        }
        13 => {
            let (address, shifted) = (address(e), e.shift_left(a, number as usize % 64));
            let sum = e.ins().iadd(shifted, b);
            e.store_narrow(sum, address, offset);
            e.load(address, -offset)
        }
        _ => a,
    }
}

impl Graph {
    fn node(
        &self,
        e: &mut Emitter,
        node: &Node,
        variables: &[Variable],
        blocks: &[Block],
        memory: Value,
    ) {
        for &(kind, [target, a, b], number) in &node.steps {
            let (old, operands) =
                (e.use_var(variables[target]), [a, b].map(|own| e.use_var(variables[own])));
            let result = operation(e, kind, operands, number, memory);
            e.def_var(variables[target], result);
            // Without this, values would soon all be equal. It also makes edges swap their arguments.
            e.def_var(variables[a], if a == target { result } else { old });
        }
        let (left, value) = (e.use_var(variables[VARIABLES]), e.use_var(variables[0]));
        let mixed = e.ins().iadd(left, value);
        let mixed = e.ins().imul_imm_s(mixed, 0x2545_F491_4F6C_DD1D);
        let choice = e.shift_right(mixed, if node.targets.len() > 2 { 61 } else { 63 });
        let targets: Vec<_> = node.targets.iter().map(|&own| blocks[own % self.0.len()]).collect();
        e.switch(choice, &targets);
    }

    /// Runs so many blocks, and prints the variables.
    fn main(&self, e: &mut Emitter) {
        let nothing = [e.table(b"1"), e.table::<u32>(&[])];
        e.call(Import::new("esolc_bueue_start", 2), &nothing);
        let output = e.call_for_value(Import::FLUSH, &[]);
        let memory = e.add(output, (MEMORY.start + MEMORY.end) / 2);
        let values = (1..=VARIABLES as i64).map(|index| index * 0x0123_4567_89AB_CDEF);
        let values: Vec<_> = values.chain([BLOCKS_TO_RUN]).map(|value| e.int(value)).collect();
        let variables: Vec<_> = values.into_iter().map(|value| e.variable(value)).collect();
        let (blocks, end): (Vec<_>, _) =
            (self.0.iter().map(|_| e.create_block()).collect(), e.create_block());
        e.jump(blocks[0]);
        for (node, &block) in self.0.iter().zip(&blocks) {
            e.switch_to_block(block);
            let (left, body) = (e.increase(variables[VARIABLES], -1), e.create_block());
            e.branch(left, body, end);
            e.switch_to_block(body);
            if node.is_cold {
                e.set_cold_block(body);
            }
            self.node(e, node, &variables, &blocks, memory);
        }
        e.switch_to_block(end);
        for (offset, &variable) in (0..).step_by(8).zip(&variables) {
            let value = e.use_var(variable);
            e.store(value, output, offset);
        }
        let (cursor, next) = (e.variable(output), e.add(output, MEMORY.end));
        e.advance_output(cursor, next, Output::BYTES);
        e.halt();
    }
}

fn graphs() -> impl Strategy<Value = Graph> {
    let step = (0..16u8, [0..VARIABLES, 0..VARIABLES, 0..VARIABLES], any::<i64>());
    let targets = prop_oneof![vec(0..64usize, 1..=2), vec(0..64usize, 2), vec(0..64usize, 3..7)];
    let node = (vec(step, 0..6), targets, prop::bool::weighted(0.2));
    vec(node.prop_map(|(steps, targets, is_cold)| Node { steps, targets, is_cold }), 1..40)
        .prop_map(Graph)
}

#[test]
#[ignore = "it needs Node.js 20"]
fn any_graph_gives_what_native_code_gives() {
    reaches!(
        edge_enters_the_middle_of_a_loop,
        function_can_restart,
        load_is_kept_from_passing_a_store
    );
    let module = Setup { runner: Some(runner("wasm")), ..Setup::PLAIN };
    proptest!(seeded(60), |(graph in graphs())| {
        let plan = Plan::run(Main(|e: &mut Emitter| graph.main(e)), None);
        let native = Setup::PLAIN.execute(&plan, &[], &[]);
        prop_assert_eq!((native.output.len(), native.exit_code), (MEMORY.end as usize, Some(0)));
        prop_assert_eq!(module.execute(&plan, &[], &[]), native);
    });
}

#[test]
fn an_instruction_without_a_translation_is_an_error() {
    let main = |e: &mut Emitter| {
        let one = e.int(1);
        let quotient = e.ins().udiv(one, one);
        e.exit_through(Import::new("esolc_fault", 1), &[quotient]);
    };
    let target = "wasm".parse().unwrap();
    let compiled = compile(
        &Plan::run(Main(main), None),
        Level::O0.settings(&target, Role::Guest),
        Emit::Object,
    );
    assert!(compiled.unwrap_err().message.contains("udiv.i64 v0, v0"));
}
