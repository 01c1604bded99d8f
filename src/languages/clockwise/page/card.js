// What the playground says of Clockwise.

import { view } from "./view.js";

/** @type {import("../../../browser/card.js").Card} */
export const card = {
  position: 1,
  title: "Clockwise",
  credit: "by PythonshellDebugwindow",
  extensions: ["cw"],
  summary:
    "A pointer starts at the top left, heading east, and can only turn right. The program halts when it is back there. Other characters do nothing.",
  commands: [
    ["R", "flow", "Turn right"],
    ["?", "flow", "Turn right unless the accumulator is 0"],
    ["!", "flow", "Turn right if it is 0"],
    ["+-", "data", "Add or subtract 1"],
    ["S", "data", "Set it to 0"],
    [".", "io", "Read a bit into its lowest bit"],
    [";", "io", "Emit that bit; 7 make a character"],
  ],
  stops: /[R?!+\-S.;]/,
  readsInput: true,
  examples: {
    "Hello, in a spiral": { file: "spiral.cw" },
    "Hello, in a ring": { file: "hello.cw" },
    "Odd or even": { file: "parity.cw", input: "a" },
    "Echo for ever": { file: "echo.cw", input: "again and " },
    "Mirror the alphabet": { file: "mirror.cw", input: "wzssp" },
    "Make capitals": { file: "capitals.cw", input: "Once, and no more.", readsOnce: true },
  },
  view,
};
