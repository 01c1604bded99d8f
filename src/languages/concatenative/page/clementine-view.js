// The states of Clementine: the term, before and after its next rewrite.

import { addPart, element, withMark } from "../../../browser/elements.js";
import { beginning, VALUE_LENGTH } from "../../../browser/readings.js";
import { MOST_BYTES } from "../../../browser/recording.js";
import { SHOWN } from "../../../browser/view.js";
import { topOfStack, VALUE_BYTES } from "./stack.js";

/** @import { Recording, View } from "../../../browser/view.js" */

/** A Clementine term near its next command: the text before, two operands, and the rest.
 * @param {Recording} run @param {number} step */
function aroundRewrite(run, step) {
  const room = SHOWN / 4;
  const rest = run.text(run.stack("frames", step, room), room);
  const quotes = run.stack("stack", step, room).reverse();
  const operands = (rest ? quotes.splice(-2) : []).map((rope) =>
    run.text(run.wrapped([rope]), room),
  );
  const text = run.flatten([run.slice("inert", step), ...run.wrapped(quotes)], room, true);
  return { earlier: text.length > room ? `…${text}` : text, operands, rest };
}

/** @type {View["picture"]} */
function picture(box) {
  const before = addPart(box, "Term, with the next rewrite marked", element("pre"));
  const after = addPart(box, "It becomes", element("pre"));
  return (run, step) => {
    const { earlier, operands, rest } = aroundRewrite(run, step);
    const marked = operands.map((text) => element("span", [text], "operand"));
    before.replaceChildren(earlier, ...marked, ...withMark(rest, 0));
    if (step < run.lastStep) {
      after.textContent = Object.values(aroundRewrite(run, step + 1))
        .flat()
        .join("");
    } else if (rest && operands.length < 2) {
      after.textContent = "This command lacks quotes, which is a fault.";
    } else {
      after.textContent = rest ? "The trace does not go so far." : "Nothing more can be rewritten.";
    }
  };
}

/** The part of a Clementine term that is around its next command.
 * @param {Recording} run @param {number} step */
function termNearRewrite(run, step) {
  const rest = run.text(run.stack("frames", step, VALUE_BYTES), VALUE_BYTES);
  const length = Math.max(VALUE_LENGTH / 2, VALUE_LENGTH - rest.length);
  const { shown, isCut } = topOfStack(run, step, length);
  const inert = run.slice("inert", step, 0, VALUE_LENGTH + 1);
  const start = (isCut || (inert && inert.length + shown.length > length) ? "…" : inert) + shown;
  return start + beginning(rest, Math.max(VALUE_LENGTH / 2, VALUE_LENGTH - start.length));
}

/** @param {Recording} run @param {number} step */
function wholeTerm(run, step) {
  const quotes = run.wrapped(run.stack("stack", step).reverse());
  return run.text([run.slice("inert", step), ...quotes, ...run.stack("frames", step)], MOST_BYTES);
}

/** @type {View} */
export const view = {
  fields: { term: { whole: wholeTerm, brief: termNearRewrite } },
  picture,
  prints: false,
};
