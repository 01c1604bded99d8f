//! Lowers the exits that hand the machine to the runtime: for a table, a ring, or the engine.

use super::Registers;
use crate::backend::{Emitter, Function, Import, Parts, Unit};
use crate::contract::layout::{LAP_CLEAR, LAP_EMIT, LAP_READ};
use crate::diagnostic::Diagnostic;
use crate::languages::clockwise::cfg::{Id, Lookup, Op, Ring, Transition, Update};
use crate::languages::clockwise::grid::{Grid, Pointer};

const MAZE: Import = Import::new("esolc_clockwise_maze", 2);
const RING: Import = Import::new("esolc_clockwise_ring", 3);
const INTERPRET: Import = Import::returning("esolc_clockwise_interpret", 7);
const SAVED: &str = "esolc_clockwise_registers";
const RING_WAIT: &str = "esolc_clockwise_ring_wait";

pub(super) fn look_up(e: &mut Emitter, lookup: &Lookup, number: usize, registers: Registers) {
    let encode = |transition: &Option<Transition>| {
        transition.map_or([0; 2], |Transition { state, emitted, count }| {
            [u64::from(state) + 1, emitted << 8 | u64::from(count)]
        })
    };
    e.save(SAVED, &registers.all());
    let arguments =
        [e.int(number as i64), e.table(&lookup.transitions.iter().map(encode).collect::<Vec<_>>())];
    e.call_rarely(MAZE, &arguments);
    e.restore(SAVED, &registers.all());
}

pub(super) fn offer_ring(e: &mut Emitter, ring: &Ring, number: usize, registers: Registers) {
    let is_worthwhile = e.count_down(RING_WAIT);
    let encode = |op: &Op| match *op {
        Op::Read(_) => vec![LAP_READ],
        Op::Emit => vec![LAP_EMIT],
        Op::Update(Update::Add(amount)) => vec![amount],
        Op::Update(Update::Set(value)) => vec![LAP_CLEAR, value],
    };
    e.rarely(is_worthwhile, |e| {
        e.save(SAVED, &registers.all());
        let lap: Vec<i64> = ring.lap.iter().flat_map(encode).collect();
        let arguments = [e.int(number as i64), e.table(&lap), e.int(ring.margin.unwrap_or(-1))];
        e.call_rarely(RING, &arguments);
        e.restore(SAVED, &registers.all());
    });
}

/// Defines the one function that holds the grid. It takes the registers, and where to go on.
pub(super) fn define_engine(
    unit: &mut Unit,
    grid: &Grid,
    islands: &[(Pointer, Id)],
    parts: &Parts<4>,
) -> Result<Function, Diagnostic> {
    let engine = unit.declare("interpret", 7)?;
    unit.define(&[engine], |_, e, arguments| {
        let registers: [_; 4] = std::array::from_fn(|index| e.variable(arguments[index]));
        e.save(SAVED, &registers);
        let (cells, row_starts) = grid.storage();
        let starts: Vec<_> =
            islands.iter().map(|(at, _)| [at.x, at.y, at.heading as u32]).collect();
        let data =
            [e.table(cells), e.table(row_starts), e.int(grid.width.into()), e.table(&starts)];
        let arguments = [&data, &arguments[4..]].concat();
        if islands.is_empty() {
            return e.exit_through(INTERPRET, &arguments);
        }
        let island = e.call_for_value(INTERPRET, &arguments);
        e.restore(SAVED, &registers);
        let values = registers.map(|register| e.use_var(register));
        let labels: Vec<_> = islands.iter().map(|_| e.create_block()).collect();
        e.switch(island, &labels);
        for (label, &(_, block)) in labels.into_iter().zip(islands) {
            e.switch_to_block(label);
            parts.enter(e, block, &values);
        }
    })?;
    Ok(engine)
}

pub(super) fn interpret(
    e: &mut Emitter,
    engine: Function,
    origin: Pointer,
    is_start: bool,
    registers: Registers,
) {
    let values = registers.all().map(|register| e.use_var(register));
    let place = [origin.x, origin.y, origin.heading as u32 + if is_start { 0 } else { 4 }]
        .map(|number| e.int(number.into()));
    e.continue_in(engine, &[&values[..], &place].concat());
}
