// The states of Underload: the text that is still to run, and the stack.

import { addPart, element, visible, withMark } from "../../../browser/elements.js";
import { beginning, VALUE_LENGTH } from "../../../browser/readings.js";
import { SHOWN } from "../../../browser/view.js";
import { topOfStack, VALUE_BYTES } from "./stack.js";

/** @import { View } from "../../../browser/view.js" */

const MOST_QUOTES = 30;
/** Where `esolc trace` cuts a quote. */
const TRACE_BYTES = 1 << 16;

/** @type {View["picture"]} */
function picture(box) {
  const program = addPart(box, "Still to run", element("pre", [], "steady"));
  const quotes = addPart(box, "Stack, top first", element("ol"));
  return (run, step) => {
    const rest = run.text(run.stack("frames", step, SHOWN), SHOWN).trim();
    program.replaceChildren(...withMark(rest.replaceAll("\n", "↵"), 0));
    const shown = run
      .stack("stack", step, MOST_QUOTES)
      .map((rope) => visible(run.text(run.wrapped([rope]), SHOWN / 2)));
    const hidden = run.number("depth", step) - shown.length;
    if (hidden > 0) shown.push(`and ${hidden.toLocaleString("en")} more`);
    quotes.replaceChildren(
      ...(shown.length > 0 ? shown : ["It is empty."]).map((text) => element("li", [text])),
    );
  };
}

/** @type {View} */
export const view = {
  fields: {
    line: {},
    column: {},
    stack: {
      whole: (run, step) =>
        run
          .stack("stack", step)
          .map((rope) => run.text([rope], TRACE_BYTES))
          .reverse(),
      brief(run, step) {
        const { shown, isCut } = topOfStack(run, step, VALUE_LENGTH);
        return (isCut ? "…" : "") + shown;
      },
    },
    program: {
      whole: (run, step) => run.text(run.stack("frames", step, TRACE_BYTES), TRACE_BYTES).trimEnd(),
      brief: (run, step) =>
        beginning(run.text(run.stack("frames", step, VALUE_BYTES), VALUE_BYTES).trimEnd()),
    },
  },
  picture,
  prints: true,
};
