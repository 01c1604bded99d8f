// What the playground says of Clue.

import { view } from "./view.js";

/** @type {import("../../../browser/card.js").Card} */
export const card = {
  position: 3,
  title: "Clue",
  credit: "by Keymaker",
  extensions: ["cue", "clue"],
  summary:
    "A string of bits is both the program and its only memory. The pointer goes round and round it, and the program halts when it is empty.",
  commands: [
    ["0", "flow", "Remove the last bit"],
    ["1", "data", "Put the NAND, or another gate, of the next two bits in front, and skip them"],
  ],
  stops: /[01]/,
  countsCycles: true,
  whyNoPlaces: "Clue rewrites itself, so an engine runs it.",
  examples: {
    "Three bits that grow": { file: "grow.cue", cycle: "1e60" },
    "Grow, shrink and halt": { file: "shrink.cue" },
  },
  view,
};
