// The output and the fields of a state, as text.

import { element, visible } from "./elements.js";

const OUTPUT_BYTES = 4000;
export const VALUE_LENGTH = 120;

/** @param {HTMLElement} box @returns {import("./view.js").Painter} */
export function showOutput(box) {
  return (run, step) => {
    box.textContent = visible(run.output(step, OUTPUT_BYTES));
    box.scrollTop = box.scrollHeight;
  };
}

/** @param {string} text */
export function beginning(text, length = VALUE_LENGTH) {
  const characters = [...text.slice(0, 2 * length + 1)];
  return characters.length > length ? `${characters.slice(0, length).join("")}…` : text;
}

/** A field for a string that is a window on a tape.
 * @param {string} name @returns {import("./view.js").Field} */
export function stringField(name) {
  return {
    whole: (run, step) => run.slice(name, step),
    brief: (run, step) => beginning(run.slice(name, step, 0, VALUE_LENGTH + 1)),
  };
}

/** @param {HTMLElement} list @returns {import("./view.js").Painter} */
export function showState(list) {
  return (run, step) => {
    const fields = run.fields(step, VALUE_LENGTH);
    const rows = Object.entries(fields).flatMap(([name, value]) => [
      element("dt", [name]),
      element("dd", [visible(String(value ?? ""))]),
    ]);
    list.replaceChildren(...rows);
  };
}
