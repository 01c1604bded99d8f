// What a language hands to a page that shows its states, and helpers for its picture.

import { reveal, withMark } from "./elements.js";

/**
 * @typedef {import("./recording.js").Recording} Recording
 * @typedef {import("./recording.js").Value} Value
 * @typedef {import("./source.js").Source} Source
 * @typedef {import("./source.js").Place} Place
 * @typedef {(run: Recording, step: number) => void} Painter
 *
 * @typedef {object} Field A field of a state. By default it is the record's column of that name.
 * @property {(run: Recording, step: number) => Value} [whole] As `esolc trace --json` gives it.
 * @property {(run: Recording, step: number) => Value} [brief] A value that is too long keeps the
 *   end where the run is at work, and has `…` for what is left out.
 *
 * @typedef {object} View
 * @property {Record<string, Field>} fields In the order of a trace.
 * @property {(box: HTMLElement, source: Source, onClick: (cell: Place) => void,
 *   breakpoints?: () => Place[]) => Painter} picture Sets its parts up, and returns what draws a step.
 * @property {(source: Source, run: Recording, step: number) => number | undefined} [indexOf]
 *   The character that runs next, for a state that has no line and column.
 * @property {boolean} prints Whether a step can print.
 * @property {boolean} [isGrid]
 */

/** The most characters of one string that are shown. */
export const SHOWN = 480;
/** A picture may look back so far in an excerpt, and one step ahead. */
export const STEPS_BEHIND = 320;

/** Shows the page of a long string that has the marked character.
 * @param {HTMLElement} box @param {number} length @param {number} mark
 * @param {(from: number, to: number) => string} part */
export function showPage(box, length, mark, part) {
  const from = mark < length ? mark - (mark % SHOWN) : 0;
  const rest = length > from + SHOWN ? `… ${length.toLocaleString("en")} in all` : "";
  box.replaceChildren(
    from > 0 ? "…" : "",
    ...withMark(part(from, from + SHOWN), mark - from),
    rest,
  );
  reveal(box, box.querySelector("mark"));
}
