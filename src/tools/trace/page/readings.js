// The output and the fields of a state, as text.

import { element, visible } from "./elements.js";

/** @typedef {import("./recording.js").Recording} Recording */

const OUTPUT_BYTES = 4000;
const VALUE_LENGTH = 120;
/** Enough for more than that many characters, and less than an excerpt has of any quote. */
const VALUE_BYTES = 4 * (VALUE_LENGTH + 2);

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

/** @param {string} text */
function beginning(text, length = VALUE_LENGTH) {
  const characters = [...text.slice(0, 2 * length + 1)];
  return characters.length > length ? `${characters.slice(0, length).join("")}…` : text;
}

/** As many quotes from the top of the stack as fit, bottom first.
 * @param {Recording} run @param {number} step @param {number} length */
function topOfStack(run, step, length) {
  let [shown, count] = ["", 0];
  for (const rope of run.stack("stack", step, length / 2)) {
    const [opening, , closing] = run.wrapped([rope]);
    const quote = opening + beginning(run.text([rope], VALUE_BYTES), length - 2) + closing;
    if (count > 0 && [...(quote + shown)].length > length) break;
    [shown, count] = [quote + shown, count + 1];
  }
  return { shown, isCut: count < run.number("depth", step) };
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

/** A value that is too long keeps the end where the run is at work, and has `…` for what is left out.
 * @param {HTMLElement} list @returns {import("./pictures.js").Painter} */
export function showState(list) {
  return (run, step) => {
    const front = (/** @type {string} */ name) => () =>
      beginning(run.slice(name, step, 0, VALUE_LENGTH + 1));
    const fields = run.fields(step, {
      number: () => beginning(String(run.value("number", step))),
      queue: front("queue"),
      string: front("string"),
      stack() {
        const { shown, isCut } = topOfStack(run, step, VALUE_LENGTH);
        return (isCut ? "…" : "") + shown;
      },
      program: () =>
        beginning(run.text(run.stack("frames", step, VALUE_BYTES), VALUE_BYTES).trimEnd()),
      printed: () => run.ending([run.number("printed", step)], VALUE_LENGTH),
      ...(run.language === "clementine" && { term: () => termNearRewrite(run, step) }),
    });
    const rows = Object.entries(fields).flatMap(([name, value]) => [
      element("dt", [name]),
      element("dd", [visible(String(value ?? ""))]),
    ]);
    list.replaceChildren(...rows);
  };
}
