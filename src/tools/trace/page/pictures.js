// A picture for each language. Each function sets its parts up, and returns what draws a step.

import { addPart, begin, colour, element, reveal, visible, withMark } from "./elements.js";
import { data, excerpt, flatten, number, slice, stack, value, wrapped } from "./recording.js";
import { characters, lineStarts } from "./source.js";

/**
 * @typedef {(isThere: (step: number) => boolean) => void} RunTo
 * @typedef {(runTo: RunTo) => (step: number) => void} Picture
 */

/** The most characters of one string that are shown, and the most quotes. */
const SHOWN = 480;
const MOST_QUOTES = 30;
const TRAIL_STEPS = 90;

/** @param {string} name */
function most(name) {
  let found = 0;
  for (let step = 0; step <= data.lastStep; step++) found = Math.max(found, number(name, step));
  return found;
}

/** Shows the page of a long string that has the marked character.
 * @param {HTMLElement} box @param {number} length @param {number} mark
 * @param {(from: number, to: number) => string} part */
function showPage(box, length, mark, part) {
  const from = mark < length ? mark - (mark % SHOWN) : 0;
  const rest = length > from + SHOWN ? `… ${length.toLocaleString("en")} in all` : "";
  box.replaceChildren(
    from > 0 ? "…" : "",
    ...withMark(part(from, from + SHOWN), mark - from),
    rest,
  );
  reveal(box, box.querySelector("mark"));
}

/** The first of `shown` rows or columns in view. The view moves by half pages.
 * @param {number} at @param {number} total @param {number} shown */
function firstShown(at, total, shown) {
  const half = Math.ceil(shown / 2);
  return Math.max(0, Math.min(Math.floor((at - half / 2) / half) * half, total - shown));
}

/** @type {Picture} */
function clockwise(runTo) {
  const canvas = addPart("Grid", element("canvas"));
  const input = addPart("Input, 7 bits a character", element("pre"));
  const pending = addPart("Output bits of the next character", element("pre"));
  const [width, height] = [most("column"), most("line")];
  let [size, left, top] = [1, 0, 0];
  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    const [column, line] = [left + Math.ceil(offsetX / size), top + Math.ceil(offsetY / size)];
    runTo((step) => number("column", step) === column && number("line", step) === line);
  });

  /** @param {number} step */
  function drawGrid(step) {
    size = Math.max(
      18,
      Math.min(44, Math.floor(canvas.clientWidth / width), Math.floor(480 / height)),
    );
    const columns = Math.min(width, Math.floor(canvas.clientWidth / size));
    const rows = Math.min(height, Math.floor(480 / size));
    const [line, column, heading] = ["line", "column", "heading"].map((name) => value(name, step));
    [left, top] = [
      firstShown(Number(column) - 1, width, columns),
      firstShown(Number(line) - 1, height, rows),
    ];
    const pen = begin(
      canvas,
      rows * size,
      `The pointer is at line ${line}, column ${column}, heading ${heading}`,
    );
    /** @param {number} at @returns {[number, number]} */
    const centre = (at) => [
      (number("column", at) - left - 0.5) * size,
      (number("line", at) - top - 0.5) * size,
    ];
    pen.strokeStyle = colour("rule");
    for (let cell = 0; cell < rows * columns; cell++) {
      pen.strokeRect((cell % columns) * size, Math.floor(cell / columns) * size, size, size);
    }
    Object.assign(pen, { strokeStyle: colour("accent"), lineWidth: size * 0.6, lineCap: "round" });
    for (let at = Math.max(1, step - TRAIL_STEPS); at <= step; at++) {
      pen.globalAlpha = 0.22 * (1 - (step - at) / TRAIL_STEPS);
      pen.stroke(new Path2D(`M${centre(at - 1)}L${centre(at)}`));
    }
    pen.save();
    pen.globalAlpha = 1;
    pen.fillStyle = colour("mark");
    pen.translate(...centre(step));
    pen.rotate((["east", "south", "west", "north"].indexOf(String(heading)) * Math.PI) / 2);
    pen.scale(size, size);
    pen.fill(new Path2D("M-.48 -.42H.15L.5 0L.15 .42H-.48Z"));
    pen.restore();
    Object.assign(pen, {
      globalAlpha: 1,
      font: `${size * 0.7}px monospace`,
      textAlign: "center",
      textBaseline: "middle",
    });
    const [ink, faint] = [colour("ink"), colour("faint")];
    for (let y = top; y < top + rows; y++) {
      const row = characters.slice(lineStarts[y], lineStarts[y + 1]).slice(left, left + columns);
      row.forEach((cell, x) => {
        const isUnderPointer = y + 1 === line && left + x + 1 === column;
        pen.fillStyle = isUnderPointer ? "#000" : "R?!+-S.;".includes(cell) ? ink : faint;
        pen.fillText(visible(cell), (x + 0.5) * size, (y - top + 0.55) * size);
      });
    }
  }

  return (step) => {
    drawGrid(step);
    const bit = number("input bit", step);
    const first = Math.floor(bit / 28) * 4;
    const text = [...data.input.slice(first, first + 4)];
    const bits = text
      .map((character) => character.charCodeAt(0).toString(2).padStart(7, "0"))
      .join(" ");
    const names = text
      .map((character) => visible(character.replace(/[\n\t]/, "␣")).padEnd(8))
      .join("");
    const mark = (bit % 28) + Math.floor((bit % 28) / 7);
    input.replaceChildren(
      ...(data.input ? [...withMark(bits, mark), `\n${names}`] : ["None is read."]),
    );
    pending.textContent = String(value("bits", step)).padEnd(7, "·");
  };
}

/** @type {Picture} */
function bueue() {
  const digits = addPart("Digits of this term", element("pre"));
  const queue = addPart("Queue, front first", element("pre"));
  const canvas = addPart("Collatz sequence, on a logarithmic scale", element("canvas"));
  const sequence = data.record.facts.sequence ?? [];
  const highest = Math.max(1, ...sequence);
  return (step) => {
    const text = String(value("number", step));
    showPage(digits, text.length, (number("position", step) || Infinity) - 1, (from, to) =>
      text.slice(from, to),
    );
    showPage(queue, number("length", step), 0, (from, to) => slice("queue", step, from, to));
    const index = Math.min(number("term", step), sequence.length) - 1;
    const count = `${sequence.at(-1) === 0 ? "" : "the first "}${sequence.length}`;
    const pen = begin(canvas, 190, `The run is in term ${value("term", step)} of ${count}`);
    /** @param {number} at @returns {[number, number]} */
    const point = (at) => [
      8 + (at / Math.max(1, sequence.length - 1)) * (canvas.clientWidth - 16),
      165 - (sequence[at] / highest) * 155,
    ];
    const points = sequence.map((_, at) => point(at));
    Object.assign(pen, {
      strokeStyle: colour("faint"),
      lineJoin: "round",
      font: "13px sans-serif",
      fillStyle: colour("faint"),
    });
    pen.stroke(new Path2D(`M${points.join("L")}`));
    pen.fillText(
      `term ${value("term", step)} of ${count}; the highest is about 10^${highest.toFixed(1)}`,
      4,
      186,
    );
    Object.assign(pen, {
      strokeStyle: colour("accent"),
      lineWidth: 2.5,
      fillStyle: colour("mark"),
    });
    pen.stroke(new Path2D(`M${points.slice(0, index + 1).join("L")}`));
    pen.beginPath();
    pen.arc(...point(index), 5, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  };
}

/** @type {Picture} */
function clue() {
  const string = addPart("String", element("pre"));
  const canvas = addPart("The run so far: a row a cycle, black for 1", element("canvas"));
  const { tape, origin, steps: starts } = data.record.columns.string;
  const lengths = data.record.columns.length.steps;
  let longest = 1;
  const longestSoFar = lengths.map((length) => {
    longest = Math.max(longest, length);
    return longest;
  });
  return (step) => {
    showPage(string, lengths[step], number("pointer", step), (from, to) =>
      slice("string", step, from, to),
    );
    const pen = begin(canvas, 320, `The string in each of ${step + 1} cycles`);
    // There is a dot for each bit while they fit, and otherwise for a sample of them.
    const [bits, cycles] = [
      Math.max(longestSoFar[step], canvas.clientWidth / 14),
      Math.max(step + 1, 23),
    ];
    const [width, height] = [Math.ceil(Math.min(bits, canvas.clientWidth)), Math.min(cycles, 320)];
    const image = new ImageData(width, height);
    for (let y = 0; y < Math.min(height, step + 1); y++) {
      const cycle = Math.round((y * (cycles - 1)) / (height - 1));
      for (let x = 0; x < width; x++) {
        const index = Math.floor((x * Math.ceil(bits)) / width);
        const shade =
          index >= lengths[cycle] ? 150 : tape[starts[cycle] - origin + index] === "1" ? 0 : 255;
        const at = 4 * (y * width + x);
        image.data.fill(shade, at, at + 3);
        image.data[at + 3] = 255;
      }
    }
    const dots = new OffscreenCanvas(width, height);
    dots.getContext("2d")?.putImageData(image, 0, 0);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(dots, 0, 0, canvas.clientWidth, 320);
  };
}

/** @type {Picture} */
function underload() {
  const program = addPart("Still to run", element("pre", [], "steady"));
  const quotes = addPart("Stack, top first", element("ol"));
  return (step) => {
    const rest = excerpt(stack("frames", step, SHOWN), SHOWN).trim();
    program.replaceChildren(...withMark(rest.replaceAll("\n", "↵"), 0));
    const shown = stack("stack", step, MOST_QUOTES).map((rope) =>
      visible(excerpt(wrapped(rope), SHOWN / 2)),
    );
    const hidden = number("depth", step) - shown.length;
    if (hidden > 0) shown.push(`and ${hidden.toLocaleString("en")} more`);
    quotes.replaceChildren(
      ...(shown.length > 0 ? shown.map((text) => element("li", [text])) : ["It is empty."]),
    );
  };
}

/** A Clementine term near its next command: the text before, two operands, and the rest.
 * @param {number} step */
function aroundRewrite(step) {
  const room = SHOWN / 4;
  const rest = excerpt(stack("frames", step, room), room);
  const quotes = stack("stack", step, room).reverse();
  const operands = (rest ? quotes.splice(-2) : []).map((rope) => excerpt(wrapped(rope), room));
  const text = flatten([slice("inert", step), ...quotes.flatMap(wrapped)], room, true);
  return { earlier: text.length > room ? `…${text}` : text, operands, rest };
}

/** @type {Picture} */
function clementine() {
  const before = addPart("Term, with the next rewrite marked", element("pre"));
  const after = addPart("It becomes", element("pre"));
  return (step) => {
    const { earlier, operands, rest } = aroundRewrite(step);
    const marked = operands.map((text) => element("span", [text], "operand"));
    before.replaceChildren(earlier, ...marked, ...withMark(rest, 0));
    if (step < data.lastStep) {
      after.textContent = Object.values(aroundRewrite(step + 1))
        .flat()
        .join("");
    } else {
      after.textContent = rest ? "The trace does not go so far." : "Nothing more can be rewritten.";
    }
  };
}

/** @type {Record<string, Picture>} */
export const pictures = { clockwise, bueue, clue, underload, clementine };
