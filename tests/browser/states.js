// Holds the State that a page shows against a line of `trace --json`.

import assert from "node:assert/strict";

const SHOWN_WHOLE = 120;

function asText(value) {
  const text = Array.isArray(value) ? value.map((own) => `(${own})`).join("") : `${value ?? ""}`;
  const symbol = (control) =>
    control < " " ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : "␡";
  return text.replace(/[^\P{Cc}\n\t]/gu, symbol);
}

// A short value must be the same. A long one may have `…` for any part, but for no more than that.
export function assertAgrees(shown, real) {
  assert.deepEqual(Object.keys(shown), Object.keys(real));
  for (const [name, value] of Object.entries(real)) {
    const [text, where] = [asText(value), `${name} at step ${real.step}: ${shown[name]}`];
    if (Buffer.byteLength(text) <= SHOWN_WHOLE) {
      assert.equal(shown[name], text, where);
      continue;
    }
    const pieces = shown[name].split("…");
    assert.ok(text.startsWith(pieces[0]) && text.endsWith(pieces.at(-1)), where);
    assert.ok(pieces.length > 1 || shown[name] === text, where);
    assert.ok(shown[name].isWellFormed() && shown[name].length > 2, where);
    pieces.reduce((from, piece) => {
      assert.ok(text.includes(piece, from), where);
      return text.indexOf(piece, from) + piece.length;
    }, 0);
    if (name !== "stack") continue;
    const top = [...asText(value.slice(-1))].slice(0, 100).join("");
    assert.ok(shown[name].includes(top) && shown[name].endsWith(")"), where);
    assert.ok([...top].length === 100 || shown[name].endsWith(top), where);
  }
}
