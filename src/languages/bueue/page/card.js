// What the playground says of Bueue.

import { view } from "./view.js";

/** @type {import("../../../browser/card.js").Card} */
export const card = {
  position: 2,
  title: "Bueue",
  credit: "from the Esolang wiki",
  extensions: ["bueue"],
  summary:
    "A program is one positive integer. Each term of its Collatz sequence runs in turn, digit by digit, on one queue of bits.",
  commands: [
    ["01", "data", "Append that bit"],
    ["2", "flow", "Mark the start of a loop"],
    ["34", "flow", "Loop if the front, or back, bit is 1"],
    ["5", "quote", "Move the front bit to the back"],
    ["6", "quote", "Flip the front bit"],
    ["7", "quote", "Drop the front bit"],
    ["8", "io", "Print the front bit"],
    ["9", "io", "Take 8 bits, and print that byte"],
  ],
  stops: /\d/,
  hasTerms: true,
  examples: {
    "Hi, and then silence": { file: "hi.bueue" },
    "Ones for ever": { file: "ones.bueue" },
  },
  view,
};
