// Reads states out of the record, whose form `trace_log.rs` describes.

/**
 * @typedef {string | number | boolean | null | string[]} Value
 * @typedef {{ steps: number[], values: Value[], tape: string, origin: number }} Column
 * @typedef {object} Data
 * @property {string} language
 * @property {string} source
 * @property {string} input
 * @property {number} lastStep
 * @property {{ kind: string, message: string }} ending
 * @property {object} record
 * @property {Record<string, Column>} record.columns
 * @property {string} record.bytes
 * @property {number[]} record.ropes
 * @property {number[]} record.lists
 * @property {{ brackets?: string, sequence?: number[] }} record.facts
 */

/** @type {Data} */
export const data = JSON.parse(document.getElementById("data")?.textContent ?? "");
const { columns, bytes, ropes, lists, facts } = data.record;

/** Where `esolc trace` cuts a quote, and a Clementine term. */
const TRACE_BYTES = 1 << 16;
const TERM_BYTES = 64 << 20;

/** @param {string} name @param {number} step @returns {Value} */
export function value(name, step) {
  const { steps, values } = columns[name];
  return values.length > 0 ? values[steps[step]] : steps[step];
}

/** @param {string} name @param {number} step */
export function number(name, step) {
  return Number(value(name, step));
}

/** Part of a string that is a window on a tape.
 * @param {string} name @param {number} step */
export function slice(name, step, from = 0, to = Infinity) {
  const start = number(name, step) - columns[name].origin;
  const text = columns[name].tape.slice(start + from, start + Math.min(to, number("length", step)));
  return columns.front && from === 0 && text ? number("front", step) + text.slice(1) : text;
}

/** The ropes of a stack, top first.
 * @param {string} name @param {number} step */
export function stack(name, step, most = Infinity) {
  const found = [];
  for (let list = number(name, step); list > 0 && found.length < most; list = lists[2 * list - 1]) {
    found.push(lists[2 * list - 2]);
  }
  return found;
}

/** The bytes of some ropes and strings, up to one more than `room`, from either end.
 * @param {(number | string)[]} parts @param {number} room */
export function flatten(parts, room, fromEnd = false) {
  /** @param {(number | string)[]} items */
  const inTurn = (items) => (fromEnd ? items : items.reverse());
  const pending = inTurn([...parts]);
  const pieces = [];
  for (let length = 0; pending.length > 0 && length <= room; ) {
    const part = pending.pop() ?? 0;
    if (typeof part === "string") {
      pieces.push(part);
      length += part.length;
    } else if (part > 0) {
      const [kind, first, second] = ropes.slice(3 * part - 3, 3 * part);
      const sides = kind === 1 ? [first, second] : wrapped(first);
      pending.push(...(kind === 0 ? [bytes.slice(first, second)] : inTurn(sides)));
    }
  }
  return fromEnd
    ? pieces
        .reverse()
        .join("")
        .slice(-room - 1)
    : pieces.join("").slice(0, room + 1);
}

/** @param {number} rope */
export function wrapped(rope) {
  const [opening, closing] = facts.brackets ?? "()";
  return [opening, rope, closing];
}

/** Reads bytes as UTF-8. If `isStrict` and they are not, each stands for itself.
 * @param {string} raw */
function decode(raw, isStrict = false) {
  if (!/[\x80-\xff]/.test(raw)) return raw;
  const codes = Uint8Array.from(raw, (byte) => byte.charCodeAt(0));
  try {
    return new TextDecoder("utf-8", { fatal: isStrict, ignoreBOM: true }).decode(codes);
  } catch {
    return raw;
  }
}

/** @param {(number | string)[]} parts @param {number} room */
export function excerpt(parts, room) {
  const raw = flatten(parts, room);
  return raw.length > room ? `${decode(raw.slice(0, room))}...` : decode(raw);
}

/** A Clementine term, in parts.
 * @param {number} step */
function term(step) {
  const quotes = stack("stack", step).reverse().flatMap(wrapped);
  return [slice("inert", step), ...quotes, ...stack("frames", step)];
}

/** The state as `esolc trace --json` gives it. A `room` keeps each value about that short.
 * @param {number} step @returns {Record<string, Value>} */
export function fields(step, room = Infinity) {
  /** @param {string} names */
  const plain = (names) =>
    Object.fromEntries(names.split(" ").map((name) => [name, value(name, step)]));
  const quoteRoom = Math.min(room, TRACE_BYTES);
  /** @type {Record<string, () => Record<string, Value>>} */
  const byLanguage = {
    clockwise: () => plain("line column heading cell accumulator bits"),
    bueue: () => ({ ...plain("term number position digit"), queue: slice("queue", step, 0, room) }),
    clue: () => ({ ...plain("cycle pointer"), string: slice("string", step, 0, room) }),
    clementine: () => ({ term: excerpt(term(step), Math.min(room, TERM_BYTES)) }),
    underload: () => ({
      ...plain("line column"),
      stack: stack("stack", step, room / 16)
        .map((rope) => excerpt([rope], quoteRoom))
        .reverse(),
      program: excerpt(stack("frames", step, quoteRoom), quoteRoom).trimEnd(),
    }),
  };
  const state = byLanguage[data.language]();
  const printed = decode(flatten([number("printed", step)], Math.min(room, TERM_BYTES)), true);
  if (printed) state.printed = printed;
  if (step === data.lastStep && data.ending.kind === "halt") state.halted = true;
  return { step, ...state };
}

/** The end of all that has been printed by a step.
 * @param {number} step @param {number} room */
export function output(step, room) {
  const printed = [];
  for (let earlier = step; earlier > 0 && printed.length <= room; earlier--) {
    if (columns.printed.steps[earlier] > 0) printed.push(columns.printed.steps[earlier]);
  }
  const raw = flatten(printed.reverse(), room, true);
  return (raw.length > room ? "…" : "") + decode(raw.slice(-room), data.language === "bueue");
}
