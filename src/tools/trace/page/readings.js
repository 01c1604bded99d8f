// The output and the fields of a state, as text.

import { element, visible } from "./elements.js";

const OUTPUT_BYTES = 4000;
const VALUE_LENGTH = 120;

/** Whether the steps of a language can print.
 * @param {string} language */
export function prints(language) {
  return language !== "clue" && language !== "clementine";
}

/** @param {HTMLElement} box @returns {import("./pictures.js").Painter} */
export function showOutput(box) {
  return (run, step) => {
    box.textContent = visible(run.output(step, OUTPUT_BYTES));
    box.scrollTop = box.scrollHeight;
  };
}

/** @param {HTMLElement} list @returns {import("./pictures.js").Painter} */
export function showState(list) {
  return (run, step) => {
    const rows = Object.entries(run.fields(step, VALUE_LENGTH + 1)).flatMap(([name, value]) => {
      const text = Array.isArray(value)
        ? value.map((quote) => `(${quote})`).join("")
        : String(value ?? "");
      const short = text.length > VALUE_LENGTH ? `${text.slice(0, VALUE_LENGTH)}…` : text;
      return [element("dt", [name]), element("dd", [visible(short)])];
    });
    list.replaceChildren(...rows);
  };
}
