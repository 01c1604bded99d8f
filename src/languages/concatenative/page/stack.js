// The stack of quotes, as text, for both languages.

import { beginning, VALUE_LENGTH } from "../../../browser/readings.js";

/** @import { Recording } from "../../../browser/view.js" */

/** Enough for more than a value's characters, and less than an excerpt has of any quote. */
export const VALUE_BYTES = 4 * (VALUE_LENGTH + 2);

/** As many quotes from the top of the stack as fit, bottom first.
 * @param {Recording} run @param {number} step @param {number} length */
export function topOfStack(run, step, length) {
  let [shown, count] = ["", 0];
  for (const rope of run.stack("stack", step, length / 2)) {
    const [opening, , closing] = run.wrapped([rope]);
    const quote = opening + beginning(run.text([rope], VALUE_BYTES), length - 2) + closing;
    if (count > 0 && [...(quote + shown)].length > length) break;
    [shown, count] = [quote + shown, count + 1];
  }
  return { shown, isCut: count < run.number("depth", step) };
}
