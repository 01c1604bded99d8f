// The states of Bueue: the digits, the queue, and a plot of the sequence.

import { addPart, begin, colour, element } from "../../../browser/elements.js";
import { beginning, stringField } from "../../../browser/readings.js";
import { showPage } from "../../../browser/view.js";

/** @import { View } from "../../../browser/view.js" */

/** @typedef {{ magnitudes: number[], highest: { length: number, leading: string } }} Sequence */

/** A number exactly, if all its digits are known, and otherwise by its first two.
 * @param {{ length: number, leading: string }} number */
function nameOf({ length, leading }) {
  if (length === leading.length) return Number(leading).toLocaleString("en");
  return `about ${leading[0]}.${leading[1]} × 10^${length - 1}`;
}

/** @type {View["picture"]} */
function picture(box) {
  const digits = addPart(box, "Digits of this term", element("pre"));
  const queue = addPart(box, "Queue, front first", element("pre"));
  const canvas = addPart(box, "Collatz sequence, on a logarithmic scale", element("canvas"));
  const caption = box.appendChild(element("p", [], "hint"));
  return (run, step) => {
    const text = String(run.value("number", step));
    showPage(digits, text.length, (run.number("position", step) || Infinity) - 1, (from, to) =>
      text.slice(from, to),
    );
    showPage(queue, run.number("length", step), 0, (from, to) =>
      run.slice("queue", step, from, to),
    );
    if (!run.facts.sequence) return;
    const { magnitudes, highest } = /** @type {Sequence} */ (run.facts.sequence);
    const term = run.number("term", step);
    const [own, count] = [term, magnitudes.length].map((value) => value.toLocaleString("en"));
    caption.textContent =
      magnitudes.at(-1) === 0
        ? `Term ${own} of ${count}. The highest is ${nameOf(highest)}.`
        : `Term ${own}. The highest of the first ${count} is ${nameOf(highest)}.`;
    const pen = begin(canvas, 175, "A plot of the terms");
    const top = Math.max(1, ...magnitudes);
    const points = magnitudes.map((magnitude, at) => [
      8 + (at / Math.max(1, magnitudes.length - 1)) * (canvas.clientWidth - 16),
      165 - (magnitude / top) * 155,
    ]);
    Object.assign(pen, { strokeStyle: colour("faint"), lineJoin: "round" });
    pen.stroke(new Path2D(`M${points.join("L")}`));
    Object.assign(pen, {
      strokeStyle: colour("accent"),
      lineWidth: 2.5,
      fillStyle: colour("mark"),
    });
    pen.stroke(new Path2D(`M${points.slice(0, term).join("L")}`));
    const [x, y] = points[Math.min(term, points.length) - 1];
    pen.beginPath();
    pen.arc(x, y, 5, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  };
}

/** @type {View} */
export const view = {
  fields: {
    term: {},
    number: { brief: (run, step) => beginning(String(run.value("number", step))) },
    position: {},
    digit: {},
    queue: stringField("queue"),
  },
  picture,
  indexOf({ digits, leadingZeros }, run, step) {
    const isFirst = run.number("term", step) === 1 && run.value("position", step) !== null;
    return isFirst ? digits[leadingZeros + run.number("position", step) - 1] : undefined;
  },
  prints: true,
};
