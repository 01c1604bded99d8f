// What the playground says of Underload.

import { view } from "./underload-view.js";

/** @type {import("../../../browser/card.js").Card} */
export const card = {
  position: 5,
  title: "Underload",
  credit: "by ais523",
  extensions: ["ul"],
  summary: "A program builds quotes on a stack, and runs or prints them.",
  commands: [
    ["()", "quote", "Push the text between"],
    ["~", "data", "Swap the top two"],
    [":", "data", "Duplicate the top"],
    ["!", "data", "Drop the top"],
    ["*", "data", "Join the top two"],
    ["a", "data", "Wrap the top in parentheses"],
    ["^", "flow", "Run the top"],
    ["S", "io", "Print the top"],
  ],
  stops: /[(~:!*a^S]/,
  hasStack: true,

  examples: {
    "Sierpiński's triangle": { file: "sierpinski.ul" },
    "Hello, world": { file: "hello.ul" },
    "A chant": { file: "chant.ul" },
    "Endless stairs": { file: "stairs.ul" },
    "Greatest common divisor": { file: "gcd.ul", numerals: ["12", "18"] },
  },
  view,
};
