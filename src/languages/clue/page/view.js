// The states of Clue: the string, and a row of dots for each cycle.

import { addPart, begin, element } from "../../../browser/elements.js";
import { stringField } from "../../../browser/readings.js";
import { STEPS_BEHIND, showPage } from "../../../browser/view.js";

/** @import { Recording, View } from "../../../browser/view.js" */

const HEIGHT = STEPS_BEHIND;

/** A dot for each bit while they fit, and otherwise for a sample of them. An excerpt has only the
 * front of the latest strings, so it shows that corner of the whole picture.
 * @param {Recording} run @param {number} step @param {number} room */
function drawDots(run, step, room) {
  const first = Math.max(run.firstStep, run.isExcerpt ? step + 1 - HEIGHT : 0);
  const longest = Math.min(run.most("length", first, step), run.isExcerpt ? room : Infinity);
  const [bits, cycles] = [Math.ceil(Math.max(longest, room / 14)), Math.max(step + 1 - first, 23)];
  const [width, height] = [Math.min(bits, room), Math.min(cycles, HEIGHT)];
  const image = new ImageData(width, height);
  for (let y = 0; y < Math.min(height, step + 1 - first); y++) {
    const cycle = first + Math.round((y * (cycles - 1)) / (height - 1));
    const string = run.slice("string", cycle, 0, bits);
    for (let x = 0; x < width; x++) {
      const bit = string[Math.floor((x * bits) / width)];
      const at = 4 * (y * width + x);
      image.data.fill(bit === undefined ? 150 : bit === "1" ? 0 : 255, at, at + 3);
      image.data[at + 3] = 255;
    }
  }
  const dots = new OffscreenCanvas(width, height);
  dots.getContext("2d")?.putImageData(image, 0, 0);
  return dots;
}

/** @type {View["picture"]} */
function picture(box) {
  const string = addPart(box, "String", element("pre"));
  const canvas = addPart(box, "A row for each cycle, with black for 1", element("canvas"));
  return (run, step) => {
    showPage(string, run.number("length", step), run.number("pointer", step), (from, to) => {
      if (!run.isExcerpt) return run.slice("string", step, from, to);
      const start = run.number("nearby start", step);
      return String(run.value("nearby", step)).slice(from - start, to - start);
    });
    const pen = begin(canvas, HEIGHT, `The strings up to cycle ${step}`);
    pen.imageSmoothingEnabled = false;
    const room = Math.max(1, canvas.clientWidth);
    pen.drawImage(drawDots(run, step, room), 0, 0, room, HEIGHT);
  };
}

/** @type {View} */
export const view = {
  fields: { cycle: {}, pointer: {}, string: stringField("string") },
  picture,
  indexOf({ digits }, run, step) {
    // On the tape, the program's first bit lies half of its length before zero.
    const onTape = run.number("pointer", step) + run.number("string", step);
    const bit = onTape + Math.floor(digits.length / 2);
    return run.number("length", step) > 0 ? digits[bit] : undefined;
  },
  prints: false,
};
