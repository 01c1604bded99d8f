// The source, with the place of each step in it.

import { element, reveal, visible } from "./elements.js";

/**
 * @typedef {import("./recording.js").Recording} Recording
 * @typedef {{ line: number, column: number }} Place
 */

/** A long source is shown a page of so many characters at a time. */
const PAGE = 4000;

export class Source {
  /** The indices of its digits. @type {number[]} */
  digits = [];

  /** @param {string} text */
  constructor(text) {
    this.characters = [...text];
    this.lineStarts = [0];
    for (const [index, character] of this.characters.entries()) {
      if (character === "\n") this.lineStarts.push(index + 1);
      if (character >= "0" && character <= "9") this.digits.push(index);
    }
    this.leadingZeros = this.digits.findIndex((index) => this.characters[index] !== "0");
  }

  /** The index of the character that runs next, if that is in the source.
   * @param {Recording} run @param {number} step @returns {number | undefined} */
  indexOf(run, step) {
    if (run.view.indexOf) return run.view.indexOf(this, run, step);
    const line = run.number("line", step);
    const index = this.lineStarts[line - 1] + run.number("column", step) - 1;
    return index < (this.lineStarts[line] ?? this.characters.length) ? index : undefined;
  }

  /** The same as a line and a column. A grid's pointer may also be on a cell past the end of a row.
   * @param {Recording} run @param {number} step @returns {Place | undefined} */
  placeOf(run, step) {
    if (run.view.isGrid) {
      return { line: run.number("line", step), column: run.number("column", step) };
    }
    const index = this.indexOf(run, step);
    if (index === undefined) return undefined;
    const line = this.lineStarts.findLastIndex((start) => start <= index);
    return { line: line + 1, column: index - this.lineStarts[line] + 1 };
  }
}

/** Returns the function that shows a step.
 * @param {HTMLElement} box @param {Source} source @param {(index: number) => void} onClick */
export function showSource(box, source, onClick) {
  let first = -PAGE;
  box.addEventListener("click", ({ target }) => {
    const index = [...box.children].indexOf(/** @type {Element} */ (target));
    if (index >= 0) onClick(first + index);
  });
  /** @param {Recording} run @param {number} step */
  return (run, step) => {
    const place = source.indexOf(run, step);
    const wanted = place === undefined ? Math.max(first, 0) : place - (place % PAGE);
    if (wanted !== first) {
      first = wanted;
      const page = source.characters.slice(first, first + PAGE);
      box.replaceChildren(...page.map((character) => element("span", [visible(character)])));
      if (first + PAGE < source.characters.length) box.append("…");
    }
    box.querySelector(".here")?.classList.remove("here");
    if (place === undefined) return;
    box.children[place - first].classList.add("here");
    reveal(box, box.querySelector(".here"));
  };
}
