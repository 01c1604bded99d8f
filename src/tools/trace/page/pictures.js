// A picture for each language. Each function sets its parts up, and returns what draws a step.

import { addPart, begin, colour, element, reveal, visible, withMark } from "./elements.js";

/**
 * @typedef {import("./recording.js").Recording} Recording
 * @typedef {import("./source.js").Source} Source
 * @typedef {import("./source.js").Place} Place
 * @typedef {(run: Recording, step: number) => void} Painter
 * @typedef {(box: HTMLElement, source: Source, onClick: (cell: Place) => void) => Painter} Picture
 */

/** The most characters of one string that are shown, and the most quotes. */
const SHOWN = 480;
const MOST_QUOTES = 30;
const TRAIL_STEPS = 90;
const CLUE_HEIGHT = 320;
/** A picture looks back at most so far in an excerpt, and one step ahead. */
export const STEPS_BEHIND = CLUE_HEIGHT;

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
function clockwise(box, { characters, lineStarts }, onClick) {
  const canvas = addPart(box, "Grid", element("canvas"));
  const input = addPart(box, "Input, 7 bits a character", element("pre"));
  const pending = addPart(box, "Output bits of the next character", element("pre"));
  /** @type {Recording | undefined} */
  let measured;
  let [width, height] = [1, 1];
  let [size, left, top] = [1, 0, 0];
  canvas.addEventListener("click", ({ offsetX, offsetY }) => {
    onClick({ line: top + Math.ceil(offsetY / size), column: left + Math.ceil(offsetX / size) });
  });

  /** @type {Painter} */
  function drawGrid(run, step) {
    if (run !== measured) {
      [width, height] = [Math.max(width, run.most("column")), Math.max(height, run.most("line"))];
      measured = run;
    }
    size = Math.max(
      18,
      Math.min(44, Math.floor(canvas.clientWidth / width), Math.floor(480 / height)),
    );
    const columns = Math.min(width, Math.floor(canvas.clientWidth / size));
    const rows = Math.min(height, Math.floor(480 / size));
    const [line, column, heading] = ["line", "column", "heading"].map((name) =>
      run.value(name, step),
    );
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
      (run.number("column", at) - left - 0.5) * size,
      (run.number("line", at) - top - 0.5) * size,
    ];
    pen.strokeStyle = colour("rule");
    for (let cell = 0; cell < rows * columns; cell++) {
      pen.strokeRect((cell % columns) * size, Math.floor(cell / columns) * size, size, size);
    }
    Object.assign(pen, { strokeStyle: colour("accent"), lineWidth: size * 0.6, lineCap: "round" });
    for (let at = Math.max(run.firstStep + 1, step - TRAIL_STEPS); at <= step; at++) {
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

  return (run, step) => {
    drawGrid(run, step);
    const bit = run.number("input bit", step);
    const first = Math.floor(bit / 28) * 4;
    const text = [...run.input.slice(first, first + 4)];
    const bits = text
      .map((character) => character.charCodeAt(0).toString(2).padStart(7, "0"))
      .join(" ");
    const names = text
      .map((character) => visible(character.replace(/[\n\t]/, "␣")).padEnd(8))
      .join("");
    const mark = (bit % 28) + Math.floor((bit % 28) / 7);
    input.replaceChildren(
      ...(run.input ? [...withMark(bits, mark), `\n${names}`] : ["None is read."]),
    );
    pending.textContent = String(run.value("bits", step)).padEnd(7, "·");
  };
}

/** A number exactly, if all its digits are known, and otherwise by its first two.
 * @param {{ length: number, leading: string }} number */
function nameOf({ length, leading }) {
  if (length === leading.length) return Number(leading).toLocaleString("en");
  return `about ${leading[0]}.${leading[1]} × 10^${length - 1}`;
}

/** @type {Picture} */
function bueue(box) {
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
    const { magnitudes, highest } = run.facts.sequence;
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

/** A dot for each bit while they fit, and otherwise for a sample of them. An excerpt has only the
 * front of the latest strings, so it shows that corner of the whole picture.
 * @param {Recording} run @param {number} step @param {number} room */
function clueDots(run, step, room) {
  const first = run.isExcerpt ? Math.max(run.firstStep, step + 1 - CLUE_HEIGHT) : 0;
  const longest = Math.min(run.most("length", first, step), run.isExcerpt ? room : Infinity);
  const [bits, cycles] = [Math.ceil(Math.max(longest, room / 14)), Math.max(step + 1 - first, 23)];
  const [width, height] = [Math.min(bits, room), Math.min(cycles, CLUE_HEIGHT)];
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

/** @type {Picture} */
function clue(box) {
  const string = addPart(box, "String", element("pre"));
  const canvas = addPart(box, "A row for each cycle, with black for 1", element("canvas"));
  return (run, step) => {
    showPage(string, run.number("length", step), run.number("pointer", step), (from, to) => {
      if (!run.isExcerpt) return run.slice("string", step, from, to);
      const start = run.number("nearby start", step);
      return String(run.value("nearby", step)).slice(from - start, to - start);
    });
    const pen = begin(canvas, CLUE_HEIGHT, `The strings up to cycle ${step}`);
    pen.imageSmoothingEnabled = false;
    const room = Math.max(1, canvas.clientWidth);
    pen.drawImage(clueDots(run, step, room), 0, 0, room, CLUE_HEIGHT);
  };
}

/** @type {Picture} */
function underload(box) {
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

/** A Clementine term near its next command: the text before, two operands, and the rest.
 * @param {Recording} run @param {number} step */
function aroundRewrite(run, step) {
  const room = SHOWN / 4;
  const rest = run.text(run.stack("frames", step, room), room);
  const quotes = run.stack("stack", step, room).reverse();
  const operands = (rest ? quotes.splice(-2) : []).map((rope) =>
    run.text(run.wrapped([rope]), room),
  );
  const text = run.flatten([run.slice("inert", step), ...run.wrapped(quotes)], room, true);
  return { earlier: text.length > room ? `…${text}` : text, operands, rest };
}

/** @type {Picture} */
function clementine(box) {
  const before = addPart(box, "Term, with the next rewrite marked", element("pre"));
  const after = addPart(box, "It becomes", element("pre"));
  return (run, step) => {
    const { earlier, operands, rest } = aroundRewrite(run, step);
    const marked = operands.map((text) => element("span", [text], "operand"));
    before.replaceChildren(earlier, ...marked, ...withMark(rest, 0));
    if (step < run.lastStep) {
      after.textContent = Object.values(aroundRewrite(run, step + 1))
        .flat()
        .join("");
    } else if (rest && operands.length < 2) {
      after.textContent = "This command lacks quotes, which is a fault.";
    } else {
      after.textContent = rest ? "The trace does not go so far." : "Nothing more can be rewritten.";
    }
  };
}

/** @type {Record<string, Picture>} */
export const pictures = { clockwise, bueue, clue, underload, clementine };
