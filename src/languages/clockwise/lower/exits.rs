//! Lowers the exit of a block.

use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I16};

use super::{Registers, Shared, handover, streams};
use crate::backend::{Emitter, Import, Labels};
use crate::contract::checked::mark;
use crate::languages::clockwise::cfg::{Exit, Id, Switch};

const LEAVE: Import = Import::new("esolc_clockwise_leave", 3);
const TABLE_WAIT: &str = "esolc_clockwise_table_wait";

pub(super) fn lower(
    e: &mut Emitter,
    exit: &Exit,
    id: Id,
    program: &Shared,
    registers: Registers,
    labels: &Labels,
) {
    let accumulator = e.use_var(registers.accumulator);
    match exit {
        Exit::Jump(target) => e.jump(labels[target]),
        Exit::Branch { zero, nonzero } => e.branch(accumulator, labels[nonzero], labels[zero]),
        Exit::Switch(switch) => lower_switch(e, switch, registers, labels),
        Exit::Distance { margin, far, near } => {
            let shifted = e.add(accumulator, *margin);
            let is_far = e.compare(shifted, IntCC::UnsignedGreaterThan, 2 * margin);
            e.branch(is_far, labels[far], labels[near]);
        }
        Exit::Lookup(lookup) => {
            handover::look_up(e, lookup, program.numbers[&id], registers);
            e.jump(labels[&lookup.escape]);
        }
        Exit::Ring(ring) => {
            handover::offer_ring(e, ring, program.numbers[&id], registers);
            e.jump(labels[&ring.onward]);
        }
        &Exit::Interpret { origin, is_start } => {
            handover::interpret(e, program.engine.expect("it has one"), origin, is_start, registers)
        }
        Exit::Input { bits, ready, starved } => {
            let (is_due, due) = (e.count_down(TABLE_WAIT), e.create_block());
            e.branch(is_due, due, labels[starved]);
            e.switch_to_block(due);
            let input = e.use_var(registers.input);
            let next = e.add(input, *bits as i64);
            let is_starved = streams::is_past_input(e, next);
            e.branch(is_starved, labels[starved], labels[ready]);
        }
        Exit::Halt => e.halt(),
        Exit::Leave(pointer) => {
            let at = pointer.position();
            let arguments =
                [pointer.heading as u32, at.line, at.column].map(|number| e.int(number.into()));
            e.exit_through(LEAVE, &arguments);
        }
        Exit::Wait => e.wait(),
    }
}

/// The arms are data, so the code grows only with the number of different targets.
fn lower_switch(e: &mut Emitter, switch: &Switch, registers: Registers, labels: &Labels) {
    let accumulator = e.use_var(registers.accumulator);
    let index = e.add(accumulator, -switch.first);
    let has_no_arm = e.compare(index, IntCC::UnsignedGreaterThanOrEqual, switch.arms.len() as i64);
    e.divert(has_no_arm, |e, _| e.jump(labels[&switch.otherwise]));

    mark!(switch_is_a_product if switch.slope().is_some_and(|slope| slope != 0));
    mark!(switch_is_a_table if switch.slope().is_none());
    let value = match switch.slope() {
        Some(slope) => {
            let scaled = e.ins().imul_imm_s(index, slope);
            e.add(scaled, switch.arms[0].value)
        }
        None => {
            let values =
                e.table(&switch.arms.iter().map(|arm| arm.value as u64).collect::<Vec<_>>());
            let address = e.element(values, index, 8);
            e.load(address, 0)
        }
    };
    e.def_var(registers.accumulator, value);

    let mut targets: Vec<Id> = switch.arms.iter().map(|arm| arm.target).collect();
    targets.sort_unstable();
    targets.dedup();
    if let [only] = *targets {
        return e.jump(labels[&only]);
    }
    let choices =
        switch.arms.iter().map(|arm| targets.partition_point(|&target| target < arm.target));
    let (width, choices) = match targets.len() {
        ..=256 => (I8, e.table(&choices.map(|choice| choice as u8).collect::<Vec<_>>())),
        _ => (I16, e.table(&choices.map(|choice| choice as u16).collect::<Vec<_>>())),
    };
    let address = e.element(choices, index, width.bytes() as usize);
    let choice = e.load_narrow(width, address, 0);
    e.switch(choice, &targets.iter().map(|target| labels[target]).collect::<Vec<_>>());
}
