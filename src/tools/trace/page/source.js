// The source, with the place of each step in it.

import { byId, element, reveal, visible } from "./elements.js";
import { data, number, value } from "./recording.js";

/** A long source is shown a page of so many characters at a time. */
const PAGE = 4000;

export const characters = [...data.source];
export const lineStarts = [0];
characters.forEach((character, index) => {
  if (character === "\n") lineStarts.push(index + 1);
});

/** The indices of the digits of a Bueue or Clue program. */
const digits = characters.flatMap((character, index) => (/\d/.test(character) ? [index] : []));
const leadingZeros = digits.findIndex((index) => characters[index] !== "0");

/** The index of the character that runs next, if that is in the source.
 * @param {number} step @returns {number | undefined} */
export function placeOf(step) {
  if (data.language === "bueue") {
    const isFirst = number("term", step) === 1 && value("position", step) !== null;
    return isFirst ? digits[leadingZeros + number("position", step) - 1] : undefined;
  }
  if (data.language === "clue") {
    const index = number("pointer", step) + number("string", step) - number("string", 0);
    return number("length", step) > 0 ? digits[index] : undefined;
  }
  const line = number("line", step);
  const index = lineStarts[line - 1] + number("column", step) - 1;
  return index < (lineStarts[line] ?? characters.length) ? index : undefined;
}

/** Returns the function that shows a step.
 * @param {(isThere: (step: number) => boolean) => void} runTo */
export function showSource(runTo) {
  const box = byId("source");
  box.classList.toggle("unwrapped", data.language === "clockwise");
  let first = -PAGE;
  box.addEventListener("click", ({ target }) => {
    const index = [...box.children].indexOf(/** @type {Element} */ (target));
    if (index >= 0) runTo((step) => placeOf(step) === first + index);
  });
  /** @param {number} step */
  return (step) => {
    const place = placeOf(step);
    const wanted = place === undefined ? Math.max(first, 0) : place - (place % PAGE);
    if (wanted !== first) {
      first = wanted;
      const page = characters.slice(first, first + PAGE);
      box.replaceChildren(...page.map((character) => element("span", [visible(character)])));
      if (first + PAGE < characters.length) box.append("…");
    }
    box.querySelector(".here")?.classList.remove("here");
    if (place === undefined) return;
    box.children[place - first].classList.add("here");
    reveal(box, box.querySelector(".here"));
  };
}
