// The states of Clockwise: the grid with a trail, and the two streams of bits.

import { addPart, begin, colour, element, visible, withMark } from "../../../browser/elements.js";

/** @import { Painter, Recording, View } from "../../../browser/view.js" */

const TRAIL_STEPS = 90;

/** The first of `shown` rows or columns in view. The view moves by half pages.
 * @param {number} at @param {number} total @param {number} shown */
function firstShown(at, total, shown) {
  const half = Math.ceil(shown / 2);
  return Math.max(0, Math.min(Math.floor((at - half / 2) / half) * half, total - shown));
}

/** @type {View["picture"]} */
function picture(box, { characters, lineStarts }, onClick, breakpoints = () => []) {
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
    Object.assign(pen, { strokeStyle: colour("bad"), lineWidth: 3 });
    for (const at of breakpoints()) {
      pen.strokeRect((at.column - 1 - left) * size, (at.line - 1 - top) * size, size, size);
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

/** @type {View} */
export const view = {
  fields: { line: {}, column: {}, heading: {}, cell: {}, accumulator: {}, bits: {} },
  picture,
  prints: true,
  isGrid: true,
};
