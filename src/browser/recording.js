// Reads states out of a record, whose form `trace_log.rs` describes.

/**
 * @typedef {string | number | boolean | null | string[]} Value
 * @typedef {{ steps: number[], values: Value[], tape: string, origin: number }} Column
 * @typedef {object} Data
 * @property {string} input
 * @property {string} [earlierOutput] The end of what was printed before the first step.
 * @property {number} firstStep
 * @property {number} lastStep
 * @property {boolean} isExcerpt
 * @property {object} record
 * @property {Record<string, Column>} record.columns
 * @property {string} record.bytes
 * @property {number[]} record.ropes
 * @property {number[]} record.lists
 * @property {{ brackets?: string } & Record<string, unknown>} record.facts
 */

/** The longest text that `esolc trace` shows whole. */
export const MOST_BYTES = 64 << 20;

/** Reads bytes as UTF-8. If `isStrict` and they are not, each stands for itself. If they are cut
 * short, so may their last character be, which is then left out.
 * @param {string} raw */
function decode(raw, isStrict = false, isCutShort = false) {
  if (!/[\x80-\xff]/.test(raw)) return raw;
  const codes = Uint8Array.from(raw, (byte) => byte.charCodeAt(0));
  try {
    return new TextDecoder("utf-8", { fatal: isStrict, ignoreBOM: true }).decode(codes, {
      stream: isCutShort,
    });
  } catch {
    return raw;
  }
}

/** The states from `firstStep` to `lastStep`. Steps are counted from the start of the run. */
export class Recording {
  #record;

  /** @param {Data} data @param {import("./view.js").View} view
   * @param {boolean} halts Whether the program halts at the last step. */
  constructor(data, view, halts) {
    this.view = view;
    this.input = data.input;
    this.earlierOutput = data.earlierOutput ?? "";
    this.firstStep = data.firstStep;
    this.lastStep = data.lastStep;
    this.isExcerpt = data.isExcerpt;
    this.halts = halts;
    this.facts = data.record.facts;
    this.#record = data.record;
  }

  /** @param {string} name @param {number} step @returns {Value} */
  value(name, step) {
    const { steps, values } = this.#record.columns[name];
    const entry = steps[step - this.firstStep];
    return values.length > 0 ? values[entry] : entry;
  }

  /** @param {string} name @param {number} step */
  number(name, step) {
    return Number(this.value(name, step));
  }

  /** The largest of a number, up to a step.
   * @param {string} name */
  most(name, first = this.firstStep, last = this.lastStep) {
    let found = 0;
    for (let step = first; step <= last; step++) found = Math.max(found, this.number(name, step));
    return found;
  }

  /** Part of a string that is a window on a tape.
   * @param {string} name @param {number} step */
  slice(name, step, from = 0, to = Infinity) {
    const { [name]: column, front } = this.#record.columns;
    const start = this.number(name, step) - column.origin;
    const end = start + Math.min(to, this.number("length", step));
    const text = column.tape.slice(start + from, end) + (end > column.tape.length ? "..." : "");
    return front && from === 0 && text ? this.number("front", step) + text.slice(1) : text;
  }

  /** The ropes of a stack, top first.
   * @param {string} name @param {number} step */
  stack(name, step, most = Infinity) {
    const { lists } = this.#record;
    const found = [];
    let list = this.number(name, step);
    for (; list > 0 && found.length < most; list = lists[2 * list - 1]) {
      found.push(lists[2 * list - 2]);
    }
    return found;
  }

  /** The bytes of some ropes and strings, up to one more than `room`, from either end.
   * @param {(number | string)[]} parts @param {number} room */
  flatten(parts, room, fromEnd = false) {
    const { bytes, ropes } = this.#record;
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
        const sides = kind === 1 ? [first, second] : this.wrapped([first]);
        pending.push(...(kind === 0 ? [bytes.slice(first, second)] : inTurn(sides)));
      }
    }
    const text = (fromEnd ? pieces.reverse() : pieces).join("");
    return fromEnd ? text.slice(-room - 1) : text.slice(0, room + 1);
  }

  /** Some ropes, each between brackets.
   * @param {number[]} ropes */
  wrapped(ropes) {
    const [opening, closing] = this.facts.brackets ?? "()";
    return ropes.flatMap((rope) => [opening, rope, closing]);
  }

  /** @param {(number | string)[]} parts @param {number} room */
  text(parts, room) {
    const raw = this.flatten(parts, room);
    return raw.length > room ? `${decode(raw.slice(0, room), false, true)}...` : decode(raw);
  }

  /** The state as `esolc trace --json` gives it, or in brief if only so much of a print is wanted.
   * @param {number} step @param {number} [printedRoom] @returns {Record<string, Value>} */
  fields(step, printedRoom) {
    /** @type {Record<string, Value>} */
    const state = { step };
    for (const [name, { whole, brief }] of Object.entries(this.view.fields)) {
      const read = printedRoom ? brief : whole;
      state[name] = read ? read(this, step) : this.value(name, step);
    }
    const printed = [this.number("printed", step)];
    if (printed[0] > 0) {
      state.printed = printedRoom
        ? this.ending(printed, printedRoom)
        : decode(this.flatten(printed, MOST_BYTES), true);
    }
    if (step === this.lastStep && this.halts) state.halted = true;
    return state;
  }

  /** The last so many bytes of some ropes that were printed, less any character that is cut in two.
   * @param {(number | string)[]} ropes @param {number} room */
  ending(ropes, room) {
    const raw = this.flatten(ropes, room, true);
    if (raw.length <= room) return decode(raw, true);
    return `…${decode(raw.slice(-room).replace(/^[\x80-\xbf]{1,3}/, ""), true)}`;
  }

  /** The end of all that has been printed by a step.
   * @param {number} step @param {number} room */
  output(step, room) {
    const printed = [];
    for (let earlier = step; earlier >= this.firstStep && printed.length <= room; earlier--) {
      const rope = this.number("printed", earlier);
      if (rope > 0) printed.push(rope);
    }
    return this.ending([this.earlierOutput, ...printed.reverse()], room);
  }
}
